"""What was wrong with the values of a table, by column and row."""

import operator
from collections import Counter, defaultdict
from dataclasses import dataclass
from enum import StrEnum

from ingestgui.model.catalog import TableName
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say, sentences
from ingestgui.model.values import Cell, Piece, Rows
from ingestgui.sources.base import Reading


class Fault(StrEnum):
    MISFIT = "siard-misfit"
    EMPTY = "siard-empty"
    ESCAPE = "siard-escape"
    NULL = "siard-null"
    MISSING = "siard-lob-missing"
    LENGTH = "siard-lob-length"
    DIGEST = "siard-lob-digest"
    LINK_PATH = "siard-link-path"


@dataclass(frozen=True)
class Spot:
    table: TableName
    column: str
    row: int
    """Counted from 1 as the file has them."""
    asked_for: bool
    """Whether its table is the one that is read, and not one that a query uses."""
    key: str = ""

    def place(self, rows: str) -> str:
        place = say("Column “{column}”, row {rows} of the SIARD file:", column=self.column, rows=rows)
        return place if self.asked_for else sentences(self.table.name, place, separator=": ")

    @property
    def label(self) -> str:
        return f"{self.row} ({self.key})" if self.key else str(self.row)


class Findings:
    def __init__(self) -> None:
        self._counts: Counter[tuple[TableName, str, Fault]] = Counter()
        self._rows: dict[tuple[TableName, str, Fault], list[str]] = defaultdict(list)
        self._last: dict[tuple[TableName, str, Fault], Spot] = {}
        self.miscounts: dict[TableName, Notice] = {}

    def clear(self) -> None:
        for own in (self._counts, self._rows, self._last, self.miscounts):
            own.clear()

    def note(self, fault: Fault, spot: Spot) -> None:
        key = spot.table, spot.column, fault
        if key not in self._last or self._last[key].row != spot.row:
            self._last[key] = spot
            self._counts[key] += 1
            if self._counts[key] <= (1000 if fault is Fault.MISSING else 20):
                self._rows[key].append(spot.label)

    def notices(self) -> list[Notice]:
        notices = list(self.miscounts.values())
        for key, count in self._counts.items():
            (_, column, fault), rows = key, self._rows[key]
            place = self._last[key].place(
                ", ".join(rows) + (f", … (+{count - len(rows)})" if count > len(rows) else "")
            )
            notices.append(Notice(Level.WARNING, fault.value, sentences(place, _explained(fault)), column=column))
        return notices


class RepeatedKeys:
    """No database has kept the file's primary keys unique. Rows come in key order, so equal ones are neighbours."""

    def __init__(self, reading: Reading) -> None:
        names, key = [column.name for column in reading.columns], reading.table.primary_key
        self._places = [names.index(name) for name in key] if set(names).issuperset(key) else []
        self._last: list[tuple[Cell, ...]] = []
        self._count = 0

    def watch(self, piece: Piece) -> None:
        if self._places and isinstance(piece, Rows):
            keys = [*self._last, *zip(*(piece.columns[at] for at in self._places), strict=True)]
            self._count += sum(map(operator.eq, keys, keys[1:]))
            self._last = keys[-1:]

    def notices(self) -> list[Notice]:
        text = say("Rows that repeat the primary key of another row: {count}. All are kept.", count=self._count)
        return [Notice(Level.WARNING, "siard-repeated-key", text)] if self._count else []


def _explained(fault: Fault) -> str:
    return {
        Fault.MISFIT: say("The value does not fit its declared type. It is kept as text."),
        Fault.EMPTY: say(
            "The value is empty, which its type does not allow. The writer may have meant NULL. It is kept as empty "
            "text."
        ),
        Fault.ESCAPE: say("The text has an escape that stands for no character. That part is kept as it is written."),
        Fault.NULL: say("The value is NULL, although the metadata forbid that."),
        Fault.MISSING: say("The large object is missing. As was chosen, NULL stands for it; in JSON, its file name."),
        Fault.LENGTH: say("The large object does not have its stated length. It is kept as it was found."),
        Fault.DIGEST: say("The large object does not match its stated digest. It is kept as it was found."),
        Fault.LINK_PATH: say("The path that the value linked to is not exported, only its content."),
    }[fault]
