"""What the protocol's fixed words are called when people read them, in the report and in the window."""

from ingestgui.language import stored
from ingestgui.model.catalog import Column, Kind, SourceInfo
from ingestgui.model.check import Status
from ingestgui.model.errors import InputError
from ingestgui.model.lineage import PACKAGE_DRIVER, Descent
from ingestgui.model.period import Period, parse_period
from ingestgui.model.text import listed, say, sentences
from ingestgui.package.history import Event, Note, Protection, Protocol, Transfer
from ingestgui.package.records import Basis, Contents, FileFormat, KeyRecord, Omission, TableRecord

COVERAGE = say("Dates of coverage")
_WORDS = {
    "table": say("table"),
    "view": say("view"),
    "materialised view": say("materialised view"),
    "partitioned table": say("partitioned table"),
    "partition": say("partition"),
    "internal table": say("internal table"),
    "foreign table": say("foreign table"),
    "query": say("query by the archive"),
    "column": say("column"),
    "file": say("file"),
    "rows": say("rows"),
    "export": say("Export"),
    "verification": say("Verification"),
    "note": say("Note"),
    "disposal": say("Disposal script"),
    "written": say("written"),
    "check": say("Check of the data"),
    "attachment": say("Attachment"),
    "documentation": say("Documentation"),
    "coverage": COVERAGE,
    "agency": say("Agency"),
    "archive": say("Archive"),
    "complete": say("complete"),
    "intact": say("intact"),
    "intact, seal confirmed": say("intact, seal confirmed"),
    "damaged": say("damaged"),
    "corrected": say("corrected"),
    "stated": say("stated"),
    "withdrawn": say("withdrawn"),
    "saved": say("saved"),
    "packing": say("Packing"),
    "packed": say("packed"),
    "transfer": say("Transfer"),
    Status.PASS: say("passed"),
    Status.FAIL: say("not passed"),
    Status.INFO: say("for information"),
    Status.SKIPPED: say("skipped"),
    Basis.SIGNATURE: say("by signature"),
    Basis.EXTENSION: say("by extension alone"),
    Basis.WRITER: say("written by this program"),
    Basis.AMBIGUOUS: say("several signatures match"),
    Basis.NONE: say("no signature matches"),
}
_CHECKS = {
    "unique-key": say("Unique key"),
    "orphans": say("Orphans"),
    "records-per-year": say("Records per year"),
    "period": say("Dates within the period"),
    "running-number": say("Running number"),
    "file": say("The table's file"),
}
_FORMS = {
    Kind.INTEGER: say("whole number"),
    Kind.DECIMAL: say("exact number"),
    Kind.FLOAT: say("floating-point number"),
    Kind.BOOLEAN: say("true or false"),
    Kind.DATE: say("date"),
    Kind.TIME: say("time of day"),
    Kind.TIMESTAMP: say("date and time, without a zone"),
    Kind.ZONED: say("date and time, with its offset from UTC"),
    Kind.TEXT: say("text"),
    Kind.BINARY: say("binary: hex up to 4096 bytes, else the path of a file"),
    Kind.NATIVE: say("the source's own text for this type"),
    Kind.MIXED: say(
        "mixed: text is always in quotes; without quotes stand numbers, binary values (x'00ff' or the path of a file) "
        "and invalid text (cast(x'ff' as text))"
    ),
}


def word(fixed: str) -> str:
    return _WORDS.get(fixed, str(fixed))


def event_type(event: Event) -> str:
    """As a table's type, "view" is the source's own. As a format's basis, "signature" is PRONOM's."""
    if event.type == "signature":
        return say("Digital signature")
    return say("Saved view") if event.type == "view" else word(event.type)


def check_title(kind: str) -> str:
    return _CHECKS.get(kind, kind)


def moment(time: str) -> str:
    """2001-02-03T04:05:06+01:00 as 2001-02-03 04:05 (+01:00)."""
    return f"{time[:10]} {time[11:16]} (UTC{time[19:].lstrip('.0123456789').replace('+00:00', '').replace('Z', '')})"


def grouped(seal: str) -> str:
    return " ".join(seal[start : start + 8] for start in range(0, len(seal), 8))


def subject(item: Note | Omission) -> str:
    return ".".join(filter(None, (item.table, item.column))) or say("The whole package")


def format_name(found: FileFormat) -> str:
    return f"{found.name} ({found.puid})" if found.puid else found.candidates or say("unknown")


def outcome(event: Event) -> str:
    if event.finding_count:
        return say("damaged (findings: {count})", count=event.finding_count)
    if event.type == "export":
        return word(event.outcome)
    if event.coverage is not None:
        return sentences(word(event.outcome), event.coverage[:100], separator=" · ")
    if event.checks:
        failed = sum(check.status is Status.FAIL for check in event.checks)
        return say("checks: {count}, not passed: {failed}", count=len(event.checks), failed=failed)
    if event.attachments:
        return listed(((own.title or own.file.original or own.file.path)[:100] for own in event.attachments), 3)
    if event.signature:
        return sentences(word(event.signature.role), event.signature.signer[:100], separator=" · ")
    if event.meanings:
        return say("meanings: {count}", count=len(event.meanings))
    if event.view:
        return sentences(word(event.outcome), event.view.name[:100], separator=" · ")
    return word(event.outcome)


def transfer(own: Transfer) -> str:
    protection = {
        Protection.NONE: say("not encrypted"),
        Protection.PASSPHRASE: say("encrypted with a passphrase"),
        Protection.KEY: say("encrypted for a public key"),
    }[own.protection]
    size = say("{size} bytes", size=own.size)
    return sentences(own.file[:300], size, protection, f"SHA-256 {grouped(own.sha256)}", separator=" · ")


def period_in(edtf: str) -> Period | None:
    """None if there is none, or if a package from elsewhere holds something else in its place."""
    try:
        return parse_period(edtf)
    except InputError:
        return None


def period(edtf: str) -> str:
    """The readable form, with the EDTF beside it where that differs."""
    own = period_in(edtf)
    return sentences(own.readable, edtf, separator=" · ") if own and own.readable != edtf else edtf


def period_days(own: Period) -> str:
    first, last = (day.isoformat() if day else say("not fixed") for day in (own.earliest, own.latest))
    return say("Earliest day: {first} · Latest day: {last}", first=first, last=last)


def coverage(protocol: Protocol) -> str:
    """A receipt that is printed again must not pass off a later correction as what was signed."""
    latest = next((event for event in reversed(protocol.events) if event.coverage is not None), None)
    sealed = protocol.contents.description.coverage
    if latest is None or protocol.coverage == sealed:
        return period(sealed)
    day = latest.time[:10]
    change = (
        say("Changed on {day}; at the export it was {earlier}.", day=day, earlier=sealed)
        if sealed
        else say("Added on {day}, after the export.", day=day)
    )
    return sentences(period(protocol.coverage) or say("not stated"), change, separator="\n")


def form(column: Column) -> str:
    odd = say("values in the source's own text, having no such form: {count}", count=column.irregular)
    return sentences(_FORMS[column.kind], stored(column.form), odd if column.irregular else "", separator="; ")


def keys(table: TableRecord, column: Column) -> str:
    primary = say("primary key") if table.key_declared else say("primary key, added by the archive")
    parts = [primary] if column.name in table.primary_key else []
    for record in table.keys:
        for own, other in zip(record.key.columns, record.key.parent_columns, strict=False):
            if own == column.name and record.key.declared:
                parts.append(say("foreign key to {target}", target=f"{record.parent}.{other}"))
            elif own == column.name:
                parts.append(say("foreign key to {target}, added by the archive", target=f"{record.parent}.{other}"))
    return sentences(*parts, separator="; ")


def extent(contents: Contents, size: str) -> str:
    return say(
        "Tables: {tables} · Rows: {rows} · Files: {files} · {size}",
        tables=len(contents.tables),
        rows=contents.rows,
        files=len(contents.files),
        size=size,
    )


def changes(table: TableRecord) -> str:
    """Of a table in an increment; else empty."""
    if not (own := table.changes):
        return ""
    counts = {"new": own.new, "changed": own.changed, "gone": own.gone, "whole": own.whole_rows}
    return say("New: {new} · Changed: {changed} · Gone: {gone} · Whole table: {whole}", **counts)


def product(source: SourceInfo) -> str:
    name = (
        say("Delivered files") if source.product == "Delivered files" else f"{source.product} {source.version}".strip()
    )
    return say("Package ({product})", product=name) if source.driver == PACKAGE_DRIVER else name


def ancestors(contents: Contents) -> list[tuple[str, str]]:
    titles = {
        Descent.PART: say("Taken from"),
        Descent.INCREMENT: say("Only changes since"),
        Descent.MERGED: say("Merged from"),
        Descent.MERGED_WITH_DELETED: say("Merged, with deleted data, from"),
        Descent.STAR: say("Star model of"),
    }
    return [
        (
            titles[own.descent],
            sentences(
                f"{own.name}, {moment(own.started)}", say("Seal: {seal}", seal=grouped(own.seal)), separator="\n"
            ),
        )
        for own in contents.ancestors
    ]


def facts(protocol: Protocol, size: str, *, always_coverage: bool = False) -> list[tuple[str, str]]:
    """What a package is, in short. `size` is its payload's, already written out."""
    contents = protocol.contents
    description, source = contents.description, contents.source
    every = [
        (say("Title"), description.title),
        (say("Provenance"), description.provenance),
        (say("Content"), description.content),
        (COVERAGE, coverage(protocol)),
        (say("Agency"), description.agency),
        (say("Archive"), description.archive),
        (say("Reference"), description.reference),
        (say("Source"), sentences(product(source), source.url, separator="\n")),
        *ancestors(contents),
        (say("Exported"), f"{moment(protocol.events[0].time)}, {description.operator}"),
        (say("Extent"), extent(contents, size)),
        (say("Delivered files"), str(len(contents.originals) or "")),
        (say("Consistency"), stored(contents.isolation.explanation)),
        (say("Identifier"), contents.identifier),
    ]
    return [(name, value) for name, value in every if value or (always_coverage and name == COVERAGE)]


def omitted(omission: Omission) -> str:
    return say("rows that fail: {filter}", filter=omission.filter[:300]) if omission.filter else word(omission.what)


def orphans_across_states(record: KeyRecord, count: int) -> str:
    return say(
        "Orphans, whose {columns} has no match in “{parent}”: {count}. The two tables were read in different states "
        "of the source, so it is not known whether the source ever had them.",
        columns=", ".join(record.key.columns),
        parent=record.parent,
        count=count,
    )
