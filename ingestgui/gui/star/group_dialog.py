"""Asks which columns are to become a dimension of their own."""

from collections.abc import Sequence

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from ingestgui.access.star.design import Group
from ingestgui.access.star.proposal import group_problems
from ingestgui.access.star.survey import Survey
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.widgets import choice, choose, form, label, line_edit
from ingestgui.gui.kit.words import _, said


class GroupDialog(Dialog):
    made = Signal(object)

    def __init__(self, parent: QWidget, survey: Survey, others: Sequence[Group], title: str) -> None:
        super().__init__(parent, _("A dimension from columns"), _("Add"))
        self._survey, self._others = survey, others
        self._table = choice(_("Table"), ((one_line(own), own) for own in survey.tables))
        self._name, self.columns = line_edit(_("Name of the dimension")), QListWidget()
        self.columns.setAccessibleName(_("Columns"))
        choose(self._table, title)
        self._table.currentIndexChanged.connect(self._list_columns)
        self._list_columns()
        about = _(
            "Tick columns that describe one thing, such as a course's code and name. Each different combination "
            "becomes one row of the new dimension."
        )
        fields = form((_("Table"), self._table), (_("Name of the dimension"), self._name))
        self.arrange(label(about, "quiet"), fields, self.columns, grow=self.columns, size=(560, 500))

    def _list_columns(self) -> None:
        self.columns.clear()
        for column in self._survey.tables[self._table.currentData()].columns:
            QListWidgetItem(one_line(column.name), self.columns).setCheckState(Qt.CheckState.Unchecked)

    def confirm(self) -> None:
        table = self._survey.tables[self._table.currentData()]
        ticks = (self.columns.item(n).checkState() == Qt.CheckState.Checked for n in range(self.columns.count()))
        names = tuple(column.name for column, ticked in zip(table.columns, ticks, strict=True) if ticked)
        group = Group(table.title, self._name.text().strip(), names)
        if problem := next(group_problems(self._survey, group, self._others), ""):
            self.banner.say("bad", said(problem))
        else:
            self.made.emit(group)
            self.accept()
