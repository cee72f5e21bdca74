"""The script for PostgreSQL 12 and later."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ingestgui.disposal.dialect import Dialect, miscounted, number
from ingestgui.disposal.target import NULL, Target, is_hashed, is_invalid_text
from ingestgui.model.catalog import Column, Kind, TableName, TableType
from ingestgui.model.text import say
from ingestgui.package.payload import Value
from ingestgui.package.records import TableRecord

_ESCAPED = re.compile(r"[\x00-\x1f\\]")
# Those of the export, so that each value prints as it did then. With row_security off, no row is hidden in silence.
_SETTINGS = """SET client_encoding = 'UTF8';
BEGIN ISOLATION LEVEL READ COMMITTED;
SET LOCAL DateStyle = 'ISO, YMD'; SET LOCAL IntervalStyle = iso_8601; SET LOCAL TimeZone = 'UTC';
SET LOCAL extra_float_digits = 3; SET LOCAL bytea_output = hex; SET LOCAL row_security = off; SET LOCAL jit = off;"""


class Postgresql(Dialect):
    client = "psql -X -q -v ON_ERROR_STOP=1 -d DATABASE -f FILE.sql"

    def origin(self, table: TableRecord) -> str:
        """The rows of an inheriting table are not those of its parent."""
        return ("ONLY " if table.type is TableType.TABLE else "") + self.name(table.id)

    def text(self, value: str) -> str:
        plain = value.replace("'", "''")
        escaped = _ESCAPED.sub(lambda found: f"\\x{ord(found[0]):02x}", plain)
        return f"'{plain}'" if escaped == plain else f"E'{escaped}'"

    def literals(self, column: Column, values: Sequence[Value]) -> list[str]:
        def literal(value: Value) -> str:
            if value is None:
                return "NULL"
            if isinstance(value, bytes):
                return f"decode('{value.hex()}', 'hex')"
            if column.kind is Kind.INTEGER:
                return number(value)
            return self.text(str(value)) + ("::numeric" if column.kind is Kind.DECIMAL else "")

        return list(map(literal, values))

    def can_look_up(self, key: Sequence[Column]) -> bool:
        return not any(map(is_invalid_text, key))

    def target(self, table: TableRecord, rows: int, left_out: tuple[str, ...], number: int) -> Target:
        # The archive's own key may be of a type that has no equality.
        table = table if table.key_declared else replace(table, primary_key=())
        return super().target(table, rows, left_out, number)

    def is_direct(self, column: Column) -> bool:
        return False

    def digest(self, columns: Sequence[Column], alias: str) -> str:
        parts = ",\n    ".join(_token(f"{alias}.{self.quote(column.name)}", column) for column in columns)
        return f"sha256(convert_to(array_to_string(ARRAY[\n    {parts}], ',', '{NULL}'), 'UTF8'))"

    def digest_literal(self, hex_: str) -> str:
        return f"E'\\\\x{hex_}'"

    def _block(self, body: str) -> str:
        """No name can hold the tag, since the seal covers them all."""
        tag = f"${self.temporary('block')}$"
        return f"DO {tag}\n{body}\n{tag};"

    def _family(self, target: Target) -> str:
        """The table and its partitions."""
        own = f"{self.text(self.name(target.table.id))}::regclass"
        return f"SELECT {own} UNION SELECT relid FROM pg_partition_tree({own})"

    def begin(self) -> Iterator[str]:
        yield _SETTINGS
        yield f"CREATE TEMPORARY TABLE {self.ledger} (step int, total bigint, finding text) ON COMMIT DROP;"

    def create(self, target: Target) -> Iterator[str]:
        yield (
            f"CREATE TEMPORARY TABLE {target.stage} ON COMMIT DROP AS\nSELECT 0::bigint AS n, 0::bigint AS times, "
            f"{self.staged_columns(target)}\nFROM {self.origin(target.table)} t WITH NO DATA;"
        )
        yield f"CREATE TEMPORARY TABLE {target.stage}_found (n bigint, times bigint) ON COMMIT DROP;"

    def loaded(self, target: Target) -> Iterator[str]:
        yield f"CREATE INDEX ON {target.stage} ({self.indexed(target)}); ANALYZE {target.stage};"

    def lock(self, targets: Sequence[Target], children: Sequence[TableName]) -> Iterator[str]:
        # This mode lets others read, and keeps them from adding a child under any declared key.
        names = ", ".join(self.origin(target.table) for target in targets)
        others = "".join(
            f"IF (SELECT relkind IN ('r', 'p') FROM pg_class WHERE oid = {self.text(name)}::regclass) THEN "
            f"LOCK TABLE {name} IN SHARE MODE; END IF;\n"
            for name in map(self.name, children)
        )
        passed = self.check(say("The tables could not be locked"), "SELECT 0")
        yield self._block(f"BEGIN\nLOCK TABLE {names} IN EXCLUSIVE MODE;\n{others}{passed}\nEND")

    def unknown_columns(self, target: Target) -> str:
        known = ", ".join(map(self.text, target.known_columns))
        return (
            f"SELECT count(*) FROM pg_attribute WHERE attrelid = {self.text(self.name(target.table.id))}::regclass "
            f"AND attnum > 0 AND NOT attisdropped\nAND attname NOT IN ({known})"
        )

    def triggers(self, target: Target) -> str:
        return (
            "SELECT count(*) FROM (SELECT tgrelid FROM pg_trigger WHERE NOT tgisinternal AND tgenabled <> 'D' "
            "AND tgtype & 8 > 0\nUNION ALL SELECT ev_class FROM pg_rewrite WHERE ev_type = '4' AND ev_enabled <> 'D') "
            f"fired\nWHERE tgrelid IN ({self._family(target)})"
        )

    def foreign_keys(self, targets: Sequence[Target]) -> Iterator[str]:
        tables = self.temporary("tables")
        yield f"CREATE TEMPORARY TABLE {tables} (id oid, as_parent text, as_child text) ON COMMIT DROP;"
        filled = "\n".join(
            f"INSERT INTO {tables} SELECT id, "
            f"{self._quoted(own.stage + ' s ON ' + self.match(own, 'p', by_key=True))},"
            f"\n{self._quoted(self.doomed(own, 'c'))}\nFROM ({self._family(own)}) family (id);"
            for own in targets
        )
        passed = self.check(say("The foreign keys could not be checked"), "SELECT 0")
        yield self._block(
            f"""DECLARE fk record; staying bigint;
BEGIN
{filled}
FOR fk IN
  SELECT conname, conrelid::regclass AS child, confrelid::regclass AS parent, as_parent,
    (SELECT CASE relkind WHEN 'p' THEN '' ELSE 'ONLY' END FROM pg_class WHERE oid = conrelid) AS only_child,
    (SELECT CASE relkind WHEN 'p' THEN '' ELSE 'ONLY' END FROM pg_class WHERE oid = confrelid) AS only_parent,
    (SELECT string_agg(format('c.%I = p.%I%s', a.attname, b.attname,
        (SELECT format(' COLLATE %s.%I', collnamespace::regnamespace, collname)
          FROM pg_collation WHERE oid = b.attcollation)), ' AND ')
      FROM unnest(conkey, confkey) pair (own, other)
      JOIN pg_attribute a ON a.attrelid = conrelid AND a.attnum = own
      JOIN pg_attribute b ON b.attrelid = confrelid AND b.attnum = other) AS pairs,
    (SELECT string_agg(CASE WHEN id = conrelid THEN format(' AND NOT %s', as_child)
        ELSE format(' AND NOT (c.tableoid = %s AND %s)', id, as_child) END, '')
      FROM {tables} WHERE id = conrelid OR id IN (SELECT relid FROM pg_partition_tree(conrelid))
        AND conrelid NOT IN (SELECT id FROM {tables})) AS stays
  FROM pg_constraint JOIN {tables} ON id = confrelid WHERE contype = 'f'
LOOP
  EXECUTE format('SELECT count(*) FROM %s %s c WHERE EXISTS (SELECT 1 FROM %s %s p JOIN %s WHERE %s) %s',
    fk.only_child, fk.child, fk.only_parent, fk.parent, fk.as_parent, fk.pairs, fk.stays) INTO staying;
  INSERT INTO {self.ledger}
  VALUES (-{self.steps}, staying, format('%s %s (%s)', {self.staying()}, fk.child, fk.conname));
END LOOP;
{passed}
END"""
        )

    def _quoted(self, sql: str) -> str:
        tag = f"${self.temporary('sql')}$"
        return f"{tag}{sql}{tag}"

    def finish(self, targets: Sequence[Target]) -> Iterator[str]:
        # One statement, at whose end the keys are checked: so tables that refer to each other can go too.
        deletions = ",\n".join(
            f"{own.stage}_gone AS (\nDELETE FROM {self.origin(own.table)} t USING {own.stage} s "
            f"WHERE {self.match(own, 't')}\nRETURNING 1)"
            for own in targets
        )
        counts = "\n".join(
            f"  WHEN (SELECT count(*) FROM {own.stage}_gone) <> {own.rows} THEN {self.said(miscounted(own))}"
            for own in targets
        )
        yield self._block(
            f"""DECLARE fault text;
BEGIN
IF ({self.clean}) <> 1 THEN
  SELECT string_agg(finding || ' [' || total || ']', chr(10)) INTO fault FROM ({self.findings}) listed;
  RAISE EXCEPTION USING MESSAGE = {self.stopped()}, DETAIL = coalesce(fault, '');
END IF;
WITH {deletions}
SELECT CASE
{counts}
END INTO fault;
IF fault IS NOT NULL THEN
  RAISE EXCEPTION USING MESSAGE = {self.stopped()}, DETAIL = fault;
END IF;
SET CONSTRAINTS ALL IMMEDIATE;
INSERT INTO {self.ledger} VALUES (0, 0, {self.done(targets)});
END"""
        )
        yield f"SELECT finding AS result FROM {self.ledger} WHERE step = 0;"
        yield "COMMIT;"


def _token(value: str, column: Column) -> str:
    if column.kind is Kind.BINARY and not is_invalid_text(column):
        return f"encode(sha256({value}), 'hex')"
    if column.kind is Kind.ZONED:
        return f"replace({value}::text, '+00', '+00:00')"
    if not is_hashed(column):
        return f"{value}::numeric::text" if column.kind is Kind.DECIMAL else f"{value}::text"
    cast = {"money[]": "::numeric[]", "xml": "::text", "xml[]": "::text[]"}.get(column.source_type, "")
    # concat() prints as the export did, where a cast would trim CHAR(n). Nothing is converted to SQL_ASCII.
    data = f"convert_to(concat({value}{cast}), '{'SQL_ASCII' if column.kind is Kind.BINARY else 'UTF8'}')"
    return f"CASE WHEN num_nulls({value}) = 0 THEN encode(sha256({data}), 'hex') END"
