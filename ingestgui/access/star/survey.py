"""Counts how well each relation of a package fits, which decides what can be joined."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

from ingestgui.access.engine import Engine
from ingestgui.access.star.design import Relation
from ingestgui.access.star.workspace import Action, Rule, Workspace
from ingestgui.model.catalog import Kind
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken, OnProgress, Stage, Tally, unreported
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.history import Protocol
from ingestgui.package.payload import Payload, refuse_increment, refuse_star
from ingestgui.package.reader import Package
from ingestgui.package.records import KeyRecord, TableRecord


@dataclass(frozen=True)
class Fit:
    """The first three count rows of the child."""

    null: int
    orphans: int
    ambiguous: int
    """Several rows of the parent have their key."""
    unused: int
    """Rows of the parent that a join would lose."""

    @property
    def unknown(self) -> int:
        return self.null + self.orphans + self.ambiguous


@dataclass(frozen=True)
class Survey:
    protocol: Protocol
    fits: Mapping[Relation, Fit]

    @cached_property
    def tables(self) -> dict[str, TableRecord]:
        return {table.title: table for table in self.protocol.contents.tables}

    @cached_property
    def outgoing(self) -> dict[str, list[Relation]]:
        found: dict[str, list[Relation]] = {title: [] for title in self.tables}
        for relation in self.fits:
            found[relation.child].append(relation)
        return found

    @cached_property
    def key_columns(self) -> dict[str, set[str]]:
        """Those that name a row or refer to one."""
        found = {
            title: {*table.primary_key, *(name for own in table.keys for name in own.key.columns)}
            for title, table in self.tables.items()
        }
        for relation in self.fits:
            found[relation.parent].update(relation.parent_columns)
        return found

    @cached_property
    def storing(self) -> dict[str, set[str]]:
        """The columns that may name stored files."""
        owners = {file.table for file in self.protocol.contents.files if file.path.startswith(layout.LOBS)}
        return {
            title: {own.name for own in table.columns if title in owners and own.kind in (Kind.BINARY, Kind.MIXED)}
            for title, table in self.tables.items()
        }


def survey_package(package: Package, progress: OnProgress = unreported, cancel: CancelToken | None = None) -> Survey:
    cancel = cancel or CancelToken()
    payload = original(package, cancel)
    with Engine(package) as engine:
        return take_survey(payload.protocol, Workspace(engine, cancel), progress)


def original(package: Package, cancel: CancelToken) -> Payload:
    payload = Payload(package, cancel)
    refuse_increment(payload.contents)
    refuse_star(payload.contents)
    if not payload.contents.tables:
        raise InputError(say("The package has no tables to make stars of."))
    return payload


def relation_of(table: TableRecord, record: KeyRecord) -> Relation:
    return Relation(table.title, record.key.columns, record.parent, record.key.parent_columns)


def take_survey(protocol: Protocol, workspace: Workspace, progress: OnProgress) -> Survey:
    relations, tables, fits = list(dict.fromkeys(_relations(protocol))), workspace.tables, {}
    tally = Tally(Stage.COMPARING, sum(tables[own.child].rows for own in relations), progress)
    for relation in relations:
        tally.advance(relation.child, 0)
        view, join = workspace.view(relation.child), workspace.key_join(relation, "c", "k")
        null = " OR ".join(f"c.{view.columns[name]} IS NULL" for name in relation.columns)
        sql = (
            f"SELECT count(*) FILTER ({null}) AS null_keys,\n"
            f"  count(*) FILTER (k.row_no IS NULL AND NOT ({null})) AS orphans,\n"
            "  count(*) FILTER (k.row_no = 0) AS ambiguous, count(DISTINCT nullif(k.row_no, 0)) AS rows_used\n"
            f"FROM {view.name} c {join}"
        )
        text = say("Count the matches of the relation {relation}.", relation=relation.label)
        nulls, orphans, ambiguous, used = workspace.run(Action(Rule.KEYS, text, sql))[0]
        fits[relation] = Fit(nulls, orphans, ambiguous, tables[relation.parent].rows - used)
        tally.advance(relation.child, tables[relation.child].rows)
    return Survey(protocol, fits)


def _relations(protocol: Protocol) -> Iterator[Relation]:
    """Those of which both ends are in the package, in the order of their columns."""
    tables = protocol.contents.tables
    places = {table.id: {column.name: n for n, column in enumerate(table.columns)} for table in tables}
    titles = {table.id: table.title for table in tables}
    for table in tables:
        own = places[table.id]
        whole = [
            record
            for record in table.keys
            if 0 < len(record.key.columns) == len(record.key.parent_columns)
            and titles.get(record.key.parent) == record.parent
            and own.keys() >= set(record.key.columns)
            and places[record.key.parent].keys() >= set(record.key.parent_columns)
        ]
        for record in sorted(whole, key=lambda record: own[record.key.columns[0]]):
            yield relation_of(table, record)
