"""Packs the open package into one file."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ingestgui.custody.pack import Packed, check_room, least_size, pack_package
from ingestgui.custody.packed import ENCRYPTED, PLAIN
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_file, a_new_file, show_folder
from ingestgui.gui.kit.widgets import button, choice, form, label, panel, row, stack, text_edit
from ingestgui.gui.kit.words import _, said, size
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.gui.transport.passphrase import NewPassphrase
from ingestgui.model.errors import IngestError
from ingestgui.package import wording
from ingestgui.package.history import Protection


class PackDialog(TaskDialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, _("Pack into one file"), _("Pack"))
        self._package, self._author = opened.package.folder.path, opened.settings.author
        self._protocol, self._asking = opened.protocol, Worker(self)
        self.target = PathField(_("Packed file"), Path(f"{self._package}{ENCRYPTED}"), self._package.parent, a_new_file)
        options = {
            _("With a passphrase"): Protection.PASSPHRASE,
            _("For the archive's public key"): Protection.KEY,
            _("Not encrypted"): Protection.NONE,
        }
        self.protection = choice(_("Encryption"), options.items())
        self.passphrase = NewPassphrase()
        self.keys = text_edit(_("Public keys"), _("age1… or the path of a key file, one on each line"), 3)
        self._keys = row(self.keys, stack(button(_("Add a file…"), self._add_keys), None), grow=self.keys)
        self._rows = form(
            (_("Packed file"), self.target),
            (_("Encryption"), self.protection),
            *self.passphrase.rows,
            (_("Public keys"), self._keys),
        )
        self._hint, self._facts = label(role="quiet"), label(selectable=True)
        about = _("For a USB stick or an upload. The package is verified first, and stays where it is.")
        self._form = panel(stack(label(about, "quiet"), self._rows, self._hint, gap=12))
        self.arrange_task(self._form, self._facts, None, size=(760, 430))
        self._facts.hide()
        self.protection.currentIndexChanged.connect(self._adapt)
        self.target.edit.textChanged.connect(self._look_at_drive)
        self.finished.connect(self._asking.cancel)
        self._adapt()
        self._look_at_drive()

    @property
    def _chosen(self) -> Protection:
        return Protection(self.protection.currentData())

    def _adapt(self) -> None:
        chosen = self._chosen
        for _title, field in self.passphrase.rows:
            self._rows.setRowVisible(field, chosen is Protection.PASSPHRASE)
        self._rows.setRowVisible(self._keys, chosen is Protection.KEY)
        hints = {
            Protection.PASSPHRASE: _("The passphrase is kept nowhere. Without it, nobody can open the file."),
            Protection.KEY: _("The archive makes its keys with File › Make a key pair, and sends you the public one."),
            Protection.NONE: _("Whoever gets the file can read it."),
        }
        self._hint.setText(hints[chosen])
        if path := self.target.edit.text().strip():
            self.target.edit.setText(self._named(path))

    def _named(self, path: str) -> str:
        stem = path.removesuffix(".age").removesuffix(PLAIN)
        return stem + (PLAIN if self._chosen is Protection.NONE else ENCRYPTED)

    def _add_keys(self) -> None:
        if chosen := a_file(self, _("Public keys"), str(self._package.parent)):
            self.keys.appendPlainText(chosen)

    def _look_at_drive(self) -> None:
        def warn(error: IngestError) -> None:
            self.banner.say("warning", said(error.message))

        self.main_button.setEnabled(bool(target := self.target.path))
        if target:
            protocol = self._protocol
            self._asking.run(
                lambda _cancel: check_room(target, least_size(protocol)), lambda _nothing: self.banner.hide(), warn
            )

    def confirm(self) -> None:
        chosen = self._chosen
        keys = [line for line in map(str.strip, self.keys.toPlainText().splitlines()) if line and line[0] != "#"]
        self._asking.cancel()
        if chosen is Protection.PASSPHRASE and self.passphrase.problem:
            self.banner.say("bad", self.passphrase.problem)
        elif chosen is Protection.KEY and not keys:
            self.banner.say("bad", _("Enter a public key, or add a file with one."))
        elif target := self.target.path:
            work = partial(
                pack_package,
                self._package,
                Path(self._named(str(target))),
                passphrase=self.passphrase.first.text() if chosen is Protection.PASSPHRASE else None,
                recipients=keys if chosen is Protection.KEY else (),
                author=self._author,
            )
            self.run(lambda progress, cancel: work(progress=progress, cancel=cancel), self._done)

    def _done(self, packed: Packed) -> None:
        self.passphrase.clear()
        self._form.hide()
        facts = (
            f"{packed.path} ({size(packed.transfer.size)})",
            f"{_('SHA-256 of the file')}\n{wording.grouped(packed.transfer.sha256)}",
            f"{_('Seal')}\n{wording.grouped(packed.seal)}",
            packed.not_recorded and f"{_('The packing could not be recorded.')} {said(packed.not_recorded)}",
        )
        self._facts.setText("\n\n".join(filter(None, facts)))
        self._facts.show()
        self.finish("good", said(packed.assurance), show_folder(packed.path.parent), heading=_("Packed"))
