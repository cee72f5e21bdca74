"""Step 3: say where the data comes from and what it is."""

from dataclasses import replace
from functools import partial

from PySide6.QtWidgets import QLineEdit, QPlainTextEdit

from ingestgui.gui.checks.choice_pane import CheckChoices
from ingestgui.gui.coverage.field import CoverageField
from ingestgui.gui.documentation.attachments_pane import DraftAttachments
from ingestgui.gui.documentation.meanings_pane import DraftMeanings
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.options_pane import OptionsPane
from ingestgui.gui.export.step import Step
from ingestgui.gui.kit.adaptive import SideBySide
from ingestgui.gui.kit.lazy import LazyTab
from ingestgui.gui.kit.widgets import (
    card,
    form,
    label,
    line_edit,
    narrow,
    padded,
    panel,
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
        self.coverage = CoverageField(draft)
        for name, field in self.fields.items():
            text = getattr(job.description, name)
            field.setText(text) if isinstance(field, QLineEdit) else field.setPlainText(text)
        required = [
            stack(label(_("{field} (required)", field=own.accessibleName()), "strong"), own, gap=4)
            for own in (self.provenance, self.content)
        ]
        fields = [(own.accessibleName(), own) for own in lines.values()]
        halves = (panel(stack(form(*half), None)) for half in (fields[:3], fields[3:]))
        hand_over = card(label(_("For the receipt"), "strong"), SideBySide(*halves))
        text = label(_("Years from now, this is what tells a reader what the package is."), "quiet")
        general = stack(text, card(*required, self.coverage), hand_over, None, gap=12)
        self._meanings = LazyTab(lambda: DraftMeanings(draft))
        self._attachments = LazyTab(lambda: DraftAttachments(draft))
        self._checks = LazyTab(lambda: CheckChoices(draft))
        self.tabs = tabs(
            _("Describe the package"),
            (_("The package"), padded(scrolling(narrow(general, 1400)))),
            (_("Meanings and codes"), self._meanings),
            (_("Attachments"), self._attachments),
            (_("Checks"), self._checks),
            (_("Options"), LazyTab(lambda: OptionsPane(draft))),
        )
        content = stack(self.tabs)
        content.setContentsMargins(14, 4, 14, 12)
        self.setLayout(content)
        for field in self.fields.values():
            field.textChanged.connect(self._store)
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
        self.draft.edit(replace(self.draft.base, description=replace(self.draft.base.description, **texts)))

    def enter(self) -> None:
        self.provenance.setFocus()

    @staticmethod
    def complete_in(draft: Draft) -> bool:
        description = draft.base.description
        return bool(description.provenance.strip() and description.content.strip())

    @property
    def summary(self) -> str:
        return "" if self.complete else _("Provenance and content are required.")
