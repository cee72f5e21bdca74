"""The script for SQL Server 2016 and later, written from its documentation."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ingestgui.disposal.dialect import SHOWN, Dialect, miscounted, number
from ingestgui.disposal.target import NULL, Target, is_hashed, is_invalid_text
from ingestgui.model.catalog import NUMBERS, TEMPORAL, Column, Kind, TableName
from ingestgui.model.text import say
from ingestgui.package.payload import Value
from ingestgui.package.records import TableRecord
from ingestgui.sources.mssql import names

# sqlcmd acts on a line with GO and on $(…), also inside quotes. The server drops a backslash before a line break.
_AWKWARD = re.compile(r"[\x00-\x1f]|\$\(")
_BASE = re.compile(r"(?:.* \()?([A-Za-z_0-9]+)(?:\([\w,]+\))?\)?", re.DOTALL)
_MOMENTS = {Kind.DATE: "date", Kind.TIME: "time(7)", Kind.TIMESTAMP: "datetime2(7)", Kind.ZONED: "datetimeoffset(7)"}


class Mssql(Dialect):
    client = "sqlcmd -b -I -f 65001 -d DATABASE -i FILE.sql"
    tested = False
    deletes_cycles = False
    encoding = "utf-16-le"
    prefix = "#"

    def quote(self, name: str) -> str:
        return names.quote(name)

    def name(self, table: TableName) -> str:
        return ".".join(map(self.quote, [*names.label_parts(table.schema), table.name]))

    def can_name(self, name: str) -> bool:
        return not _AWKWARD.search(name)

    def obstacle(self, table: TableRecord) -> str:
        if names.database_of(table.id.schema):
            return say("it lies in a further database")
        for column in table.columns:
            if _base(column) == "sql_variant":
                return say("the script cannot compare column “{column}”", column=column.name)
        return super().obstacle(table)

    def text(self, value: str) -> str:
        if _AWKWARD.search(value):
            return f"CONVERT(nvarchar(max), 0x{value.encode(self.encoding).hex()})"
        return "N'" + value.replace("'", "''") + "'"

    def literals(self, column: Column, values: Sequence[Value]) -> list[str]:
        def literal(value: Value) -> str:
            if value is None:
                return "NULL"
            if isinstance(value, bytes):
                return f"0x{value.hex()}"
            if column.kind is Kind.FLOAT:
                return f"{float(number(value)) + 0.0:.16e}"
            if column.kind in TEMPORAL:
                return f"CONVERT({_MOMENTS[column.kind]}, {self.text(str(value))})"
            return number(value) if column.kind in NUMBERS else self.text(str(value))

        return list(map(literal, values))

    def can_look_up(self, key: Sequence[Column]) -> bool:
        long = any(own.kind in (Kind.TEXT, Kind.BINARY) and own.size is None for own in key)
        return not long and not any(is_invalid_text(own) or _base(own) == "xml" for own in key)

    def is_direct(self, column: Column) -> bool:
        return column.kind is Kind.FLOAT

    def digest(self, columns: Sequence[Column], alias: str) -> str:
        parts = " + ',' +\n    ".join(_token(f"{alias}.{self.quote(column.name)}", column) for column in columns)
        return f"CONVERT(binary(32), HASHBYTES('SHA2_256',\n    {parts}))"

    def digest_literal(self, hex_: str) -> str:
        return f"0x{hex_}"

    def insert(self, target: Target, rows: Sequence[str]) -> str:
        return f"{super().insert(target, rows)}\nGO"

    def concatenated(self, parts: Iterable[str]) -> str:
        return f"CONCAT({', '.join(parts)})"

    def as_text(self, expression: str, column: Column | None) -> str:
        style = ", 2" if column and column.kind is Kind.BINARY else ""
        return f"CONVERT(nvarchar(900), {expression}{style}) COLLATE DATABASE_DEFAULT"

    def first(self, query: str) -> str:
        return query.replace("SELECT", f"SELECT TOP ({SHOWN})", 1)

    def related(self, expression: str, column: Column | None, *, alike: bool) -> str:
        if alike:
            return self.as_text(expression, column) if column and column.kind is Kind.TEXT else expression
        return f"LTRIM(REPLACE({self.as_text(expression, column)}, '0', ' '))"

    def referring(self, own: Sequence[str], other: Sequence[str], parents: str) -> str:
        pairs = " AND ".join(f"{one} = {two}" for one, two in zip(own, other, strict=True))
        return f"EXISTS (SELECT 1 FROM {parents} WHERE {pairs})"

    def _id(self, target: Target) -> str:
        return f"OBJECT_ID({self.text(self.name(target.table.id))})"

    def begin(self) -> Iterator[str]:
        yield "SET NOCOUNT ON; SET XACT_ABORT ON; SET IMPLICIT_TRANSACTIONS OFF; SET ROWCOUNT 0;"
        yield "SET ANSI_NULLS ON; SET ANSI_PADDING ON; SET ANSI_WARNINGS ON; SET CONCAT_NULL_YIELDS_NULL ON;"
        yield f"CREATE TABLE {self.ledger} (step int NULL, total bigint NULL, finding nvarchar(max) NULL);\nGO"

    def create(self, target: Target) -> Iterator[str]:
        # The join keeps the new table from inheriting IDENTITY.
        yield (
            f"SELECT TOP (0) CONVERT(bigint, 0) AS n, CONVERT(bigint, 0) AS times, {self.staged_columns(target)}\n"
            f"INTO {target.stage} FROM (SELECT 1 AS one) o LEFT JOIN {self.origin(target.table)} t ON 1 = 0;"
        )
        yield f"CREATE TABLE {target.stage}_found (n bigint PRIMARY KEY, times bigint);\nGO"

    def loaded(self, target: Target) -> Iterator[str]:
        yield f"CREATE INDEX lookup ON {target.stage} ({self.indexed(target)});\nGO"

    def lock(self, targets: Sequence[Target], children: Sequence[TableName]) -> Iterator[str]:
        """All that follows is one batch, which any error ends and rolls back."""
        yield "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE;\nBEGIN TRANSACTION;"
        yield "DECLARE @query nvarchar(max), @finding nvarchar(max), @rows bigint;"

    def unknown_columns(self, target: Target) -> str:
        known = ", ".join(map(self.text, target.known_columns))
        return f"SELECT count(*) FROM sys.columns WHERE object_id = {self._id(target)}\nAND name NOT IN ({known})"

    def triggers(self, target: Target) -> str:
        return (
            "SELECT count(*) FROM sys.triggers g JOIN sys.trigger_events e ON e.object_id = g.object_id\n"
            f"WHERE g.parent_id = {self._id(target)} AND g.is_disabled = 0 AND e.type_desc = 'DELETE'"
        )

    def _code(self, sql: str) -> str:
        return "CONVERT(nvarchar(max), N'" + sql.replace("'", "''") + "')"

    def foreign_keys(self, targets: Sequence[Target]) -> Iterator[str]:
        # A policy could hide a child from the check, though not from a cascade.
        yield self.check(
            say("Row-level security could hide rows from the checks"),
            "SELECT count(*) FROM sys.security_policies WHERE is_enabled = 1",
        )
        parents = "".join(
            f"\n  WHEN {self._id(own)} THEN {self._code(self.joined(own, 'p', by_key=True))}" for own in targets
        )
        stays = "".join(
            f"\n  WHEN {self._id(own)} THEN {self._code(' AND NOT ' + self.doomed(own, 'c'))}" for own in targets
        )
        yield f"""DECLARE foreign_keys CURSOR LOCAL STATIC FOR
SELECT CONCAT(N'SELECT @rows = COUNT_BIG(*) FROM ', QUOTENAME(OBJECT_SCHEMA_NAME(k.parent_object_id)), N'.',
  QUOTENAME(OBJECT_NAME(k.parent_object_id)), N' c WHERE EXISTS (SELECT 1 FROM ',
  CASE k.referenced_object_id{parents}
  END, N' WHERE 1 = 1',
  (SELECT N' AND c.' + QUOTENAME(COL_NAME(f.parent_object_id, f.parent_column_id))
    + N' = p.' + QUOTENAME(COL_NAME(f.referenced_object_id, f.referenced_column_id))
    FROM sys.foreign_key_columns f WHERE f.constraint_object_id = k.object_id
    FOR XML PATH(''), TYPE).value('.', 'nvarchar(max)'), N')',
  CASE k.parent_object_id{stays}
  END),
  CONCAT({self.staying()}, N' ', OBJECT_NAME(k.parent_object_id), N' (', OBJECT_NAME(k.object_id), N')')
FROM sys.foreign_keys k WHERE k.referenced_object_id IN ({", ".join(map(self._id, targets))});
OPEN foreign_keys;
FETCH NEXT FROM foreign_keys INTO @query, @finding;
WHILE @@FETCH_STATUS = 0
BEGIN
  SET @rows = NULL;
  EXEC sp_executesql @query, N'@rows bigint OUTPUT', @rows OUTPUT;
  INSERT INTO {self.ledger} VALUES (-{self.steps + 1}, coalesce(@rows, 1), @finding);
  FETCH NEXT FROM foreign_keys INTO @query, @finding;
END;
CLOSE foreign_keys; DEALLOCATE foreign_keys;"""
        yield self.check(say("The foreign keys could not be checked"), "SELECT 0")

    def finish(self, targets: Sequence[Target]) -> Iterator[str]:
        for own in targets:
            yield f"IF ({self.clean}) = 1\nBEGIN\nDELETE t FROM {self.joined(own, 't')};\nSET @rows = ROWCOUNT_BIG();"
            yield self.check(miscounted(own), f"SELECT {own.rows} - @rows") + "\nEND;"
        yield f"""IF ({self.clean}) = 1
BEGIN
  COMMIT;
  SELECT {self.done(targets)} AS result;
END
ELSE
BEGIN
  {self.findings};
  ROLLBACK;
  THROW 50000, {self.stopped()}, 1;
END;
GO"""


def _base(column: Column) -> str:
    found = _BASE.fullmatch(column.source_type)
    return found[1] if found else ""


def _token(value: str, column: Column) -> str:
    """The styles are those of the export."""
    base = _base(column)
    if is_hashed(column):
        if base in ("geometry", "geography"):
            data = f"SUBSTRING(CONVERT(varbinary(max), {value}), 1, 4) + {value}.AsBinaryZM()"
        elif column.kind is Kind.BINARY:
            data = {"text": f"CONVERT(varchar(max), {value})", "ntext": f"CONVERT(nvarchar(max), {value})"}.get(
                base, value
            )
        elif base == "text":
            data = f"CONVERT(nvarchar(max), CONVERT(varchar(max), {value}))"
        else:
            data = f"{value}.ToString()" if base == "hierarchyid" else f"CONVERT(nvarchar(max), {value})"
        written = f"LOWER(CONVERT(varchar(64), HASHBYTES('SHA2_256', CONVERT(varbinary(max), {data})), 2))"
    elif column.kind is Kind.BOOLEAN:
        written = f"CASE {value} WHEN 1 THEN 'true' WHEN 0 THEN 'false' END"
    elif column.kind is Kind.ZONED:
        written = f"REPLACE(REPLACE(CONVERT(varchar(50), {value}, 121), ' +', '+'), ' -', '-')"
    elif column.kind in TEMPORAL:
        written = f"CONVERT(varchar(50), {value}, {120 if base == 'smalldatetime' else 121})"
    else:
        written = f"CONVERT(varchar(50), {value}{', 2' if base.endswith('money') else ''})"
    return f"coalesce({written}, '{NULL}')"
