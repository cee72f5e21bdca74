"""The <description> element: `Contents` as XML, and back."""

from dataclasses import fields
from functools import lru_cache

from ingestgui.language import stored
from ingestgui.model.catalog import Consistency, Isolation, SourceInfo
from ingestgui.model.finding import Level, Notice
from ingestgui.model.job import CHECKSUMS, Description
from ingestgui.model.lineage import Ancestor, Descent
from ingestgui.model.text import Text
from ingestgui.package.protocol.markup import (
    Element,
    add,
    add_text,
    attribute,
    attributes,
    child,
    number_of,
    text_of,
)
from ingestgui.package.protocol.tables import read_table, write_table
from ingestgui.package.records import (
    Basis,
    Contents,
    FileFormat,
    FileRecord,
    Omission,
    Software,
    SourceState,
)

_TEXTS = [field.name for field in fields(Description)]


def write_contents(root: Element, contents: Contents) -> Element:
    element = add(
        root, "description", identifier=contents.identifier, language=contents.language, started=contents.started
    )
    for name in _TEXTS:
        add_text(element, name, getattr(contents.description, name))
    for software in contents.software:
        add(element, "software", name=software.name, version=software.version)
    source = contents.source
    add(
        element,
        "source",
        url=source.url,
        product=source.product,
        version=source.version,
        characterSet=source.charset,
        driver=source.driver,
        driverVersion=source.driver_version,
        encryption=source.encryption,
    )
    for own in contents.ancestors:
        add(
            element,
            "ancestor",
            own.name,
            descent=own.descent,
            seal=own.seal,
            identifier=own.identifier,
            started=own.started,
        )
    _write_isolation(element, contents.isolation)
    for state in contents.states:
        _write_isolation(add(element, "state", started=state.started), state.isolation)
    tables = add(element, "tables")
    for table in contents.tables:
        write_table(tables, table)
    omissions = add(element, "leftOut")
    for omission in contents.omissions:
        subject = {"what": omission.what, "table": omission.table, "column": omission.column, "filter": omission.filter}
        add(omissions, "omission", omission.reason, **subject, automatic=isinstance(omission.reason, Text) or None)
    notices = add(element, "notices")
    for notice in contents.notices:
        add(
            notices,
            "notice",
            notice.text,
            level=notice.level,
            code=notice.code,
            table=notice.table,
            column=notice.column,
        )
    files = add(element, "files", signatureVersion=contents.signatures)
    for file in contents.files:
        write_file(files, file)
    return element


def _write_isolation(parent: Element, isolation: Isolation) -> None:
    add(parent, "isolation", isolation.explanation, consistency=isolation.consistency, level=isolation.level)


def _read_isolation(parent: Element) -> Isolation:
    own = child(parent, "isolation")
    return Isolation(Consistency(attribute(own, "consistency")), attribute(own, "level"), text_of(own))


def write_file(parent: Element, file: FileRecord) -> None:
    found = file.format
    identified = {"puid": found.puid, "format": found.name, "basis": found.basis, "candidates": found.candidates}
    delivered = {"original": file.original, "modified": file.modified}
    add(parent, "file", path=file.path, size=file.size, table=file.table, **file.checksums, **identified, **delivered)


def read_contents(element: Element) -> Contents:
    source, files = child(element, "source"), child(element, "files")
    source_names = ("url", "product", "version", "characterSet", "driver", "driverVersion", "encryption")
    return Contents(
        identifier=attribute(element, "identifier"),
        language=attribute(element, "language"),
        description=Description(**{name: text_of(element, name) for name in _TEXTS}),
        software=tuple(Software(*attributes(own, "name", "version")) for own in element.iterfind("software")),
        signatures=attribute(files, "signatureVersion"),
        source=SourceInfo(*attributes(source, *source_names)),
        ancestors=tuple(map(_read_ancestor, element.iterfind("ancestor"))),
        isolation=_read_isolation(element),
        states=tuple(SourceState(attribute(own, "started"), _read_isolation(own)) for own in element.iterfind("state")),
        started=attribute(element, "started"),
        tables=tuple(map(read_table, element.iterfind("tables/table"))),
        omissions=tuple(map(_read_omission, element.iterfind("leftOut/omission"))),
        notices=tuple(
            Notice(
                Level(attribute(own, "level")),
                attribute(own, "code"),
                text_of(own),
                *attributes(own, "table", "column"),
            )
            for own in element.iterfind("notices/notice")
        ),
        files=tuple(map(read_file, files.iterfind("file"))),
    )


def _read_ancestor(element: Element) -> Ancestor:
    descent, seal, identifier, started = attributes(element, "descent", "seal", "identifier", "started")
    return Ancestor(Descent(descent), seal, identifier, text_of(element), started)


@lru_cache(256)
def _format(basis: str, puid: str, name: str, candidates: str) -> FileFormat:
    return FileFormat(Basis(basis), puid, name, candidates)


def _read_omission(element: Element) -> Omission:
    what, table, column = attributes(element, "what", "table", "column")
    reason = text_of(element)
    return Omission(
        what,
        table,
        column,
        stored(reason) if element.get("automatic") == "true" else reason,
        attribute(element, "filter"),
    )


def read_file(element: Element) -> FileRecord:
    checksums = {name: value for name in CHECKSUMS if (value := element.get(name))}
    found = _format(*attributes(element, "basis", "puid", "format", "candidates"))
    return FileRecord(
        attribute(element, "path"),
        number_of(element, "size") or 0,
        checksums,
        found,
        *attributes(element, "table", "original", "modified"),
    )
