"""Tells the pictures that every browser shows, and their size, from their first bytes."""

import struct
from base64 import b64encode
from dataclasses import dataclass

_WIDEST, _HIGHEST = 320, 240
_MOST_PIXELS = 25_000_000
_JPEG_FRAMES = frozenset(range(0xC0, 0xD0)) - {0xC4, 0xC8, 0xCC}


@dataclass(frozen=True)
class Picture:
    address: str
    width: int
    height: int


def picture_of(data: bytes) -> Picture | None:
    """PNG, GIF or JPEG as a data: address, with a size that fits a page. Never SVG, which can hold a script."""
    try:
        if data.startswith(b"\x89PNG\r\n\x1a\n"):
            kind, (width, height) = "png", struct.unpack_from(">II", data, 16)
        elif data.startswith((b"GIF87a", b"GIF89a")):
            kind, (width, height) = "gif", struct.unpack_from("<HH", data, 6)
        elif data.startswith(b"\xff\xd8\xff"):
            kind, (height, width) = "jpeg", _jpeg_size(data)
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
