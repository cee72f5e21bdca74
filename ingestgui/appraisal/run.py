"""Appraises the tables of a source or a package: profiles, what to leave out, and keys."""

import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from functools import partial

from ingestgui.appraisal.composite_keys import composite_relations, without_implied
from ingestgui.appraisal.copies import find_copies
from ingestgui.appraisal.flags import flags_of, with_caveat
from ingestgui.appraisal.foreign_keys import RelationSearch
from ingestgui.appraisal.key_columns import Field, fields_of, targets
from ingestgui.appraisal.overlap import KeyValues
from ingestgui.appraisal.primary_keys import primary_key
from ingestgui.appraisal.profile import Study, is_local, study_table
from ingestgui.appraisal.results import Appraisal, Flag, Ground, KeySuggestion, Overlap
from ingestgui.appraisal.stock import Effort, Stock
from ingestgui.appraisal.tally import Scratch
from ingestgui.log import logger
from ingestgui.model.catalog import Catalog, Table, TableName
from ingestgui.model.errors import IngestError
from ingestgui.model.job import Relation
from ingestgui.model.progress import OnProgress, Pace, Progress, Stage, unreported
from ingestgui.model.relations import KnownRelation, Link, known_relations
from ingestgui.model.text import say

_READING = 0.8
"""The share of the work that the profiles take."""


def stored_tables(catalog: Catalog) -> list[Table]:
    """What is appraised unasked: no view, and no row twice."""
    return [table for table in catalog.tables if table.stores_rows and not table.empty]


def appraise(
    stock: Stock,
    tables: Sequence[Table],
    effort: Effort,
    stated: Sequence[Relation] = (),
    progress: OnProgress = unreported,
) -> Appraisal:
    """The suggestions do not depend on `stated`, whose relations only have their orphans counted."""
    catalog = stock.catalog

    def comparing(share: float) -> None:
        stock.cancel.check()
        progress(Progress(Stage.CHECKING, fraction=_READING + (1 - _READING) * share))

    with closing(Scratch(stock.cancel)) as scratch:
        studies = _study(stock, tables, effort, scratch, progress)
        comparing(0)
        values = KeyValues(stock, effort, scratch, studies)
        copies = find_copies(studies, values)
        fields = fields_of(studies.values(), copies.named)
        related = {id_: own for id_, own in fields.items() if id_ not in copies.named}
        declared = known_relations(catalog, ())
        settled = {(own.child, own.key.columns) for own in declared}
        children = [own for id_, every in related.items() for own in every if (id_, (own.name,)) not in settled]
        search = RelationSearch(
            {id_: targets(own) for id_, own in related.items()}, values, lambda x: comparing(0.6 * x)
        )
        singles = search.suggest(children)
        keys = _primary_keys(fields, [*declared, *(own.relation for own in singles)], values, comparing)
        known = {id_: study.table.primary_key for id_, study in studies.items()} | {o.table: o.columns for o in keys}
        composites = composite_relations(related, known, values)
        relations = [*without_implied(singles, composites, declared), *composites]
        overlaps = {}
        for own in known_relations(catalog, stated):
            if not own.rejected and own.child in studies and own.key.parent in studies:
                with _tolerating():
                    overlaps[own.link] = _overlap(own.link, values)
    order = {id_: place for place, id_ in enumerate(studies)}
    return Appraisal(
        catalog,
        {id_: study.profile for id_, study in studies.items()},
        tuple(_flags(studies, copies.flags)),
        tuple(keys),
        tuple(sorted(relations, key=lambda own: order[own.relation.child])),
        overlaps,
    )


def count_orphans(stock: Stock, link: Link, effort: Effort) -> Overlap:
    """For one relation, without profiles."""
    with closing(Scratch(stock.cancel)) as scratch:
        return _overlap(link, KeyValues(stock, effort, scratch, {}))


def key_fault(stock: Stock, table: Table, columns: Sequence[str]) -> str:
    """Why these columns are no primary key; empty if they are one. Reads them in all rows."""
    with closing(Scratch(stock.cancel)) as scratch:
        tally = KeyValues(stock, Effort(None), scratch, {}).keys(table, columns).tally
    if tally.unique:
        return ""
    return say(
        "These columns do not tell all rows apart. Repeated rows: {repeated}. Rows with NULL: {nulls}.",
        repeated=tally.rows - tally.nulls - tally.distinct,
        nulls=tally.nulls,
    )


def _overlap(link: Link, values: KeyValues) -> Overlap:
    tables = values.stock.catalog.by_id
    child, parent = values.keys(tables[link.child], link.columns), values.keys(tables[link.parent], link.parent_columns)
    return values.overlap(child, parent)


@contextmanager
def _tolerating() -> Iterator[None]:
    """A table that fails when it is read again costs only what was asked of it."""
    try:
        yield
    except IngestError as error:
        if not is_local(error):
            raise
        logger.warning("Key values could not be read", exc_info=error)


def _study(
    stock: Stock, tables: Sequence[Table], effort: Effort, scratch: Scratch, progress: OnProgress
) -> dict[TableName, Study]:
    sizes = [table.estimated_rows or 0 for table in tables]
    weights = [1000 + (rows if effort.reads_whole(rows) else effort.sample_rows) for rows in sizes]
    studies, pace, done, total = {}, Pace(), 0, sum(weights)

    def report(table: Table, weight: int, started: float, rows: int) -> None:
        fraction = _READING * (done + min(rows, weight)) / total
        rate = rows / max(time.monotonic() - started, 1e-3)
        label = stock.catalog.label(table.id)
        progress(Progress(Stage.READING, label, rows, rate, fraction, pace.seconds_left(fraction)))

    for table, weight in zip(tables, weights, strict=True):
        stock.cancel.check()
        on_rows = partial(report, table, weight, time.monotonic())
        on_rows(0)
        studies[table.id] = study_table(stock, table, effort, scratch, on_rows)
        done += weight
    return studies


def _primary_keys(
    fields: Mapping[TableName, Sequence[Field]],
    relations: Sequence[KnownRelation],
    values: KeyValues,
    on_step: Callable[[float], None],
) -> list[KeySuggestion]:
    referred: dict[TableName, Counter[str]] = defaultdict(Counter)
    referring: dict[TableName, set[str]] = defaultdict(set)
    for own in relations:
        referring[own.child].update(own.key.columns)
        if len(own.key.parent_columns) == 1:
            referred[own.key.parent].update(own.key.parent_columns)
    keys = []
    for number, (id_, every) in enumerate(fields.items()):
        on_step(0.6 + 0.3 * number / len(fields))
        with _tolerating():
            if every and not every[0].table.primary_key:
                keys.append(primary_key(every, referred[id_], referring[id_], values))
    return [key for key in keys if key]


def _flags(studies: Mapping[TableName, Study], copies: Sequence[Flag]) -> Iterator[Flag]:
    """An empty table needs no other reason, and a copy's empty columns are not worth a line each."""
    copied = {flag.table: flag for flag in copies}
    for id_, study in studies.items():
        flags = flags_of(study)
        if id_ in copied and not any(flag.ground is Ground.EMPTY_TABLE for flag in flags):
            flags = [with_caveat(copied[id_], study), *(flag for flag in flags if flag.ground is Ground.PERSONAL)]
        yield from flags
