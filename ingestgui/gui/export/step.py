"""What the steps of an export have in common."""

from collections.abc import Callable, Sequence
from typing import TypeVar

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame

from ingestgui.gui.export.draft import Draft
from ingestgui.gui.kit.widgets import Item, label, narrow, scrolling, stack
from ingestgui.gui.kit.words import _
from ingestgui.model.delivery import Layout
from ingestgui.model.progress import CancelToken
from ingestgui.sources.base import Source
from ingestgui.sources.registry import open_source

T = TypeVar("T")


class Step(QFrame):
    state_changed = Signal()
    """`complete`, `can_go_on`, `next_title` or `summary` may have another value."""
    finished = Signal()

    def __init__(self, draft: Draft) -> None:
        super().__init__()
        self.draft = draft

    def arrange(self, title: str, text: str, *items: Item, width: int = 1400, pinned: Item = None) -> None:
        """`pinned` stays in view below whatever scrolls."""
        content = stack(stack(label(title, "title"), label(text, "quiet"), gap=2), *items, None, gap=12, margin=22)
        layout = stack(scrolling(narrow(content, width)), gap=0)
        if pinned:
            below = stack(pinned)
            below.setContentsMargins(22, 6, 22, 10)
            layout.addLayout(below)
        self.setLayout(layout)

    def enter(self) -> None:
        """The step comes into view."""

    def leave(self) -> None:
        """Take over what was typed and not yet confirmed."""

    def go_on(self) -> None:
        self.finished.emit()

    @staticmethod
    def complete_in(draft: Draft) -> bool:
        """What the rail says of a step that is not built yet."""
        return False

    @property
    def complete(self) -> bool:
        return self.complete_in(self.draft)

    @property
    def can_go_on(self) -> bool:
        return self.complete

    @property
    def next_title(self) -> str:
        return _("Next")

    @property
    def summary(self) -> str:
        return ""


def connected(
    draft: Draft, work: Callable[[Source], T], layouts: Sequence[Layout] | None = None
) -> Callable[[CancelToken], T]:
    """Work for a Worker. Each piece has its own connection, so none is left idle and cancelling one harms no other."""
    url, password = draft.base.source, draft.password
    stated = draft.base.layouts if layouts is None else layouts

    def run(cancel: CancelToken) -> T:
        with open_source(url, password, cancel, stated) as source:
            return work(source)

    return run
