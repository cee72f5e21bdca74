"""Schemas, and names that differ only in case, for SQLite, which knows neither.

Statements are written with the source's own names, and respelt just before they run.
"""

import re
from collections import Counter
from collections.abc import Iterable

from ingestgui.model.catalog import Catalog, TableName
from ingestgui.sources.own_sql import tokens
from ingestgui.sources.staged_dialect import StagedDialect

_DIALECT = StagedDialect()
_KEYWORDS = re.compile(
    "all|and|as|asc|between|blob|by|case|collate|create|cross|delete|desc|distinct|drop|else|end|escape|except|exists"
    "|from|group|having|in|inner|insert|integer|intersect|into|is|join|left|like|limit|not|null|offset|on|or|order"
    "|outer|select|table|then|union|using|values|when|where|with|begin|text|number|truth|moment",
    re.IGNORECASE,
)


class Names:
    def __init__(self, catalog: Catalog) -> None:
        tables = catalog.tables
        self._taken = {_folded(name) for own in tables for name in (own.name, *(c.name for c in own.columns))}
        clashing = _clashing({table.name for table in tables})
        clashing |= {table.name for table in tables if _folded(table.name).startswith("sqlite_")}
        for table in tables:
            clashing |= _clashing(column.name for column in table.columns)
        self._aliases = {name: self._free(name) for name in sorted(clashing)}
        self._true = {alias: name for name, alias in self._aliases.items()}
        times = Counter(table.name for table in tables)
        self._tables = {
            table.id: self._aliases.get(table.name, table.name)
            if times[table.name] == 1 or table.id.schema == catalog.default_schema
            else self._free(".".join(table.id))
            for table in tables
        }
        folded = Counter(_folded_id(name) for name in self._tables)
        self._loosely = {_folded_id(name): own for name, own in self._tables.items() if folded[_folded_id(name)] == 1}
        self._needed = bool(self._aliases) or any(table.id.schema for table in tables)

    def _free(self, name: str) -> str:
        number = 1
        while _folded(alias := f"({number}) {name}") in self._taken:
            number += 1
        self._taken.add(_folded(alias))
        return alias

    def true(self, name: str) -> str:
        """The source's name for a column of a result."""
        return self._true.get(name, name)

    def can_mean(self, sql: str, table: TableName) -> bool:
        """For a statement that mentions the table's name: False if it means a namesake."""
        staged = self._tables[table]
        return staged == table.name or _DIALECT.quote(staged) in self.respelt(sql)

    def respelt(self, sql: str) -> str:
        if not self._needed:
            return sql
        found = list(tokens(sql, _DIALECT.lexicon))
        parts, done, at = [], 0, 0
        while at < len(found):
            name, last = _name(found, at)
            staged = None
            if name is not None and _is(found, last + 1, ".") and (second := _name(found, last + 2))[0] is not None:
                both = TableName(name, second[0])
                if name and (staged := self._tables.get(both) or self._loosely.get(_folded_id(both))):
                    last = second[1]
            word = found[at]["word"]
            if (
                name is not None
                and not staged
                and not (word and (_KEYWORDS.fullmatch(word) or _is(found, at + 1, "(")))
            ):
                staged = self._aliases.get(name)
            if staged:
                parts += [sql[done : found[at].start()], _DIALECT.quote(staged)]
                done = found[last].end()
            at = last + 1
        return "".join([*parts, sql[done:]])


def _name(found: list[re.Match[str]], at: int) -> tuple[str | None, int]:
    """The name that begins at this token, and its last token: one with a doubled quote comes in several."""
    if at >= len(found) or not (found[at]["word"] or found[at]["quoted"]) or found[at][0][0] == "'":
        return None, at
    if found[at]["word"]:
        return found[at][0], at
    name, quote = found[at][0][1:-1], found[at][0][0]
    while quote != "[" and (after := found[at + 1 : at + 2]) and after[0].start() == found[at].end():
        if after[0][0][0] != quote:
            break
        name, at = name + quote + after[0][0][1:-1], at + 1
    return name, at


def _is(found: list[re.Match[str]], at: int, sign: str) -> bool:
    return at < len(found) and found[at][0] == sign


def _folded(name: str) -> str:
    """SQLite knows the case of ASCII letters only."""
    return name.encode(errors="replace").lower().decode()


def _folded_id(name: TableName) -> TableName:
    return TableName(*map(_folded, name))


def _clashing(names: Iterable[str]) -> set[str]:
    folded = {name: _folded(name) for name in names}
    times = Counter(folded.values())
    return {name for name, own in folded.items() if times[own] > 1}
