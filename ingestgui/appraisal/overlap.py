"""Holds the key values of one table against those of another."""

import random
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain

from ingestgui.appraisal.profile import SHOWN, Study, shortened
from ingestgui.appraisal.results import Overlap
from ingestgui.appraisal.runs import Run
from ingestgui.appraisal.stock import Effort, Stock
from ingestgui.appraisal.tally import Counts, Scratch, Tally, keep_within_budget, summed
from ingestgui.model.catalog import NUMBERS, TEMPORAL, Column, Kind, Table, TableName
from ingestgui.model.errors import InputError
from ingestgui.model.matching import Texts, by_value, loosely
from ingestgui.model.text import say

PLACEHOLDERS = frozenset({"", "0", "-1"})
_JOINT = "\udc1f"
"""Between the parts of a key. No value holds it, since it is not valid text."""
_NULL = "\udc00"
_BATCH = 600_000
_QUESTIONS = 10
"""How often a source is asked for the parents of one relation. Each question may make it scan the table."""


@dataclass(frozen=True)
class Keys:
    """The values of some columns of a table."""

    table: Table
    columns: tuple[Column, ...]
    tally: Tally
    complete: bool


class KeyValues:
    """Takes values from the profiles where it can, and reads them where it must."""

    def __init__(self, stock: Stock, effort: Effort, scratch: Scratch, studies: Mapping[TableName, Study]) -> None:
        self.stock, self._effort, self._scratch, self._studies = stock, effort, scratch, studies
        self._read: dict[tuple[TableName, tuple[str, ...], bool], Keys] = {}
        self._loaded = lru_cache(4)(lambda tally: summed(tally.parts()))

    def keys(self, table: Table, names: Sequence[str], *, with_nulls: bool = False) -> Keys:
        """`with_nulls` compares whole rows, in which NULL is a value like any other."""
        place = table.id, tuple(names), with_nulls
        if place not in self._read:
            self._read[place] = self._fetch(table, names, with_nulls)
        return self._read[place]

    def _fetch(self, table: Table, names: Sequence[str], with_nulls: bool) -> Keys:
        columns = tuple(column for name in names if (column := table.column(name)) and column.readable)
        if len(columns) < len(names) or table.problem or table.row_security:
            raise InputError(table.problem or say("This login may not read it."))
        study = self._studies.get(table.id)
        rows = self.stock.count(table) if study is None or study.profile.rows is None else study.profile.rows
        complete = self._effort.reads_keys(rows)
        if study and len(names) == 1 and not with_nulls and not (study.profile.sampled and complete):
            tally = study.tallies.get(names[0])
            kind = next(own.column.kind for own in study.profile.columns if own.column.name == names[0])
            if tally and not _respelt(kind):
                return Keys(table, columns, tally, not study.profile.sampled)
            if tally and tally.distinct <= _BATCH:
                return Keys(table, columns, self._by_value(tally, kind), not study.profile.sampled)
        size = self._effort.sample_rows
        runs = self.stock.runs(table, columns) if complete else self.stock.sample(table, columns, rows, size)
        tally = Tally(self._scratch)
        for run in runs:
            tally = Tally(self._scratch) if run.afresh else tally
            keys = _joined(run, with_nulls)
            tally.longest = max(tally.longest, max(map(len, filter(None, keys)), default=0))
            tally.add(keys)
            keep_within_budget([tally])
        tally.finish()
        tally.shelve()
        return Keys(table, columns, tally, complete)

    def _by_value(self, written: Tally, kind: Kind) -> Tally:
        tally = Tally(self._scratch)
        for part in written.parts():
            tally.add_counted(zip(by_value(list(part), kind), part.values(), strict=True))
        tally.add_counted([(None, written.nulls)])
        tally.finish()
        tally.shelve()
        return tally

    def parts(self, keys: Keys) -> Iterable[Counts]:
        """Many children are held against one parent in turn, so the last few stay in memory."""
        return [self._loaded(keys.tally)] if keys.tally.distinct <= _BATCH // 2 else keys.tally.parts()

    def overlap(self, child: Keys, parent: Keys, *, near: bool = True) -> Overlap:
        figures, exact = [0] * 8, child.complete
        numeric = any(column.kind in NUMBERS for column in (*child.columns, *parent.columns)) or all(
            value.strip().isdecimal() for value in parent.tally.examples
        )
        for batch in _batches(self.parts(child)):
            self.stock.cancel.check()
            missing, found = _without(batch, self.parts(parent)), set[str]()
            if missing and not parent.complete:
                asked = self._to_ask(missing)
                if len(asked) < len(missing):
                    # A fair sample of the child's values, of which those known to have a parent are a fair part.
                    kept = round((len(batch) - len(missing)) * len(asked) / len(missing))
                    known = random.Random(0).sample(sorted(batch.keys() - missing), kept)
                    batch, missing, exact = {key: batch[key] for key in (*asked, *known)}, set(asked), False
                found = self._ask(parent, asked, numeric)
                missing -= found
            alike = _near(missing, chain([found], self.parts(parent)), numeric) if near else set()
            blank = {key for key in missing - alike if key.strip() in PLACEHOLDERS}
            for place, keys in enumerate((batch, missing, alike, blank)):
                figures[2 * place] += sum(map(batch.__getitem__, keys))
                figures[2 * place + 1] += len(keys)
        rows, values, orphans, orphan_values, close, close_values, blanks, blank_values = figures
        return Overlap(rows, values, orphans, orphan_values, close, close_values, blanks, blank_values, exact)

    def _to_ask(self, missing: Collection[str]) -> list[str]:
        most = (self.stock.keys_at_once or len(missing)) * _QUESTIONS
        return sorted(missing) if len(missing) <= most else random.Random(0).sample(sorted(missing), most)

    def _ask(self, parent: Keys, keys: Sequence[str], numeric: bool) -> set[str]:
        """A value is no orphan merely because its parent lies outside the parent's sample."""
        found, step, loose = set[str](), self.stock.keys_at_once or len(keys), _loosener(numeric)
        wanted = set(map(loose, keys))
        for start in range(0, len(keys), step):
            some = [key.split(_JOINT) for key in keys[start : start + step]]
            for run in self.stock.among(parent.table, parent.columns, some):
                found.update(key for key in _joined(run, False) if key is not None and loose(key) in wanted)
        return found


def _respelt(kind: Kind) -> bool:
    return kind in (Kind.DECIMAL, Kind.FLOAT) or kind in TEMPORAL


def _joined(run: Run, with_nulls: bool) -> Texts:
    cells = [by_value(own, column.kind) for own, column in zip(run.cells, run.columns, strict=True)]
    if with_nulls:
        cells = [[_NULL if cell is None else cell for cell in own] for own in cells]
    keys = cells[0]
    if len(cells) > 1:
        keys = [None if None in row else _JOINT.join(row) for row in zip(*cells, strict=True)]
    return shortened(keys) if max(map(len, filter(None, keys)), default=0) > SHOWN else keys


def _batches(parts: Iterable[Counts]) -> Iterator[Counts]:
    batch: Counts = {}
    for part in parts:
        batch = batch | part if batch else part
        if len(batch) >= _BATCH:
            yield batch
            batch = {}
    if batch:
        yield batch


def _without(batch: Counts, parts: Iterable[Counts]) -> set[str]:
    missing = set(batch)
    for part in parts:
        missing -= part.keys() & missing
    return missing


def _loosener(numeric: bool) -> Callable[[str], str]:
    def loose(key: str) -> str:
        if key.isdecimal() and key[0] != "0":
            return key
        return _JOINT.join([loosely(part, numeric=numeric) for part in key.split(_JOINT)])

    return loose


def _near(missing: set[str], parts: Iterable[Collection[str]], numeric: bool) -> set[str]:
    if not missing:
        return set()
    loose, found = _loosener(numeric), set[str]()
    forms = {key: loose(key) for key in missing}
    wanted = set(forms.values())
    for part in parts:
        found |= wanted.intersection(map(loose, part))
    return {key for key, form in forms.items() if form in found}
