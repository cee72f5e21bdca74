"""What was wrong with the values of a table, by column and row."""

from collections import Counter, defaultdict
from dataclasses import dataclass
from enum import StrEnum

from ingestgui.model.catalog import TableName
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say, sentences


class Fault(StrEnum):
    MISFIT = "siard-misfit"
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
    key: str = ""

    @property
    def label(self) -> str:
        return f"{self.row} ({self.key})" if self.key else str(self.row)


class Findings:
    def __init__(self) -> None:
        self._counts: Counter[tuple[TableName, str, Fault]] = Counter()
        self._rows: dict[tuple[TableName, str, Fault], list[str]] = defaultdict(list)
        self._last: dict[tuple[TableName, str, Fault], int] = {}
        self.miscounts: dict[TableName, Notice] = {}

    def clear(self) -> None:
        for own in (self._counts, self._rows, self._last, self.miscounts):
            own.clear()

    def note(self, fault: Fault, spot: Spot) -> None:
        key = spot.table, spot.column, fault
        if self._last.get(key) != spot.row:
            self._last[key] = spot.row
            self._counts[key] += 1
            if self._counts[key] <= (1000 if fault is Fault.MISSING else 20):
                self._rows[key].append(spot.label)

    def notices(self) -> list[Notice]:
        notices = list(self.miscounts.values())
        for key, count in self._counts.items():
            (table, column, fault), rows = key, self._rows[key]
            place = say(
                "Table “{table}”, column “{column}”, row {rows} of the SIARD file:",
                table=table.name,
                column=column,
                rows=", ".join(rows) + (f", … (+{count - len(rows)})" if count > len(rows) else ""),
            )
            notices.append(Notice(Level.WARNING, fault.value, sentences(place, _explained(fault)), column=column))
        return notices


def _explained(fault: Fault) -> str:
    return {
        Fault.MISFIT: say("The value does not fit its declared type. It is kept as text."),
        Fault.ESCAPE: say(
            "The text holds what looks like an escape, but none that SIARD knows. That part is kept as it is."
        ),
        Fault.NULL: say("The value is NULL, although the metadata forbid that."),
        Fault.MISSING: say("The large object is missing. As was chosen, NULL stands for it; in JSON, its file name."),
        Fault.LENGTH: say("The large object does not have its stated length. It is kept as it was found."),
        Fault.DIGEST: say("The large object does not match its stated digest. It is kept as it was found."),
        Fault.LINK_PATH: say("The path that the value linked to is not exported, only its content."),
    }[fault]
