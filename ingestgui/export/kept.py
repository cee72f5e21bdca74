"""Decides which of an earlier run's work still holds: it is what the job asks for now, and its files are unchanged."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace

from ingestgui.export.outcome import Resumption
from ingestgui.export.plan import Plan, PlannedTable
from ingestgui.export.rereading import Rereading
from ingestgui.export.subset import Subset
from ingestgui.export.table import Finished, table_record
from ingestgui.model.address import parse_address
from ingestgui.model.catalog import TableType
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken, OnProgress
from ingestgui.model.text import say
from ingestgui.model.version import __version__
from ingestgui.package import layout
from ingestgui.package.fixity import checksum
from ingestgui.package.folder import Folder
from ingestgui.package.journal import Line
from ingestgui.package.journal_entries import Begun, TableDone, Written
from ingestgui.package.leftovers import STORED_VALUE
from ingestgui.package.observations import Observations
from ingestgui.package.originals import modified, stored_paths
from ingestgui.package.records import FileRecord
from ingestgui.package.table_writer import FILE_LIMIT
from ingestgui.sources.base import Source


def _digest(*parts: object) -> str:
    return checksum(ascii((__version__, *parts)).encode())


def file_fingerprint(file: DeliveredFile) -> str:
    return _digest(file.path, file.size, file.modified_ns)


def fingerprint(planned: PlannedTable, plan: Plan) -> str:
    """Of all that decides on a table's file, apart from the data. Nothing of a column that is left out enters it."""
    reading, table, selection = planned.reading, planned.table, planned.selection
    origin = plan.catalog.file_by_path.get(table.layout.file) if table.layout else None
    alike_for_all = table.type is TableType.TABLE and not (reading.visible_rows_only or reading.where)
    return _digest(
        (planned.title, table.id, table.type, table.primary_key, table.definition, table.layout),
        [replace(column, comment="", readable=True) for column in reading.columns],
        (reading.conditions, reading.match_any, reading.where, reading.visible_rows_only),
        (selection.cut, selection.master, selection.sample),
        origin and file_fingerprint(origin),
        plan.catalog.ancestor,
        "" if alike_for_all else parse_address(plan.job.source)[0].user,
        *(file_fingerprint(plan.catalog.file_by_path[path]) for path in table.held_in),
    )


def table_done(done: Finished, files: int, subset: Subset) -> TableDone:
    planned, record, seen = done.planned, done.record, done.observations
    return TableDone(
        run=done.run,
        table=planned.table.id,
        query=planned.table.type is TableType.QUERY,
        stem=planned.stem,
        fingerprint=fingerprint(planned, subset.plan),
        picked=subset.picked(planned),
        source_rows=planned.share.source_rows if planned.share else 0,
        files=files,
        rows=record.rows,
        columns=record.columns,
        statement=record.statement,
        started=record.started,
        finished=record.finished,
        blank_rows=seen.blank_rows,
        blank_keys=seen.blank_keys,
        notices=done.notices,
    )


@dataclass
class Kept:
    tables: list[Finished] = field(default_factory=list)
    files: list[FileRecord] = field(default_factory=list)
    runs: dict[int, Begun] = field(default_factory=dict)
    """Those that the tables and files come from."""
    lines: list[Line] = field(default_factory=list)
    """What stays in the journal. A table that cannot be read just now stays too, for the next attempt."""
    redone: dict[str, str] = field(default_factory=dict)
    removed: int = 0

    @property
    def paths(self) -> set[str]:
        return {line.entry.path for line in self.lines if isinstance(line.entry, Written)}

    @property
    def resumption(self) -> Resumption:
        rows = {done.record.title: done.record.rows for done in self.tables}
        return Resumption(rows, sum(bool(file.original) for file in self.files), self.redone, self.removed)


class Sifting:
    def __init__(
        self, folder: Folder, lines: Sequence[Line], subset: Subset, progress: OnProgress, cancel: CancelToken
    ) -> None:
        self._folder, self._subset, self._plan, self._kept = folder, subset, subset.plan, Kept()
        self._runs = {line.entry.run: (line.entry, line) for line in lines if isinstance(line.entry, Begun)}
        self._tables: dict[str, tuple[TableDone, Line]] = {}
        self._files: dict[tuple[int, str], dict[str, tuple[Written, Line]]] = defaultdict(dict)
        for line in lines:
            entry = line.entry
            if isinstance(entry, TableDone) and entry.run in self._runs:
                self._tables[entry.stem] = entry, line
            elif isinstance(entry, Written) and entry.run in self._runs:
                self._files[entry.run if entry.stem else 0, entry.stem][entry.path] = entry, line
        total = sum(entry.size for own in self._files.values() for entry, _ in own.values())
        self._rereading = Rereading(folder, total, progress, cancel)

    def sift(self, source: Source) -> Kept:
        kept = self._kept
        for planned in self._plan.tables:
            if (found := self._tables.pop(planned.stem, None)) and (reason := self._take(planned, *found, source)):
                kept.redone[planned.title] = reason
        self._refuse_vanished()
        kept.removed = len(self._tables)
        kept.files += self._delivered()
        used = {line.entry.run for line in kept.lines if isinstance(line.entry, Written)}
        kept.lines += [self._runs[run][1] for run in used]
        return kept

    def _refuse_vanished(self) -> None:
        """A job that takes every table has left none out, and the folder may hold the last copy of this one."""
        for entry, _ in self._tables.values() if self._plan.job.tables is None else ():
            path = layout.table_path(entry.stem)
            if not entry.query and entry.table not in self._plan.catalog.by_id and self._folder.has(path):
                raise InputError(
                    say(
                        "“{table}” is finished, but the source no longer shows it. Check the login's rights. To go "
                        "on without it, move {path} elsewhere.",
                        table=self._plan.catalog.label(entry.table),
                        path=self._folder.path / path,
                    )
                )

    def _take(self, planned: PlannedTable, entry: TableDone, line: Line, source: Source) -> str:
        """Returns why the table must be read again; empty if it is kept."""
        kept, files = self._kept, self._files[entry.run, entry.stem]
        if entry.fingerprint != fingerprint(planned, self._plan):
            return say("Its selection, or its columns or file in the source, have changed.")
        lines = [line, *(own for _, own in files.values())]
        if planned.problem:
            kept.lines += lines
            return ""
        if share := planned.share:
            if not entry.picked:
                return say("Its key is left out, so it cannot be told whether the same rows would be taken now.")
            was_whole, is_whole = entry.rows == entry.source_rows, share.rows == share.source_rows
            if (entry.picked, entry.rows, was_whole) != (self._subset.picked(planned), share.rows, is_whole):
                return say("The records or the sample now take other rows of it.")
            planned = replace(planned, share=replace(share, source_rows=entry.source_rows))
        records = self._reread(planned, entry, [own for own, _ in files.values()])
        if not records:
            return say("Its files are missing or no longer match their checksums.")
        seen = Observations((), ())
        seen.blank_rows, seen.blank_keys = entry.blank_rows, entry.blank_keys
        seen.irregular.update({column.name: column.irregular for column in entry.columns if column.irregular})
        record = table_record(planned, source, entry.rows, entry.columns, entry.statement, entry.started)
        kept.tables.append(Finished(planned, replace(record, finished=entry.finished), seen, entry.notices, entry.run))
        kept.files += records
        kept.lines += lines
        kept.runs[entry.run] = self._runs[entry.run][0]
        return ""

    def _reread(self, planned: PlannedTable, entry: TableDone, files: Sequence[Written]) -> list[FileRecord]:
        """Empty unless all of them match."""
        csv, title = layout.table_path(planned.stem), planned.title
        values = [own for own in files if (found := STORED_VALUE.fullmatch(own.path)) and found["stem"] == planned.stem]
        whole = len(values) + 1 == len(files) == entry.files <= FILE_LIMIT and any(own.path == csv for own in files)
        if not whole or [own.name for own in entry.columns] != [own.name for own in planned.reading.columns]:
            return []
        records = []
        for file in files:
            table = entry if file.path == csv else None
            checksums = self._rereading.checksums(file.path, file.size, self._plan.job.checksums, title, table)
            if checksums.get("sha256") != file.sha256:
                return []
            records.append(FileRecord(file.path, file.size, checksums, file.format, title))
        return records

    def _delivered(self) -> Iterator[FileRecord]:
        files, written = self._plan.files, self._files[0, ""]
        for file, path in zip(files, stored_paths([file.path for file in files]), strict=True):
            if path not in written or written[path][0].fingerprint != file_fingerprint(file):
                continue
            entry, line = written[path]
            if file.problem:
                self._kept.lines.append(line)
                continue
            checksums = self._rereading.checksums(path, file.size, self._plan.job.checksums, file.path)
            if checksums.get("sha256") == entry.sha256:
                self._kept.lines.append(line)
                self._kept.runs[entry.run] = self._runs[entry.run][0]
                yield FileRecord(path, file.size, checksums, entry.format, original=file.path, modified=modified(file))
