"""Everything that is known of an export before it runs. Review shows it; the run follows it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ingestgui.appraisal.records.reach import Reach
from ingestgui.export.documentation_concerns import documentation_concerns
from ingestgui.export.omissions import sort_files, table_omissions
from ingestgui.export.readings import access_problem, reading_of
from ingestgui.export.resolve import Resolved, resolve
from ingestgui.export.warnings import containing, is_partial, selection_warnings
from ingestgui.model.catalog import Catalog, Definition, ForeignKey, Isolation, Table
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.errors import Cause, InputError, JobError, SourceError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.job import Job, Selection
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say, sentences
from ingestgui.package.copying import attachment_size
from ingestgui.package.layout import file_stems
from ingestgui.package.records import Omission, Share
from ingestgui.sources.base import Reading, Source


@dataclass(frozen=True)
class PlannedTable:
    title: str
    stem: str
    reading: Reading
    keys: tuple[ForeignKey, ...]
    selection: Selection
    problem: str
    """Why it is going to fail."""
    share: Share | None = None
    """Known once the rows of whole records and samples have been worked out."""

    @property
    def table(self) -> Table:
        return self.reading.table

    @property
    def is_picked(self) -> bool:
        """Whether whole records or a sample decide on its rows."""
        return self.selection.cut or self.selection.sample is not None

    @property
    def has_every_row(self) -> bool:
        if self.share and not self.reading.visible_rows_only:
            return self.share.rows == self.share.source_rows
        return not (self.is_picked or self.reading.filtered or self.reading.visible_rows_only)

    @property
    def estimated_rows(self) -> int:
        return self.share.rows if self.share else self.table.estimated_rows or 0

    @property
    def estimated_bytes(self) -> int:
        size = self.table.estimated_bytes or 0
        return size * self.share.rows // max(1, self.share.source_rows) if self.share else size


@dataclass(frozen=True)
class Plan:
    job: Job
    catalog: Catalog
    tables: tuple[PlannedTable, ...]
    omissions: tuple[Omission, ...]
    definitions: tuple[Definition, ...]
    notices: tuple[Notice, ...]
    isolation: Isolation
    files: tuple[DeliveredFile, ...]
    reach: Reach
    attached_bytes: int

    @property
    def read_tables(self) -> list[Table]:
        passed = [self.catalog.by_id[id_] for id_ in sorted(self.reach.left_out)]
        return [planned.table for planned in self.tables if not planned.problem] + passed

    @cached_property
    def picks_rows(self) -> bool:
        return any(planned.is_picked for planned in self.tables)

    @cached_property
    def will_fail(self) -> bool:
        return any(notice.level is Level.FAILURE for notice in self.notices)

    @cached_property
    def estimated_rows(self) -> int:
        """Before filters, and without views."""
        return sum(planned.estimated_rows for planned in self.tables)

    @cached_property
    def estimated_bytes(self) -> int:
        files = sum(file.size for file in self.files) + self.attached_bytes
        return sum(planned.estimated_bytes for planned in self.tables) + files


def make_plan(job: Job, source: Source, catalog: Catalog) -> Plan:
    """Raises JobError, naming each difference, if the job does not fit the source."""
    resolved = resolve(job, catalog)
    chosen = resolved.chosen
    for id_, selection in list(chosen.items()):
        parent = containing(catalog.by_id[id_], catalog, chosen)
        if parent and not is_partial(selection) and not is_partial(chosen[parent]):
            del chosen[id_]
    readings = [(reading_of(catalog.by_id[id_], own), own) for id_, own in chosen.items()]
    readings += _queries(job, source, resolved)
    files, file_omissions, file_notices = sort_files(job, resolved)
    if not readings and not files and not resolved.problems:
        raise InputError(say("Nothing is selected.") if catalog.tables or catalog.files else nothing_there(catalog))
    notices = [*catalog.notices, *resolved.changes, *file_notices]
    titles = _titles([reading.table for reading, _ in readings])
    tables = []
    fits = not resolved.problems
    for (reading, selection), title, stem in zip(readings, titles, file_stems(titles), strict=True):
        found = _concerns(source, reading, title, resolved) if fits else []
        notices += [replace(notice, table=title) for notice in found]
        exported = {column.name for column in reading.columns}
        keys = (*reading.table.foreign_keys, *resolved.keys.get(reading.table.id, ()))
        problem = next((notice.text for notice in found if notice.level is Level.FAILURE), "")
        own_keys = tuple(key for key in keys if exported.issuperset(key.columns))
        tables.append(PlannedTable(title, stem, reading, own_keys, selection, problem))
    notices += documentation_concerns(job, resolved)
    if resolved.problems:
        raise JobError(say("The job does not fit the source:"), resolved.problems)
    notices += selection_warnings(catalog, chosen, resolved.keys, job.queries)
    if job.since:
        from ingestgui.export.since import earlier_package, since_notices  # a plain export does not load it

        earlier = earlier_package(job.since, CancelToken())
        notices[:0] = since_notices(earlier, catalog, [(planned.title, planned.reading) for planned in tables])
    isolation = source.isolation([planned.table for planned in tables])
    definitions = _definitions(resolved) if job.definitions else ()
    return Plan(
        _as_run(job, resolved),
        catalog,
        tuple(tables),
        table_omissions(job, resolved) + file_omissions,
        definitions,
        tuple(notices),
        isolation,
        files,
        resolved.reach,
        sum(map(attachment_size, job.attachments)),
    )


def _as_run(job: Job, resolved: Resolved) -> Job:
    """Filters and notes of tables that are not taken have no place in the package."""

    def is_taken(own: Selection) -> bool:
        return not own.only_if_reached or resolved.catalog.find(own.name, own.schema)[0].id in resolved.chosen

    return replace(job, tables=job.tables and tuple(filter(is_taken, job.tables)))


def _queries(job: Job, source: Source, resolved: Resolved) -> list[tuple[Reading, Selection]]:
    readings = []
    taken = {table.name for table in resolved.catalog.tables}
    for query in job.queries:
        try:
            if query.name in taken:
                raise InputError(name_taken())
            taken.add(query.name)
            table = source.describe_query(query.name, query.sql, resolved.catalog)
            readings.append((Reading(table, table.columns), Selection(query.name, note=query.note)))
        except (InputError, SourceError) as error:
            if isinstance(error, SourceError) and error.cause is Cause.CONNECTION_LOST:
                raise
            resolved.complain(query.name, error.message)
    return readings


def nothing_there(catalog: Catalog) -> str:
    """The notices may say where the rows are instead, as with an Access file that only links to others."""
    problem = say("The source shows no tables and no files. Check its name, or ask for read rights.")
    reasons = [
        say("{place}: {problem}", place=own.table, problem=own.text) if own.table else own.text
        for own in catalog.notices
    ]
    return sentences(problem, *reasons[:10], separator="\n")


def name_taken() -> str:
    return say("A table, view or query already has this name. Give the query another.")


def _titles(tables: Sequence[Table]) -> list[str]:
    times = Counter(table.name for table in tables)
    titles: dict[str, None] = {}
    for table in tables:
        title = table.name if times[table.name] == 1 else f"{table.id.schema}.{table.name}"
        while title in titles:
            title += "'"
        titles[title] = None
    return list(titles)


def _concerns(source: Source, reading: Reading, title: str, resolved: Resolved) -> list[Notice]:
    if problem := access_problem(reading):
        if reading.table.layout:  # a question for the archivist, not a fault of the source
            resolved.complain(title, problem)
        return [Notice(Level.FAILURE, "unreadable", problem)]
    try:
        notices = source.concerns(reading)
    except InputError as error:
        resolved.complain(title, error.message)
        return []
    except SourceError as error:
        if error.cause is Cause.CONNECTION_LOST:
            raise
        if error.cause is Cause.QUERY and reading.filtered:
            resolved.complain(title, error.message)
        return [Notice(Level.FAILURE, "unreadable", error.message)]
    if reading.visible_rows_only:
        text = say("Only the rows that row-level security shows to this login are exported.")
        notices.append(Notice(Level.WARNING, "row-security", text))
    return notices


def _definitions(resolved: Resolved) -> tuple[Definition, ...]:
    """The views and routines of the schemas that are exported from, and the triggers of the exported tables."""
    schemas = {id_.schema for id_ in resolved.chosen} or {resolved.catalog.default_schema}
    return tuple(
        definition
        for definition in resolved.catalog.definitions
        if (definition.table in resolved.chosen if definition.table else definition.id.schema in schemas)
    )
