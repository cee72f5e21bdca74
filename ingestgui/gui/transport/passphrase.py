"""Fields for passphrases."""

from PySide6.QtWidgets import QLineEdit

from ingestgui.custody.keys import SHORTEST_PASSPHRASE
from ingestgui.gui.kit.widgets import line_edit
from ingestgui.gui.kit.words import _


def secret_edit(name: str, hint: str = "") -> QLineEdit:
    widget = line_edit(name, hint)
    widget.setEchoMode(QLineEdit.EchoMode.Password)
    return widget


class NewPassphrase:
    """Typed twice, since a slip would lock the file for ever."""

    def __init__(self) -> None:
        self.first = secret_edit(
            _("Passphrase"), _("Several words, at least {count} characters", count=SHORTEST_PASSPHRASE)
        )
        self.second = secret_edit(_("Passphrase again"))
        self.rows = ((_("Passphrase"), self.first), (_("Passphrase again"), self.second))

    @property
    def problem(self) -> str:
        return "" if self.first.text() == self.second.text() else _("The two passphrases differ.")

    def clear(self) -> None:
        self.first.clear()
        self.second.clear()
