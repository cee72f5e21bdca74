"""Shows each fact table and dimension with its levels, and lets the archivist say what becomes of each."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QTreeWidget, QTreeWidgetItem

from ingestgui.access.star import wording
from ingestgui.access.star.design import Design, Group, Relation, Use
from ingestgui.access.star.model import Model, Role, StarTable
from ingestgui.access.star.proposal import Outcome
from ingestgui.gui.kit.grid import Grid, one_line
from ingestgui.gui.kit.lazy import Mapped
from ingestgui.gui.kit.widgets import button, choice, choose, label, padded, row, split, stack
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.star.group_dialog import GroupDialog
from ingestgui.model.text import listed, sentences


class LevelsPane(QFrame):
    corrected = Signal(Design)

    def __init__(self, design: Callable[[], Design]) -> None:
        super().__init__()
        self._design = design
        self._model: Model | None = None
        self._shown: list[StarTable] = []
        self._items: dict[QTreeWidgetItem, Relation | Group] = {}
        self.tables, self.tree = Grid(_("Fact tables and dimensions")), QTreeWidget()
        self.tree.setAccessibleName(_("Levels"))
        self.tree.setHeaderLabels([_("Level"), _("Through"), _("Becomes")])
        self.tree.setUniformRowHeights(True)
        self.reason, self.use = label(role="quiet"), choice(_("What becomes of it"))
        self.use.setMinimumContentsLength(24)
        self.reason.setMinimumHeight(2 * self.fontMetrics().lineSpacing() + 4)
        self._remove = button(_("Remove the group"), self._remove_group)
        actions = row(self.use, self._remove, None, button(_("Group columns…"), self._add_group))
        right = padded(self.tree, self.reason, actions, grow=self.tree)
        self.setLayout(stack(split(padded(self.tables), right, (320, 680))))
        self.tables.row_chosen.connect(self._show_table)
        self.tree.currentItemChanged.connect(self._show_item)
        self.use.currentIndexChanged.connect(self._use_chosen)
        self._show_item()

    @property
    def _table(self) -> StarTable | None:
        place = self.tables.currentIndex().row()
        return self._shown[place] if 0 <= place < len(self._shown) else None

    @property
    def _chosen(self) -> Relation | Group | None:
        item = self.tree.currentItem()
        return self._items.get(item) if item else None

    def show_model(self, model: Model) -> None:
        before, chosen = self._table, self._chosen
        self._model, self._shown = model, [table for table in model.tables if table.role is not Role.COPY]
        rows = Mapped(lambda table: (table.name, said(wording.ROLES[table.role])), self._shown)
        self.tables.show_rows((_("Table"), _("Type")), rows)
        self._show_table()
        self.tables.selectRow(next((n for n, own in enumerate(self._shown) if before and own.name == before.name), 0))
        if same := [item for item, own in self._items.items() if own == chosen]:
            self.tree.setCurrentItem(same[0])

    def _show_table(self) -> None:
        self._items = {}
        self.tree.clear()
        if (table := self._table) and (model := self._model):
            top = QTreeWidgetItem(
                self.tree, [one_line(model.shown_name(table.name)), "", said(wording.ROLES[table.role])]
            )
            if table.group:
                top.setText(1, one_line(listed(table.group.columns)))
                self._items[top] = table.group
            elif model.homes[table.source.title] == table.name:
                self._add_branches(top, table.source.title, model)
            self.tree.expandAll()
            for column in (0, 1):
                self.tree.resizeColumnToContents(column)
                self.tree.setColumnWidth(column, min(260, self.tree.columnWidth(column) + 24))
            self.tree.setCurrentItem(top)
        self._show_item()

    def _add_branches(self, item: QTreeWidgetItem, title: str, model: Model) -> None:
        def add(own: Relation | Group, name: str, outcome: Outcome) -> QTreeWidgetItem:
            branch = QTreeWidgetItem(
                item, [one_line(name), one_line(listed(own.columns)), said(wording.OUTCOMES[outcome])]
            )
            self._items[branch] = own
            return branch

        for relation in model.proposal.survey.outgoing[title]:
            outcome = model.proposal.decisions[relation].outcome
            branch = add(relation, relation.parent, outcome)
            if outcome is Outcome.LEVEL:
                self._add_branches(branch, relation.parent, model)
        for group in model.proposal.design.groups:
            if group.table == title:
                add(group, group.name, Outcome.DIMENSION)

    def _show_item(self) -> None:
        chosen, table, model, text = self._chosen, self._table, self._model, ""
        self.use.blockSignals(True)
        self.use.clear()
        if model and isinstance(chosen, Relation):
            decision = model.proposal.decisions[chosen]
            text = sentences(decision.reason, wording.unknown_text(model.proposal, chosen))
            self.use.addItem(_("As proposed"), Use.AUTO)
            if decision.may_join:
                self.use.addItem(_("Join as a level"), Use.JOIN)
                self.use.addItem(_("Keep apart, as a snowflake"), Use.SNOWFLAKE)
            self.use.addItem(_("Do not follow"), Use.PLAIN)
            choose(self.use, self._design().use(chosen))
        elif model and table and (table.group or not chosen):
            text = wording.table_origin(table, model)
        self.use.blockSignals(False)
        self.reason.setText(said(text))
        self.use.setVisible(isinstance(chosen, Relation))
        self._remove.setVisible(isinstance(chosen, Group))

    def _use_chosen(self) -> None:
        if isinstance(chosen := self._chosen, Relation):
            design = self._design()
            self.corrected.emit(replace(design, uses={**design.uses, chosen: Use(self.use.currentData())}))

    def _remove_group(self) -> None:
        design = self._design()
        self.corrected.emit(replace(design, groups=tuple(own for own in design.groups if own != self._chosen)))

    def _add_group(self) -> None:
        def add(group: Group) -> None:
            self.corrected.emit(replace(self._design(), groups=(*self._design().groups, group)))

        if self._model:
            start = self._table.source.title if self._table else ""
            dialog = GroupDialog(self, self._model.proposal.survey, self._design().groups, start)
            dialog.made.connect(add)
            dialog.open()
