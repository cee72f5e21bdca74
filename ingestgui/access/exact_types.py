"""Finds for each column a type that gives every one of its values back as the same text. Else it stays text."""

from collections.abc import Mapping, Sequence

from ingestgui.access.session import Session
from ingestgui.access.spelling import AS_TEXT, Typing, candidates, standard
from ingestgui.model.catalog import Column, Kind
from ingestgui.model.progress import CancelToken

_WITH_PLACES = frozenset({Kind.DECIMAL, Kind.FLOAT, Kind.TIME, Kind.TIMESTAMP, Kind.ZONED})
_SAMPLE = 5000
Options = dict[int, list[Typing]]


def exact_types(
    session: Session, source: str, columns: Mapping[int, Column], rows: int, cancel: CancelToken, *, blobs: bool = False
) -> dict[int, Typing]:
    """`columns` are by their places in `source`. The first rows suggest a type, and all rows must bear it out."""
    found: dict[int, Typing] = {}
    if rows > _SAMPLE:
        likely = _search(session, f"(SELECT * FROM {source} LIMIT {_SAMPLE})", columns, blobs, cancel)
        proven = _holding(session, source, {place: own[:1] for place, own in likely.items()}, cancel)
        found = {place: own[0] for place, own in proven.items() if own}
    rest = {place: column for place, column in columns.items() if place not in found}
    return found | {
        place: own[0] if own else AS_TEXT for place, own in _search(session, source, rest, blobs, cancel).items()
    }


def _search(session: Session, source: str, columns: Mapping[int, Column], blobs: bool, cancel: CancelToken) -> Options:
    measured = [place for place, column in columns.items() if column.kind in _WITH_PLACES]
    lengths = [f"max(strlen(split_part(split_part(c{place}, '.', 2), '+', 1)))" for place in measured]
    places = dict(zip(measured, _one_row(session, source, lengths, cancel), strict=True))
    options = {
        place: [standard("BLOB")]
        if blobs and column.kind is Kind.BINARY
        else list(candidates(column, places.get(place) or 0))
        for place, column in columns.items()
    }
    return _holding(session, source, options, cancel)


def _holding(session: Session, source: str, options: Options, cancel: CancelToken) -> Options:
    tried = [(place, typing) for place, own in options.items() for typing in own]
    values = ", ".join(f"{typing.value(f'c{place}')} AS v{number}" for number, (place, typing) in enumerate(tried))
    tests = [
        f"bool_and({typing.text(f'v{number}')} IS NOT DISTINCT FROM c{place})"
        for number, (place, typing) in enumerate(tried)
    ]
    held: Options = {place: [] for place in options}
    outcomes = _one_row(session, f"(SELECT *, {values} FROM {source})", tests, cancel)
    for (place, typing), holds in zip(tried, outcomes, strict=True):
        if holds != 0:  # NULL where there are no rows
            held[place].append(typing)
    return held


def _one_row(session: Session, source: str, aggregates: Sequence[str], cancel: CancelToken) -> Sequence[int | None]:
    return session.all(f"SELECT {', '.join(aggregates)} FROM {source}", (), cancel)[0] if aggregates else ()
