"""The script for Oracle 12.1 and later, written from its documentation."""

import re
from collections.abc import Iterator, Sequence

from ingestgui.disposal.dialect import SHOWN, Dialect, miscounted, number
from ingestgui.disposal.target import NULL, Target, is_invalid_text
from ingestgui.model.catalog import NUMBERS, TIMESTAMPS, Column, Kind, TableName
from ingestgui.model.errors import InputError
from ingestgui.model.text import say
from ingestgui.package.payload import Value
from ingestgui.package.records import TableRecord

_PLAIN = re.compile(r"[ -~]*")
_MOMENT = re.compile(r"(\d{4}-\d\d-\d\d \d\d:\d\d:\d\d)(\.\d+)?([+-]\d\d:\d\d)?( BC)?(?: ([\w/+-]+))?", re.ASCII)
_INTERVAL = re.compile(r"-?P[\dYMDTHS.]+", re.ASCII)
_SPECIAL = {"NaN": "BINARY_DOUBLE_NAN", "Infinity": "BINARY_DOUBLE_INFINITY", "-Infinity": "-BINARY_DOUBLE_INFINITY"}
_LONGEST_KEY = 400
# SQL*Plus would expand an ampersand and end a statement at an empty line.
_SETTINGS = """WHENEVER SQLERROR EXIT FAILURE ROLLBACK
WHENEVER OSERROR EXIT FAILURE ROLLBACK
SET DEFINE OFF
SET SQLBLANKLINES ON
SET AUTOCOMMIT OFF
SET EXITCOMMIT OFF
SET FEEDBACK OFF
SET SERVEROUTPUT ON
ALTER SESSION SET NLS_COMP = BINARY NLS_SORT = BINARY NLS_CALENDAR = GREGORIAN NLS_DATE_LANGUAGE = AMERICAN;
ALTER SESSION SET TIME_ZONE = '+00:00';"""


class Oracle(Dialect):
    """Its temporary tables are objects of the administrator's schema, which the script makes and drops."""

    client = "NLS_LANG=.AL32UTF8 sqlplus USER@DATABASE @FILE.sql"
    tested = False
    deletes_cycles = False
    from_nothing = " FROM dual"

    def can_name(self, name: str) -> bool:
        return name.isprintable()

    def obstacle(self, table: TableRecord) -> str:
        for column in table.columns:
            odd = column.kind is Kind.NATIVE and not column.source_type.startswith("INTERVAL")
            if odd or column.source_type.startswith("LONG") or is_invalid_text(column):
                return say("the script cannot compare column “{column}”", column=column.name)
        return super().obstacle(table)

    def text(self, value: str) -> str:
        if _PLAIN.fullmatch(value):
            return "'" + value.replace("'", "''") + "'"
        units = re.findall("....", value.encode("utf-16-be").hex())
        escaped = (chr(int(own, 16)) if 32 <= int(own, 16) < 127 and own != "005c" else f"\\{own}" for own in units)
        return "UNISTR('" + "".join(escaped).replace("'", "''") + "')"

    def said(self, sentence: str) -> str:
        return f"TO_CHAR({super().said(sentence)})"

    def literals(self, column: Column, values: Sequence[Value]) -> list[str]:
        return ["NULL" if value is None else self._literal(column, value) for value in values]

    def _literal(self, column: Column, value: Value) -> str:
        if isinstance(value, bytes):
            return f"HEXTORAW('{value.hex()}')"
        text = str(value)
        if column.kind is Kind.FLOAT:
            return _SPECIAL.get(text) or number(text) + ("f" if column.source_type == "BINARY_FLOAT" else "d")
        if column.kind in NUMBERS:
            return number(text)
        if column.kind in TIMESTAMPS and (found := _MOMENT.fullmatch(text)):
            clock, fraction, offset, era, _region = found.groups()
            written, form = f"{clock}{fraction or '.0'}{era or ' AD'}", "YYYY-MM-DD HH24:MI:SS.FF BC"
            if offset:
                return f"TO_TIMESTAMP_TZ('{written} {offset}', '{form} TZH:TZM')"
            return f"TO_TIMESTAMP('{written}', '{form}')"
        if column.kind is Kind.NATIVE and _INTERVAL.fullmatch(text):
            return f"TO_{'YM' if 'YEAR' in column.source_type else 'DS'}INTERVAL('{text}')"
        if column.kind in (Kind.TEXT, Kind.BOOLEAN):
            return self.text(text)
        raise InputError(say("The script cannot hold the value “{value}”.", value=text[:50]))

    def can_look_up(self, key: Sequence[Column]) -> bool:
        return all(own.kind is not Kind.ZONED and "LOB" not in own.source_type for own in key) and (
            sum(own.size or 0 for own in key) <= _LONGEST_KEY
        )

    def is_direct(self, column: Column) -> bool:
        return column.kind not in (Kind.TEXT, Kind.BINARY)

    def digest(self, columns: Sequence[Column], alias: str) -> str:
        parts = " || ',' ||\n    ".join(_token(f"{alias}.{self.quote(column.name)}", column) for column in columns)
        return f"STANDARD_HASH(\n    {parts}, 'SHA256')"

    def digest_literal(self, hex_: str) -> str:
        return f"HEXTORAW('{hex_}')"

    def indexed(self, target: Target) -> str:
        return super().indexed(target) if target.unique or target.digested else "n"

    def insert(self, target: Target, rows: Sequence[str]) -> str:
        """SQL*Plus reads lines of at most 2,499 characters."""
        lines = (f"INSERT INTO {target.stage} VALUES ({row});" for row in rows)
        return "\n".join(line if len(line) < 2000 else _broken(line) for line in lines)

    def as_text(self, expression: str, column: Column | None) -> str:
        return f"RAWTOHEX({expression})" if column and column.kind is Kind.BINARY else f"TO_CHAR({expression})"

    def first(self, query: str) -> str:
        return f"{query} FETCH FIRST {SHOWN} ROWS ONLY"

    def _create(self, name: str, columns: str, query: str = "") -> str:
        return f"{_dropped(name)}\nCREATE GLOBAL TEMPORARY TABLE {name} {columns} ON COMMIT PRESERVE ROWS{query};"

    def _is(self, target: Target, owner: str, name: str) -> str:
        return f"{owner} = {self.text(target.table.id.schema)} AND {name} = {self.text(target.table.id.name)}"

    def begin(self) -> Iterator[str]:
        yield _SETTINGS
        yield self._create(self.ledger, "(step NUMBER, total NUMBER, finding VARCHAR2(4000))")

    def create(self, target: Target) -> Iterator[str]:
        query = f"SELECT 0 AS n, 0 AS times, {self.staged_columns(target)}\nFROM {self.origin(target.table)} t"
        yield self._create(target.stage, "", f" AS\n{query} WHERE 1 = 0")
        yield f"TRUNCATE TABLE {target.stage};"  # one that the session has used can get no index
        yield f"CREATE INDEX {target.stage}_index ON {target.stage} ({self.indexed(target)});"
        yield self._create(f"{target.stage}_found", "(n NUMBER, times NUMBER)")

    def loaded(self, target: Target) -> Iterator[str]:
        yield "COMMIT;"

    def lock(self, targets: Sequence[Target], children: Sequence[TableName]) -> Iterator[str]:
        yield "SET CONSTRAINTS ALL DEFERRED;"
        yield from (f"LOCK TABLE {self.origin(target.table)} IN EXCLUSIVE MODE;" for target in targets)
        yield from (f"LOCK TABLE {self.name(child)} IN SHARE MODE;" for child in children)

    def unknown_columns(self, target: Target) -> str:
        known = ",\n".join(map(self.text, target.known_columns))
        return (
            f"SELECT count(*) FROM dba_tab_cols WHERE {self._is(target, 'owner', 'table_name')}\n"
            f"AND user_generated = 'YES' AND column_name NOT IN ({known})"
        )

    def triggers(self, target: Target) -> str:
        return (
            f"SELECT count(*) FROM dba_triggers WHERE {self._is(target, 'table_owner', 'table_name')}\n"
            "AND status = 'ENABLED' AND triggering_event LIKE '%DELETE%'"
        )

    def foreign_keys(self, targets: Sequence[Target]) -> Iterator[str]:
        def chosen(owner: str, name: str, code: dict[Target, str]) -> str:
            return "".join(f"\n  WHEN {self._is(own, owner, name)} THEN\n{_code(sql)}" for own, sql in code.items())

        parents = chosen("fk.r_owner", "fk.parent", {own: self.joined(own, "p", by_key=True) for own in targets})
        stays = chosen("fk.owner", "fk.table_name", {own: f" AND NOT {self.doomed(own, 'c')}" for own in targets})
        step = self.steps + 1
        yield f"""DECLARE
  parents CLOB; stays CLOB; staying NUMBER;
BEGIN
FOR fk IN (
  SELECT k.owner, k.table_name, k.constraint_name, k.r_owner, r.table_name AS parent,
    (SELECT LISTAGG('c."' || a.column_name || '" = p."' || b.column_name || '"', ' AND ')
      WITHIN GROUP (ORDER BY a.position)
      FROM dba_cons_columns a JOIN dba_cons_columns b ON b.position = a.position
      WHERE a.owner = k.owner AND a.constraint_name = k.constraint_name
      AND b.owner = k.r_owner AND b.constraint_name = k.r_constraint_name) AS pairs,
    (SELECT count(*) FROM dba_policies y
      WHERE y.object_owner = k.owner AND y.object_name = k.table_name AND y.enable = 'YES') AS policies
  FROM dba_constraints k JOIN dba_constraints r ON r.owner = k.r_owner AND r.constraint_name = k.r_constraint_name
  WHERE k.constraint_type = 'R')
LOOP
  parents := CASE{parents}
  END;
  CONTINUE WHEN parents IS NULL;
  stays := CASE{stays}
  END;
  EXECUTE IMMEDIATE 'SELECT count(*) FROM "' || fk.owner || '"."' || fk.table_name
    || '" c WHERE EXISTS (SELECT 1 FROM ' || parents || ' WHERE ' || fk.pairs || ')' || stays INTO staying;
  INSERT INTO {self.ledger}
  VALUES (-{step}, staying, {self.staying()} || ' ' || fk.table_name || ' (' || fk.constraint_name || ')');
  INSERT INTO {self.ledger} VALUES (-{step}, fk.policies,
    {self.said(say("Row-level security could hide rows from the checks"))} || ': ' || fk.table_name);
END LOOP;
{self.check(say("The foreign keys could not be checked"), "SELECT 0 FROM dual")}
END;
/"""

    def finish(self, targets: Sequence[Target]) -> Iterator[str]:
        """A block that raises an error is undone as a whole."""
        yield f"""DECLARE
  clean NUMBER;
BEGIN
{self.clean.replace(" FROM ", " INTO clean FROM ", 1)};
IF clean <> 1 THEN
  FOR own IN ({self.findings}) LOOP
    DBMS_OUTPUT.PUT_LINE(own.finding || ' [' || own.total || ']');
  END LOOP;
  RAISE_APPLICATION_ERROR(-20000, {self.stopped()});
END IF;"""
        for own in targets:
            yield f"DELETE FROM {self.origin(own.table)} t WHERE {self.doomed(own, 't')};"
            yield f"IF SQL%ROWCOUNT <> {own.rows} THEN"
            yield f"  RAISE_APPLICATION_ERROR(-20000, {self.stopped()} || ' ' || {self.said(miscounted(own))});"
            yield "END IF;"
        yield f"COMMIT;\nDBMS_OUTPUT.PUT_LINE({self.done(targets)});\nEND;\n/\nROLLBACK;"
        yield from map(_dropped, (self.ledger, *(own.stage + end for own in targets for end in ("", "_found"))))
        yield "EXIT"


def _dropped(name: str) -> str:
    """A script that has stopped leaves its empty tables behind."""
    return (
        f"BEGIN EXECUTE IMMEDIATE 'TRUNCATE TABLE {name}'; EXECUTE IMMEDIATE 'DROP TABLE {name}';\n"
        "EXCEPTION WHEN OTHERS THEN IF SQLCODE <> -942 THEN RAISE; END IF; END;\n/"
    )


def _code(sql: str) -> str:
    return " ||\n".join("TO_CLOB('" + line.replace("'", "''") + " ')" for line in sql.split("\n"))


def _broken(line: str) -> str:
    """After each comma outside quotes."""
    return re.sub(r"('[^']*')|, ", lambda found: found[1] or ",\n", line)


def _token(value: str, column: Column) -> str:
    if "LOB" in column.source_type:  # a CLOB is hashed as UTF-8; 4 is HASH_SH256
        checksum = f"DBMS_CRYPTO.HASH({value}, 4)"
    elif column.kind is Kind.TEXT:
        checksum = f"STANDARD_HASH(UTL_I18N.STRING_TO_RAW({value}, 'AL32UTF8'), 'SHA256')"
    else:
        checksum = f"STANDARD_HASH({value}, 'SHA256')"
    return f"CASE WHEN {value} IS NULL THEN '{NULL}' ELSE LOWER(RAWTOHEX({checksum})) END"
