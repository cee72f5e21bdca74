"""The cells of a CLOB or BLOB column, and the files that hold its long values (T_6.2-1, T_6.4-5)."""

import hashlib
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial

from ingestgui.model.catalog import Kind
from ingestgui.package.fixity import CHUNK
from ingestgui.package.payload import Payload, Value
from ingestgui.package.records import FileRecord
from ingestgui.siard import mixed
from ingestgui.siard.column_types import LONGEST_INLINE
from ingestgui.siard.escapes import escaped
from ingestgui.siard.tables import SiardTable

_ASTRAL = re.compile("[\U00010000-\U0010ffff]")
_LONGEST_ASTRAL = 1_000_000
"""SIARD Suite counts an emoji as two characters, and refuses a file of the right length. Such text stays inline for as
long as parsers take it there."""


@dataclass(frozen=True)
class LobFile:
    path: str
    length: int
    """Characters of a text, else bytes."""
    chunks: Callable[[], Iterable[bytes]]
    sha256: str = ""
    """Where the package knows it."""


def contents(
    payload: Payload, table: SiardTable, place: int, fields: Sequence[bytes], first_row: int
) -> Iterator[LobFile | str | bytes | None]:
    """For each field its file, or else the value that stands in the cell."""
    column = table.columns[place].source
    for row, value in enumerate(payload.values(table.record, column, fields), first_row):
        yield _content(payload, value, column.kind, f"{table.path}lob{place + 1}/record{row}")


def _content(payload: Payload, value: Value, kind: Kind, stem: str) -> LobFile | str | bytes | None:
    if isinstance(value, FileRecord):
        if kind is Kind.MIXED:
            return LobFile(f"{stem}.txt", mixed.stored_length(value), partial(mixed.stored_text, payload, value))
        extension = found[0] if (found := re.search(r"\.[a-z][a-z0-9]{0,7}\Z", value.path)) else ".bin"
        return LobFile(stem + extension, value.size, partial(payload.chunks, value), value.checksums.get("sha256", ""))
    if value is None or (kind is Kind.BINARY and isinstance(value, bytes)):
        return value
    text = value if isinstance(value, str) and kind is not Kind.MIXED else mixed.as_text(value)
    if len(text) <= LONGEST_INLINE or (len(text) <= _LONGEST_ASTRAL and not text.isascii() and _ASTRAL.search(text)):
        return text
    return LobFile(f"{stem}.txt", len(text), partial(_encoded, text))


def _encoded(text: str) -> Iterator[bytes]:
    return (text[start : start + CHUNK].encode() for start in range(0, len(text), CHUNK))


def cell(place: int, content: LobFile | str | bytes | None) -> bytes:
    if content is None:
        return b""
    if isinstance(content, LobFile):
        digest = hashlib.sha256()
        for chunk in () if content.sha256 else content.chunks():
            digest.update(chunk)
        attributes = f'file="{content.path}" length="{content.length}" digestType="SHA-256"'
        return b'<c%d %s digest="%s"/>' % (
            place + 1,
            attributes.encode(),
            escaped(content.sha256 or digest.hexdigest()),
        )
    data = content.hex().encode() if isinstance(content, bytes) else escaped(content)
    return b"<c%d>%s</c%d>" % (place + 1, data, place + 1)
