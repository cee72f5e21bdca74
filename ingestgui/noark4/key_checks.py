"""Primary and foreign keys, by the general checks."""

from collections.abc import Sequence

from ingestgui.appraisal.checks.orphans import count_orphans
from ingestgui.appraisal.checks.unique import count_repeats
from ingestgui.model.catalog import ForeignKey, TableName
from ingestgui.model.text import say
from ingestgui.noark4.evidence import Evidence
from ingestgui.noark4.file_checks import RECORDS, TABLE, note_unread
from ingestgui.noark4.results import Cell, Findings
from ingestgui.noark4.store import given
from ingestgui.sources.noark4.standard import Reference, StandardTable

KEY, VALUE, RECORD = say("Key"), say("Value"), say("Record")
PARENT, PARENT_KEY = say("Refers to"), say("Its key")


def _standard_tables(evidence: Evidence, found: Findings) -> list[StandardTable]:
    note_unread(found, list(evidence.tables.values()))
    return [own.holding.standard for own in evidence.tables.values() if own.holding.standard and own.files]


def _joined(expressions: Sequence[str]) -> str:
    return " || ' + ' || ".join(f"coalesce({own}, '')" for own in expressions)


def _quoted(fields: Sequence[str]) -> list[str]:
    return [f'"{name}"' for name in fields]


def primary_keys(evidence: Evidence, found: Findings) -> None:
    store = evidence.store
    figures: list[tuple[str, str, int, int, int]] = []
    repeated: list[tuple[Cell, ...]] = []
    blank: list[tuple[Cell, ...]] = []
    for table in _standard_tables(evidence, found):
        # A part that the standard lets be absent counts as one more value.
        parts = [given(own) if own in table.required else f"coalesce({given(own)}, '')" for own in table.key]
        repeats = count_repeats(store.runs(table.name, parts), evidence.scratch)
        names = (table.name, ", ".join(table.key))
        figures.append((*names, repeats.rows, repeats.sharing, repeats.null))
        complete = " AND ".join(f"{own} IS NOT NULL" for own in parts)
        if repeats.sharing:
            sql = f"SELECT {_joined(parts)}, count(*) FROM {table.name} WHERE {complete} GROUP BY {', '.join(parts)}"
            repeated += [(*names, *row) for row in store.rows(f"{sql} HAVING count(*) > 1 LIMIT ?", found.examples)]
        if repeats.null:
            sql = f"SELECT rowid FROM {table.name} WHERE NOT ({complete}) LIMIT ?"
            blank += [(*names, *row) for row in store.rows(sql, found.examples)]
    sharing, without = say("Records that share their key"), say("Records without a key")
    found.fault("repeated", sharing, (TABLE, KEY, VALUE, RECORDS), repeated, sum(row[3] for row in figures))
    found.fault("blank", without, (TABLE, KEY, say("Place in the table")), blank, sum(row[4] for row in figures))
    found.figures("keys", say("Keys checked"), (TABLE, KEY, RECORDS, sharing, without), figures, len(figures))


def foreign_keys(evidence: Evidence, found: Findings) -> None:
    store = evidence.store
    figures: list[tuple[str, str, str, str, int, int]] = []
    orphans: list[tuple[Cell, ...]] = []
    unchecked: list[tuple[Cell, ...]] = []
    for table in _standard_tables(evidence, found):
        for reference in table.references:
            if not all(evidence.tables[table.name].fields[name] for name in reference.fields):
                continue
            names = (table.name, ", ".join(reference.fields), reference.parent, ", ".join(reference.parent_fields))
            if not evidence.has(reference.parent):
                unchecked.append(names)
                continue
            key = ForeignKey(reference.fields, TableName("", reference.parent), reference.parent_fields)
            counted = count_orphans(store.data(table.name), key, store.data(reference.parent), evidence.scratch)
            figures.append((*names, counted.references, counted.count))
            if counted.count:
                orphans += [(*names, *row) for row in store.rows(_orphans(table, reference), found.examples)]
    columns, title = (TABLE, KEY, PARENT, PARENT_KEY), say("References that lead to no record")
    found.fault("orphans", title, (*columns, VALUE, RECORD), orphans, sum(row[5] for row in figures))
    found.note("unchecked", say("Keys not checked, for want of the table that they refer to"), columns, unchecked)
    found.figures("keys", say("Keys checked"), (*columns, RECORDS, title), figures, len(figures))


def _orphans(table: StandardTable, reference: Reference) -> str:
    def complete(fields: Sequence[str]) -> str:
        return " AND ".join(f"{given(name)} IS NOT NULL" for name in fields)

    own, others = _quoted(reference.fields), _quoted(reference.parent_fields)
    # One text for each key: SQLite would search the whole parent for each row of several values that it misses.
    return (
        f"SELECT {_joined(own)}, {_joined(_quoted(table.key))} FROM {table.name} WHERE {complete(reference.fields)} "
        f"AND {' || char(1) || '.join(own)} NOT IN "
        f"(SELECT {' || char(1) || '.join(others)} FROM {reference.parent} "
        f"WHERE {complete(reference.parent_fields)}) LIMIT ?"
    )
