"""Which tables the records of the master tables can reach. Needs the catalog only."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from ingestgui.model.catalog import Catalog, TableName, TableType
from ingestgui.model.job import Relation, Selection
from ingestgui.model.relations import KnownRelation, Link, known_relations

_Parts = tuple[TableName, ...]
_GRAPHS_KEPT = 4


@dataclass(frozen=True)
class Reach:
    masters: frozenset[TableName] = frozenset()
    down: tuple[Link, ...] = ()
    """Along these, the rows that refer to a record belong to it."""
    up: tuple[Link, ...] = ()
    """Along these, a row that is taken brings the row that it refers to."""
    declared: frozenset[Link] = frozenset()
    left_out: frozenset[TableName] = frozenset()
    """Tables that are read only to get to those beneath them."""

    @cached_property
    def belonging(self) -> frozenset[TableName]:
        return frozenset(link.child for link in self.down) - self.left_out

    @cached_property
    def tables(self) -> frozenset[TableName]:
        """Those that rows are taken from."""
        return self.masters | self.belonging | {link.parent for link in self.up}


def reach_of(
    catalog: Catalog,
    chosen: Mapping[TableName, Selection],
    relations: Sequence[Relation],
    left_out: Collection[TableName] = (),
) -> Reach:
    masters = frozenset(id_ for id_, selection in chosen.items() if selection.master)
    if not masters:
        return Reach()
    graph = _graph(catalog, chosen, relations)
    beneath = _closure(masters, lambda id_: [link.child for link in graph.into.get(id_, ())])
    taken = beneath.difference(left_out)
    # A table that is left out is not read at all, unless one that is taken lies beneath it.
    needed = _closure(taken, lambda id_: [link.parent for link in graph.out_of.get(id_, ()) if link.parent in beneath])
    down = [link for link in graph.links if link.parent in needed and link.child in needed]

    def shown(link: Link) -> bool:
        return link.child not in left_out and link.parent not in left_out and not is_hidden(link, chosen)

    above = _closure(taken, lambda id_: [link.parent for link in graph.out_of.get(id_, ()) if shown(link)])
    up = [link for link in graph.links if link.child in above and shown(link)]
    return Reach(masters, tuple(down), tuple(up), graph.declared, frozenset(needed - taken))


def prepare_reach(catalog: Catalog) -> None:
    """Does ahead of time what the first `reach_of` would wait for."""
    _graph(catalog, (), ())


def with_reach(chosen: Mapping[TableName, Selection], reach: Reach) -> dict[TableName, Selection]:
    """The selections, each marked with whether the records decide on its rows."""
    reached = reach.tables
    return {id_: own.but(cut=True) if id_ in reached and not own.all_rows else own for id_, own in chosen.items()}


def is_hidden(link: Link, chosen: Mapping[TableName, Selection]) -> bool:
    """Whether a column that refers to the parent is left out."""
    own = chosen.get(link.child)
    return own is not None and bool(own.exclude_columns) and not set(own.exclude_columns).isdisjoint(link.columns)


class _Graph:
    def __init__(self, links: Mapping[Link, bool]) -> None:
        self.links = list(links)
        self.declared = frozenset(filter(links.__getitem__, links))
        self.into: dict[TableName, list[Link]] = {}
        self.out_of: dict[TableName, list[Link]] = {}
        for link in links:
            self.into.setdefault(link.parent, []).append(link)
            self.out_of.setdefault(link.child, []).append(link)


def _recent_graphs(_catalog: Catalog) -> dict[tuple[_Parts, tuple[Relation, ...]], _Graph]:
    return {}


def _graph(catalog: Catalog, chosen: Collection[TableName], relations: Sequence[Relation]) -> _Graph:
    """Of the ticks, only those of partitions change it, so the window can ask again after each one."""
    recent = catalog.derived(_recent_graphs)
    key = tuple(filter(catalog.derived(_wholes).__contains__, chosen)), tuple(relations)
    if (graph := recent.get(key)) is None:
        if len(recent) >= _GRAPHS_KEPT:
            recent.clear()
        graph = recent[key] = _Graph(_links(catalog, *key))
    return graph


def _links(catalog: Catalog, chosen: _Parts, relations: Sequence[Relation]) -> dict[Link, bool]:
    """The relations that are followed, and whether each is declared. A partition has those of its table."""
    wholes, fitting = catalog.derived(_wholes), catalog.derived(_fitting)
    parts: dict[TableName, list[TableName]] = defaultdict(list)
    for id_ in chosen:
        parts[wholes[id_]].append(id_)

    def holders(id_: TableName) -> list[TableName]:
        whole = wholes.get(id_, id_)
        return parts.get(whole) or [whole]

    def held(link: Link) -> list[Link]:
        return [Link(child, parent, link.pairs) for child in holders(link.child) for parent in holders(link.parent)]

    links: dict[Link, bool] = {}
    off = set()
    for relation in known_relations(catalog, relations):
        link = relation.link
        if not relation.rejected and (link in fitting or _fits(catalog, relation)):
            for own in held(link) if link.child in wholes or link.parent in wholes else (link,):
                links[own] = relation.key.declared
                if not relation.follow:
                    off.add(own)
    return {link: declared for link, declared in sorted(links.items()) if link not in off}


def _fitting(catalog: Catalog) -> set[Link]:
    """The source's own relations whose tables and columns it shows."""
    return {own.link for own in known_relations(catalog, ()) if _fits(catalog, own)}


def _fits(catalog: Catalog, relation: KnownRelation) -> bool:
    key = relation.key
    ends = ((catalog.by_id.get(relation.child), key.columns), (catalog.by_id.get(key.parent), key.parent_columns))
    there = all(table and all(map(table.column, columns)) for table, columns in ends)
    return there and len(key.columns) == len(key.parent_columns)


def _wholes(catalog: Catalog) -> dict[TableName, TableName]:
    """Each partition with the table that it is part of in the end, and each such table with itself."""
    wholes = {table.id: _whole(catalog, table.id) for table in catalog.tables if table.type is TableType.PARTITION}
    return wholes | {id_: id_ for id_ in wholes.values()}


def _whole(catalog: Catalog, id_: TableName) -> TableName:
    table = catalog.by_id[id_]
    while table.type is TableType.PARTITION and table.parents:
        table = catalog.by_id[table.parents[0]]
    return table.id


def _closure(start: Iterable[TableName], onward: Callable[[TableName], list[TableName]]) -> set[TableName]:
    found = set(start)
    waiting = list(found)
    while waiting:
        for there in onward(waiting.pop()):
            if there not in found:
                found.add(there)
                waiting.append(there)
    return found
