"""Cells that are more than a short text: large objects, long values, and arrays and structured types as JSON.

Such a value is first laid out as parts. Those that are not in memory are read only when the value is wanted.
"""

import json
import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from enum import Enum, auto

from ingestgui.model.catalog import NUMBERS, Kind
from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.text import say, sentences
from ingestgui.sources.siard import forms
from ingestgui.sources.siard.catalog import LINK_PATH
from ingestgui.sources.siard.findings import Fault, Findings, Spot
from ingestgui.sources.siard.lobs import Lob, Lobs, checked
from ingestgui.sources.siard.markup import unescaped, unescaped_pieces
from ingestgui.sources.siard.overflow import Long, Overflow
from ingestgui.sources.siard.rows import Node
from ingestgui.sources.siard.shapes import MOST_ELEMENTS, Folders, Shape

_JSON_NUMBER = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?([eE][+-]?[0-9]+)?")
_JSON_SPECIAL = re.compile(rb'["\\\x00-\x1f]')
_JSON_ESCAPES = {bytes([code]): json.dumps(chr(code))[1:-1].encode() for code in (*range(32), *b'"\\')}
_NO_FOLDERS = Folders()


class Writing(Enum):
    PLAIN = auto()
    HEX = auto()
    JSON_TEXT = auto()
    JSON_HEX = auto()


@dataclass(frozen=True)
class Far:
    place: Lob | Long
    is_text: bool
    writing: Writing


Part = str | bytes | Far


def converted(text: str, shape: Shape) -> tuple[str | bytes, Fault | None]:
    try:
        return shape.form(text), None
    except forms.Misfit as misfit:
        odd = isinstance(misfit, forms.OddEscape)
        return unescaped(text), Fault.ESCAPE if odd else Fault.MISFIT if text else Fault.EMPTY


class Layout:
    """The parts of one cell, and what was wrong with it."""

    def __init__(self, node: Node, folders: Folders, spot: Spot, *, binary_as_text: bool) -> None:
        self.faults: set[Fault] = set()
        self._spot, self._places = spot, 0
        chain = (folders.own,) if folders.own else ()
        if node.shape.composite:
            self.parts: list[Part] = list(self._json(node, folders, chain))
        else:
            self.parts = [self._leaf(node, chain, Writing.PLAIN, Writing.HEX if binary_as_text else Writing.PLAIN)]

    def _leaf(self, node: Node, chain: tuple[str, ...], for_text: Writing, for_binary: Writing) -> Part:
        kind, text = node.shape.kind, node.text
        is_text = kind is not Kind.BINARY
        if node.attributes.get("file"):
            if isinstance(text, Long) or text.strip():
                problem = say("It has both a value and a file, so it is unclear which is meant.")
                raise failure(self._spot, problem)
            place: Lob | Long = Lob.of(node.attributes, chain, is_text=is_text)
        elif isinstance(text, Long):
            place, is_text = text, is_text or not text.is_hex
        else:
            if not text and node.attributes.get("length", "").strip("+0 "):
                raise failure(self._spot, say("It has a length, but neither a value nor a file."))
            value, fault = converted(text, node.shape)
            self.faults |= {fault} if fault else set()
            return value
        if is_text and kind not in (Kind.TEXT, Kind.NATIVE):
            self.faults.add(Fault.MISFIT)
        return Far(place, is_text, for_text if is_text else for_binary)

    def _json(self, node: Node | None, folders: Folders, chain: tuple[str, ...]) -> Iterator[Part]:
        if node is None or node.is_null:
            yield "null"
        elif node.shape.composite:
            yield from self._members(node, folders, chain)
        elif LINK_PATH in node.attributes:
            yield from (
                f'{{"{LINK_PATH}":{_string(node.attributes[LINK_PATH])},"content":',
                self._scalar(node, chain),
                "}",
            )
        else:
            yield self._scalar(node, chain)

    def _members(self, node: Node, folders: Folders, chain: tuple[str, ...]) -> Iterator[Part]:
        names = node.shape.attributes
        count = max(node.children, default=0) if names is None else len(names)
        self._places += count
        if self._places > MOST_ELEMENTS:
            raise failure(self._spot, say("It has more elements than the limit of {limit}.", limit=MOST_ELEMENTS))
        yield "[" if names is None else "{"
        for at in range(count):
            yield ("," if at else "") + ("" if names is None else f"{_string(names[at][0])}:")
            own = folders.fields.get(at + 1, _NO_FOLDERS)
            yield from self._json(node.children.get(at + 1), own, (*chain, own.own) if own.own else chain)
        yield "]" if names is None else "}"

    def _scalar(self, node: Node, chain: tuple[str, ...]) -> Part:
        value, kind = self._leaf(node, chain, Writing.JSON_TEXT, Writing.JSON_HEX), node.shape.kind
        if not isinstance(value, str):
            return value if isinstance(value, Far) else f'"{value.hex()}"'
        bare = _JSON_NUMBER.fullmatch(value) if kind in NUMBERS else kind is Kind.BOOLEAN and value in ("true", "false")
        return value if bare else _string(value)


class Fetcher:
    def __init__(self, lobs: Lobs, overflow: Overflow, *, bears_missing: bool) -> None:
        self._lobs, self._overflow, self._bears_missing = lobs, overflow, bears_missing

    def pieces(self, parts: Sequence[Part], spot: Spot, findings: Findings) -> Iterator[bytes] | None:
        """None for a large object that is missing, if the user has chosen that."""
        if isinstance(first := parts[0], Far):
            return self._far(first, spot, findings)
        return self._whole(parts, spot, findings)

    def _whole(self, parts: Sequence[Part], spot: Spot, findings: Findings) -> Iterator[bytes]:
        for part in parts:
            if not isinstance(part, Far):
                yield part.encode() if isinstance(part, str) else part
            elif (pieces := self._far(part, spot, findings)) is not None:
                yield from pieces
            elif isinstance(part.place, Lob):
                yield f'{{"missing":{_string(self._name(part.place))}}}'.encode()

    def _far(self, part: Far, spot: Spot, findings: Findings) -> Iterator[bytes] | None:
        place = part.place
        if isinstance(place, Long):
            text = (piece.encode() for piece in unescaped_pieces(self._overflow.text(place)))
            return _written(text if part.is_text else self._overflow.binary(place), part.writing)
        if (found := self._lobs.found(place)) is not None:
            return _written(_named(checked(found, place, spot, findings), spot), part.writing)
        if not self._bears_missing:
            problem = say("The large object “{name}” is missing.", name=self._name(place))
            raise failure(spot, sentences(problem, remedy_for_missing()))
        findings.note(Fault.MISSING, spot)
        return None

    def _name(self, lob: Lob) -> str:
        return self._lobs.name(lob.uris, outside=len(lob.uris) > 1)


def remedy_for_missing() -> str:
    return say(
        "Name the folder of large objects when you connect, or choose there to write NULL (in a URL: "
        "siard:///FILE?lob_dir=FOLDER or ?missing_lobs=null). Or leave out the column or the rows."
    )


def failure(spot: Spot, problem: str) -> SourceError:
    return SourceError(Cause.VALUE, sentences(spot.place(spot.label), problem))


def _named(pieces: Iterable[bytes], spot: Spot) -> Iterator[bytes]:
    try:
        yield from pieces
    except SourceError as error:
        raise failure(spot, error.summary) from error


def _written(pieces: Iterable[bytes], writing: Writing) -> Iterator[bytes]:
    quote = b'"' if writing in (Writing.JSON_TEXT, Writing.JSON_HEX) else b""
    yield quote
    for piece in pieces:
        if writing is Writing.JSON_TEXT:
            yield _JSON_SPECIAL.sub(lambda found: _JSON_ESCAPES[found[0]], piece)
        else:
            yield piece if writing is Writing.PLAIN else piece.hex().encode()
    yield quote


def _string(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)
