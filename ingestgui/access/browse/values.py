"""One value in full: to look at, or as a file of its own."""

import codecs
import re
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path, PurePosixPath

from ingestgui.access.pictures import picture_format
from ingestgui.model.errors import InputError
from ingestgui.model.text import say
from ingestgui.package.outside import new_file
from ingestgui.package.payload import InvalidText, Payload, Value
from ingestgui.package.records import FileRecord

TEXT_SHOWN = 200_000
"""Characters."""
IMAGE_LIMIT = 32 << 20
_BYTES_SHOWN = 4096
_DOCUMENTS = {"pdf": b"%PDF-", "zip": b"PK\x03\x04", "rtf": b"{\\rtf"}
_NOT_TEXT = re.compile(r"[\x00-\x08\x0e-\x19\x1c-\x1f]")


@dataclass(frozen=True)
class Preview:
    size: int
    """Bytes of a binary value, characters of a text."""
    binary: bool
    extension: str
    text: str = ""
    """For binary data that is no text, its first bytes in hex."""
    is_text: bool = True
    shortened: bool = False
    image: bytes = b""
    file: FileRecord | None = None


def _chunks(payload: Payload, value: Value) -> Iterator[bytes]:
    if value is None:
        raise InputError(say("The value is NULL, so there is nothing to save."))
    if isinstance(value, FileRecord):
        with closing(payload.chunks(value)) as chunks:
            yield from chunks
    else:
        yield value.encode() if isinstance(value, str) else value.data if isinstance(value, InvalidText) else value


def save_value(payload: Payload, value: Value, target: Path) -> int:
    """Binary data byte for byte, text as UTF-8. Returns the size."""
    with new_file(target) as part, part.open("wb") as file:
        return sum(map(file.write, _chunks(payload, value)))


def preview(payload: Payload, value: Value) -> Preview:
    """A stored file is read to its end, since only then is it known to be what was archived."""
    if isinstance(value, str):
        return Preview(len(value), False, "txt", value[:TEXT_SHOWN], shortened=len(value) > TEXT_SHOWN)
    kept, size = bytearray(), 0
    for chunk in _chunks(payload, value):
        size += len(chunk)
        if len(kept) <= (IMAGE_LIMIT if picture_format(kept) else 4 * TEXT_SHOWN):
            kept += chunk
    file, image = value if isinstance(value, FileRecord) else None, picture_format(kept)
    text = None if image else _as_text(bytes(kept[: 4 * TEXT_SHOWN]), whole=size <= 4 * TEXT_SHOWN)
    stored = PurePosixPath(file.path).suffix[1:] if file else ""
    guessed = image or _document_format(kept) or ("bin" if text is None else "txt")
    extension = stored if re.fullmatch("[a-z0-9]{1,8}", stored) and stored != "bin" else guessed
    if text is not None and guessed != "pdf":
        shortened = len(text) > TEXT_SHOWN or size > 4 * TEXT_SHOWN
        return Preview(size, True, extension, text[:TEXT_SHOWN], shortened=shortened, file=file)
    picture = bytes(kept) if image and size <= IMAGE_LIMIT else b""
    return Preview(size, True, extension, _in_hex(kept[:_BYTES_SHOWN]), False, size > _BYTES_SHOWN, picture, file)


def _document_format(data: bytearray) -> str:
    return next((name for name, sign in _DOCUMENTS.items() if data.startswith(sign)), "")


def _as_text(data: bytes, *, whole: bool) -> str | None:
    """Only what says by itself how it is encoded."""
    encoding = "utf-16" if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)) else "utf-8-sig"
    try:
        text = codecs.getincrementaldecoder(encoding)().decode(data, whole)
    except UnicodeError:
        return None
    return None if _NOT_TEXT.search(text) or (data and not text) else text


def _in_hex(data: bytearray) -> str:
    lines = ((start, data[start : start + 16]) for start in range(0, len(data), 16))
    return "\n".join(
        f"{start:04x}  {line.hex(' '):47}  {''.join(chr(byte) if 32 <= byte < 127 else '.' for byte in line)}"
        for start, line in lines
    )
