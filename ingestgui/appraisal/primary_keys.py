"""Suggests a primary key for a table that declares none."""

import math
from collections.abc import Iterator, Mapping, Sequence
from itertools import combinations, islice

from ingestgui.appraisal.key_columns import Field, key_rank
from ingestgui.appraisal.overlap import KeyValues
from ingestgui.appraisal.results import KeySuggestion
from ingestgui.model.text import say

_CONVINCING = 0.55
_CONSIDERED = 7
_GLANCE = 5000
_READINGS = 4


def primary_key(
    fields: Sequence[Field], referred: Mapping[str, int], referring: set[str], values: KeyValues
) -> KeySuggestion | None:
    """`referred` counts the relations that end in each column; `referring` are the columns where one starts."""
    filled = [field for field in fields if field.tally.rows and not field.tally.nulls]

    def rank(field: Field) -> float:
        own = key_rank(field) + 0.5 * bool(referred.get(field.name)) + 0.01 * min(9, referred.get(field.name, 0))
        return own - 0.1 * (field.name in referring)

    singles = sorted((own for own in filled if own.tally.unique and not own.profile.empty), key=rank, reverse=True)
    # Where the identifier has repeats, another column that happens to be unique is no remedy.
    spoilt = any(
        own.ownership >= 0.9 and own.tally.distinct > 0.9 * own.tally.rows for own in fields if own not in singles
    )
    links = [own for own in filled if own.name in referring and own.words.stems & _parts_of_name(own)]
    likely = [[own] for own in singles if rank(own) >= _CONVINCING]
    leading = [[own] for own in singles if own.position == 0 and [own] not in likely]
    others = [[own] for own in singles if [own] not in likely + leading and not own.prose and own.family != "time"]

    def candidates() -> Iterator[Sequence[Field]]:
        yield from likely
        yield from [links] if len(links) == 2 else []
        yield from leading
        if not spoilt:
            yield from _combinations([own for own in filled if not own.tally.unique], referring, values)
            yield from others

    for key in islice(candidates(), _READINGS):
        keys = values.keys(key[0].table, [own.name for own in key])
        if keys.tally.unique:
            convincing = key in likely or (len(key) > 1 and all(_is_part(own, referring) for own in key))
            evidence = _evidence(key, keys.tally.rows, keys.complete, referred, referring)
            sure = convincing and keys.complete and (keys.tally.rows > 1 or key[0].ownership >= 0.9)
            return KeySuggestion(key[0].table.id, tuple(own.name for own in key), evidence, keys.complete, sure)
    return None


def _parts_of_name(field: Field) -> set[str]:
    return set(field.table_words.words) | field.table_words.short


def _is_part(field: Field, referring: set[str]) -> bool:
    return field.name in referring or field.words.keyed or field.position < 2


def _combinations(fields: Sequence[Field], referring: set[str], values: KeyValues) -> Iterator[Sequence[Field]]:
    """Those that are unique in some rows, the likeliest first. Keys tend to be the leading columns."""

    def cost(field: Field) -> float:
        return field.position + (0 if field.name in referring or field.words.keyed else 1.5) + 6 * field.prose

    chosen = sorted(sorted(fields, key=cost)[:_CONSIDERED], key=lambda field: field.position)
    if len(chosen) < 2:
        return
    rows, cells = chosen[0].study.profile.rows or 0, list[list[str | None]]()
    table, columns = chosen[0].table, [own for field in chosen if (own := field.table.column(field.name))]
    stock = values.stock
    for run in stock.runs(table, columns) if rows <= _GLANCE else stock.sample(table, columns, rows, _GLANCE):
        cells = [[] for _ in chosen] if run.afresh else cells
        for earlier, more in zip(cells, run.cells, strict=True):
            earlier.extend(more)
    seen, found = dict(zip(chosen, cells, strict=True)), list[set[Field]]()
    every = [key for size in (2, 3, 4) for key in combinations(chosen, size)]
    for key in sorted(every, key=lambda key: sum(map(cost, key)) + len(key)):
        possible = math.prod(own.tally.distinct for own in key) >= key[0].tally.rows
        if possible and all(own.tally.distinct > 1 or own.position == 0 for own in key):
            distinct = len(set(zip(*(seen[own] for own in key), strict=True)))
            if distinct == len(cells[0]) and not any(own <= set(key) for own in found):
                found.append(set(key))
                yield key


def _evidence(
    key: Sequence[Field], rows: int, complete: bool, referred: Mapping[str, int], referring: set[str]
) -> tuple[str, ...]:
    evidence = [
        say("It is filled and unique in all rows ({rows}).", rows=rows)
        if complete
        else say("It is filled and unique in a sample of {rows} rows. The other rows were not compared.", rows=rows)
    ]
    if len(key) == 1 and key[0].ownership >= 0.7:
        evidence.append(say("It is named like an identifier."))
    if len(key) == 1 and (count := referred.get(key[0].name)):
        evidence.append(say("Relations that end in it: {count}.", count=count))
    if len(key) > 1 and all(own.name in referring for own in key):
        evidence.append(say("Each of its columns refers to another table."))
    return tuple(evidence)
