"""A PostgreSQL database as a source."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from typing import Any

import psycopg
from psycopg import errors

from ingestgui.log import logger
from ingestgui.model.address import FILE_OPTIONS, Address
from ingestgui.model.catalog import Catalog, Column, Isolation, Kind, SourceInfo, Table, TableType
from ingestgui.model.errors import Cause, IngestError, SourceError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import NewSpool, Piece, Start, Statement
from ingestgui.sources import failures
from ingestgui.sources.base import Probe, Reading
from ingestgui.sources.cells import NotText, batches
from ingestgui.sources.dialect import SLOT, percent_style, shown
from ingestgui.sources.postgresql.catalog import read_catalog
from ingestgui.sources.postgresql.copy import copied_lines, copied_rows
from ingestgui.sources.postgresql.dialect import PostgresqlDialect
from ingestgui.sources.postgresql.probes import PROBES
from ingestgui.sources.postgresql.types import TYPES_SQL, Type, column_of
from ingestgui.sources.server import NeedsCare, Server

# Whatever the server, the database or the role has set, values come in one form and no row is dropped in silence.
SETTINGS = """
SET default_transaction_read_only = on; SET standard_conforming_strings = on; SET row_security = off;
SET DateStyle = 'ISO, YMD'; SET IntervalStyle = iso_8601; SET TimeZone = 'UTC'; SET extra_float_digits = 3;
SET bytea_output = hex; SET synchronize_seqscans = off; SET jit = off; SET transform_null_equals = off;
SET statement_timeout = 0; SET idle_in_transaction_session_timeout = 0; SET lock_timeout = '30s';
SELECT set_config(name, '0', false) FROM pg_settings WHERE name IN ('transaction_timeout', 'gin_fuzzy_search_limit')
"""
_INVALID_TEXT = (errors.CharacterNotInRepertoire, errors.UntranslatableCharacter)


class Postgresql(Server):
    dialect: PostgresqlDialect = PostgresqlDialect()
    driver_error = psycopg.Error
    level = "repeatable read, read only"

    def __init__(
        self, address: Address, connection: psycopg.Connection[Any], password: str | None, cancel: CancelToken
    ) -> None:
        super().__init__(address, cancel)
        self._password = password
        self._connection = connection
        with super().guarded():
            connection.execute(SETTINGS)

    def explain(self, error: BaseException) -> IngestError:
        detail = (error.diag.message_primary if isinstance(error, psycopg.Error) else None) or str(error).strip()
        if self._connection.closed or isinstance(error, errors.AdminShutdown | errors.CrashShutdown):
            return failures.connection_lost(detail)
        if isinstance(error, errors.InsufficientPrivilege):
            return failures.read_denied(detail)
        if isinstance(error, errors.ReadOnlySqlTransaction):
            return failures.writing_refused(detail)
        return failures.query_failed(detail)

    @contextmanager
    def guarded(self, reading: Reading | None = None) -> Iterator[None]:
        """Everything is rolled back afterwards: an error does not end the snapshot, and no changed setting lasts."""
        nested = self._connection.info.transaction_status != psycopg.pq.TransactionStatus.IDLE
        with super().guarded():
            self._connection.execute("SAVEPOINT step" if nested else "BEGIN READ ONLY")
            try:
                if reading and reading.visible_rows_only:
                    self._connection.execute("SET LOCAL row_security = on")
                yield
            finally:
                status = self._connection.info.transaction_status
                if status == psycopg.pq.TransactionStatus.ACTIVE:  # abandoned in mid-stream
                    self.interrupt()
                    self.close()
                elif status != psycopg.pq.TransactionStatus.UNKNOWN:
                    self._connection.execute("ROLLBACK TO step; RELEASE step" if nested else "ROLLBACK")

    def _bound(self, statement: Statement) -> str:
        # COPY takes no parameters, so the driver binds them. All other statements do the same, to mean the same.
        return psycopg.ClientCursor(self._connection).mogrify(percent_style(statement), statement.parameters)

    def _execute(self, statement: Statement) -> psycopg.Cursor[Any]:
        # Asking for a binary result selects the protocol that refuses a second statement.
        return self._connection.execute(self._bound(statement).encode(), binary=True)

    def fetch(self, statement: Statement) -> Sequence[Sequence[Any]]:
        return self._execute(statement).fetchall()

    def catalog(self) -> Catalog:
        link = self._connection.info
        info = SourceInfo(
            str(self.address),
            "PostgreSQL",
            link.parameter_status("server_version") or "",
            link.parameter_status("server_encoding") or "",
            "psycopg",
            psycopg.__version__,
            "TLS" if self._connection.pgconn.ssl_in_use else "none",
        )
        schemas = [name for name in self.address.options.get("schemas", "").split(",") if name]
        with self.reflecting("postgresql+psycopg", self._connection) as connection:
            return read_catalog(connection, info, schemas)

    def query_columns(self, statement: Statement) -> Sequence[Column]:
        result = self._connection.execute(statement.sql.encode(), prepare=True).pgresult
        assert result is not None
        types = {row[0]: Type(*row) for row in self._connection.execute(TYPES_SQL)}
        charset = self._connection.info.parameter_status("server_encoding") or ""
        columns = []
        for number in range(result.nfields):
            oid, modifier = result.ftype(number), result.fmod(number)
            ((spelling,),) = self._connection.execute("SELECT format_type(%s, %s)", (oid, modifier)).fetchall()
            columns.append(column_of((result.fname(number) or b"").decode(), spelling, oid, modifier, types, charset))
        return columns

    def concerns(self, reading: Reading) -> list[Notice]:
        notices = super().concerns(reading)
        for column in reading.columns:
            if column.base_type == "oid":
                text = say(
                    "Column “{column}” may refer to PostgreSQL large objects. Only their numbers are exported; "
                    "a named query with lo_get() takes their content.",
                    column=column.name,
                )
                notices.append(Notice(Level.WARNING, "large-objects", text, column=column.name))
        return notices

    def begin_snapshot(self, tables: Sequence[Table]) -> Isolation:
        """Lock first, as pg_dump does: a table truncated or rewritten after the snapshot would read as empty."""
        lockable = [table for table in tables if table.type in (TableType.TABLE, TableType.PARTITIONED)]
        with Server.guarded(self):
            self._connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            if lockable and not self._attempt(self._lock(lockable)):
                lockable = [table for table in lockable if self._attempt(self._lock([table]))]
            locked = {table.id for table in lockable}
            for table in tables:
                if table.id not in locked:
                    self._attempt(f"SELECT FROM {self.dialect.origin(table)} LIMIT 0")
            ((level, read_only),) = self._connection.execute(
                "SELECT current_setting('transaction_isolation'), current_setting('transaction_read_only')"
            ).fetchall()
        return replace(self.isolation(tables), level=level + (", read only" if read_only == "on" else ""))

    def companion(self, tables: Sequence[Table], cancel: CancelToken) -> "Postgresql | None":
        # An error in exporting the snapshot would end it, and it cannot be tried within a savepoint.
        allowed = "SELECT has_function_privilege('pg_export_snapshot()', 'EXECUTE') AND NOT pg_is_in_recovery()"
        if self.gentle or not self._holds(allowed):
            return None
        other = None
        try:
            other = connect(self.address, self._password, cancel)
            ((snapshot,),) = self._connection.execute("SELECT pg_export_snapshot()").fetchall()
            other._connection.execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            other._connection.execute(other._bound(Statement(f"SET TRANSACTION SNAPSHOT {SLOT}", (snapshot,))).encode())
            # Waiting could mean waiting behind someone who waits for the first connection.
            other._connection.execute(f"{self._lock(tables)} NOWAIT".encode())
        except (psycopg.Error, SourceError) as error:
            logger.info("No second connection: %s", type(error).__name__)
            if other:
                other.close()
            return None
        return other

    def _holds(self, sql: str) -> bool:
        with suppress(SourceError), self.guarded():
            return bool(self.fetch(Statement(sql))[0][0])
        return False

    def _lock(self, tables: Sequence[Table]) -> str:
        return f"LOCK TABLE {', '.join(map(self.dialect.origin, tables))} IN ACCESS SHARE MODE"

    def _attempt(self, sql: str) -> bool:
        """A table that may not be read fails later, by name. One that cannot be locked in time stops the export."""
        self._connection.execute("SAVEPOINT attempt")
        try:
            self._connection.execute(sql.encode())
        except (psycopg.ProgrammingError, psycopg.DataError, errors.ObjectNotInPrerequisiteState):
            self._connection.execute("ROLLBACK TO attempt; RELEASE attempt")
            return False
        self._connection.execute("RELEASE attempt")
        return True

    def lines(self, reading: Reading) -> Iterator[Piece]:
        statement = self.dialect.copy_lines(reading)
        yield Start(reading.columns, shown(statement))
        try:
            yield from copied_lines(self._connection, self._bound(statement), reading.columns, self.cancel)
        except (errors.InvalidTextRepresentation, errors.ProgramLimitExceeded, *_INVALID_TEXT):
            raise NeedsCare from None

    def rows(self, reading: Reading, spools: NewSpool, limit: int | None) -> Iterator[Piece]:
        statement = self.dialect.copy_pieces(reading, limit)
        yield Start(reading.columns, shown(statement))
        try:
            with self.guarded():
                rows = copied_rows(self._connection, self._bound(statement), reading.columns, spools, self.cancel)
                yield from batches(rows, reading.columns)
        except SourceError as error:
            if not isinstance(error.__cause__, _INVALID_TEXT):
                raise
            raise NotText(
                [column.name for column in reading.columns if self._invalid(reading, column, limit)]
            ) from None

    def _invalid(self, reading: Reading, column: Column, limit: int | None) -> bool:
        if column.kind not in (Kind.TEXT, Kind.NATIVE):
            return False
        values = self.dialect.select(reading, [self.dialect.as_text(column)], limit, ordered=limit is not None)
        sql = f"SELECT count(convert_to(v, 'UTF8')) FROM ({values.sql}) AS sample (v)"
        try:
            with self.guarded():
                self.fetch(Statement(sql, values.parameters))
        except SourceError as error:
            if isinstance(error.__cause__, _INVALID_TEXT):
                return True
            raise
        return False

    def probes(self) -> Sequence[Probe]:
        return PROBES

    def interrupt(self) -> None:
        with suppress(psycopg.Error):
            self._connection.cancel_safe(timeout=5)

    def close(self) -> None:
        if self._connection.info.transaction_status == psycopg.pq.TransactionStatus.ACTIVE:
            self.interrupt()
        self._connection.close()


def connect(address: Address, password: str | None, cancel: CancelToken) -> Postgresql:
    return Postgresql(address, log_in(address, password), password, cancel)


def log_in(address: Address, password: str | None) -> psycopg.Connection[Any]:
    failures.check_tls_files(address)
    options: dict[str, Any] = {key: address.options[key] for key in FILE_OPTIONS if key in address.options}
    if address.tls_mode == "verify-full":
        options.setdefault("sslrootcert", "system")
    try:
        return psycopg.connect(
            host=address.options.get("socket") or address.host or None,
            port=address.port,
            user=address.user or None,
            password=password,
            dbname=address.database or None,
            sslmode=address.tls_mode,
            connect_timeout=address.timeout,
            client_encoding="UTF8",
            application_name="ingestgui",
            keepalives_idle=30,
            autocommit=True,
            prepare_threshold=10**9,
            **options,
        )
    except psycopg.Error as error:
        raise _refusal(address, error) from None


def _refusal(address: Address, error: psycopg.Error) -> SourceError:
    # libpq gives no error code while connecting, and the server speaks its own language: German is tried as well.
    text = " ".join(str(error).split())
    reason = text.split("Multiple connection attempts")[0].rpartition("failed: ")[2].replace("FATAL: ", "").strip()
    reason = reason.partition(" Is the server running")[0]

    def has(*words: str) -> bool:
        return any(word in text for word in words)

    if isinstance(error, errors.ConnectionTimeout):
        return failures.no_answer(address)
    if has("permission denied for database", "keine Berechtigung für Datenbank"):
        return failures.database_denied(address)
    if has(f'database "{address.database}" does not exist', f"Datenbank »{address.database}« existiert nicht"):
        return failures.no_database(address)
    if has("FATAL", "no password supplied", "SCHWERWIEGEND"):
        if has("is starting up", "shutting down", "too many", "slots"):
            return SourceError(Cause.HOST, say("The server accepts no connection at present. Try again later."), reason)
        return failures.login_refused(address, reason)
    if has("SSL", "certificate", "private key"):
        return failures.tls_failed(address, reason)
    return failures.unreachable(address, reason)
