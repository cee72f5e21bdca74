"""Keeps a draft's ticks in step with the tables that its records reach."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence

from ingestgui.appraisal.records.reach import Reach, is_hidden, reach_of
from ingestgui.model.catalog import Catalog, TableName, TableType
from ingestgui.model.job import Relation, Selection


def _partitioning(catalog: Catalog) -> list[TableName]:
    return [table.id for table in catalog.tables if table.type in (TableType.PARTITION, TableType.PARTITIONED)]


class Following:
    """The draft changes with every key that is typed. The reach is worked out again only if that matters to it."""

    def __init__(self) -> None:
        self.potential = Reach()
        """What the records would reach if nothing were left out."""
        self._potential_of: object = None
        self._reach = Reach()
        self._reach_of: object = None
        self._offered: frozenset[TableName] = frozenset()
        self._brought: set[TableName] = set()

    def aim(self, catalog: Catalog, masters: Iterable[TableName], relations: Sequence[Relation]) -> None:
        chosen = {id_: Selection(id_.name, master=True) for id_ in masters}
        if (state := (id(catalog), chosen, relations)) != self._potential_of:
            self._potential_of, self.potential = state, reach_of(catalog, chosen, relations)

    def reach(self, catalog: Catalog, chosen: Mapping[TableName, Selection], relations: Sequence[Relation]) -> Reach:
        self.aim(catalog, [id_ for id_, own in chosen.items() if own.master], relations)
        potential = self.potential
        if not potential.masters:
            return potential
        left_out = potential.tables.difference(chosen)
        # Partitions stand in for their table. Of all other tables, only the columns that lead somewhere matter.
        parts = {id_: chosen[id_].exclude_columns for id_ in catalog.derived(_partitioning) if id_ in chosen}
        cut = [link for link in potential.up if is_hidden(link, chosen)]
        if not (left_out or parts or cut):
            return potential
        if (state := (self._potential_of, left_out, parts, cut)) != self._reach_of:
            self._reach_of, self._reach = state, reach_of(catalog, chosen, relations, left_out)
        return self._reach

    def start(self, chosen: Mapping[TableName, Selection]) -> None:
        """With the ticks of a job as it was opened."""
        self._offered, self._brought = self.potential.tables, {id_ for id_, own in chosen.items() if own.cut}

    def changes(
        self, ticked: Collection[TableName], has_reason: Callable[[TableName], bool]
    ) -> tuple[set[TableName], set[TableName]]:
        """The tables to tick, since the records have come to reach them; and of those so ticked, the ones to untick."""
        reached = self.potential.tables
        fresh = {id_ for id_ in reached - self._offered if id_ not in ticked and not has_reason(id_)}
        self._brought = self._brought.intersection(ticked) - self.potential.masters | fresh
        self._offered = reached
        return fresh, self._brought - reached
