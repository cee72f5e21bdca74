"""Step 2: tick tables and columns, and filter rows."""

from PySide6.QtCore import QTimer
from PySide6.QtGui import QKeySequence, QResizeEvent, QShortcut, QShowEvent
from PySide6.QtWidgets import QHeaderView, QLineEdit, QMenu, QPushButton, QStackedWidget, QTreeView

from ingestgui.export.resolve import every_table, resolve
from ingestgui.export.warnings import selection_warnings, unfit_filters
from ingestgui.gui.appraisal.keys_pane import KeysPane
from ingestgui.gui.appraisal.suggestions_pane import SuggestionsPane
from ingestgui.gui.documentation.diagram_pane import DraftDiagram
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.file_panel import FilePanel
from ingestgui.gui.export.pattern_dialog import PatternDialog
from ingestgui.gui.export.preparing import prepare
from ingestgui.gui.export.query_dialog import QueryDialog
from ingestgui.gui.export.selection_summary import selection_summary
from ingestgui.gui.export.step import Step
from ingestgui.gui.export.table_panel import TablePanel
from ingestgui.gui.export.tree import CatalogTree
from ingestgui.gui.kit.adaptive import Roomy
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import Remarks, remarks_of
from ingestgui.gui.kit.lazy import LazyTab, after_painting, is_large
from ingestgui.gui.kit.theme import icon
from ingestgui.gui.kit.widgets import button, line_edit, padded, panel, row, split, stack, tabs
from ingestgui.gui.kit.words import _
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.noark4.offer import Noark4Offer
from ingestgui.gui.records.pane import RecordsPane
from ingestgui.model.catalog import TableName
from ingestgui.model.finding import Level, Notice
from ingestgui.model.job import Job
from ingestgui.model.progress import CancelToken

_UNFOLDED_AT_ONCE = 1000


class SelectStep(Step):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        self.search = line_edit(_("Search tables and columns"), _("Search tables and columns"))
        self.search.addAction(icon("search"), QLineEdit.ActionPosition.LeadingPosition)
        self.search.setClearButtonEnabled(True)
        self.model = CatalogTree(draft, self)
        self.tree = QTreeView(uniformRowHeights=True, indentation=18, allColumnsShowFocus=True)
        self.tree.setAccessibleName(_("Tables, views and columns"))
        self.tree.setModel(self.model)
        header = self.tree.header()
        header.setStretchLastSection(False)
        header.setSectionResizeMode(0, QHeaderView.ResizeMode.Stretch)
        self._table, self.file_panel = LazyTab(lambda: TablePanel(draft), top=0), FilePanel(draft)
        self._panels = QStackedWidget()
        for own in (panel(stack(), "card"), self._table, self.file_panel):  # the first only until the tree is filled
            self._panels.addWidget(own)
        self.misfit, self.differences = Banner(), Remarks(_("Differences"), 110)
        self._offer = Noark4Offer(draft)
        self.warnings = Remarks(_("Warnings"), 92)
        self._checking, self._preparing = Worker(self), Worker(self)
        self._checked: object = None
        new_query = button(_("Own query…"), lambda: QueryDialog(self, draft, None).open(), "flat", "add")
        left = panel(stack(self.search, self.tree, row(self._build_menu(), None, new_query), gap=6))
        sides = split(left, panel(stack(self._panels, self.warnings, grow=self._panels)), (400, 720))
        room = Roomy()
        self._suggestions, self._keys = LazyTab(lambda: SuggestionsPane(draft)), LazyTab(lambda: KeysPane(draft))
        self._records, self._diagram = LazyTab(self._build_records), LazyTab(lambda: DraftDiagram(draft))
        self.tabs = tabs(
            _("Select"),
            (_("Tables and columns"), padded(sides)),
            (_("Suggestions"), self._suggestions),
            (_("Keys and relations"), self._keys),
            (_("Whole records"), self._records),
            (_("Diagram"), self._diagram),
        )
        self.tabs.currentChanged.connect(lambda: self.table_panel.keep_pending())
        content = stack(self._offer, self.misfit, self.differences, self.tabs, grow=self.tabs)
        content.setContentsMargins(14, 4, 14, 12)
        room.hold(panel(content))
        self.setLayout(stack(room))
        self._searching = QTimer(self, singleShot=True, interval=150)
        self._searching.timeout.connect(self._rebuild)
        self._pause = QTimer(self, singleShot=True, interval=150)
        self._pause.timeout.connect(self._check)
        self._settling = QTimer(self, singleShot=True, interval=250)  # the first painting comes first
        self._settling.timeout.connect(self._look_ahead)
        self._folded = False
        self.search.textChanged.connect(lambda: self._searching.start())
        self.search.returnPressed.connect(self.tree.setFocus)
        self.tree.selectionModel().currentChanged.connect(self._show_current)
        self.model.ticked.connect(self.tree.setCurrentIndex)
        QShortcut(QKeySequence.StandardKey.Find, self, self.search.setFocus)
        draft.changed.connect(self._pause.start)
        draft.restructured.connect(self._restructured)
        self._queries = draft.base.queries
        large = draft.catalog and is_large(draft.catalog.tables)
        after_painting(self, self._fill_in_turns) if large else self._restructured()

    def _fill_in_turns(self) -> None:
        self._panels.setCurrentWidget(self._table)  # which builds it
        after_painting(self, self._restructured)

    @property
    def table_panel(self) -> TablePanel:
        return self._table.pane

    @property
    def suggestions(self) -> SuggestionsPane:
        return self._suggestions.pane

    @property
    def keys(self) -> KeysPane:
        return self._keys.pane

    @property
    def records(self) -> RecordsPane:
        return self._records.pane

    @property
    def diagram(self) -> DraftDiagram:
        return self._diagram.pane

    def _build_records(self) -> RecordsPane:
        records = RecordsPane(self.draft)
        records.filter_wanted.connect(self._go_to_table)
        records.keys_wanted.connect(lambda: self.tabs.setCurrentIndex(2))
        return records

    def _build_menu(self) -> QPushButton:
        self.menu = QMenu(self)
        self.menu.addAction(_("Tick every table"), lambda: self._tick_all(True))
        self.menu.addAction(_("Untick everything"), lambda: self._tick_all(False))
        self.menu.addAction(_("Select by pattern…"), lambda: PatternDialog(self, self.draft).open())
        self.menu.addAction(_("Tick all columns of this table"), self._tick_columns)
        self.menu.addSeparator()
        undo = self.menu.addAction(_("Undo the last tick"), self.draft.undo_tick)
        undo.setShortcut(QKeySequence.StandardKey.Undo)
        self.addAction(undo)
        opener = button(_("Select many"), role="flat", symbol="arrow-down")
        opener.setMenu(self.menu)
        return opener

    def _tick_all(self, on: bool) -> None:
        if catalog := self.draft.catalog:
            self.draft.tick(every_table(catalog), True) if on else self.draft.untick_everything()

    def _go_to_table(self, id_: TableName) -> None:
        self.tabs.setCurrentIndex(0)
        if self.search.text():
            self.search.clear()
            self._rebuild()
        for node in (own for group in self.model.groups for own in group.made if own.table and own.table.id == id_):
            self.tree.setCurrentIndex(self.model.index_of(node))
        self.table_panel.filter.add_button.setFocus()

    def _tick_columns(self) -> None:
        if table := self.table_panel.table:
            self.draft.tick_columns([(table, [column.name for column in table.columns])], True)

    def resizeEvent(self, event: QResizeEvent) -> None:
        least = int(self.fontMetrics().horizontalAdvance(_("Rows (est.)")) * 1.1) + 34
        self.tree.header().resizeSection(1, max(least, self.width() // 8))

    def enter(self) -> None:
        self.tree.setFocus()

    def leave(self) -> None:
        self.table_panel.keep_pending()
        self.table_panel.preview.stop()

    @staticmethod
    def complete_in(draft: Draft) -> bool:
        return bool(draft.ticked or draft.ticked_files or draft.base.queries) and draft.catalog is not None

    @property
    def summary(self) -> str:
        return selection_summary(self.draft, self.warnings.total) if self.complete else _("Nothing is ticked yet.")

    def _restructured(self) -> None:
        draft, shown = self.draft, self.table_panel.table
        self.differences.show_remarks([("warning", text) for text in draft.differences])
        self.misfit.hide()
        self._offer.refresh()
        if draft.differences:
            text = _("Adapting drops what refers to missing tables and columns, including filters on them.")
            self.misfit.say(
                "warning",
                text,
                (_("Adapt the job"), draft.adapt),
                heading=_("The source has changed since this job was saved"),
            )
        fresh = [query.name for query in draft.base.queries if query not in self._queries] if draft.catalog else []
        self._queries = draft.base.queries
        table = draft.catalog.by_id.get(shown.id) if draft.catalog and shown and not fresh else None
        self.table_panel.show_item(table, "" if table else next(iter(fresh), self.table_panel.query_name), afresh=True)
        self.file_panel.show_file(None)
        self._panels.setCurrentWidget(self._table)
        self.model.rebuild(self.search.text())
        self._folded = True
        if self.isVisible():
            self._unfold_soon()
        self._checked = None
        self._pause.start()
        self._settling.start()

    def _look_ahead(self) -> None:
        if catalog := self.draft.catalog:
            self._preparing.run(lambda _cancel: prepare(catalog), lambda _result: None, self.misfit.fail)

    def _rebuild(self) -> None:
        self.model.rebuild(self.search.text())
        self._folded = True
        if self.isVisible():
            self._unfold()

    def showEvent(self, event: QShowEvent) -> None:
        self._unfold_soon()

    def _unfold_soon(self) -> None:
        """Until the page has its style and its size, Qt would lay out thousands of rows again and again."""
        if sum(len(group.made) for group in self.model.groups) > _UNFOLDED_AT_ONCE:
            after_painting(self, self._unfold)
        else:
            self._unfold()

    def _unfold(self) -> None:
        if not self._folded:
            return
        model, shown, self._folded = self.model, self.table_panel, False
        for group in model.groups:
            self.tree.expand(model.index_of(group))
            for node in group.made[:40] if self.search.text().strip() else ():
                if node.table and len(node.columns) < len(node.table.columns):
                    self.tree.expand(model.index_of(node))
            for node in group.made:
                if (node.table and node.table is shown.table) or (node.query and node.name == shown.query_name):
                    self.tree.setCurrentIndex(model.index_of(node))

    def _show_current(self) -> None:
        node = self.model.node(self.tree.currentIndex())
        if node and (node.table or node.query or node.file):
            self.table_panel.show_item(node.table, node.name if node.query else "")
            self.file_panel.show_file(node.file)
            self._panels.setCurrentWidget(self.file_panel if node.file else self._table)

    def _check(self) -> None:
        catalog, chosen, queries = self.draft.catalog, self.draft.chosen(), self.draft.base.queries
        relations = self.draft.base.relations
        if catalog and (chosen, queries, relations) != self._checked:
            self._checked = chosen, queries, relations

            def show(notices: list[Notice]) -> None:
                self.warnings.show_remarks(
                    remarks_of(own for own in (*catalog.notices, *notices) if own.level is not Level.INFO)
                )
                self.state_changed.emit()

            def warnings(_cancel: CancelToken) -> list[Notice]:
                added = resolve(Job("", tables=(), relations=relations), catalog).keys
                return unfit_filters(catalog, chosen) + selection_warnings(catalog, chosen, added, queries)

            self._checking.run(warnings, show, self.misfit.fail)
