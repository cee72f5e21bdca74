"""Keeps runs of values on the disk, where there are too many to compare in memory."""

import marshal
import tempfile
from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Generic, Self, TypeVar

from ingestgui.model.progress import CancelToken

T = TypeVar("T", bound=Hashable)
_BITS = 6
PILES = 1 << _BITS
DEEPEST = 4
"""How often a pile that is still too large is spread again."""
_BUFFERED = 100_000


@dataclass(frozen=True)
class Scratch:
    """Where long work may put nameless files, and how it learns that it was cancelled."""

    cancel: CancelToken
    folder: Path | None = None
    """None is the system's temporary folder."""


class Spill(Generic[T]):
    """Numbered piles of runs, each of which can be read any number of times. A small spill stays in memory."""

    def __init__(self, scratch: Scratch) -> None:
        self._cancel = scratch.cancel
        folder = str(scratch.folder) if scratch.folder else None
        self._file = tempfile.SpooledTemporaryFile(1 << 20, dir=folder)  # noqa: SIM115
        self._places: dict[int, list[tuple[int, int]]] = defaultdict(list)
        self._end = 0
        self.count = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._file.close()

    def add(self, run: Sequence[T], pile: int = 0) -> None:
        self._cancel.check()
        if run:
            # Version 2 does not look for shared objects, which takes longer than writing them.
            data = marshal.dumps(list(run), 2)
            self._file.seek(self._end)
            self._file.write(data)
            self._places[pile].append((self._end, len(data)))
            self._end += len(data)
            self.count += len(run)

    def runs(self, pile: int = 0) -> Iterator[Sequence[T]]:
        for start, size in self._places[pile]:
            self._cancel.check()
            self._file.seek(start)
            yield marshal.loads(self._file.read(size))

    def spread(self, runs: Iterable[Sequence[T]], depth: int) -> None:
        """Over PILES piles, so that equal values meet. Each depth divides them in another way."""
        shift, mask, held = _BITS * depth, PILES - 1, 0
        piles: list[list[T]] = [[] for _ in range(PILES)]
        for run in runs:
            for value in run:
                piles[hash(value) >> shift & mask].append(value)
            held += len(run)
            if held > _BUFFERED:
                self._empty(piles)
                held = 0
        self._empty(piles)

    def _empty(self, piles: Sequence[list[T]]) -> None:
        for number, pile in enumerate(piles):
            self.add(pile, number)
            pile.clear()


def in_runs(values: Iterable[T], length: int = 10_000) -> Iterator[list[T]]:
    rest = iter(values)
    while run := list(islice(rest, length)):
        yield run
