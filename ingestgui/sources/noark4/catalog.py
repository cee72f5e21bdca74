"""The tables of an extraction. Every value is text, as it was written."""

import platform
from contextlib import closing, suppress

from ingestgui.model.catalog import Catalog, Column, ForeignKey, Kind, SourceInfo, Table, TableName, TableType
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.errors import SourceError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import listed, say
from ingestgui.sources.noark4 import shortcut
from ingestgui.sources.noark4.extraction import Extraction, Holding
from ingestgui.sources.noark4.grammar import Particle
from ingestgui.sources.noark4.kind import PRODUCT
from ingestgui.sources.noark4.markup import XmlFile
from ingestgui.sources.noark4.records import Fault, Records
from ingestgui.sources.noark4.standard import table_grammar

_IN_REPORTS = {"NOARKSAK", "KLASSERING", "JOURNPOST", "AVSMOT", "DOKLINK", "DOKBESKRIV", "DOKVERSJON"}
_surveys: dict[tuple[object, ...], list[str]] = {}
"""The window connects anew for each preview; a file that has not changed is not examined again."""


def table_records(file: XmlFile, holding: Holding, unfit: Fault | None = None) -> Records:
    """Any field may be absent, so that a record which breaks the DTD only in that way is still read quickly."""
    names = holding.standard.fields if holding.standard else holding.declared
    grammar = table_grammar(holding.name, Particle(parts=tuple(Particle(name, "?") for name in names)))
    return Records(file, [shortcut.Level(holding.name if holding.standard else "")], grammar, unfit=unfit)


def read_catalog(url: str, extraction: Extraction, *, survey_all: bool) -> Catalog:
    described = extraction.described
    files = {file.path: file for file in extraction.files if file.path in described}
    tables = tuple(_table(extraction, holding, files, survey_all) for holding in extraction.tables.values())
    notices = tuple(
        Notice(
            Level.WARNING,
            "noark4-file",
            say("It is read from “{file}”, which the index does not name.", file=part.path),
            own.name,
        )
        for own in extraction.tables.values()
        for part in own.parts
        if part.stands_in or not part.name
    )
    info = SourceInfo(url, PRODUCT, "", "", "Python", platform.python_version())
    return Catalog(info, "", tables, notices=notices, files=tuple(extraction.files))


def _table(extraction: Extraction, holding: Holding, files: dict[str, DeliveredFile], survey_all: bool) -> Table:
    standard = holding.standard
    met = (name for path in holding.paths for name in _survey(extraction, holding, files[path], survey_all))
    names = dict.fromkeys((*(standard.fields if standard else ()), *holding.declared, *met))
    counts = [part.records for part in holding.parts]
    reports = extraction.reports.values() if holding.name in _IN_REPORTS and not holding.missing else ()
    problem = "" if names and holding.parts else say("The index names no file or no field for it.")
    if holding.missing:
        problem = say("The index names files that are missing: {files}.", files=listed(holding.missing))
    return Table(
        TableName("", holding.name),
        TableType.TABLE,
        tuple(Column(name, "text", Kind.TEXT) for name in names),
        _primary_key(holding),
        _foreign_keys(extraction, holding),
        comment="\n".join(dict.fromkeys(filter(None, (entry.remark for entry in holding.entries)))),
        estimated_rows=sum(map(int, counts)) if all(own.isdecimal() and len(own) < 15 for own in counts) else None,
        estimated_bytes=sum(files[path].size for path in holding.paths),
        problem=problem,
        key_declared=False,
        held_in=(*holding.paths, *(path for report in reports for path in report.paths)),
    )


def _primary_key(holding: Holding) -> tuple[str, ...]:
    """Some of the standard's keys have a part that may be absent, which a primary key cannot."""
    standard = holding.standard
    if standard and (len(standard.key) == 1 or standard.required.issuperset(standard.key)):
        return standard.key
    return ()


def _foreign_keys(extraction: Extraction, holding: Holding) -> tuple[ForeignKey, ...]:
    return tuple(
        ForeignKey(own.fields, TableName("", own.parent), own.parent_fields)
        for own in (holding.standard.references if holding.standard else ())
        if own.parent in extraction.tables and own.parent_fields == _primary_key(extraction.tables[own.parent])
    )


def _survey(extraction: Extraction, holding: Holding, file: DeliveredFile, whole: bool) -> list[str]:
    """The fields that a file really has. What is wrong with it is told when it is read."""
    key = (extraction.root, holding.name, file, whole)
    if key not in _surveys:
        opened, names = extraction.open(file.path), dict[str, object]()
        with suppress(SourceError, OSError), closing(table_records(opened, holding).batches()) as batches:
            for batch in batches:
                names |= dict.fromkeys(batch.columns)
                if not whole and opened.bytes_read > 1_000_000:
                    break
        _surveys[key] = list(names)
    return _surveys[key]
