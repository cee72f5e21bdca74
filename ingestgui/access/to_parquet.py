"""Writes a result as Parquet. Types are known only after the last row, so the rows wait in a private folder."""

from contextlib import closing
from typing import BinaryIO

from ingestgui.access import mixed
from ingestgui.access.exact_types import exact_types
from ingestgui.access.result import Result
from ingestgui.access.session import Session
from ingestgui.access.sql_names import distinct_names, identifier
from ingestgui.access.table_file import literal, read_csv, room_for
from ingestgui.model import csv_writer
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import DiskError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.fixity import CHUNK

_ROW_GROUP_BYTES = 32 << 20


def write_parquet(result: Result, file: BinaryIO, cancel: CancelToken) -> None:
    with Session() as session:
        spool, made = session.scratch / "rows.csv", session.scratch / "rows.parquet"
        rows = longest = 0
        with disk_errors(session.scratch), spool.open("wb") as waiting, closing(result.batches()) as batches:
            waiting.write(csv_writer.document(["c"] * len(result.columns)))
            for batch in batches:
                fields = [
                    csv_writer.fields(list(map(mixed.to_sql, cells)) if column.kind is Kind.MIXED else cells)
                    for column, cells in zip(result.columns, zip(*batch, strict=True), strict=True)
                ]
                longest = max(longest, waiting.write(csv_writer.lines(zip(*fields, strict=True))))
                rows += len(batch)
            group = max(1, min(120_000, _ROW_GROUP_BYTES * rows // waiting.tell()))
        session.make_room(room_for(longest), cancel)
        source = read_csv(spool, len(result.columns), longest, parallel=False)
        columns = {place: Column(own.name, "", own.kind) for place, own in enumerate(result.columns)}
        types = exact_types(session, source, columns, rows, cancel, blobs=True)
        names = distinct_names([column.name for column in result.columns])
        select = ", ".join(f"{types[at].value(f'c{at}')} AS {identifier(name)}" for at, name in enumerate(names))
        copy = f"COPY (SELECT {select} FROM {source}) TO {literal(str(made))} (FORMAT parquet, ROW_GROUP_SIZE {group})"
        if session.all(copy, (), cancel) != [(rows,)]:
            raise DiskError(say("Not all rows reached the file, so it was not kept."))
        with made.open("rb") as finished:
            while chunk := finished.read(CHUNK):
                cancel.check()
                file.write(chunk)
