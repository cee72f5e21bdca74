"""Finds the central tables and their clusters, and decides for each relation what becomes of it."""

import re
from collections import Counter
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from graphlib import TopologicalSorter

from ingestgui.access.star.design import Design, Group, Relation, Use
from ingestgui.access.star.survey import Survey
from ingestgui.model.catalog import TIMESTAMPS, Kind, TableType
from ingestgui.model.errors import JobError
from ingestgui.model.text import say, sentences, suggestion
from ingestgui.package.records import TableRecord

WIDEST = 250
"""Columns of a dimension, beyond which no further level is joined."""
LONGEST_NAME = 100
_DERIVED = (TableType.VIEW, TableType.MATERIALISED_VIEW, TableType.QUERY, TableType.INTERNAL)
_BOOKKEEPING = re.compile("updat|modif|chang|edit|nder|stamp", re.IGNORECASE)
Edges = Mapping[str, list[Relation]]


class Outcome(StrEnum):
    DIMENSION = "dimension"
    LEVEL = "level"
    SNOWFLAKE = "snowflake"
    PLAIN = "plain"


@dataclass(frozen=True)
class Decision:
    outcome: Outcome
    reason: str = ""
    may_join: bool = False
    also_whole: bool = False
    """The level's table is kept on its own too, since the join does not hold each of its rows exactly once."""


@dataclass(frozen=True)
class Proposal:
    survey: Survey
    design: Design
    central: Mapping[str, str]
    """Each with the reason."""
    clusters: Mapping[str, frozenset[str]]
    decisions: Mapping[Relation, Decision]

    @property
    def copied(self) -> list[str]:
        """The tables of no cluster."""
        clustered = frozenset[str]().union(*self.clusters.values())
        return [title for title in self.survey.tables if title not in clustered]


def propose(survey: Survey, design: Design) -> Proposal:
    """Raises JobError where the design does not fit the package."""
    if problems := list(_problems(survey, design)):
        raise JobError(say("The design does not fit the package:"), problems[:100])
    edges = {title: [r for r in own if design.use(r) is not Use.PLAIN] for title, own in survey.outgoing.items()}
    central = _central(survey, edges)
    if design.central is not None:
        chosen = say("The archivist chose it.")
        central = {title: central.get(title, chosen) for title in survey.tables if title in design.central}
    clusters = {title: frozenset(_reached([title], edges)) for title in central}
    decisions = _decisions(survey, design, edges, central, frozenset[str]().union(*clusters.values()))
    return Proposal(survey, design, central, clusters, decisions)


def _reached(starts: Iterable[str], edges: Edges) -> set[str]:
    found = set(starts)
    waiting = list(found)
    while waiting:
        fresh = {relation.parent for relation in edges.get(waiting.pop(), ())} - found
        found |= fresh
        waiting += fresh
    return found


def _central(survey: Survey, edges: Edges) -> dict[str, str]:
    """Views only repeat what tables hold, so they are never proposed."""
    tables = {title: table for title, table in survey.tables.items() if table.type not in _DERIVED}
    parents = {title: {relation.parent for relation in own} - {title} for title, own in edges.items()}
    children = Counter(parent for title in tables for parent in parents[title])
    filled = Counter(parent for title, table in tables.items() if table.rows for parent in parents[title])
    found: dict[str, str] = {}
    for title, table in tables.items():
        if not children[title]:
            found[title] = say("No other table refers to it.") if parents[title] else say("It stands alone.")
        elif (
            filled[title] <= 1
            and sum(bool(parents[own]) for own in parents[title]) > 1
            and all(table.rows > survey.tables[own].rows for own in parents[title])
            and _is_dated(table)
        ):
            found[title] = say("It seems to record events: it is dated, and larger than the tables it refers to.")
    covered = _reached(found, edges)
    left = {title: _reached([title], edges) for title in tables if title not in covered}
    for title in sorted(left, key=lambda own: (-len(left[own]), -tables[own].rows)):
        if title not in covered:
            found[title] = say("It is the largest of some tables that refer to each other in a circle.")
            covered |= left[title]
    return {title: found[title] for title in tables if title in found}


def _is_dated(table: TableRecord) -> bool:
    return any(own.kind in TIMESTAMPS | {Kind.DATE} and not _BOOKKEEPING.search(own.name) for own in table.columns)


def _decisions(
    survey: Survey, design: Design, edges: Edges, central: Collection[str], clustered: Collection[str]
) -> dict[Relation, Decision]:
    decisions = dict.fromkeys(survey.fits, Decision(Outcome.PLAIN, say("Its table belongs to no star.")))
    inner = {title: own for title, own in edges.items() if title in clustered and title not in central}
    above = {title: _reached([title], inner) for title in inner}
    for relation in survey.fits:
        if design.use(relation) is Use.PLAIN:
            decisions[relation] = Decision(Outcome.PLAIN, say("The archivist chose it."))
        elif relation.child in central:
            decisions[relation] = Decision(Outcome.DIMENSION)
    # From the top, so that a level's width is known before it is joined.
    order = {title: [r.parent for r in own if title not in above.get(r.parent, ())] for title, own in inner.items()}
    widths: dict[str, int] = {}
    for title in filter(inner.__contains__, TopologicalSorter(order).static_order()):
        width = 1 + len(survey.tables[title].columns)
        for relation in inner[title]:
            if relation.parent in central:
                obstacle = say("It is the centre of another star.")
            elif title in above[relation.parent]:
                obstacle = say("The references run in a circle.")
            elif survey.storing[relation.parent]:
                obstacle = say("Joining would repeat its stored files.")
            elif width + widths[relation.parent] > WIDEST:
                obstacle = say("Joining would give more than {limit} columns.", limit=WIDEST)
            else:
                decisions[relation] = _choice(survey, relation, design.use(relation))
                width += widths[relation.parent] if decisions[relation].outcome is Outcome.LEVEL else 1
                continue
            decisions[relation] = Decision(Outcome.SNOWFLAKE, obstacle)
        widths[title] = width
    return decisions


def _choice(survey: Survey, relation: Relation, use: Use) -> Decision:
    parent, keys, doubt = survey.tables[relation.parent], survey.key_columns[relation.parent], ""
    amounts = [own.name for own in parent.columns if own.kind is Kind.DECIMAL and own.scale and own.name not in keys]
    if unused := survey.fits[relation].unused:
        doubt = say("Joining would lose rows that nothing here refers to: {count}.", count=unused)
    elif amounts:
        doubt = say("Joining would repeat the amounts in “{column}”, and so change their sum.", column=amounts[0])
    if use is Use.JOIN and doubt:
        reason = say("The archivist chose it. The table is also kept whole, so that no row or sum is lost.")
        return Decision(Outcome.LEVEL, reason, may_join=True, also_whole=True)
    if use is Use.SNOWFLAKE or doubt:
        return Decision(Outcome.SNOWFLAKE, doubt or say("The archivist chose it."), may_join=True)
    return Decision(Outcome.LEVEL, say("Each of its rows is referred to, so joining loses none."), may_join=True)


def _problems(survey: Survey, design: Design) -> Iterator[str]:
    for title in dict.fromkeys([*(design.central or ()), *(group.table for group in design.groups)]):
        if title not in survey.tables:
            yield sentences(say("The package has no table “{table}”.", table=title), suggestion(title, survey.tables))
    for relation in design.uses.keys() - survey.fits.keys():
        hint = suggestion(relation.label, (own.label for own in survey.fits))
        yield sentences(say("The package has no relation {relation}.", relation=relation.label), hint)
    for number, group in enumerate(design.groups):
        if group.table in survey.tables:
            for problem in group_problems(survey, group, design.groups[:number]):
                yield say("{place}: {problem}", place=group.name[:LONGEST_NAME] or group.table, problem=problem)


def group_problems(survey: Survey, group: Group, others: Collection[Group]) -> Iterator[str]:
    names = [column.name for column in survey.tables[group.table].columns]
    taken = {name for own in others if own.table == group.table for name in own.columns}
    if not group.name.strip() or len(group.name) > LONGEST_NAME or not group.name.isprintable():
        yield say("A dimension needs a name of one line, with at most {limit} characters.", limit=LONGEST_NAME)
    elif any(own.name.casefold() == group.name.casefold() for own in others):
        yield say("Another group has this name.")
    if not group.columns:
        yield say("Choose at least one column.")
    for name in group.columns:
        if name not in names:
            problem = say("“{table}” has no column “{column}”.", table=group.table, column=name)
            yield sentences(problem, suggestion(name, names))
        elif name in taken:
            yield say("Column “{column}” is in a group already.", column=name)
        elif name in survey.storing[group.table]:
            yield say("Column “{column}” may name stored files, which stay with their rows.", column=name)
        taken.add(name)
