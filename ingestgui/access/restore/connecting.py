"""Opens the target, unless it is the source that the package came from."""

import importlib
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from functools import partial
from ipaddress import ip_address
from pathlib import Path

from ingestgui.access.restore.target import Target
from ingestgui.model.address import Address, parse_address
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.records import Contents
from ingestgui.sources.mysql.kind import MYSQL
from ingestgui.sources.postgresql.kind import POSTGRESQL
from ingestgui.sources.registry import check_options, in_time, kind_of
from ingestgui.sources.sqlite.kind import SQLITE

_ENGINES = {SQLITE: "Sqlite", POSTGRESQL: "Postgresql", MYSQL: "Mysql"}


def target_address(address: Address) -> Address:
    """A plain path is a SQLite file."""
    if address.path and address.scheme in ("", "sqlite"):
        return replace(address, scheme="sqlite", path=str(Path(address.path).absolute()))
    if kind_of(address) not in _ENGINES:
        raise InputError(say("A package can be restored into SQLite, PostgreSQL, MySQL or MariaDB."))
    check_options(address, kind_of(address))
    return address


@contextmanager
def open_target(address: Address, password: str | None, contents: Contents, cancel: CancelToken) -> Iterator[Target]:
    if _is_source(address, address.database, contents):
        raise own_source()
    name = _ENGINES[kind_of(address)]
    engine = getattr(importlib.import_module(f"ingestgui.access.restore.{name.lower()}"), name)
    target: Target = in_time(partial(engine, address, password, cancel), address, cancel)
    try:
        if _is_source(address, target.database, contents):  # the server may have chosen the database
            raise own_source()
        yield target
    finally:
        target.close()


def own_source() -> InputError:
    return InputError(say("This is the source that the package came from, which is never written to. Choose another."))


def _source(contents: Contents) -> Address:
    with suppress(InputError):
        return parse_address(contents.source.url)[0]
    return Address()


def _is_source(address: Address, database: str, contents: Contents) -> bool:
    source = _source(contents)
    if address.path:
        # A delivery is a folder, and all in it is the source.
        target = Path(os.path.realpath(address.path))
        return bool(source.path) and any(_same_file(source.path, place) for place in (target, *target.parents))
    return same_database_name(address, database, contents) and _same_server(address, source)


def same_database_name(address: Address, database: str, contents: Contents) -> bool:
    source, kind = _source(contents), kind_of(address)
    if source.path or not source.scheme or kind_of(source) is not kind:
        return False
    if kind is POSTGRESQL:
        return database == (source.database or source.user)
    names = [source.database, *source.options.get("schemas", "").split(","), *(t.id.schema for t in contents.tables)]
    return database.lower() in {name.lower() for name in names if name}


def _same_file(one: str, other: Path) -> bool:
    with suppress(OSError, ValueError):
        # A package from elsewhere must not make us call at a network share.
        return Path(one) == other or (one[:2] not in ("\\\\", "//") and other.samefile(one))
    return False


def _same_server(one: Address, other: Address) -> bool:
    """By the addresses alone: the source's host is never looked up."""
    if "socket" in one.options or "socket" in other.options:
        sockets = {own.options.get("socket") for own in (one, other)}
        return _host(one) == _host(other) and (None in sockets or len(sockets) == 1)
    port = kind_of(one).port
    return _host(one) == _host(other) and (one.port or port) == (other.port or port)


def _host(address: Address) -> str:
    try:
        number = ip_address(address.host)
    except ValueError:
        return address.host.lower().partition(".")[0] or "localhost"
    return "localhost" if number.is_loopback else str(number)
