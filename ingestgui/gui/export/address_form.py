"""The fields that make up a source's address, as its kind declares them."""

import re
from dataclasses import replace
from functools import partial

from PySide6.QtCore import Signal
from PySide6.QtGui import QIntValidator
from PySide6.QtWidgets import QCheckBox, QComboBox, QFileDialog, QFrame, QLabel, QLayout, QLineEdit, QWidget

from ingestgui.gui.kit.focus import order_tab_stops
from ingestgui.gui.kit.widgets import button, choice, choose, form, label, line_edit, row
from ingestgui.gui.kit.words import _, said
from ingestgui.model.address import Address, parse_address
from ingestgui.model.errors import InputError
from ingestgui.model.text import say
from ingestgui.sources.kind import Option, Place, SourceKind
from ingestgui.sources.registry import KINDS, kind_of

Field = tuple[str, QWidget | QLayout]


def _tls_titles() -> dict[str, str]:
    return {
        "prefer": _("If the server offers it"),
        "require": _("Required"),
        "verify-ca": _("Required, checking the certificate"),
        "verify-full": _("Required, checking certificate and host name"),
        "disable": _("Off"),
    }


class AddressForm(QFrame):
    edited = Signal()
    submitted = Signal()

    def __init__(self, address: Address | None, kinds: tuple[SourceKind, ...] = KINDS) -> None:
        super().__init__()
        self._kinds = kinds
        self._given = address or Address()
        self.kind = choice(_("Kind of source"), [(said(kind.title), index) for index, kind in enumerate(kinds)])
        self.path, self.url = line_edit(_("File")), line_edit("URL", "firebird://user@host/database")
        self.host, self.port = line_edit(_("Host")), line_edit(_("Port"))
        self.port.setValidator(QIntValidator(1, 65535, self))
        self.port.setFixedWidth(80)
        self.database, self.user = line_edit(_("Database")), line_edit(_("User"))
        self.password = line_edit(_("Password"), _("Never written to a job or a package"))
        self.password.setEchoMode(QLineEdit.EchoMode.Password)
        self.keyring = QCheckBox(_("Keep the password in this computer's keyring, or take it from there"))
        self.tls = choice(_("Encryption"))
        self.options: dict[str, QLineEdit | QComboBox] = {}
        self._more = button(_("More settings"), self._arrange, "flat", "add")
        self._more.setCheckable(True)
        self._file_button = self._browser(self.path, "file")
        self._path_row = path = row(self.path, self._file_button)
        self._folder_button = button(_("Folder…"), partial(self._browse, self.path, "folder"))
        path.addWidget(self._folder_button)
        server, login = {Place.SERVER}, {Place.SERVER, Place.URL}
        fields: list[tuple[Field, set[Place]]] = [
            ((_("Kind of source"), self.kind), set(Place)),
            ((_("File"), path), {Place.FILE, Place.FILE_OR_FOLDER, Place.FOLDER}),
            (("URL", self.url), {Place.URL}),
            ((_("Host"), row(self.host, label(_("Port"), "quiet", wrap=False), self.port)), server),
            ((_("Database"), self.database), server),
            ((_("User"), self.user), server),
            ((_("Password"), self.password), login),
            (("", self.keyring), login),
            ((_("Encryption"), row(self.tls, self._more, grow=self.tls)), server),
        ]
        self._places = [places for _field, places in fields]
        self._form = form(*(field for field, _places in fields))
        self.setLayout(self._form)
        if address:
            choose(self.kind, kinds.index(kind_of(address)))
        self._build_for_kind()
        if address:
            self._fill(address)
        self.kind.currentIndexChanged.connect(self._build_for_kind)
        for own in (
            self.kind,
            self.tls,
            self.path,
            self.url,
            self.host,
            self.port,
            self.database,
            self.user,
            self.password,
        ):
            self._watch(own)

    def _watch(self, field: QLineEdit | QComboBox) -> None:
        if isinstance(field, QComboBox):
            field.currentIndexChanged.connect(self.edited)
        else:
            field.textChanged.connect(self.edited)
            field.returnPressed.connect(self.submitted)

    @property
    def source_kind(self) -> SourceKind:
        return self._kinds[self.kind.currentIndex()]

    def _build_for_kind(self) -> None:
        kind = self.source_kind
        self.port.setPlaceholderText(str(kind.port or ""))
        self.host.setPlaceholderText(said(kind.host_hint))
        self.user.setPlaceholderText(said(kind.user_hint))
        self._retitle(self.database, said(kind.database_title))
        titles = {Place.FILE_OR_FOLDER: _("File or folder"), Place.FOLDER: _("Folder")}
        self._retitle(self.path, titles.get(kind.place, _("File")))
        self.tls.clear()
        for mode in kind.tls_modes:
            self.tls.addItem(_tls_titles()[mode], mode)
        while self._form.rowCount() > len(self._places):
            self._form.removeRow(len(self._places))
        self.options = {}
        for option in kind.options:
            if option.shown:
                self._form.addRow(label(said(option.title), "quiet", wrap=False), self._option_field(option))
        self._arrange()
        order_tab_stops(self)

    def _retitle(self, field: QWidget, title: str) -> None:
        field.setAccessibleName(title)
        caption = self._form.labelForField(self._path_row) if field is self.path else self._form.labelForField(field)
        assert isinstance(caption, QLabel)
        caption.setText(title)

    def _option_field(self, option: Option) -> QLayout:
        title = said(option.title)
        field = (
            choice(title, [(said(text), value) for value, text in option.choices])
            if option.choices
            else line_edit(title, said(option.hint))
        )
        self.options[option.key] = field
        self._watch(field)
        return row(
            field, *([self._browser(field, option.browse)] if option.browse and isinstance(field, QLineEdit) else [])
        )

    def _browser(self, field: QLineEdit, what: str) -> QWidget:
        browse = button(_("Choose…"), partial(self._browse, field, what))
        browse.setAccessibleName(f"{field.accessibleName()}: {browse.text()}")
        return browse

    def _browse(self, field: QLineEdit, what: str) -> None:
        arguments = (self, field.accessibleName(), field.text())
        chosen = (
            QFileDialog.getExistingDirectory(*arguments)
            if what == "folder"
            else QFileDialog.getOpenFileName(*arguments)[0]
        )
        if chosen:
            field.setText(chosen)

    def _fill(self, address: Address) -> None:
        choose(self.tls, address.options.get("sslmode", address.tls_mode))
        texts = {
            self.path: address.path,
            self.host: address.host,
            self.database: address.database,
            self.user: address.user,
        }
        url = str(address) if self.source_kind.place is Place.URL else ""
        for own, text in {**texts, self.port: str(address.port or ""), self.url: url}.items():
            own.setText(text)
        for key, field in self.options.items():
            value = address.options.get(key, "")
            field.setText(value) if isinstance(field, QLineEdit) else choose(field, value)
        self._more.setChecked(any(key in address.options for key in self.options))
        self._arrange()

    def _arrange(self) -> None:
        place = self.source_kind.place
        for index in range(self._form.rowCount()):
            fixed = index < len(self._places)
            more = self._more.isChecked() or place is not Place.SERVER
            self._form.setRowVisible(index, place in self._places[index] if fixed else more)
        self._file_button.setVisible(place in (Place.FILE, Place.FILE_OR_FOLDER))
        self._folder_button.setVisible(place in (Place.FOLDER, Place.FILE_OR_FOLDER))

    def _chosen_options(self) -> dict[str, str]:
        values = {
            key: field.text().strip() if isinstance(field, QLineEdit) else field.currentIndex() and field.currentData()
            for key, field in self.options.items()
        }
        return {key: value for key, value in values.items() if value}

    def address(self) -> Address:
        kind = self.source_kind
        if kind.place is Place.URL:
            address, password = parse_address(self.url.text().strip())
            if password is not None:  # moved to where it is hidden
                self.url.setText(str(address))
                self.password.setText(password)
            return address
        if kind.place is not Place.SERVER:
            path = self.path.text().strip().strip('"')  # Windows copies a path with quotes
            if not path:
                is_folder = kind.place is Place.FOLDER
                raise InputError(say("Choose the folder first.") if is_folder else say("Choose the file first."))
            chosen = self._chosen_options()
            unchanged = path == self._given.path and kind is kind_of(self._given) and chosen == self._given.options
            return self._given if unchanged else Address(kind.schemes[0], path, options=chosen)
        same = self._given.scheme in kind.schemes
        options = {
            key: value for key, value in self._given.options.items() if same and key not in (*self.options, "sslmode")
        }
        options |= self._chosen_options()
        host, port = self.host.text().strip(), "".join(filter(str.isdecimal, self.port.text()))
        if found := re.fullmatch(r"([^:,]+)[:,](\d{1,5})", host):
            host, port = found.groups()
        if not (host or "socket" in options) or any(sign in host for sign in "/@?# "):
            raise InputError(say("Enter the name or address of the server, such as db.example.org."))
        user, database = self.user.text().strip(), self.database.text().strip()
        address = Address(
            self._given.scheme if same else kind.schemes[0],
            "",
            host,
            int(port) if port else None,
            user,
            database,
            options,
        )
        mode = self.tls.currentData()
        return address if mode in (None, address.tls_mode) else replace(address, options={"sslmode": mode, **options})
