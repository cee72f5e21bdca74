"""Reads the records of a table or a report as a stream: by the shortcut where it can, and else with the parser."""

from collections.abc import Callable, Generator, Iterator, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field

from ingestgui.model.errors import SourceError
from ingestgui.model.text import say
from ingestgui.sources.noark4.grammar import Grammar
from ingestgui.sources.noark4.markup import CHUNK, XmlFile
from ingestgui.sources.noark4.shortcut import Batch, Level, NotPlain, Shortcut
from ingestgui.sources.noark4.validity import Validator
from ingestgui.sources.siard.markup import SPACE

LONGEST_VALUE = 50_000_000
MOST_FIELDS = 1000
DEEPEST = 50
Fault = Callable[[str], None]


@dataclass(slots=True)
class _Row:
    depth: int
    fields: dict[str, str] = field(default_factory=dict)
    odd: bool = False


class Records:
    """A table has one level, whose element may be left empty to take the file's first. A report has several.

    `invalid` hears what breaks the grammar. `unfit` hears, once for each record of a table, what no row can hold.
    """

    def __init__(
        self,
        file: XmlFile,
        levels: Sequence[Level],
        grammar: Grammar | None,
        *,
        invalid: Fault | None = None,
        unfit: Fault | None = None,
    ) -> None:
        self._file, self._levels, self._grammar, self._unfit = file, list(levels), grammar, unfit
        self._validator = Validator(grammar, invalid) if grammar and invalid else None
        self._is_table = len(levels) == 1
        self._depth = self._length = self._ended_at = 0
        self._open: list[_Row] = []
        self._done: list[list[dict[str, str]]] = [[] for _ in levels]
        self._text: list[str] | None = None
        self._names: set[str] = set()
        self._shortcut: Shortcut | None = None
        self._between = self._tried = False
        file.expat.StartElementHandler, file.expat.EndElementHandler = self._start, self._end
        file.expat.CharacterDataHandler = self._characters

    def batches(self) -> Generator[Batch]:
        """Raises SourceError where the file is malformed, after the records before that place."""
        held = ""
        try:
            with closing(self._file.texts()) as texts:
                for text in texts:
                    held = yield from self._take(held + text)
                    yield from self._parsed()
            self._file.parse(held)
            self._file.finish()
        except SourceError:
            yield from self._parsed()
            raise
        yield from self._parsed()

    def _take(self, text: str) -> Generator[Batch, None, str]:
        """Returns the rest, which may be the beginning of a plain record."""
        at, file = 0, self._file
        if not self._levels[0].element:
            file.parse(text)
            return ""
        tag = f"</{self._levels[0].element}>"
        while True:
            if self._between and self._shortcut and (end := self._shortcut.end(text, at)) > at:
                if batches := self._shortcut.batches(text[at:end]):
                    yield from self._parsed()
                    yield from (batch for batch in batches if batch.count)
                    file.lines_skipped += text.count("\n", at, end)
                else:
                    self._parse_record(text[at:end], tag)
                at = end
            if (found := text.find(tag, at)) < 0:
                break
            self._parse_record(text[at : found + len(tag)], tag)
            at = found + len(tag)
        if self._between and len(text) - at < 4 * CHUNK:
            return text[at:]
        self._between = False
        file.parse(text[at:])
        return ""

    def _parse_record(self, text: str, tag: str) -> None:
        """The text ends with a record's end tag. Only the parser knows whether that stands in a comment instead."""
        self._ended_at = -1
        self._file.parse(text)
        ended = self._ended_at >= 0 and (self._file.fed - self._ended_at) % (1 << 32) == len(tag.encode())
        self._between = ended and (not self._validator or self._validator.takes_more(self._levels[0].element))
        if self._between and self._grammar and not self._tried:
            self._tried = True
            with suppress(NotPlain):
                self._shortcut = Shortcut(self._grammar, self._levels)

    def _parsed(self) -> Iterator[Batch]:
        for level, rows in enumerate(self._done):
            if rows:
                self._done[level] = []
                names = dict.fromkeys(name for row in rows for name in row)
                yield Batch(level, len(rows), {name: [row.get(name) for row in rows] for name in names})

    def _start(self, name: str, attributes: dict[str, str]) -> None:
        if self._validator:
            self._validator.start(name, attributes)
        self._depth += 1
        if self._depth > DEEPEST:
            self._file.refuse(say("Elements are nested more than {limit} deep.", limit=DEEPEST))
        rows, levels = self._open, self._levels
        if self._is_table and self._depth == 2 and not levels[0].element:
            levels[0] = Level(name)
        begins = len(rows) < len(levels) and name == levels[len(rows)].element
        if begins and (self._depth == 2 or not self._is_table):
            handed = levels[len(rows) - 1].handed_down if rows else ()
            rows.append(_Row(self._depth, {key: rows[-1].fields[key] for key in handed if key in rows[-1].fields}))
            self._text = None
        elif rows and self._depth == rows[-1].depth + 1:
            self._text, self._length = [], 0
        elif not self._is_table:
            self._text = None
        elif rows:
            self._odd(say("The element {element} stands inside a field.", element=name))
        elif self._depth == 2:
            self._odd(say("{element} stands in place of a record {record}.", element=name, record=levels[0].element))
        if attributes and rows:
            self._odd(say("{element} has the attribute {attribute}.", element=name, attribute=next(iter(attributes))))

    def _characters(self, text: str) -> None:
        if self._validator:
            self._validator.text(text)
        if self._text is not None:
            self._text.append(text)
            self._length += len(text)
            if self._length > LONGEST_VALUE:
                self._file.refuse(say("A value has more than {limit} characters.", limit=LONGEST_VALUE))
        elif (self._open or self._depth == 1) and text.strip(SPACE):
            self._odd(say("The text “{text}” stands outside any field.", text=text.strip(SPACE)[:40]))

    def _end(self, name: str) -> None:
        if self._validator:
            self._validator.end()
        depth, rows = self._depth, self._open
        self._depth -= 1
        if rows and depth == rows[-1].depth:
            row = rows.pop()
            self._done[len(rows)].append(row.fields)
            if not rows:
                self._ended_at = self._file.expat.CurrentByteIndex % (1 << 32)
        elif rows and depth == rows[-1].depth + 1 and self._text is not None:
            if name in rows[-1].fields:
                self._odd(say("{element} occurs twice in one record.", element=name))
            rows[-1].fields.setdefault(name, "".join(self._text))
            self._text = None
            self._names.add(name)
            if len(self._names) > MOST_FIELDS:
                self._file.refuse(say("There are more than {limit} different fields.", limit=MOST_FIELDS))

    def _odd(self, problem: str) -> None:
        if self._unfit and not (self._open and self._open[0].odd):
            if self._open:
                self._open[0].odd = True
            self._unfit(problem)
