"""What is made only when somebody looks at it."""

from collections.abc import Callable, Sequence, Sized
from typing import Generic, TypeVar, overload

from PySide6.QtCore import QObject, QTimer
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QDialog, QFrame, QMainWindow, QWidget

from ingestgui.gui.kit.focus import order_tab_stops
from ingestgui.gui.kit.widgets import stack

S = TypeVar("S")
T = TypeVar("T")
W = TypeVar("W", bound=QWidget)
_FILLED_AT_ONCE = 1000
_PAINTING = 20
"""Milliseconds. A timer of none would be served before the painting and the keys that wait."""


def after_painting(owner: QObject, call: Callable[[], object]) -> None:
    """In a turn of its own, unless the owner is gone by then."""
    QTimer.singleShot(_PAINTING, owner, call)


def is_large(items: Sized) -> bool:
    """Whether a pane that lists them is painted first and filled afterwards, since both at once would take too long."""
    return len(items) > _FILLED_AT_ONCE


class Mapped(Sequence[T], Generic[S, T]):
    """The rows of a long list, each worded when it is asked for."""

    def __init__(self, convert: Callable[[S], T], items: Sequence[S]) -> None:
        self._convert, self._items = convert, items
        self._made: dict[int, T] = {}

    def renew(self, at: int) -> None:
        self._made.pop(at, None)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Sequence) and list(self) == list(other)

    def __len__(self) -> int:
        return len(self._items)

    @overload
    def __getitem__(self, at: int) -> T: ...
    @overload
    def __getitem__(self, at: slice) -> list[T]: ...
    def __getitem__(self, at: int | slice) -> T | list[T]:
        if isinstance(at, slice):
            return [self[place] for place in range(len(self))[at]]
        if at not in self._made:
            self._made[at] = self._convert(self._items[at])
        return self._made[at]


class LazyTab(QFrame, Generic[W]):
    """The page of a tab, whose pane is built when first shown. Until then it costs no styling and no updates."""

    def __init__(self, build: Callable[[], W], top: int = 10) -> None:
        super().__init__()
        self._build = build
        self._pane: W | None = None
        self._layout = stack()
        self._layout.setContentsMargins(0, top, 0, 0)
        self.setLayout(self._layout)

    @property
    def built(self) -> W | None:
        """The pane, without building it."""
        return self._pane

    @property
    def pane(self) -> W:
        if self._pane is None:
            self._pane = self._build()
            self._layout.addWidget(self._pane)
            if isinstance(self.window(), QMainWindow | QDialog):  # or else when it is put into one
                order_tab_stops(self)
        return self._pane

    def showEvent(self, event: QShowEvent) -> None:
        self.pane.show()
