"""Finds each row of a later table in an earlier one: first by its checksum, then by its key."""

from array import array
from collections import defaultdict
from collections.abc import Iterable, Iterator
from contextlib import ExitStack
from itertools import chain, count, repeat
from typing import Self

from ingestgui.package.rows.marks import Marks
from ingestgui.package.spill import Scratch, Spill

PILE = 100_000
"""About so many rows of each table are in memory at a time."""
_Row = tuple[bytes, int, int]
"""Its checksum, its number (negative if it has grown), and the hash of its key."""


class Matching:
    """Rows are counted from 1. Equal rows are paired one to one, so that duplicates count."""

    def __init__(
        self, earlier: Iterable[Marks], later: Iterable[Marks], rows: int, *, keyed: bool, scratch: Scratch
    ) -> None:
        """`rows` is about as many as the larger table has."""
        self._keyed, self._piles = keyed, 1 + rows // PILE
        self.changed = 0
        with ExitStack() as held, Spill[_Row](scratch) as before, Spill[_Row](scratch) as after:
            self._origins = held.enter_context(Spill[tuple[int, int]](scratch))
            self._gone = held.enter_context(Spill[int](scratch))
            self._spread(earlier, before)
            self._spread(later, after)
            self._earlier_rows, self.rows = before.count, after.count
            for pile in range(self._piles):
                self._match(before, after, pile)
            self.new, self.gone = self.rows - self._origins.count, self._gone.count
            self._held = held.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._held.close()

    def _spread(self, runs: Iterable[Marks], spill: Spill[_Row]) -> None:
        piles: list[list[_Row]] = [[] for _ in range(self._piles)]
        numbers, held, size = count(1), 0, self._piles
        for marks in chain(runs, [None]):
            if marks:
                signed = numbers if marks.grown is None else [next(numbers) * (-1 if own else 1) for own in marks.grown]
                keys = map(hash, marks.keys if self._keyed and marks.keys else marks.checksums)
                for row in zip(marks.checksums, signed, keys, strict=False):
                    piles[row[2] % size].append(row)
                held += len(marks.checksums)
            if held > PILE or marks is None:
                for number, pile in enumerate(piles):
                    spill.add(pile, number)
                    pile.clear()
                held = 0

    def _match(self, before: Spill[_Row], after: Spill[_Row], pile: int) -> None:
        by_checksum, left = _Waiting(), []
        for run in before.runs(pile):
            by_checksum.add((checksum, number) for checksum, number, _ in run)
        by_checksum.turn()
        for run in after.runs(pile):
            found = []
            for checksum, number, key in run:
                if origin := by_checksum.take(checksum):
                    found.append((number, origin) if number > 0 else (-number, -origin))
                elif self._keyed:
                    left.append((abs(number), key))
            self._record(found)
        if not self._keyed:
            for rest in by_checksum.rest():
                self._record_gone(rest)
            return
        by_key, unmatched = _Waiting(), set(chain.from_iterable(by_checksum.rest()))
        for run in before.runs(pile) if unmatched else ():
            by_key.add((key, number) for _, number, key in run if number in unmatched)
        by_key.turn()
        self._record([(number, -origin) for number, key in left if (origin := by_key.take(key))])
        for rest in by_key.rest():
            self._record_gone(rest)

    def _record(self, found: list[tuple[int, int]]) -> None:
        ranges = defaultdict(list)
        for pair in found:
            ranges[(pair[0] - 1) // PILE].append(pair)
        for number, pairs in ranges.items():
            self._origins.add(pairs, number)
        self.changed += sum(origin < 0 for _, origin in found)

    def _record_gone(self, numbers: Iterable[int]) -> None:
        ranges = defaultdict(list)
        for number in numbers:
            ranges[(number - 1) // PILE].append(number)
        for at, own in ranges.items():
            self._gone.add(own, at)

    def origins(self) -> Iterator[int]:
        """For each later row in turn: the earlier row's number, negative if it has changed; 0 if it is new."""
        return chain.from_iterable(map(self._origins_from, range(0, self.rows, PILE)))

    def _origins_from(self, start: int) -> list[int]:
        origins = list(repeat(0, min(PILE, self.rows - start)))
        for run in self._origins.runs(start // PILE):
            for number, origin in run:
                origins[number - 1 - start] = origin
        return origins

    def gone_rows(self) -> Iterator[int]:
        """The earlier rows without a later one, in order."""
        for start in range(0, self._earlier_rows, PILE):
            yield from sorted(chain.from_iterable(self._gone.runs(start // PILE)))


class _Waiting:
    """Row numbers by a value. A table without a key can have millions of equal rows, which take 8 bytes each."""

    def __init__(self) -> None:
        self._first: dict[bytes | int, int] = {}
        self._more: dict[bytes | int, array[int]] = {}

    def add(self, rows: Iterable[tuple[bytes | int, int]]) -> None:
        first = self._first.setdefault
        for value, number in rows:
            if first(value, number) != number:
                self._more.setdefault(value, array("q")).append(number)

    def turn(self) -> None:
        """So that they are taken in their order."""
        for numbers in self._more.values():
            numbers.reverse()

    def take(self, value: bytes | int) -> int:
        if number := self._first.pop(value, 0):
            return number
        more = self._more.get(value)
        return more.pop() if more else 0

    def rest(self) -> Iterator[list[int]]:
        run = list(self._first.values())
        for numbers in self._more.values():
            for start in range(0, len(numbers), PILE):
                run += numbers[start : start + PILE]
                if len(run) >= PILE:
                    yield run
                    run = []
        yield run
