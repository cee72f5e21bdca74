"""The kinds of source, and how one is opened."""

import importlib
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, wait
from contextlib import contextmanager
from pathlib import Path
from typing import Protocol, TypeVar

from ingestgui import passwords
from ingestgui.model.address import Address, parse_address
from ingestgui.model.delivery import Layout
from ingestgui.model.errors import InputError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.sources import failures
from ingestgui.sources.access.kind import ACCESS
from ingestgui.sources.base import Source
from ingestgui.sources.files.kind import FILES
from ingestgui.sources.generic.kind import GENERIC
from ingestgui.sources.kind import SourceKind
from ingestgui.sources.mssql.kind import MSSQL
from ingestgui.sources.mysql.kind import MYSQL
from ingestgui.sources.noark4.kind import NOARK4
from ingestgui.sources.oracle.kind import ORACLE
from ingestgui.sources.package_kind import PACKAGE
from ingestgui.sources.postgresql.kind import POSTGRESQL
from ingestgui.sources.siard.kind import SIARD
from ingestgui.sources.sqlite.kind import SQLITE

KINDS = (POSTGRESQL, MYSQL, ORACLE, MSSQL, SQLITE, ACCESS, SIARD, NOARK4, FILES, PACKAGE, GENERIC)


class _Closable(Protocol):
    def close(self) -> None: ...


Connection = TypeVar("Connection", bound=_Closable)


def kind_of(address: Address) -> SourceKind:
    """By the address alone. Any scheme that is not ours is left to SQLAlchemy."""
    if address.scheme:
        return next((kind for kind in KINDS if address.scheme in kind.schemes), GENERIC)
    return next((kind for kind in KINDS if address.path.lower().endswith(kind.extensions)), FILES)


def _kind_by_content(address: Address) -> SourceKind:
    """A plain path with no telling extension is a database if it starts like one, and else a delivered file."""
    kind, path = kind_of(address), Path(address.path)
    with disk_errors(path):
        if address.path and not address.scheme and path.is_dir():
            return next((kind for kind in KINDS if _is_marked(path, kind)), FILES)
        if kind is not FILES or address.scheme or not path.is_file():
            return kind
        with path.open("rb") as file:
            start = file.read(32)
    return next((kind for kind in KINDS if start.startswith(kind.magic)), FILES)


def _is_marked(folder: Path, kind: SourceKind) -> bool:
    return any(all((folder / name).is_file() for name in group) for group in kind.marks)


def check_options(address: Address, kind: SourceKind) -> None:
    choices = {option.key: [value for value, _ in option.choices] for option in kind.options}
    choices |= {"connect_timeout": []} | ({"sslmode": list(kind.tls_modes)} if kind.tls_modes else {})
    for key, value in () if kind is GENERIC else address.options.items():
        if key not in choices:
            problem = say("The source URL has the unknown option “{key}”.", key=key)
            raise InputError(sentences(problem, suggestion(key, choices)))
        if choices[key] and value not in choices[key]:
            raise InputError(say("{key} must be one of: {choices}.", key=key, choices=", ".join(choices[key])))


@contextmanager
def open_source(
    url: str, password: str | None = None, cancel: CancelToken | None = None, layouts: Sequence[Layout] = ()
) -> Iterator[Source]:
    """Connect within the time limit. Cancelling interrupts whatever the source is then doing."""
    cancel = cancel or CancelToken()
    address, typed = parse_address(url)
    secret = next((given for given in (password, typed) if given is not None), passwords.from_environment())
    source = _connect(address, secret, cancel)
    try:
        with cancel.interrupting(source.interrupt):
            source.state_layouts(layouts)
            yield source
    finally:
        source.close()


def _connect(address: Address, password: str | None, cancel: CancelToken) -> Source:
    kind = _kind_by_content(address)
    check_options(address, kind)
    connect = importlib.import_module(kind.module).connect
    source: Source = in_time(lambda: connect(address, password, cancel), address, cancel)
    return source


def in_time(connect: Callable[[], Connection], address: Address, cancel: CancelToken) -> Connection:
    """Name look-ups and handshakes cannot be interrupted, so they run in a thread that can be left behind."""
    attempt: Future[Connection] = Future()

    def run() -> None:
        try:
            attempt.set_result(connect())
        except Exception as error:
            attempt.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    deadline = time.monotonic() + address.timeout + 2
    while not wait([attempt], 0.05).done:
        if cancel.cancelled or time.monotonic() > deadline:
            attempt.add_done_callback(lambda late: late.exception() or late.result().close())
            cancel.check()
            raise failures.no_answer(address)
    return attempt.result()
