"""The profile of one table, of the source or of a package."""

from collections.abc import Callable, Sequence

from PySide6.QtGui import QHideEvent, QShowEvent
from PySide6.QtWidgets import QFrame

from ingestgui.appraisal.flags import flags_of
from ingestgui.appraisal.profile import profile_table
from ingestgui.appraisal.results import ColumnProfile, Flag, TableProfile
from ingestgui.appraisal.stock import Effort, PackageStock, Stock
from ingestgui.gui.appraisal.appraising import Appraising, accept_flags, is_accepted, on_stock
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.widgets import Line, button, row, stack
from ingestgui.gui.kit.words import _, number, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.catalog import Table, TableName
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken
from ingestgui.package.records import TableRecord

_READ_UNASKED = 100_000
_Found = tuple[TableProfile, list[Flag]]


def _read(stock: Stock, id_: TableName, effort: Effort) -> _Found:
    study = profile_table(stock, stock.catalog.by_id[id_], effort)
    return study.profile, flags_of(study)


class _ProfileView(QFrame):
    """It reads only while it is in view, and unasked only a small table."""

    def __init__(self) -> None:
        super().__init__()
        self._id: TableName | None = None
        self._unasked = False
        self._worker = Worker(self)
        self.grid, self.banner, self.status = Grid(_("Profile")), Banner(), Line(role="quiet")
        self.load_button = button(_("Profile this table"), lambda: self._load(Effort()), "flat")
        self.all_button = button(_("Read all rows"), lambda: self._load(Effort(None)), "flat")
        self.cancel_button = button(_("Cancel"), self._cancel, "flat")
        footer = row(self.status, self.load_button, self.all_button, self.cancel_button, grow=self.status)
        self._footer = footer
        self.setLayout(stack(self.banner, self.grid, footer, gap=6, grow=self.grid))

    def known(self, id_: TableName) -> _Found | None:
        raise NotImplementedError

    def work(self, id_: TableName, effort: Effort) -> Callable[[CancelToken], _Found]:
        raise NotImplementedError

    def keep(self, found: _Found) -> None:
        raise NotImplementedError

    def turn_to(self, id_: TableName | None, *, unasked: bool) -> None:
        self._worker.cancel()
        self._id, self._unasked = id_, unasked
        self._enter()

    def showEvent(self, event: QShowEvent) -> None:
        self._footer.addStrut(self.load_button.sizeHint().height())  # known only once the window has styled it
        self._enter()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self._worker.cancel()

    def _enter(self) -> None:
        if self.isVisible() and self._id and self._unasked and not self.known(self._id) and not self._worker.busy:
            self._load(Effort())
        else:
            self.refresh()

    def _load(self, effort: Effort) -> None:
        if self._id:
            self._worker.run(self.work(self._id, effort), self.keep, self._failed)
            self.refresh()

    def _cancel(self) -> None:
        self._worker.cancel()
        self.refresh()
        self.status.setText(_("Cancelled."))

    def _failed(self, error: IngestError) -> None:
        self.refresh()
        self.banner.fail(error)

    def refresh(self) -> None:
        if not self.isVisible():
            return
        found, busy = self.known(self._id) if self._id else None, self._worker.busy
        profile, flags = found or (None, [])
        if profile and (profile.problem or profile.caveat):
            self.banner.say("bad" if profile.problem else "warning", said(profile.problem or profile.caveat))
        else:
            self.banner.hide()
        profile = profile if profile and not profile.problem else None
        self.cancel_button.setVisible(busy)
        self.load_button.setVisible(not busy and not profile)
        self.all_button.setVisible(not busy and bool(profile and profile.sampled))
        self.status.setText(_("Reading…") if busy else _summary(profile) if profile else _("Not profiled yet."))
        self._show_columns(profile, flags)

    def _show_columns(self, profile: TableProfile | None, flags: Sequence[Flag]) -> None:
        flagged, columns = {flag.column for flag in flags}, profile.columns if profile else ()
        sampled = bool(profile and profile.sampled)
        distinct = _("Distinct (sample)") if sampled else _("Distinct")
        header = (_("Column"), "NULL", distinct, _("Least"), _("Greatest"), _("Frequent values"))
        symbols = [("warning", "warning") if own.column.name in flagged else ("column", "quiet") for own in columns]
        self.grid.show_rows(header, [_cells(own) for own in columns], (1, 2), symbols)
        for place in (3, 4):
            self.grid.setColumnWidth(place, min(self.grid.columnWidth(place), self.grid.width() // 5))
        self.grid.setColumnWidth(5, 120)


def _summary(profile: TableProfile) -> str:
    rows = said(profile.basis) or _("Rows: {count}.", count=profile.rows)
    return f"{rows} " + _(
        "Columns: {count}. LOB columns: {lobs}.", count=len(profile.columns), lobs=profile.lob_columns
    )


def _cells(own: ColumnProfile) -> tuple[str, ...]:
    def shown(value: str | None) -> str:
        return "" if value is None else value or _("‹empty›")

    nulls = (
        "" if own.nulls is None else number(own.nulls) if own.nulls_exact else _("{count} (sample)", count=own.nulls)
    )
    frequent = ", ".join(f"{shown(value)[:60]} ({number(count)})" for value, count in own.frequent)
    ends = map(shown, own.numbers or (own.least, own.greatest))
    distinct = "" if own.distinct is None else number(own.distinct)
    return own.column.name, nulls, distinct, *ends, said(own.remark) or frequent


class SourceProfile(_ProfileView):
    """Of the whole table, whatever its filter."""

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, self._appraising = draft, Appraising.of(draft)
        self.suggestion = Banner()
        layout = self.layout()
        assert layout
        layout.addWidget(self.suggestion)
        self._appraising.changed.connect(self.refresh)
        draft.changed.connect(self._suggest)
        self.grid.row_chosen.connect(self._suggest)

    def show_table(self, table: Table | None) -> None:
        rows = table.estimated_rows if table and table.stores_rows else None
        self.turn_to(table.id if table else None, unasked=rows is not None and rows <= _READ_UNASKED)

    def known(self, id_: TableName) -> _Found | None:
        profile = self._appraising.profiles.get(id_)
        return (profile, self._appraising.flags.get(id_, [])) if profile else None

    def work(self, id_: TableName, effort: Effort) -> Callable[[CancelToken], _Found]:
        return on_stock(self._draft, lambda stock: _read(stock, id_, effort))

    def keep(self, found: _Found) -> None:
        self._appraising.note_profile(*found)

    def refresh(self) -> None:
        super().refresh()
        self._suggest()

    def _suggest(self) -> None:
        """That of the current column, or else the first that is still open."""
        found = self.known(self._id) if self._id and self.isVisible() else None
        flags = [flag for flag in found[1] if not is_accepted(self._draft, flag)] if found else []
        if not (found and flags):
            self.suggestion.hide()
            return
        line = self.grid.currentIndex().row()
        current = found[0].columns[line].column.name if 0 <= line < len(found[0].columns) else ""
        flag = next((own for own in flags if own.column == current), flags[0])
        text = f"{flag.column}: {said(flag.reason)}" if flag.column else said(flag.reason)
        self.suggestion.say("info", text, (_("Leave out"), lambda: accept_flags(self._draft, [flag])))


class PackageProfile(_ProfileView):
    """Made from the table's file as it is now."""

    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self._profiles: dict[TableName, _Found] = {}

    def show_table(self, table: TableRecord) -> None:
        self.turn_to(table.id, unasked=table.rows <= _READ_UNASKED)

    def known(self, id_: TableName) -> _Found | None:
        return self._profiles.get(id_)

    def work(self, id_: TableName, effort: Effort) -> Callable[[CancelToken], _Found]:
        package = self._opened.package
        return lambda cancel: _read(PackageStock.of(package, cancel), id_, effort)

    def keep(self, found: _Found) -> None:
        self._profiles[found[0].id] = found[0], []
        self.refresh()
