"""Checksums, and the manifests that list them."""

import hashlib
import re
from collections.abc import Iterable, Mapping
from pathlib import Path
from types import TracebackType

from ingestgui.model.errors import DamageError
from ingestgui.model.text import say
from ingestgui.package.head_start import Begun

CHUNK = 1 << 20
MANIFEST_LINES = 2_100_000
"""Above the files that a package may have."""
MANIFEST_LINE = 10_000
"""Bytes. No system has a path as long."""
_ANY_LINE = re.compile(rb"(?!\Z)([^\r\n]{0,%d}+)(?:\r\n?|\n)?" % (MANIFEST_LINE + 1))
_LINE = re.compile(r"([0-9a-fA-F]{32,128})[ \t]+(.+)")


class Hasher:
    """Several checksums from one pass."""

    def __init__(self, algorithms: Iterable[str], data: bytes = b"") -> None:
        self._hashes = {name: hashlib.new(name, usedforsecurity=name != "md5") for name in algorithms}
        self.size = 0
        self.update(data)

    def update(self, data: bytes | memoryview) -> None:
        self.size += len(data)
        for running in self._hashes.values():
            running.update(data)

    def go_on_from(self, begun: Begun) -> None:
        """Instead of from the start, if SHA-256 is all that is wanted."""
        if self._hashes.keys() == {"sha256"}:
            self._hashes["sha256"], self.size = begun.sha256, begun.size

    @property
    def checksums(self) -> dict[str, str]:
        return {name: running.hexdigest() for name, running in self._hashes.items()}


def checksum(data: bytes, algorithm: str = "sha256") -> str:
    return Hasher([algorithm], data).checksums[algorithm]


class HashedFile(Hasher):
    """A new file that is hashed as it is written."""

    def __init__(self, path: Path, algorithms: Iterable[str]) -> None:
        super().__init__(algorithms)
        self.path = path
        self._file = path.open("xb")

    def write(self, piece: bytes) -> None:
        self._file.write(piece)
        self.update(piece)

    def close(self) -> None:
        self._file.close()

    def __enter__(self) -> "HashedFile":
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, traceback: TracebackType | None) -> None:
        self.close()


def dump_manifest(entries: Mapping[str, str]) -> bytes:
    """`entries` maps paths to checksums."""
    return "".join(f"{entries[path]}  {path}\n" for path in sorted(entries)).encode()


def parse_manifest(data: bytes) -> dict[str, str]:
    entries: dict[str, str] = {}
    if max(data.count(b"\n"), data.count(b"\r")) > MANIFEST_LINES:
        raise DamageError(say("The manifest has more than {limit} lines, so it was not read.", limit=MANIFEST_LINES))
    for number, (line,) in enumerate(map(re.Match.groups, _ANY_LINE.finditer(data)), 1):
        if len(line) > MANIFEST_LINE:
            raise DamageError(
                say("Line {line} of the manifest is longer than {limit} bytes.", line=number, limit=MANIFEST_LINE)
            )
        found = _LINE.fullmatch(line.decode(errors="replace"))
        if not found or found[2] in entries:
            raise DamageError(say("Line {line} of the manifest is malformed or repeats a file.", line=number))
        entries[found[2]] = found[1].lower()
    return entries


def revise_manifest(data: bytes, changes: Mapping[str, str | None]) -> bytes:
    """Give some files a new checksum, or with None no line. All other lines stay as they are, right or wrong."""
    lines = []
    for line in data.splitlines(keepends=True):
        found = _LINE.fullmatch(line.decode(errors="replace").rstrip("\r\n"))
        if not found or found[2] not in changes:
            lines.append(line)
        elif changes[found[2]]:
            lines.append(f"{changes[found[2]]}  {found[2]}\n".encode())
    return b"".join(lines)


def extend_manifest(data: bytes, entries: Mapping[str, str]) -> bytes:
    """Add lines for new files. One that somebody added for them before gives way, as no file may have two."""
    kept = revise_manifest(data, dict.fromkeys(entries))
    return kept + b"\n" * (bool(entries and kept) and not kept.endswith((b"\n", b"\r"))) + dump_manifest(entries)
