"""The components of the finding aid: tables, delivered files and attachments, each as a series."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from ingestgui.model.documentation import Meaning
from ingestgui.model.text import say
from ingestgui.package import event_wording, wording
from ingestgui.package.history import Note, Protocol
from ingestgui.package.metadata import ead_blocks as blocks
from ingestgui.package.metadata import facts
from ingestgui.package.metadata.output import Xml
from ingestgui.package.records import FileRecord, TableRecord


def write_components(xml: Xml, protocol: Protocol) -> None:
    contents = protocol.contents
    originals, attachments = contents.originals, protocol.attachments
    if not (contents.tables or originals or attachments):
        return
    with xml.within("dsc"):
        if contents.tables:
            with _series(xml, "tables", say("Tables")):
                _tables(xml, protocol)
        if originals:
            with _series(xml, "delivered-files", say("Delivered files")):
                for file in originals:
                    _file(xml, file, file.original)
        if attachments:
            with _series(xml, "attachments", say("Attachments")):
                for own in attachments:
                    _file(xml, own.file, own.title or own.file.original or own.file.path, own.category)


@contextmanager
def _series(xml: Xml, name: str, title: str) -> Iterator[None]:
    with xml.within("c", id=name, level="series"):
        with xml.within("did"):
            xml.leaf("unittitle", title)
        yield


def _file(xml: Xml, file: FileRecord, title: str, category: str = "") -> None:
    with xml.within("c", level="item"), xml.within("did"):
        xml.leaf("unittitle", title)
        xml.optional("unitid", file.original if file.original != title else "", localtype="original-name")
        xml.optional("materialspec", category, localtype="attachment-category")
        if file.modified:
            xml.leaf("unitdate", wording.moment(file.modified), datechar="modification", normal=file.modified[:10])
        blocks.digital_object(xml, file)


def _tables(xml: Xml, protocol: Protocol) -> None:
    tables = protocol.contents.tables
    paths = {table.path for table in tables}
    files = {file.path: file for file in protocol.contents.files if file.path in paths}
    notes: defaultdict[str, list[Note]] = defaultdict(list)
    for note in protocol.notes:
        notes[note.table].append(note)
    for number, table in enumerate(tables, 1):
        with xml.within("c", id=f"table-{number}", level="otherlevel", otherlevel="table"):
            with xml.within("did"):
                xml.leaf("unittitle", table.title)
                blocks.extent(xml, table.rows, say("rows"))
                blocks.extent(xml, len(table.columns), say("columns"))
                if table.path in files:
                    blocks.digital_object(xml, files[table.path])
            own = protocol.meanings.get((table.title, ""), Meaning(table.title))
            blocks.paragraphs(xml, "scopecontent", say("Meaning"), [own.text])
            blocks.paragraphs(xml, "custodhist", say("Origin of the data"), [own.origin])
            blocks.paragraphs(xml, "odd", say("Comment in the source"), [table.comment], "source-comment")
            meanings = [protocol.meanings.get((table.title, c.name), Meaning(table.title)) for c in table.columns]
            _columns(xml, table, meanings)
            for meaning in (own, *meanings):
                _codes(xml, meaning)
            blocks.notes(xml, notes[table.title])
            blocks.definitions(xml, "processinfo", say("Export"), facts.of_table(table), "export")


def _columns(xml: Xml, table: TableRecord, meanings: Sequence[Meaning]) -> None:
    header = (
        *(say("Column"), say("Type in the source"), say("Default value"), say("Key"), say("Written as")),
        *(say("Comment in the source"), say("Meaning"), say("Origin of the data")),
    )
    rows = [
        (
            column.name,
            column.source_type if column.nullable else f"{column.source_type} NOT NULL".strip(),
            column.default or "",
            wording.keys(table, column),
            wording.form(column),
            column.comment,
            meaning.text,
            meaning.origin,
        )
        for column, meaning in zip(table.columns, meanings, strict=True)
    ]
    blocks.grid(xml, "odd", say("Columns"), header, rows, "columns")


def _codes(xml: Xml, meaning: Meaning) -> None:
    if meaning.codes or meaning.lookup:
        with xml.within("odd", localtype="codes"):
            xml.leaf("head", say("Codes of {about}", about=event_wording.place(meaning.table, meaning.column)))
            xml.optional("p", event_wording.lookup(meaning.lookup))
            blocks.definition_list(xml, [(code.value, code.meaning) for code in meaning.codes])
