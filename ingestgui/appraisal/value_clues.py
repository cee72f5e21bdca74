"""Which keys the values of a column point to, where its name says nothing.

Small whole numbers are contained in every running id, so containment alone proves nothing. It counts where chance
would not bring it about: for codes, for ids with gaps or far from 1, and for values that fill a key from end to end.
"""

import math
from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ingestgui.appraisal.key_columns import Field, is_whole
from ingestgui.appraisal.overlap import KeyValues
from ingestgui.model.catalog import Kind
from ingestgui.model.text import say

_MOST_NUMBERS = 2_000_000
_YEARS = range(1800, 2101)


@dataclass(frozen=True)
class Trace:
    child: Field
    parent: Field
    strength: float
    text: str
    distinctive: bool
    """No chance could have put these values into the parent."""


def traces(children: Sequence[Field], parents: Sequence[Field], values: KeyValues) -> Iterator[Trace]:
    """From a few values of each child. Whether all the others have a parent too is for the caller to find out."""
    children = [own for own in children if len(own.examples) >= 3 and own.family != "time"]
    children = [own for own in children if not (own.range and own.words.measures)]
    numbered = sorted((own for own in children if own.range), key=_highest)
    highest = list(map(_highest, numbered))
    holders = defaultdict(list)
    for child in children:
        for example in child.examples:
            holders[example.strip()].append(child)
    for parent in parents:
        values.stock.cancel.check()
        if parent.tally.distinct < 3 or parent.family == "time":
            continue
        if parent.range and _runs_from_one(parent):
            top = parent.range[1]
            near = numbered[bisect_left(highest, 0.9 * top) : bisect_right(highest, 1.02 * top)]
            found = [child for child in near if _may_fill(child, parent)]
        else:
            hits = Counter[Field]()
            for part in values.parts(parent.keys(values)):
                for value in holders.keys() & part.keys():
                    hits.update(holders[value])
            found = [child for child, count in hits.items() if count >= 0.6 * len(child.examples)]
        found = [child for child in found if child is not parent]
        numbers = _numbers(parent, values) if parent.range and found else None
        for child in found:
            if trace := _by_codes(child, parent) if numbers is None else _by_numbers(child, parent, numbers, values):
                yield trace


def _highest(field: Field) -> int:
    return field.range[1] if field.range else 0


def _runs_from_one(field: Field) -> bool:
    assert field.range
    low, high = field.range
    return low <= 10 and (field.study.profile.rows or 0) > 0.97 * (high - low)


def _may_fill(child: Field, parent: Field) -> bool:
    """A running number of its own fills any other of the same length."""
    tally = child.tally
    if tally.distinct > 0.9 * (tally.rows - tally.nulls):
        return False
    whole = tally.distinct >= parent.tally.distinct
    return tally.distinct >= (4 if child.words.keyed and whole else 10 if child.words.keyed else 20)


def _numbers(parent: Field, values: KeyValues) -> Sequence[int]:
    keys = parent.keys(values)
    if not keys.complete or keys.tally.distinct > _MOST_NUMBERS:
        assert parent.range
        return range(parent.range[0], min(parent.range[1], parent.range[0] + (1 << 60)) + 1)
    return sorted(int(own) for part in values.parts(keys) for own in part if is_whole(own))


def _by_codes(child: Field, parent: Field) -> Trace | None:
    count, cover = child.tally.distinct, min(1, child.tally.distinct / parent.tally.distinct)
    letters = parent.kind is Kind.TEXT and parent.tally.longest < 2
    small_numbers = 2 * sum(is_whole(own) and len(own) < 5 for own in child.examples) > len(child.examples)
    if small_numbers or parent.prose or (letters and (count < 4 or cover < 0.75)):
        return None
    text = say("Its values are codes of the parent's key.")
    return Trace(child, parent, 0.45 + 0.1 * cover, text, count >= 10 and not letters)


def _by_numbers(child: Field, parent: Field, numbers: Sequence[int], values: KeyValues) -> Trace | None:
    if not child.range or not numbers:
        return None
    seen, count = sorted(map(int, child.examples)), child.tally.distinct
    low = child.range[0] if child.range[0] > 0 else seen[0]
    high = child.range[1] if child.range[1] <= numbers[-1] else seen[-1]
    first, last = bisect_left(numbers, low), bisect_right(numbers, high)
    if last <= first:
        return None
    # Round numbers meet each other more often than their distance suggests.
    density = min(1, (last - first) / ((high - low) // (math.gcd(*seen) or 1) + 1))
    cover, gap = min(1, count / len(numbers)), (first + len(numbers) - last) / len(numbers)
    if count >= 5 and -math.log2(density) * count >= 20 and density < 0.8:
        text = say("Its values follow the gaps in the parent's key.")
        return Trace(child, parent, 0.45 + 0.1 * cover, text, count >= 10)
    repeats = count <= 0.9 * (child.tally.rows - child.tally.nulls)
    apart = numbers[0] >= 100 and numbers[0] * 4 > numbers[-1] and not (low in _YEARS and high in _YEARS)
    if apart and count >= 5 and (repeats or child.position) and (gap < 0.5 or numbers[0] >= 10_000):
        text = say("Its values lie in the parent's own range of numbers.")
        return Trace(child, parent, 0.35 + 0.05 * cover - 0.05 * gap, text, False)
    if _may_fill(child, parent) and gap <= min(0.1, max(0.01, 6 / count)) and _even(child, low, high, values):
        return Trace(
            child, parent, 0.25 + 0.05 * cover - gap, say("Its values fill the parent's key from end to end."), False
        )
    return None


def _even(child: Field, low: int, high: int, values: KeyValues) -> bool:
    """Counts and positions crowd at the low end, and references do not."""
    rows = total = 0
    for part in values.parts(child.keys(values)):
        for value, count in part.items():
            if is_whole(value) and low <= int(value) <= high:
                rows, total = rows + count, total + count * int(value)
    return rows > 0 and 0.37 < (total / rows - low) / max(1, high - low) < 0.75
