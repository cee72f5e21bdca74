"""The model, the accounting and the log as XML. resources/schemas/star-model.xsd explains it."""

from collections.abc import Sequence

from lxml import etree

from ingestgui.access.star.design import Group, Relation
from ingestgui.access.star.model import Account, Model, Purpose, Role, StarTable
from ingestgui.access.star.workspace import Action
from ingestgui.package.protocol.markup import Element, add, add_text, serialise
from ingestgui.package.records import TableRecord
from ingestgui.places import RESOURCES

SCHEMA_FILE = RESOURCES / "schemas" / "star-model.xsd"


def model_xml(
    model: Model, records: Sequence[TableRecord], accounts: Sequence[Account], actions: Sequence[Action]
) -> bytes:
    proposal, root = model.proposal, etree.Element("starModel", format="1")
    protocol = proposal.survey.protocol
    add(
        root,
        "original",
        protocol.contents.description.name,
        seal=protocol.seal,
        identifier=protocol.contents.identifier,
    )
    for fact, dimensions in model.bus.items():
        title = model.by_name[fact].source.title
        star = add(root, "star", factTable=fact, centralTable=title)
        add(star, "reason", proposal.central[title])
        for name in dimensions:
            add(star, "dimension", name=name)
        for member in sorted(proposal.clusters[title]):
            add(star, "clusterMember", table=member)
    for table, record in zip(model.tables, records, strict=True):
        _table(add(root, "table", name=table.name, role=table.role, path=record.path, rows=record.rows), table, model)
    for number, (relation, decision) in enumerate(proposal.decisions.items(), 1):
        fit = proposal.survey.fits[relation]
        counts = {"null": fit.null, "orphans": fit.orphans, "ambiguous": fit.ambiguous, "unusedParents": fit.unused}
        ends = {"child": relation.child, "parent": relation.parent}
        own = add(root, "relation", id=number, **ends, outcome=decision.outcome, **counts)
        for column, other in zip(relation.columns, relation.parent_columns, strict=True):
            add(own, "part", column=column, parentColumn=other)
        add_text(own, "reason", decision.reason)
    _accounting(add(root, "accounting"), accounts)
    log = add(root, "log")
    for number, action in enumerate(actions, 1):
        own = add(log, "action", number=number, rule=action.rule, writes=action.writes)
        add(own, "description", action.text)
        add_text(own, "sql", action.sql)
    return serialise(root)


def _table(element: Element, table: StarTable, model: Model) -> None:
    ids = model.relation_numbers
    for number, level in enumerate(table.levels):
        key = next((own.name for own in table.of(number, Purpose.KEY)), "")
        way = {"above": level.below + 1, "relation": ids[level.relation]} if level.relation else {}
        own = add(element, "level", number=number + 1, sourceTable=level.table.title, key=key, **way)
        names = table.values(number)
        if not table.group and names.keys() >= set(level.table.primary_key):
            for name in level.table.primary_key:
                add(own, "sourceKey", column=names[name])
    for levels in table.hierarchies() if table.role is Role.DIMENSION else ():
        add(element, "hierarchy", levels=" ".join(str(number + 1) for number in levels))
    for column in table.columns:
        own = add(
            element,
            "column",
            name=column.name,
            purpose=column.purpose,
            level=column.level + 1,
            sourceTable=table.levels[column.level].table.title,
            sourceColumn=column.source,
            dimension=column.target,
            relation=ids[column.via] if isinstance(column.via, Relation) else None,
        )
        for name in column.via.columns if isinstance(column.via, Group) else ():
            add(own, "standsFor", column=name)


def _accounting(element: Element, accounts: Sequence[Account]) -> None:
    for account in accounts:
        own = add(element, "sourceTable", name=account.table.title, rows=account.table.rows, storedFiles=account.files)
        for name, places in account.found_in.items():
            column = add(own, "sourceColumn", name=name)
            for table, new in places:
                add(column, "foundIn", table=table, column=new)
