"""Writes, beside a table, the key and the checksum of each of its rows."""

from binascii import hexlify
from collections.abc import Sequence

from ingestgui.model.progress import CancelToken
from ingestgui.package import layout
from ingestgui.package.folder import Folder
from ingestgui.package.payload import TableFiles
from ingestgui.package.records import TableRecord
from ingestgui.package.rows.marks import checksums, joined, names_of
from ingestgui.package.rows.side_file import SideFile
from ingestgui.package.writer import PackageWriter


def write_row_checksums(tables: Sequence[TableRecord], writer: PackageWriter, cancel: CancelToken) -> None:
    files = TableFiles(Folder(writer.folder), writer.files, cancel)
    for table in tables:
        _write(table, files, writer)


def _write(table: TableRecord, files: TableFiles, writer: PackageWriter) -> None:
    places = list(map(names_of(table).index, table.primary_key))
    header = (*table.primary_key, layout.ROW_CHECKSUM)
    with SideFile(writer, layout.row_checksums_path(table.stem), table.title, header) as file:
        for block in files.blocks(table):
            own = list(map(hexlify, checksums(block.lines())))
            file.add(joined([*map(block.column, places), own], block.rows))
    file.place()
