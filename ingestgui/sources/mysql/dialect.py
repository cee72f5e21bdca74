"""MySQL's SQL, and the expressions that give each value its archival form."""

import struct
from collections.abc import Callable
from decimal import Decimal
from ipaddress import IPv4Address, IPv6Address
from itertools import groupby
from uuid import UUID

from ingestgui.model.catalog import NUMBERS, TEMPORAL, Column, Kind, Table, TableType
from ingestgui.model.errors import InputError
from ingestgui.model.filter import Operand, Operator
from ingestgui.model.text import say
from ingestgui.model.values import INLINE_LIMIT, Statement
from ingestgui.sources.base import Reading
from ingestgui.sources.cells import LARGE
from ingestgui.sources.dialect import SLOT, Dialect, like_pattern
from ingestgui.sources.mysql import lines
from ingestgui.sources.own_sql import BLOCK_COMMENT, Lexicon, checked, outer_words

# From these, every stored byte sequence has its own Unicode text. From any other, the server would put "?".
_WHOLE_CHARSETS = frozenset({"utf8mb4", "utf8mb3", "utf8", "latin1", ""})
_SHORT_TEXT = frozenset({"char", "varchar", "tinytext", "text", "enum", "set", "bit", "uuid", "inet4", "inet6"})
_PARSERS: dict[str, Callable[[str], object]] = {"uuid": UUID, "inet4": IPv4Address, "inet6": IPv6Address}
_SCALARS = NUMBERS | TEMPORAL
UNKNOWN_CHARSET = "unknown"


class MysqlDialect(Dialect):
    lexicon = Lexicon(
        rf"(?:--(?=[\x00-\x20\x7f]|$)|#)[^\n]*|{BLOCK_COMMENT}", r"'(?:[^'\\]|\\.)*'|\"(?:[^\"\\]|\\.)*\"|`[^`]*`"
    )

    def quote(self, name: str) -> str:
        return "`" + name.replace("`", "``") + "`"

    def origin(self, table: Table) -> str:
        if table.type is TableType.QUERY:
            sql = checked(table.definition, self.lexicon)
            words = outer_words(sql, self.lexicon)
            if "ORDER" in words and words.isdisjoint({"LIMIT", "FETCH"}):
                # MariaDB ignores the ORDER BY of a derived table that has no LIMIT.
                return f"(\n{sql}\nLIMIT 18446744073709551614\n) AS named_query"
        return super().origin(table)

    def compared(self, column: Column) -> str:
        return self.written(column) if column.base_type == "bit" else self.quote(column.name)

    def bind(self, column: Column, value: Operand) -> Statement:
        if column.kind is Kind.FLOAT and isinstance(value, int | Decimal):
            number = max(-1.7976931348623157e308, min(1.7976931348623157e308, float(Decimal(value))))
            if column.base_type == "float" and abs(number) < 3.4e38:
                # The server compares in 64 bits, where 0.1 is not the 0.1 that a FLOAT holds.
                (number,) = struct.unpack("f", struct.pack("f", number))
            return Statement(SLOT, (number,))
        if parse := _PARSERS.get(column.base_type):
            try:  # the server would take a mistyped one as NULL, and find no row
                parse(str(value))
            except ValueError:
                raise InputError(say("“{value}” is no valid {type}.", value=value, type=column.source_type)) from None
        if column.kind is Kind.ZONED and isinstance(value, str):
            return _in_utc(value)
        return Statement(SLOT, (value,))

    def search(self, column: Column, operator: Operator, text: str) -> Statement:
        value = f"LOWER(CONVERT({self.written(column)} USING utf8mb4)) COLLATE utf8mb4_bin"
        return Statement(f"{value} LIKE LOWER({SLOT}) ESCAPE '!'", (like_pattern(operator, text),))

    def is_null(self, column: Column) -> str:
        # IS NULL would also find the date 0000-00-00.
        return f"{self.quote(column.name)} <=> NULL"

    def written(self, column: Column) -> str:
        """An expression whose text is the archival form."""
        name = self.quote(column.name)
        if column.kind is Kind.BINARY:
            return f"CAST({name} AS BINARY)" if column.charset else name
        if column.kind is Kind.FLOAT:
            return f"{name} * 1e0"  # a FLOAT by itself prints six digits
        if column.kind is Kind.ZONED:
            return f"CONCAT({name}, IF({name} = 0, '', '+00:00'))"
        if column.base_type == "bit":
            return f"LPAD(BIN({name} + 0), {column.size or 64}, '0')"
        if "zerofill" in column.source_type:
            return f"{name} + 0"
        return f"CAST({name} AS CHAR)" if column.kind is Kind.NATIVE else name

    def converts_exactly(self, column: Column) -> str:
        """A condition that holds if the value survives conversion to Unicode; empty where all values do."""
        name = self.quote(column.name)
        if column.kind is Kind.BINARY or column.charset in _WHOLE_CHARSETS:
            return ""
        converted = f"CONVERT({name} USING utf8mb4)"
        if column.charset == UNKNOWN_CHARSET:
            return f"CHAR_LENGTH(REPLACE({converted}, '?', '')) <=> CHAR_LENGTH(REPLACE({name}, '?', ''))"
        return f"CAST(CONVERT({converted} USING {column.charset}) AS BINARY) <=> CAST({name} AS BINARY)"

    def select_joined(self, reading: Reading) -> tuple[Statement, list[bool]]:
        """Each row as one value for `lines.csv_lines`, and which of its parts are texts.

        It is built as bytes: that spares the server conversions and clashing collations. No part is ever NULL, which
        CONCAT_WS would skip.
        """
        parts, is_text = [], []
        for finished, columns in groupby(reading.columns, lambda column: column.kind in _SCALARS | {Kind.BINARY}):
            own = list(map(self._field if finished else self._text, columns))
            parts += [f"CONCAT_WS(_binary',', {', '.join(own)})"] if finished else own
            is_text += [False] if finished else [True] * len(own)
        return self.select(reading, [f"CONCAT_WS({_bytes(lines.BETWEEN)}, {', '.join(parts)})"]), is_text

    def _field(self, column: Column) -> str:
        name = self.quote(column.name)
        value, unfit = self.written(column), _bytes(lines.UNFIT)
        if column.kind is Kind.FLOAT:
            # Within an expression, MySQL rounds a number to 22 characters. Those in the first range need no more.
            extreme = f"ABS({value}) NOT BETWEEN 1e-3 AND 1e15"
            rounded = f"ABS({value}) > 1e308 OR CONCAT({value}) + 0e0 <> {value}"
            return f"IF({extreme} AND ({rounded}), {unfit}, IFNULL({value}, _binary''))"
        if column.kind is not Kind.BINARY:
            return f"IFNULL({value}, _binary'')"
        digits = f"""IF(LENGTH({name}), LOWER(HEX({name})), '""')"""
        return f"IF({name} IS NULL, _binary'', IFNULL(IF(LENGTH({name}) > {INLINE_LIMIT}, NULL, {digits}), {unfit}))"

    def _text(self, column: Column) -> str:
        name, value = self.quote(column.name), self.written(column)
        if not column.charset.startswith("utf8"):
            value = f"CONVERT({value} USING utf8mb4)"
        data = f"IFNULL(CAST({value} AS BINARY), IF({name} IS NULL, {_bytes(lines.NULL)}, {_bytes(lines.UNFIT)}))"
        fits = [self.converts_exactly(column)]
        if column.base_type not in _SHORT_TEXT:
            fits.append(f"LENGTH({name}) <= {LARGE}")
        if not any(fits):
            return data
        return f"IF({' AND '.join(filter(None, fits))} OR {name} IS NULL, {data}, {_bytes(lines.UNFIT)})"

    def select_values(self, reading: Reading, limit: int | None) -> Statement:
        """The values, and after them one flag for each column in `doubtful`."""
        flags = [self.converts_exactly(column) for column in self.doubtful(reading)]
        return self.select(reading, [*map(self.written, reading.columns), *flags], limit)

    def doubtful(self, reading: Reading) -> list[Column]:
        return [column for column in reading.columns if self.converts_exactly(column)]


def _bytes(data: bytes) -> str:
    return f"_binary x'{data.hex()}'"


def _in_utc(value: str) -> Statement:
    """MariaDB would drop an offset from a literal."""
    clock = value[19:]
    at = next((19 + clock.index(sign) for sign in "Z+-" if sign in clock), len(value))
    offset = value[at:].replace("Z", "")
    if not offset:
        return Statement(SLOT, (value[:at],))
    sign = "-" if offset[0] == "+" else "+"
    minutes = int(offset[1:3]) * 60 + int(offset[4:] or 0)
    return Statement(f"({SLOT} {sign} INTERVAL {SLOT} MINUTE)", (value[:at], minutes))
