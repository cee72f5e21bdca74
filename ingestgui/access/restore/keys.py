"""Decides which keys are created, and names the reason for each of the others."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ingestgui.access.restore.digest import expected
from ingestgui.access.restore.facts import Trait
from ingestgui.access.restore.meter import Meter
from ingestgui.access.restore.plan import ColumnPlan, Columns, Reference, Remark, TablePlan
from ingestgui.access.restore.rules import Rules
from ingestgui.access.restore.storage import Form
from ingestgui.model.errors import disk_errors
from ingestgui.model.finding import Level
from ingestgui.model.text import say, sentences
from ingestgui.package.payload import Payload
from ingestgui.package.records import KeyRecord, TableRecord
from ingestgui.package.spill import PILES, Scratch, Spill

_ENFORCING = ("SQLite", "PostgreSQL", "MySQL", "MariaDB")
"""Other sources can declare a key that their rows do not keep."""


def keyed_columns(tables: Sequence[TableRecord]) -> dict[str, set[str]]:
    """By title: the columns of primary keys, and of the foreign keys that may be created."""
    keyed = {table.title: set(table.primary_key) for table in tables}
    for table in tables:
        for record in table.keys:
            if record.orphans == 0 and record.parent in keyed:
                keyed[table.title].update(record.key.columns)
                keyed[record.parent].update(record.key.parent_columns)
    return keyed


def no_primary_key(table: TablePlan, reason: str) -> Remark:
    text = say("The primary key ({columns}) is not created.", columns=", ".join(table.source.primary_key))
    return Remark(Level.WARNING, "no-primary-key", sentences(text, reason), table.title)


def no_foreign_key(table: TablePlan, columns: Sequence[str], parent: str, reason: str) -> Remark:
    text = say("The foreign key ({columns}) to “{parent}” is not created.", columns=", ".join(columns), parent=parent)
    return Remark(Level.WARNING, "no-foreign-key", sentences(text, reason), table.title)


def refused_reference(table: TablePlan, reference: Reference, reason: str) -> Remark:
    return no_foreign_key(table, [own.source.name for own in reference.columns], reference.parent.title, reason)


def without_parents(count: int) -> str:
    return say("Rows without a parent row: {count}.", count=count)


class Keys:
    def __init__(self, payload: Payload, tables: Sequence[TablePlan], rules: Rules, meter: Meter, scratch: Scratch):
        self._payload, self._rules, self._meter, self._scratch = payload, rules, meter, scratch
        self._tables = {table.title: table for table in tables}
        self._repeats: dict[frozenset[ColumnPlan], int] = {}

    def _sides(self, table: TablePlan, record: KeyRecord) -> Reference | None:
        if parent := self._tables.get(record.parent):
            own, others = table.named(record.key.columns), parent.named(record.key.parent_columns)
            return Reference(own, parent, others) if own and len(own) == len(others) else None
        return None

    def align_types(self) -> Iterator[Remark]:
        """A column that cannot refer to its parent for its type takes the parent's, if that holds its values."""
        pairs = [
            (table, child, parent)
            for table in self._tables.values()
            for record in table.source.keys
            if record.orphans == 0 and (sides := self._sides(table, record))
            for child, parent in zip(sides.columns, sides.parent_columns, strict=True)
        ]
        changed: dict[ColumnPlan, TablePlan] = {}
        for _ in range(4):  # a child can be a parent in turn
            for table, child, parent in pairs:
                forms = {child.storage.form, parent.storage.form}
                alike = (len(forms) == 1 and child.source.kind is parent.source.kind) or (
                    forms <= {Form.INTEGER, Form.DECIMAL} and not child.facts.scale
                )
                if alike and not self._rules.can_refer(child, parent) and not parent.storage.exceeded(child.facts):
                    child.storage, changed[child] = replace(parent.storage, kept=False), table
        for child, table in changed.items():
            text = say(
                "Column “{column}” becomes {new}, like the column that it refers to.",
                column=child.source.name,
                new=child.storage.type[:60],
            )
            yield Remark(Level.INFO, "other-type", text, table.title, child.source.name)

    def decide(self) -> Iterator[Remark]:
        for table in self._tables.values():
            if table.source.primary_key and (reason := self._add_primary_key(table)):
                yield no_primary_key(table, reason)
        for table in self._tables.values():
            for record in table.source.keys:
                if reason := self._add_reference(table, record):
                    yield no_foreign_key(table, record.key.columns, record.parent, reason)

    def _add_primary_key(self, table: TablePlan) -> str:
        columns = table.named(table.source.primary_key)
        if not columns:
            return say("Not all of its columns are in the package.")
        if any(Trait.NULL in column.facts.traits for column in columns):
            return say("Some rows have NULL in it.")
        if table.source.key_declared and self._payload.contents.source.product in _ENFORCING:
            self._repeats[frozenset(columns)] = 0
        if not (reason := self._rules.unfit_key(columns) or self._repeated(table, columns)):
            table.primary_key = columns
        return reason

    def _add_reference(self, table: TablePlan, record: KeyRecord) -> str:
        if record.parent not in self._tables:
            return say("That table is not restored.")
        reference = self._sides(table, record)
        if not reference or record.orphans is None:
            return say("Not all of its columns are in the package.")
        if record.orphans:
            return without_parents(record.orphans)
        parent, columns = reference.parent, reference.parent_columns
        if reason := self._rules.unfit_key(reference.columns) or self._rules.unfit_key(columns):
            return reason
        for child, other in zip(reference.columns, columns, strict=True):
            if not self._rules.can_refer(child, other):
                return say(
                    "The types {one} and {other} do not match.", one=child.storage.type, other=other.storage.type
                )
        if reason := self._repeated(parent, columns):
            return sentences(say("The columns that it refers to are not unique."), reason)
        # MySQL wants them in the order of the parent's index.
        index = next((own for own in (parent.primary_key, *parent.unique) if set(own) == set(columns)), None)
        if index is None:
            parent.unique.append(index := columns)
        own = tuple(reference.columns[columns.index(column)] for column in index)
        if not any((known.columns, known.parent_columns) == (own, index) for known in table.references):
            table.references.append(Reference(own, parent, index))
        return ""

    def _repeated(self, table: TablePlan, columns: Columns) -> str:
        if (key := frozenset(columns)) not in self._repeats:
            with disk_errors(say("the temporary folder")), Spill[int](self._scratch) as spill:
                spill.spread(self._hashes(table, columns), 0)
                different = sum(len(set[int]().union(*spill.runs(pile))) for pile in range(PILES))
                self._repeats[key] = spill.count - different
        count = self._repeats[key]
        return say("Rows that repeat an earlier row's value: {count}.", count=count) if count else ""

    def _hashes(self, table: TablePlan, columns: Columns) -> Iterator[list[int]]:
        for batch in self._meter.again(self._payload, table.source, say("Examining {table}", table=table.title)):
            parts = [expected(own, batch.cells(table.columns.index(own), quotes=own.storage.quotes)) for own in columns]
            yield [hash(row) for row in zip(*parts, strict=True) if None not in row]
