"""Finds backups and temporary tables, by their names, their columns and their rows."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from ingestgui.appraisal import vocabulary
from ingestgui.appraisal.names import Words, table_words
from ingestgui.appraisal.overlap import KeyValues
from ingestgui.appraisal.profile import Study, is_local
from ingestgui.appraisal.results import Flag, Ground, Overlap
from ingestgui.model.catalog import TableName
from ingestgui.model.errors import IngestError
from ingestgui.model.text import say

_FILLERS = frozenset({"of", "von", "vom", "v"})


@dataclass(frozen=True)
class Copies:
    flags: tuple[Flag, ...]
    named: frozenset[TableName]
    """Those that both their names and their rows give away. They take no part in relations."""


def find_copies(studies: Mapping[TableName, Study], values: KeyValues) -> Copies:
    read = [study for study in studies.values() if study.profile.rows is not None and not study.table.parents]
    flags, named = {}, set()
    in_use = {key.parent for study in read for key in study.table.foreign_keys if key.parent != study.table.id}
    for copy, original, rest in _suspects(read):
        values.stock.cancel.check()
        id_ = copy.table.id
        if id_ not in flags and id_ not in in_use and (found := _compared(copy, original, rest, values)):
            flags[id_], repeats = found
            dated = bool(rest) and all(map(str.isdigit, rest))
            if not vocabulary.TEMPORARY.isdisjoint(rest) or (repeats and (dated or _is_marked(rest))):
                named.add(id_)
    for study in read:
        if study.table.id not in flags and not vocabulary.TEMPORARY.isdisjoint(table_words(study.table.name).words):
            evidence = (say("Only its name says so. No table was found that it copies."),)
            flags[study.table.id] = Flag(Ground.COPY, study.table.id, "", say("Probably a temporary table."), evidence)
    return Copies(tuple(flags.values()), frozenset(named))


def _suspects(studies: list[Study]) -> Iterator[tuple[Study, Study, Words]]:
    """A copy, its original, and the words that it adds to the original's name, if their names are related at all."""
    called, alike = defaultdict(list), defaultdict(list)
    for study in studies:
        called["".join(table_words(study.table.name).words)].append(study)
        if (study.profile.rows or 0) >= 20 and len(study.table.columns) > 2:
            alike[tuple(own.name.casefold() for own in study.table.columns), study.first_row].append(study)
    for study in studies:
        for stem, rest in _splits(table_words(study.table.name).words):
            for original in called.get(stem, ()):
                if len(_shared(study, original)) >= 0.7 * len(study.table.columns):
                    yield study, original, rest
    for group in alike.values():
        original = min(
            group, key=lambda own: (not own.table.primary_key, -(own.profile.rows or 0), len(own.table.name))
        )
        for study in group:
            if study is not original and not _is_stem_of(study, original):
                yield study, original, ()


def _is_marked(rest: Words) -> bool:
    return not vocabulary.COPY.isdisjoint(rest)


def _is_stem_of(study: Study, other: Study) -> bool:
    stem = "".join(table_words(study.table.name).words)
    return any(stem == own for own, _ in _splits(table_words(other.table.name).words))


def _splits(every: Words) -> Iterator[tuple[str, Words]]:
    """Each run of words that may be the original's name, the longest first, with the other words."""
    for size in range(len(every) - 1, 0, -1):
        for start in range(len(every) - size + 1):
            rest = (*every[:start], *every[start + size :])
            yield "".join(every[start : start + size]), tuple(word for word in rest if word not in _FILLERS)
    whole = "".join(every)
    for mark in sorted(vocabulary.COPY):
        for stem in {whole.removesuffix(mark), whole.removeprefix(mark)} - {whole} if len(mark) > 2 else ():
            yield stem, (mark,)


def _shared(copy: Study, original: Study) -> list[tuple[str, str]]:
    names = {column.name.casefold(): column.name for column in original.table.columns}
    return [(own.name, names[own.name.casefold()]) for own in copy.table.columns if own.name.casefold() in names]


def _compared(copy: Study, original: Study, rest: Words, values: KeyValues) -> tuple[Flag, bool] | None:
    """With whether it mostly repeats the original's rows, for all that is known.

    Tables of one structure may as well hold one year each, so without a word such as "backup" the rows must match.
    """
    marked, related = _is_marked(rest), bool(rest)
    label = values.stock.catalog.label(original.table.id)
    unread = [{own.column.name for own in study.profile.columns if own.distinct is None} for study in (copy, original)]
    pairs = [(own, other) for own, other in _shared(copy, original) if own not in unread[0] and other not in unread[1]]
    whole = len(pairs) == len(copy.table.columns)
    if not marked and (len(pairs) < 2 or len(pairs) < 0.7 * len(original.table.columns)):
        return None
    overlap = _common_rows(copy, original, pairs, values)
    same = overlap.rows - overlap.orphans if overlap else 0
    if not marked and not (overlap and same >= max(3, (0.5 if related else 0.9) * overlap.rows)):
        return None
    evidence = [say("It has the columns of “{table}”.", table=label)]
    if overlap and overlap.rows:
        evidence.append(say("Rows that are there too, unchanged: {same} of {rows}.", same=same, rows=overlap.rows))
        evidence += [say("Leaving it out loses the others.")] if overlap.orphans else []
    if not whole:
        evidence.append(say("Not all of its columns could be compared."))
    if overlap is None:
        evidence.append(say("Its rows were not compared."))
    sure = bool(marked and whole and overlap and overlap.exact and not overlap.orphans)
    reason = say("Probably a backup or temporary copy of “{table}”.", table=label)
    return Flag(Ground.COPY, copy.table.id, "", reason, tuple(evidence), sure), not overlap or 2 * same >= overlap.rows


def _common_rows(copy: Study, original: Study, pairs: list[tuple[str, str]], values: KeyValues) -> Overlap | None:
    if not pairs or copy.profile.sampled or original.profile.sampled:
        return None
    try:
        rows = values.keys(copy.table, [own for own, _ in pairs], with_nulls=True)
        others = values.keys(original.table, [other for _, other in pairs], with_nulls=True)
    except IngestError as error:
        if not is_local(error):
            raise
        return None
    return values.overlap(rows, others, near=False)
