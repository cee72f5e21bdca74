"""Choosing a view's columns, and keeping views in the package."""

from collections.abc import Callable
from dataclasses import replace

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QListWidget, QListWidgetItem, QWidget

from ingestgui.access.browse.fields import Shape
from ingestgui.access.browse.named import NAME_LIMIT, remove_view, save_view
from ingestgui.gui.access.rows_model import heading
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.widgets import button, choice, form, label, line_edit, row
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import IngestError
from ingestgui.model.view import View
from ingestgui.package.event_wording import view_parts


class ColumnsDialog(Dialog):
    def __init__(self, parent: QWidget, shape: Shape, chosen: Callable[[View], None]) -> None:
        super().__init__(parent, _("Choose the columns"), _("Apply"))
        self._shape, self._chosen = shape, chosen
        self.list = QListWidget()
        self.list.setAccessibleName(_("Columns"))
        for field in shape.fields:
            item = QListWidgetItem(one_line(heading(field)), self.list)
            item.setCheckState(Qt.CheckState.Unchecked if field.name in shape.view.hidden else Qt.CheckState.Checked)
        self.list.itemChanged.connect(lambda: self.main_button.setEnabled(len(self._hidden()) < len(shape.fields)))
        every = button(_("Tick all"), lambda: self._tick(Qt.CheckState.Checked), "flat")
        none = button(_("Tick none"), lambda: self._tick(Qt.CheckState.Unchecked), "flat")
        self.arrange(self.list, row(every, none, None), grow=self.list, size=(480, 520))

    def _tick(self, state: Qt.CheckState) -> None:
        self.list.blockSignals(True)
        for place in range(self.list.count()):
            self.list.item(place).setCheckState(state)
        self.list.blockSignals(False)
        self.main_button.setEnabled(state == Qt.CheckState.Checked)

    def _hidden(self) -> tuple[str, ...]:
        states = ((field, self.list.item(place).checkState()) for place, field in enumerate(self._shape.fields))
        return tuple(field.name for field, state in states if state != Qt.CheckState.Checked)

    def confirm(self) -> None:
        self._chosen(replace(self._shape.view, hidden=self._hidden()))
        self.accept()


class _EventDialog(Dialog):
    """Its main action appends an event to the protocol."""

    def __init__(self, parent: QWidget, opened: Opened, title: str, action: str) -> None:
        super().__init__(parent, title, action)
        self._opened, self._worker = opened, Worker(self)
        self.finished.connect(opened.reload)
        if not opened.package.writable:
            self.banner.say("info", _("The package is read-only, so its views cannot be changed."))
            self.main_button.setEnabled(False)

    def _record(self, append: Callable[[], None]) -> None:
        def failed(error: IngestError) -> None:
            self.main_button.setEnabled(True)
            self.banner.fail(error)

        self.main_button.setEnabled(False)
        self._worker.run(lambda _cancel: append(), lambda _nothing: self.accept(), failed)

    def reject(self) -> None:
        if not self._worker.busy:  # an update of the protocol cannot be taken back
            super().reject()


class SaveViewDialog(_EventDialog):
    def __init__(self, parent: QWidget, opened: Opened, view: View) -> None:
        super().__init__(parent, opened, _("Save this view"), _("Save"))
        self._view = view
        self.name = line_edit(_("Name"))
        self.name.setMaxLength(NAME_LIMIT)
        self.name.setEnabled(opened.package.writable)
        self.name.textChanged.connect(self._named)
        text = _("The view is recorded in the protocol, with its filter and search, for every later reader to see.")
        parts = "\n".join(one_line(said(part)) for part in (view.table, *view_parts(view)))
        self.arrange(label(text, "quiet"), form((_("Name"), self.name), (_("Shows"), label(parts))), None)

    def _named(self, name: str) -> None:
        self.banner.hide()
        if name.strip() in self._opened.protocol.views:
            self.banner.say("info", _("This takes the place of the view of the same name."))

    def confirm(self) -> None:
        path, name, author = self._opened.package.folder.path, self.name.text(), self._opened.settings.author
        self._record(lambda: save_view(path, name, self._view, author=author))


class RemoveViewDialog(_EventDialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, opened, _("Remove a view"), _("Remove"))
        self._names = list(opened.protocol.views)
        self.view = choice(_("Saved view"), [(one_line(name), None) for name in self._names])
        text = _("It is no longer offered. The protocol keeps what it was.")
        self.arrange(label(text, "quiet"), form((_("Saved view"), self.view)), None)

    def confirm(self) -> None:
        path, author = self._opened.package.folder.path, self._opened.settings.author
        name = self._names[self.view.currentIndex()]
        self._record(lambda: remove_view(path, name, author=author))
