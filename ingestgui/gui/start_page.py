"""The first page: three ways in, and what was open before."""

from pathlib import Path

from PySide6.QtCore import Qt, Signal, SignalInstance
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QPushButton, QSizePolicy

from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.widgets import button, label, narrow, picture, row, scrolling, stack
from ingestgui.gui.kit.words import _
from ingestgui.gui.settings import Settings


def _choice(symbol: str, title: str, text: str, signal: SignalInstance) -> QPushButton:
    widget = button("", signal.emit)
    widget.setObjectName("choice")
    widget.setAccessibleName(title)
    widget.setAccessibleDescription(text)
    widget.setCursor(Qt.CursorShape.PointingHandCursor)
    widget.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Fixed)
    widget.setMinimumWidth(260)
    widget.setFixedHeight(widget.fontMetrics().lineSpacing() * 4 + 88)
    parts = picture(symbol, "accent_text", 32), label(title, "heading"), label(text, "quiet")
    widget.setLayout(stack(*parts, None, gap=6, margin=18))
    return widget


class StartPage(QFrame):
    new_export = Signal()
    choose_package = Signal()
    choose_job = Signal()
    try_example = Signal()
    open_path = Signal(Path)
    title = ""

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self._settings = settings
        self._choices = [
            _choice(
                "database",
                _("New export"),
                _("Connect to a database, tick what is worth keeping, and get a package."),
                self.new_export,
            ),
            _choice(
                "package",
                _("Open a package"),
                _("Look inside a package, prove that it is intact, and add notes."),
                self.choose_package,
            ),
            _choice(
                "example",
                _("Try the example"),
                _("Go through an export from a small, invented welfare office."),
                self.try_example,
            ),
        ]
        self.recent = Grid(_("Recent"), stretch=2)
        self.recent.activated.connect(self._open_current)
        self.recent.clicked.connect(self._open_current)
        forget = QAction(_("Remove from this list"), self.recent)
        forget.setShortcut(Qt.Key.Key_Delete)
        forget.setShortcutContext(Qt.ShortcutContext.WidgetShortcut)
        forget.triggered.connect(self._forget_current)
        self.recent.addAction(forget)
        self.recent.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self._nothing = label(_("Your packages and jobs will appear here. Work is saved as you go."), "quiet")
        name = stack(
            label("ingestgui", "display"),
            label(_("Keeps what is worth keeping from a database, exact to the last digit."), "quiet"),
            gap=0,
        )
        content = stack(
            None,
            row(picture("ingestgui", "accent", 64), name, gap=18, grow=name),
            row(*self._choices, gap=14),
            stack(
                row(
                    label(_("Recent"), "heading", wrap=False),
                    None,
                    button(_("Open a job…"), self.choose_job.emit, "flat", "file"),
                ),
                self._nothing,
                self.recent,
            ),
            None,
            None,
            gap=24,
            margin=24,
        )
        self.setLayout(stack(scrolling(narrow(content, 940, centred=True))))
        self._list_recent()

    def _list_recent(self) -> None:
        items = self._settings.recent
        kinds = {"package": _("Package"), "job": _("Job")}
        rows = [
            (
                item.title,
                kinds.get(item.kind, _("Selection")),
                _("Saved automatically") if item.kind == "draft" else item.path,
                item.time[:16].replace("T", " "),
            )
            for item in items
        ]
        symbols = [("package" if item.kind == "package" else "file", "quiet") for item in items]
        self.recent.show_rows((_("Name"), _("Type"), _("Place"), _("Last used")), rows, symbols=symbols)
        self.recent.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        self.recent.fit_height(7)
        self.recent.setVisible(bool(items))
        self._nothing.setVisible(not items)

    def _open_current(self) -> None:
        if self.recent.currentIndex().isValid():
            self.open_path.emit(Path(self._settings.recent[self.recent.currentIndex().row()].path))

    def _forget_current(self) -> None:
        if self.recent.currentIndex().isValid():
            del self._settings.recent[self.recent.currentIndex().row()]
            self._settings.save()
            self._list_recent()

    def take_focus(self) -> None:
        self._choices[0].setFocus()

    def keep_work(self) -> None:
        """There is none on this page."""

    def rebuilt(self) -> "StartPage":
        return StartPage(self._settings)
