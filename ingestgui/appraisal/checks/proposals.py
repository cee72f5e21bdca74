"""Proposes a table's date column and running number from names and types alone, without reading a row."""

import re
from collections.abc import Collection, Sequence
from functools import lru_cache

from ingestgui.model.catalog import NUMBERS, TIMESTAMPS, Column, Kind

_DATES = TIMESTAMPS | {Kind.DATE}
_TEXTS_AND_NUMBERS = NUMBERS | {Kind.TEXT, Kind.MIXED}
_DATE_NAME = re.compile(r"\b(date|dat|dt|year|jahr)\b|datum|dato\b|jahr\b")
_BEGINNING = re.compile(
    r"creat|enter|open|regist|receiv|filed|issu|start|eingang|anlage|angelegt|erstell|erfass|beginn"
)
# These date a person, or the last change to the row, and say little of the period that the records cover.
_BESIDE_THE_POINT = re.compile(
    r"birth|born|\bdob\b|\bgeb\b|gebdat|geburt|geboren|updat|modif|chang|\blast|[äa]e?nder|expir|valid|g[üu]e?ltig"
)
_RUNNING = re.compile(
    r"lfd|laufend|running|seknr|\bseq(uence)?\b|aktenzeichen|\baz\b|^(nr|no|number|nummer)$"
    r"|(case|file|journal|invoice|receipt|record|entry|document|akten?|fall|vorgangs?|beleg|rechnungs?|tagebuch)"
    r" ?(no|nr|num|number|nummer)$"
)


def may_date(column: Column) -> bool:
    return column.kind in _DATES | _TEXTS_AND_NUMBERS | {Kind.NATIVE}


def may_number(column: Column) -> bool:
    return column.kind in _TEXTS_AND_NUMBERS


def propose_date(columns: Sequence[Column]) -> str:
    """Empty if no column seems to date a row."""
    ranked = []
    for place, column in enumerate(columns):
        name = _words(column.name)
        if (column.kind in _DATES or (may_date(column) and _DATE_NAME.search(name))) and not _BESIDE_THE_POINT.search(
            name
        ):
            ranked.append((not _BEGINNING.search(name), column.kind not in _DATES, column.nullable, place))
    return columns[min(ranked)[-1]].name if ranked else ""


def propose_number(columns: Sequence[Column], referring: Collection[str] = ()) -> str:
    """A mere id is not proposed, since gaps in it are common. Nor is a column that refers to another table."""
    fitting = (own.name for own in columns if may_number(own) and own.name not in referring)
    return next((name for name in fitting if _RUNNING.search(_words(name))), "")


@lru_cache(4096)  # each name is asked for twice, and most recur from table to table
def _words(name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])|[\W_]+", " ", name).strip().lower()
