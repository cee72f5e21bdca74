"""The <event> element: what an event holds, as XML and back."""

from ingestgui.model.check import Check, Figure, Status
from ingestgui.model.documentation import Category, Code, Lookup, Meaning
from ingestgui.model.finding import Damage, Finding
from ingestgui.model.signature import Role
from ingestgui.package.history import (
    AttachmentRecord,
    DisposalRecord,
    Event,
    NoteEntry,
    Protection,
    SignatureRecord,
    Transfer,
)
from ingestgui.package.protocol.contents import read_file, write_file
from ingestgui.package.protocol.markup import Element, add, add_text, attribute, attributes, child, text_of
from ingestgui.package.protocol.views import read_view, write_view


def write_details(element: Element, event: Event) -> None:
    for finding in event.findings:
        add(element, "finding", finding.text, kind=finding.kind, path=finding.path, table=finding.table)
    if note := event.note:
        add(element, "note", note.text, number=note.number, table=note.table, column=note.column)
    if event.coverage is not None:
        add(element, "coverage", event.coverage)
    for meaning in event.meanings:
        _write_meaning(element, meaning)
    for attached in event.attachments:
        own = add(element, "attachment", category=attached.category, generated=attached.generated or None)
        add_text(own, "title", attached.title)
        write_file(own, attached.file)
    for check in event.checks:
        own = add(element, "check", kind=check.kind, status=check.status, table=check.table)
        for column in check.columns:
            add(own, "column", column)
        add(own, "result", check.text)
        for figure in check.figures:
            add(own, "figure", figure.detail, label=figure.label, count=figure.count)
    if disposal := event.disposal:
        own = add(element, "disposal", file=disposal.file, sha256=disposal.sha256)
        for title, rows in disposal.tables:
            add(own, "deletes", table=title, rows=rows)
    if event.view:
        write_view(element, event.view)
    if sent := event.transfer:
        add(element, "transfer", file=sent.file, size=sent.size, sha256=sent.sha256, protection=sent.protection)
    if signed := event.signature:
        names = {"signer": signed.signer, "issuer": signed.issuer, "fingerprint": signed.fingerprint}
        own = add(element, "signature", role=signed.role, **names)
        for file in signed.files:
            write_file(own, file)


def _write_meaning(parent: Element, meaning: Meaning) -> None:
    element = add(parent, "meaning", table=meaning.table, column=meaning.column)
    add_text(element, "text", meaning.text)
    add_text(element, "origin", meaning.origin)
    if lookup := meaning.lookup:
        add(element, "lookup", table=lookup.table, codeColumn=lookup.code_column, meaningColumn=lookup.meaning_column)
    for code in meaning.codes:
        add(element, "code", code.meaning, value=code.value)


def read_event(element: Element) -> Event:
    return Event(
        type=attribute(element, "type"),
        time=attribute(element, "time"),
        author=attribute(element, "author"),
        software=attribute(element, "software"),
        outcome=attribute(element, "outcome"),
        findings=tuple(
            Finding(Damage(attribute(own, "kind")), attribute(own, "path"), text_of(own), attribute(own, "table"))
            for own in element.iterfind("finding")
        ),
        finding_count=int(element.get("findings", 0)),
        note=next(map(_read_note, element.iterfind("note")), None),
        coverage=next(map(text_of, element.iterfind("coverage")), None),
        meanings=tuple(map(_read_meaning, element.iterfind("meaning"))),
        attachments=tuple(map(_read_attachment, element.iterfind("attachment"))),
        checks=tuple(map(_read_check, element.iterfind("check"))),
        disposal=next(map(_read_disposal, element.iterfind("disposal")), None),
        view=next(map(read_view, element.iterfind("view")), None),
        transfer=next(map(_read_transfer, element.iterfind("transfer")), None),
        signature=next(map(_read_signature, element.iterfind("signature")), None),
        number=int(attribute(element, "number")),
        hash=attribute(element, "hash"),
    )


def _read_note(element: Element) -> NoteEntry:
    table, column = attribute(element, "table"), attribute(element, "column")
    return NoteEntry(int(attribute(element, "number")), text_of(element), table, column)


def _read_disposal(element: Element) -> DisposalRecord:
    tables = tuple((attribute(own, "table"), int(attribute(own, "rows"))) for own in element.iterfind("deletes"))
    return DisposalRecord(attribute(element, "file"), attribute(element, "sha256"), tables)


def _read_meaning(element: Element) -> Meaning:
    lookups = (
        Lookup(attribute(own, "table"), attribute(own, "codeColumn"), attribute(own, "meaningColumn"))
        for own in element.iterfind("lookup")
    )
    return Meaning(
        attribute(element, "table"),
        attribute(element, "column"),
        text_of(element, "text"),
        text_of(element, "origin"),
        tuple(Code(attribute(own, "value"), text_of(own)) for own in element.iterfind("code")),
        next(lookups, None),
    )


def _read_attachment(element: Element) -> AttachmentRecord:
    return AttachmentRecord(
        read_file(child(element, "file")),
        Category(attribute(element, "category")),
        text_of(element, "title"),
        element.get("generated") == "true",
    )


def _read_transfer(element: Element) -> Transfer:
    file, size, sha256, protection = (attribute(element, name) for name in ("file", "size", "sha256", "protection"))
    return Transfer(file, int(size), sha256, Protection(protection))


def _read_signature(element: Element) -> SignatureRecord:
    role, signer, issuer, fingerprint = attributes(element, "role", "signer", "issuer", "fingerprint")
    return SignatureRecord(Role(role), signer, issuer, fingerprint, *map(read_file, element.iterfind("file")))


def _read_check(element: Element) -> Check:
    return Check(
        attribute(element, "kind"),
        Status(attribute(element, "status")),
        attribute(element, "table"),
        tuple(map(text_of, element.iterfind("column"))),
        text_of(element, "result"),
        tuple(
            Figure(attribute(own, "label"), int(attribute(own, "count")), text_of(own))
            for own in element.iterfind("figure")
        ),
    )
