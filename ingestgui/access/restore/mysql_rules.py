"""The types and limits of MySQL and MariaDB."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from ingestgui.access.restore import mysql_sizes
from ingestgui.access.restore import storage as limits
from ingestgui.access.restore.facts import Facts, Trait
from ingestgui.access.restore.names import Naming
from ingestgui.access.restore.plan import ColumnPlan, Columns, Remark, TablePlan
from ingestgui.access.restore.rules import Rules
from ingestgui.access.restore.storage import EXACT, STANDARD, Form, Limit, Storage
from ingestgui.model.catalog import TEMPORAL, Column, Kind
from ingestgui.model.text import say

_FLAGS = r"( unsigned)?(?: zerofill)?"
_INTEGER_BITS = {"tiny": 8, "small": 16, "medium": 24, "": 32, "big": 64}
_LOB_BITS = {"tiny": 8, "": 16, "medium": 24, "long": 32}
_MOMENTS = {Kind.DATE: "date", Kind.TIME: "time", Kind.TIMESTAMP: "datetime", Kind.ZONED: "timestamp"}
_GEOMETRIES = r"geometry|geom(?:etry)?collection|(?:multi)?(?:point|linestring|polygon)"
_MARIADB_SINCE = {"inet6": (10, 5), "uuid": (10, 7), "inet4": (10, 10)}
_MEMBER = r"'((?:[^'\\]|''|\\[\\nr])*+)'"
_UNESCAPED = {"''": "'", "\\\\": "\\", "\\n": "\n", "\\r": "\r"}
_NO_NAME = r"[\U00010000-\U0010ffff]|\s\Z"
_PLAIN_JSON = limits.without(say("numbers that MySQL may round or spell differently in JSON"), Trait.FINE_JSON)
_EPOCH = Limit(
    say("times before 1970 or after 2038"),
    lambda facts: facts.earliest >= b"1970-01-01 00:00:01" and facts.latest < b"2038-01-19 03:14:08",
)


@dataclass(frozen=True)
class Server:
    mariadb: bool
    version: tuple[int, ...]
    packet: int
    """max_allowed_packet, which no value may exceed."""
    collation: str
    folds_table_names: bool
    page: int


def literal(text: str) -> str:
    """Under NO_BACKSLASH_ESCAPES."""
    return "'" + text.replace("'", "''") + "'"


def _fits_a_file(name: str) -> bool:
    """In the name of a table's file, all but ASCII letters, digits and _ take up to five characters."""
    return len(name) <= 64 and len(re.sub(r"(?a)\W", "@0000", name)) <= 240


class MysqlRules(Rules):
    column_names = Naming(
        rf"{_NO_NAME}|\A(?i:db_row_id|db_trx_id|db_roll_ptr|fts_doc_id)\Z", lambda name: len(name) <= 64, str.lower
    )
    most_columns = 1017

    def __init__(self, source: str, server: Server) -> None:
        self.product, self._server = "MariaDB" if server.mariadb else "MySQL", server
        self.same_engine = source in ("MySQL", "MariaDB")
        self.table_names = Naming(rf"{_NO_NAME}|\A#", _fits_a_file, str.lower if server.folds_table_names else str)
        what = say("values above the server's max_allowed_packet, which the administrator can raise")
        self._packet = Limit(what, lambda facts: facts.longest <= server.packet - 1024)

    def storages(self, column: Column, facts: Facts, keyed: bool) -> Iterator[Storage]:
        own = self._own(column) if self.same_engine else None
        if own and not (keyed and mysql_sizes.key_bytes(own.type) > mysql_sizes.longest_key(self._server.page)):
            yield replace(own, kept=True, limits=(*own.limits, self._packet))
        yield from _by_kind(column, facts)
        size = (column.size or 0) if "char" in column.source_type.lower() and column.kind is Kind.TEXT else 0
        name = mysql_sizes.string_type(facts, size, binary=column.kind is Kind.BINARY, keyed=keyed)
        form = Form.BYTES if column.kind is Kind.BINARY else Form.TEXT
        room = (self._packet, limits.length(mysql_sizes.capacity(name)))
        if column.kind is Kind.MIXED:
            yield Storage(name, form, (*room, limits.UNAMBIGUOUS))
        yield Storage(name, form, room, quotes=column.kind is Kind.MIXED)

    def _own(self, column: Column) -> Storage | None:
        name, kind = column.source_type.removesuffix(" /* mariadb-5.3 */"), column.kind

        def spelt(own: Kind, pattern: str) -> re.Match[str] | None:
            return re.fullmatch(pattern, name, re.ASCII) if kind is own else None

        if found := spelt(Kind.INTEGER, rf"(tiny|small|medium|big|)int(?:\(1?\d\d?\))?{_FLAGS}"):
            size = _INTEGER_BITS[found[1]]
            return Storage(
                name, Form.INTEGER, (*EXACT, limits.between(0, 2**size - 1) if found[2] else limits.signed(size))
            )
        if spelt(Kind.INTEGER, r"year(\(4\))?"):
            return Storage("year", Form.YEAR, (*EXACT, limits.between(0, 2155)))
        if found := spelt(Kind.DECIMAL, rf"decimal\((\d\d?),(\d\d?)\){_FLAGS}"):
            allowed = int(found[2]) <= (38 if self._server.mariadb else 30)
            return (
                Storage(name, Form.DECIMAL, (*EXACT, limits.digits(int(found[1]), int(found[2])))) if allowed else None
            )
        if spelt(Kind.FLOAT, rf"(?:float|double)(?:\(\d{{1,3}},\d\d?\))?{_FLAGS}"):
            return Storage(name, Form.FLOAT, EXACT)
        if kind in TEMPORAL and (found := spelt(kind, rf"{_MOMENTS[kind]}(?:\(([0-6])\))?")):
            form = Form.ZONED if kind is Kind.ZONED else Form.MOMENT
            return Storage(name, form, (limits.fraction(int(found[1] or 0)), limits.UTC))
        if found := spelt(Kind.TEXT, r"(var)?char\((\d{1,5})\)"):
            trimmed = () if found[1] else (limits.NO_TRAILING_SPACE,)
            return Storage(name, Form.TEXT, (limits.length(int(found[2])), *trimmed))
        if found := spelt(Kind.BINARY, r"(var)?binary\((\d{1,5})\)"):
            return Storage(name, Form.BYTES, (limits.length(int(found[2]), 0 if found[1] else int(found[2])),))
        if found := spelt(Kind.TEXT, "(tiny|medium|long|)text") or spelt(Kind.BINARY, "(tiny|medium|long|)blob"):
            form = Form.TEXT if kind is Kind.TEXT else Form.BYTES
            return Storage(name, form, (limits.at_most_bytes(2 ** _LOB_BITS[found[1]] - 1),))
        if spelt(Kind.BINARY, _GEOMETRIES):
            return Storage(name, Form.BYTES)
        if found := spelt(Kind.NATIVE, r"bit\((\d\d?)\)"):
            return Storage(name, Form.BITS, limits.bits(int(found[1]), int(found[1])))
        if found := spelt(Kind.TEXT, rf"(enum|set)\({_MEMBER}(?:,{_MEMBER})*\)"):
            return _with_members(found[1], name)
        if spelt(Kind.NATIVE, "json") and not self._server.mariadb:
            return Storage(name, Form.TEXT, (_PLAIN_JSON,))
        known = self._server.mariadb and self._server.version >= _MARIADB_SINCE.get(name, (99,))
        return Storage(name, Form.TEXT) if known and kind is Kind.NATIVE else None

    def can_refer(self, child: ColumnPlan, parent: ColumnPlan) -> bool:
        sizes = r"^(?:var)?(char|binary)\(\d+\)|(int)\(\d+\)| zerofill"
        return len({re.sub(sizes, r"\1\2", own.storage.type) for own in (child, parent)}) == 1

    def unfit_key(self, columns: Columns) -> str:
        size = sum(mysql_sizes.key_bytes(column.storage.type) for column in columns)
        if len(columns) > 16 or size > mysql_sizes.longest_key(self._server.page):
            return say("It is too long for an index of {product}.", product=self.product)
        # Old servers have no collation that tells "a" from "a ".
        if self._server.collation == "utf8mb4_bin" and not all(
            limits.NO_TRAILING_SPACE.holds(c.facts) for c in columns
        ):
            return say("This server ignores spaces at the end of a key.")
        return ""

    def adjust(self, table: TablePlan) -> Iterator[Remark]:
        yield from mysql_sizes.fit_key(table, self._server.page)
        yield from mysql_sizes.fit_row(table, self._server.page, mariadb=self._server.mariadb)
        yield from mysql_sizes.fit_comments(table)


def _with_members(base: str, spelling: str) -> Storage | None:
    """The type is written anew from its members."""
    members = [re.sub(r"''|\\.", lambda found: _UNESCAPED[found[0]], own) for own in re.findall(_MEMBER, spelling)]
    odd = r"[\x00\ud800-\udfff\U00010000-\U0010ffff]| \Z" + (r"|,|\A\Z" if base == "set" else "")
    if len(set(members)) < len(members) or any(re.search(odd, member) for member in members):
        return None
    known = {member.encode() for member in members}

    def holds(facts: Facts) -> bool:
        if base == "enum":
            return facts.members <= known
        return all(set(value.split(b",")) <= known for value in facts.members if value)

    limit = Limit(say("values that are not among its members"), holds)
    return Storage(f"{base}({','.join(map(literal, members))})", Form.TEXT, (limit,))


def _by_kind(column: Column, facts: Facts) -> Iterator[Storage]:
    kind, size, scale = column.kind, column.size or 0, column.scale or 0
    if kind is Kind.INTEGER and limits.signed(64).holds(facts):
        yield Storage("bigint", Form.INTEGER, (*EXACT, limits.signed(64)))
    elif kind in (Kind.INTEGER, Kind.DECIMAL):
        if not (0 <= scale <= min(30, size) and 0 < size <= 65 and limits.digits(size, scale).holds(facts)):
            size, scale = 65, min(30, facts.scale)
        yield Storage(f"decimal({size},{scale})", Form.DECIMAL, (*EXACT, limits.digits(size, scale)))
    elif kind is Kind.FLOAT:
        yield Storage("double", Form.FLOAT, EXACT)
    elif kind is Kind.BOOLEAN:
        yield Storage("tinyint(1)", Form.BOOLEAN, (STANDARD,))
    elif kind in TEMPORAL:
        places = min(6, facts.scale)
        name = _MOMENTS[kind] + (f"({places})" if places and kind is not Kind.DATE else "")
        if kind is Kind.ZONED:
            yield Storage(name, Form.ZONED, (STANDARD, limits.fraction(places), limits.UTC, _EPOCH))
        else:
            yield Storage(name, Form.MOMENT, (STANDARD, limits.fraction(places)))
