"""Cuts the finished tables down to the rows that are new or changed since an earlier package.

They were exported whole, so that checks and code lists see every row, and a resume finds its work as always.
"""

from binascii import hexlify
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from itertools import compress, islice, repeat

from ingestgui.export.checking import declarable
from ingestgui.export.table import Finished
from ingestgui.model.check import Check
from ingestgui.model.progress import CancelToken, OnProgress, Stage, Tally
from ingestgui.package import layout
from ingestgui.package.csv_reader import Block
from ingestgui.package.folder import Folder
from ingestgui.package.observations import Observations
from ingestgui.package.payload import Payload, TableFiles
from ingestgui.package.records import Changes
from ingestgui.package.rows.marks import checksums, joined
from ingestgui.package.rows.matching import Matching
from ingestgui.package.rows.side_file import SideFile
from ingestgui.package.rows.whole import CHANGED, GONE_COLUMNS, NEW, STATE_COLUMNS, Whole, match, picked
from ingestgui.package.schema_changes import Shape, paired
from ingestgui.package.spill import Scratch, in_runs
from ingestgui.package.writer import PackageWriter


def cut_down(
    finished: Sequence[Finished],
    checks: Sequence[Check],
    earlier: Payload,
    writer: PackageWriter,
    progress: OnProgress,
    cancel: CancelToken,
) -> list[Finished]:
    pairs = paired(earlier.contents.tables, [Shape.of(done.record) for done in finished])
    rows = sum(2 * done.record.rows for done in finished) + sum(own.whole_rows for own in pairs.values())
    cutting = _Cutting(writer, Tally(Stage.COMPARING, rows, progress), cancel)
    tables = []
    for done in finished:
        before = pairs.get(done.record.title)
        cut = cutting.cut(done, Whole(earlier, before) if before else None)
        tables.append(replace(cut, observations=declarable(cut.observations, cut.record.title, checks)))
    cutting.swap({done.record.path for done in finished})
    return tables


class _Cutting:
    """The whole tables stay until `swap`, so that an interruption before it costs none of them."""

    def __init__(self, writer: PackageWriter, tally: Tally, cancel: CancelToken) -> None:
        self._writer, self._tally, self._scratch = writer, tally, Scratch(cancel)
        self._files = TableFiles(Folder(writer.folder), writer.files, cancel)
        self._made: list[SideFile] = []
        self._stored: set[str] = set()

    def cut(self, done: Finished, earlier: Whole | None) -> Finished:
        record, later = done.record, Whole(self._files, done.record)
        changes = Changes("", record.rows, record.rows, 0, 0)
        with ExitStack() as held:
            origins: Iterator[int] = repeat(0)
            if earlier:
                matching = match(earlier, later, self._scratch, lambda rows: self._tally.advance(record.title, rows))
                held.enter_context(matching)
                changes = Changes(earlier.table.title, record.rows, matching.new, matching.changed, matching.gone)
                origins = matching.origins()
                self._list_gone(done, earlier, matching)
            seen = self._keep_changed(later, origins)
        record = replace(record, rows=changes.new + changes.changed, changes=changes)
        return replace(done, record=record, observations=seen)

    def _new_file(self, path: str, title: str, header: Sequence[str]) -> SideFile:
        self._made.append(SideFile(self._writer, path, title, header))
        return self._made[-1]

    def _list_gone(self, done: Finished, earlier: Whole, matching: Matching) -> None:
        if not matching.gone:
            return
        key = earlier.table.primary_key
        with self._new_file(layout.gone_path(done.record.stem), done.record.title, (*key, *GONE_COLUMNS)) as file:
            lines = (
                b"%b%b,%d" % (own + b"," * bool(key), hexlify(checksum), number)
                for number, own, checksum in picked(earlier, matching.gone_rows())
            )
            for run in in_runs(lines):
                file.add(run)

    def _keep_changed(self, later: Whole, origins: Iterator[int]) -> Observations:
        table, fields, key = later.table, later.fields, later.table.primary_key
        seen = Observations(table.columns, key)
        with (
            self._new_file(table.path, table.title, later.names) as rows,
            self._new_file(layout.state_path(table.stem), table.title, (*key, *STATE_COLUMNS)) as state,
        ):
            for block in self._files.blocks(table):
                own = list(islice(origins, block.rows))
                sums = list(map(hexlify, checksums(fields.lines(block, later.names))))
                places = [b",%d" % at if at > 0 else b"%b,%d" % (CHANGED, -at) if at else NEW + b"," for at in own]
                state.add(joined([*(fields.column(block, name) for name in key), sums, places], block.rows))
                if lines := list(compress(block.lines(), (origin <= 0 for origin in own))):
                    rows.add(lines)
                    kept = Block.of(lines, len(table.columns))
                    seen.watch(kept.column, standard=True)
                    for place in fields.storing:
                        self._stored.update(file.path for file in map(fields.stored, kept.column(place)) if file)
                self._tally.advance(table.title, block.rows)
        return seen

    def swap(self, tables: set[str]) -> None:
        unused = (path for path in self._writer.files if path.startswith(layout.LOBS) and path not in self._stored)
        self._writer.remove([*tables, *unused])
        for file in self._made:
            file.place()
