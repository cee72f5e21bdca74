"""A pane that fills itself only while it can be seen."""

from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QFrame

from ingestgui.gui.kit.lazy import after_painting


class FilledOnShow(QFrame):
    def __init__(self) -> None:
        super().__init__()
        self._stale = True
        self.large = False
        """It is then painted first and filled afterwards, since both at once would hold up the window."""

    def fill(self) -> None:
        raise NotImplementedError

    def refill(self) -> None:
        self._stale = not self.isVisible()
        if not self._stale:
            self.fill()

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        if self._stale:
            self._stale = False
            after_painting(self, self.refill) if self.large else self.fill()
