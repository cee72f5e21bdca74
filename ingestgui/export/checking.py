"""Checks the finished tables, while the source can still say which orphans it had itself."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing
from copy import copy
from dataclasses import replace
from functools import partial

from ingestgui.appraisal.checks import orphans, unique
from ingestgui.appraisal.checks.counting import Keys
from ingestgui.appraisal.checks.registry import run_checks
from ingestgui.appraisal.checks.subject import Data, Key, Orphans, Reference, Subject
from ingestgui.appraisal.runs import Run, file_runs, source_runs
from ingestgui.export.plan import Plan
from ingestgui.export.table import Finished
from ingestgui.log import logger
from ingestgui.model.catalog import ForeignKey, Kind, TableName
from ingestgui.model.check import Check, Status
from ingestgui.model.errors import Cancelled, IngestError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.observations import Observations
from ingestgui.package.orphans import unmatched
from ingestgui.package.records import KeyRecord, TableRecord
from ingestgui.package.spill import Scratch, Spill
from ingestgui.package.wording import orphans_across_states
from ingestgui.package.writer import PackageWriter
from ingestgui.sources.base import Reading, Source

SMALL_ROWS = 10_000
SMALL_BYTES = 4_000_000
"""Up to both, even a key that the source enforces is counted."""


def check_tables(
    plan: Plan, finished: Sequence[Finished], source: Source, writer: PackageWriter, run: int, cancel: CancelToken
) -> tuple[list[Finished], tuple[Check, ...]]:
    """The tables with their keys checked, and the results. Closes the source as soon as it can do without."""
    scratch = Scratch(cancel, writer.scratch)
    data = {
        done.record.id: Data(
            done.record.title,
            done.record.columns,
            partial(written_runs, writer, done.record, cancel),
            done.planned.has_every_row,
        )
        for done in finished
    }
    counted = _count_orphans(finished, data, source, run, scratch)
    runs = {done.record.id: done.run for done in finished}
    tables, results = [], []
    for done in finished:
        record, references = done.record, []
        for key in done.planned.keys:
            parent, found = data.get(key.parent), counted.get((record.id, key))
            own = KeyRecord(key, parent.title if parent else plan.catalog.label(key.parent))
            own = replace(own, across_states=runs.get(key.parent, done.run) != done.run)
            if found:
                in_source = found.in_source if found.count else None
                own = replace(own, orphans=found.count, partly_null=found.partly_null, source_orphans=in_source)
            references.append(Reference(own, parent, found))
        keys = (Key(record.primary_key, record.key_declared, _trusted(done, writer)),) if record.primary_key else ()
        choices = (record.date_column, record.running_number, plan.job.description.coverage)
        checks = run_checks(Subject(data[record.id], keys, tuple(references), *choices), scratch)
        tables.append(_with_results(done, tuple(own.record for own in references), checks))
        results += checks
    return tables, tuple(results)


def written_runs(writer: PackageWriter, table: TableRecord, cancel: CancelToken, names: Sequence[str]) -> Iterator[Run]:
    with (writer.folder / table.path).open("rb") as file:
        yield from file_runs(file, table, names, cancel)


def _trusted(done: Finished, writer: PackageWriter) -> bool:
    record = done.record
    nullable = any(column.nullable for column in record.columns if column.name in record.primary_key)
    # SQLite lets NULL into a primary key. For a key of one column, the export has seen whether it did.
    enforced = not nullable or (len(record.primary_key) == 1 and not done.observations.blank_keys)
    large = record.rows > SMALL_ROWS or writer.files[record.path].size > SMALL_BYTES
    return record.key_declared and enforced and large


def _count_orphans(
    finished: Sequence[Finished], data: dict[TableName, Data], source: Source, run: int, scratch: Scratch
) -> dict[tuple[TableName, ForeignKey], Orphans]:
    """The relations to parents that were cut come first, so that the snapshot is held no longer than needed.

    The source can speak only for tables of this run. A parent with every row speaks for the children of its own run.
    """
    runs = {done.record.id: done.run for done in finished}
    relations = [
        (done.record.id, key)
        for done in finished
        for key in done.planned.keys
        if key.parent in data and orphans.can_count(data[done.record.id], key, data[key.parent])
    ]
    counted = {}
    for parent in finished:
        if not parent.planned.has_every_row and parent.run == run:
            with closing(_SourceKeys(source, parent, scratch.cancel)) as keys:
                for child, key in relations:
                    if key.parent == parent.record.id and runs[child] == run:
                        ask = None if keys.hidden else partial(keys.lacking, key.parent_columns)
                        counted[child, key] = orphans.count_orphans(data[child], key, data[key.parent], scratch, ask)
    try:
        source.close()
    except IngestError as error:
        logger.warning("The source could not be closed", exc_info=error)
    for child, key in relations:
        if (child, key) not in counted:
            whole = data[key.parent].has_every_row and runs[child] == runs[key.parent]
            parent_data = replace(data[key.parent], has_every_row=whole)
            counted[child, key] = orphans.count_orphans(data[child], key, parent_data, scratch)
    return counted


class _SourceKeys:
    """The keys of all rows of one table in the source, read once for all relations that need them.

    Some belong to rows that were left out. So only their hashes are kept, and never in the package's folder.
    """

    def __init__(self, source: Source, parent: Finished, cancel: CancelToken) -> None:
        self._source, self._parent, self._scratch = source, parent, Scratch(cancel)
        self._spills = ExitStack()
        self._read: dict[tuple[tuple[str, ...], tuple[Kind, ...]], Spill[int] | None] = {}
        self.hidden = parent.planned.reading.visible_rows_only
        """Row-level security keeps the source from showing all rows."""

    def close(self) -> None:
        self._spills.close()

    def lacking(self, names: tuple[str, ...], keys: Iterable[Sequence[str]], kinds: tuple[Kind, ...]) -> int | None:
        """How many of these keys the source does not have; None if it cannot say."""
        try:
            if (names, kinds) not in self._read:
                self._read[names, kinds] = None
                self._read[names, kinds] = self._fetch(names, kinds)
            known = self._read[names, kinds]
            if known is None:
                return None
            return sum(map(len, unmatched(map(_hashes, keys), known.runs(), self._scratch)))
        except Cancelled:
            raise
        except Exception as error:  # every table is safely written, so nothing here is worth the package
            self._scratch.cancel.check()
            logger.warning("The source could not give the keys of %s", self._parent.record.title, exc_info=error)
            return None

    def _fetch(self, names: tuple[str, ...], kinds: tuple[Kind, ...]) -> Spill[int] | None:
        table = replace(self._parent.planned.table, primary_key=())  # which spares the source a sort
        reading = Reading(table, tuple(column for column in table.columns if column.name in names))
        places = [[column.name for column in reading.columns].index(name) for name in names]
        binary = {column.name for column in self._parent.record.columns if column.kind is Kind.BINARY}
        spill, comparable = self._spills.enter_context(Spill[int](self._scratch)), True
        # A stream that begins again gives some keys twice, which does no harm here.
        for run in source_runs(self._source, reading, self._scratch.cancel):
            columns = tuple(run.columns[place] for place in places)
            # Invalid text in a row that was left out turns the column into bytes, which no text equals.
            comparable = all((column.kind is Kind.BINARY) == (column.name in binary) for column in columns)
            for keys in Keys([Run(columns, [run.cells[place] for place in places])], kinds):
                spill.add(_hashes(keys))
        return spill if comparable else None


def _hashes(keys: Sequence[str]) -> list[int]:
    return list(map(hash, keys))


def _with_results(done: Finished, keys: tuple[KeyRecord, ...], checks: Sequence[Check]) -> Finished:
    record = replace(done.record, keys=keys)
    seen = declarable(done.observations, record.title, checks)
    return replace(done, record=record, observations=seen, notices=(*done.notices, *check_notices(record, checks)))


def declarable(seen: Observations, title: str, checks: Iterable[Check]) -> Observations:
    """A key that repeats names its row no better than a blank one, and the descriptor must not declare either."""
    if any((check.table, check.kind, check.status) == (title, unique.KIND, Status.FAIL) for check in checks):
        seen = copy(seen)
        seen.blank_keys = max(1, seen.blank_keys)
    return seen


def check_notices(table: TableRecord, checks: Iterable[Check]) -> Iterator[Notice]:
    yield from _orphan_notices(table)
    for check in checks:
        if check.status is Status.FAIL and check.kind != orphans.KIND:
            yield Notice(Level.WARNING, check.kind, check.text, table.title)


def _orphan_notices(table: TableRecord) -> Iterator[Notice]:
    for record in table.keys:
        if not record.orphans:
            continue
        values = {"columns": ", ".join(record.key.columns), "parent": record.parent, "count": record.orphans}
        if record.across_states:
            text = orphans_across_states(record, record.orphans)
        elif record.source_orphans in (None, record.orphans):
            text = say("Rows whose {columns} has no match in “{parent}” within the package: {count}.", **values)
        else:
            text = say(
                "Rows whose {columns} has no match in “{parent}” within the package: {count}. The selection left out "
                "the match of {made} of them.",
                made=record.orphans - (record.source_orphans or 0),
                **values,
            )
        yield Notice(Level.WARNING, orphans.KIND, text, table.title)
