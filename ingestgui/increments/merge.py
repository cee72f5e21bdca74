"""Makes one full package of a chain of increments."""

import uuid
from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from ingestgui.export import since
from ingestgui.export.carrying import carried_meanings, carried_notes, carry_files
from ingestgui.export.closing import software
from ingestgui.export.deriving import Derived, Made, new_package, recheck, seal_derived
from ingestgui.export.outcome import Exported
from ingestgui.increments.assembly import Assembly
from ingestgui.increments.chain import chain_of
from ingestgui.increments.columns import MARK, merged_columns
from ingestgui.increments.history import History, groups, histories
from ingestgui.jobfile import parse_job
from ingestgui.model.finding import Level, Notice
from ingestgui.model.job import Job
from ingestgui.model.lineage import Descent
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage, Tally, unreported
from ingestgui.model.text import free_name, say
from ingestgui.package import layout, wording
from ingestgui.package.payload import Payload
from ingestgui.package.records import Contents, Omission, TableRecord
from ingestgui.package.target import check_target
from ingestgui.package.update import check_author
from ingestgui.package.writer import PackageWriter


def merge_packages(
    packages: Sequence[Path],
    target: Path,
    *,
    keep_deleted: bool = False,
    author: str = "",
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> Exported:
    """The packages are only read. Each file that is used is held against its protocol."""
    target, cancel = target.absolute(), cancel or CancelToken()
    check_author(author)
    check_target(target)
    chain = chain_of(packages, cancel)
    newest = chain[-1]
    job = replace(parse_job(b"".join(newest.chunks(newest.file(layout.JOB))).decode(errors="replace")), since="")
    wanted = [own for own in histories(chain) if keep_deleted or not own.dropped_before]
    with new_package(target, job, cancel) as writer:
        merging = _Merging(wanted, keep_deleted, writer, progress)
        tables = [merging.table(*own) for own in zip(wanted, *_names(wanted), strict=True)]
        progress(Progress(Stage.SEALING, fraction=1))
        carry_files(chain, writer)
        derived = _described(chain, job, tables, keep_deleted)
        if any(own.notices for own in tables):
            derived = recheck(derived, writer, cancel)
        links = {payload.folder.path: number for number, payload in enumerate(chain)}
        titles = {
            (links[stand.files.folder.path], stand.table.title): own.made.record
            for history, own in zip(wanted, tables, strict=True)
            for stand in history.stands
        }
        derived = replace(derived, meanings=carried_meanings(chain, titles))
        return seal_derived(derived, writer, author, cancel, partial(carried_notes, chain, titles))


def _names(wanted: Sequence[History]) -> tuple[list[str], list[str]]:
    """Titles and stems. A dropped table gives way to a later one of its name."""
    tables = [(own.stands[-1].table.title, own.dropped_before) for own in wanted]
    taken = {title.casefold() for title, dropped in tables if not dropped}
    titles = [free_name(title, taken) if dropped else title for title, dropped in tables]
    return titles, layout.file_stems(titles)


@dataclass(frozen=True)
class _Table:
    made: Made
    notices: tuple[Notice, ...]
    """Of what it has beyond a fresh export."""


class _Merging:
    def __init__(
        self, wanted: Sequence[History], keep_deleted: bool, writer: PackageWriter, progress: OnProgress
    ) -> None:
        self._keep_deleted, self._writer, self._progress = keep_deleted, writer, progress
        rows = sum(3 * own.stands[-1].rows + sum(stand.rows for stand in own.stands[1:]) for own in wanted)
        self._tally = Tally(Stage.MERGING, rows, progress)

    def table(self, history: History, title: str, stem: str) -> _Table:
        newest, table = history.stands[-1].table, self._writer.table(title, stem)
        try:
            with ExitStack() as held:
                found = groups(history, self._keep_deleted, held, partial(self._tally.advance, title))
                columns = merged_columns(history, found, self._keep_deleted)
                table.start([own.column for own in columns], newest.primary_key)
                assembly = Assembly(history, columns, table, held)
                for group in found:
                    assembly.write(group, lambda rows: self._tally.advance(title, 3 * rows))
            table.finish()
        except BaseException:
            table.discard()
            raise
        self._writer.include(table.files)
        self._progress(Progress(Stage.DONE, title, table.rows))
        deleted, seen = sum(group.rows for group in found if group.deleted_before), table.observations
        record = replace(
            newest,
            title=title,
            id=newest.id if title == newest.title else newest.id._replace(name=title),
            path=layout.table_path(stem),
            rows=table.rows,
            columns=tuple(replace(own, irregular=seen.irregular[own.name]) for own in table.columns),
            # A key can have been used again after its row was deleted.
            key_declared=newest.key_declared and not (len(found) > 1 and newest.primary_key),
            changes=None,
        )
        notices = [
            Notice(Level.INFO, "deleted-kept", _column_text(own.column.name, own.remark), title, own.column.name)
            for own in columns
            if own.remark and own.life
        ]
        mark = next((own.column.name for own in columns if not own.life), MARK)
        return _Table(Made(record, seen), (*_deleted_notices(history, record, deleted, mark), *notices))


def _column_text(name: str, remark: str) -> str:
    return say("Column “{column}” is not in the newest export. {reason}", column=name, reason=remark)


def _deleted_notices(history: History, table: TableRecord, deleted: int, mark: str) -> Iterator[Notice]:
    if history.dropped_before:
        text = say("The table was dropped before {time}.", time=wording.moment(history.dropped_before))
        yield Notice(Level.INFO, "deleted-kept", text, table.title)
    elif deleted:
        text = say("Deleted rows: {count}. They follow the others, with a time in “{mark}”.", count=deleted, mark=mark)
        yield Notice(Level.INFO, "deleted-kept", text, table.title, mark)


def _described(chain: Sequence[Payload], job: Job, tables: Sequence[_Table], keep_deleted: bool) -> Derived:
    """Keys, checks and notices are those of the last export, which made them for the whole tables."""
    newest = chain[-1].protocol
    descent = Descent.MERGED_WITH_DELETED if keep_deleted else Descent.MERGED
    notices = [own for own in newest.contents.notices if own.code not in since.CODES]
    notices += [notice for own in tables for notice in own.notices]
    if keep_deleted:
        notices += dict.fromkeys(_doubts(own.contents for own in chain[1:]))
    kept = {(own.made.record.title, column.name) for own in tables for column in own.made.record.columns}
    kept |= {(own.made.record.title, "") for own in tables}
    contents = replace(
        newest.contents,
        identifier=str(uuid.uuid4()),
        description=replace(newest.contents.description, coverage=newest.coverage),
        software=software(),
        omissions=tuple(own for own in newest.contents.omissions if _still_out(own, kept)),
        notices=tuple(notices),
        ancestors=(
            *(own for own in newest.contents.ancestors if own.descent is not Descent.INCREMENT),
            *(own.protocol.as_ancestor(descent) for own in chain),
        ),
    )
    return Derived(contents, job, tuple(own.made for own in tables), checks=newest.events[0].checks)


def _still_out(omission: Omission, kept: set[tuple[str, str]]) -> bool:
    return omission.what in ("rows", "file") or (omission.table, omission.column) not in kept


def _doubts(increments: Iterator[Contents]) -> Iterator[Notice]:
    for contents in increments:
        keyless = {table.title for table in contents.tables if not table.primary_key}
        for own in contents.notices:
            if own.code in ("filter-differs", "key-changed") or (
                own.code == since.INCOMPARABLE and own.table in keyless
            ):
                text = say("Its filter, key or columns changed on the way, so a row marked as deleted may still exist.")
                yield Notice(Level.WARNING, "deleted-in-doubt", text, own.table)
