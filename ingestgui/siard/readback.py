"""Checks the file: each table against its own schema as it is written, and at the end every CRC and row count."""

import zipfile
import zlib
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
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


def validated(name: str, chunks: Iterable[bytes], schema: bytes) -> Generator[bytes]:
    """Validating takes as long as writing, so another thread does it meanwhile. lxml keeps a parser to one thread."""
    with ThreadPoolExecutor(1) as thread:
        try:
            parser = thread.submit(_validator, schema).result()
            pending = None
            for chunk in chunks:
                if pending:
                    pending.result()
                pending = thread.submit(_feed, parser, chunk)
                yield chunk
            if pending:
                pending.result()
            thread.submit(parser.close).result()
        except etree.LxmlError as error:
            raise _wrong(name, str(error)) from error


def _validator(schema: bytes) -> Any:
    rules = etree.XMLSchema(etree.fromstring(schema))
    return etree.XMLParser(schema=rules, target=cast("Any", _NoTree()), huge_tree=True)


def _feed(parser: Any, chunk: bytes) -> None:
    parser.feed(chunk)
    if mistakes := parser.feed_error_log.filter_from_errors():
        raise etree.DocumentInvalid(mistakes[0].message[:300])


def read_back(path: Path, tables: Sequence[SiardTable], meter: Meter, cancel: CancelToken) -> None:
    by_entry = {f"{table.path}{table.folder}.xml": table for table in tables}
    name = path.name
    try:
        with zipfile.ZipFile(path) as archive:
            for name in archive.namelist():
                chunks = _chunks(archive, name, cancel)
                if table := by_entry.pop(name, None):
                    rows = _count_rows(chunks, meter.reading_back(table.record))
                    if rows != table.record.rows:
                        raise _wrong(name, say("Rows: {found} instead of {rows}.", found=rows, rows=table.record.rows))
                for _ in chunks:
                    pass
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError) as error:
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


def _count_rows(chunks: Iterator[bytes], advance: Callable[[int], None]) -> int:
    rows, tail = 0, b""
    for chunk in chunks:
        found = chunk.count(ROW) + (ROW in tail + chunk[: len(ROW) - 1])
        rows, tail = rows + found, chunk[1 - len(ROW) :]
        advance(found)
    return rows
