"""Reads the finished file as another program would: every CRC, and each table's rows against its own schema."""

import zipfile
import zlib
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, cast

from lxml import etree

from ingestgui.model.errors import DiskError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.fixity import CHUNK
from ingestgui.siard.meter import Meter
from ingestgui.siard.table_xml import ROW
from ingestgui.siard.tables import SiardTable


class _NoTree:
    def close(self) -> None:
        """A parser with this target only validates."""


def read_back(path: Path, tables: Sequence[SiardTable], meter: Meter, cancel: CancelToken) -> None:
    by_entry = {f"{table.path}{table.folder}.xml": table for table in tables}
    name = path.name
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                chunks = _chunks(archive, name, cancel)
                if table := by_entry.pop(name, None):
                    schema = etree.XMLSchema(etree.fromstring(archive.read(f"{table.path}{table.folder}.xsd")))
                    if (rows := _valid_rows(chunks, schema, meter.reading_back(table.record))) != table.record.rows:
                        raise _wrong(name, say("Rows: {found} instead of {rows}.", found=rows, rows=table.record.rows))
                for _ in chunks:
                    pass
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, etree.LxmlError) as error:
        raise _wrong(name, str(error)) from error
    if by_entry:
        raise _wrong(next(iter(by_entry)), say("The file is missing."))


def _wrong(name: str, reason: str) -> DiskError:
    return DiskError(
        say(
            "The SIARD file did not read back as it should, and was removed. {entry}: {reason}",
            entry=name,
            reason=reason,
        )
    )


def _chunks(archive: zipfile.ZipFile, name: str, cancel: CancelToken) -> Iterator[bytes]:
    with archive.open(name) as entry:
        while chunk := entry.read(CHUNK):
            cancel.check()
            yield chunk


def _valid_rows(chunks: Iterator[bytes], schema: etree.XMLSchema, advance: Callable[[int], None]) -> int:
    parser = etree.XMLParser(schema=schema, target=cast("Any", _NoTree()), huge_tree=True)
    rows, tail = 0, b""
    for chunk in chunks:
        parser.feed(chunk)
        if mistakes := parser.feed_error_log.filter_from_errors():
            raise etree.DocumentInvalid(mistakes[0].message[:300])
        found = chunk.count(ROW) + (ROW in tail + chunk[: len(ROW) - 1])
        rows, tail = rows + found, chunk[1 - len(ROW) :]
        advance(found)
    parser.close()
    return rows
