"""Reads a table's values and gives each column the first type that holds them all."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ingestgui.access.restore.cells import Batch
from ingestgui.access.restore.facts import Facts
from ingestgui.access.restore.meter import Meter
from ingestgui.access.restore.plan import ColumnPlan, Remark
from ingestgui.access.restore.rules import Rules
from ingestgui.access.restore.storage import Form, Limit, Storage
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.finding import Level
from ingestgui.model.text import say, sentences
from ingestgui.package.payload import Payload
from ingestgui.package.records import TableRecord


@dataclass
class _Misfits:
    """The values of a column that a type cannot hold."""

    place: int
    storage: Storage
    limits: Sequence[Limit]
    fatal: bool
    count: int = 0
    first_row: int = 0

    def look_at(self, batch: Batch, rows_before: int) -> None:
        fields, column = batch.fields[self.place], batch.table.columns[self.place]

        def held(some: Sequence[bytes]) -> bool:
            facts = Facts().add(batch.payload, batch.table, column, some)
            return all(limit.holds(facts) for limit in self.limits)

        if held(fields):
            return
        groups = list(zip(map(bool, fields), *(map(limit.alike, fields) for limit in self.limits), strict=True))
        examples = dict(zip(groups, fields, strict=True))
        for group, count in Counter(groups).items():
            if not held([examples[group]]):
                self.count += count
                self.first_row = self.first_row or rows_before + groups.index(group) + 1


def survey(
    payload: Payload, table: TableRecord, keyed: set[str], rules: Rules, meter: Meter
) -> tuple[list[ColumnPlan], list[Remark]]:
    """`keyed` names the columns that a key needs. The columns still have the source's names."""
    doing = say("Examining {table}", table=table.title)
    facts = [Facts() for _ in table.columns]
    for batch in meter.batches(payload, table, doing):
        for own, column, fields in zip(facts, table.columns, batch.fields, strict=True):
            own.add(payload, table, column, fields)
    columns, misfits = [], []
    for place, (column, own) in enumerate(zip(table.columns, facts, strict=True)):
        storages = list(rules.storages(column, own, column.name in keyed))
        chosen = next((storage for storage in storages if not storage.exceeded(own)), None)
        if chosen is not storages[0]:
            failed = storages[0] if chosen else storages[-1]
            misfits.append(_Misfits(place, failed, failed.exceeded(own), fatal=not chosen))
        columns.append(ColumnPlan(column, column.name, own, chosen or storages[-1], column.name in keyed))
    rows = 0
    for batch in meter.again(payload, table, doing) if misfits else ():
        for found in misfits:
            found.look_at(batch, rows)
        rows += batch.rows
    remarks = [_fallback(table, columns[found.place], found, rules) for found in misfits]
    natural = [column for place, column in enumerate(columns) if all(found.place != place for found in misfits)]
    return columns, [*remarks, *(remark for column in natural for remark in _other_type(table, column, rules))]


def type_title(storage: Storage) -> str:
    return storage.type[:60] or say("a column without a type")


def _spelling(column: Column, storage: Storage) -> str:
    if storage.quotes:
        return say("Each value is spelt as in the package's CSV file, where text stands in quotes.")
    encoded = storage.form is Form.BYTES and column.kind is not Kind.BINARY
    return say("It holds the text as bytes in UTF-8.") if encoded else ""


def _fallback(table: TableRecord, column: ColumnPlan, found: _Misfits, rules: Rules) -> Remark:
    problem = say(
        "Column “{column}” has {what} (count: {count}, first in row {row}).",
        column=column.name,
        what=sentences(*dict.fromkeys(limit.what for limit in found.limits), separator="; "),
        count=found.count,
        row=found.first_row,
    )
    if found.fatal:
        text = sentences(problem, say("No type of {product} can hold them.", product=rules.product))
    elif column.storage.type == found.storage.type:
        text = sentences(problem, _spelling(column.source, column.storage))
    else:
        change = say(
            "So that no value changes, it becomes {new} instead of {old}.",
            new=type_title(column.storage),
            old=type_title(found.storage),
        )
        text = sentences(problem, change, _spelling(column.source, column.storage))
    level, code = (Level.FAILURE, "no-type") if found.fatal else (Level.WARNING, "fallback-type")
    return Remark(level, code, text, table.title, column.name, found.count, found.first_row)


def _other_type(table: TableRecord, column: ColumnPlan, rules: Rules) -> Iterator[Remark]:
    source, new = column.source, type_title(column.storage)
    if source.kind is Kind.MIXED and column.storage.form is not Form.AS_STORED:
        text = say("Column “{column}” holds values of several types, and becomes {new}.", column=source.name, new=new)
        yield Remark(Level.WARNING, "mixed-types", text, table.title, source.name)
    elif rules.same_engine and not column.storage.kept:
        text = say(
            "Column “{column}” was {old} and becomes {new}.", column=source.name, old=source.source_type[:60], new=new
        )
        yield Remark(Level.INFO, "other-type", text, table.title, source.name)
