"""The values of a mixed SQLite column as text, such that no two of them read alike."""

import re
from collections.abc import Iterator

from ingestgui.model.values import Bare
from ingestgui.package.payload import InvalidText, Payload
from ingestgui.package.records import FileRecord

_MISTAKABLE = re.compile(r"'|x'|cast\(x'|[-+]?(\d+\.?\d*(e[-+]?\d+)?|Infinity)\Z", re.ASCII)


def as_text(value: str | bytes | InvalidText) -> str:
    """An SQL literal, but for text that cannot be mistaken for one."""
    if isinstance(value, InvalidText):
        return f"cast(x'{value.data.hex()}' as text)"
    if isinstance(value, bytes):
        return f"x'{value.hex()}'"
    if isinstance(value, Bare) or not _MISTAKABLE.match(value):
        return value
    return "'" + value.replace("'", "''") + "'"


def stored_length(file: FileRecord) -> int:
    return 2 * file.size + len("x''")


def stored_text(payload: Payload, file: FileRecord) -> Iterator[bytes]:
    yield b"x'"
    yield from (chunk.hex().encode() for chunk in payload.chunks(file))
    yield b"'"
