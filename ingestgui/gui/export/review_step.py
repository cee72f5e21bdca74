"""Step 4: see scope, size, consistency and warnings, and choose where the package goes."""

from datetime import date
from functools import partial
from itertools import count
from pathlib import Path

import platformdirs
from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QFileDialog

from ingestgui.export.drive_concerns import drive_warnings
from ingestgui.export.plan import Plan, PlannedTable, make_plan
from ingestgui.export.run import check_description
from ingestgui.export.subset import rows_text
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.siard_tick import siard_tick
from ingestgui.gui.export.step import Step, connected
from ingestgui.gui.export.tree import symbol_of
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import Grid, Remarks, remarks_of
from ingestgui.gui.kit.lazy import Mapped
from ingestgui.gui.kit.widgets import button, card, label, line_edit, panel, row, stack
from ingestgui.gui.kit.words import _, number, said, size
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.records.counting import Counter
from ingestgui.model.catalog import Consistency
from ingestgui.model.errors import IngestError, InputError, JobError
from ingestgui.model.finding import Notice
from ingestgui.model.text import say
from ingestgui.package.layout import plain_name
from ingestgui.package.target import check_target, free_space
from ingestgui.sources.base import Source


def _unused(folder: Path, title: str) -> Path:
    name = f"{plain_name(title)}_{date.today()}"
    return next(path for n in count(1) if not (path := folder / (name if n == 1 else f"{name}_{n}")).exists())


def _room(text: str, source: str) -> int:
    if not Path(text).is_absolute():
        raise InputError(say("Give the full path of a new folder for the package."))
    check_target(Path(text), source)
    return free_space(Path(text))


def _cells(plan: Plan, own: PlannedTable | None) -> tuple[str, ...]:
    """Of a table, or without one of the delivered files."""
    if own is None:
        extent = _("Files: {count} · {size}", count=len(plan.files), size=size(sum(file.size for file in plan.files)))
        return _("Delivered files"), "", "", "", extent
    return (
        own.title,
        _("{some} of {all}", some=len(own.reading.columns), all=len(own.table.columns)),
        _("unknown") if own.table.estimated_rows is None else f"≈ {number(own.table.estimated_rows)}",
        number(own.share.rows) if own.share else "",
        said(rows_text(own)),
    )


def _symbol(own: PlannedTable | None) -> tuple[str, str]:
    return ("file", "quiet") if own is None else ("bad", "bad") if own.problem else (symbol_of(own.table.type), "quiet")


class ReviewStep(Step):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.plan: Plan | None = None
        self._free: int | None = None
        self._planning, self._checking = Worker(self), Worker(self)
        self.banner, self.consistency, self.target_banner = Banner(), Banner(), Banner()
        self.count_banner, self.drive_banner, self._probing = Banner(), Banner(), Worker(self)
        self._counter = Counter(self, draft, self.count_banner, self._show_plan)
        self.remarks, self.scope = Remarks(_("Warnings"), 420), Grid(_("Scope"))
        captions = (_("Tables"), _("Rows at most (estimate)"), _("Size (estimate)"), _("Free on the disk"))
        self._figures = [label("–", "title") for _caption in captions]
        tiles = row(
            *(
                card(figure, label(caption, "quiet"), None, gap=0, margin=12)
                for figure, caption in zip(self._figures, captions, strict=True)
            ),
            gap=10,
        )
        self.target = line_edit(_("Folder for the package"))
        where = row(
            label(_("Folder for the package"), "strong", wrap=False),
            self.target,
            button(_("Choose…"), self._browse),
            gap=10,
        )
        self._details = panel(stack(self.consistency, self.remarks, self.count_banner, self.scope, gap=10))
        text = _("See what will be exported, and where. Going back loses nothing.")
        self._siard = siard_tick(draft)
        place = card(where, self._siard, self.target_banner, self.drive_banner, margin=12)
        self.arrange(_("Review"), text, self.banner, tiles, place, self._details)
        self._pause = QTimer(self, singleShot=True, interval=250)
        self._pause.timeout.connect(self._check_target)
        self.target.setText(draft.target)
        self.target.textChanged.connect(self._target_edited)

    def enter(self) -> None:
        self.target.setFocus()
        self._siard.setVisible(not self.draft.base.since)  # an increment is no whole database
        self._make_plan()
        if self.draft.target:
            self.target.setText(self.draft.target)
            self._check_target()
        else:
            self._suggest(self.draft.settings.export_folder)

    def leave(self) -> None:
        self._counter.stop()
        if self._planning.busy:
            self._cancel()

    @property
    def complete(self) -> bool:
        return self.plan is not None and self.plan.job == self.draft.job() and not self.plan.will_fail

    @property
    def can_go_on(self) -> bool:
        return self.complete and self._free is not None

    @property
    def next_title(self) -> str:
        return _("Start the export")

    def _make_plan(self) -> None:
        job = self.draft.job()

        def plan(source: Source) -> Plan:
            check_description(job)
            return make_plan(job, source, source.catalog())

        self.plan = None
        self._counter.stop()
        self.count_banner.hide()
        self._details.hide()
        self.banner.say("waiting", _("Checking the selection against the source…"), (_("Cancel"), self._cancel))
        self._planning.run(connected(self.draft, plan), self._planned, self._failed)
        self._refresh()

    def _cancel(self) -> None:
        self._planning.cancel()
        self.banner.say("info", _("Cancelled."), (_("Check again"), self._make_plan))

    def _failed(self, error: IngestError) -> None:
        if isinstance(error, JobError):
            self.banner.say(
                "bad", _("Go back to Select and correct this."), heading=_("The job does not fit the source")
            )
            self.remarks.show_remarks([("bad", said(problem)) for problem in error.problems])
            for widget in (self.consistency, self.scope):
                widget.hide()
            self._details.show()
        else:
            self.banner.fail(error)

    def _planned(self, plan: Plan) -> None:
        self._show_plan(plan)
        if plan.picks_rows and not plan.will_fail:
            self._counter.offer()

    def _show_plan(self, plan: Plan) -> None:
        self.plan = plan
        self.banner.hide()
        if plan.will_fail:
            text = _("A package with a missing table is never complete. Remove the cause, or leave these tables out.")
            self.banner.say(
                "bad", text, (_("Leave them out"), self._leave_out), heading=_("Some tables cannot be read")
            )
        self.consistency.say(
            "warning" if plan.isolation.consistency is Consistency.PARTIAL else "good", said(plan.isolation.explanation)
        )
        self.remarks.show_remarks(remarks_of(plan.notices))
        lines: list[PlannedTable | None] = [*([None] if plan.files else []), *plan.tables]
        rows, symbols = Mapped(partial(_cells, plan), lines), Mapped(_symbol, lines)
        self.scope.show_rows(
            (_("Table"), _("Columns"), _("Rows before filter"), _("Taken"), _("Filter")), rows, (1, 2, 3), symbols
        )
        self.scope.setColumnHidden(3, not plan.picks_rows)
        self.scope.fit_height(300)
        for widget in (self.scope, self._details):
            widget.show()
        self._refresh()

    def _leave_out(self) -> None:
        assert self.plan
        self.draft.tick_files([file for file in self.plan.files if file.problem], False)
        self.draft.leave_out([planned.table for planned in self.plan.tables if planned.problem])
        self._make_plan()

    def _browse(self) -> None:
        start = str(Path(self.target.text()).parent)
        if chosen := QFileDialog.getExistingDirectory(self, _("Where shall the package's folder be made?"), start):
            self._suggest(chosen)

    def _suggest(self, folder: str) -> None:
        title, self._free = self.draft.title, None

        def suggested(path: Path) -> None:
            self.target.setText(str(path))
            self._target_edited()

        self._checking.run(
            lambda _cancel: _unused(Path(folder or platformdirs.user_documents_dir()), title),
            suggested,
            self.target_banner.fail,
        )

    def _target_edited(self) -> None:
        self.draft.target, self._free = self.target.text().strip(), None
        self._checking.cancel()
        self._pause.start()
        self._refresh()

    def _check_target(self) -> None:
        def checked(free: int) -> None:
            self._free = free
            self._refresh()

        text, source, self._free = self.draft.target, self.draft.base.source, None
        self._checking.run(lambda _cancel: _room(text, source), checked, self.target_banner.fail)

    def _refresh(self) -> None:
        plan, free = self.plan, self._free
        figures = (
            [number(len(plan.tables)), f"≈ {number(plan.estimated_rows)}", f"≈ {size(plan.estimated_bytes)}"]
            if plan
            else ["–"] * 3
        )
        for widget, figure in zip(self._figures, [*figures, "–" if free is None else size(free)], strict=True):
            widget.setText(figure)
        if plan and free is not None and plan.estimated_bytes > free:
            self.target_banner.say("warning", _("The package may not fit on this disk."))
        elif free is not None:
            self.target_banner.hide()
        self._probing.cancel()
        self.drive_banner.hide()
        if plan and free is not None:
            target = Path(self.draft.target)
            self._probing.run(lambda _cancel: drive_warnings(plan, target), self._warn, self.drive_banner.fail)
        self.state_changed.emit()

    def _warn(self, notices: list[Notice]) -> None:
        if notices:
            self.drive_banner.say("warning", "\n".join(said(notice.text) for notice in notices))
