"""Words in the header for what sets a package apart: how it was made, and that it is signed."""

from PySide6.QtWidgets import QFrame

from ingestgui.gui.kit.widgets import clear, label, row
from ingestgui.gui.kit.words import _
from ingestgui.gui.package.opened import Opened
from ingestgui.model.lineage import Descent
from ingestgui.package.history import Protocol


def _badges(protocol: Protocol) -> list[tuple[str, str]]:
    """Each with its role. Those warn whose tables are not what the source held at one time."""
    kinds = {
        Descent.PART: (_("Part"), "badge"),
        Descent.INCREMENT: (_("Increment: only changes"), "warning-badge"),
        Descent.MERGED: (_("Merged"), "badge"),
        Descent.MERGED_WITH_DELETED: (_("Merged, with deleted data"), "warning-badge"),
        Descent.STAR: (_("Star model"), "badge"),
    }
    found = list(dict.fromkeys(kinds[own.descent] for own in protocol.contents.ancestors))
    return [*found, (_("Signed"), "badge")] if protocol.signatures else found


class Badges(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened, self._row = opened, row(gap=6)
        self.texts: list[str] = []
        self.setLayout(self._row)
        opened.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        protocol = self._opened.package.protocol
        badges = _badges(protocol) if protocol else []
        self.texts = [text for text, _role in badges]
        clear(self._row)
        for text, role in badges:
            self._row.addWidget(label(text, role, wrap=False))
        self._row.setContentsMargins(0, 0, 8 if badges else 0, 0)
