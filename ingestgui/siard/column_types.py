"""The SQL:2008 type of a column: the nearest to the source's that holds every one of its values (P_4.3-3)."""

import re
from dataclasses import dataclass, replace

from ingestgui.model.catalog import TIMESTAMPS, Column, Kind
from ingestgui.model.text import say
from ingestgui.siard.survey import LARGEST_DECLARED, Seen

LONGEST_INLINE = 4000
"""Characters. A longer text is a large object, unless its column was declared for it."""
_LARGEST_PRECISION = 1000
_INTEGERS = (("SMALLINT", 1 << 15), ("INTEGER", 1 << 31), ("BIGINT", 1 << 63))
_INTEGER_NAMES = (
    re.compile(r"(tinyint|year|byte|smallint(?!.*unsigned))\b"),
    re.compile(r"(smallint|mediumint|(int|integer|long integer)(?!.*unsigned))\b"),
)


@dataclass(frozen=True)
class SiardColumn:
    source: Column
    kind: Kind
    """How its values are written: as the source's kind, or as TEXT."""
    sql_type: str
    xml_type: str
    nullable: bool = True
    reason: str = ""
    """Why it became text, or longer text."""

    @property
    def is_large(self) -> bool:
        return self.xml_type in ("clobType", "blobType")


def siard_column(column: Column, seen: Seen, in_key: bool) -> SiardColumn:
    reason = _obstacle(column, seen)
    if column.kind is Kind.BINARY:
        own = SiardColumn(column, Kind.BINARY, *_string(column, seen, "BINARY"))
    elif reason or column.kind is Kind.TEXT:
        own = SiardColumn(column, Kind.TEXT, *_string(column, seen, "CHARACTER"))
    else:
        own = SiardColumn(column, column.kind, *_typed(column, seen))
    return replace(own, nullable=(column.nullable and not in_key) or seen.nulls > 0, reason=reason)


def _obstacle(column: Column, seen: Seen) -> str:
    exceeded = say("Its values exceed the declared size.")
    if column.kind is Kind.MIXED:
        return say(
            "It holds values of several types. They are written as in SQL: 12, x'00ff', and in single quotes any "
            "text that could be mistaken for these."
        )
    if column.kind is Kind.NATIVE:
        return say("Its values are in the source's own text, for which SIARD has no type.")
    if column.kind in (Kind.TEXT, Kind.BINARY):
        return exceeded if column.size and 0 < column.size < seen.longest else ""
    if not seen.unfit and column.kind is Kind.DECIMAL and (declared := _declared_digits(column)):
        size, scale = declared
        return exceeded if seen.whole_digits > size - scale or seen.fraction_digits > scale else ""
    return seen.unfit


def _declared_digits(column: Column) -> tuple[int, int] | None:
    """None where the source declares none, or such as SQL:2008 does not allow."""
    size, scale = column.size, column.scale
    return (size, scale) if size and scale is not None and 0 <= scale <= size <= _LARGEST_PRECISION else None


def _string(column: Column, seen: Seen, family: str) -> tuple[str, str]:
    text = family == "CHARACTER"
    size = column.size if column.kind in (Kind.TEXT, Kind.BINARY) and column.size else 0
    declared = max(1, seen.longest) <= size <= LARGEST_DECLARED
    if seen.stored or (text and not declared and seen.longest > LONGEST_INLINE):
        return ("CLOB", "clobType") if text else ("BLOB", "blobType")
    name = family if declared and seen.padded else "VARCHAR" if text else "VARBINARY"
    return f"{name}({size if declared else max(1, seen.longest)})", "xs:string" if text else "xs:hexBinary"


def _typed(column: Column, seen: Seen) -> tuple[str, str]:
    if column.kind is Kind.INTEGER:
        return _integer(column, seen)
    if column.kind is Kind.DECIMAL:
        found = max(1, seen.whole_digits + seen.fraction_digits), seen.fraction_digits
        return "DECIMAL({}, {})".format(*_declared_digits(column) or found), "xs:decimal"
    if column.kind is Kind.FLOAT:
        return ("REAL", "xs:float") if column.form.startswith("32 bits") else ("DOUBLE PRECISION", "xs:double")
    if column.kind is Kind.DATE:
        return "DATE", "dateType"
    digits = max(seen.fraction_digits, min(column.scale or 0, 9))
    if column.kind is Kind.TIME:
        # The metadata's schema allows no TIME(0), which is what a bare TIME means.
        return f"TIME({digits})" if digits else "TIME", "timeType"
    if column.kind in TIMESTAMPS:
        # SIARD Suite cannot make a column WITH TIME ZONE in PostgreSQL. Every SIARD timestamp is in UTC anyway.
        return f"TIMESTAMP({digits})", "dateTimeType"
    return "BOOLEAN", "xs:boolean"


def _integer(column: Column, seen: Seen) -> tuple[str, str]:
    spelling = column.source_type.lower()
    if column.size and 0 < column.size <= _LARGEST_PRECISION and spelling.startswith(("num", "dec")):
        return f"DECIMAL({max(column.size, seen.whole_digits)}, 0)", "xs:decimal"
    narrowest = next((place for place, names in enumerate(_INTEGER_NAMES) if names.match(spelling)), 2)
    for name, limit in _INTEGERS[narrowest:]:
        if -limit <= seen.low and seen.high < limit:
            return name, "xs:integer"
    return f"DECIMAL({max(20, seen.whole_digits)}, 0)", "xs:decimal"
