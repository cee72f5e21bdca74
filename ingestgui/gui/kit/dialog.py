"""A dialog with a form, one main action and Cancel."""

from collections.abc import Sequence

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDialog, QWidget

from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.focus import order_tab_stops
from ingestgui.gui.kit.widgets import Item, button, label, row, stack
from ingestgui.gui.kit.words import _


class Dialog(QDialog):
    def __init__(self, parent: QWidget, title: str, action: str) -> None:
        super().__init__(parent)
        self.setWindowTitle(title)
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        self.banner = Banner()
        self.main_button = button(action, self.confirm, "primary")
        self.main_button.setDefault(True)
        self.cancel_button = button(_("Cancel"), self.reject)

    def arrange(
        self,
        *items: Item,
        grow: Item = None,
        size: tuple[int, int] = (560, 0),
        others: Sequence[QWidget] = (),
        titled: bool = True,
    ) -> None:
        if others:
            self.cancel_button.setText(_("Close"))
        buttons = row(*others, None, self.cancel_button, self.main_button)
        heading = [label(self.windowTitle(), "title")] if titled else []
        self.setLayout(stack(*heading, *items, self.banner, buttons, gap=12, margin=20, grow=grow))
        self.resize(size[0], max(size[1], self.heightForWidth(size[0])))
        order_tab_stops(self)

    def confirm(self) -> None:
        self.accept()
