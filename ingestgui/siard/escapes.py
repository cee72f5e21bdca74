"""Text as SIARD writes it in XML (G_3.3-3, G_3.3-4)."""

import re

HEAD = b'<?xml version="1.0" encoding="UTF-8"?>\n'

_ENTITIES = {"&": "&amp;", "<": "&lt;", ">": "&gt;", "'": "&apos;"}
_NOT_IN_XML = [0xFFFE, 0xFFFF]
# SIARD Suite reads each of these as a plain space, unless it is escaped.
_OTHER_SPACES = [0x1680, 0x180E, *range(0x2000, 0x200B), 0x2028, 0x2029, 0x205F, 0x3000]
_CODED = [*range(32), *range(127, 160), *_NOT_IN_XML, *_OTHER_SPACES]
# The backslash and the ampersand come before those that bring new ones. SIARD Suite reads only upper-case digits.
_REPLACEMENTS = [
    *((chr(code).encode(), b"\\u%04X" % code) for code in (ord("\\"), *_CODED)),
    *((sign.encode(), entity.encode()) for sign, entity in _ENTITIES.items()),
]
_SIGNIFICANT = {byte for old, _ in _REPLACEMENTS for byte in old}
_ORDINARY = bytes(set(range(256)) - _SIGNIFICANT)
_SPACES = re.compile(b"  +")
_SURROGATE = re.compile(b"\xed[\xa0-\xbf].")
SPACE = b"\\u0020"


def escaped_but_for_quotes(data: bytes) -> bytes:
    """`data` is UTF-8. It may be many values, joined by a byte that UTF-8 does not have."""
    left = data.translate(None, _ORDINARY)
    present = {byte for byte in _SIGNIFICANT if byte in left} if len(left) > 200 else set(left)
    for old, new in _REPLACEMENTS if present else ():
        if old[0] in present and old[-1] in present:
            data = data.replace(old, new)
    return _SPACES.sub(lambda run: SPACE * len(run[0]), data) if b"  " in data else data


def escaped(text: str) -> bytes:
    """One whole value. A space at either end is escaped too, as parsers like to drop it."""
    data = text.encode(errors="surrogatepass")
    data = escaped_but_for_quotes(data).replace(b'"', b"&quot;")
    if b"\xed" in data:  # half a surrogate pair, as a name from the file system can have
        data = _SURROGATE.sub(lambda found: b"\\u%04X" % ord(found[0].decode(errors="surrogatepass")), data)
    data = SPACE + data[1:] if data.startswith(b" ") else data
    return data[:-1] + SPACE if data.endswith(b" ") else data
