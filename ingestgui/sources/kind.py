"""What a kind of source declares about itself, so that URLs can be checked and the Connect form built."""

from dataclasses import dataclass
from enum import Enum, auto

from ingestgui.model.text import say


class Place(Enum):
    SERVER = auto()
    FILE = auto()
    FILE_OR_FOLDER = auto()
    FOLDER = auto()
    URL = auto()


@dataclass(frozen=True)
class Option:
    """An option in the URL, and its field in the Connect form."""

    key: str
    title: str
    hint: str = ""
    choices: tuple[tuple[str, str], ...] = ()
    """Values with their titles. The first is what holds when the option is absent."""
    browse: str = ""
    """"file" or "folder", where it names one."""
    shown: bool = True


@dataclass(frozen=True)
class SourceKind:
    title: str
    schemes: tuple[str, ...]
    module: str
    """Has a function `connect(address, password, cancel)`. It is imported on first use, since drivers load slowly."""
    place: Place = Place.SERVER
    port: int | None = None
    tls_modes: tuple[str, ...] = ()
    """The values of `sslmode` that it knows."""
    options: tuple[Option, ...] = ()
    host_hint: str = say("Name or address of the server")
    database_title: str = say("Database")
    user_hint: str = say("A login that may only read is enough")
    extensions: tuple[str, ...] = ()
    magic: tuple[bytes, ...] = ()
    """A plain path is of this kind if it has one of the extensions, or else starts with one of these."""
    marks: tuple[tuple[str, ...], ...] = ()
    """A folder is of this kind if it holds all the files of one of these groups."""


CA_CERTIFICATE = Option("sslrootcert", say("CA certificate"), browse="file")
CLIENT_CERTIFICATE = (
    Option("sslcert", say("Client certificate"), browse="file"),
    Option("sslkey", say("Client key"), browse="file"),
)
SOCKET = Option("socket", "", shown=False)
