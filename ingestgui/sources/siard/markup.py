"""XML from a file that may come from anywhere, and the escapes that SIARD adds to it."""

import re
from collections.abc import Iterable, Iterator
from typing import NoReturn
from xml.parsers import expat

from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.text import say

SPACE = " \t\r\n"
MOST_TAG = 1 << 20
# The specification names only \u00xx, but writers escape other characters too, and a backslash is never bare.
_HEX = "[0-9a-fA-F]"
_ESCAPE = re.compile(rf"\\u(?![dD][89a-fA-F])({_HEX}{{4}})|\\u([dD][89abAB]{_HEX}{{2}})\\u([dD][c-fC-F]{_HEX}{{2}})")
_LONGEST_ESCAPE = 12
_ANY_ESCAPE = re.compile(rf"\\u{_HEX}{{4}}")


class Parser:
    """Knows no DOCTYPE, and so no entities. Set the handlers on `expat`."""

    def __init__(self, name: str) -> None:
        self._name, self.fed = name, 0
        self.expat = expat.ParserCreate()
        self.expat.buffer_text, self.expat.buffer_size = True, 1 << 16
        self.expat.StartDoctypeDeclHandler = self._doctype

    @property
    def line(self) -> int:
        return self.expat.CurrentLineNumber

    def _doctype(self, *_declared: object) -> NoReturn:
        text = say("“{name}” has a DOCTYPE, which SIARD does not use. Entities are never expanded.", name=self._name)
        raise SourceError(Cause.VALUE, text)

    def feed(self, piece: bytes) -> None:
        """An empty piece ends the document."""
        try:
            self.expat.Parse(piece, not piece)
        except (expat.ExpatError, ValueError, LookupError) as error:
            text = say(
                "“{name}” is not well-formed XML in line {line}: {reason}.",
                name=self._name,
                line=self.line,
                reason=expat.ErrorString(self.expat.ErrorCode) or str(error),
            )
            raise SourceError(Cause.VALUE, text) from error
        self.fed += len(piece)
        # Expat holds a tag or a comment whole. Its position has 32 bits on Windows.
        if piece and (self.fed - self.expat.CurrentByteIndex) % (1 << 32) > 2 * MOST_TAG:
            text = say("“{name}” has a tag or a comment longer than the limit of 1 MB.", name=self._name)
            raise SourceError(Cause.VALUE, text)


def local(name: str) -> str:
    return name.rpartition(":")[2]


def _character(found: re.Match[str]) -> str:
    return chr(int(found[1], 16)) if found[1] else bytes.fromhex(found[2] + found[3]).decode("utf-16-be")


def unescaped(text: str) -> str:
    return _ESCAPE.sub(_character, text) if "\\" in text else text


def has_unknown_escape(text: str) -> bool:
    return bool(_ANY_ESCAPE.search(_ESCAPE.sub(" ", text)))


def unescaped_pieces(pieces: Iterable[str]) -> Iterator[str]:
    held = ""
    for piece in pieces:
        held += piece
        cut = max(0, len(held) - _LONGEST_ESCAPE)
        for found in _ESCAPE.finditer(held, max(0, cut - _LONGEST_ESCAPE)):
            if found.start() < cut < found.end():
                cut = found.start()
        yield unescaped(held[:cut])
        held = held[cut:]
    yield unescaped(held)
