"""The columns of a merged table: the newest ones, and on request those that only deleted data needs."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from ingestgui.increments.history import Group, History
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.text import free_name, say
from ingestgui.package import wording

MARK = "deleted_before"


@dataclass(frozen=True)
class Life:
    """A column from the stand that added it to the last that had it."""

    name: str
    first: int
    last: int


@dataclass(frozen=True)
class Merged:
    column: Column
    life: Life | None
    """None for the mark."""
    stands: frozenset[int]
    """Those of the groups that have values for it."""
    remark: str = ""
    """Why the source's table does not have it."""


def merged_columns(history: History, groups: Sequence[Group], keep_deleted: bool) -> list[Merged]:
    newest, every = len(history.stands) - 1, frozenset(group.stand for group in groups)
    own: list[Merged] = []
    retyped: list[Merged] = []
    for life in _lives(history):
        if life.last < newest and not keep_deleted:
            continue
        column = _column(history, life, life.last)
        forms = {at: _column(history, life, at) for at in sorted(every) if at >= life.first}
        fitting = frozenset(at for at, earlier in forms.items() if _fits(earlier.kind, column.kind))
        if life.last < newest:
            remark = say("It was dropped before {time}.", time=wording.moment(history.times[life.last + 1]))
            own.append(Merged(replace(column, nullable=True), life, fitting, remark))
        else:
            own.append(Merged(replace(column, nullable=column.nullable or fitting != every), life, fitting))
        for kind, earlier in {forms[at].kind: forms[at] for at in forms if at not in fitting}.items():
            remark = say("The values that deleted rows had in “{column}” before it was retyped.", column=life.name)
            earlier = replace(earlier, name=f"{life.name} ({earlier.source_type or kind})", nullable=True)
            retyped.append(Merged(earlier, life, frozenset(at for at in forms if forms[at].kind is kind), remark))
    if any(group.deleted_before for group in groups):
        remark = say("Added by the archive: when the first export began that no longer had the row. Else NULL.")
        retyped.append(Merged(Column(MARK, "", Kind.ZONED), None, every, remark))
    return list(_named_apart([*own, *retyped]))


def _lives(history: History) -> list[Life]:
    """The newest columns in their order, and then the dropped ones."""
    since: dict[str, int] = {}
    dropped = []
    for number, stand in enumerate(history.stands):
        earlier, since = since, {name: since.get(name, number) for name in stand.names}
        dropped += [Life(name, first, number - 1) for name, first in earlier.items() if name not in since]
    return [*(Life(name, first, len(history.stands) - 1) for name, first in since.items()), *dropped]


def _column(history: History, life: Life, at: int) -> Column:
    stand = history.stands[min(at, life.last)]
    return stand.table.columns[stand.names.index(life.name)]


def _fits(earlier: Kind, later: Kind) -> bool:
    """Whether every field of the one kind is also one of the other, and means the same."""
    if later is Kind.TEXT:
        return earlier not in (Kind.BINARY, Kind.MIXED)
    return earlier is later or (earlier is Kind.INTEGER and later in (Kind.DECIMAL, Kind.MIXED))


def _named_apart(columns: Sequence[Merged]) -> Iterator[Merged]:
    taken = {own.column.name.casefold() for own in columns if not own.remark}
    for own in columns:
        if own.remark:
            name = free_name(own.column.name, taken)
            form = "; ".join(filter(None, (own.column.form, own.remark)))
            own = replace(own, column=replace(own.column, name=name, form=form))
        yield own
