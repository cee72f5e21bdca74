"""Signs the package's seal."""

from PySide6.QtWidgets import QWidget

from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_file
from ingestgui.gui.kit.widgets import choice, choose, form, label, panel, stack
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.package.opened import Opened
from ingestgui.gui.transport.passphrase import secret_edit
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken, OnProgress
from ingestgui.model.signature import Role, Signature
from ingestgui.package import signature_wording, wording
from ingestgui.package.signing.keys import WrongPassphrase, load_key
from ingestgui.package.signing.sign import sign_package


class SignDialog(TaskDialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, _("Sign the package"), _("Sign"))
        self._package, self._author, self._seal = (
            opened.package.folder.path,
            opened.settings.author,
            opened.protocol.seal,
        )
        self.role = choice(_("Sign for"), [(said(wording.word(own)), str(own)) for own in Role])
        if any(own.role is Role.AGENCY for own, _event in opened.protocol.signatures):
            choose(self.role, str(Role.ARCHIVE))
        self.key = PathField(_("Key file"), None, self._package.parent, a_file)
        self.key.edit.setPlaceholderText(_("Your key with its certificate: a .p12 or .pfx file"))
        self.key.edit.textChanged.connect(lambda text: self.main_button.setEnabled(bool(text.strip())))
        self.passphrase = secret_edit(_("Passphrase"), _("It is not stored"))
        about = _(
            "You sign the seal, and with it all the data. The package is verified first. Notes can still be added "
            "afterwards. A signature cannot be taken back."
        )
        fields = form(
            (_("Seal"), label(wording.grouped(self._seal), "code", selectable=True)),
            (_("Sign for"), self.role),
            (_("Key file"), self.key),
            (_("Passphrase"), self.passphrase),
        )
        self._form = panel(stack(label(about, "quiet"), fields, gap=12))
        self.arrange_task(self._form, None, size=(760, 380))
        self.main_button.setEnabled(False)

    def confirm(self) -> None:
        key, passphrase, role = self.key.path, self.passphrase.text(), Role(self.role.currentData())
        package, seal, author = self._package, self._seal, self._author
        if key is None:
            return

        def work(progress: OnProgress, cancel: CancelToken) -> Signature:
            loaded = load_key(key, passphrase)
            return sign_package(package, loaded, role, seal=seal, author=author, progress=progress, cancel=cancel)

        self.run(work, self._done)

    def fail(self, error: IngestError) -> None:
        super().fail(error)
        if isinstance(error, WrongPassphrase):
            self.passphrase.clear()
            self.passphrase.setFocus()

    def _done(self, made: Signature) -> None:
        self.passphrase.clear()
        self._form.setEnabled(False)
        heading = said(signature_wording.signed(made, made.time))
        self.finish("good", said(signature_wording.certificate(made)), heading=heading)
