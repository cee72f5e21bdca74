"""Restores into a SQLite file, in one transaction. A new file gets its name only when it is complete."""

import hashlib
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import Any

from ingestgui.access.restore import keys
from ingestgui.access.restore.cells import Batch
from ingestgui.access.restore.digest import LONG, Digest
from ingestgui.access.restore.plan import ColumnPlan, Reference, Remark, TablePlan
from ingestgui.access.restore.sqlite_rules import SqliteRules
from ingestgui.access.restore.sqlite_values import comparable, has_invalid_text, lenient, values
from ingestgui.access.restore.storage import Form
from ingestgui.access.restore.target import Target, Values, refused
from ingestgui.model.address import Address
from ingestgui.model.catalog import SourceInfo, TableName
from ingestgui.model.errors import Cancelled, IngestError, InputError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.outside import check_folder, check_new, new_file
from ingestgui.package.records import FileRecord
from ingestgui.sources.sqlite.dialect import SqliteDialect

_PIECE = 1 << 20


class Sqlite(Target):
    driver_error = sqlite3.Error
    quote = SqliteDialect().quote

    def __init__(self, address: Address, password: str | None, cancel: CancelToken) -> None:
        super().__init__(cancel)
        self._path, self._stack = Path(address.path), ExitStack()
        with disk_errors(self._path), self.guarded():
            if self._path.is_dir():
                raise InputError(say("{path} is a folder. Name a file, such as restored.sqlite.", path=self._path))
            self._exists = self._path.is_file()
            check_folder(Path(os.path.realpath(self._path)).parent) if self._exists else check_new(self._path)
            self._connection = self._open(self._path if self._exists else ":memory:")
            self._encoding = self._connection.execute("PRAGMA encoding").fetchall()[0][0]

    def _open(self, path: Path | str) -> sqlite3.Connection:
        connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        try:
            connection.execute("SELECT count(*) FROM sqlite_master").fetchall()
            connection.executescript("PRAGMA foreign_keys = OFF; PRAGMA cache_size = -65536")
        except sqlite3.Error:
            connection.close()
            raise
        return connection

    def explain(self, error: Exception, table: str) -> IngestError:
        if getattr(error, "sqlite_errorcode", 0) == sqlite3.SQLITE_NOTADB:
            return InputError(say("{path} is not a SQLite database, or it is encrypted.", path=self._path))
        return refused(table, str(error))

    def rules(self, source: SourceInfo) -> SqliteRules:
        if self._encoding != "UTF-8":
            raise InputError(
                say("The database has the encoding {encoding}. Choose one with UTF8.", encoding=self._encoding)
            )
        return SqliteRules(source.product, same_encoding=source.charset == "UTF-8")

    def taken(self, names: Sequence[TableName]) -> list[TableName]:
        present = {name for (name,) in self._connection.execute("SELECT CAST(lower(name) AS BLOB) FROM sqlite_master")}
        return [own for own in names if own.name.encode().lower() in present]

    def create(self, tables: Sequence[TablePlan]) -> None:
        if not self._exists:
            part = self._stack.enter_context(new_file(self._path))
            memory, self._connection = self._connection, self._open(part)
            memory.close()
            # An unfinished file is removed anyway, and a finished one is flushed before it gets its name.
            self._connection.executescript("PRAGMA journal_mode = MEMORY; PRAGMA synchronous = OFF")
        self._connection.execute("BEGIN IMMEDIATE")
        for table in tables:
            with self.guarded(table.title):
                self._connection.execute(self._definition(table, table.references))

    def _definition(self, table: TablePlan, references: Sequence[Reference]) -> str:
        parts = [
            f"{self.quote(own.name)} {own.storage.type}".rstrip() + " NOT NULL" * own.required + _comment(own.comment)
            for own in table.columns
        ]
        parts += [f"PRIMARY KEY ({self.names(table.primary_key)})"] if table.primary_key else []
        parts += [f"UNIQUE ({self.names(columns)})" for columns in table.unique]
        parts += [
            f"FOREIGN KEY ({self.names(own.columns)})"
            f" REFERENCES {self.quote(own.parent.id.name)} ({self.names(own.parent_columns)})"
            for own in references
        ]
        return f"CREATE TABLE {self.quote(table.id.name)} ({_comment(table.comment)}\n  " + ",\n  ".join(parts) + "\n)"

    def load(self, table: TablePlan, batches: Iterable[Batch], sent: Digest | None) -> None:
        for batch in batches:
            columns = [values(batch, place, column) for place, column in enumerate(table.columns)]
            marks, parameters, later = [], list[Sequence[Any]](), []
            for column, own in zip(table.columns, columns, strict=True):
                # A large file is always alone in its batch. An indexed column cannot be filled in pieces.
                if batch.rows == 1 and isinstance(file := own[0], FileRecord) and not column.keyed:
                    marks.append(f"zeroblob({file.size})")
                    later.append((column, file))
                    continue
                whole = own if batch.data else [batch.whole(v) if isinstance(v, FileRecord) else v for v in own]
                marks.append("coalesce(CAST(? AS TEXT), ?)" if has_invalid_text(column) else "?")
                parameters += _text_and_rest(whole) if has_invalid_text(column) else [whole]
            sql = f"INSERT INTO {self.quote(table.id.name)} VALUES ({', '.join(marks)})"
            self._connection.executemany(sql, zip(*parameters, strict=True) if parameters else [()])
            for column, file in later:
                ((rowid,),) = self._connection.execute("SELECT last_insert_rowid()")
                with self._connection.blobopen(table.id.name, column.name, rowid) as blob:
                    for chunk in batch.payload.chunks(file):
                        blob.write(chunk[: len(blob) - blob.tell()])  # a file that has grown is reported at its end
            if sent:
                sent.add(
                    [
                        comparable(c, _summed(own) if _has_long(c) else own)
                        for c, own in zip(table.columns, columns, strict=True)
                    ]
                )

    def add_keys(self, tables: Sequence[TablePlan]) -> Iterator[Remark]:
        """SQLite takes keys only with their table, so those that turn out not to hold are taken away again."""
        for table in tables:
            sql = "SELECT fkid, count(*) FROM pragma_foreign_key_check(?) GROUP BY fkid"
            counts = self._connection.execute(sql, (table.id.name,)) if table.references else ()
            broken = {table.references[-1 - number]: count for number, count in counts}
            if broken:
                self._redefine(table, [own for own in table.references if own not in broken])
            yield from (keys.refused_reference(table, own, keys.without_parents(n)) for own, n in broken.items())

    def _redefine(self, table: TablePlan, references: Sequence[Reference]) -> None:
        """The way that SQLite's manual gives for removing a foreign key."""
        run = self._connection.execute
        ((version,),) = run("PRAGMA schema_version")
        run("PRAGMA writable_schema = ON")
        sql = "UPDATE sqlite_master SET sql = ? WHERE type = 'table' AND name = ?"
        run(sql, (self._definition(table, references), table.id.name))
        run(f"PRAGMA schema_version = {version + 1}")
        run("PRAGMA writable_schema = OFF")

    def count(self, table: TablePlan) -> int:
        return int(self._connection.execute(f"SELECT count(*) FROM {self.quote(table.id.name)}").fetchall()[0][0])

    def read_back(self, table: TablePlan) -> Iterator[Values]:
        names = {column.name.lower() for column in table.columns}
        rowid = next((name for name in ("_rowid_", "rowid", "oid") if name not in names), "")
        far = [bool(rowid) and _has_long(column) for column in table.columns]
        quoted = [self.quote(column.name) for column in table.columns]
        # A long binary value comes as the id of its row, in a second result column, and is then read in pieces.
        long = [f"typeof({name}) = 'blob' AND length({name}) > {LONG}" for name in quoted]
        parts = [f"CASE WHEN {long[n]} THEN NULL ELSE {name} END" if far[n] else name for n, name in enumerate(quoted)]
        parts += [f"CASE WHEN {long[n]} THEN {rowid} END" for n in range(len(far)) if far[n]]
        width = sum(
            50 + (min(LONG, c.facts.longest) if own and c.storage.form is Form.BYTES else c.facts.longest)
            for c, own in zip(table.columns, far, strict=True)
        )
        self._connection.text_factory = lenient if any(map(has_invalid_text, table.columns)) else str
        cursor = self._connection.execute(f"SELECT {', '.join(parts)} FROM {self.quote(table.id.name)}")
        while rows := cursor.fetchmany(1 + _PIECE // width):
            self.cancel.check()
            found = list(zip(*rows, strict=True))
            rowids = iter(found[len(far) :])
            columns: list[Sequence[object]] = []
            for column, own, is_far in zip(table.columns, found, far, strict=False):
                if is_far:
                    pairs = zip(own, next(rowids), strict=True)
                    columns.append([value if at is None else self._checksum(table, column, at) for value, at in pairs])
                else:
                    columns.append(_summed(own) if _has_long(column) else own)
            yield list(map(comparable, table.columns, columns))

    def _checksum(self, table: TablePlan, column: ColumnPlan, rowid: int) -> tuple[str]:
        checksum = hashlib.sha256()
        with self._connection.blobopen(table.id.name, column.name, rowid, readonly=True) as blob:
            while piece := blob.read(_PIECE):
                self.cancel.check()
                checksum.update(piece)
        return (checksum.hexdigest(),)

    def publish(self) -> None:
        self._connection.execute("COMMIT")
        self._connection.close()
        self._stack.close()

    def discard(self) -> list[str]:
        self.close()
        self._stack.__exit__(Cancelled, Cancelled(), None)
        return []

    def interrupt(self) -> None:
        with suppress(sqlite3.Error):
            self._connection.interrupt()

    def close(self) -> None:
        self._connection.close()


def _comment(text: str) -> str:
    """SQLite keeps comments only as part of a table's definition."""
    return f" /* {text.replace('*/', '* /')} */" if text else ""


def _text_and_rest(own: Sequence[Any]) -> list[Sequence[Any]]:
    texts = [value.encode(errors="surrogateescape") if isinstance(value, str) and value else None for value in own]
    return [texts, [None if text else value for text, value in zip(texts, own, strict=True)]]


def _has_long(column: ColumnPlan) -> bool:
    return column.storage.form in (Form.BYTES, Form.AS_STORED) and column.facts.longest > LONG


def _summed(own: Sequence[object]) -> list[object]:
    """With a tuple of its checksum for each long binary value."""
    return [
        (value.checksums["sha256"],)
        if isinstance(value, FileRecord)
        else (hashlib.sha256(value).hexdigest(),)
        if isinstance(value, bytes) and len(value) > LONG
        else value
        for value in own
    ]
