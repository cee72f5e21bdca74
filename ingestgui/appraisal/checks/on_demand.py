"""Checks the data of a finished package, and records the results in its protocol."""

import tempfile
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from ingestgui.appraisal.checks import orphans
from ingestgui.appraisal.checks.files import DamagedTable, SealedTables
from ingestgui.appraisal.checks.registry import run_checks
from ingestgui.appraisal.checks.results import FILE
from ingestgui.appraisal.checks.subject import Key, Reference, Subject
from ingestgui.model.catalog import ForeignKey
from ingestgui.model.check import Check, Figure, Status
from ingestgui.model.errors import DamageError, IngestError, InputError, disk_errors
from ingestgui.model.finding import Finding
from ingestgui.model.period import parse_period
from ingestgui.model.progress import CancelToken, OnProgress, Pace, Progress, Stage, unreported
from ingestgui.model.relations import link_of
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.package import layout
from ingestgui.package.folder import Folder
from ingestgui.package.history import Event, Protocol
from ingestgui.package.payload import refuse_increment
from ingestgui.package.reader import find_table, open_package
from ingestgui.package.records import KeyRecord, TableRecord
from ingestgui.package.spill import Scratch
from ingestgui.package.update import append_event, new_event


@dataclass(frozen=True)
class Choice:
    """A table to check, and how that differs from what the job chose."""

    table: str
    date_column: str | None = None
    """None keeps the job's; an empty one is none."""
    running_number: str | None = None
    key: tuple[str, ...] = ()
    """Checked besides the table's own, as is the relation."""
    child_columns: tuple[str, ...] = ()
    parent: str = ""
    parent_columns: tuple[str, ...] = ()
    """By default the parent's key."""


@dataclass(frozen=True)
class Checked:
    event: Event
    not_recorded: str
    """Why the event could not be appended to the protocol; empty if it was."""
    findings: tuple[Finding, ...]
    """Damage to the package's other files that showed on opening it."""

    @property
    def failed(self) -> bool:
        return any(check.status is Status.FAIL for check in self.event.checks)


def check_package(
    path: Path | str,
    choices: Sequence[Choice] = (),
    *,
    period: str = "",
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Checked:
    """Without choices, every table is checked as the job chose. `period` takes the place of the stated one."""
    cancel = cancel or CancelToken()
    package = open_package(path)
    protocol = package.readable_protocol()
    if any(finding.path == layout.PROTOCOL for finding in package.findings):
        raise DamageError(say("The protocol is damaged, so it cannot vouch for the tables. Verify the package."))
    refuse_increment(protocol.contents)
    if not protocol.contents.tables:
        raise InputError(say("The package has no tables to check."))
    if period:
        parse_period(period)
    tables = [chosen_table(protocol, choice) for choice in choices] or protocol.contents.tables
    work = _Work(package.folder, protocol, progress, cancel)
    keys = [choice.key for choice in choices] or [()] * len(tables)
    with disk_errors(tempfile.gettempdir()):
        checks = work.run({table.title: (table, key) for table, key in zip(tables, keys, strict=True)}, period)
    cancel.check()
    outcome = "failed" if any(check.status is Status.FAIL for check in checks) else "passed"
    event = replace(new_event("check", author), outcome=outcome, checks=checks)
    try:
        return Checked(append_event(package.folder, lambda _protocol: event).events[-1], "", package.findings)
    except IngestError as error:
        return Checked(event, error.message, package.findings)


def chosen_table(protocol: Protocol, choice: Choice) -> TableRecord:
    """The table with the choice's columns and relation. Raises InputError if the choice does not fit the package."""
    table = find_table(protocol, choice.table)
    _require(table, [*filter(None, (choice.date_column, choice.running_number)), *choice.key, *choice.child_columns])
    table = replace(
        table,
        date_column=table.date_column if choice.date_column is None else choice.date_column,
        running_number=table.running_number if choice.running_number is None else choice.running_number,
    )
    if not (choice.parent or choice.child_columns or choice.parent_columns):
        return table
    if not (choice.parent and choice.child_columns):
        raise InputError(say("A relation needs the columns that refer, and the table that they refer to."))
    parent = find_table(protocol, choice.parent)
    key = ForeignKey(choice.child_columns, parent.id, choice.parent_columns or parent.primary_key, declared=False)
    _require(parent, key.parent_columns)
    if len(key.columns) != len(key.parent_columns):
        raise InputError(say("Name one column of “{parent}” for each column that refers to it.", parent=parent.title))
    if link_of(table.id, key) in (link_of(table.id, own.key) for own in table.keys):
        return table
    return replace(table, keys=(*table.keys, KeyRecord(key, parent.title)))


def _require(table: TableRecord, names: Sequence[str]) -> None:
    known = [column.name for column in table.columns]
    for name in names:
        if name not in known:
            problem = sentences(say("There is no column “{column}”.", column=name), suggestion(name, known))
            raise InputError(say("{place}: {problem}", place=table.title, problem=problem))


class _Work:
    def __init__(self, folder: Folder, protocol: Protocol, progress: OnProgress, cancel: CancelToken) -> None:
        self._protocol, self._progress = protocol, progress
        self._scratch = Scratch(cancel)
        self._sealed = SealedTables(folder, protocol.contents, cancel, self._advance)
        self._by_id = {table.id: table for table in protocol.contents.tables}
        self._damaged: dict[str, str] = {}
        self._pace = Pace()
        self._current = ""
        self._done = self._until = self._total = 0

    def run(self, chosen: dict[str, tuple[TableRecord, tuple[str, ...]]], period: str) -> tuple[Check, ...]:
        self._total = sum(self._weight(table) for table, _ in chosen.values())
        results = {}
        for title, (table, key) in chosen.items():
            self._current, self._done, self._until = title, self._until, self._until + self._weight(table)
            results[title] = self._checked(table, key, period or self._protocol.coverage)
        for table in self._protocol.contents.tables:
            if problem := self._damaged.get(table.title):
                text = say(
                    "The table's file is not the one that was sealed, so it was not checked. Verify the package."
                )
                figure = Figure(problem, 1, table.path)
                results[table.title] = [Check(FILE, Status.FAIL, table.title, (), text, (figure,))]
        return tuple(check for own in results.values() for check in own)

    def _checked(self, table: TableRecord, key: tuple[str, ...], period: str) -> list[Check]:
        own = [Key(table.primary_key, table.key_declared)] if table.primary_key else []
        keys = (*own, *([Key(key)] if key and key != table.primary_key else []))
        # Each new start knows of one more damaged table, so this ends.
        while table.title not in self._damaged:
            sound = [record for record in table.keys if record.parent not in self._damaged]
            references = tuple(self._reference(table, record) for record in sound)
            subject = Subject(
                self._sealed.data(table), keys, references, table.date_column, table.running_number, period
            )
            try:
                checks = run_checks(subject, self._scratch)
                self._sealed.confirm(table)
                return [*checks, *_unchecked(table, sound)]
            except DamagedTable as error:
                if error.table in self._damaged:
                    raise
                self._damaged[error.table] = error.message
        return []

    def _reference(self, child: TableRecord, record: KeyRecord) -> Reference:
        parent = self._by_id.get(record.key.parent)
        if parent and parent.state != child.state:
            return Reference(
                replace(record, across_states=True), replace(self._sealed.data(parent), has_every_row=False)
            )
        return Reference(record, self._sealed.data(parent) if parent else None)

    def _weight(self, table: TableRecord) -> int:
        """About as many bytes as its checks read."""
        parents = [self._by_id[own.key.parent] for own in table.keys if own.key.parent in self._by_id]
        passes = 1 + len(parents) + 2 * bool(table.date_column) + bool(table.running_number)
        return 1 + passes * self._sealed.size(table) + sum(map(self._sealed.size, parents))

    def _advance(self, size: int) -> None:
        self._done = min(self._until, self._done + size)
        fraction = self._done / self._total
        left = self._pace.seconds_left(fraction)
        self._progress(Progress(Stage.VERIFYING, self._current, fraction=fraction, seconds_left=left))


def _unchecked(table: TableRecord, checked: Sequence[KeyRecord]) -> Iterator[Check]:
    for record in table.keys:
        if record not in checked:
            text = say("Not checked, because the file of “{parent}” is damaged.", parent=record.parent)
            yield Check(orphans.KIND, Status.SKIPPED, table.title, record.key.columns, text)
