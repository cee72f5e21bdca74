"""Keys as single texts, and counting and sorting any number of values in bounded memory."""

import hashlib
import heapq
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from ingestgui.appraisal.runs import Run
from ingestgui.model.catalog import Kind
from ingestgui.model.check import Figure
from ingestgui.model.matching import by_value
from ingestgui.package.spill import DEEPEST, PILES, Scratch, Spill, T, in_runs

IN_MEMORY = 500_000
EXAMPLES = 10
JOINT = "\udfff"
"""Stands between the parts of a key. No text that was read as UTF-8 can hold it."""
_LONGEST = 200
_QUOTED = 80


class Keys:
    """The complete keys in some runs. Once they are read, it knows how many rows had none."""

    def __init__(self, runs: Iterable[Run], kinds: Sequence[Kind] = ()) -> None:
        """`kinds` says how to spell each column; by default as its own kind."""
        self._runs, self._kinds = runs, kinds
        self.complete = self.null = self.partly_null = 0

    def __iter__(self) -> Iterator[Sequence[str]]:
        for run in self._runs:
            keys = self._keys(run)
            self.complete += len(keys)
            yield list(map(_short, keys)) if max(map(len, keys), default=0) > _LONGEST else keys

    def _keys(self, run: Run) -> Sequence[str]:
        kinds = self._kinds or [column.kind for column in run.columns]
        cells = [by_value(values, kind) for values, kind in zip(run.cells, kinds, strict=True)]
        if all(map(all, cells)):
            return cells[0] if len(cells) == 1 else list(map(JOINT.join, zip(*cells, strict=True)))  # type: ignore[return-value]
        if len(cells) == 1:
            keys = [value for value in cells[0] if value is not None]
            self.null += run.rows - len(keys)
            return keys
        rows = list(zip(*cells, strict=True))
        keys = [JOINT.join(row) for row in rows if None not in row]
        null = rows.count((None,) * len(cells))
        self.null += null
        self.partly_null += run.rows - len(keys) - null
        return keys


def _short(key: str) -> str:
    if len(key) <= _LONGEST:
        return key
    return key[: _QUOTED + 1] + hashlib.sha256(key.encode(errors="surrogatepass")).hexdigest()


def tallies(runs: Iterable[Sequence[T]], scratch: Scratch, depth: int = 0) -> Iterator[Counter[T]]:
    """How often each value occurs. No value is in two of the tallies."""
    tally: Counter[T] = Counter()
    rest = iter(runs)
    for run in rest:
        tally.update(run)
        if len(tally) > IN_MEMORY and depth < DEEPEST:
            break
    else:
        yield tally
        return
    with Spill[T](scratch) as spill:
        spill.spread(in_runs(tally.elements()), depth)
        tally.clear()
        spill.spread(rest, depth)
        for pile in range(PILES):
            yield from tallies(spill.runs(pile), scratch, depth + 1)


def ascending(runs: Iterable[Sequence[int]], scratch: Scratch) -> Iterator[int]:
    with Spill[int](scratch) as spill:
        piles = 0
        for part in in_runs(chain.from_iterable(runs), IN_MEMORY):
            part.sort()
            for run in in_runs(part, 2000):
                spill.add(run, piles)
            piles += 1
        yield from heapq.merge(*(chain.from_iterable(spill.runs(pile)) for pile in range(piles)))


class Examples:
    """The most frequent of some values. Equals are in a fixed order, so that the same data gives the same result."""

    def __init__(self) -> None:
        self._best: list[tuple[int, int, str]] = []

    def add(self, counted: Iterable[tuple[str, int]]) -> None:
        ranked = ((-count, len(value), value) for value, count in counted)
        self._best = heapq.nsmallest(EXAMPLES, chain(self._best, ranked))

    def figures(self, label: str) -> tuple[Figure, ...]:
        return tuple(Figure(label, -count, quoted(value)) for count, _, value in self._best)


class Sightings:
    """Counts rows, and keeps the first few of their values with the full count of each."""

    def __init__(self) -> None:
        self.count = 0
        self._first: dict[str, int] = {}

    def add(self, value: str, times: int = 1) -> None:
        self.count += times
        if value in self._first or len(self._first) < EXAMPLES:
            self._first[value] = self._first.get(value, 0) + times

    def figures(self, label: str) -> tuple[Figure, ...]:
        shown = ", ".join(map(quoted, self._first)) + (", …" if sum(self._first.values()) < self.count else "")
        return (Figure(label, self.count, shown),) if self.count else ()


def quoted(value: str) -> str:
    """In quotes, so that spaces and the empty text can be seen."""
    cut = value if len(value) <= _QUOTED else f"{value[:_QUOTED]}…"
    return " + ".join(f"“{part}”" for part in cut.split(JOINT))


def nonzero(*figures: Figure) -> tuple[Figure, ...]:
    return tuple(figure for figure in figures if figure.count)
