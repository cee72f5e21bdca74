"""Step 5: the export as it runs, and how it ended."""

import threading
from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtCore import QUrl, Signal
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QProgressBar

from ingestgui.export.outcome import Exported, ExportIncomplete, Resumption
from ingestgui.export.plan import Plan
from ingestgui.export.resume import Unfinished, is_resumable
from ingestgui.export.run import export_job
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.resume_card import ResumeCard
from ingestgui.gui.export.run_tables import RunTables
from ingestgui.gui.export.siard_tick import write_if_ticked
from ingestgui.gui.export.step import Step
from ingestgui.gui.kit.banner import Banner, open_log
from ingestgui.gui.kit.grid import Remarks, remarks_of
from ingestgui.gui.kit.widgets import Line, button, card, label, row, stack
from ingestgui.gui.kit.words import _, duration, said, size
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.receipt_dialog import ReceiptDialog
from ingestgui.gui.settings import Recent
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken, Progress, Stage
from ingestgui.model.text import listed
from ingestgui.package import wording
from ingestgui.package.records import now


class RunStep(Step):
    open_path = Signal(Path)

    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.started = False
        self.exported: Exported | None = None
        self._worker = Worker(self)
        self._plan: Plan | None = None
        self._target = Path()
        self.unfinished: Path | None = None
        """The folder in which the export can be resumed."""
        self._idle = threading.Lock()
        self._redone: list[tuple[str, str]] = []
        self.resume_card = ResumeCard(self.resume, self._leave_out_and_resume)
        self._incomplete: ExportIncomplete | None = None
        self.banner, self.remarks, self.tables = Banner(32), Remarks(_("Warnings"), 170), RunTables()
        self.current, self.figures = Line(role="heading"), Line(role="quiet")
        self.bar = QProgressBar(textVisible=False)
        self.bar.setAccessibleName(_("Progress"))
        self.cancel_button = button(_("Cancel"), self.cancel)
        words = stack(self.current, self.figures, gap=2)
        self._progress = card(row(words, self.cancel_button, grow=words), self.bar)
        self.seal = label(role="code", selectable=True)
        receipt = button(_("Print the receipt…"), self._show_receipt)
        seal = stack(label(_("Seal"), "strong"), self.seal, gap=2)
        self._result = card(row(seal, receipt, button(_("Show the folder"), self._show_folder), grow=seal))
        text = _("Each file is read back and checked against what the source delivered.")
        self.arrange(
            _("Export"), text, self._progress, self.banner, self.resume_card, self._result, self.remarks, self.tables
        )

    @property
    def running(self) -> bool:
        return self._worker.busy

    @property
    def complete(self) -> bool:
        return self.exported is not None

    @property
    def next_title(self) -> str:
        return _("Open the package")

    @property
    def summary(self) -> str:
        return str(self._target)

    def enter(self) -> None:
        self.setFocus()  # not on Cancel, where a key still held from the step before would press it

    def go_on(self) -> None:
        self.open_path.emit(self._target)

    def offer(self, folder: Path, found: Unfinished | None = None) -> None:
        """An export of an earlier day, or of this page before it was rebuilt."""
        self.started, self._target, self.unfinished = True, folder, folder
        for widget in (self._progress, self._result, self.remarks, self.tables):
            widget.hide()
        text = _("Tables finished so far: {count}", count=found.finished) if found else ""
        self.banner.say("info", text, heading=_("This export is unfinished"))
        self.resume_card.offer(folder, failures=False)

    def warn_of(self, vanished: Sequence[str]) -> None:
        text = _(
            "These tables are finished, but the source no longer shows them: {tables}. Resuming removes them from the "
            "folder. Check the login's rights, or copy the folder first.",
            tables=listed(vanished),
        )
        self.remarks.show_remarks([("warning", text)] if vanished else [])

    def start(self) -> None:
        draft = self.draft
        self._target, self.unfinished, draft.target = Path(draft.target), None, ""
        draft.settings.export_folder = str(self._target.parent)
        draft.settings.save()
        self._run(resume=False)

    def resume(self) -> None:
        self._run(resume=True)
        self.setFocus()
        self.state_changed.emit()

    def _run(self, *, resume: bool) -> None:
        draft, worker, idle = self.draft, self._worker, self._idle
        job, password, target = draft.job(), draft.password, self._target
        self.started, self.exported, self._incomplete = True, None, None

        def run(cancel: CancelToken) -> Exported:
            # A cancelled run holds its folder until it has tidied up.
            while not idle.acquire(timeout=0.1):
                cancel.check()
            try:
                return export_job(
                    job,
                    target,
                    password=password,
                    cancel=cancel,
                    resume=resume,
                    progress=lambda progress: worker.post(cancel, partial(self._advance, progress)),
                    on_plan=lambda plan: worker.post(cancel, partial(self._list_tables, plan)),
                    on_resume=lambda resumption: worker.post(cancel, partial(self._show_kept, resumption)),
                )
            except IngestError:
                worker.post(cancel, partial(self._note_folder, is_resumable(target)))
                raise
            finally:
                idle.release()

        for widget in (self.banner, self.resume_card, self._result, self.remarks):
            widget.hide()
        self.tables.forget()
        self._redone = []
        self.current.setText(_("Connecting and reading the list of tables…"))
        self.figures.clear()
        self.bar.setRange(0, 0)
        self._progress.show()
        worker.run(run, self._completed, self._failed)

    def _list_tables(self, plan: Plan) -> None:
        self._plan = plan
        self.tables.show_plan(plan)
        self.figures.clear()
        self.current.setText(_("Opening the source. Tables that others have locked are waited for."))

    def _note_folder(self, begun: bool) -> None:
        """Listed on the start page at once, since after a crash that is the way back to it."""
        if begun and not self.unfinished:
            self.unfinished = self._target
            self.draft.settings.remember(Recent("package", str(self._target), self.draft.title, now()))

    def _show_kept(self, resumption: Resumption) -> None:
        self.tables.mark_kept(resumption.kept)
        self._redone = [
            ("info", _("{table} is read again. {reason}", table=title, reason=reason))
            for title, reason in resumption.redone.items()
        ]
        self.remarks.show_remarks(self._redone)

    def _advance(self, progress: Progress) -> None:
        if progress.stage is Stage.GATHERING:
            self.current.setText(_("Working out the rows to take…"))
            self.figures.setText(_("{table}: {rows} keys read", table=progress.table, rows=progress.rows))
            return
        self.bar.setRange(0, 0 if progress.stage is Stage.SEALING else 1000)
        self.bar.setValue(int(1000 * (progress.fraction or 0)))
        left = _("unknown") if progress.seconds_left is None else f"≈ {duration(progress.seconds_left)}"
        if progress.stage is Stage.VERIFYING:
            self.current.setText(_("Checking again what is finished: {name}", name=progress.table))
            self.figures.setText(_("Time left: {left}", left=left))
            return
        self._note_folder(True)
        if progress.stage is Stage.COMPARING:
            self.current.setText(_("Comparing with the earlier package: {name}", name=progress.table))
            self.figures.setText(_("Time left: {left}", left=left))
            return
        if progress.stage is Stage.COPYING and self._plan:
            self.current.setText(
                _(
                    "File {number} of {all}: {name}",
                    number=progress.rows + 1,
                    all=len(self._plan.files) + len(self._plan.job.attachments),
                    name=progress.table,
                )
            )
            self.figures.setText(_("Time left: {left}", left=left))
            return
        if progress.stage is Stage.SEALING:
            self.current.setText(_("Checking keys, describing and sealing…"))
            self.figures.clear()
            return
        self.tables.advance(progress)
        places = self.tables.positions
        self.current.setText(
            _(
                "Table {number} of {all}: {name}",
                number=places[progress.table] + 1,
                all=len(places),
                name=progress.table,
            )
        )
        self.figures.setText(
            _(
                "Rows: {rows} · {rate} a second · Time left: {left}",
                rows=progress.rows,
                rate=int(progress.rate),
                left=left,
            )
        )

    def _completed(self, exported: Exported) -> None:
        self.exported, self.unfinished, contents = exported, None, exported.protocol.contents
        extent = said(wording.extent(contents, size(contents.size)))
        self.banner.say("good", extent, heading=_("Complete: every table was read back and matched"))
        if exported.already_complete:
            self.banner.say("good", extent, heading=_("Already complete: nothing was changed"))
        elif contents.originals:
            self.tables.mark_files_done()
        self.seal.setText(wording.grouped(exported.seal))
        changes = [("info", f"{own.title}: {said(wording.changes(own))}") for own in contents.changed_tables]
        self._result.show()
        self.remarks.show_remarks([*remarks_of(contents.notices), *changes, *self._redone])
        self.draft.settings.remember(Recent("package", str(exported.folder), self.draft.title, now()))
        self._ended()
        write_if_ticked(self, self.draft, exported.folder)

    def _failed(self, error: IngestError) -> None:
        if isinstance(error, ExportIncomplete):
            self._incomplete = error
            actions = (_("Leave them out and review"), partial(self._leave_out, error)), (_("Open the log"), open_log)
            self.banner.say("bad", said(error.heading), *actions, heading=_("Incomplete: some tables failed"))
            self.remarks.show_remarks([("bad", said(failure.text)) for failure in error.failures])
        else:
            self.banner.fail(error, _("Incomplete: the export stopped"))
        self._ended()

    def _untick(self, error: ExportIncomplete) -> None:
        assert self._plan
        failed = {failure.table for failure in error.failures}
        self.draft.tick_files([file for file in self._plan.files if file.path in failed], False)
        self.draft.leave_out([planned.table for planned in self._plan.tables if planned.title in failed])

    def _leave_out(self, error: ExportIncomplete) -> None:
        self._untick(error)
        self.finished.emit()

    def _leave_out_and_resume(self) -> None:
        assert self._incomplete
        self._untick(self._incomplete)
        self.resume()

    def cancel(self) -> None:
        if self.running:
            self._worker.cancel()
            text = _("Whatever was written is marked as incomplete and is not a package.")
            self.banner.say(
                "warning",
                text,
                (_("Review again"), self.finished.emit),
                heading=_("Incomplete: the export was cancelled"),
            )
            self._ended()

    def _ended(self) -> None:
        self.tables.mark_the_rest_unfinished()
        self._progress.hide()
        if self.unfinished:
            self.resume_card.offer(self.unfinished, failures=self._incomplete is not None)
        self.state_changed.emit()

    def _show_folder(self) -> None:
        QDesktopServices.openUrl(QUrl.fromLocalFile(self._target))

    def _show_receipt(self) -> None:
        if self.exported:
            ReceiptDialog(self, self.exported.protocol).open()
