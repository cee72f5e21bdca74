"""What the values of a column are like, as far as that decides which types can hold them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from enum import Enum, auto

from ingestgui.access.restore.cells import SEPARATOR, stored_file, unquoted
from ingestgui.model.catalog import NUMBERS, TEMPORAL, Column, Kind
from ingestgui.model.temporal import all_standard
from ingestgui.model.values import Bare
from ingestgui.package.payload import InvalidText, Payload
from ingestgui.package.records import TableRecord

_ZEROS = bytes.maketrans(b"123456789", b"000000000")
_EXACT = re.compile(rb"-?(0+)(?:\.(0+))?")
_FLOATING = re.compile(rb"-?(0+\.?0*|\.0+)(?:[eE][-+]?0{1,3})?")
_PADDED = re.compile(rb"\xff-?0\d")
_MINUS_ZERO = re.compile(rb"\xff-0(?:\.0*)?(?:[eE][-+]?\d+)?\xff")
_LIKE_NUMBER = re.compile(rb"\xff\s*+[-+]?(?:\d++\.?\d*+|\.\d++)(?:[eE][-+]?\d++)?\s*+[\xff\0]")
_LIKE_SPELT = re.compile(rb"\xff(?:x'|cast\(x'|-?Infinity\xff)")
_JSON_STRING = re.compile(rb'"(?:[^"\\]|\\.)*+"')
_FINE_NUMBER = re.compile(rb"\d{20}|-\d{19}|\d[eE]|\.\d+0\b|(?=\d*\.)[\d.]{17}")
_MOST_MEMBERS = 70_000


class Trait(Enum):
    """What at least one value is or has."""

    NULL = auto()
    NUL = auto()
    TRAILING_SPACE = auto()
    IRREGULAR = auto()
    """Not in the standard form of its kind."""
    NAN = auto()
    INFINITE = auto()
    MINUS_ZERO = auto()
    OFFSET = auto()
    INTEGER = auto()
    REAL = auto()
    WHOLE_REAL = auto()
    LONG_FRACTION = auto()
    """A number with a point and more digits than 64 floating bits keep."""
    LIKE_NUMBER = auto()
    LIKE_SPELT = auto()
    """Text of a mixed column that looks like one of its other values."""
    INVALID_TEXT = auto()
    NOT_BITS = auto()
    FINE_JSON = auto()
    """JSON with a number that may not survive being parsed into 64 bits, such as 1.10."""


@dataclass
class Facts:
    traits: set[Trait] = field(default_factory=set)
    longest: int = 0
    """In bytes."""
    widest: int = 0
    """In characters, or the bytes of a binary value."""
    narrowest: int = 1 << 62
    digits: int = 0
    """Before the point."""
    scale: int = 0
    """Digits after the point. Of a time, without the zeros that follow the sixth."""
    low: int = 0
    high: int = 0
    """Among the numbers without a point, and zero."""
    earliest: bytes = b"9"
    latest: bytes = b""
    members: set[bytes] = field(default_factory=set)
    """The different values of an ENUM or SET."""

    def add(self, payload: Payload, table: TableRecord, column: Column, fields: Sequence[bytes]) -> "Facts":
        if not all(fields):
            self.traits.add(Trait.NULL)
            fields = list(filter(None, fields))
        if not fields:
            return self
        if column.kind is Kind.BINARY:
            self._sizes(
                [
                    len(own) if isinstance(own, bytes) else getattr(own, "size", 0)
                    for own in payload.values(table, column, fields)
                ]
            )
            return self
        if column.kind is Kind.MIXED:
            self._mixed(payload, table, column, fields)
            return self
        texts = [own or b"" for own in unquoted(fields)] if b'"' in (plain := b"".join(fields)) else fields
        joined = _joined(texts)
        if plain.isascii():
            self._sizes(list(set(map(len, texts))))
        else:
            self._sizes([len(own) for own in payload.values(table, column, fields) if isinstance(own, str)])
            self.longest = max(self.longest, max(map(len, texts)))
        self._note(Trait.NUL, b"\0" in joined)
        self._note(Trait.TRAILING_SPACE, b" \xff" in joined)
        if column.kind in NUMBERS:
            self._numbers(column.kind, texts, joined)
        elif column.kind in TEMPORAL:
            self._moments(column.kind, texts, joined)
        elif column.kind is Kind.BOOLEAN:
            self._note(Trait.IRREGULAR, not set(texts) <= {b"true", b"false"})
        else:
            self._texts(column, texts, joined)
        return self

    def _note(self, trait: Trait, found: object) -> None:
        if found:
            self.traits.add(trait)

    def _sizes(self, sizes: Sequence[int]) -> None:
        self.widest, self.narrowest = max(self.widest, max(sizes)), min(self.narrowest, min(sizes))
        self.longest = max(self.longest, self.widest)

    def _texts(self, column: Column, texts: Sequence[bytes], joined: bytes) -> None:
        self._note(Trait.LIKE_NUMBER, Trait.LIKE_NUMBER in self.traits or _LIKE_NUMBER.search(joined))
        if column.source_type.startswith(("enum(", "set(")) and len(self.members) < _MOST_MEMBERS:
            self.members.update(texts)
        if column.source_type == "json" and Trait.FINE_JSON not in self.traits:
            self._note(Trait.FINE_JSON, _FINE_NUMBER.search(_JSON_STRING.sub(b"", joined)))
        if column.source_type.startswith("bit"):
            self._note(Trait.NOT_BITS, joined.translate(None, b"01\xff"))

    def _numbers(self, kind: Kind, texts: Sequence[bytes], joined: bytes) -> None:
        """Most follows from the shapes, in which every digit is 0, and of which there are few."""
        for shape in _shapes(joined):
            if shape in (b"NaN", b"Infinity", b"-Infinity") and kind is not Kind.INTEGER:
                self.traits |= {Trait.NAN} if shape == b"NaN" else {Trait.INFINITE, Trait.REAL}
            elif kind is Kind.FLOAT and (found := _FLOATING.fullmatch(shape)):
                self.traits.add(Trait.REAL)
                if found[1].count(b"0") > 17:
                    self._note(Trait.IRREGULAR, any(_significant(own) > 17 for own in texts if len(own) == len(shape)))
            elif (found := _EXACT.fullmatch(shape)) and not (found[2] and kind is Kind.INTEGER):
                whole, scale = len(found[1]), len(found[2] or b"")
                self.traits.add(Trait.REAL if scale else Trait.INTEGER)
                if whole > self.digits and (whole > 1 or re.search(rb"\xff-?[1-9]", joined)):
                    self.digits = whole
                self.scale = max(self.scale, scale)
                if scale and whole + scale > 15 and Trait.LONG_FRACTION not in self.traits:
                    alike = (own for own in texts if len(own) == len(shape) and b"." in own)
                    self._note(
                        Trait.LONG_FRACTION, whole > 15 or scale > 300 or any(_significant(o) > 15 for o in alike)
                    )
            else:
                self.traits.add(Trait.IRREGULAR)
        self._note(Trait.IRREGULAR, _PADDED.search(joined))
        self._note(Trait.MINUS_ZERO, b"\xff-0" in joined and _MINUS_ZERO.search(joined))
        if Trait.IRREGULAR in self.traits:
            return
        if Trait.INTEGER in self.traits:
            self._range(texts if kind is Kind.INTEGER else [own for own in texts if own.lstrip(b"-").isdigit()])
        if Trait.WHOLE_REAL not in self.traits and (b".0\xff" in joined or b"e+" in joined):
            reals = (float(own) for own in texts if not own.lstrip(b"-").isdigit())
            self._note(Trait.WHOLE_REAL, any(own.is_integer() and abs(own) < 2**63 for own in reals))

    def _range(self, texts: Sequence[bytes]) -> None:
        # Python converts no very long number, and no integer type would hold one.
        numbers = list(map(int, texts if self.digits < 100 else [own[:100] for own in texts])) or [0]
        self.low, self.high = min(self.low, min(numbers)), max(self.high, max(numbers))

    def _moments(self, kind: Kind, texts: Sequence[bytes], joined: bytes) -> None:
        if not all_standard(texts, kind) or joined.count(b"\n"):
            self.traits.add(Trait.IRREGULAR)
            self._note(Trait.LIKE_NUMBER, _LIKE_NUMBER.search(joined))
        if b"." in joined:
            written = max(map(len, re.findall(rb"\.(0*)", b" ".join(_shapes(joined)))))
            if written > 6:
                written = 6 + max(map(len, re.findall(rb"\.\d{6}(\d*[1-9])", joined)), default=0)
            self.scale = max(self.scale, written)
        if kind is Kind.ZONED:
            self._note(Trait.OFFSET, b"-00:00\xff" in joined or re.search(rb"[-+](?!00:00)\d\d:\d\d\xff", joined))
            self.earliest, self.latest = min(self.earliest, min(texts)), max(self.latest, max(texts))

    def _mixed(self, payload: Payload, table: TableRecord, column: Column, fields: Sequence[bytes]) -> None:
        values = payload.values(table, column, fields)
        self._sizes([2 * file.size + 3 if (file := stored_file(payload, own)) else len(own) for own in fields])
        joined = _joined([own.encode() for own in values if type(own) is str])
        self._note(Trait.NUL, b"\0" in joined)
        self._note(Trait.LIKE_NUMBER, _LIKE_NUMBER.search(joined))
        self._note(Trait.LIKE_SPELT, _LIKE_SPELT.search(joined))
        self._note(Trait.INVALID_TEXT, InvalidText in map(type, values))
        numbers = [own.encode() for own in values if isinstance(own, Bare)]
        for kind, whole in ((Kind.INTEGER, True), (Kind.FLOAT, False)):
            if chosen := [own for own in numbers if own.lstrip(b"-").isdigit() is whole]:
                self._numbers(kind, chosen, _joined(chosen))


def _joined(texts: Sequence[bytes]) -> bytes:
    return SEPARATOR + SEPARATOR.join(texts) + SEPARATOR


def _shapes(joined: bytes) -> set[bytes]:
    return set(joined[1:-1].translate(_ZEROS).split(SEPARATOR))


def _significant(number: bytes) -> int:
    return len(number.lower().partition(b"e")[0].translate(None, b"-.").strip(b"0"))
