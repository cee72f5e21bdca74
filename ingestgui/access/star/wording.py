"""A star model in words, for the terminal, the window and the package alike."""

from collections.abc import Iterator

from ingestgui.access.star.design import Group, Relation
from ingestgui.access.star.model import Model, Purpose, Role, StarColumn, StarTable
from ingestgui.access.star.proposal import Outcome, Proposal
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import listed, say

ROLES = {Role.FACT: say("fact table"), Role.DIMENSION: say("dimension"), Role.COPY: say("copied unchanged")}
OUTCOMES = {
    Outcome.DIMENSION: say("dimension"),
    Outcome.LEVEL: say("joined as a level"),
    Outcome.SNOWFLAKE: say("snowflake"),
    Outcome.PLAIN: say("not followed"),
}


def table_origin(table: StarTable, model: Model) -> str:
    title = table.source.title
    if table.role is Role.FACT:
        return say("Fact table, with one row for each row of “{table}”.", table=title)
    if table.role is Role.COPY:
        return say("“{table}” belongs to no star, and was copied.", table=title)
    if table.group:
        columns = listed(table.group.columns)
        return say("Dimension of the different combinations of {columns} in “{table}”.", columns=columns, table=title)
    if title in model.proposal.central:
        return say(
            "Dimension that describes the rows of “{table}”. Their references are in its fact table.", table=title
        )
    return say("Dimension made of: {tables}.", tables=listed(level.table.title for level in table.levels))


def column_origin(table: StarTable, own: StarColumn) -> str:
    title = table.levels[own.level].table.title
    if isinstance(own.via, Relation):
        values = {"dimension": own.target, "relation": own.via.label}
        return say("Key in “{dimension}”, found through {relation}. 0 is the unknown member.", **values)
    if isinstance(own.via, Group):
        values = {"dimension": own.target, "columns": listed(own.via.columns)}
        return say("Key in “{dimension}”, which has the columns {columns}. 0 is the unknown member.", **values)
    match own.purpose:
        case Purpose.KEY if table.group:
            return say("The number of the combination. 0 is the unknown member.")
        case Purpose.KEY:
            return say("The number of the row in “{table}”. 0 is the unknown member.", table=title)
        case Purpose.MARK:
            return say("True for the one added row, which stands for every missing or unmatched reference.")
        case Purpose.MEANING:
            return say("The meaning of the code in {column}, from the code list.", column=f"{title}.{own.source}")
    return say("Unchanged from {column} of the original.", column=f"{title}.{own.source}")


def hierarchies(table: StarTable) -> list[str]:
    return [" → ".join(table.levels[level].table.title for level in way) for way in table.hierarchies()]


def unknown_text(proposal: Proposal, relation: Relation) -> str:
    """Empty if every reference has its match."""
    fit = proposal.survey.fits[relation]
    if not fit.unknown or proposal.decisions[relation].outcome is Outcome.PLAIN:
        return ""
    return say(
        "Rows that get the unknown member of “{parent}” and keep their {columns}: {null} with NULL, {orphans} without "
        "a match, {ambiguous} with several.",
        parent=relation.parent,
        columns=", ".join(relation.columns),
        null=fit.null,
        orphans=fit.orphans,
        ambiguous=fit.ambiguous,
    )


def remarks(proposal: Proposal) -> Iterator[Notice]:
    survey = proposal.survey
    if not survey.fits and len(survey.tables) > 1:
        text = say("The package has no relations. To find some, export it again with “Export a part…” and its keys.")
        yield Notice(Level.WARNING, "star-no-relations", text)
    for relation, fit in survey.fits.items():
        if (fit.orphans or fit.ambiguous) and (unknown := unknown_text(proposal, relation)):
            yield Notice(Level.WARNING, "star-unknown", unknown, relation.child)
