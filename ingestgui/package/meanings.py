"""Meanings and code lists in a sealed package. They are events, so no wording is ever lost."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path

from ingestgui.model.documentation import Code, Lookup, Meaning
from ingestgui.model.errors import DamageError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.package.edits import Edit, edited
from ingestgui.package.examination import failure_to_read
from ingestgui.package.folder import Folder
from ingestgui.package.history import Event, Protocol
from ingestgui.package.lookups import read_codes
from ingestgui.package.outline import package_outline
from ingestgui.package.reader import find_table
from ingestgui.package.update import append_event, check_author, new_event, updatable_protocol


class _NothingToRecord(Exception):
    pass


def edit_meanings(
    package: Path | str, edits: Sequence[Edit], *, author: str = "", cancel: CancelToken | None = None
) -> tuple[Meaning, ...]:
    """Record what the edits change, as one event, and return that. Without a change there is no event."""
    folder, token = Folder(package), cancel or CancelToken()
    check_author(author)
    before = updatable_protocol(folder)

    @cache
    def codes(lookup: Lookup) -> tuple[Code, ...]:
        return lookup_codes(folder, before, lookup, token)

    def changed(protocol: Protocol) -> tuple[Meaning, ...]:
        outline = package_outline(protocol)
        return tuple(
            replace(own, codes=codes(own.lookup)) if own.lookup and own.lookup != outline.meaning(at).lookup else own
            for at, own in edited(outline, edits).items()
        )

    def event(protocol: Protocol) -> Event:
        token.check()
        if not (meanings := changed(protocol)):
            raise _NothingToRecord
        return replace(new_event("documentation", author), meanings=meanings)

    changed(before)  # reads the lookup tables before the lock is taken
    try:
        return append_event(folder, event).events[-1].meanings
    except _NothingToRecord:
        return ()


def lookup_codes(folder: Folder, protocol: Protocol, lookup: Lookup, cancel: CancelToken) -> tuple[Code, ...]:
    table = find_table(protocol, lookup.table)
    sha256 = next((file.checksums["sha256"] for file in protocol.contents.files if file.path == table.path), "")
    try:
        file = folder.open(table.path)
    except OSError as error:
        problem = failure_to_read(table.path, error).text
        raise DamageError(say("{place}: {problem}", place=table.path, problem=problem)) from None
    with file, disk_errors(folder.path / table.path):
        return read_codes(file, table, sha256, lookup, cancel)
