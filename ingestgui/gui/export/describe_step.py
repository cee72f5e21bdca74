"""Step 3: say where the data comes from and what it is."""

from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QPlainTextEdit

from ingestgui.gui.checks.choice_pane import CheckChoices
from ingestgui.gui.coverage.field import CoverageField
from ingestgui.gui.documentation.attachments_pane import DraftAttachments
from ingestgui.gui.documentation.meanings_pane import DraftMeanings
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.step import Step
from ingestgui.gui.kit.adaptive import SideBySide
from ingestgui.gui.kit.lazy import LazyTab
from ingestgui.gui.kit.task_dialog import PathField, a_folder
from ingestgui.gui.kit.widgets import (
    card,
    choice,
    choose,
    form,
    label,
    line_edit,
    narrow,
    padded,
    row,
    scrolling,
    stack,
    tabs,
    text_edit,
    text_of,
)
from ingestgui.gui.kit.words import _
from ingestgui.package.update import current_user


class DescribeStep(Step):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        job = draft.base
        self.provenance = text_edit(_("Provenance"), _("The office and the application that the data comes from"), 2)
        self.content = text_edit(_("Content"), _("What the data is about, and the time that it covers"), 3)
        lines = {
            "title": line_edit(_("Title"), _("A short name for the package")),
            "agency": line_edit(_("Agency"), _("Who hands the data over")),
            "archive": line_edit(_("Archive"), _("Who receives it")),
            "reference": line_edit(_("Reference"), _("Accession or file number")),
            "operator": line_edit(_("Your name"), current_user()),
        }
        self.fields: dict[str, QLineEdit | QPlainTextEdit] = {
            "provenance": self.provenance,
            "content": self.content,
            **lines,
        }
        self._reason = line_edit(_("Reason for leaving out"), _("Where none of its own is given"))
        self._reason.setText(job.default_reason)
        self._language = choice(_("Language of the report"), [("English", "en"), ("Deutsch", "de")])
        choose(self._language, job.language)
        self._checksums = {"md5": QCheckBox("MD5"), "sha512": QCheckBox("SHA-512")}
        self._definitions = QCheckBox(_("Keep the text of views, triggers and routines"))
        self._definitions.setChecked(job.definitions)
        for name, box in self._checksums.items():
            box.setChecked(name in job.checksums)
        self._profile = QCheckBox(_("Store a profile of the exported data"))
        self._profile.setChecked(job.profile)
        self._gentle = QCheckBox(_("Spare a busy server (takes longer)"))
        self._gentle.setChecked(job.gentle)
        self._row_checksums = QCheckBox(_("A checksum for each row, so that damaged rows can be named"))
        self._row_checksums.setChecked(job.row_checksums)
        earlier = Path(job.since) if job.since else None
        self._since = PathField(_("Only changes since"), earlier, Path(draft.settings.export_folder or "."), a_folder)
        self._since.edit.setPlaceholderText(_("Optional: an earlier package"))
        self.coverage = CoverageField(draft)
        for name, field in self.fields.items():
            text = getattr(job.description, name)
            field.setText(text) if isinstance(field, QLineEdit) else field.setPlainText(text)
        required = [
            stack(label(_("{field} (required)", field=own.accessibleName()), "strong"), own, gap=4)
            for own in (self.provenance, self.content)
        ]
        hand_over = card(
            label(_("For the receipt"), "strong"), form(*((own.accessibleName(), own) for own in lines.values())), None
        )
        options = card(
            label(_("Options"), "strong"),
            form(
                (self._reason.accessibleName(), self._reason),
                (self._language.accessibleName(), self._language),
                (_("Besides SHA-256"), row(*self._checksums.values(), None)),
                (_("Only changes since"), self._since),
            ),
            self._row_checksums,
            self._definitions,
            self._profile,
            self._gentle,
            None,
        )
        text = label(_("Years from now, this is what tells a reader what the package is."), "quiet")
        general = stack(text, card(*required, self.coverage), SideBySide(hand_over, options), None, gap=12)
        self._meanings = LazyTab(lambda: DraftMeanings(draft))
        self._attachments = LazyTab(lambda: DraftAttachments(draft))
        self._checks = LazyTab(lambda: CheckChoices(draft))
        self.tabs = tabs(
            _("Describe the package"),
            (_("The package"), padded(scrolling(narrow(general, 1400)))),
            (_("Meanings and codes"), self._meanings),
            (_("Attachments"), self._attachments),
            (_("Checks"), self._checks),
        )
        content = stack(self.tabs)
        content.setContentsMargins(14, 4, 14, 12)
        self.setLayout(content)
        for field in (*self.fields.values(), self._reason, self._since.edit):
            field.textChanged.connect(self._store)
        for box in (*self._checksums.values(), self._definitions, self._profile, self._gentle, self._row_checksums):
            box.toggled.connect(self._store)
        self._language.currentIndexChanged.connect(self._store)
        # What the user types for these two is offered again in her next export.
        lines["operator"].textEdited.connect(partial(setattr, draft.settings, "author"))
        lines["archive"].textEdited.connect(partial(setattr, draft.settings, "archive"))

    @property
    def meanings(self) -> DraftMeanings:
        return self._meanings.pane

    @property
    def attachments(self) -> DraftAttachments:
        return self._attachments.pane

    @property
    def checks(self) -> CheckChoices:
        return self._checks.pane

    def _store(self) -> None:
        texts = {name: own.text() if isinstance(own, QLineEdit) else text_of(own) for name, own in self.fields.items()}
        self.draft.edit(
            replace(
                self.draft.base,
                description=replace(self.draft.base.description, **texts),
                gentle=self._gentle.isChecked(),
                profile=self._profile.isChecked(),
                row_checksums=self._row_checksums.isChecked(),
                since=str(self._since.path.absolute()) if self._since.path else "",
                default_reason=self._reason.text(),
                language=self._language.currentData(),
                checksums=("sha256", *(name for name, box in self._checksums.items() if box.isChecked())),
                definitions=self._definitions.isChecked(),
            )
        )

    def enter(self) -> None:
        self.provenance.setFocus()

    @staticmethod
    def complete_in(draft: Draft) -> bool:
        description = draft.base.description
        return bool(description.provenance.strip() and description.content.strip())

    @property
    def summary(self) -> str:
        return "" if self.complete else _("Provenance and content are required.")
