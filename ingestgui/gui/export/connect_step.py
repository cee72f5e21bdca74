"""Step 1: reach the source and read its catalog."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from importlib import import_module
from threading import Lock

from ingestgui import passwords
from ingestgui.export.plan import nothing_there
from ingestgui.gui.export.address_form import AddressForm
from ingestgui.gui.export.doctor_dialog import DoctorDialog
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.step import Step
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.widgets import button, card, choose, row
from ingestgui.gui.kit.words import _, said
from ingestgui.gui.kit.work import Worker
from ingestgui.model.address import Address, parse_address
from ingestgui.model.catalog import Catalog
from ingestgui.model.delivery import Layout
from ingestgui.model.errors import Cause, IngestError, InputError, SourceError
from ingestgui.model.progress import CancelToken
from ingestgui.package.wording import product
from ingestgui.sources.files.kind import FILES
from ingestgui.sources.kind import Place
from ingestgui.sources.noark4.kind import NOARK4
from ingestgui.sources.registry import KINDS, kind_of, open_source

_importing = Lock()
"""Two threads that import SQLAlchemy at once can each meet the other's half-made modules."""


@dataclass(frozen=True)
class _Connection:
    catalog: Catalog
    password: str | None
    warning: str


def _connect(
    address: Address, password: str | None, use_keyring: bool, layouts: Sequence[Layout], cancel: CancelToken
) -> _Connection:
    _import(kind_of(address).module)
    kept = passwords.from_keyring(address) if use_keyring and password is None else None
    with open_source(str(address), password or kept, cancel, layouts) as source:
        catalog = source.catalog()
    if not catalog.tables and not catalog.files:
        raise SourceError(Cause.DATABASE if address.path else Cause.RIGHTS, nothing_there(catalog))
    try:
        if use_keyring and password:
            passwords.remember(address, password)
    except passwords.NoKeyring as error:
        return _Connection(catalog, password, error.message)
    return _Connection(catalog, password or kept, "")


def _is_noark4(catalog: Catalog) -> bool:
    return any(name in catalog.file_by_path for (name,) in NOARK4.marks)


def _import(module: str) -> None:
    with _importing, suppress(Exception):
        import_module(module)


class ConnectStep(Step):
    def __init__(self, draft: Draft) -> None:
        super().__init__(draft)
        address = None
        with suppress(InputError):
            address = parse_address(draft.base.source)[0]
        self.form, self.banner = AddressForm(address), Banner()
        self.form.password.setText(draft.password or "")
        self._worker, self._may_detect = Worker(self), not draft.base.source
        self._connected = self.complete_in(draft)
        self.form.edited.connect(self._edited)
        self.form.edited.connect(self._load_driver)
        self._loading, self._loaded = Worker(self), set[str]()
        self.form.submitted.connect(self.go_on)
        text = _("The source is only ever read. Nothing in it is changed.")
        check = row(button(_("Check the source…"), self._check, "flat", "search"), None)
        self.arrange(_("Connect to the source"), text, card(self.form, margin=20), check, width=860, pinned=self.banner)

    def enter(self) -> None:
        (self.form.password if self.form.user.text() and self.form.password.isVisible() else self.form.kind).setFocus()

    @staticmethod
    def complete_in(draft: Draft) -> bool:
        return draft.catalog is not None

    @property
    def complete(self) -> bool:
        return self._connected

    @property
    def can_go_on(self) -> bool:
        return not self._worker.busy

    @property
    def next_title(self) -> str:
        return _("Next") if self._connected else _("Connect")

    def _edited(self) -> None:
        self._connected = False
        self._worker.cancel()
        self.banner.hide()
        self.state_changed.emit()

    def _load_driver(self) -> None:
        """While the user still types. Whatever goes wrong with it is said when she connects."""
        if (module := self.form.source_kind.module) not in self._loaded:
            self._loaded.add(module)
            self._loading.run(lambda _cancel: _import(module), lambda _result: None, lambda _error: None)

    def connect_if_file(self) -> None:
        """An opened job reaches for no server unasked."""
        if self.form.source_kind.place in (Place.FILE, Place.FILE_OR_FOLDER, Place.FOLDER):
            self.go_on()

    def _login(self) -> tuple[Address, str | None, bool] | None:
        """The address, the password and whether to use the keyring; None after saying what is wrong with the form."""
        try:
            address = self.form.address()
        except InputError as error:
            self.banner.fail(error)
            return None
        return address, self.form.password.text() or None, self.form.keyring.isChecked() and not address.path

    def _check(self) -> None:
        if login := self._login():
            DoctorDialog(self, *login).open()

    def go_on(self) -> None:
        if self._connected:
            self.finished.emit()
            return
        if not (login := self._login()):
            return
        address, password, use_keyring = login
        self.banner.say("waiting", _("Connecting and reading the list of tables…"), (_("Cancel"), self._edited))
        layouts = self.draft.base.layouts if kind_of(address).place is Place.FILE_OR_FOLDER else ()
        self._worker.run(partial(_connect, address, password, use_keyring, layouts), self._done, self._failed)
        self.state_changed.emit()

    def _done(self, connection: _Connection) -> None:
        if self._may_detect and self.form.source_kind is FILES and _is_noark4(connection.catalog):
            self._may_detect = False  # whoever then chooses the plain files again gets them
            choose(self.form.kind, KINDS.index(NOARK4))
            self.go_on()
            return
        self._connected = True
        self.draft.password = connection.password
        self.draft.adopt(connection.catalog)
        info = connection.catalog.info
        encryption = {"TLS": _("The connection is encrypted."), "none": _("The connection is not encrypted.")}
        text = " ".join(filter(None, (encryption.get(info.encryption), said(connection.warning))))
        heading = _("Connected to {product}", product=product(info))
        self.banner.say("warning" if connection.warning else "good", text, heading=heading)
        self.state_changed.emit()
        if not connection.warning:
            self.finished.emit()

    def _failed(self, error: IngestError) -> None:
        form = self.form
        causes = {
            Cause.HOST: (_("The server was not reached"), form.host),
            Cause.TLS: (_("Encryption failed"), form.tls),
            Cause.LOGIN: (_("The login was refused"), form.password),
            Cause.DATABASE: (_("The database could not be opened"), form.database),
            Cause.RIGHTS: (_("Rights are missing"), form.user),
        }
        heading, field = causes.get(error.cause, ("", None)) if isinstance(error, SourceError) else ("", None)
        self.banner.fail(error, heading)
        if field and field.isVisible():
            field.setFocus()
        self.state_changed.emit()
