"""SQL by which archival text compares and sorts as the value that it stands for."""

from ingestgui.access import mixed
from ingestgui.model.catalog import Column, Kind

_DIGITS_OF_A_DOUBLE = 15
_DIGITS_OF_A_HUGEINT = 38


def comparable(column: Column, text: str) -> str:
    """`text` is SQL for archival text: the column's own, or a parameter such as `$1` that is to be compared with it.

    It may be used several times. Only NULL gives NULL, as long as the text has the column's form; so check what a
    user typed first (1.5 would be rounded for an integer). The expression is not for showing.
    """
    text, size = f"CAST({text} AS VARCHAR)", column.size or 0
    match column.kind:
        case Kind.INTEGER if size <= _DIGITS_OF_A_HUGEINT:
            return f"TRY_CAST({text} AS HUGEINT)"
        case Kind.FLOAT:
            return f"TRY_CAST({text} AS DOUBLE)"
        case Kind.DECIMAL if 0 < size <= _DIGITS_OF_A_DOUBLE:
            return f"TRY_CAST({text} AS DOUBLE)"
        case Kind.DECIMAL | Kind.INTEGER:
            return _digits(text)
        case Kind.DATE | Kind.TIMESTAMP:
            return _any_year(text) if column.irregular else _trimmed(text)
        case Kind.TIME:
            return _seconds(text) if column.irregular else _trimmed(text)
        case Kind.ZONED:
            instant = f"TRY_CAST(regexp_replace({text}, '^(\\S+)(.*) BC$', '\\1 (BC)\\2') AS TIMESTAMPTZ)"
            finer = f"rtrim(regexp_extract({text}, '\\.[0-9]{{6}}([0-9]+)', 1), '0')"
            return f"CASE WHEN {text} IS NOT NULL THEN (coalesce({instant}, '-infinity'), {finer}) END"
        case Kind.MIXED:  # numbers first, as SQLite has it
            number = f"TRY_CAST({text} AS DOUBLE)"
            rest = f"CASE WHEN {number} IS NULL THEN {mixed.unmarked(text)} ELSE {_digits(text)} END"
            return f"CASE WHEN {text} IS NOT NULL THEN ({number} IS NULL, coalesce({number}, 0), {rest}) END"
    return text


def _trimmed(text: str) -> str:
    """In a form of fixed width, zeros at the end say nothing: a day equals its midnight, and .50 equals .5."""
    return f"rtrim({text}, '0:. ')"


def _any_year(text: str) -> str:
    year = f"TRY_CAST(split_part({text}, '-', 1) AS INTEGER)"
    rest = _trimmed(f"replace(regexp_replace({text}, '^-?[0-9]+', ''), ' BC', '')")
    signed = (
        f"CASE WHEN {text} = 'infinity' THEN 1e9 WHEN ends_with({text}, ' BC') THEN -{year} "
        f"ELSE coalesce(TRY_CAST(regexp_extract({text}, '^-?[0-9]+') AS INTEGER), -1e9) END"
    )
    return f"CASE WHEN {text} IS NOT NULL THEN ({signed}, {rest}) END"


def _seconds(text: str) -> str:
    hours, minutes, seconds = (
        f"coalesce(TRY_CAST(split_part(ltrim({text}, '-'), ':', {part}) AS DECIMAL(24, 9)), 0)" for part in (1, 2, 3)
    )
    sign = f"CASE WHEN starts_with({text}, '-') THEN -1 WHEN {text} IS NOT NULL THEN 1 END"
    return f"{sign} * ({hours} * 3600 + {minutes} * 60 + {seconds})"


def _digits(text: str) -> str:
    """Text that sorts like a number of any length: its sign, the length of its whole part, then its digits."""
    whole, fraction = f"ltrim(split_part({text}, '.', 1), '-+0')", f"rtrim(split_part({text}, '.', 2), '0')"
    size = f"lpad(CAST(strlen({whole}) AS VARCHAR), 6, '0') || {whole} || {fraction}"
    return (
        f"CASE WHEN {text} IN ('NaN', 'Infinity') THEN 'q' || {text} WHEN {text} = '-Infinity' THEN 'm' "
        f"WHEN starts_with({text}, '-') AND trim({text}, '-0.') <> '' "
        f"THEN 'n' || translate({size}, '0123456789', '9876543210') || '~' ELSE 'p' || {size} END"
    )
