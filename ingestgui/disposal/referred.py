"""Tells the records' own rows from those that they only refer to, where one table has both.

The protocol has only their numbers. So the records are gathered again from the package, and the numbers must agree.
"""

from dataclasses import replace
from pathlib import Path

from ingestgui.appraisal.records.gather import Part, gather, scratch_database
from ingestgui.appraisal.records.reach import reach_of
from ingestgui.disposal.plan import Fate, Plan
from ingestgui.disposal.relations import named
from ingestgui.export.readings import reading_of
from ingestgui.model.address import Address
from ingestgui.model.catalog import TableName
from ingestgui.model.errors import InputError
from ingestgui.model.job import Job, Selection
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage
from ingestgui.model.text import listed, say
from ingestgui.sources.registry import open_source


def own_rows(plan: Plan, job: Job, package: Path, progress: OnProgress, cancel: CancelToken) -> dict[str, bytearray]:
    """For each such table's title, a 1 or 0 for each of its rows."""
    mixed = [entry for entry in plan.entries if entry.fate is Fate.RECORDS]
    if not mixed:
        return {}
    unclear = InputError(
        say(
            "The package does not tell which rows of {tables} are only referred to. Choose to keep or to delete all "
            "their archived rows.",
            tables=listed(f"“{entry.table.title}”" for entry in mixed),
        )
    )
    contents, chosen = plan.protocol.contents, _selections(plan, job)
    if chosen is None:
        raise unclear
    switched_off = [
        replace(own, child=child.name, child_schema=child.schema, parent=parent.name, parent_schema=parent.schema)
        for own in job.relations
        if (child := named(contents, own.child, own.child_schema))
        and (parent := named(contents, own.parent, own.parent_schema))
    ]
    url = str(Address("package", str(package.absolute())))
    with open_source(url, cancel=cancel) as source, scratch_database(cancel) as database:
        catalog = source.catalog()
        reach = replace(reach_of(catalog, chosen, switched_off), up=())
        parts = {id_: Part(reading_of(catalog.by_id[id_], chosen[id_])) for id_ in sorted(reach.tables)}
        gathered = gather(
            source,
            parts,
            reach,
            database,
            cancel,
            lambda id_, rows: progress(Progress(Stage.GATHERING, id_.name, rows)),
        )
        for table in contents.tables:
            if (share := table.share) and (share.master or share.belonging):
                again = gathered.shares.get(table.id)
                filtered = share.master and share.referred
                if (
                    not again
                    or again.rows != share.rows - share.referred
                    or (filtered and again.chosen != share.chosen)
                ):
                    raise unclear
        flags = {}
        for entry in mixed:
            flags[entry.table.title] = own = bytearray(entry.table.rows)
            for (line,) in database.execute(f"SELECT line FROM {gathered.ledgers[entry.table.id].taken}"):
                own[line - 1] = 1
        return flags


def _selections(plan: Plan, job: Job) -> dict[TableName, Selection] | None:
    """A master needs its filter only if it also has rows that are referred to. None if that cannot be applied here."""
    contents = plan.protocol.contents
    stated = {named(contents, own.name, own.schema): own for own in job.tables or () if own.master}
    chosen = {}
    for table in contents.tables:
        share, selection = table.share, Selection(table.id.name, table.id.schema)
        if share and share.master:
            selection = replace(selection, master=True)
            if share.referred:
                own, columns = stated.get(table.id), {column.name for column in table.columns}
                if not own or own.where or own.sample or any(part.column not in columns for part in own.filter):
                    return None
                selection = replace(selection, filter=own.filter, match_any=own.match_any)
        chosen[table.id] = selection
    return chosen
