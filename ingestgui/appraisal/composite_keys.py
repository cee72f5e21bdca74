"""Suggests relations to keys of several columns, whose names must all come back in the child."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from ingestgui.appraisal.key_columns import Field
from ingestgui.appraisal.names import abbreviates
from ingestgui.appraisal.overlap import KeyValues
from ingestgui.appraisal.profile import is_local
from ingestgui.appraisal.results import RelationSuggestion
from ingestgui.model.catalog import ForeignKey, TableName
from ingestgui.model.errors import IngestError
from ingestgui.model.relations import KnownRelation
from ingestgui.model.text import say

_MOST_PARENTS = 6
"""A child whose columns fit more keys than this shares a habit of naming with them, and no relation."""


def composite_relations(
    fields: Mapping[TableName, Sequence[Field]], keys: Mapping[TableName, tuple[str, ...]], values: KeyValues
) -> list[RelationSuggestion]:
    """`keys` are the primary keys, declared or suggested."""
    holders = defaultdict(set)
    for id_, own in fields.items():
        for field in own:
            for ending in _endings(field):
                holders[ending].add(id_)
    proposed = defaultdict(list)
    for id_, names in keys.items():
        values.stock.cancel.check()
        key = [field for name in names for field in fields.get(id_, ()) if field.name == name]
        if len(key) == len(names) > 1:
            sharing = [set().union(*(holders.get(own, ()) for own in field.words.spellings)) for field in key]
            for other in sorted(set.intersection(*sharing) - {id_}):
                if columns := _counterparts(key, fields[other]):
                    proposed[other, frozenset(columns)].append((columns, key))
    found = []
    for pairs in proposed.values():
        fitting = [own for columns, key in pairs[:_MOST_PARENTS] for own in _checked(columns, key, keys, values)]
        if fitting and len(pairs) <= _MOST_PARENTS:
            found.append(max(fitting, key=lambda own: own[0])[1])
    return found


def _endings(field: Field) -> set[str]:
    return {"".join(field.words.words[start:]) for start in range(len(field.words.words))}


def _counterparts(key: Sequence[Field], fields: Sequence[Field]) -> list[Field]:
    columns: list[Field] = []
    for part in key:
        ranked = [(rank, field) for field in fields if field not in columns and (rank := _likeness(field, part))]
        if not ranked:
            return []
        columns.append(max(ranked, key=lambda own: own[0])[1])
    return columns


def _likeness(field: Field, part: Field) -> int:
    """With the parent's name before it, akte_nr is a better match for nr than the child's own nr."""
    words = field.words.words
    for start in range(1, len(words)):
        if "".join(words[start:]) in part.words.spellings:
            prefix = "".join(words[:start])
            named = any(prefix == name or abbreviates(prefix, name) for name in part.table_words.full)
            return 3 if named else 0 if part.words.bare else 1
    return 2 if field.words.spellings & part.words.spellings else 0


def _checked(
    columns: Sequence[Field], key: Sequence[Field], keys: Mapping[TableName, tuple[str, ...]], values: KeyValues
) -> Iterator[tuple[tuple[float, int], RelationSuggestion]]:
    child, parent = columns[0].table, key[0].table
    names, parent_names = tuple(own.name for own in columns), tuple(own.name for own in key)
    rows, parent_rows = columns[0].study.profile.rows or 0, key[0].study.profile.rows or 0
    same_key = set(keys.get(child.id, ())) == set(names)
    if same_key and (rows, -len(child.name), parent.id) >= (parent_rows, -len(parent.name), child.id):
        return
    if parent.id in child.parents or any(set(own.columns) == set(names) for own in child.foreign_keys):
        return
    try:
        overlap = values.overlap(values.keys(child, names), values.keys(parent, parent_names))
    except IngestError as error:
        if not is_local(error):
            raise
        return
    if overlap.found_values and max(overlap.share, overlap.row_share) >= 0.8:
        relation = KnownRelation(child.id, ForeignKey(names, parent.id, parent_names, declared=False))
        ground = say("It has all the columns of the parent's key.")
        sure = overlap.row_share >= 0.95 and not same_key
        yield (overlap.share, len(parent.columns)), RelationSuggestion(relation, (ground,), overlap, sure)


def without_implied(
    singles: Sequence[RelationSuggestion], composites: Sequence[RelationSuggestion], declared: Sequence[KnownRelation]
) -> list[RelationSuggestion]:
    """A line of an order's item refers to the item, and only through that to the order."""
    every = [*declared, *(own.relation for own in (*singles, *composites))]
    goals = {(own.child, own.key.columns): own.key.parent for own in every}
    implied = {
        (own.child, (column,), goal)
        for own in every
        if len(own.key.columns) > 1
        for column, other in own.link.pairs
        for goal in (goals.get((own.key.parent, (other,))), own.key.parent)
    }
    return [
        own for own in singles if (own.relation.child, own.relation.key.columns, own.relation.key.parent) not in implied
    ]
