"""Tells pictures, and their size, from their first bytes."""

import re
import struct
from base64 import b64encode
from dataclasses import dataclass

_SIGNS = {
    "png": rb"\x89PNG\r\n\x1a\n",
    "jpeg": rb"\xff\xd8\xff",
    "gif": rb"GIF8[79]a",
    "bmp": rb"BM....\0\0\0\0",
    "tiff": rb"II\*\0|MM\0\*",
    "webp": rb"RIFF....WEBP",
}
_WIDEST, _HIGHEST = 320, 240
_MOST_PIXELS = 25_000_000
_JPEG_FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


@dataclass(frozen=True)
class Picture:
    address: str
    width: int
    height: int


def picture_format(data: bytes | bytearray) -> str:
    """Empty for anything else. Never SVG, which can hold a script and refer to other files."""
    return next((name for name, sign in _SIGNS.items() if re.match(sign, data[:16], re.DOTALL)), "")


def picture_of(data: bytes) -> Picture | None:
    """What every web browser shows, as a data: address, with a size that fits a page."""
    kind = picture_format(data)
    try:
        if kind == "png":
            width, height = struct.unpack_from(">II", data, 16)
        elif kind == "gif":
            width, height = struct.unpack_from("<HH", data, 6)
        elif kind == "jpeg":
            height, width = _jpeg_size(data)
        else:
            return None
    except (struct.error, IndexError):
        return None
    if not 0 < width * height <= _MOST_PIXELS:
        return None
    scale = min(1, _WIDEST / width, _HIGHEST / height)
    address = f"data:image/{kind};base64,{b64encode(data).decode()}"
    return Picture(address, max(1, round(width * scale)), max(1, round(height * scale)))


def _jpeg_size(data: bytes) -> tuple[int, ...]:
    at = 2
    while data[at + 1] not in _JPEG_FRAMES:
        at += 1 if data[at + 1] == 0xFF else 2 + struct.unpack_from(">H", data, at + 2)[0]
    return struct.unpack_from(">HH", data, at + 5)
