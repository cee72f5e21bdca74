"""What a derived package takes over from its originals besides rows: files, attachments, meanings and notes."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace

from ingestgui.model.documentation import Attachment, Meaning
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.history import Event, NoteEntry, Protocol
from ingestgui.package.payload import Payload
from ingestgui.package.records import TableRecord
from ingestgui.package.writer import PackageWriter

Titles = Mapping[tuple[int, str], TableRecord]
"""The new table for each package's number in the chain and a title in it."""
_MADE_ANEW = (layout.JOB, layout.README, layout.DATAPACKAGE)


def carry_files(chain: Sequence[Payload], writer: PackageWriter) -> None:
    """Definitions and delivered files are the newest. The newest attachments come first, so they keep their names."""
    for file in chain[-1].contents.files:
        if not file.table and file.path not in _MADE_ANEW:
            if not (file.path.startswith(layout.PAYLOAD) and layout.is_safe(file.path)):
                raise chain[-1].damaged(file.path[:300], say("The path leads out of the package. It was not followed."))
            writer.copy(file, chain[-1].chunks(file))
    seen: set[str] = set()
    taken: list[str] = []
    for payload in reversed(chain):
        for own in payload.protocol.attachments:
            if own.generated or (checksum := own.file.checksums["sha256"]) in seen:
                continue
            seen.add(checksum)
            taken += layout.attachment_paths([Attachment(own.file.path, own.category)], taken)
            writer.copy_attachment(replace(own, file=replace(own.file, path=taken[-1])), payload.chunks(own.file))


def carried_meanings(chain: Sequence[Payload], titles: Titles) -> tuple[Meaning, ...]:
    """A later package's meaning takes the place of an earlier one's, and a withdrawn one stays withdrawn."""
    meanings: dict[tuple[str, str], Meaning] = {}
    for number, payload in enumerate(chain):
        for own in (meaning for event in payload.protocol.events for meaning in event.meanings):
            table = titles.get((number, own.table))
            if not table or own.column not in ("", *(column.name for column in table.columns)):
                continue
            source = titles.get((number, own.lookup.table)) if own.lookup else None
            lookup = replace(own.lookup, table=source.title) if own.lookup and source else None
            meanings[table.title, own.column] = replace(own, table=table.title, lookup=lookup)
    return tuple(own for place, own in meanings.items() if own != Meaning(*place))


def carried_notes(chain: Sequence[Payload], titles: Titles, merged: Protocol) -> Iterator[Event]:
    """Each with its author and time, and with its earlier wordings. One that is there already is not repeated."""
    known, last = {(note.table, note.column, note.text) for note in merged.notes}, len(merged.notes)
    for number, payload in enumerate(chain):
        for note in payload.protocol.notes:
            table = titles.get((number, note.table))
            place = (table.title if table else "", note.column)
            about = ""
            if note.table and not (table and note.column in ("", *(column.name for column in table.columns))):
                place, about = (place[0], ""), ".".join(filter(None, (note.table, note.column))) + ": "
            if (*place, about + note.text) in known:
                continue
            known.add((*place, about + note.text))
            last += 1
            for turn, own in enumerate(note.wordings):
                entry, software = NoteEntry(last, about + own.text, *place), merged.events[0].software
                yield Event("note", own.time, own.author, software, "corrected" if turn else "", note=entry)
