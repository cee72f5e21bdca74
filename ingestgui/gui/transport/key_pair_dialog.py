"""Makes the archive's key pair."""

from pathlib import Path

from PySide6.QtWidgets import QApplication, QWidget

from ingestgui.custody.keys import KeyPair, make_key_pair
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_new_file, show_folder
from ingestgui.gui.kit.widgets import button, form, label, line_edit, panel, row, stack
from ingestgui.gui.kit.words import _
from ingestgui.gui.transport.passphrase import NewPassphrase


class KeyPairDialog(TaskDialog):
    def __init__(self, parent: QWidget) -> None:
        super().__init__(parent, _("Make a key pair"), _("Make the keys"))
        # Not in the folder for exports: that is often a stick, which would carry the key along with the data.
        self.target = PathField(_("Private key"), Path.home() / "archive.key", Path.home(), a_new_file)
        self.passphrase = NewPassphrase()
        self.passphrase.first.setPlaceholderText(_("Optional: protects the private key"))
        self.public = line_edit(_("Public key"))
        self.public.setReadOnly(True)
        about = _(
            "Agencies pack for your public key, and only your private key opens their files. No secret has to travel."
        )
        fields = form((_("Private key"), self.target), *self.passphrase.rows)
        self._form = panel(stack(label(about, "quiet"), fields, gap=12))
        copy = button(_("Copy"), lambda: QApplication.clipboard().setText(self.public.text()))
        self._files = label(selectable=True)
        self._result = panel(stack(self._files, row(self.public, copy, grow=self.public)))
        self.arrange_task(self._form, self._result, None, size=(760, 380))
        self._result.hide()
        self.target.edit.textChanged.connect(lambda text: self.main_button.setEnabled(bool(text.strip())))

    def confirm(self) -> None:
        passphrase = self.passphrase.first.text() or None
        if self.passphrase.problem:
            self.banner.say("bad", self.passphrase.problem)
        elif target := self.target.path:
            self.run(lambda _progress, _cancel: make_key_pair(target, passphrase), self._done)

    def _done(self, pair: KeyPair) -> None:
        self.passphrase.clear()
        self._form.hide()
        public = _("Public key, for whoever packs")
        self._files.setText(f"{_('Private key')}\n{pair.private_file}\n\n{public}\n{pair.public_file}")
        self.public.setText(pair.public_key)
        self._result.show()
        text = _("Keep the private key secret, and keep a copy: nothing else opens what is packed for it.")
        self.finish("good", text, show_folder(pair.private_file.parent), heading=_("The key pair was made"))
