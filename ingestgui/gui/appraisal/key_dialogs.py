"""Adds a relation or a primary key that only the archivist knows."""

from collections.abc import Callable

from PySide6.QtWidgets import QComboBox, QWidget

from ingestgui.appraisal.run import key_fault
from ingestgui.gui.appraisal.appraising import decide_keys, on_stock
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.focus import order_tab_stops
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.widgets import button, choice, label, row, stack
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.kit.work import Worker
from ingestgui.model.catalog import ForeignKey, Table, TableName
from ingestgui.model.relations import KnownRelation, known_relations

_MOST_COLUMNS = 8


class _Side(QWidget):
    """A table, and some of its columns in order."""

    def __init__(self, draft: Draft, title: str, column_title: str, start: TableName | None, *, keyed: bool) -> None:
        super().__init__()
        assert draft.catalog
        self._draft, self._column_title, self._keyed = draft, column_title, keyed
        self._tables = [table for table in draft.catalog.tables if table.columns and not table.is_part]
        self._choice = choice(title, ((one_line(draft.catalog.label(table.id)), None) for table in self._tables))
        self._choice.setCurrentIndex(next((n for n, table in enumerate(self._tables) if table.id == start), 0))
        self._boxes: list[QComboBox] = []
        self._column_stack = stack(gap=6)
        titles = label(title, "quiet"), label(_("Columns"), "quiet")
        self.setLayout(stack(titles[0], self._choice, titles[1], self._column_stack, None, gap=6))
        self._choice.currentIndexChanged.connect(self._fill)
        self.add_column()

    @property
    def table(self) -> Table | None:
        return self._tables[self._choice.currentIndex()] if self._tables else None

    @property
    def columns(self) -> tuple[str, ...]:
        return tuple(name for box in self._boxes if (name := box.currentData()) is not None)

    def add_column(self) -> None:
        if len(self._boxes) < _MOST_COLUMNS:
            self._boxes.append(choice(f"{self._column_title} {len(self._boxes) + 1}"))
            self._column_stack.addWidget(self._boxes[-1])
            self._fill_box(len(self._boxes) - 1)

    def _fill(self) -> None:
        for place in range(len(self._boxes)):
            self._fill_box(place)

    def _fill_box(self, place: int) -> None:
        box, table = self._boxes[place], self.table
        box.clear()
        box.addItem("", None)
        for column in table.columns if table else ():
            box.addItem(one_line(column.name), column.name)
        key = (table.primary_key or self._draft.selection(table).primary_key) if table and self._keyed else ()
        box.setCurrentIndex(max(0, box.findData(key[place])) if place < len(key) else 0)


class _KeyDialog(Dialog):
    def lay_out(self, text: str, *sides: _Side) -> None:
        def widen() -> None:
            for side in sides:
                side.add_column()
            order_tab_stops(self)

        more = button(_("Another column"), widen, "flat", "add")
        self.arrange(label(text, "quiet"), row(*sides, gap=16), row(more, None), None, size=(600, 0))

    def refuse(self, text: str) -> None:
        self.banner.say("warning", text)


class RelationDialog(_KeyDialog):
    def __init__(
        self, parent: QWidget, draft: Draft, start: TableName | None, added: Callable[[KnownRelation], None]
    ) -> None:
        super().__init__(parent, _("Add a relation"), _("Add"))
        self._draft, self._added = draft, added
        self._child = _Side(draft, _("Table"), _("Column"), start, keyed=False)
        self._parent = _Side(draft, _("Refers to"), _("Key column"), None, keyed=True)
        self.lay_out(
            _("The package marks it as the archive's, apart from those that the source declares."),
            self._child,
            self._parent,
        )

    def confirm(self) -> None:
        child, parent, catalog = self._child.table, self._parent.table, self._draft.catalog
        columns, others = self._child.columns, self._parent.columns
        if not (catalog and child and parent and columns and len(columns) == len(others)):
            return self.refuse(_("Choose the same number of columns on both sides."))
        if len(set(columns)) < len(columns) or len(set(others)) < len(others):
            return self.refuse(_("Choose each column only once."))
        if (child.id, columns) == (parent.id, others):
            return self.refuse(_("A column cannot refer to itself."))
        relation = KnownRelation(child.id, ForeignKey(columns, parent.id, others, declared=False))
        if any(own.link == relation.link for own in known_relations(catalog, ())):
            return self.refuse(_("The source already declares this."))
        decide_keys(self._draft, (), [relation])
        self._added(relation)
        return self.accept()


class PrimaryKeyDialog(_KeyDialog):
    def __init__(self, parent: QWidget, draft: Draft, start: TableName | None) -> None:
        super().__init__(parent, _("Give a table a primary key"), _("Add"))
        self._draft = draft
        self._side = _Side(draft, _("Table"), _("Column"), start, keyed=True)
        self._worker = Worker(self)
        self.finished.connect(self._worker.cancel)
        self.lay_out(_("Together, these columns should tell each row from all others."), self._side)

    def confirm(self) -> None:
        table, columns = self._side.table, self._side.columns
        if not (table and columns):
            return self.refuse(_("Choose at least one column."))
        if table.primary_key:
            return self.refuse(_("It declares a primary key, so the job cannot give it another."))
        if len(set(columns)) < len(columns):
            return self.refuse(_("Choose each column only once."))

        def checked(fault: str) -> None:
            if fault:
                return self.refuse(said(fault))
            decide_keys(self._draft, [(table.id, columns)])
            return self.accept()

        work = on_stock(self._draft, lambda stock: key_fault(stock, table, columns))
        self._worker.run(work, checked, self.banner.fail)
        return self.banner.say("waiting", _("Comparing keys…"))
