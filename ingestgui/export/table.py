"""Exports one table: from the source's stream to a file that was read back."""

import time
from contextlib import closing
from dataclasses import dataclass, replace

from ingestgui.appraisal.records.gather import rows_lost
from ingestgui.appraisal.records.picking import Picker
from ingestgui.export.meter import Meter
from ingestgui.export.plan import PlannedTable
from ingestgui.export.readings import filter_text, is_own_sql
from ingestgui.model.catalog import Column
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.model.values import Start, Statement
from ingestgui.package import layout
from ingestgui.package.observations import Observations
from ingestgui.package.records import Sql, TableRecord, now
from ingestgui.package.share_wording import sample_text
from ingestgui.package.table_writer import TableWriter
from ingestgui.sources.base import Source


@dataclass(frozen=True)
class Finished:
    planned: PlannedTable
    record: TableRecord
    observations: Observations
    notices: tuple[Notice, ...]
    run: int = 1
    """Which run of the export read it. Each sees another state of the source."""


def recorded(statement: Statement) -> Sql:
    def text(value: object) -> str:
        return (
            value.hex() if isinstance(value, bytes) else str(value).lower() if isinstance(value, bool) else str(value)
        )

    return Sql(statement.sql, tuple(map(text, statement.parameters)))


def selection_sql(planned: PlannedTable, source: Source) -> Sql:
    sql, selection = recorded(source.statement(planned.reading)), planned.selection
    remarks = [f"-- then a {sample_text(selection.sample)}"] if selection.sample else []
    if selection.cut:
        remarks.append(
            f"-- {'these are the records; also' if selection.master else 'only'} the rows that the records bring along"
        )
    return replace(sql, text="\n".join([sql.text, *remarks]))


def _rest(since: float, cancel: CancelToken) -> float:
    """Waits as long as the last rows took, up to a second. The server, finding its output not taken, waits too."""
    now_ = time.monotonic()
    until = now_ + min(1, now_ - since)
    while (left := until - time.monotonic()) > 0:
        cancel.check()
        time.sleep(min(0.1, left))
    return time.monotonic()


def export_table(
    planned: PlannedTable, source: Source, picker: Picker | None, writer: TableWriter, meter: Meter, cancel: CancelToken
) -> Finished:
    reading, key, started = planned.reading, planned.reading.exported_key, now()
    statement, notices, worked = Statement(""), [], time.monotonic()
    stream = picker.stream(writer.new_spool, writer.drop) if picker else source.stream(reading, writer.new_spool)
    with closing(stream):
        for piece in stream:
            cancel.check()
            if isinstance(piece, Start):
                statement = piece.statement
                writer.start(piece.columns, key)
            elif isinstance(piece, Notice):
                notices.append(piece)
            else:
                writer.add(piece)
                meter.reading(planned, writer.rows)
                worked = _rest(worked, cancel) if source.gentle else worked

    if planned.share and planned.share.rows != writer.rows:
        raise rows_lost()

    meter.checking(planned, writer.rows)
    writer.finish()
    seen = writer.observations
    for name, count in seen.irregular.items():
        text = say(
            "Column “{column}” has values that are no standard date or time ({count}). They are kept as the source "
            "writes them.",
            column=name,
            count=count,
        )
        notices.append(Notice(Level.INFO, "source-text", text, column=name))
    columns = tuple(replace(column, irregular=seen.irregular.get(column.name, 0)) for column in writer.columns)
    record = table_record(planned, source, writer.rows, columns, recorded(statement), started)
    return Finished(planned, record, seen, tuple(replace(notice, table=planned.title) for notice in notices))


def table_record(
    planned: PlannedTable, source: Source, rows: int, columns: tuple[Column, ...], statement: Sql, started: str
) -> TableRecord:
    reading, table, key = planned.reading, planned.table, planned.reading.exported_key
    return TableRecord(
        title=planned.title,
        id=table.id,
        type=table.archived_as or table.type,
        path=layout.table_path(planned.stem),
        rows=rows,
        columns=columns,
        primary_key=key,
        keys=(),
        comment=table.comment,
        note=planned.selection.note,
        filter=filter_text(reading),
        selection=selection_sql(planned, source),
        statement=statement,
        made_by_archive=is_own_sql(reading) or table.made_by_archive,
        started=started,
        finished=now(),
        layout=table.layout,
        key_declared=table.key_declared or not key,
        date_column=planned.selection.date_column,
        share=planned.share,
        running_number=planned.selection.running_number,
    )
