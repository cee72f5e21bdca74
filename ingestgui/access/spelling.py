"""The DuckDB types that may hold a column, each with the ways in which the sources spell its values.

A spelling never changes a value: it only adds or drops zeros, or moves the point.
"""

from collections.abc import Iterator
from dataclasses import dataclass

from ingestgui.model.catalog import Column, Kind

WIDEST_DECIMAL = 38
_INTEGERS = frozenset(
    {sign + name for name in ("TINYINT", "SMALLINT", "INTEGER", "BIGINT", "HUGEINT") for sign in ("", "U")} | {"BIGNUM"}
)
_KINDS = {
    **dict.fromkeys(_INTEGERS, Kind.INTEGER),
    **dict.fromkeys(("FLOAT", "DOUBLE"), Kind.FLOAT),
    **dict.fromkeys(("TIME", "TIME_NS"), Kind.TIME),
    **dict.fromkeys(("TIMESTAMP", "TIMESTAMP_S", "TIMESTAMP_MS", "TIMESTAMP_NS"), Kind.TIMESTAMP),
    "TIMESTAMP WITH TIME ZONE": Kind.ZONED,
    "DECIMAL": Kind.DECIMAL,
    "BOOLEAN": Kind.BOOLEAN,
    "DATE": Kind.DATE,
    "BLOB": Kind.BINARY,
}
_VALUE = "‹value›"
_TEXT = f"CAST({_VALUE} AS VARCHAR)"
_IN_UTC = f"CAST(CAST({_VALUE} AS TIMESTAMP) AS VARCHAR)"


@dataclass(frozen=True)
class Typing:
    type: str
    spelling: str = _TEXT

    def value(self, text: str) -> str:
        if self.type == "BLOB":
            return f"TRY(unhex({text}))"
        return text if self.type == "VARCHAR" else f"TRY_CAST({text} AS {self.type})"

    def text(self, value: str) -> str:
        return self.spelling.replace(_VALUE, value)


AS_TEXT = Typing("VARCHAR")


def kind_of(type_name: str) -> Kind:
    return Kind.TEXT if type_name.endswith("]") else _KINDS.get(type_name.partition("(")[0], Kind.TEXT)


def standard(type_name: str) -> Typing:
    """For a computed value."""
    spellings = {Kind.FLOAT: _finite(_TEXT), Kind.ZONED: _zoned(_IN_UTC), Kind.BINARY: f"lower(hex({_VALUE}))"}
    return Typing(type_name, spellings.get(kind_of(type_name), _TEXT))


def candidates(column: Column, places: int) -> Iterator[Typing]:
    """The likeliest first. `places` is the most digits that a value has after its point."""
    match column.kind:
        case Kind.INTEGER:
            yield from map(Typing, ("BIGINT", f"DECIMAL({WIDEST_DECIMAL},0)"))
        case Kind.DECIMAL if places < WIDEST_DECIMAL:
            trimmed = f"rtrim(rtrim({_TEXT}, '0'), '.')"
            for width in (18, WIDEST_DECIMAL)[places > 8 :]:
                yield from (Typing(f"DECIMAL({width},{places})", own) for own in (_TEXT, trimmed)[: 1 + bool(places)])
        case Kind.FLOAT:
            yield standard("DOUBLE")
            for lowest, highest, exponent in _FLOAT_STYLES:
                yield Typing("DOUBLE", _finite(_float(lowest, highest, exponent)))
            if places <= 30:  # MySQL's DOUBLE(8,2)
                padded = f"{_TEXT} || repeat('0', {places} - strlen(split_part({_TEXT}, '.', 2)))"
                yield Typing("DOUBLE", _finite(f"CASE WHEN contains({_TEXT}, 'e') THEN {_TEXT} ELSE {padded} END"))
        case Kind.BOOLEAN | Kind.DATE:
            yield Typing(column.kind.name)
        case Kind.TIME | Kind.TIMESTAMP:
            name = column.kind.name + ("_NS" if places > 6 else "")
            yield from (Typing(name, own) for own in _fractions(_TEXT, places))
        case Kind.ZONED:
            yield from (Typing("TIMESTAMP WITH TIME ZONE", _zoned(own)) for own in _fractions(_IN_UTC, places))


_FLOAT_STYLES = ((-4, 15, "%+03d"), (-4, 6, "%+03d"), (-15, 15, "%d"), (-4, 16, "%+03d"))
"""The powers of ten between which no exponent is written, and its form: PostgreSQL's two, MySQL's, and the rest."""


def _float(lowest: int, highest: int, exponent: str) -> str:
    mantissa, power = f"split_part({_TEXT}, 'e', 1)", f"CAST(split_part({_TEXT}, 'e', 2) AS INTEGER)"
    sign, digits = f"CASE WHEN {_VALUE} < 0 THEN '-' ELSE '' END", f"rtrim(translate({mantissa}, '-.', ''), '0')"
    whole = f"strlen(ltrim(split_part({_TEXT}, '.', 1), '-'))"
    return (
        f"CASE WHEN contains({_TEXT}, 'e') THEN CASE WHEN {power} BETWEEN {lowest} AND -1 "
        f"THEN {sign} || '0.' || repeat('0', -{power} - 1) || {digits} "
        f"ELSE {mantissa} || printf('e{exponent}', {power}) END WHEN abs({_VALUE}) >= 1e{highest} "
        f"THEN {sign} || rtrim({digits}[1] || '.' || {digits}[2:], '.') || printf('e{exponent}', {whole} - 1) "
        f"WHEN ends_with({_TEXT}, '.0') THEN {_TEXT}[:-3] ELSE {_TEXT} END"
    )


def _finite(text: str) -> str:
    return (
        f"CASE WHEN isfinite({_VALUE}) THEN {text} WHEN isnan({_VALUE}) THEN 'NaN' "
        f"WHEN {_VALUE} > 0 THEN 'Infinity' WHEN {_VALUE} < 0 THEN '-Infinity' END"
    )


def _zoned(text: str) -> str:
    return f"CASE WHEN isfinite({_VALUE}) THEN {text} || '+00:00' ELSE {_TEXT} END"


def _fractions(text: str, places: int) -> Iterator[str]:
    """Without zeros at the end; always with all places; and with all places or none."""
    yield text
    if places:
        padded = f"{text} || repeat('0', {places} - strlen(split_part({text}, '.', 2)))"
        whole = f"WHEN contains({text}, ':') THEN {text} || '.{'0' * places}'"
        yield f"CASE WHEN contains({text}, '.') THEN {padded} {whole} ELSE {text} END"
        yield f"CASE WHEN contains({text}, '.') THEN {padded} ELSE {text} END"
