"""Lays out the fact tables and dimensions of a proposal, and names their columns."""

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from ingestgui.access.star.design import Group, Relation
from ingestgui.access.star.model import Level, Model, Purpose, Role, StarColumn, StarTable
from ingestgui.access.star.proposal import Outcome, Proposal
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.text import free_name

_ID = re.compile(r"(?<=.)(?:[_ ](?i:id|no|nr|key|code)|(?<=[a-z])I[dD])$")
_KEY = Column("", "bigint", Kind.INTEGER, nullable=False)
_MARK = Column("is_unknown", "boolean", Kind.BOOLEAN, nullable=False)
_MEANING = Column("", "text", Kind.TEXT)


def shape(proposal: Proposal) -> Model:
    return _Shaper(proposal).model()


class _Shaper:
    def __init__(self, proposal: Proposal) -> None:
        self._proposal, self._survey = proposal, proposal.survey
        tables, self._copied = self._survey.tables, proposal.copied
        absent = [own for table in tables.values() for own in table.keys if own.parent not in tables]
        kept = [*self._copied, *(tables[title].id.name for title in self._copied)]
        kept += [name for own in absent for name in (own.parent, own.key.parent.name)]
        taken = {name.casefold() for name in kept}
        wanted = {
            relation.parent
            for relation, own in proposal.decisions.items()
            if own.outcome in (Outcome.DIMENSION, Outcome.SNOWFLAKE) or own.also_whole
        }
        self._facts = {title: free_name(f"fact_{title}", taken) for title in proposal.central}
        self._dimensions = {title: free_name(f"dim_{title}", taken) for title in tables if title in wanted}
        self._groups = {group: free_name(f"dim_{group.name}", taken) for group in proposal.design.groups}

    def model(self) -> Model:
        copies = {title: title for title in self._copied}
        roles = ((Role.FACT, self._facts), (Role.DIMENSION, self._dimensions), (Role.COPY, copies))
        tables = [self._table(name, role, title) for role, names in roles for title, name in names.items()]
        groups = [self._table(name, Role.DIMENSION, group.table, group) for group, name in self._groups.items()]
        ordered = sorted([*tables, *groups], key=lambda table: list(Role).index(table.role))
        return Model(self._proposal, tuple(ordered), self._dimensions | self._facts | copies)

    def _table(self, name: str, role: Role, title: str, group: Group | None = None) -> StarTable:
        levels = [Level(self._survey.tables[title])]
        if group:
            wanted = list(self._values(levels[0], 0, group.columns))
        elif role is Role.DIMENSION and title in self._facts:
            wanted = list(self._values(levels[0], 0, self._attributes(title)))
        else:
            self._add_levels(levels, 0)
            wanted = [own for number, level in enumerate(levels) for own in self._columns(level, number)]
        if role is Role.DIMENSION:
            key = replace(_KEY, name=f"{group.name if group else levels[0].table.id.name}_key")
            # The unknown member has NULL in all of them.
            wanted = [
                replace(own, column=replace(own.column, nullable=True, default=None)) if own.source else own
                for own in wanted
            ]
            wanted[:0] = [StarColumn(key, Purpose.KEY), StarColumn(_MARK, Purpose.MARK)]
        return StarTable(name, role, tuple(levels), _named_apart(wanted, self._prefixes(levels)), group)

    def _add_levels(self, levels: list[Level], below: int) -> None:
        for relation in self._survey.outgoing[levels[below].table.title]:
            if self._proposal.decisions[relation].outcome is Outcome.LEVEL:
                levels.append(Level(self._survey.tables[relation.parent], below, relation))
                self._add_levels(levels, len(levels) - 1)

    def _staying(self, title: str) -> list[str]:
        """A group takes its columns away, except those that a key needs."""
        grouped = {name for group in self._groups if group.table == title for name in group.columns}
        moved = grouped - self._survey.key_columns[title]
        return [column.name for column in self._survey.tables[title].columns if column.name not in moved]

    def _attributes(self, title: str) -> list[str]:
        """A central table as another star's dimension: what describes a row, and what leads to its fact."""
        survey = self._survey
        naming = {name for own in survey.fits if own.parent == title for name in own.parent_columns}
        naming |= set(survey.tables[title].primary_key)
        left = survey.key_columns[title] | survey.storing[title]
        return [name for name in self._staying(title) if name in naming or name not in left]

    def _columns(self, level: Level, number: int) -> Iterator[StarColumn]:
        title = level.table.title
        if level.relation:
            target = self._dimensions.get(title, "")
            yield StarColumn(
                replace(_KEY, name=f"{self._role(level.relation)}_key"), Purpose.KEY, number, target=target
            )
        for relation in self._survey.outgoing[title]:
            if self._proposal.decisions[relation].outcome in (Outcome.DIMENSION, Outcome.SNOWFLAKE):
                key = replace(_KEY, name=f"{self._role(relation)}_key")
                yield StarColumn(key, Purpose.REFERENCE, number, "", relation, self._dimensions[relation.parent])
        for group, name in self._groups.items():
            if group.table == title:
                yield StarColumn(replace(_KEY, name=f"{group.name}_key"), Purpose.REFERENCE, number, "", group, name)
        yield from self._values(level, number, self._staying(title))

    def _values(self, level: Level, number: int, names: Sequence[str]) -> Iterator[StarColumn]:
        for column in level.table.columns:
            if column.name in names:
                yield StarColumn(column, Purpose.VALUE, number, column.name)
                meaning = self._survey.protocol.meanings.get((level.table.title, column.name))
                if meaning and meaning.codes:
                    expanded = replace(_MEANING, name=f"{column.name}_meaning")
                    yield StarColumn(expanded, Purpose.MEANING, number, column.name)

    def _role(self, relation: Relation) -> str:
        """The parent's name, unless the child refers to that twice or to itself."""
        times = sum(own.parent == relation.parent for own in self._survey.outgoing[relation.child])
        if times == 1 and relation.parent != relation.child:
            return self._survey.tables[relation.parent].id.name
        return "_".join(_ID.sub("", name) for name in relation.columns)

    def _prefixes(self, levels: Sequence[Level]) -> list[list[str]]:
        """For each level its role, and before that the role of the level below where two would be alike."""
        roles = [self._role(level.relation) if level.relation else "" for level in levels]
        times, prefixes = Counter(role.casefold() for role in roles), [list[str]()]
        for level, role in zip(levels[1:], roles[1:], strict=True):
            prefixes.append([*prefixes[level.below] * (times[role.casefold()] > 1), role])
        return prefixes


def _named_apart(wanted: Sequence[StarColumn], prefixes: Sequence[list[str]]) -> tuple[StarColumn, ...]:
    """The columns of the first level keep their names, and all others give way to them."""
    fixed = [own.level == 0 and own.purpose is Purpose.VALUE for own in wanted]
    taken = {own.name.casefold() for own, keeps in zip(wanted, fixed, strict=True) if keeps}
    named = []
    for own, keeps in zip(wanted, fixed, strict=True):
        prefix, name = prefixes[own.level], own.name
        if prefix:
            name = "_".join([*prefix[:-1], own.name])
            if not own.name.casefold().startswith(prefix[-1].casefold()) or name.casefold() in taken:
                name = "_".join([*prefix, own.name])
        named.append(own if keeps else replace(own, column=replace(own.column, name=free_name(name, taken))))
    return tuple(named)
