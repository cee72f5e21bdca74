"""Who has signed the package, on the Overview. It takes no room where nobody has."""

from PySide6.QtWidgets import QFrame

from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.widgets import clear, label, stack
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.progress import CancelToken
from ingestgui.model.signature import Signature
from ingestgui.package import signature_wording


class SignaturesPane(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self._opened, self._worker, self._column = opened, Worker(self), stack(gap=6)
        self.banners: list[Banner] = []
        self.setAccessibleName(_("Digital signatures"))
        self.setLayout(self._column)
        opened.changed.connect(self._refresh)
        self._refresh()

    def _refresh(self) -> None:
        """Judged anew each time: the package may have been signed, or the trusted certificates changed."""
        opened = self._opened
        folder, protocol, findings = opened.package.folder, opened.protocol, opened.findings

        def work(_cancel: CancelToken) -> tuple[Signature, ...]:
            from ingestgui.package.signing.checking import check_signatures

            return check_signatures(folder, protocol, findings)[0]

        if not protocol.signatures:
            self.hide()
            return
        unchecked = _("According to the protocol. Verify the package to check the signature.")
        if len(self.banners) != len(protocol.signatures):
            self._show(
                [("waiting", signature_wording.signed(own, at.time), unchecked) for own, at in protocol.signatures]
            )
        if opened.verified:
            self._worker.run(work, self._checked, lambda error: self.banners[0].fail(error))

    def _checked(self, signatures: tuple[Signature, ...]) -> None:
        self._show(
            [
                (_tone(own), signature_wording.signed(own, own.time), signature_wording.verdict(own))
                for own in signatures
            ]
        )
        self._column.addWidget(label(said(signature_wording.LIMITS), "quiet"))

    def _show(self, entries: list[tuple[str, str, str]]) -> None:
        clear(self._column)
        self.banners = [Banner() for _entry in entries]
        for banner, (tone, heading, text) in zip(self.banners, entries, strict=True):
            self._column.addWidget(banner)
            banner.say(tone, said(text), heading=said(heading))
        if self.parentWidget():  # or it would open as a window of its own
            self.show()


def _tone(own: Signature) -> str:
    if not own.valid:
        return "bad"
    return "warning" if not own.trusted else "info" if own.expired else "good"
