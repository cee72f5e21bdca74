"""The rows in a table's XML, as the file spells them. Whatever the metadata do not account for fails the table."""

import re
from collections.abc import Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from itertools import chain

from ingestgui.model.errors import Cause, SourceError
from ingestgui.model.text import say
from ingestgui.sources.siard.catalog import LINK_PATH, Storage
from ingestgui.sources.siard.container import CHUNK, Container
from ingestgui.sources.siard.markup import SPACE, Parser, local
from ingestgui.sources.siard.overflow import Long, Overflow
from ingestgui.sources.siard.shapes import MOST_ELEMENTS, Shape

MOST_ROW = 32 << 20
"""Bytes of XML in one row, not counting its long values."""
_ATTRIBUTES = {"file", "length", "digestType", "digest", "messageDigest", LINK_PATH, "nil"}
_NUMBERED = re.compile(r"([cua])([1-9][0-9]{0,9})")


@dataclass(slots=True)
class Node:
    """A cell that is more than a short text."""

    shape: Shape
    attributes: dict[str, str]
    text: str | Long = ""
    children: "dict[int, Node]" = field(default_factory=dict)
    """By their number, from 1."""

    @property
    def is_null(self) -> bool:
        return self.attributes.get("nil") in ("true", "1") and not (
            self.text or self.children or "file" in self.attributes
        )


Row = list[str | Node | None]


def stored_rows(container: Container, storage: Storage, overflow: Overflow) -> Generator[list[Row]]:
    parser, reader = Parser(storage.entry), _Reader(storage.shapes, overflow)
    parser.expat.StartElementHandler, parser.expat.EndElementHandler = reader.start, reader.end
    parser.expat.CharacterDataHandler = reader.text.append
    began = -overflow.size
    with closing(container.pieces(storage.entry)) as pieces:
        for piece in chain(pieces, [b""]):
            parser.feed(piece)
            reader.unload()
            held = parser.fed - overflow.size
            if reader.done:
                rows, reader.done, began = reader.done, [], held
                yield rows
            elif held - began > MOST_ROW:
                text = say(
                    "Row {row} is larger than the limit of {limit} MB, not counting its long values.",
                    row=reader.count + 1,
                    limit=MOST_ROW >> 20,
                )
                raise SourceError(Cause.VALUE, text)


class _Reader:
    """Most cells are a short text without attributes, and for those no node is made."""

    def __init__(self, shapes: Sequence[Shape], overflow: Overflow) -> None:
        self._shapes, self._overflow = shapes, overflow
        self._simple = {f"c{place + 1}": place for place, shape in enumerate(shapes) if not shape.composite}
        self.text: list[str] = []
        self.done: list[Row] = []
        self.count = 0
        self._row: Row = []
        self._in_table = False
        self._expected: dict[str, int] = {}
        """The simple cells, while a cell may begin."""
        self._place = -1
        """Of the simple cell that is open."""
        self._open: list[Node] = []

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if self.text and self._place < 0:
            self._between()
        place = self._expected.get(name, -1)
        if place >= 0 > self._place and not attributes and self._row[place] is None:
            self._place = place
        elif self._row:
            self._begin_node(local(name), attributes)
        elif self._in_table and local(name) == "row":
            self._known(attributes, set())
            self._row, self._expected = [None] * len(self._shapes), self._simple
        elif not self._in_table and local(name) == "table":
            self._in_table = True
        else:
            raise self._unknown(name)

    def end(self, _name: str) -> None:
        if self._place >= 0:
            self._row[self._place], self._place = "".join(self.text), -1
            self.text.clear()
        elif self._open:
            node = self._open[-1]
            if node.shape.composite:
                self._between()
            else:
                text = "".join(self.text)
                node.text = self._overflow.add(text, node.text) if isinstance(node.text, Long) else text
                self.text.clear()
            self._open.pop()
            self._expected = {} if self._open else self._simple
        else:
            if self.text:
                self._between()
            if self._row:
                self.done.append(self._row)
                self._row, self._expected, self.count = [], {}, self.count + 1

    def _begin_node(self, name: str, attributes: dict[str, str]) -> None:
        found, parent = _NUMBERED.fullmatch(name), self._open[-1] if self._open else None
        letter, number = (found[1], int(found[2])) if found and self._place < 0 else ("", 0)
        if parent is None and letter == "c" and number <= len(self._shapes):
            shape, taken = self._shapes[number - 1], self._row[number - 1] is not None
        elif parent and letter == "u" and parent.shape.attributes and number <= len(parent.shape.attributes):
            shape, taken = parent.shape.attributes[number - 1][1], number in parent.children
        elif parent and letter == "a" and parent.shape.element:
            shape, taken = parent.shape.element, number in parent.children
        else:
            raise self._unknown(name)
        if taken:
            raise _failure(say("Row {row} has the element <{name}> twice.", row=self.count + 1, name=name))
        if number > MOST_ELEMENTS:
            raise _failure(
                say("Row {row} has an array longer than the limit of {limit}.", row=self.count + 1, limit=MOST_ELEMENTS)
            )
        node = Node(shape, self._known(attributes, {"nil"} if shape.composite else _ATTRIBUTES))
        if parent:
            parent.children[number] = node
        else:
            self._row[number - 1] = node
        self._open.append(node)
        self._expected = {}

    def _known(self, attributes: dict[str, str], known: set[str]) -> dict[str, str]:
        own = {local(name): value for name, value in attributes.items() if not name.startswith(("xmlns", "xml:"))}
        if unknown := own.keys() - known - {"type"}:
            text = say(
                "Row {row} has the attribute “{name}”, which SIARD does not know there.",
                row=self.count + 1,
                name=min(unknown)[:100],
            )
            raise _failure(text)
        return own

    def unload(self) -> None:
        """Between two pieces of the XML: move a value that has grown long out of memory."""
        if sum(map(len, self.text)) < CHUNK:
            return
        if self._place >= 0:
            self._row[self._place] = node = Node(self._shapes[self._place], {})
            self._open, self._place, self._expected = [node], -1, {}
        if self._open and not (node := self._open[-1]).shape.composite:
            node.text = self._overflow.add("".join(self.text), node.text if isinstance(node.text, Long) else None)
            self.text.clear()
        self._between()

    def _between(self) -> None:
        if "".join(self.text).strip(SPACE) and not (self._open and not self._open[-1].shape.composite):
            raise _failure(say("Row {row} has text that belongs to no column or field.", row=self.count + 1))
        self.text.clear()

    def _unknown(self, name: str) -> SourceError:
        text = say(
            "Row {row} has the element <{name}>, which the metadata do not know.", row=self.count + 1, name=name[:100]
        )
        return _failure(text)


def _failure(text: str) -> SourceError:
    return SourceError(Cause.VALUE, text)
