"""The sentences that EAD, PREMIS and CSV have in common."""

from ingestgui.language import stored
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say, sentences
from ingestgui.package import wording
from ingestgui.package.event_wording import labelled, place
from ingestgui.package.records import Contents, Omission, TableRecord
from ingestgui.package.share_wording import share_text

Fact = tuple[str, str]
"""A name and its value."""
ALGORITHMS = {"sha256": "SHA-256", "md5": "MD5", "sha512": "SHA-512"}


def given(*facts: Fact) -> list[Fact]:
    return [(name, value) for name, value in facts if value]


def of_source(contents: Contents) -> list[Fact]:
    source = contents.source
    return given(
        (say("Source"), wording.product(source)),
        (say("Address"), source.url),
        *wording.ancestors(contents),
        (say("Character set of the source"), source.charset),
        (say("Driver"), f"{source.driver} {source.driver_version}".strip()),
        (say("Encryption"), stored(source.encryption)),
        (say("Isolation"), contents.isolation.level),
        (say("Consistency"), stored(contents.isolation.explanation)),
    )


def of_export(contents: Contents) -> list[Fact]:
    return given(
        (say("Export begun"), contents.started),
        (say("Software"), ", ".join(f"{own.name} {own.version}" for own in contents.software)),
        (say("Format signatures"), contents.signatures),
    )


def of_table(table: TableRecord) -> list[Fact]:
    """How its rows were chosen and read."""
    keys = (
        sentences(
            f"{', '.join(own.key.columns)} → {own.parent} ({', '.join(own.key.parent_columns)})",
            "" if own.key.declared else say("added by the archive"),
            "" if own.orphans is None else say("rows without a parent in the package: {count}", count=own.orphans),
            say("of these, already in the source: {count}", count=own.source_orphans) if own.source_orphans else "",
            separator="; ",
        )
        for own in table.keys
    )
    return given(
        (say("Name in the source"), ".".join(filter(None, (table.id.schema, table.id.name)))),
        (say("Type"), wording.word(table.type)),
        (say("Layout of the table"), table.layout.summary if table.layout else ""),
        (say("Filter"), table.filter),
        (say("Choice of rows"), share_text(table)),
        *((say("Relation"), key) for key in keys),
        (say("Date column"), table.date_column),
        (say("Running number"), table.running_number),
        (say("SQL written by the archive") if table.made_by_archive else "SQL", table.selection.shown),
        (say("SQL as run"), table.statement.shown if table.statement != table.selection else ""),
        (say("Exported"), f"{table.started}/{table.finished}"),
    )


def omitted(own: Omission) -> str:
    """Unlike on a page, the filter is given in full."""
    return say("rows that fail: {filter}", filter=own.filter) if own.filter else wording.word(own.what)


def omission(own: Omission) -> str:
    what = sentences(place(own.table, own.column), omitted(own), own.reason, separator=" · ")
    return labelled(say("Left out"), what)


def notice(own: Notice) -> str:
    level = say("Information") if own.level is Level.INFO else say("Warning")
    return sentences(level, own.table, stored(own.text), separator=": ")
