"""Large objects in files of their own, inside or outside the archive, checked as they are read."""

import posixpath
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path

from ingestgui.model.progress import CancelToken
from ingestgui.places import long_path
from ingestgui.sources.siard.container import CHUNK, Container
from ingestgui.sources.siard.digests import Digest
from ingestgui.sources.siard.findings import Fault, Findings, Spot
from ingestgui.sources.siard.outside import Outside, joined

_CONTINUATIONS = bytes(range(0x80, 0xC0))
_BELOW_FOUR_BYTES = bytes(range(0xF0))


@dataclass(frozen=True)
class Lob:
    uris: tuple[str, ...]
    """The lobFolders of its column and fields, then its file."""
    length: str
    digest: str
    is_text: bool

    @staticmethod
    def of(attributes: Mapping[str, str], folders: tuple[str, ...], *, is_text: bool) -> "Lob":
        stated = attributes.get("digest") or attributes.get("messageDigest")
        digest = attributes.get("digestType", "") + stated if stated else ""
        return Lob((*folders, attributes["file"].strip()), attributes.get("length", "").strip(), digest, is_text)


class Lobs:
    def __init__(self, container: Container, outside: Outside, cancel: CancelToken) -> None:
        self._container, self._outside, self._cancel = container, outside, cancel

    def name(self, uris: tuple[str, ...], *, outside: bool) -> str:
        return joined([self._outside.database_folder if outside else "", *uris])[:500]

    def has_folder(self, folders: tuple[str, ...]) -> bool:
        inside = posixpath.normpath(joined(folders)) + "/"
        return self._outside.has_folder(folders) or any(name.startswith(inside) for name in self._container.entries)

    def found(self, lob: Lob) -> Iterator[bytes] | None:
        """A lobFolder means outside, and none means inside; but writers differ, so the other place is tried too."""
        spellings = (lob.uris[0], posixpath.normpath(joined(lob.uris)))
        entry = next((name for name in spellings[len(lob.uris) > 1 :] if self._is_entry(name)), None)
        declared = len(lob.uris) > 1 or (
            entry is None and (self._outside.database_folder or spellings[1][:8] != "content/")
        )
        if declared and (files := self._outside.files(lob.uris)):
            return self._read(files)
        return None if entry is None else self._container.pieces(entry)

    def _is_entry(self, name: str) -> bool:
        return name in self._container.entries and not name.endswith("/")

    def _read(self, files: Iterable[Path]) -> Iterator[bytes]:
        for path in files:
            with long_path(path).open("rb") as file:
                while piece := file.read(CHUNK):
                    self._cancel.check()
                    yield piece


def checked(pieces: Iterable[bytes], lob: Lob, spot: Spot, findings: Findings) -> Iterator[bytes]:
    digest = Digest.of(lob.digest)
    running = digest.new() if digest else None
    size = characters = beyond = 0
    for piece in pieces:
        size += len(piece)
        if lob.is_text:
            characters += len(piece.translate(None, _CONTINUATIONS))
            beyond += len(piece.translate(None, _BELOW_FOUR_BYTES))
        if running:
            running.update(piece)
        yield piece
    # Writers count a text in characters, in Java's UTF-16 units, or in bytes.
    lengths = (size, characters, characters + beyond) if lob.is_text else (size,)
    if lob.length and (lob.length.lstrip("+0") or "0") not in map(str, lengths):
        findings.note(Fault.LENGTH, spot)
    if lob.digest and not (digest and running and digest.matches(running.digest())):
        findings.note(Fault.DIGEST, spot)
