"""The package's tables: their data, columns and notes."""

from PySide6.QtWidgets import QFrame

from ingestgui.gui.access.browser_pane import BrowserPane
from ingestgui.gui.appraisal.profile_pane import PackageProfile
from ingestgui.gui.export.tree import symbol_of
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.grid import Grid, one_line
from ingestgui.gui.kit.lazy import LazyTab
from ingestgui.gui.kit.widgets import Line, card, label, padded, split, stack, tabs, text_edit
from ingestgui.gui.kit.words import _, number, said
from ingestgui.gui.package.notes_panel import NotesPanel
from ingestgui.gui.package.opened import Opened
from ingestgui.model.documentation import Meaning
from ingestgui.model.view import View
from ingestgui.package import wording
from ingestgui.package.meaning_wording import codes_text
from ingestgui.package.records import TableRecord
from ingestgui.package.share_wording import share_text


class TablesTab(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened = opened
        self._records = opened.protocol.contents.tables
        self._current = 0
        self.list = Grid(_("Tables"), stretch=0)
        self._name, self._about = Line(role="heading"), Line(role="quiet")
        self.banner, self.columns = Banner(), Grid(_("Columns"))
        self._data = LazyTab(self._build_browser)
        self._browser: BrowserPane | None = None
        self.notes, self._sql = NotesPanel(opened), text_edit("SQL", code=True, read_only=True)
        self.profile = PackageProfile(opened)
        self.meaning = label(selectable=True)
        self.tabs = tabs(
            _("About this table"),
            (_("Data"), self._data),
            (_("Columns"), padded(self.meaning, self.columns, grow=self.columns)),
            (_("Notes"), padded(self.notes)),
            (_("Profile"), padded(self.profile)),
            (_("SQL of the export"), padded(self._sql)),
        )
        detail = card(stack(self._name, self._about, gap=0), self.banner, self.tabs, margin=14, gap=6, grow=self.tabs)
        self.setLayout(stack(padded(split(self.list, detail, (260, 980)))))
        self.list.row_chosen.connect(self._show)
        opened.changed.connect(self._list_tables)
        self._list_tables()

    @property
    def browser(self) -> BrowserPane:
        return self._data.pane

    def _build_browser(self) -> BrowserPane:
        self._browser = BrowserPane(self._opened)
        self._browser.choose_table(self._records[self._current].title)
        self._browser.table_shown.connect(self._select)
        return self._browser

    def show_rows_containing(self, table: str, column: str, text: str) -> None:
        """`table` is its title. Without a column, all are searched."""
        self.tabs.setCurrentWidget(self._data)
        self.browser.grid.setFocus()
        self.browser.go(View(table, search=text, search_column=column))
        self.browser.show_column(column)

    def _select(self, title: str) -> None:
        if title != self._records[self._current].title:
            self.list.selectRow([own.title for own in self._records].index(title))

    def _list_tables(self) -> None:
        damaged = {finding.table for finding in self._opened.findings}
        symbols = [("bad", "bad") if own.title in damaged else (symbol_of(own.type), "quiet") for own in self._records]
        self.list.show_rows(
            (_("Table"), _("Rows")), [(own.title, number(own.rows)) for own in self._records], (1,), symbols
        )
        self.list.selectRow(self._current)

    def _show(self, index: int) -> None:
        table = self._records[index]
        self._current = index
        self._name.setText(table.title)
        own_sql = _("Made with the archive's own SQL") if table.made_by_archive else ""
        filtered = f"{_('Filter')}: {table.filter}" if table.filter else ""
        self._about.setText(
            " · ".join(
                filter(
                    None,
                    (
                        said(table.layout.summary if table.layout else wording.word(table.type)),
                        said(wording.changes(table)),
                        table.path,
                        filtered,
                        said(share_text(table)),
                        own_sql,
                        table.comment,
                    ),
                )
            )
        )
        self._show_columns(table)
        self._sql.setPlainText(table.selection.shown)
        self.notes.show_notes(table)
        self.profile.show_table(table)
        count = sum(note.table == table.title for note in self._opened.protocol.notes)
        self.tabs.setTabText(2, f"{_('Notes')} ({count})" if count else _("Notes"))
        self.banner.hide()
        if any(finding.table == table.title for finding in self._opened.findings):
            self.banner.say("bad", _("This table is damaged. What you see may not be what was archived."))
        if self._browser:
            self._browser.choose_table(table.title)

    def _show_columns(self, table: TableRecord) -> None:
        """The archive's words stand beside the source's comments, each in columns of their own."""
        meanings = self._opened.protocol.meanings
        whole = meanings.get((table.title, ""), Meaning(table.title))
        said_of_it = [
            f"{name}: {text[:400]}" for name, text in ((_("Meaning"), whole.text), (_("Origin"), whole.origin)) if text
        ]
        self.meaning.setText("\n".join(map(one_line, said_of_it)))
        self.meaning.setVisible(bool(said_of_it))
        header = (
            *(_("Column"), _("Meaning"), _("Codes"), _("Origin")),
            *(_("Type in the source"), _("Key"), _("Written as"), _("Comment in the source")),
        )
        rows = []
        for column in table.columns:
            own = meanings.get((table.title, column.name), Meaning(table.title))
            technical = (column.source_type, said(wording.keys(table, column)), said(wording.form(column)))
            rows.append((column.name, own.text, said(codes_text(own, 100)), own.origin, *technical, column.comment))
        for index in (1, 2, 3):
            self.columns.showColumn(index)
        self.columns.show_rows(header, rows)
        for index in (1, 2, 3):
            self.columns.setColumnWidth(index, min(260, self.columns.columnWidth(index)))
            self.columns.setColumnHidden(index, not any(own[index] for own in rows))
