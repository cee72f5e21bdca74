"""Declares the keys that hold in the SIARD file, and names the others (T_6.0-1)."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ingestgui.appraisal.checks.counting import Keys
from ingestgui.appraisal.checks.unique import count_repeats
from ingestgui.appraisal.runs import Run, field_texts
from ingestgui.model.catalog import NUMBERS, Column, Kind
from ingestgui.model.text import say, sentences
from ingestgui.package.layout import plain_name
from ingestgui.package.orphans import compared_as, unmatched
from ingestgui.package.payload import Payload
from ingestgui.package.records import KeyRecord
from ingestgui.package.spill import Scratch
from ingestgui.siard.column_types import SiardColumn
from ingestgui.siard.tables import Names, SiardKey, SiardTable

ROW_NUMBER = "ARCHIVE_ROW"


class KeyJudge:
    def __init__(self, payload: Payload, tables: Sequence[SiardTable], scratch: Scratch) -> None:
        self._payload, self._scratch = payload, scratch
        self._tables = {table.record.id: table for table in tables}
        self._names: dict[str, Names] = defaultdict(Names)
        self._unique: dict[tuple[str, frozenset[str]], bool] = {}

    def declare_primary(self, table: SiardTable) -> None:
        columns = table.record.primary_key
        if not columns:
            return
        if not set(columns) <= table.by_name.keys():
            reason = say("Not all of its columns are in the package.")
        elif any(table.by_name[name].is_large for name in columns):
            reason = say("A large object cannot be part of a key.")
        elif not set(columns) <= table.complete or not self._is_unique(table, columns):
            reason = say("Some rows share its value, or have NULL in it.")
        else:
            origin = "" if table.record.key_declared else say("The archive added this key.")
            table.primary_key = SiardKey(self._name(table, "PK"), columns, origin)
            return
        table.leave_away(
            sentences(say("The primary key {columns} is not declared.", columns=", ".join(columns)), reason)
        )

    def number_rows(self, table: SiardTable) -> None:
        """SIARD Suite loads no table without a primary key into PostgreSQL."""
        name = Names(*table.by_name).new(ROW_NUMBER)
        table.row_number = SiardColumn(Column(name, "", Kind.INTEGER), Kind.INTEGER, "BIGINT", "xs:integer", False)
        table.primary_key = SiardKey(self._name(table, "PK"), (name,), say("The archive added this key."))

    def declare_foreign(self, table: SiardTable) -> None:
        """After all primary keys."""
        for record in table.record.keys:
            key, parent = record.key, self._tables.get(record.key.parent)
            if reason := self._obstacle(table, record, parent):
                names = {"columns": ", ".join(key.columns), "parent": record.parent}
                table.leave_away(
                    sentences(say("The foreign key from {columns} to “{parent}” is not declared.", **names), reason)
                )
                continue
            assert parent
            declared = [parent.primary_key, *parent.candidate_keys]
            if not any(own and set(own.columns) == set(key.parent_columns) for own in declared):
                why = say("A foreign key refers to these columns, and no value repeats in the package.")
                parent.candidate_keys.append(SiardKey(self._name(parent, "UK"), key.parent_columns, why))
            name = self._names[table.id.schema].new(key.name) if key.name else self._name(table, "FK")
            origin = "" if key.declared else say("The archive added this key.")
            table.foreign_keys.append(SiardKey(name, key.columns, origin, parent.id, key.parent_columns))

    def _obstacle(self, table: SiardTable, record: KeyRecord, parent: SiardTable | None) -> str:
        key = record.key
        if parent is None:
            return say("That table is not in the package.")
        present = set(key.columns) <= table.by_name.keys() and set(key.parent_columns) <= parent.by_name.keys()
        if record.orphans is None or not present or not 0 < len(key.columns) == len(key.parent_columns):
            return say("Not all of its columns are in the package.")
        pairs = [(table.by_name[a], parent.by_name[b]) for a, b in zip(key.columns, key.parent_columns, strict=True)]
        if any(column.is_large for pair in pairs for column in pair):
            return say("A large object cannot be part of a key.")
        if not record.orphans and not all(_comparable(*pair) for pair in pairs):
            return say("SQL cannot compare the types of its two sides.")
        if orphans := record.orphans or self._orphans_as_text(table, record, parent, pairs):
            return say("Rows without a match: {count}.", count=orphans)
        return "" if self._is_unique(parent, key.parent_columns) else say("The values that it refers to repeat.")

    def _orphans_as_text(
        self, table: SiardTable, record: KeyRecord, parent: SiardTable, pairs: list[tuple[SiardColumn, SiardColumn]]
    ) -> int:
        """The export took 7.0 for 7.00. In columns that became text, they differ."""
        before = [compared_as(one.source.kind, other.source.kind) for one, other in pairs]
        now = [compared_as(one.kind, other.kind) for one, other in pairs]
        if now == before:
            return 0
        references = Keys(self._runs(table, record.key.columns), now)
        parents = Keys(self._runs(parent, record.key.parent_columns), now)
        return sum(map(len, unmatched(references, parents, self._scratch)))

    def _is_unique(self, table: SiardTable, columns: Sequence[str]) -> bool:
        place = table.path, frozenset(columns)
        if place not in self._unique:
            known = not table.ascending.isdisjoint(columns)
            self._unique[place] = known or not count_repeats(self._runs(table, columns), self._scratch).sharing
        return self._unique[place]

    def _runs(self, table: SiardTable, names: Sequence[str]) -> Iterator[Run]:
        places = [table.columns.index(table.by_name[name]) for name in names]
        columns = tuple(table.record.columns[place] for place in places)
        for block in self._payload.blocks(table.record):
            yield Run(columns, [field_texts(block.column(place)) for place in places])

    def _name(self, table: SiardTable, prefix: str) -> str:
        """A regular identifier, for a key whose name the package does not have."""
        stem = re.sub(r"\W", "_", plain_name(table.id.name)).upper()[:50]
        return self._names[table.id.schema].new(f"{prefix}_{stem}")


def _comparable(one: SiardColumn, other: SiardColumn) -> bool:
    # The export's count did not tell a mixed column's 12 from its '12'.
    if Kind.MIXED in (one.source.kind, other.source.kind):
        return False
    return one.kind is other.kind or {one.kind, other.kind} <= NUMBERS
