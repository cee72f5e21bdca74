"""Checks a Noark 4 extraction, shows the results and saves the report."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QTimer, QUrl
from PySide6.QtGui import QDesktopServices
from PySide6.QtWidgets import QWidget

from ingestgui.appraisal.checks.results import summary
from ingestgui.gui.kit.banner import Action
from ingestgui.gui.kit.focus import order_tab_stops
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_folder, a_new_file
from ingestgui.gui.kit.widgets import button, choice, form, label, line_edit, panel, row, stack
from ingestgui.gui.kit.words import _, language, number, said
from ingestgui.gui.noark4.results_pane import ResultsPane
from ingestgui.model.check import Status
from ingestgui.noark4.report import save_report
from ingestgui.noark4.results import EXAMPLES, Outcome
from ingestgui.noark4.run import check_extraction


class Noark4Dialog(TaskDialog):
    def __init__(self, parent: QWidget, folder: Path | None) -> None:
        super().__init__(parent, _("Check a Noark 4 extraction"), _("Check"))
        self.folder = PathField(_("Extraction"), folder, Path.home(), a_folder)
        self.folder.edit.setPlaceholderText(_("The folder with NOARKIH.XML"))
        self.period = line_edit(_("Period"), _("As in NOARKIH.XML, or like 2002-02-06/2002-09-30"))
        self.dtds = PathField(_("Folder of DTDs"), None, Path.home(), a_folder)
        self.dtds.edit.setPlaceholderText(_("Only to replace the built-in structure"))
        self.documents = PathField(_("Folder of documents"), None, Path(), a_folder)
        self.documents.edit.setPlaceholderText(_("Only if the paths in VE.FILREF begin in another folder"))
        self.examples = choice(
            _("Records listed for each finding"), [(number(own), own) for own in (EXAMPLES, 100_000)]
        )
        settings = form(
            (_("Period"), self.period),
            (_("Folder of DTDs"), self.dtds),
            (_("Folder of documents"), self.documents),
            (_("Records listed for each finding"), row(self.examples, None)),
        )
        self._settings = panel(settings)
        self._more = button(_("More settings"), self._show_settings, "flat", "add")
        self._more.setCheckable(True)
        self.results = ResultsPane()
        top = form((_("Extraction"), row(self.folder, self._more, grow=self.folder)))
        below = stack(self.results, grow=self.results)
        self._settings.hide()
        self.results.hide()
        about = _("Holds the files against the standard, and the tables against the reports. The folder is only read.")
        self.arrange_task(label(about, "quiet"), top, self._settings, below, grow=below, size=(860, 0))
        self.cancel_button.setText(_("Close"))
        self._outcome: Outcome | None = None
        self.folder.edit.textChanged.connect(self._edited)
        self._edited()
        self._fit()

    def _edited(self) -> None:
        self.main_button.setEnabled(self.folder.path is not None)

    def _show_settings(self) -> None:
        self._settings.setVisible(self._more.isChecked())
        self._fit()

    def _fit(self) -> None:
        """Until there are results, the dialog is only as high as its fields, which Qt knows a turn later."""
        if self._outcome is None:
            QTimer.singleShot(0, self, lambda: self.resize(self.width(), self.heightForWidth(self.width())))

    def confirm(self) -> None:
        if folder := self.folder.path:
            self.results.hide()
            check = partial(
                check_extraction,
                folder,
                period=self.period.text(),
                dtd_folder=self.dtds.path,
                document_folder=self.documents.path,
                examples=self.examples.currentData(),
            )
            self.run(lambda progress, cancel: check(progress=progress, cancel=cancel), self._show)

    def _show(self, outcome: Outcome) -> None:
        if self._outcome is None:
            room = self.screen().availableGeometry()
            centre = self.geometry().center()
            self.resize(min(1240, room.width() - 40), min(690, room.height() - 60))
            place = centre - self.rect().center()
            self.move(max(room.left(), place.x()), max(room.top(), place.y()))
        self._outcome = outcome
        self._more.setChecked(False)
        self._show_settings()
        self.results.show()
        self.results.show_results(outcome.results)
        self._tell(said(summary(outcome.results)))
        order_tab_stops(self)
        self.results.checks.setFocus()

    def _tell(self, text: str, *more: Action) -> None:
        assert self._outcome
        statuses = {result.status for result in self._outcome.results}
        tone = "bad" if Status.FAIL in statuses else "warning" if Status.SKIPPED in statuses else "good"
        self.banner.say(tone, text, *more, (_("Save the report…"), self._save))

    def _save(self) -> None:
        outcome, code = self._outcome, language()
        assert outcome
        folder = Path(outcome.folder)
        if chosen := a_new_file(self, _("Save the report…"), str(folder.parent / f"{folder.name}-noark4.html")):
            target = Path(chosen)
            opening = (_("Open the report"), lambda: QDesktopServices.openUrl(QUrl.fromLocalFile(target)))
            self._worker.run(
                lambda _cancel: save_report(outcome, target, code),
                lambda _nothing: self._tell(_("Saved as {name}", name=chosen), opening),
                lambda error: self.banner.say("bad", said(error.message), (_("Save the report…"), self._save)),
            )
