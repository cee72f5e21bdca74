"""What an event holds, in words: for the window, and for the archive's own systems."""

from collections.abc import Iterator

from ingestgui.language import stored
from ingestgui.model.check import Check
from ingestgui.model.documentation import Lookup, Meaning
from ingestgui.model.finding import Finding
from ingestgui.model.text import say, sentences
from ingestgui.model.view import NamedView, View
from ingestgui.package import signature_wording, wording
from ingestgui.package.history import AttachmentRecord, Event, Protocol


def details(protocol: Protocol, event: Event) -> Iterator[str]:
    """A paragraph for each thing in it, whatever its type: a later program may combine them anew."""
    if note := event.note:
        about = place(note.table, note.column)
        yield sentences(say("Note {number} · {about}", number=note.number, about=about), note.text, separator="\n")
    if event.coverage is not None:
        yield _coverage(protocol, event)
    yield from map(finding, event.findings)
    if event.finding_count > len(event.findings):
        yield say("Further findings that were not recorded: {count}", count=event.finding_count - len(event.findings))
    yield from map(attachment, event.attachments)
    yield from map(check, event.checks)
    yield from map(meaning, event.meanings)
    if disposal := event.disposal:
        counts = (say("Rows to delete from “{table}”: {rows}", table=name, rows=rows) for name, rows in disposal.tables)
        yield sentences(disposal.file, f"SHA-256 {disposal.sha256}", *counts, separator="\n")
    if event.view:
        yield named_view(event.view)
    if event.transfer:
        yield wording.transfer(event.transfer)
    if signed := event.signature:
        lines = (signature_wording.signed(signed, event.time), signature_wording.certificate(signed), signed.cms.path)
        yield sentences(*lines, separator="\n")


def place(table: str, *columns: str) -> str:
    return ".".join(filter(None, (table, ", ".join(columns)))) or say("The whole package")


def labelled(name: str, value: str) -> str:
    return sentences(name, value, separator=": ") if value else ""


def _coverage(protocol: Protocol, event: Event) -> str:
    # Found by identity: the numbers in a package from elsewhere may be anything.
    earlier = protocol.contents.description.coverage
    for own in protocol.events:
        if own is event:
            break
        earlier = earlier if own.coverage is None else own.coverage
    return sentences(
        labelled(say("Dates of coverage"), wording.period(event.coverage or "") or say("not stated")),
        labelled(say("Until then"), wording.period(earlier) or say("not stated")),
        separator="\n",
    )


def finding(own: Finding) -> str:
    where = say("{path} (table {table})", path=own.path, table=own.table) if own.table else own.path
    return sentences(where, stored(own.text), separator=": ")


def attachment(own: AttachmentRecord) -> str:
    return sentences(
        labelled(say("Attachment"), own.title or own.file.original or own.file.path),
        sentences(
            own.file.path,
            wording.format_name(own.file.format),
            say("written by this program") if own.generated else "",
            separator=" · ",
        ),
        separator="\n",
    )


def check(own: Check) -> str:
    heading = sentences(
        place(own.table, *own.columns), wording.check_title(own.kind), wording.word(own.status), separator=" · "
    )
    figures = (
        sentences(say("{label}: {count}", label=stored(f.label), count=f.count), stored(f.detail), separator=" · ")
        for f in own.figures
    )
    return sentences(heading, stored(own.text), *figures, separator="\n")


def lookup(own: Lookup | None) -> str:
    if own is None:
        return ""
    code, text = f"{own.table}.{own.code_column}", f"{own.table}.{own.meaning_column}"
    return say("The codes are those of {code}, explained by {text}.", code=code, text=text)


def meaning(own: Meaning) -> str:
    about = place(own.table, own.column)
    if own == Meaning(own.table, own.column):
        return say("The meaning of {about} was withdrawn.", about=about)
    return sentences(
        say("Meaning of {about}", about=about),
        own.text,
        labelled(say("Origin of the data"), own.origin),
        lookup(own.lookup),
        "\n".join(f"{code.value} = {code.meaning}" for code in own.codes),
        separator="\n",
    )


def named_view(own: NamedView) -> str:
    if own.view is None:
        return say("The view “{name}” was withdrawn.", name=own.name)
    heading = say("View “{name}” of table {table}", name=own.name, table=own.view.table)
    return sentences(heading, *view_parts(own.view), separator="\n")


def view_parts(view: View) -> list[str]:
    """How it differs from the plain table."""
    conditions = [str(own) for own in view.filter]
    searched = f"{view.search} ({view.search_column})" if view.search and view.search_column else view.search
    parts = (
        labelled(say("Joined with"), "; ".join(f"{own.parent} ({', '.join(own.columns)})" for own in view.joins)),
        labelled(say("Filter, any of") if view.match_any else say("Filter"), "; ".join(conditions)),
        labelled(say("Search"), searched),
        labelled(say("Sorted by"), ", ".join(f"{own.column} {'↓' if own.descending else '↑'}" for own in view.sort)),
        labelled(say("Hidden columns"), ", ".join(view.hidden)),
        say("With the meanings of codes") if view.meanings else "",
    )
    return list(filter(None, parts))
