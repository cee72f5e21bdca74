"""Writes one table: its CSV file, and its large binary values as files."""

import shutil
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from itertools import count
from pathlib import Path

from ingestgui.model import csv_writer
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import DamageError, DiskError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import INLINE_LIMIT, Bare, Cell, Large, Lines, Rows, Spool
from ingestgui.package import formats, layout
from ingestgui.package.checked_file import CheckedFile
from ingestgui.package.csv_reader import Block
from ingestgui.package.fixity import CHUNK, HashedFile
from ingestgui.package.observations import Observations
from ingestgui.package.readback import mismatch
from ingestgui.package.records import FileRecord
from ingestgui.places import patiently

FILES_PER_FOLDER = 10_000
FILE_LIMIT = 2_000_000
"""Files in one package. A protocol that lists more could not be opened again."""


class TableWriter:
    """The CSV file lies in the scratch folder, and gets its name only once it was read back."""

    def __init__(
        self, folder: Path, scratch: Path, title: str, stem: str, checksums: Sequence[str], cancel: CancelToken
    ) -> None:
        self._folder = folder
        self._scratch = scratch
        self._title = title
        self._stem = stem
        self._checksums = checksums
        self._cancel = cancel
        self._numbers = count()
        self._spools: set[HashedFile] = set()
        self._csv: CheckedFile | None = None
        self.columns: Sequence[Column] = ()
        self.observations = Observations((), ())
        self.rows = 0
        self.files: list[FileRecord] = []
        self.room = FILE_LIMIT

    def new_spool(self) -> HashedFile:
        spool = HashedFile(self._new_path(), self._checksums)
        self._spools.add(spool)
        return spool

    def _new_path(self) -> Path:
        return self._scratch / f"{self._stem}.{next(self._numbers)}.part"

    def start(self, columns: Sequence[Column], key: Sequence[str]) -> None:
        """Begin, or begin again."""
        self.discard()
        self.columns = columns
        self.observations = Observations(columns, key)
        names = [column.name for column in columns]
        self._csv = CheckedFile(self._new_path(), self._checksums, names)
        self._csv.write(csv_writer.document(names))

    def discard(self) -> None:
        if self._csv:
            self._csv.close()
            self._csv.path.unlink(missing_ok=True)
            self._csv = None
        self._drop_spools()
        shutil.rmtree(self._folder / layout.LOBS / self._stem, ignore_errors=True)
        self.rows, self.files = 0, []

    def drop(self, spool: Spool) -> None:
        """A large value that the source delivered and that is not wanted."""
        assert isinstance(spool, HashedFile)
        spool.path.unlink()
        self._spools.remove(spool)

    def _drop_spools(self) -> None:
        for spool in self._spools:
            with suppress(OSError):
                spool.close()
            spool.path.unlink(missing_ok=True)
        self._spools.clear()

    def add(self, piece: Lines | Rows) -> None:
        assert self._csv
        if isinstance(piece, Lines):
            self._csv.write(piece.data)
            try:
                self.observations.watch(
                    Block(piece.data, len(self.columns), piece.count).column, standard=piece.standard
                )
            except DamageError as error:
                raise mismatch(error.message) from None
        else:
            long_texts: dict[tuple[int, int], HashedFile] = {}
            columns = [self._fields(index, cells, long_texts) for index, cells in enumerate(piece.columns)]
            if long_texts:
                self._write_singly(columns, long_texts)
            else:
                self._csv.write(csv_writer.lines(zip(*columns, strict=True)))
            self.observations.watch(columns.__getitem__)
        self.rows += piece.count

    def _fields(
        self, index: int, cells: Sequence[Cell], long_texts: dict[tuple[int, int], HashedFile]
    ) -> Sequence[str]:
        """A long text stays in its spool, noted in `long_texts` by row and column."""
        kind = self.columns[index].kind
        if kind not in (Kind.BINARY, Kind.MIXED):
            with suppress(TypeError):  # raised where a cell is no string
                return csv_writer.column_fields(cells, kind)  # type: ignore[arg-type]
        fields = []
        for row, cell in enumerate(cells, self.rows + 1):
            field = self._field(cell, row, index)
            if isinstance(field, Large):
                long_texts[row, index] = self._own(field)
            fields.append(field if isinstance(field, str) else "long text")
        return fields

    def _field(self, cell: Cell, row: int, index: int) -> str | Large:
        mixed = self.columns[index].kind is Kind.MIXED
        if cell is None or isinstance(cell, Bare):
            return cell or ""
        if isinstance(cell, str):
            return csv_writer.quoted(cell) if mixed else csv_writer.fields([cell])[0]
        if isinstance(cell, Large):
            return self.keep(self._own(cell), row, index) if cell.binary else cell
        if len(cell) <= INLINE_LIMIT:
            return f"x'{cell.hex()}'" if mixed else cell.hex() or '""'
        with self.new_spool() as spool:
            spool.write(cell)
        return self.keep(spool, row, index)

    def _own(self, cell: Large) -> HashedFile:
        assert isinstance(cell.spool, HashedFile)
        return cell.spool

    def _drain(self, spool: HashedFile) -> Iterator[bytes]:
        yield from self._chunks(spool)
        spool.path.unlink()
        self._spools.remove(spool)

    def _chunks(self, spool: HashedFile) -> Iterator[bytes]:
        with spool.path.open("rb") as file:
            for chunk in iter(partial(file.read, CHUNK), b""):
                self._cancel.check()
                yield chunk

    def keep(self, spool: HashedFile, row: int, index: int) -> str:
        """Makes a closed spool the stored value of this row and column, and gives its field."""
        self._cancel.check()
        if len(self.files) >= self.room:
            raise DiskError(
                say("A package can hold {limit} files. Use a filter to export the rows in parts.", limit=FILE_LIMIT)
            )
        file_format, extension = formats.identify(spool.path)
        part = len(self.files) // FILES_PER_FOLDER
        path = f"{layout.LOBS}{self._stem}/{part:04d}/r{row}-c{index + 1}.{extension}"
        self._place(spool.path, path)
        self._spools.remove(spool)
        self.files.append(FileRecord(path, spool.size, spool.checksums, file_format, self._title))
        return path.removeprefix(layout.PAYLOAD)

    def _place(self, finished: Path, path: str) -> None:
        target = self._folder / path
        target.parent.mkdir(parents=True, exist_ok=True)
        patiently(finished.rename, target)

    def _write_singly(self, columns: Sequence[Sequence[str]], long_texts: dict[tuple[int, int], HashedFile]) -> None:
        assert self._csv
        for row, fields in enumerate(zip(*columns, strict=True), self.rows + 1):
            for index, field in enumerate(fields):
                self._csv.write(b"," if index else b"")
                if spool := long_texts.get((row, index)):
                    self._write_long_text(self._csv, spool, self.columns[index].kind is Kind.MIXED)
                else:
                    self._csv.write(field.encode())
            self._csv.write(b"\n")

    def _write_long_text(self, file: CheckedFile, spool: HashedFile, always_quoted: bool) -> None:
        special = always_quoted or any(csv_writer.needs_quotes(c.decode("latin-1")) for c in self._chunks(spool))
        file.write(b'"' * special)
        for chunk in self._drain(spool):
            file.write(chunk.replace(b'"', b'""'))
        file.write(b'"' * special)

    def finish(self) -> None:
        assert self._csv
        self._csv.finish(self.rows)
        path, written = layout.table_path(self._stem), self._csv.hasher
        self._place(self._csv.path, path)
        self._drop_spools()  # those that the source began and then had no use for
        self.files.append(FileRecord(path, written.size, written.checksums, formats.CSV, self._title))
