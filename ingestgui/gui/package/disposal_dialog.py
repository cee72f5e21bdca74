"""Shows what a disposal script will delete, lets the archivist correct that, and writes it."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QAbstractTableModel, Qt, Signal
from PySide6.QtWidgets import QAbstractItemView, QCheckBox, QTableView, QWidget

from ingestgui.disposal.dialect import Options
from ingestgui.disposal.plan import Fate, Plan
from ingestgui.disposal.writer import Written, plan_disposal, write_disposal
from ingestgui.gui.kit.grid import LEFT, RIGHT, ROOT, Index, Remarks, Role, one_line, remarks_of, tooltip
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_new_file, show_folder
from ingestgui.gui.kit.widgets import form, label, panel, row, stack
from ingestgui.gui.kit.words import _, number, said
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import IngestError

State = Qt.CheckState
_STATES = {Fate.KEEP: State.Unchecked, Fate.RECORDS: State.PartiallyChecked, Fate.DELETE: State.Checked}


class _Tables(QAbstractTableModel):
    corrected = Signal()

    def __init__(self, proposed: Plan, parent: QWidget) -> None:
        super().__init__(parent)
        self._proposed = self.plan = proposed
        self.fates: dict[str, Fate] = {}
        self.settled = False
        self._header = (_("Delete from"), _("Rows to delete"), _("Rows to keep"), _("Why"))

    def rowCount(self, parent: Index = ROOT) -> int:
        return 0 if parent.isValid() else len(self.plan.entries)

    def columnCount(self, parent: Index = ROOT) -> int:
        return len(self._header)

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if orientation != Qt.Orientation.Horizontal:
            return None
        if role == Role.TextAlignmentRole:
            return RIGHT if section in (1, 2) else LEFT
        return self._header[section] if role == Role.DisplayRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        flags = super().flags(index)
        return (
            flags if index.column() or self.plan.entries[index.row()].fixed else flags | Qt.ItemFlag.ItemIsUserCheckable
        )

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        entry, column = self.plan.entries[index.row()], index.column()
        if role == Role.CheckStateRole:
            return None if column or entry.fixed else _STATES[entry.fate]
        if role == Role.TextAlignmentRole:
            return RIGHT if column in (1, 2) else LEFT
        if role not in (Role.DisplayRole, Role.ToolTipRole):
            return None
        text = (entry.table.title, number(entry.rows), number(entry.table.rows - entry.rows), said(entry.reason))[
            column
        ]
        return one_line(text) if role == Role.DisplayRole else tooltip(text) if len(text) > 20 else None

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        """Each click goes on to the next fate that the table can have."""
        if role != Role.CheckStateRole or self.settled:
            return False
        entry = self.plan.entries[index.row()]
        mixed = self._proposed.entries[index.row()].fate is Fate.RECORDS
        fates = [fate for fate in Fate if mixed or fate is not Fate.RECORDS]
        self.fates[entry.table.title] = fates[fates.index(entry.fate) - 1]
        self.plan = self._proposed.corrected(self.fates)
        self.dataChanged.emit(self.index(index.row(), 0), self.index(index.row(), 3))
        self.corrected.emit()
        return True


class DisposalDialog(TaskDialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, _("Write a disposal script"), _("Write the script"))
        self._package, self._author = opened.package.folder.path.absolute(), opened.settings.author
        self._tables: _Tables | None = None
        about = _(
            "With this SQL script the agency's administrator can delete the archived rows from the source. This "
            "program never runs it. If a row has changed since the export, the script stops and deletes nothing."
        )
        self.view = QTableView(showGrid=False, wordWrap=False)
        self.view.setAccessibleName(_("Tables to delete from"))
        self.view.setAlternatingRowColors(True)
        self.view.setTabKeyNavigation(False)
        self.view.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.view.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.view.verticalHeader().hide()
        self.view.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 9)
        self.view.horizontalHeader().setStretchLastSection(True)
        self.view.horizontalHeader().setHighlightSections(False)
        self.total = label()
        self.remarks = Remarks(_("Warnings and notes"), 110)
        self.target = PathField(
            _("Script file"), Path(f"{self._package}-disposal.sql"), self._package.parent, a_new_file
        )
        self.target.edit.textChanged.connect(self._show_plan)
        self.triggers = QCheckBox(_("Triggers that fire when rows are deleted"))
        self.no_rollback = QCheckBox(_("Tables that cannot roll back (MyISAM)"))
        fields = form((_("Script file"), self.target), (_("Allow"), row(self.triggers, self.no_rollback, None, gap=20)))
        self._form = panel(stack(fields))
        self.arrange_task(
            label(about, "quiet"), self.view, self.total, self.remarks, self._form, grow=self.view, size=(880, 640)
        )
        self.no_rollback.setHidden(opened.protocol.contents.source.product not in ("MariaDB", "MySQL"))
        self.run(lambda _progress, _cancel: plan_disposal(self._package, {}), self._proposed)

    def _proposed(self, plan: Plan) -> None:
        self._tables = _Tables(plan, self)
        self._tables.corrected.connect(self._show_plan)
        self.view.setModel(self._tables)
        for column, width in enumerate((230, 140, 140)):
            self.view.setColumnWidth(column, width)
        self._show_plan()
        self.view.setFocus()

    def _show_plan(self) -> None:
        if self._tables:
            plan = self._tables.plan
            tables = sum(1 for entry in plan.entries if entry.rows)
            self.total.setText(_("Rows to delete: {rows} · Tables: {tables}", rows=plan.rows, tables=tables))
            self.remarks.show_remarks(remarks_of(plan.notices))
            self.main_button.setEnabled(bool(plan.rows and self.target.path))

    def fail(self, error: IngestError) -> None:
        super().fail(error)
        if self._tables is None:  # there is no script for this package
            for widget in (self.view, self.total, self._form, self.main_button):
                widget.hide()
            self.cancel_button.setText(_("Close"))
            self.cancel_button.setFocus()
            self.resize(self.width(), 260)

    def confirm(self) -> None:
        if self._tables and (target := self.target.path):
            options = Options(self.triggers.isChecked(), self.no_rollback.isChecked())
            write = partial(
                write_disposal, self._package, target, dict(self._tables.fates), options, author=self._author
            )
            self.run(lambda progress, cancel: write(progress=progress, cancel=cancel), self._done)

    def _done(self, written: Written) -> None:
        self._form.hide()
        if self._tables:
            self._tables.settled = True
        self.remarks.show_remarks(remarks_of(written.notices))
        text = f"{written.path}\n" + _("Hand it to the agency's administrator. Its header says how to run it.")
        self.finish(
            "good",
            text,
            show_folder(written.path.parent),
            heading=_("The script is written. Nothing has been deleted."),
        )
