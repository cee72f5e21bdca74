"""Which of a package's rows are deleted and which stay. Needs the protocol only."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum
from functools import cached_property

from ingestgui.disposal.dialect import Dialect
from ingestgui.disposal.engines import dialect_of
from ingestgui.model.catalog import TableName, TableType
from ingestgui.model.errors import InputError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import listed, say
from ingestgui.package.history import Protocol
from ingestgui.package.reader import find_table
from ingestgui.package.records import Contents, TableRecord

_STORED = (TableType.TABLE, TableType.PARTITIONED, TableType.PARTITION)


class Fate(StrEnum):
    KEEP = "keep"
    RECORDS = "records"
    """The rows that were only referred to stay."""
    DELETE = "delete"


@dataclass(frozen=True)
class Entry:
    table: TableRecord
    fate: Fate
    reason: str
    left_out: tuple[str, ...] = ()
    """Columns that the package does not have."""
    fixed: bool = False

    @property
    def rows(self) -> int:
        """Those that are deleted."""
        if self.fate is Fate.RECORDS and self.table.share:
            return self.table.rows - self.table.share.referred
        return self.table.rows if self.fate is Fate.DELETE else 0


@dataclass(frozen=True)
class Plan:
    protocol: Protocol
    dialect: Dialect
    entries: tuple[Entry, ...]

    @property
    def rows(self) -> int:
        return sum(entry.rows for entry in self.entries)

    def corrected(self, fates: Mapping[str, Fate]) -> "Plan":
        """`fates` has the archivist's choices, by the tables' names."""
        entries = {entry.table.title: entry for entry in self.entries}
        for name, fate in fates.items():
            entry = entries[name if name in entries else find_table(self.protocol, name).title]
            if fate is entry.fate:
                continue
            if entry.fixed:
                problem = say("Nothing can be deleted from “{table}”: {reason}.", table=name, reason=entry.reason)
                raise InputError(problem)
            entries[entry.table.title] = replace(entry, fate=fate, reason=say("chosen by the archive"))
        return replace(self, entries=tuple(entries.values()))

    @cached_property
    def groups(self) -> list[list[Entry]]:
        """The tables that lose rows, children first. Those of one group refer to each other in a circle."""
        deleted = {entry.table.id: entry for entry in self.entries if entry.rows}
        parents = {
            id_: [own.key.parent for own in entry.table.keys if own.key.parent in deleted]
            for id_, entry in deleted.items()
        }
        children: dict[TableName, list[TableName]] = defaultdict(list)
        for id_, own in parents.items():
            for parent in own:
                children[parent].append(id_)
        seen: set[TableName] = set()
        finished = [found for id_ in reversed(deleted) for found in _after_all_reached(id_, parents, seen)]
        seen.clear()
        groups = (_after_all_reached(id_, children, seen) for id_ in reversed(finished))
        return [[deleted[id_] for id_ in group] for group in groups if group]

    @property
    def notices(self) -> list[Notice]:
        return list(_notices(self))


def _after_all_reached(
    start: TableName, onward: Mapping[TableName, list[TableName]], seen: set[TableName]
) -> list[TableName]:
    """The unseen tables that can be reached, each after those that it leads to."""
    found, path = [], [] if start in seen else [(start, iter(onward[start]))]
    seen.add(start)
    while path:
        if (there := next((own for own in path[-1][1] if own not in seen), None)) is None:
            found.append(path.pop()[0])
        else:
            seen.add(there)
            path.append((there, iter(onward[there])))
    return found


def propose(protocol: Protocol) -> Plan:
    """In doubt a table is kept. Raises InputError for a package that has no database to delete from."""
    contents = protocol.contents
    dialect = dialect_of(protocol)
    records = any(table.share and table.share.master for table in contents.tables)
    narrowed = any(map(_is_narrowed, contents.tables))
    lookups = {own.lookup.table for own in protocol.meanings.values() if own.lookup}
    referred = {own.key.parent for table in contents.tables for own in table.keys if own.key.parent != table.id}

    def judged(table: TableRecord) -> tuple[Fate, str]:
        share = table.share
        if records and share and (share.master or not share.chosen):
            if share.referred and share.referred == table.rows:
                return Fate.KEEP, say("only referred to by the records")
            if share.referred:
                return Fate.RECORDS, say("rows that are only referred to stay")
            return Fate.DELETE, say("the records themselves") if share.master else say("belongs to the records")
        if table.title in lookups:
            return Fate.KEEP, say("serves as a code list")
        if records:
            return Fate.KEEP, say("not cut down to the records")
        if _is_narrowed(table):
            return Fate.DELETE, say("chosen by a filter or a sample")
        if narrowed:
            return Fate.KEEP, say("taken whole, while other tables were narrowed")
        if table.id in referred and all(own.key.parent == table.id for own in table.keys):
            return Fate.KEEP, say("may be a lookup table: it is only referred to")
        return Fate.DELETE, say("archived whole")

    entries, left_out = [], _left_out_columns(contents)
    for table in contents.tables:
        obstacle = dialect.obstacle(table) if table.type in _STORED else say("not a table with rows of its own")
        if obstacle or not table.rows:
            entries.append(Entry(table, Fate.KEEP, obstacle or say("no rows were archived"), fixed=True))
        else:
            entries.append(Entry(table, *judged(table), left_out[table.id]))
    return Plan(protocol, dialect, tuple(entries))


def _is_narrowed(table: TableRecord) -> bool:
    return bool(table.filter or table.share)


def _left_out_columns(contents: Contents) -> dict[TableName, tuple[str, ...]]:
    """An omission names its table with the schema, unless that was the default one."""
    by_label: dict[str, list[str]] = defaultdict(list)
    for own in contents.omissions:
        if own.what == "column":
            by_label[own.table].append(own.column)
    found = {}
    for table in contents.tables:
        names = by_label.get(".".join(table.id)) or by_label.get(table.id.name, [])
        archived = {column.name for column in table.columns}
        found[table.id] = tuple(name for name in names if name not in archived)
    return found


def _notices(plan: Plan) -> Iterator[Notice]:
    deleted = {entry.table.id for entry in plan.entries if entry.rows}
    for entry in plan.entries:
        table, share = entry.table, entry.table.share
        if entry.rows and entry.left_out:
            text = say(
                "These columns are not in the package. Deleting the rows loses their values for ever: {columns}.",
                columns=listed(entry.left_out, 100),
            )
            yield Notice(Level.WARNING, "columns-lost", text, table.title)
        if entry.rows and share and share.master and share.belonging:
            text = say(
                "Rows that were not chosen as records came along with them, and are deleted too: {count}.",
                count=share.belonging,
            )
            yield Notice(Level.WARNING, "came-along", text, table.title)
        if entry.fate is Fate.DELETE and share and share.referred:
            text = say("Rows that the records only refer to are deleted too: {count}.", count=share.referred)
            yield Notice(Level.WARNING, "referred-deleted", text, table.title)
        parents = dict.fromkeys(own.parent for own in table.keys if own.key.parent in deleted)
        if parents and table.rows and not entry.rows:
            text = say(
                "It is kept, but refers to {tables}. The script stops if one of its rows would lose its parent.",
                tables=listed(parents),
            )
            yield Notice(Level.WARNING, "kept-child", text, table.title)
    for own in plan.protocol.contents.notices:
        if own.code in ("row-history", "large-objects") and any(
            e.rows and e.table.title == own.table for e in plan.entries
        ):
            yield own
    if not plan.dialect.deletes_cycles:
        for group in plan.groups:
            if len(group) > 1:
                text = say(
                    "These tables refer to each other. If their rows do, and the constraints cannot be deferred, "
                    "the script fails and rolls back: {tables}.",
                    tables=listed(entry.table.title for entry in group),
                )
                yield Notice(Level.WARNING, "cycle", text)
    if plan.protocol.contents.states:
        text = say("The export was resumed, so its tables show different moments. The script stops at any difference.")
        yield Notice(Level.INFO, "resumed", text)
    if not plan.dialect.tested:
        text = say(
            "Scripts for {product} are written from its documentation and have not been tested on a real server. "
            "Try this one on a copy first.",
            product=plan.protocol.contents.source.product,
        )
        yield Notice(Level.WARNING, "untested", text)
