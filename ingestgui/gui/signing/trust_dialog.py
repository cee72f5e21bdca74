"""The certificates that the user trusts, beside those of this package's signers."""

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path

from cryptography.x509 import Certificate
from PySide6.QtWidgets import QWidget

from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.grid import Grid
from ingestgui.gui.kit.task_dialog import a_file
from ingestgui.gui.kit.widgets import button, form, label
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import DamageError
from ingestgui.model.progress import CancelToken
from ingestgui.package import wording
from ingestgui.package.signing.certificates import read_certificates
from ingestgui.package.signing.checking import signer_certificate
from ingestgui.package.signing.trust import Trusted, TrustList, add_trusted, described, remove_trusted, trust_list


class TrustDialog(Dialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, _("Trusted certificates"), _("Add from a file…"))
        self._folder, self._protocol, self._worker = opened.package.folder, opened.protocol, Worker(self)
        self._rows: list[tuple[Trusted, Certificate | None]] = []
        """With a certificate, a signer's that is not in the list."""
        self.grid, self.fingerprint = Grid(_("Certificates"), 0), label(role="code", selectable=True)
        self.trust_button, self.remove_button = button(_("Trust"), self._trust), button(_("Remove"), self._remove)
        about = _(
            "A signature counts as trusted if its certificate is in your list, or was issued by one that is. Anybody "
            "can make a certificate in any name: before you trust one, have its owner confirm the fingerprint."
        )
        self.grid.row_chosen.connect(self._show)
        self.arrange(
            label(about, "quiet"),
            self.grid,
            form((_("Fingerprint (SHA-256)"), self.fingerprint)),
            grow=self.grid,
            size=(980, 460),
            others=(self.trust_button, self.remove_button),
        )
        self._change(lambda: None)

    def confirm(self) -> None:
        if chosen := a_file(self, _("Add from a file…"), str(self._folder.path.parent)):
            self._change(lambda: add_trusted(read_certificates(Path(chosen))))

    def _trust(self) -> None:
        if certificate := self._rows[self.grid.currentIndex().row()][1]:
            self._change(partial(add_trusted, [certificate]))

    def _remove(self) -> None:
        self._change(partial(remove_trusted, self._rows[self.grid.currentIndex().row()][0].fingerprint))

    def _change(self, change: Callable[[], object]) -> None:
        folder, protocol = self._folder, self._protocol

        def work(_cancel: CancelToken) -> tuple[TrustList, list[Certificate]]:
            change()
            listed, signers = trust_list(), []
            for record, _event in protocol.signatures:
                with suppress(DamageError):  # verification reports it
                    signers.append(signer_certificate(folder, record))
            return listed, [own for own in dict.fromkeys(signers) if own not in listed.certificates]

        self.banner.hide()
        if not self._rows:
            self._show(-1)
        self._worker.run(work, self._listed, self.banner.fail)

    def _listed(self, found: tuple[TrustList, list[Certificate]]) -> None:
        listed, signers = found
        at = self.grid.currentIndex().row()
        before = self._rows[at][0].fingerprint if 0 <= at < len(self._rows) else ""
        self._rows = [*((own, None) for own in listed.entries), *((described(own), own) for own in signers)]
        header = (_("Name"), _("Issued by"), _("Valid until"), _("In your list"))
        self.grid.show_rows(header, [_cells(own, signer is None) for own, signer in self._rows])
        at = next((n for n, (own, _signer) in enumerate(self._rows) if own.fingerprint == before), 0)
        self.grid.selectRow(at)
        self._show(at if self._rows else -1)
        if listed.problems:
            self.banner.say("warning", " ".join(map(said, listed.problems)))
        elif not self._rows:
            self.banner.say("info", _("No certificate is trusted yet."))

    def _show(self, index: int) -> None:
        own, signer = self._rows[index] if index >= 0 else (None, None)
        self.fingerprint.setText(wording.grouped(own.fingerprint) if own else "–")
        self.trust_button.setEnabled(signer is not None)
        self.remove_button.setEnabled(own is not None and signer is None)


def _cells(own: Trusted, listed: bool) -> tuple[str, ...]:
    day = own.valid_until[:10]
    state = _("yes, with all that it issues") if own.issuing else _("yes")
    until = _("{day} (expired)", day=day) if own.expired else day
    return own.name, own.issuer, until, state if listed else _("no; it signed this package")
