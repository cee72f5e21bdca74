"""A changed row in a line of text."""

import json

from ingestgui.increments.diff import Change, RowChange
from ingestgui.model.text import say
from ingestgui.model.values import Bare

_LONGEST, _BEFORE = 80, 12


def _value(text: str | None, start: int = 0) -> str:
    """In quotes, so that NULL, the empty text and spaces show."""
    if text is None:
        return "NULL"
    part = "…" * bool(start) + text[start : start + _LONGEST] + "…" * (len(text) > start + _LONGEST)
    return part if isinstance(text, Bare) else json.dumps(part, ensure_ascii=False)


def _both(earlier: str | None, later: str | None) -> str:
    """Of long values, the part in which they begin to differ."""
    pairs = enumerate(zip(earlier or "", later or "", strict=False))
    same = next((at for at, (one, other) in pairs if one != other), min(len(earlier or ""), len(later or "")))
    start = same - _BEFORE if same > 2 * _BEFORE else 0
    return f"{_value(earlier, start)} → {_value(later, start)}"


def row_text(row: RowChange) -> str:
    key = ", ".join(f"{name} = {text if text and text.isalnum() else _value(text)}" for name, text in row.key.items())
    return key or say("row {row}", row=row.row)


def values_text(row: RowChange) -> str:
    if row.change is Change.CHANGED:
        return "; ".join(f"{own.column} {_both(own.earlier, own.later)}" for own in row.values)
    return ", ".join(_value(own.later if row.change is Change.NEW else own.earlier) for own in row.values)
