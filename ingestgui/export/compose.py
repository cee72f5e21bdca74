"""Builds a job from names and patterns, and records in a job what its source looks like."""

from collections.abc import Sequence
from dataclasses import replace

from ingestgui.appraisal.records.reach import reach_of
from ingestgui.export.resolve import Resolved, every_table, resolve
from ingestgui.export.warnings import containing, inseparable
from ingestgui.model.catalog import Catalog, Table, TableName, TableType
from ingestgui.model.errors import InputError, JobError
from ingestgui.model.job import Job, Reason, Sample, Selection
from ingestgui.model.patterns import matches
from ingestgui.model.text import say


def selection_of(table: Table, catalog: Catalog) -> Selection:
    return Selection(table.name, None if table.id.schema == catalog.default_schema else table.id.schema)


def untouched_selections(catalog: Catalog) -> dict[TableName, Selection]:
    """Each table with all the columns that may be read."""
    return {
        table.id: excluding_only(
            selection_of(table, catalog), tuple([column.name for column in table.columns if not column.readable])
        )
        for table in catalog.tables
    }


def excluding_only(selection: Selection, columns: tuple[str, ...]) -> Selection:
    return selection.but(exclude_columns=columns)


def compose(
    catalog: Catalog,
    names: Sequence[str],
    take: Sequence[str],
    leave_out: Sequence[str],
    leave_out_columns: Sequence[str],
    *,
    views: bool,
) -> tuple[Selection, ...]:
    """All but `names` are patterns. One that matches nothing is an error, since a slip could leak or lose data."""
    resolved = Resolved(catalog)

    def matching(pattern: str) -> list[Table]:
        found = [table for table in catalog.tables if matches(pattern, table.name, catalog.label(table.id))]
        if not found:
            resolved.complain(pattern, say("The pattern matches nothing."))
        return found

    tables = [table for name in names if (table := resolved.table(name, None))]
    tables += [t for pattern in take for t in matching(pattern) if t.type is not TableType.VIEW or views]
    if not names and not take:
        tables = every_table(catalog) + [table for table in catalog.tables if views and table.type is TableType.VIEW]
    dropped = {table.id for pattern in leave_out for table in matching(pattern)}
    # A pattern takes a table's parts only without the table, or they would bring back what is left out of it.
    taken = {table.id: Selection(table.name) for table in tables if table.id not in dropped}
    gone = {
        t.id for t in tables if t.name not in names and (t.type is TableType.INTERNAL or containing(t, catalog, taken))
    }
    kept = {table.id: table for table in tables if table.id not in dropped and table.id not in gone}
    unused = set(leave_out_columns)
    selections = []
    for table in kept.values():
        excluded = []
        for column in table.columns:
            spellings = (column.name, f"{table.name}.{column.name}", f"{catalog.label(table.id)}.{column.name}")
            if used := {pattern for pattern in leave_out_columns if matches(pattern, *spellings)}:
                unused -= used
                excluded.append(column.name)
        selections.append(replace(selection_of(table, catalog), exclude_columns=tuple(excluded)))
    for id_ in sorted(dropped):
        if problem := inseparable(catalog.by_id[id_], catalog, dict(zip(kept, selections, strict=True))):
            resolved.complain(catalog.label(id_), problem)
    for pattern in sorted(unused):
        resolved.complain(pattern, say("The pattern matches nothing."))
    if resolved.problems:
        raise JobError(say("The job does not fit the source:"), resolved.problems)
    # Access keeps the content of some columns in a table "Table.Column", which goes where its column goes.
    contents = {f"{own.name}.{column}" for own in selections for column in own.exclude_columns}
    contents |= {f"{id_.name}.{column.name}" for id_ in dropped for column in catalog.by_id[id_].columns}
    return tuple(
        own
        for own, table in zip(selections, kept.values(), strict=True)
        if own.name in names or not (table.foreign_keys and own.name in contents)
    )


def _master(catalog: Catalog, name: str) -> Table:
    resolved = Resolved(catalog)
    if table := resolved.table(name, None):
        return table
    raise JobError(say("The job does not fit the source:"), resolved.problems)


def reached_names(catalog: Catalog, master: str, leave_out: Sequence[str]) -> list[str]:
    """The master table and those that its records reach."""
    table = _master(catalog, master)
    dropped = {t.id for t in catalog.tables if any(matches(own, t.name, catalog.label(t.id)) for own in leave_out)}
    reach = reach_of(catalog, {table.id: Selection(table.name, master=True)}, (), dropped)
    return [catalog.label(id_) for id_ in sorted(reach.tables)]


def with_master(job: Job, catalog: Catalog, master: str, sample: Sample | None) -> Job:
    """The tables that the job does not list stay out, even if the records reach them."""
    table, chosen = _master(catalog, master), resolve(job, catalog).chosen
    if table.id not in chosen:
        raise InputError(say("The master table cannot be left out."))
    chosen[table.id] = replace(chosen[table.id], master=True, sample=sample)
    unlisted = (catalog.by_id[id_] for id_ in sorted(reach_of(catalog, chosen, ()).tables - chosen.keys()))
    reasons = (Reason(own.name, "", selection_of(own, catalog).schema) for own in unlisted)
    return replace(job, tables=tuple(chosen.values()), reasons=(*job.reasons, *reasons))


def compose_files(catalog: Catalog, take: Sequence[str], leave_out: Sequence[str]) -> tuple[str, ...]:
    paths = list(catalog.file_by_path)
    idle = [pattern for pattern in (*take, *leave_out) if not matches(pattern, *paths)]
    if idle:
        problems = [
            say("{place}: {problem}", place=pattern, problem=say("The pattern matches nothing.")) for pattern in idle
        ]
        raise JobError(say("The job does not fit the source:"), problems)
    return tuple(
        path
        for path in paths
        if any(matches(pattern, path) for pattern in take or ["*"])
        and not any(matches(pattern, path) for pattern in leave_out)
    )


def remembering(job: Job, catalog: Catalog) -> Job:
    """The job with the source's tables and columns as they are now, so that a later run can name what has changed."""

    def known(selection: Selection) -> Selection:
        found = catalog.find(selection.name, selection.schema)
        columns = {column.name: column.source_type for column in found[0].columns} if len(found) == 1 else {}
        # The type of a left-out column can list its values, as an ENUM does.
        columns |= dict.fromkeys(columns.keys() & set(selection.exclude_columns), "")
        return replace(selection, known_columns=columns or selection.known_columns)

    return replace(
        job,
        tables=None if job.tables is None else tuple(map(known, job.tables)),
        known_tables=tuple(catalog.label(table.id) for table in catalog.tables),
    )
