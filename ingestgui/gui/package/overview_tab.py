"""What the package is, what was left out, and the notes on it as a whole."""

from PySide6.QtGui import QResizeEvent
from PySide6.QtWidgets import QFormLayout, QFrame

from ingestgui.gui.coverage.correction import PackageCoverage
from ingestgui.gui.kit.grid import Grid, Remarks, remarks_of
from ingestgui.gui.kit.widgets import form, label, padded, panel, scrolling, split, stack
from ingestgui.gui.kit.words import _, said, size
from ingestgui.gui.package.notes_panel import NotesPanel
from ingestgui.gui.package.opened import Opened
from ingestgui.gui.signing.signatures_pane import SignaturesPane
from ingestgui.package import wording


class _FormCard(QFrame):
    """When only its height changes, Qt reuses row heights that it worked out for another width, and clips the rows."""

    def __init__(self, fields: QFormLayout) -> None:
        super().__init__()
        self._fields = fields
        self.setObjectName("card")
        self.setLayout(stack(fields, margin=16))

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if event.size().width() == event.oldSize().width():
            self._fields.invalidate()


class OverviewTab(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        protocol = opened.protocol
        contents = protocol.contents
        self.coverage = PackageCoverage(opened)
        facts = [
            (said(name), self.coverage if name == wording.COVERAGE else label(said(value)[:20_000], selectable=True))
            for name, value in wording.facts(protocol, size(contents.size), always_coverage=True)
        ]
        seal = label(wording.grouped(protocol.seal), "code", selectable=True)
        self.remarks, self.left_out = Remarks(_("Notices"), 200), Grid(_("Left out"), stretch=2)
        self.signatures = SignaturesPane(opened)
        left = stack(self.signatures, _FormCard(form(*facts, (_("Seal"), seal))), self.remarks, gap=10)
        if contents.omissions:
            rows = [
                (said(wording.subject(own)), said(wording.omitted(own)), said(own.reason)) for own in contents.omissions
            ]
            self.left_out.show_rows((_("Left out"), _("Type"), _("Reason")), rows)
            self.left_out.setColumnWidth(
                1, min(220, self.left_out.columnWidth(1))
            )  # a filter would push the reason out
            self.left_out.fit_height(10)
            left.addWidget(self.left_out)
        left.addStretch(1)
        self.notes = NotesPanel(opened)
        right = panel(stack(label(_("Notes on the package"), "heading"), self.notes, grow=self.notes))
        self.setLayout(stack(padded(split(scrolling(left), right, (830, 450)))))
        self.remarks.show_remarks(remarks_of(contents.notices))
        self.notes.show_notes(None)
