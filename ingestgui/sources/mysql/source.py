"""A MySQL or MariaDB database as a source."""

import re
import socket
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from functools import partial
from importlib.metadata import version
from typing import Any

import pymysql
from pymysql.constants import ER, SERVER_STATUS

from ingestgui.model.address import Address
from ingestgui.model.catalog import Catalog, Column, Isolation, SourceInfo, Table, TableName, TableType
from ingestgui.model.errors import Cause, IngestError, InputError, SourceError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import NewSpool, Piece, Start, Statement
from ingestgui.sources import failures
from ingestgui.sources.base import Probe, Reading
from ingestgui.sources.cells import NotText, RawCell, batches
from ingestgui.sources.database import repeated_column
from ingestgui.sources.dialect import percent_style, shown
from ingestgui.sources.mysql.catalog import CatalogReader
from ingestgui.sources.mysql.dialect import MysqlDialect
from ingestgui.sources.mysql.lines import csv_lines
from ingestgui.sources.mysql.login import log_in
from ingestgui.sources.mysql.probes import PROBES
from ingestgui.sources.mysql.types import column_of_field
from ingestgui.sources.mysql.wire import Result
from ingestgui.sources.server import NeedsCare, Server

_MOST_WARNINGS = 65535
# Whatever the server has set, values come in one form and no row or character is cut off in silence.
_SETTINGS = (
    "SET SESSION sql_mode = '', time_zone = '+00:00', sql_select_limit = 18446744073709551615, sql_big_selects = 1,"
    " sql_auto_is_null = 0, group_concat_max_len = 1073741823, net_write_timeout = 86400, wait_timeout = 86400,"
    " lock_wait_timeout = 30",
    "SET SESSION TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY",
)
_SETTINGS_OF_SOME_SERVERS = (
    "max_statement_time = 0",
    "max_execution_time = 0",
    f"max_error_count = {_MOST_WARNINGS}",
    "max_recursive_iterations = 4294967295",
    "idle_transaction_timeout = 0",
    "idle_readonly_transaction_timeout = 0",
)
_DENIED = (
    ER.TABLEACCESS_DENIED_ERROR,
    ER.COLUMNACCESS_DENIED_ERROR,
    ER.DBACCESS_DENIED_ERROR,
    ER.PROCACCESS_DENIED_ERROR,
)
_GONE = (0, ER.SERVER_SHUTDOWN, 1927, 2006, 2013, 4031)
_READ_ONLY = 1792
# Warnings that mean a value was cut, made NULL or changed, or that rows are missing.
_LOSSES = (ER.CUT_VALUE_GROUP_CONCAT, ER.WARN_ALLOWED_PACKET_OVERFLOWED, ER.INVALID_CHARACTER_STRING, 1931, 1977, 3854)


class Mysql(Server):
    dialect: MysqlDialect = MysqlDialect()
    driver_error = pymysql.Error
    level = "repeatable read, read only, consistent snapshot"

    def __init__(self, address: Address, password: str | None, cancel: CancelToken) -> None:
        super().__init__(address, cancel)
        self._log_in = partial(log_in, address, password)
        self._connection = self._log_in()
        self._in_snapshot = False
        self._versioned: set[TableName] = set()
        self._restricted: set[str] = set()
        with self.guarded():
            for sql in _SETTINGS:
                self._connection.query(sql)
            for setting in _SETTINGS_OF_SOME_SERVERS:
                with suppress(pymysql.OperationalError):
                    self._connection.query(f"SET SESSION {setting}")

    def explain(self, error: BaseException) -> IngestError:
        code, detail = error.args[0], str(error.args[-1])
        if code in _GONE or not self._connection.open:
            return failures.connection_lost(detail)
        if code in _DENIED:
            return failures.read_denied(detail)
        if code == ER.DUP_FIELDNAME:
            return InputError(repeated_column(detail.partition("'")[2].rpartition("'")[0]))
        return failures.writing_refused(detail) if code == _READ_ONLY else failures.query_failed(detail)

    def _bound(self, statement: Statement) -> str:
        return str(self._connection.cursor().mogrify(percent_style(statement), statement.parameters))

    def fetch(self, statement: Statement) -> Sequence[Sequence[Any]]:
        with self._connection.cursor() as cursor:
            cursor.execute(self._bound(statement))
            return list(cursor.fetchall())

    def catalog(self) -> Catalog:
        with self.guarded():
            ((release, charset),) = self.fetch(Statement("SELECT VERSION(), @@character_set_database"))
            ((_, cipher),) = self.fetch(Statement("SHOW SESSION STATUS LIKE 'Ssl_cipher'"))
        product = "MariaDB" if "MariaDB" in release else "MySQL"
        encryption = "TLS" if cipher else "none"
        info = SourceInfo(str(self.address), product, release, charset, "PyMySQL", version("PyMySQL"), encryption)
        named = [self.address.database, *self.address.options.get("schemas", "").split(",")]
        with self.reflecting("mysql+pymysql", self._connection) as connection:
            reader = CatalogReader(connection)
            catalog = reader.read(info, list(dict.fromkeys(filter(None, named))))
        self._versioned, self._restricted = reader.versioned, reader.restricted
        return catalog

    def query_columns(self, statement: Statement) -> Sequence[Column]:
        self._connection.query("SET character_set_results = NULL")
        try:
            self._connection.query(statement.sql)
            return [column_of_field(field) for field in self._connection._result.fields]
        finally:
            self._connection.query("SET character_set_results = utf8mb4")

    def concerns(self, reading: Reading) -> list[Notice]:
        notices = super().concerns(reading)
        table = reading.table
        if table.id in self._versioned:
            text = say(
                "The server keeps earlier versions of this table's rows. Only the current ones are exported; "
                "a named query with FOR SYSTEM_TIME ALL takes the others."
            )
            notices.append(Notice(Level.WARNING, "row-history", text))
        if (
            table.id.schema in self._restricted
            and all(c.readable for c in table.columns)
            and not self._touch(table, "*")
        ):
            text = say("The table has further columns that this login may not see. They will not be in the package.")
            notices.append(Notice(Level.WARNING, "hidden-columns", text))
        return notices + [notice for column in reading.columns for notice in self._enum_errors(reading, column)]

    def _enum_errors(self, reading: Reading, column: Column) -> list[Notice]:
        """The server writes the empty text for a value that it refused, which looks like an empty member."""
        if (
            column.base_type != "enum"
            or not re.search(r"[(,]''[,)]", column.source_type)
            or reading.table.estimated_rows is None
        ):
            return []
        with self.guarded():
            select = self.dialect.select(reading, [f"MIN({self.dialect.quote(column.name)} + 0)"], ordered=False)
            if self.fetch(select)[0][0] != 0:
                return []
        text = say(
            "In column “{column}” the empty text stands both for a member and for values that the server refused. "
            "A named query with {column} + 0 tells them apart.",
            column=column.name,
        )
        return [Notice(Level.WARNING, "enum-error-value", text, column=column.name)]

    def _touch(self, table: Table, what: str) -> bool:
        try:
            with self.guarded():
                self.fetch(Statement(f"SELECT {what} FROM {self.dialect.origin(table)} LIMIT 0"))
        except SourceError as error:
            if error.cause is Cause.CONNECTION_LOST:
                raise
            return False
        return True

    def begin_snapshot(self, tables: Sequence[Table]) -> Isolation:
        with self.guarded():
            self._connection.query("START TRANSACTION WITH CONSISTENT SNAPSHOT, READ ONLY")
            names = "('tx_isolation', 'transaction_isolation')"
            level = self.fetch(Statement(f"SHOW SESSION VARIABLES WHERE Variable_name IN {names}"))[0][1]
        self._in_snapshot = True
        for table in tables:
            if table.type is not TableType.QUERY:
                self._touch(table, "1")  # from now on it cannot be renamed, altered or truncated under us
        obtained = f"{level.lower().replace('-', ' ')}, read only, consistent snapshot"
        return replace(self.isolation(tables), level=obtained)

    @contextmanager
    def _result(self, statement: Statement) -> Iterator[Result]:
        self._connection.query("DO 0")
        if self._in_snapshot and not self._connection.server_status & SERVER_STATUS.SERVER_STATUS_IN_TRANS:
            raise failures.connection_lost("")  # an earlier error ended the snapshot
        result = Result(self._connection, self._bound(statement))
        try:
            yield result
        except (NeedsCare, NotText):
            self._abandon(result)
            raise
        finally:
            if not result.finished:
                self.interrupt()
                self.close()

    def _abandon(self, result: Result) -> None:
        """Get to the end of a result without losing the connection, and with it the snapshot."""
        try:
            result.skip(200)
            if not result.finished:
                self._kill("QUERY")
                result.skip(-1)
        except pymysql.Error:
            if not result.finished:
                raise
        with suppress(pymysql.OperationalError):  # takes a kill that came too late for the query
            self._connection.query("DO 0")

    def _kill(self, what: str) -> None:
        with suppress(pymysql.Error, IngestError), closing(self._log_in()) as other:
            other.query(f"KILL {what} {int(self._connection.thread_id())}")

    def lines(self, reading: Reading) -> Iterator[Piece]:
        statement, is_text = self.dialect.select_joined(reading)
        yield Start(reading.columns, shown(statement))
        with self._result(statement) as result:
            kinds = {column.kind for column in reading.columns}
            yield from (csv_lines(rows, is_text, kinds) for rows in result.lines())
        yield from self._warnings(result)

    def rows(self, reading: Reading, spools: NewSpool, limit: int | None) -> Iterator[Piece]:
        statement = self.dialect.select_values(reading, limit)
        doubtful = self.dialect.doubtful(reading)
        yield Start(reading.columns, shown(statement))
        with self._result(statement) as result:
            rows = result.rows(reading.columns, len(doubtful), spools)
            yield from batches(_converted_exactly(rows, doubtful) if doubtful else rows, reading.columns)
        yield from self._warnings(result)

    def _warnings(self, result: Result) -> Iterator[Notice]:
        listed = self._connection.show_warnings() if result.warnings else ()
        warnings = [row for row in listed if row[0] != "Note"]
        for _, code, detail in warnings:
            if code in _LOSSES:
                text = say(
                    "The server cut or changed a value while reading. Change the view or query, or leave it out."
                )
                raise SourceError(Cause.VALUE, text, detail)
        if len(listed) < result.warnings or len(listed) == _MOST_WARNINGS:
            text = say("The server gave more warnings than it lists. One may say that it cut or changed a value.")
            yield Notice(Level.WARNING, "server-warnings-unlisted", text)
        if warnings:
            text = say(
                "The server gave warnings while it ran the view, query or filter (codes {codes}). Check the result.",
                codes=", ".join(sorted({str(row[1]) for row in warnings})),
            )
            yield Notice(Level.WARNING, "server-warnings", text)

    def probes(self) -> Sequence[Probe]:
        return PROBES

    def interrupt(self) -> None:
        # Closing a result would read it to its end. Shutting the socket wakes the reader at once.
        if self._connection.open:
            with suppress(OSError, AttributeError):
                socket.socket.shutdown(self._connection._sock, socket.SHUT_RDWR)
            self._kill("CONNECTION")  # killing only the query would leave one that waits to send, with its locks

    def close(self) -> None:
        with suppress(pymysql.Error):
            self._connection.close()


def _converted_exactly(rows: Iterator[list[RawCell]], doubtful: Sequence[Column]) -> Iterator[list[RawCell]]:
    for row in rows:
        flags = row[-len(doubtful) :]
        if invalid := [column.name for column, flag in zip(doubtful, flags, strict=True) if flag != b"1"]:
            raise NotText(invalid)
        yield row[: -len(doubtful)]


def connect(address: Address, password: str | None, cancel: CancelToken) -> Mysql:
    return Mysql(address, password, cancel)
