"""Restores into MySQL or MariaDB. They cannot undo a CREATE TABLE, so the tables get their names only at the end."""

import os
import re
import socket
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import closing, suppress
from functools import partial
from typing import Any

import pymysql
from pymysql.constants import ER

from ingestgui.access.restore import keys, mysql_rows
from ingestgui.access.restore.cells import Batch
from ingestgui.access.restore.digest import LONG, Digest, comparable, expected, is_long
from ingestgui.access.restore.mysql_rules import MysqlRules, Server, literal
from ingestgui.access.restore.plan import ColumnPlan, Reference, Remark, TablePlan
from ingestgui.access.restore.storage import Form
from ingestgui.access.restore.target import Target, Values, key_refused, may_not_create, refused
from ingestgui.model.address import Address
from ingestgui.model.catalog import SourceInfo, TableName
from ingestgui.model.errors import Cause, IngestError, InputError, SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.sources import failures
from ingestgui.sources.mysql.dialect import MysqlDialect
from ingestgui.sources.mysql.login import log_in
from ingestgui.sources.mysql.wire import Result

PROVISIONAL = "ingestgui_restoring_"
_SETTINGS = (
    "SET SESSION sql_mode = 'STRICT_ALL_TABLES,ALLOW_INVALID_DATES,NO_BACKSLASH_ESCAPES,NO_ENGINE_SUBSTITUTION',"
    " time_zone = '+00:00', sql_select_limit = 18446744073709551615, sql_big_selects = 1, sql_notes = 1,"
    " net_write_timeout = 86400, wait_timeout = 86400, lock_wait_timeout = 30,"
    " foreign_key_checks = 0, unique_checks = 1"
)
_SETTINGS_OF_SOME_SERVERS = (
    "max_error_count = 64",  # MySQL leaves this to administrators
    "max_statement_time = 0",
    "max_execution_time = 0",
    "innodb_strict_mode = 1",
    "sql_generate_invisible_primary_key = 0",
)
_COLLATIONS = ("utf8mb4_nopad_bin", "utf8mb4_0900_bin", "utf8mb4_bin")
"""The first two tell all different texts apart."""
_DENIED = (ER.TABLEACCESS_DENIED_ERROR, ER.DBACCESS_DENIED_ERROR, ER.OPTION_PREVENTS_STATEMENT)
_DEPRECATED = 1681
"""MySQL's warning about a type's spelling, such as INT(11)."""


class Mysql(Target):
    driver_error = pymysql.Error
    quote = MysqlDialect().quote

    def __init__(self, address: Address, password: str | None, cancel: CancelToken) -> None:
        super().__init__(cancel)
        if not address.database:
            raise InputError(say("Name the database to restore into. It must exist."))
        self.database, self._log_in = address.database, partial(log_in, address, password)
        self._connection: Any = self._log_in()
        self._prefix = f"{PROVISIONAL}{os.urandom(4).hex()}_"
        self._provisional: dict[TablePlan, str] = {}
        self._renaming = False
        with self.guarded():
            self._connection.query(_SETTINGS)
            for setting in _SETTINGS_OF_SOME_SERVERS:
                self._try(setting)
            self._plain_timestamps = self._try("explicit_defaults_for_timestamp = 1")
            facts = "SELECT VERSION(), @@max_allowed_packet, @@lower_case_table_names, @@innodb_page_size"
            ((release, packet, folds, page),) = self._fetch(facts)
            known = {row[0] for row in self._fetch("SHOW COLLATION LIKE 'utf8mb4%bin'")}
        version = tuple(map(int, re.findall(r"\d+", release)[:2]))
        collation = next(filter(known.__contains__, _COLLATIONS), _COLLATIONS[-1])
        self._server = Server("MariaDB" in release, version, packet, collation, bool(folds), page)

    def _try(self, setting: str) -> bool:
        with suppress(pymysql.OperationalError):
            self._connection.query(f"SET SESSION {setting}")
            return True
        return False

    def _fetch(self, sql: str) -> Sequence[Any]:
        with self._connection.cursor() as cursor:
            cursor.execute(sql)
            return list(cursor.fetchall())

    def _run(self, sql: str | bytes) -> None:
        self.cancel.check()
        self._connection.query(sql)
        if self._connection._result.warning_count:
            for _level, code, text in self._connection.show_warnings() or [("", 0, "a warning, without its text")]:
                if code != _DEPRECATED:
                    raise pymysql.DataError(code, text)

    def explain(self, error: Exception, table: str) -> IngestError:
        code, detail = error.args[0], str(error.args[-1])
        if not self._connection.open:
            return failures.connection_lost(detail)
        return SourceError(Cause.RIGHTS, may_not_create(), detail) if code in _DENIED else refused(table, detail)

    def rules(self, source: SourceInfo) -> MysqlRules:
        return MysqlRules(source.product, self._server)

    def taken(self, names: Sequence[TableName]) -> list[TableName]:
        folded = str.lower if self._server.folds_table_names else str
        present = {folded(row[0]) for row in self._fetch("SHOW TABLES")}
        return [own for own in names if folded(own.name) in present]

    def create(self, tables: Sequence[TablePlan]) -> None:
        for number, table in enumerate(tables):
            name = f"{self._prefix}{number}"
            parts = list(map(self._definition, table.columns))
            parts += [f"PRIMARY KEY ({self.names(table.primary_key)})"] if table.primary_key else []
            parts += [f"UNIQUE unique_{n} ({self.names(columns)})" for n, columns in enumerate(table.unique, 1)]
            options = f"ENGINE = InnoDB ROW_FORMAT = DYNAMIC CHARSET = utf8mb4 COLLATE = {self._server.collation}"
            self._provisional[table] = name
            with self.guarded(table.title):
                try:
                    self._run(f"CREATE TABLE {name} ({', '.join(parts)}) {options} COMMENT = {literal(table.comment)}")
                except pymysql.OperationalError as error:
                    if error.args[0] in (*_DENIED, ER.TABLE_EXISTS_ERROR):
                        del self._provisional[table]
                    raise

    def _definition(self, column: ColumnPlan) -> str:
        # An old server would let a TIMESTAMP that is NOT NULL change with every update.
        required = column.required and (self._plain_timestamps or column.storage.form is not Form.ZONED)
        null = " NOT NULL" if required else " NULL" * (column.storage.form is Form.ZONED)
        comment = f" COMMENT {literal(column.comment)}" if column.comment else ""
        return f"{self.quote(column.name)} {column.storage.type}{null}{comment}"

    def load(self, table: TablePlan, batches: Iterable[Batch], sent: Digest | None) -> None:
        head = f"INSERT INTO {self._provisional[table]} VALUES ".encode()
        room = min(8 << 20, self._server.packet - 1024)
        running: Future[None] | None = None
        with ThreadPoolExecutor(1) as sender:  # the server works on one statement while the next is made
            for batch in batches:
                cells = [batch.cells(n, quotes=column.storage.quotes) for n, column in enumerate(table.columns)]
                for statement in mysql_rows.statements(head, table, batch, cells, room):
                    if running:
                        running.result()
                    running = sender.submit(self._run, statement)
                if sent:
                    sent.add(list(map(expected, table.columns, cells)))
            if running:
                running.result()

    def add_keys(self, tables: Sequence[TablePlan]) -> Iterator[Remark]:
        references = [(table, reference) for table in tables for reference in table.references]
        for number, (table, reference) in enumerate(references, 1):
            if reason := self._add(table, reference, f"fk_{self._prefix.removeprefix(PROVISIONAL)}{number}"):
                yield keys.refused_reference(table, reference, reason)

    def _add(self, table: TablePlan, own: Reference, name: str) -> str:
        """To check the key itself, the server would copy the whole table."""
        child, parent = self._provisional[table], self._provisional[own.parent]
        pairs = [(self.quote(c.name), self.quote(p.name)) for c, p in zip(own.columns, own.parent_columns, strict=True)]
        given = " AND ".join(f"NOT (c.{one} <=> NULL)" for one, _ in pairs)
        same = " AND ".join(f"p.{other} = c.{one}" for one, other in pairs)
        try:
            self._run(
                f"ALTER TABLE {child} ADD CONSTRAINT {name} FOREIGN KEY ({self.names(own.columns)})"
                f" REFERENCES {parent} ({self.names(own.parent_columns)})"
            )
        except pymysql.OperationalError as error:
            if error.args[0] not in (ER.CANT_CREATE_TABLE, ER.CANNOT_ADD_FOREIGN, ER.TOO_MANY_KEYS, 1822, 3780):
                raise
            return key_refused(error.args[-1])
        sql = f"SELECT COUNT(*) FROM {child} c WHERE {given} AND NOT EXISTS (SELECT 1 FROM {parent} p WHERE {same})"
        if orphans := self._fetch(sql)[0][0]:
            self._run(f"ALTER TABLE {child} DROP FOREIGN KEY {name}")
        return keys.without_parents(orphans) if orphans else ""

    def count(self, table: TablePlan) -> int:
        return int(self._fetch(f"SELECT COUNT(*) FROM {self._provisional[table]}")[0][0])

    def read_back(self, table: TablePlan) -> Iterator[Values]:
        """The server joins each row's values, with FF between them and FE for NULL."""
        values = ", ".join(f"IFNULL({self._read(column)}, _binary x'fe')" for column in table.columns)
        width = len(table.columns)
        result = Result(self._connection, f"SELECT CONCAT_WS(_binary x'ff', {values}) FROM {self._provisional[table]}")
        for lines in result.lines():
            self.cancel.check()
            joined = b"\xff".join(lines)
            fields = joined.split(b"\xff")
            cells = [None if own == b"\xfe" else own for own in fields] if b"\xfe" in joined else fields
            yield [comparable(column, cells[n::width]) for n, column in enumerate(table.columns)]

    def _read(self, column: ColumnPlan) -> str:
        name, form = self.quote(column.name), column.storage.form
        value = {
            Form.BYTES: f"LOWER(HEX({name}))",
            Form.BOOLEAN: f"ELT({name} + 1, 'false', 'true')",
            # MySQL rounds a number to 22 characters, except in JSON.
            Form.FLOAT: f"{name} * 1e0" if self._server.mariadb else f"CAST({name} * 1e0 AS JSON)",
            Form.BITS: f"LPAD(BIN({name} + 0), {column.facts.widest}, '0')",
            Form.TEXT: f"CAST({name} AS CHAR)",
        }.get(form, f"{name} + 0" if form is Form.YEAR or "zerofill" in column.storage.type else name)
        if is_long(column):
            value = f"IF(LENGTH({name}) > {LONG}, CONCAT('#', SHA2({name}, 256)), {value})"
        return f"CAST({value} AS BINARY)"

    def publish(self) -> None:
        """One statement, which renames all or none, and never over another table."""
        self._renaming = True
        pairs = (f"{name} TO {self.quote(table.id.name)}" for table, name in self._provisional.items())
        self._connection.query(f"RENAME TABLE {', '.join(pairs)}")

    def discard(self) -> list[str]:
        unknown = [table.id.name for table in self._provisional if self._renaming and not self._connection.open]
        self.interrupt()
        self.close()
        left = list(self._provisional.values())
        if left:
            with suppress(pymysql.Error, IngestError), closing(self._log_in()) as other:
                other.query("SET SESSION foreign_key_checks = 0, lock_wait_timeout = 60")
                while left:
                    other.query(f"DROP TABLE IF EXISTS {left[-1]}")
                    left.pop()
        return left + unknown

    def interrupt(self) -> None:
        if self._connection.open:
            with suppress(OSError, AttributeError):
                socket.socket.shutdown(self._connection._sock, socket.SHUT_RDWR)
            with suppress(pymysql.Error, IngestError), closing(self._log_in()) as other:
                other.query(f"KILL CONNECTION {int(self._connection.thread_id())}")

    def close(self) -> None:
        with suppress(pymysql.Error):
            self._connection.close()
