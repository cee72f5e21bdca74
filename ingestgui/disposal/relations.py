"""The relations into the tables that lose rows, as far as the package knows them."""

from dataclasses import dataclass

from ingestgui.disposal.plan import Plan
from ingestgui.model.address import parse_address
from ingestgui.model.catalog import TableName
from ingestgui.model.errors import InputError
from ingestgui.model.job import Job
from ingestgui.model.text import say
from ingestgui.package.records import Contents, TableRecord


@dataclass(frozen=True)
class Reference:
    child: TableName
    columns: tuple[str, ...]
    parent: TableName
    parent_columns: tuple[str, ...]
    declared: bool
    record: TableRecord | None
    """The child, unless it was left out."""


def named(contents: Contents, name: str, schema: str | None) -> TableName | None:
    """The archived table that a job means."""
    if schema is not None:
        return next((own.id for own in contents.tables if own.id == (schema, name)), None)
    found = [own.id for own in contents.tables if name in (own.id.name, ".".join(own.id))]
    if len(found) > 1:
        # The protocol does not name the default schema. These are the usual ones of the engines.
        address = parse_address(contents.source.url)[0]
        found = [own for own in found if own.schema in ("public", "dbo", address.database, address.user.upper())]
        if len(found) != 1:
            raise InputError(say("The job's “{table}” can mean several tables. Give it a schema.", table=name))
    return found[0] if found else None


def references(plan: Plan, job: Job) -> list[Reference]:
    """Only the job knows the archive's relations from tables and columns that were left out."""
    contents = plan.protocol.contents
    records = {table.id: table for table in contents.tables}
    found = {
        (table.id, key.columns, key.parent, key.parent_columns): key.declared
        for table in contents.tables
        for key in (own.key for own in table.keys)
    }
    deleted = {entry.table.id for entry in plan.entries if entry.rows}
    for own in job.relations:
        if not own.rejected and (parent := named(contents, own.parent, own.parent_schema)):
            # Without a schema, a table that was left out is the one that the administrator's session finds.
            child = named(contents, own.child, own.child_schema) or TableName(own.child_schema or "", own.child)
            found.setdefault((child, own.child_columns, parent, own.parent_columns), False)
    chosen = [
        Reference(child, columns, parent, others, declared, records.get(child))
        for (child, columns, parent, others), declared in found.items()
        if parent in deleted and len(columns) == len(others)
    ]
    for name in (name for own in chosen for name in (*own.child, *own.columns, *own.parent_columns)):
        if not plan.dialect.can_name(name):
            raise InputError(say("The script cannot hold the value “{value}”.", value=name))
    return chosen
