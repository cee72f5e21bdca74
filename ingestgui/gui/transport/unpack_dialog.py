"""Unpacks a file on arrival, and offers to open the package."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QWidget

from ingestgui.custody import keys
from ingestgui.custody.packed import PLAIN
from ingestgui.custody.transfer import check_space
from ingestgui.custody.unpack import Unpacked, protection_of, unpack_package
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_file, a_new_file
from ingestgui.gui.kit.widgets import form, label, line_edit, panel, stack
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.settings import Settings
from ingestgui.gui.transport.passphrase import secret_edit
from ingestgui.model.errors import DiskError, IngestError, InputError, disk_errors
from ingestgui.package import signature_wording, wording
from ingestgui.package.history import Protection


def _needs(source: Path, key_file: Path | None, target: Path | None) -> tuple[Protection, bool, str]:
    """The file's protection, whether a passphrase is needed, and a warning about the drive."""
    protection, warning = protection_of(source), ""
    try:
        locked = protection is Protection.KEY and key_file is not None and keys.is_locked(key_file)
    except (InputError, DiskError):  # it may be half typed; Unpack says what is wrong
        locked = False
    try:
        with disk_errors(source):
            check_space(target or source, source.stat().st_size if target else 0)
    except DiskError as error:
        warning = error.message
    return protection, locked or protection is Protection.PASSPHRASE, warning


class UnpackDialog(TaskDialog):
    open_path = Signal(Path, object)

    def __init__(self, parent: QWidget, settings: Settings, source: Path | None = None) -> None:
        super().__init__(parent, _("Unpack a package"), _("Unpack and verify"))
        self._author, self._base, self._suggested = settings.author, Path(settings.export_folder), ""
        self._asking = Worker(self)
        self.source = PathField(_("Packed file"), source and source.absolute(), self._base, a_file)
        self.target = PathField(_("New folder"), None, self._base, a_new_file)
        self.key = PathField(_("Private key"), None, self._base, a_file)
        self.passphrase = secret_edit(_("Passphrase"))
        self.seal = line_edit(_("Seal"), _("Optional: from the receipt. Any other package is then refused."))
        self._rows = form(
            (_("Packed file"), self.source),
            (_("Private key"), self.key),
            (_("Passphrase"), self.passphrase),
            (_("New folder"), self.target),
            (_("Seal"), self.seal),
        )
        about = _(
            "The package is verified, and the transfer is recorded in its protocol. "
            "If it is not intact, nothing is kept."
        )
        self._form, self._facts = panel(stack(label(about, "quiet"), self._rows, gap=12)), label(selectable=True)
        self.arrange_task(self._form, self._facts, None, size=(760, 450))
        self._facts.hide()
        self._adapt((Protection.NONE, False, ""))
        self.source.edit.textChanged.connect(self._suggest)
        for field in (self.source, self.target, self.key):
            field.edit.textChanged.connect(self._look)
        self.finished.connect(self._asking.cancel)
        self._suggest()
        self._look()

    def _suggest(self) -> None:
        """Not beside the file: that is often the stick, where nothing unencrypted should be left."""
        if self.target.edit.text() == self._suggested:
            name = self.source.path.name if self.source.path else ""
            self._suggested = str(self._base / name.removesuffix(".age").removesuffix(PLAIN)) if name else ""
            self.target.edit.setText(self._suggested)

    def _look(self) -> None:
        def unusable(error: IngestError) -> None:
            self._adapt((Protection.NONE, False, "" if self.source.edit.isModified() else error.message))

        source = self.source.path
        self.main_button.setEnabled(bool(source and self.target.path))
        if source:
            needs = partial(_needs, source, self.key.path, self.target.path)
            self._asking.run(lambda _cancel: needs(), self._adapt, unusable)

    def _adapt(self, needs: tuple[Protection, bool, str]) -> None:
        protection, passphrase, warning = needs
        self._rows.setRowVisible(self.key, protection is Protection.KEY)
        self._rows.setRowVisible(self.passphrase, passphrase)
        self.passphrase.setPlaceholderText(_("That of the private key") if protection is Protection.KEY else "")
        if warning:
            self.banner.say("warning", said(warning))
        elif self.banner.tone == "warning":
            self.banner.hide()

    def confirm(self) -> None:
        if (source := self.source.path) and (target := self.target.path):
            seal = self.seal.text().strip() or None
            passphrase, key = self.passphrase.text(), self.key.path
            work = partial(
                unpack_package, source, target, passphrase=passphrase, key_file=key, seal=seal, author=self._author
            )
            self.run(lambda progress, cancel: work(progress=progress, cancel=cancel), partial(self._done, bool(seal)))

    def _done(self, with_seal: bool, unpacked: Unpacked) -> None:
        def show() -> None:
            self.open_path.emit(unpacked.folder, unpacked.verification)
            self.accept()

        self._asking.cancel()
        self.passphrase.clear()
        self._form.hide()
        facts = (
            str(unpacked.folder),
            said(wording.transfer(unpacked.transfer)),
            f"{_('Seal')}\n{wording.grouped(unpacked.verification.seal)}",
            "\n".join(said(signature_wording.in_short(own)) for own in unpacked.verification.signatures[-4:]),
            unpacked.not_recorded and f"{_('The transfer could not be recorded.')} {said(unpacked.not_recorded)}",
        )
        self._facts.setText("\n\n".join(filter(None, facts)))
        self._facts.show()
        compare = _("Compare the seal with the one on the receipt.")
        text = _("Every file matches the seal on the receipt.") if with_seal else compare
        self.finish("good", text, (_("Open the package"), show), heading=_("Unpacked and intact"))
