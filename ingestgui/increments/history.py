"""Follows a table and its rows through a chain of packages.

Nothing but the rows' places is carried from link to link, so a long chain costs little more than a short one.
"""

from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, field
from itertools import count, pairwise

from ingestgui.package.payload import Payload
from ingestgui.package.rows.row_file import Numbers
from ingestgui.package.rows.whole import Whole, unreadable

ROW_BITS = 40
"""A place is the number of the stand whose file has the row, followed by so many bits for the row in that file."""
NOWHERE = -1
_RUN = 50_000


@dataclass
class History:
    stands: list[Whole] = field(default_factory=list)
    """The table as it stood in each package that has it."""
    times: list[str] = field(default_factory=list)
    """When their exports began, and then the one that no longer had the table."""

    @property
    def dropped_before(self) -> str:
        return self.times[-1] if len(self.times) > len(self.stands) else ""


def histories(chain: Sequence[Payload]) -> list[History]:
    """Those of the last package in its order, and then the tables that were dropped."""
    living: dict[str, History] = {}
    dropped: list[History] = []
    for payload in chain:
        earlier, living = living, {}
        for history in earlier.values():
            history.times.append(payload.contents.started)
        for table in payload.contents.tables:
            title = table.changes.earlier if table.changes else ""
            if (title and title not in earlier) or (table.changes is None) != (payload is chain[0]):
                raise unreadable(table.path)
            living[table.title] = earlier.pop(title) if title else History(times=[payload.contents.started])
            living[table.title].stands.append(Whole(payload, table))
        dropped += earlier.values()
    return [*living.values(), *dropped]


@dataclass(frozen=True)
class Group:
    """Rows that were last seen in the same stand."""

    stand: int
    places: dict[int, Numbers]
    """For that stand, and for each earlier one after which columns were dropped: where each row was as of then."""
    deleted_before: str

    @property
    def rows(self) -> int:
        return self.places[self.stand].count


def groups(history: History, keep_deleted: bool, held: ExitStack, advance: Callable[[int], None]) -> list[Group]:
    """The rows of the last stand, and then with `keep_deleted` those that went before it."""
    stands, deleted = history.stands, []
    places = {0: held.enter_context(Numbers())}
    for start in range(0, stands[0].rows, _RUN):
        places[0].extend(range(start, min(start + _RUN, stands[0].rows)))
    for number, (earlier, later) in enumerate(pairwise(stands)):
        changes = later.table.changes
        if not changes or earlier.rows - changes.gone + changes.new != later.rows:
            raise unreadable(later.path)
        if keep_deleted and changes.gone:
            gone = _taken(places, later.gone_rows(earlier), held)
            deleted.append(Group(number, gone, history.times[number + 1]))
        lost_columns = keep_deleted and not set(later.names).issuperset(earlier.names)
        following = {at: held.enter_context(Numbers()) for at in (*places, number + 1) if at != number or lost_columns}
        own, before = count((number + 1) << ROW_BITS), places[number]
        for run in later.origins(earlier.rows):
            for at, numbers in following.items():
                if at > number:
                    numbers.extend([before[origin - 1] if origin > 0 else next(own) for origin in run])
                else:
                    numbers.extend([places[at][abs(origin) - 1] if origin else NOWHERE for origin in run])
            advance(len(run))
        for numbers in places.values():
            numbers.close()
        places = following
    return [Group(len(stands) - 1, places, history.dropped_before), *deleted]


def _taken(places: dict[int, Numbers], runs: Iterator[list[int]], held: ExitStack) -> dict[int, Numbers]:
    taken = {at: held.enter_context(Numbers()) for at in places}
    for run in runs:
        for at, numbers in taken.items():
            numbers.extend([places[at][row - 1] for row in run])
    return taken
