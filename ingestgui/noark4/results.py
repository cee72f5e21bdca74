"""What the checks of an extraction find."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import islice

from ingestgui.model.check import Status
from ingestgui.model.text import say, sentences

EXAMPLES = 1000
Cell = str | int | None
_LONGEST_CELL = 300


@dataclass(frozen=True)
class Listing:
    """One kind of finding, with the records or files that it concerns; or a table of figures."""

    code: str
    status: Status
    """FAIL for a fault, INFO for a remark, PASS for figures."""
    title: str
    count: int
    columns: tuple[str, ...]
    rows: tuple[tuple[Cell, ...], ...]
    cut: bool
    """There were more rows."""

    @property
    def heading(self) -> str:
        return say("{finding}: {count}", finding=self.title, count=self.count)

    @property
    def numeric(self) -> list[int]:
        return [place for place in range(len(self.columns)) if any(type(row[place]) is int for row in self.rows[:50])]


@dataclass(frozen=True)
class Result:
    id: str
    title: str
    status: Status
    listings: tuple[Listing, ...]
    remarks: tuple[str, ...]
    """What could not be checked, and why."""
    counts_only: bool = False

    @property
    def text(self) -> str:
        findings = [own.heading for own in self.listings if own.status is not Status.PASS]
        figures = [] if findings else [own.heading for own in self.listings]
        return sentences(*findings, *figures, *self.remarks, separator=" · ")


@dataclass(frozen=True)
class Outcome:
    folder: str
    creator: str
    system: str
    period: str
    """In EDTF. Empty if there is none."""
    dtd_folder: str
    time: str
    results: tuple[Result, ...]

    @property
    def passed(self) -> bool:
        return all(result.status is not Status.FAIL for result in self.results)


class NotChecked(Exception):
    """What a check needs is missing or unreadable."""


@dataclass
class Findings:
    """Gathers the result of one check. A kind of finding that does not occur is left out."""

    examples: int
    listings: list[Listing] = field(default_factory=list)
    remarks: list[str] = field(default_factory=list)

    def fault(
        self, code: str, title: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]], count: int | None = None
    ) -> None:
        """`count` is for rows that are only some, or that each stand for several."""
        self._add(Status.FAIL, code, title, columns, rows, count)

    def note(self, code: str, title: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]]) -> None:
        self._add(Status.INFO, code, title, columns, rows, None)

    def figures(
        self, code: str, title: str, columns: Sequence[str], rows: Iterable[Sequence[Cell]], count: int
    ) -> None:
        self._add(Status.PASS, code, title, columns, rows, count)

    def _add(
        self,
        status: Status,
        code: str,
        title: str,
        columns: Sequence[str],
        rows: Iterable[Sequence[Cell]],
        count: int | None,
    ) -> None:
        rest = iter(rows)
        most = max(self.examples, EXAMPLES) if status is Status.PASS else self.examples
        shown = tuple(tuple(map(_short, row)) for row in islice(rest, most))
        unlisted = sum(1 for _ in rest)
        some = status is Status.FAIL and count is not None and count > len(shown) >= self.examples // 2
        count = len(shown) + unlisted if count is None else count
        if count or status is Status.PASS:
            self.listings.append(Listing(code, status, title, count, tuple(columns), shown, unlisted > 0 or some))

    def status(self, *, counts_only: bool) -> Status:
        statuses = {listing.status for listing in self.listings}
        if Status.FAIL in statuses:
            return Status.FAIL
        return Status.INFO if counts_only or self.remarks or Status.INFO in statuses else Status.PASS


def _short(cell: Cell) -> Cell:
    return f"{cell[:_LONGEST_CELL]}…" if type(cell) is str and len(cell) > _LONGEST_CELL else cell
