"""Chooses what a check on demand looks at."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace

from PySide6.QtWidgets import QWidget

from ingestgui.appraisal.checks.on_demand import Choice, chosen_table
from ingestgui.appraisal.checks.proposals import may_date, may_number
from ingestgui.gui.checks.columns import KeyColumns, offer
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.widgets import choice, choose, form, label, line_edit
from ingestgui.gui.kit.words import _
from ingestgui.model.errors import InputError
from ingestgui.model.period import parse_period
from ingestgui.package.history import Protocol


class ChooseDialog(Dialog):
    def __init__(
        self,
        parent: QWidget,
        protocol: Protocol,
        standing: Mapping[str, Choice],
        table: str,
        run: Callable[[Sequence[Choice], str], None],
    ) -> None:
        """`standing` has, by title, how each table was last checked."""
        super().__init__(parent, _("Choose what to check"), _("Check the data"))
        self._protocol, self._standing, self._run = protocol, standing, run
        self._tables = {own.title: own for own in protocol.contents.tables}
        titles = [(one_line(title), title) for title in self._tables]
        self.table = choice(_("Table"), [(_("All tables"), ""), *titles])
        self.period = line_edit(_("Period"), protocol.coverage[:100] or "2001-01-01/2010-12-31")
        self.period.setText(protocol.coverage)
        self.date_column, self.running_number = choice(_("Date column")), choice(_("Running number"))
        self.key, self.child_columns = KeyColumns(_("Another key")), KeyColumns(_("Another relation, from"))
        self.parent_table = choice(_("To the table"), [(_("(none)"), ""), *titles])
        self.parent_columns = KeyColumns(_("And its column"))
        text = _("A table's own key and relations are always checked. The results are added to the protocol.")
        fields = form(
            (_("Table"), self.table),
            (_("Period"), self.period),
            (_("Date column"), self.date_column),
            (_("Running number"), self.running_number),
            (_("Another key"), self.key),
            (_("Another relation, from"), self.child_columns),
            (_("To the table"), self.parent_table),
            (_("And its column"), self.parent_columns),
        )
        choose(self.table, table)
        self._show_table()
        self.arrange(label(text, "quiet"), fields, size=(720, 0))
        self.table.currentIndexChanged.connect(self._show_table)
        self.parent_table.currentIndexChanged.connect(self._show_parent)

    def _show_table(self) -> None:
        table = self._tables.get(self.table.currentData())
        columns, last = (table.columns, self._standing[table.title]) if table else ((), Choice(""))
        offer(self.date_column, filter(may_date, columns), last.date_column or "")
        offer(self.running_number, filter(may_number, columns), last.running_number or "")
        self.key.offer(columns)
        self.child_columns.offer(columns)
        choose(self.parent_table, "")
        self._show_parent()
        for box in (self.date_column, self.running_number, self.parent_table):
            box.setEnabled(table is not None)

    def _show_parent(self) -> None:
        parent = self._tables.get(self.parent_table.currentData())
        self.parent_columns.offer(parent.columns if parent else (), parent.primary_key if parent else ())

    def _choices(self) -> list[Choice]:
        if not (title := self.table.currentData()):
            return list(self._standing.values())
        own = replace(
            self._standing[title],
            date_column=self.date_column.currentData(),
            running_number=self.running_number.currentData(),
            key=self.key.names,
            child_columns=self.child_columns.names,
            parent=self.parent_table.currentData(),
            parent_columns=self.parent_columns.names,
        )
        chosen_table(self._protocol, own)
        return [own]

    def confirm(self) -> None:
        period = self.period.text().strip()
        try:
            choices = self._choices()
            if period:
                parse_period(period)
        except InputError as error:
            self.banner.fail(error)
        else:
            self.accept()
            self._run(choices, period)
