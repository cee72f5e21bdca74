"""What the scripts of all engines share, and what each engine has to say for itself.

Each check adds one numbered row to the `ledger`, a temporary table. Rows are deleted only while the ledger has every
check so far and none has found anything. So a client that carries on after an error still deletes nothing.
"""

import re
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from ingestgui.disposal.target import PER_DIGEST, Target
from ingestgui.language import translate
from ingestgui.model.catalog import Column, TableName
from ingestgui.model.errors import InputError
from ingestgui.model.text import say
from ingestgui.package.history import Protocol
from ingestgui.package.payload import Value
from ingestgui.package.records import TableRecord

_NUMBER = re.compile(r"-?\d+(\.\d+)?([eE][-+]?\d+)?", re.ASCII)
SHOWN = 10
"""Of a table's rows that differ, so many are named."""


@dataclass(frozen=True)
class Options:
    allow_triggers: bool = False
    allow_no_rollback: bool = False


class Dialect(ABC):
    """In all SQL, `t` is a table of the source and `s` its stage; `c` is a child and `p` its parent."""

    client: str
    """The command that runs the script."""
    tested = True
    deletes_cycles = True
    holds_values = False
    """The script has the archived values themselves, not only keys and checksums."""
    checks_declared_keys = True
    """`foreign_keys` finds, before anything is deleted, all that a declared key would."""
    encoding = "utf-8"
    """In which text is hashed."""
    prefix = ""
    concatenation = " || "
    from_nothing = ""

    def __init__(self, protocol: Protocol) -> None:
        self.contents, self._mark = protocol.contents, protocol.seal[:8]
        self.ledger = self.temporary("checks")
        self.steps = 0
        self.options = Options()

    def temporary(self, name: str) -> str:
        return f"{self.prefix}disposal_{self._mark}_{name}"

    def quote(self, name: str) -> str:
        return '"' + name.replace('"', '""') + '"'

    def name(self, table: TableName) -> str:
        return ".".join(map(self.quote, filter(None, table)))

    def origin(self, table: TableRecord) -> str:
        return self.name(table.id)

    def obstacle(self, table: TableRecord) -> str:
        """Why no row of it can be deleted."""
        names = (*table.id, *(column.name for column in table.columns))
        return "" if all(map(self.can_name, names)) else say("the database's client would misread one of its names")

    def can_name(self, name: str) -> bool:
        return "\0" not in name

    def said(self, sentence: str) -> str:
        """As a literal of one line, in the package's language."""
        return self.text(one_line(translate(sentence, self.contents.language))[:900])

    def comment(self, sentence: str) -> str:
        return f"-- {one_line(translate(sentence, self.contents.language))}".rstrip()

    def statement(self, sql: str) -> str:
        return f"{sql};"

    @abstractmethod
    def text(self, value: str) -> str:
        """A literal that means the same under any settings."""

    @abstractmethod
    def literals(self, column: Column, values: Sequence[Value]) -> list[str]:
        """For a direct column."""

    # How rows are recognised

    def target(self, table: TableRecord, rows: int, left_out: tuple[str, ...], number: int) -> Target:
        by_name = {column.name: column for column in table.columns}
        key = [by_name[name] for name in table.primary_key if name in by_name]
        key = key if len(key) == len(table.primary_key) and self.can_look_up(key) else []
        direct = (*key, *(column for column in table.columns if self.is_direct(column) and column not in key))
        rest = [column for column in table.columns if not self.is_direct(column)]
        digested = tuple(tuple(rest[at : at + PER_DIGEST]) for at in range(0, len(rest), PER_DIGEST))
        return Target(table, rows, left_out, self.temporary(str(number)), direct, digested, len(key))

    @abstractmethod
    def can_look_up(self, key: Sequence[Column]) -> bool:
        """Otherwise the table is read through."""

    @abstractmethod
    def is_direct(self, column: Column) -> bool:
        """Whether it is compared by its value alone."""

    def digest(self, columns: Sequence[Column], alias: str) -> str:
        raise NotImplementedError

    def digest_literal(self, hex_: str) -> str:
        raise NotImplementedError

    def same(self, staged: str, own: str, column: Column, *, key: bool) -> str:
        return f"{own} = {staged}" if key else f"({own} = {staged} OR {own} IS NULL AND {staged} IS NULL)"

    def probes(self, target: Target, alias: str) -> list[str]:
        direct = [f"{alias}.{self.quote(column.name)}" for column in target.direct]
        return direct + [self.digest(group, alias) for group in target.digested]

    def match(self, target: Target, alias: str, stage: str = "s", *, by_key: bool = False) -> str:
        """`by_key` is cheaper, and may take in more rows."""
        parts = []
        for at, own in enumerate(self.probes(target, alias)):
            staged = f"{stage}.v{at + 1}"
            if at < len(target.direct):
                parts.append(self.same(staged, own, target.direct[at], key=at < target.keys and target.unique))
            else:
                parts.append(f"{staged} = {own}")
        return self.all_of(parts[: target.keys] if by_key and target.unique else parts)

    def all_of(self, conditions: Sequence[str]) -> str:
        return "\n  AND ".join(conditions)

    def joined(self, target: Target, alias: str, *, by_key: bool = False) -> str:
        on = self.match(target, alias, by_key=by_key)
        return f"{self.origin(target.table)} {alias} {self.join(target)} {target.stage} s ON {on}"

    def join(self, target: Target) -> str:
        return "JOIN"

    def doomed(self, target: Target, alias: str) -> str:
        return f"EXISTS (SELECT 1 FROM {target.stage} d WHERE {self.match(target, alias, 'd')})"

    def indexed(self, target: Target) -> str:
        first = len(target.direct) + 1
        places = range(1, target.keys + 1) if target.unique else [first] if target.digested else range(1, first)[:12]
        return ", ".join(f"v{place}" for place in places)

    def staged_columns(self, target: Target) -> str:
        return ", ".join(f"{own} AS v{at}" for at, own in enumerate(self.probes(target, "t"), 1))

    def insert(self, target: Target, rows: Sequence[str]) -> str:
        return f"INSERT INTO {target.stage} VALUES\n(" + "),\n(".join(rows) + ");"

    # Checks

    def check(self, sentence: str, found: str) -> str:
        """`found` is a query for one number, which is 0 if all is well."""
        self.steps += 1
        values = f"{self.steps}, ({found}), {self.said(sentence)}{self.from_nothing}"
        return self.statement(f"INSERT INTO {self.ledger} SELECT {values}")

    @property
    def clean(self) -> str:
        """A query that gives 1 if every check so far has run and found nothing."""
        ran = "count(DISTINCT CASE WHEN step > 0 THEN step END)"
        calm = "count(*) = count(CASE WHEN total = 0 THEN 1 END)"
        return f"SELECT CASE WHEN {ran} = {self.steps} AND {calm} THEN 1 ELSE 0 END FROM {self.ledger}"

    @property
    def findings(self) -> str:
        return f"SELECT finding, total FROM {self.ledger} WHERE total <> 0 ORDER BY abs(step), finding"

    def key_text(self, target: Target) -> str:
        values = [self.as_text(f"s.v{at + 1}", column) for at, column in enumerate(target.direct[: target.keys])]
        parts = [self.said(say("“{table}”, archived row", table=target.table.title)), "' '", self.as_text("s.n", None)]
        for at, value in enumerate(values):
            parts += ["', '" if at else "': '", f"coalesce({value}, 'NULL')"]
        return self.concatenated(parts)

    def concatenated(self, parts: Iterable[str]) -> str:
        return self.concatenation.join(parts)

    def as_text(self, expression: str, column: Column | None) -> str:
        return f"CAST({expression} AS text)"

    def first(self, query: str) -> str:
        return f"{query} LIMIT {SHOWN}"

    def related(self, expression: str, column: Column | None, *, alike: bool) -> str:
        """One side of a relation that no constraint keeps comparable."""
        return expression if alike else f"ltrim(trim({self.as_text(expression, column)}), '0')"

    def referring(self, own: Sequence[str], other: Sequence[str], parents: str) -> str:
        return f"({', '.join(own)}) IN (SELECT {', '.join(other)} FROM {parents})"

    # The parts of the script, in their order

    @abstractmethod
    def begin(self) -> Iterator[str]: ...

    @abstractmethod
    def create(self, target: Target) -> Iterator[str]:
        """Its stage, and beside it `…_found (n, times)`."""

    @abstractmethod
    def loaded(self, target: Target) -> Iterator[str]: ...

    @abstractmethod
    def lock(self, targets: Sequence[Target], children: Sequence[TableName]) -> Iterator[str]: ...

    @abstractmethod
    def unknown_columns(self, target: Target) -> str: ...

    @abstractmethod
    def triggers(self, target: Target) -> str: ...

    def further_checks(self, target: Target) -> Iterator[str]:
        return iter(())

    @abstractmethod
    def foreign_keys(self, targets: Sequence[Target]) -> Iterator[str]:
        """Checks all keys that the source has when the script runs, also those of tables that were left out."""

    @abstractmethod
    def finish(self, targets: Sequence[Target]) -> Iterator[str]:
        """Deletes in this order, counts, and commits or rolls back."""

    def stopped(self) -> str:
        return self.said(say("STOPPED. Nothing was deleted."))

    def done(self, targets: Sequence[Target]) -> str:
        return self.said(say("DONE. Rows deleted: {rows}", rows=sum(target.rows for target in targets)))

    def staying(self) -> str:
        """It is followed by the name of a table."""
        return self.said(say("Rows that would stay refer to rows to be deleted. They are in:"))


def miscounted(target: Target) -> str:
    return say("“{table}”: the number of deleted rows is not that of the archived ones", table=target.table.title)


def one_line(text: str) -> str:
    """sqlcmd would expand `$(…)` even in a comment."""
    return "".join(own if own.isprintable() else " " for own in text).replace("$(", "$ (")


def number(value: Value) -> str:
    if not isinstance(value, str) or not _NUMBER.fullmatch(value):
        raise InputError(say("The script cannot hold the value “{value}”.", value=str(value)[:50]))
    return value
