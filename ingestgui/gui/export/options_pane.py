"""The options of an export, none of which has to be touched."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QFrame

from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.adaptive import SideBySide
from ingestgui.gui.kit.task_dialog import PathField, a_folder
from ingestgui.gui.kit.widgets import card, choice, choose, form, label, line_edit, narrow, row, scrolling, stack
from ingestgui.gui.kit.words import _


class OptionsPane(QFrame):
    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self._draft, job = draft, draft.base
        self._reason = line_edit(_("Reason for leaving out"), _("Where none of its own is given"))
        self._reason.setText(job.default_reason)
        self._language = choice(_("Language of the report"), [("English", "en"), ("Deutsch", "de")])
        choose(self._language, job.language)
        earlier = Path(job.since) if job.since else None
        self._since = PathField(_("Only changes since"), earlier, Path(draft.settings.export_folder or "."), a_folder)
        self._since.edit.setPlaceholderText(_("Optional: an earlier package"))
        self._checksums = {
            name: self._box(text, name in job.checksums) for name, text in (("md5", "MD5"), ("sha512", "SHA-512"))
        }
        self._row_checksums = self._box(
            _("A checksum for each row, so that damaged rows can be named"), job.row_checksums
        )
        self._definitions = self._box(_("Keep the text of views, triggers and routines"), job.definitions)
        self._profile = self._box(_("Store a profile of the exported data"), job.profile)
        self._gentle = self._box(_("Spare a busy server (takes longer)"), job.gentle)
        package = card(
            label(_("The package"), "strong"),
            form(*((own.accessibleName(), own) for own in (self._language, self._reason))),
            self._definitions,
            self._profile,
            None,
        )
        checksums = card(
            label(_("Checksums"), "strong"),
            form((_("Besides SHA-256"), row(*self._checksums.values(), None))),
            self._row_checksums,
            None,
        )
        about = _("With an earlier package of this source, only the rows that are new or changed since then are kept.")
        running = card(
            label(_("A system that keeps running"), "strong"),
            form((_("Only changes since"), stack(self._since, label(about, "quiet"), gap=4))),
            self._gentle,
        )
        self.setLayout(stack(scrolling(narrow(stack(SideBySide(package, checksums), running, None, gap=12), 1400))))
        for field in (self._reason, self._since.edit):
            field.textChanged.connect(self._store)
        self._language.currentIndexChanged.connect(self._store)

    def _box(self, text: str, ticked: bool) -> QCheckBox:
        box = QCheckBox(text)
        box.setChecked(ticked)
        box.toggled.connect(self._store)
        return box

    def _store(self) -> None:
        job = replace(
            self._draft.base,
            default_reason=self._reason.text(),
            language=self._language.currentData(),
            definitions=self._definitions.isChecked(),
            profile=self._profile.isChecked(),
            checksums=("sha256", *(name for name, box in self._checksums.items() if box.isChecked())),
            row_checksums=self._row_checksums.isChecked(),
            since=str(self._since.path.absolute()) if self._since.path else "",
            gentle=self._gentle.isChecked(),
        )
        self._draft.edit(job)
