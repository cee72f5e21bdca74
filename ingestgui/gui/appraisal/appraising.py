"""The appraisal of a draft's source. It hangs on the draft, so the panes share it and it outlives them."""

import time
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import TypeVar

from PySide6.QtCore import QObject, QSignalBlocker, Signal

from ingestgui.appraisal.accepting import excluding, stating_all
from ingestgui.appraisal.results import Appraisal, Flag, Ground, Overlap, TableProfile
from ingestgui.appraisal.run import appraise, stored_tables
from ingestgui.appraisal.stock import Effort, SourceStock, Stock
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.step import connected
from ingestgui.gui.kit.work import Worker
from ingestgui.language import translate
from ingestgui.model.catalog import Catalog, TableName
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken, Progress, Stage
from ingestgui.model.relations import KnownRelation, Link, without
from ingestgui.sources.base import Source

T = TypeVar("T")


def on_stock(draft: Draft, work: Callable[[Stock], T]) -> Callable[[CancelToken], T]:
    """Work for a Worker."""
    catalog, tokens = draft.catalog, list[CancelToken]()
    assert catalog

    def with_source(source: Source) -> T:
        return work(SourceStock(source, catalog, tokens[0]))

    connecting = connected(draft, with_source)

    def run(cancel: CancelToken) -> T:
        tokens.append(cancel)
        return connecting(cancel)

    return run


class Appraising(QObject):
    changed = Signal()
    """It has started or ended, or has other results."""
    advanced = Signal()

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self._draft = draft
        self._catalog: Catalog | None = draft.catalog
        self._worker = Worker(self)
        self.result: Appraisal | None = None
        self.error: IngestError | None = None
        self.progress = Progress(Stage.READING)
        self.profiles: dict[TableName, TableProfile] = {}
        self.flags: dict[TableName, list[Flag]] = {}
        self.overlaps: dict[Link, Overlap] = {}
        draft.restructured.connect(self._restructured)

    @classmethod
    def of(cls, draft: Draft) -> "Appraising":
        return draft.findChild(cls) or cls(draft)

    @property
    def busy(self) -> bool:
        return self._worker.busy

    def start(self, effort: Effort) -> None:
        if self._draft.catalog is None:
            return
        tables, stated = stored_tables(self._draft.catalog), self._draft.base.relations
        tokens, last = list[CancelToken](), 0.0

        def report(progress: Progress) -> None:
            nonlocal last
            if time.monotonic() - last > 0.1:
                last = time.monotonic()
                self._worker.post(tokens[0], lambda: self._advance(progress))

        def work(stock: Stock) -> Appraisal:
            tokens.append(stock.cancel)
            return appraise(stock, tables, effort, stated, report)

        self.error, self.progress = None, Progress(Stage.READING)
        self._worker.run(on_stock(self._draft, work), self._finished, self._failed)
        self.changed.emit()

    def cancel(self) -> None:
        self._worker.cancel()
        self.changed.emit()

    def note_profile(self, profile: TableProfile, flags: Sequence[Flag]) -> None:
        """Of one table by itself, which cannot show that it is a copy."""
        copies = [flag for flag in self.flags.get(profile.id, ()) if flag.ground is Ground.COPY]
        self.profiles[profile.id], self.flags[profile.id] = profile, [*copies, *flags]
        self.changed.emit()

    def _advance(self, progress: Progress) -> None:
        self.progress = progress
        self.advanced.emit()

    def _finished(self, result: Appraisal) -> None:
        self.result = result
        self.profiles |= result.profiles
        self.overlaps |= {own.relation.link: own.overlap for own in result.relations} | dict(result.overlaps)
        self.flags |= {id_: [] for id_ in result.profiles}
        for flag in result.flags:
            self.flags[flag.table].append(flag)
        self.changed.emit()

    def _failed(self, error: IngestError) -> None:
        self.error = error
        self.changed.emit()

    def _restructured(self) -> None:
        if self._draft.catalog != self._catalog:
            self._catalog, self.result, self.error = self._draft.catalog, None, None
            self.profiles, self.flags, self.overlaps = {}, {}, {}
            self.cancel()


def is_accepted(draft: Draft, flag: Flag) -> bool:
    assert draft.catalog
    if flag.column:
        return flag.column in draft.selection(draft.catalog.by_id[flag.table]).exclude_columns
    return flag.table not in draft.ticked and bool(draft.reasons.get((flag.table, "")))


def accept_flags(draft: Draft, flags: Iterable[Flag]) -> None:
    """A column of a table that is not ticked stays out when the table is ticked later. Her own reasons stay."""
    assert draft.catalog
    gone = []
    draft.before_ticking()
    with QSignalBlocker(draft):
        for flag in flags:
            table = draft.catalog.by_id[flag.table]
            rest = excluding(draft.selection(table), table, [flag.column]) if flag.column else None
            if rest:
                draft.revise(table, rest)
            else:
                gone.append(table)
            subject = table.id, flag.column if rest else ""
            draft.give_reason(
                [subject], draft.reasons.get(subject) or "".join(translate(flag.reason, draft.base.language))
            )
        if gone:
            draft.tick(gone, False, same_step=True)
    draft.changed.emit()


def withdraw_flags(draft: Draft, flags: Iterable[Flag]) -> None:
    assert draft.catalog
    back = []
    draft.before_ticking()
    with QSignalBlocker(draft):
        for flag in flags:
            table = draft.catalog.by_id[flag.table]
            selection = draft.selection(table)
            draft.give_reason([(table.id, flag.column)], "")
            kept = tuple(name for name in selection.exclude_columns if name != flag.column)
            draft.revise(table, replace(selection, exclude_columns=kept))
            back += [] if flag.column else [table]
        if back:
            draft.tick(back, True, same_step=True)
    draft.changed.emit()


def decide_keys(
    draft: Draft,
    keys: Iterable[tuple[TableName, tuple[str, ...]]] = (),
    relations: Iterable[KnownRelation] = (),
    withdrawn: Iterable[Link] = (),
) -> None:
    """A primary key without columns takes back the one that the archive gave."""
    catalog, stated = draft.catalog, draft.base.relations
    assert catalog
    with QSignalBlocker(draft):
        for id_, columns in keys:
            draft.revise(catalog.by_id[id_], replace(draft.selection(catalog.by_id[id_]), primary_key=columns))
        for link in withdrawn:
            stated = without(catalog, stated, link)
        draft.edit(replace(draft.base, relations=stating_all(catalog, stated, relations)))
    draft.changed.emit()
