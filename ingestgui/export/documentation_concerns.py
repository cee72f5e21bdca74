"""Holds a job's meanings and attachments against the source and the disk."""

from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

from ingestgui.export.omissions import sort_files
from ingestgui.export.resolve import Resolved
from ingestgui.model.address import parse_address
from ingestgui.model.catalog import Kind
from ingestgui.model.documentation import Lookup, Meaning
from ingestgui.model.errors import InputError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.job import Job
from ingestgui.model.text import say
from ingestgui.package.copying import attachment_size
from ingestgui.package.edits import CODE_LIMIT, codes_need_a_column, too_many_codes


def documentation_concerns(job: Job, resolved: Resolved) -> list[Notice]:
    """What keeps the job from running is added to `resolved.problems`."""
    _check_attachments(job, resolved)
    queries = {query.name for query in job.queries}
    notices, seen, dropped = [], set(), 0
    for meaning in job.meanings:
        found = _exported(resolved, queries, meaning.table, meaning.schema, meaning.column)
        if found is None:
            continue
        label, exported = found
        place = f"{label}.{meaning.column}" if meaning.column else label
        if (label, meaning.column) in seen:
            resolved.complain(place, say("It is given a meaning twice."))
        seen.add((label, meaning.column))
        for problem in _code_problems(meaning):
            resolved.complain(place, problem)
        dropped += not exported
        if meaning.lookup and not _lookup_exported(resolved, queries, meaning.lookup) and exported:
            notices.append(_without_codes(label, meaning.column, meaning.lookup))
    for meaning in resolved.catalog.meanings:
        found = _exported(resolved, queries, meaning.table, meaning.schema, meaning.column) if meaning.lookup else None
        applies = found and found[1] and (found[0], meaning.column) not in seen
        if found and applies and meaning.lookup and not _lookup_exported(resolved, queries, meaning.lookup):
            notices.append(_without_codes(found[0], meaning.column, meaning.lookup))
    if dropped:
        text = say("Meanings and codes of what is left out do not go into the package: {count}.", count=dropped)
        notices.append(Notice(Level.INFO, "meaning-left-out", text))
    return notices


def _without_codes(label: str, column: str, lookup: Lookup) -> Notice:
    text = say(
        "Column “{column}” gets no code list, because its lookup in “{table}” is left out. "
        "Export that table with both columns, or type the codes.",
        column=column,
        table=lookup.table,
    )
    return Notice(Level.WARNING, "lookup-left-out", text, label, column)


def _exported(
    resolved: Resolved, queries: set[str], name: str, schema: str | None, *columns: str
) -> tuple[str, bool] | None:
    """The table's label, and whether it is exported with these columns. None if the source does not have them."""
    if name in queries and schema is None:
        return name, True
    table = resolved.table(name, schema)
    if not table or not resolved.has_columns(table, filter(None, columns)):
        return None
    selection = resolved.chosen.get(table.id)
    return resolved.catalog.label(table.id), bool(selection and set(columns).isdisjoint(selection.exclude_columns))


def _lookup_exported(resolved: Resolved, queries: set[str], lookup: Lookup) -> bool:
    found = _exported(resolved, queries, lookup.table, lookup.schema, lookup.code_column, lookup.meaning_column)
    for table in resolved.catalog.find(lookup.table, lookup.schema) if found else ():
        if (column := table.column(lookup.meaning_column)) and column.kind is Kind.BINARY:
            resolved.complain(
                table.name, say("Column “{column}” is binary, so it holds no meanings.", column=column.name)
            )
    return bool(found and found[1])


def _code_problems(meaning: Meaning) -> Iterator[str]:
    if not meaning.column and (meaning.codes or meaning.lookup):
        yield codes_need_a_column()
    if len(meaning.codes) > CODE_LIMIT:
        yield too_many_codes()


def _check_attachments(job: Job, resolved: Resolved) -> None:
    withheld = _withheld_files(job, resolved) if job.attachments else set()
    for attachment in job.attachments:
        try:
            attachment_size(attachment)
            if _identity(Path(attachment.path)) in withheld:
                raise InputError(
                    say(
                        "{path} is the source, or a file left out of it. Remove it from the attachments.",
                        path=attachment.path,
                    )
                )
        except InputError as error:
            resolved.complain(say("Attachment"), error.message)


def _withheld_files(job: Job, resolved: Resolved) -> set[object]:
    """Attached, they would bring back what was left out."""
    source = parse_address(job.source)[0].path
    if not source:
        return set()
    root = Path(source)
    paths = [root / own.table for own in sort_files(job, resolved)[1]] if root.is_dir() else [root]
    return set(map(_identity, paths))


def _identity(path: Path) -> object:
    with suppress(OSError):
        if (status := path.stat()).st_ino:
            return status.st_dev, status.st_ino
    return path.resolve()
