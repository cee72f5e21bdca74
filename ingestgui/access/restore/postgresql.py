"""Restores into PostgreSQL: by COPY, in one transaction."""

import selectors
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import Any

import psycopg
from psycopg import errors

from ingestgui.access.restore import keys
from ingestgui.access.restore.cells import Batch, Cell, unquoted
from ingestgui.access.restore.digest import LONG, Digest, comparable, expected, is_long
from ingestgui.access.restore.plan import ColumnPlan, Remark, TablePlan
from ingestgui.access.restore.postgresql_rules import PostgresqlRules
from ingestgui.access.restore.storage import Form
from ingestgui.access.restore.target import Target, Values, key_refused, may_not_create, refused
from ingestgui.model.address import Address
from ingestgui.model.catalog import Kind, SourceInfo, TableName
from ingestgui.model.errors import Cause, IngestError, InputError, SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.csv_reader import Block
from ingestgui.package.records import FileRecord
from ingestgui.sources import failures
from ingestgui.sources.postgresql.copy import copied_lines
from ingestgui.sources.postgresql.dialect import PostgresqlDialect
from ingestgui.sources.postgresql.source import SETTINGS, log_in

_WRITING = """
SET default_transaction_read_only = off; SET client_min_messages = warning; SET lc_monetary = 'C';
SET xmloption = content; SET array_nulls = on; SET synchronous_commit = on
"""
# A table's name is also that of its row type.
_TAKEN = """
SELECT nspname, relname FROM pg_class JOIN pg_namespace n ON n.oid = relnamespace WHERE relname = ANY(%(names)s)
UNION SELECT nspname, typname FROM pg_type JOIN pg_namespace n ON n.oid = typnamespace
WHERE typname = ANY(%(names)s) AND typcategory <> 'A'
"""
_ALLOWED = """
SELECT coalesce((SELECT has_schema_privilege(oid, 'CREATE') FROM pg_namespace WHERE nspname = %s),
                has_database_privilege(current_database(), 'CREATE'))
"""
_PIECE = 1 << 20


class Postgresql(Target):
    driver_error = psycopg.Error
    quote = PostgresqlDialect().quote

    def __init__(self, address: Address, password: str | None, cancel: CancelToken) -> None:
        super().__init__(cancel)
        self._connection: psycopg.Connection[Any] = log_in(address, password)
        self._warnings: list[str] = []
        self._committing: list[str] = []
        self._tables: Sequence[TablePlan] = ()
        with self.guarded():
            self._connection.execute(SETTINGS)
            facts = "SELECT current_database(), coalesce(current_schema(), 'public'), scale(1::money::numeric)"
            ((self.database, self._schema, self._money_places),) = self._connection.execute(facts).fetchall()
            self._connection.execute(_WRITING)
        self._connection.add_notice_handler(lambda notice: self._warnings.append(notice.message_primary or ""))

    def explain(self, error: Exception, table: str) -> IngestError:
        if self._connection.closed:
            return failures.connection_lost(_detail(error))
        if isinstance(error, errors.InsufficientPrivilege | errors.ReadOnlySqlTransaction):
            return SourceError(Cause.RIGHTS, may_not_create(), _detail(error))
        return refused(table, _detail(error))

    def rules(self, source: SourceInfo) -> PostgresqlRules:
        if (encoding := self._connection.info.parameter_status("server_encoding")) != "UTF8":
            raise InputError(say("The database has the encoding {encoding}. Choose one with UTF8.", encoding=encoding))
        return PostgresqlRules(source.product, self._schema, self._money_places)

    def taken(self, names: Sequence[TableName]) -> list[TableName]:
        found = set(self._connection.execute(_TAKEN, {"names": [own.name for own in names if "\0" not in own.name]}))
        return [name for name in names if name in found]

    def denied(self, schemas: set[str]) -> bool:
        return not all(self._connection.execute(_ALLOWED, (schema,)).fetchall()[0][0] for schema in schemas)

    def _run(self, sql: str) -> psycopg.Cursor[Any]:
        self.cancel.check()
        # Asking for a binary result selects the protocol that refuses a second statement.
        cursor = self._connection.execute(sql.encode(), binary=True)
        self._check_warnings()
        return cursor

    def _check_warnings(self) -> None:
        if self._warnings:
            raise psycopg.DataError(self._warnings.pop(0))

    def _name(self, table: TablePlan) -> str:
        return ".".join(map(self.quote, table.id))

    def create(self, tables: Sequence[TablePlan]) -> None:
        self._tables = tables
        self._run("BEGIN READ WRITE")
        present = {name for (name,) in self._run("SELECT nspname FROM pg_namespace")}
        for schema in sorted({table.id.schema for table in tables} - present):
            self._run(f"CREATE SCHEMA {self.quote(schema)}")
        for table in tables:
            name = self._name(table)
            columns = (f"{self.quote(c.name)} {c.storage.type}{' NOT NULL' * c.required}" for c in table.columns)
            comments = [(f"COLUMN {name}.{self.quote(column.name)}", column.comment) for column in table.columns]
            with self.guarded(table.title):
                self._run(f"CREATE TABLE {name} ({', '.join(columns)})")
                for owner, comment in [(f"TABLE {name}", table.comment), *comments]:
                    if text := comment.replace("'", "''"):
                        self._run(f"COMMENT ON {owner} IS '{text}'")

    def load(self, table: TablePlan, batches: Iterable[Batch], sent: Digest | None) -> None:
        link = self._connection.pgconn
        # FREEZE spares the first reader from writing every page again.
        sql = f"COPY {self._name(table)} FROM STDIN (FORMAT csv, FREEZE)".encode()
        with self._connection.cursor() as cursor, cursor.copy(sql) as copy, selectors.DefaultSelector() as selector:
            selector.register(link.socket, selectors.EVENT_WRITE)
            for batch in batches:
                for data in _csv(table, batch):
                    for start in range(0, len(data), _PIECE):
                        while link.flush():  # libpq would keep in memory all that the server has not yet taken
                            self.cancel.check()
                            selector.select(0.1)
                        copy.write(data[start : start + _PIECE])
                if sent:
                    sent.add(
                        [expected(c, batch.cells(n, quotes=c.storage.quotes)) for n, c in enumerate(table.columns)]
                    )
        self._check_warnings()

    def add_keys(self, tables: Sequence[TablePlan]) -> Iterator[Remark]:
        for table in tables:
            if table.primary_key and (reason := self._add(table, f"PRIMARY KEY ({self.names(table.primary_key)})")):
                yield keys.no_primary_key(table, reason)
            for columns in table.unique:
                self._add(table, f"UNIQUE ({self.names(columns)})")  # if refused, so is the key that needs it
        for table in tables:
            for own in table.references:
                parent = f"{self._name(own.parent)} ({self.names(own.parent_columns)})"
                if reason := self._add(table, f"FOREIGN KEY ({self.names(own.columns)}) REFERENCES {parent}"):
                    yield keys.refused_reference(table, own, reason)

    def _add(self, table: TablePlan, constraint: str) -> str:
        try:
            with self._connection.transaction():
                self._run(f"ALTER TABLE {self._name(table)} ADD {constraint}")
        except (psycopg.IntegrityError, psycopg.ProgrammingError, errors.ProgramLimitExceeded) as error:
            return key_refused(_detail(error))
        return ""

    def count(self, table: TablePlan) -> int:
        return int(self._run(f"SELECT count(*) FROM {self._name(table)}").fetchall()[0][0])

    def read_back(self, table: TablePlan) -> Iterator[Values]:
        sql = (
            f"COPY (SELECT {', '.join(map(self._read, table.columns))} FROM {self._name(table)}) TO STDOUT (FORMAT csv)"
        )
        for lines in copied_lines(self._connection, sql, (), self.cancel):
            block = Block(lines.data, len(table.columns), lines.count)
            yield [comparable(column, unquoted(block.column(n))) for n, column in enumerate(table.columns)]

    def _read(self, column: ColumnPlan) -> str:
        name, type_, form = self.quote(column.name), column.storage.type, column.storage.form
        casts = {"money": "::numeric", "xml": "::text", "xml[]": "::text[]", "boolean": "::text"}
        value = f"encode({name}, 'hex')" if form is Form.BYTES else name + casts.get(type_, "")
        if form is Form.ZONED:
            return f"replace({name}::text, '+00', '+00:00')"
        if not is_long(column):
            return value
        if form is not Form.BYTES:
            value = f"CASE WHEN {name} IS NOT NULL THEN concat({value}) END"
        data = name if form is Form.BYTES else f"convert_to({value}, 'UTF8')"
        return f"CASE WHEN octet_length({data}) > {LONG} THEN '#' || encode(sha256({data}), 'hex') ELSE {value} END"

    def publish(self) -> None:
        self._committing = [table.id.name for table in self._tables]
        self._connection.execute("COMMIT")

    def discard(self) -> list[str]:
        """The server itself undoes a transaction whose connection ends. Only a lost COMMIT leaves a doubt."""
        unknown = self._committing if self._connection.closed else []
        if self._connection.info.transaction_status == psycopg.pq.TransactionStatus.ACTIVE:
            self.interrupt()
        else:
            with suppress(psycopg.Error):
                self._connection.execute("ROLLBACK")
        self.close()
        return unknown

    def interrupt(self) -> None:
        with suppress(psycopg.Error):
            self._connection.cancel_safe(timeout=5)

    def close(self) -> None:
        self._connection.close()


def _detail(error: Exception) -> str:
    if isinstance(error, psycopg.Error) and error.diag.message_primary:
        return " ".join(filter(None, (error.diag.message_primary, error.diag.message_hint)))
    return str(error).strip()


def _csv(table: TablePlan, batch: Batch) -> Iterator[bytes]:
    """The package's CSV is PostgreSQL's, but for binary and mixed values, and a line that is only \\."""
    alone = len(table.columns) == 1 and b"\\." in batch.data
    changed = [alone or c.storage.form is Form.BYTES or c.source.kind is Kind.MIXED for c in table.columns]
    if not any(changed):
        yield batch.data
        return
    columns = [
        _fields(column, batch.cells(n, quotes=column.storage.quotes)) if changed[n] else batch.fields[n]
        for n, column in enumerate(table.columns)
    ]
    rows: Iterator[tuple[Any, ...]] = zip(*columns, strict=True)
    if batch.data:
        yield b"\n".join(map(b",".join, rows)) + b"\n"
        return
    for row in rows:
        line = bytearray()
        for field in row:
            if isinstance(field, FileRecord):
                line += b"\\x"
                for chunk in batch.payload.chunks(field):
                    yield bytes(line + chunk.hex().encode())
                    line.clear()
            else:
                line += field
            line += b","
        yield bytes(line[:-1] + b"\n")


def _fields(column: ColumnPlan, cells: Sequence[Cell]) -> list[bytes | FileRecord]:
    if column.storage.form is Form.BYTES:
        return [b"\\x" + cell.hex().encode() if isinstance(cell, bytes) else cell or b"" for cell in cells]
    return [b'"' + cell.replace(b'"', b'""') + b'"' if isinstance(cell, bytes) else b"" for cell in cells]
