"""The checksums that a SIARD file states: of its large objects, and of its own content."""

import base64
import hashlib
import re
from dataclasses import dataclass
from typing import Protocol
from xml.etree.ElementTree import Element

from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say
from ingestgui.sources.siard.container import Container

_STATED = re.compile(r"(MD5|SHA-?1|SHA-?256|SHA-?512)(.+)", re.IGNORECASE | re.ASCII)


class Running(Protocol):
    def update(self, piece: bytes, /) -> None: ...

    def digest(self) -> bytes: ...


@dataclass(frozen=True)
class Digest:
    algorithm: str
    stated: str

    @staticmethod
    def of(text: str) -> "Digest | None":
        """From the algorithm's name followed by the digest. None if that is not what it is."""
        found = _STATED.fullmatch("".join(text.split()))
        return found and Digest(found[1].lower().replace("-", ""), found[2])

    def new(self) -> Running:
        return hashlib.new(self.algorithm, usedforsecurity=False)

    def matches(self, found: bytes) -> bool:
        return self.stated.lower() == found.hex() or self.stated == base64.b64encode(found).decode()


def content_size(container: Container) -> int:
    """The digest covers the file up to where its header folder begins."""
    return min(entry.header_offset for name, entry in container.entries.items() if name.startswith("header/"))


def check_content(container: Container, root: Element) -> list[Notice]:
    texts = ("".join(element.itertext()).strip() for element in root.iterfind("messageDigest"))
    stated = [Digest.of(text) for text in texts if text]
    if not stated:
        return []
    hashes = {own.algorithm: own.new() for own in stated if own}
    for piece in container.start(content_size(container)):
        for running in hashes.values():
            running.update(piece)
    if all(own and own.matches(hashes[own.algorithm].digest()) for own in stated):
        return [Notice(Level.INFO, "siard-digest-matches", say("The SIARD file's content matches its own digest."))]
    text = say(
        "The SIARD file's content does not match its own digest. It was changed or packed anew after it was written, "
        "or its writer works out the digest in another way. Ask where it came from."
    )
    return [Notice(Level.WARNING, "siard-digest", text)]
