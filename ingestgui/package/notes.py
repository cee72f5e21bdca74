"""Notes on a package, a table or a column. They are events, so no wording is ever lost."""

from dataclasses import replace
from pathlib import Path

from ingestgui.model.errors import InputError
from ingestgui.model.job import TEXT_LIMIT
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.package.folder import Folder
from ingestgui.package.history import Event, Note, NoteEntry, Protocol
from ingestgui.package.reader import find_table
from ingestgui.package.update import append_event, new_event


def add_note(package: Path | str, text: str, *, table: str = "", column: str = "", author: str = "") -> Note:
    _check(text, author)
    if column and not table:
        raise InputError(say("A note on a column needs the name of its table."))

    def event(protocol: Protocol) -> Event:
        title = ""
        if table:
            record = find_table(protocol, table)
            title, names = record.title, [own.name for own in record.columns]
            if column and column not in names:
                problem = say("There is no column “{column}”.", column=column)
                raise InputError(sentences(problem, suggestion(column, names)))
        number = max((note.number for note in protocol.notes), default=0) + 1
        return replace(new_event("note", author), note=NoteEntry(number, text, title, column))

    return append_event(Folder(package), event).notes[-1]


def correct_note(package: Path | str, number: int, text: str, *, author: str = "") -> Note:
    """Give a note a new wording. The earlier ones stay in the protocol."""
    _check(text, author)

    def event(protocol: Protocol) -> Event:
        note = _find(protocol, number)
        return replace(
            new_event("note", author), outcome="corrected", note=NoteEntry(number, text, note.table, note.column)
        )

    return _find(append_event(Folder(package), event), number)


def _find(protocol: Protocol, number: int) -> Note:
    for note in protocol.notes:
        if note.number == number:
            return note
    raise InputError(say("The package has no note {number}.", number=number))


def _check(text: str, author: str) -> None:
    if not text.strip():
        raise InputError(say("A note needs a text."))
    if max(len(text), len(author)) > TEXT_LIMIT:
        raise InputError(say("A note can have at most {limit} characters.", limit=TEXT_LIMIT))
