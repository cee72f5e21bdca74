"""The script for MariaDB and MySQL. It creates no routine, so it has no loop and no IF."""

import re
from collections.abc import Iterable, Iterator, Sequence

from ingestgui.disposal.dialect import Dialect, miscounted, number
from ingestgui.disposal.target import NULL, Target, is_hashed, is_invalid_text
from ingestgui.model.catalog import NUMBERS, Column, Kind, TableName
from ingestgui.model.text import say
from ingestgui.package.history import Protocol
from ingestgui.package.payload import Value

_AWKWARD = re.compile(r"[\x00-\x1f\\]")
_MISREAD = re.compile(r"[\r\x1a\\]")
_NOT_LOOKED_UP = re.compile(r"\w*(text|blob|point|string|polygon)|geom|bit|json|vector|enum|set")
_LONGEST_KEY = 700
_RUN = "PREPARE disposal FROM @disposal_sql; EXECUTE disposal;"
_GRANTEE = """CONCAT("'", REPLACE(CURRENT_USER(), '@', "'@'"), "'")"""
# Those of the export, so that each value prints as it did then.
_SETTINGS = """SET NAMES utf8mb4;
SET SESSION sql_mode = 'ALLOW_INVALID_DATES', time_zone = '+00:00', sql_safe_updates = 0, sql_auto_is_null = 0,
  sql_big_selects = 1, sql_select_limit = 18446744073709551615, group_concat_max_len = 16777216;
SET @disposal_go = 0, @disposal_begun = 0;"""


class Mysql(Dialect):
    client = "mariadb DATABASE < FILE.sql"

    def __init__(self, protocol: Protocol) -> None:
        super().__init__(protocol)
        self._schemas = {table.id.schema for table in self.contents.tables}
        if self.contents.source.product == "MySQL":
            self.client = "mysql DATABASE < FILE.sql"

    def quote(self, name: str) -> str:
        return "`" + name.replace("`", "``") + "`"

    def _is_current(self, table: TableName) -> bool:
        """The tables of a single database are not qualified, or a trial on a copy would hit the original."""
        return not table.schema or self._schemas == {table.schema}

    def name(self, table: TableName) -> str:
        return self.quote(table.name) if self._is_current(table) else super().name(table)

    def _is(self, table: TableName, schema_column: str, name_column: str) -> str:
        schema, name = "DATABASE()" if self._is_current(table) else self.text(table.schema), self.text(table.name)
        return f"{schema_column} = {schema} AND {name_column} = {name} AND {_exact(name_column)} = {_exact(name)}"

    def text(self, value: str) -> str:
        return f"_utf8mb4 x'{value.encode().hex()}'" if _AWKWARD.search(value) else "'" + value.replace("'", "''") + "'"

    def statement(self, sql: str) -> str:
        """The client takes a backslash for a command of its own, and drops a carriage return, even in a name."""
        if not _MISREAD.search(sql):
            return f"{sql};"
        return f"SET @disposal_sql = NULL; SET @disposal_sql = {self.text(sql)};\n{_RUN}"

    def literals(self, column: Column, values: Sequence[Value]) -> list[str]:
        def literal(value: Value) -> str:
            if value is None:
                return "NULL"
            if isinstance(value, bytes):
                return f"x'{value.hex()}'"
            if column.kind is Kind.FLOAT:
                return f"{float(number(value)) + 0.0:.17e}"
            if column.kind in NUMBERS:
                return number(value)
            return self.text(str(value).removesuffix("+00:00") if column.kind is Kind.ZONED else str(value))

        return list(map(literal, values))

    def can_look_up(self, key: Sequence[Column]) -> bool:
        odd = any(_NOT_LOOKED_UP.match(own.source_type) or is_invalid_text(own) for own in key)
        return not odd and sum(own.size or 0 for own in key) <= _LONGEST_KEY

    def is_direct(self, column: Column) -> bool:
        """The server has no one spelling for a floating number."""
        return column.kind is Kind.FLOAT

    def digest(self, columns: Sequence[Column], alias: str) -> str:
        parts = ",\n    ".join(_token(f"{alias}.{self.quote(column.name)}", column) for column in columns)
        return f"CAST(UNHEX(SHA2(CONCAT_WS(',',\n    {parts}), 256)) AS BINARY(32))"

    def digest_literal(self, hex_: str) -> str:
        return f"x'{hex_}'"

    def same(self, staged: str, own: str, column: Column, *, key: bool) -> str:
        return f"{own} {'=' if key else '<=>'} {staged}"

    def join(self, target: Target) -> str:
        return "JOIN" if target.unique else "STRAIGHT_JOIN"

    def doomed(self, target: Target, alias: str) -> str:
        """MySQL cannot open a temporary table twice in one statement."""
        stage = f"{target.stage}_again" if _refers_to_itself(target) else target.stage
        return f"EXISTS (SELECT 1 FROM {stage} d WHERE {self.match(target, alias, 'd')})"

    def concatenated(self, parts: Iterable[str]) -> str:
        return f"CONCAT({', '.join(parts)})"

    def as_text(self, expression: str, column: Column | None) -> str:
        return f"HEX({expression})" if column and column.kind is Kind.BINARY else f"CAST({expression} AS CHAR)"

    def related(self, expression: str, column: Column | None, *, alike: bool) -> str:
        if not alike:
            return f"TRIM(LEADING '0' FROM TRIM({self.as_text(expression, column)}))"
        return self.as_text(expression, column) if column and column.kind is Kind.TEXT else expression

    def _create(self, name: str, definition: str) -> str:
        return f"DROP TEMPORARY TABLE IF EXISTS {name};\n" + self.statement(
            f"CREATE TEMPORARY TABLE {name} {definition}"
        )

    def begin(self) -> Iterator[str]:
        yield _SETTINGS
        yield self._create(self.ledger, "(step int, total bigint, finding text) ENGINE = InnoDB CHARSET = utf8mb4")
        if len(self._schemas) > 1:
            yield self.check(
                say("The script names its databases, and the current one is none of them"),
                f"SELECT DATABASE() NOT IN ({', '.join(map(self.text, sorted(self._schemas)))})",
            )

    def create(self, target: Target) -> Iterator[str]:
        yield self._create(
            target.stage,
            f"(n bigint PRIMARY KEY, times bigint, KEY ({self.indexed(target)})) ENGINE = InnoDB\n"
            f"SELECT 0 AS n, 0 AS times, {self.staged_columns(target)}\nFROM {self.origin(target.table)} t LIMIT 0",
        )
        yield self._create(f"{target.stage}_found", "(n bigint PRIMARY KEY, times bigint) ENGINE = InnoDB")

    def loaded(self, target: Target) -> Iterator[str]:
        if _refers_to_itself(target):
            yield self._create(f"{target.stage}_again", f"LIKE {target.stage}")
            yield f"INSERT INTO {target.stage}_again SELECT * FROM {target.stage};"

    def lock(self, targets: Sequence[Target], children: Sequence[TableName]) -> Iterator[str]:
        yield self._create(
            self.temporary("keys"), "(n int PRIMARY KEY, query longtext) ENGINE = InnoDB CHARSET = utf8mb4"
        )
        yield self.comment(
            say("Foreign keys are switched off, so that nothing cascades. The script checks them itself.")
        )
        yield "SET @disposal_checks = @@foreign_key_checks, @disposal_autocommit = @@autocommit;"
        yield "COMMIT; SET SESSION foreign_key_checks = 0, autocommit = 0;"
        yield "SET TRANSACTION ISOLATION LEVEL SERIALIZABLE; START TRANSACTION;"
        yield self.check(
            say("The tables could not be locked"),
            "SELECT @@foreign_key_checks + @@autocommit + (@@time_zone <> '+00:00')",
        )

    def unknown_columns(self, target: Target) -> str:
        return (
            "SELECT count(*) FROM information_schema.columns WHERE "
            f"{self._is(target.table.id, 'table_schema', 'table_name')}\n"
            f"AND {_exact('column_name')} NOT IN ({', '.join(map(self.text, target.known_columns))})"
        )

    def triggers(self, target: Target) -> str:
        own = self._is(target.table.id, "event_object_schema", "event_object_table")
        return f"SELECT count(*) FROM information_schema.triggers WHERE event_manipulation = 'DELETE'\nAND {own}"

    def further_checks(self, target: Target) -> Iterator[str]:
        listed = (
            "SELECT 1 - count(*) FROM information_schema.tables t LEFT JOIN information_schema.engines e\n"
            f"ON e.engine = t.engine WHERE {self._is(target.table.id, 'table_schema', 'table_name')}"
        )
        title = target.table.title
        yield self.check(
            say("“{table}”: it is not an ordinary table", table=title), f"{listed} AND t.engine IS NOT NULL"
        )
        # Without this right, the server hides triggers, and perhaps whole tables with their keys.
        id_ = target.table.id
        mine = f"privilege_type = 'TRIGGER' AND {_exact('grantee')} = {_exact(_GRANTEE)}"
        schema = "DATABASE()" if self._is_current(id_) else self.text(id_.schema)
        yield self.check(
            say(
                "“{table}”: this login lacks the TRIGGER right on the whole database, which the checks need",
                table=title,
            ),
            f"SELECT NOT EXISTS (SELECT 1 FROM information_schema.user_privileges WHERE {mine})\n"
            f"AND NOT EXISTS (SELECT 1 FROM information_schema.schema_privileges WHERE {mine}\n"
            f"AND {schema} LIKE table_schema)",
        )
        if not self.options.allow_no_rollback:
            sentence = say("“{table}”: its storage engine cannot roll back", table=title)
            yield self.check(sentence, f"{listed} AND e.transactions = 'YES'")

    def foreign_keys(self, targets: Sequence[Target]) -> Iterator[str]:
        keys, step = self.temporary("keys"), self.steps + 1
        stays = "".join(
            f"\n  WHEN {self._is(own.table.id, 'table_schema', 'table_name')}"
            f"\n  THEN {self._code(' AND NOT ' + self.doomed(own, 'c'))}"
            for own in targets
        )
        pairs = "\n".join(
            (
                f"GROUP_CONCAT(CONCAT('c.', {_quoted('column_name')}) ORDER BY ordinal_position) AS own,",
                f"GROUP_CONCAT(CONCAT('p.', {_quoted('referenced_column_name')}) ORDER BY ordinal_position) AS other",
            )
        )
        parents = "".join(
            f"\n  WHEN {self._is(own.table.id, 'parent_schema', 'parent_name')}"
            f"\n  THEN {self._code(self.joined(own, 'p', by_key=True))}"
            for own in targets
        )
        finding = f"HEX(CONCAT({self.staying()}, ' ', table_name, ' (', constraint_name, ')'))"
        yield "SET @disposal_number = 0, @disposal_keys = NULL;"
        yield self.statement(
            f"""INSERT INTO {keys} SELECT @disposal_number := @disposal_number + 1, CONCAT(
'INSERT INTO {self.ledger} SELECT -{step}, count(*), _utf8mb4 x''', {finding}, ''' FROM ',
{_quoted("table_schema")}, '.', {_quoted("table_name")},
' c WHERE (', own, ') IN (SELECT ', other, ' FROM ', parents, ')',
CASE{stays}
  ELSE '' END)
FROM (SELECT fk.*, CASE{parents}
  END AS parents
FROM (SELECT min(table_schema) AS table_schema, min(table_name) AS table_name, min(constraint_name) AS constraint_name,
min(referenced_table_schema) AS parent_schema, min(referenced_table_name) AS parent_name,
{pairs}
FROM information_schema.key_column_usage WHERE referenced_table_name IS NOT NULL
GROUP BY {_exact("table_schema")}, {_exact("table_name")}, {_exact("constraint_name")}) fk) known
WHERE parents IS NOT NULL"""
        )
        yield f"SET @disposal_keys = IF(ROW_COUNT() < 0, NULL, (SELECT count(*) FROM {keys}));"
        known = sum(len(table.keys) for table in self.contents.tables)
        absent = sum(own.what == "table" for own in self.contents.omissions)
        yield self.comment(say("Room for the keys that the package knows, and for others"))
        for slot in range(1, known + 4 * absent + 31):
            yield f"SET @disposal_sql = coalesce((SELECT query FROM {keys} WHERE n = {slot}), 'DO 0'); {_RUN}"
        yield f"SET @disposal_checked = (SELECT count(*) FROM {self.ledger} WHERE step = -{step});"
        yield self.check(
            say("The foreign keys could not be checked"), "SELECT coalesce(@disposal_keys - @disposal_checked, 1)"
        )

    def _code(self, sql: str) -> str:
        """SQL as a literal, readable where that is possible."""
        return self.text(sql) if _MISREAD.search(sql) else "'" + sql.replace("'", "''") + "'"

    def finish(self, targets: Sequence[Target]) -> Iterator[str]:
        for own in targets:
            yield f"SET @disposal_go = 0; SET @disposal_go = ({self.clean});"
            yield self.statement(f"DELETE t FROM {self.joined(own, 't')}\nWHERE @disposal_go = 1")
            yield "SET @disposal_rows = ROW_COUNT();"
            yield "SET @disposal_begun = @disposal_begun OR @disposal_go;"
            yield self.check(miscounted(own), f"SELECT IF(@disposal_go = 1, {own.rows} - @disposal_rows, 0)")
        yield f"SET @disposal_go = 0; SET @disposal_go = ({self.clean});"
        yield f"{self.findings};"
        yield f"SET @disposal_sql = IF(@disposal_go = 1, 'COMMIT', 'DO 0'); {_RUN}"
        # The ledger is rolled back too, so it tells whether the commit has happened.
        yield f"ROLLBACK; SET @disposal_go = ({self.clean});"
        yield "SET SESSION foreign_key_checks = @disposal_checks, autocommit = @disposal_autocommit;"
        stopped = self.stopped()
        if self.options.allow_no_rollback:
            partly = self.said(say("STOPPED while deleting. Tables that cannot roll back may have lost archived rows."))
            stopped = f"IF(@disposal_begun, {partly}, {stopped})"
        yield f"SELECT IF(@disposal_go = 1, {self.done(targets)}, {stopped}) AS result;"
        yield self.comment(say("If the script has stopped, this fails, so that the client ends with an error"))
        yield "SET SESSION sql_mode = IF(@disposal_go = 1, @@global.sql_mode, 'STOPPED');"


def _refers_to_itself(target: Target) -> bool:
    """A column that was left out may hide such a key."""
    return bool(target.left_out) or any(own.key.parent == target.table.id for own in target.table.keys)


def _exact(text: str) -> str:
    return f"CAST({text} AS BINARY)"


def _quoted(name: str) -> str:
    return f"'`', REPLACE(CONVERT({name} USING utf8mb4), '`', '``'), '`'"


def _token(value: str, column: Column) -> str:
    if column.kind is Kind.BINARY:
        written = value
    elif column.kind is Kind.ZONED:
        written = f"CONCAT({value}, IF({value} = 0, '', '+00:00'))"
    elif column.source_type.startswith("bit"):
        written = f"LPAD(BIN({value} + 0), {column.size or 64}, '0')"
    else:
        written = (
            f"CAST({value}{' + 0' if column.kind in NUMBERS and 'zerofill' in column.source_type else ''} AS CHAR)"
        )
    # A conversion that fails gives NULL, which must not pass for the value NULL.
    return f"IF({value} <=> NULL, '{NULL}', IFNULL({f'SHA2({written}, 256)' if is_hashed(column) else written}, '?'))"
