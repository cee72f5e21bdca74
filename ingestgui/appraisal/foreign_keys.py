"""Suggests relations of one column: names and values propose parents, and the orphans decide."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass

from ingestgui.appraisal.key_columns import Field
from ingestgui.appraisal.name_clues import FAIR, STRONG, Clue, NameIndex
from ingestgui.appraisal.overlap import KeyValues
from ingestgui.appraisal.profile import is_local
from ingestgui.appraisal.results import Overlap, RelationSuggestion
from ingestgui.appraisal.value_clues import Trace, traces
from ingestgui.model.catalog import ForeignKey, Kind, TableName
from ingestgui.model.errors import IngestError
from ingestgui.model.relations import KnownRelation
from ingestgui.model.text import say

_TRIED = 8
"""Parents whose values are compared with one column."""
_TIE = 0.004


@dataclass(frozen=True)
class _Match:
    child: Field
    parent: Field
    strength: float
    grounds: tuple[str, ...]
    overlap: Overlap
    sure: bool


class RelationSearch:
    def __init__(
        self, targets: Mapping[TableName, Sequence[Field]], values: KeyValues, on_step: Callable[[float], None]
    ) -> None:
        self._targets, self._values, self._on_step = targets, values, on_step
        self._names = NameIndex(targets)
        self._matches: dict[Field, list[_Match]] = defaultdict(list)

    def suggest(self, children: Sequence[Field]) -> list[RelationSuggestion]:
        named = [(child, clue) for child in children for clue in self._clues(child)]
        named.sort(key=lambda pair: (pair[1].parent.table.id, pair[1].parent.position))
        for number, (child, clue) in enumerate(named):
            self._on_step(0.7 * number / len(named))
            self._try_name(child, clue)
        unsettled = [own for own in children if all(match.strength < FAIR for match in self._matches[own])]
        parents = [key for keys in self._targets.values() for key in keys if self._is_main(key) or key.words.keyed]
        found = defaultdict(list)
        for trace in traces(unsettled, parents, self._values):
            if self._may_refer(trace.child, trace.parent, 0, distinctive=trace.distinctive):
                found[trace.child].append(trace)
                found[trace.child] = sorted(found[trace.child], key=lambda own: -own.strength)[:_TRIED]
        for number, own in enumerate(found.values()):
            self._on_step(0.7 + 0.3 * number / len(found))
            for trace in own:
                self._try_values(trace)
        return [suggestion for child in children if (suggestion := self._choose(self._matches[child]))]

    def _is_main(self, key: Field) -> bool:
        keys = self._targets.get(key.table.id)
        return key.declared_key or bool(keys and keys[0] is key and not key.table.primary_key)

    def _clues(self, child: Field) -> list[Clue]:
        self._values.stock.cancel.check()
        clues = [
            clue
            for clue in self._names.clues(child)
            if self._may_refer(child, clue.parent, clue.strength) and _may_meet(child, clue.parent)
        ]
        clues.sort(key=lambda clue: (-clue.strength - self._bonus(child, clue.parent), clue.parent.table.id))
        return [clue for clue in clues[:_TRIED] if not (clue.vague and clues[0].strength >= STRONG)]

    def _may_refer(self, child: Field, parent: Field, strength: float, *, distinctive: bool = False) -> bool:
        """A table's own identifier refers to another only where the table extends that one."""
        own, other = child.table, parent.table
        # A second key may be unique by chance, like the postal codes of a few customers.
        second = not self._is_main(parent) and parent.ownership < 0.7
        if second and (parent.tally.nulls or not (strength >= STRONG or distinctive)):
            return False
        if own.id == other.id:
            return not self._is_main(child) and self._is_main(parent) and not child.tally.unique
        if (other.id in own.parents and child.name == parent.name) or own.id in other.parents:
            return False
        if not self._is_main(child):
            # Two unique columns may be found in each other. The main key, or else the fuller one, is the parent.
            is_target = child in self._targets.get(own.id, ())
            return not is_target or self._is_main(parent) or parent.tally.distinct > child.tally.distinct
        if child.ownership >= 0.9 and not (distinctive and child.words.bare):
            return False
        smaller = (child.study.profile.rows or 0) < (parent.study.profile.rows or 0)
        if child.foreign and strength >= STRONG:
            return parent.ownership > child.ownership
        if strength >= STRONG:
            rare = self._names.key_names["".join(child.words.words)] <= 4
            return parent.ownership > child.ownership or (parent.ownership == child.ownership and smaller and rare)
        return distinctive and smaller and child.ownership <= parent.ownership

    def _bonus(self, child: Field, parent: Field) -> float:
        """Decides between parents that the name fits equally well."""
        cover = min(child.tally.distinct, parent.tally.distinct) / max(1, child.tally.distinct, parent.tally.distinct)
        return (
            0.06 * cover
            + 0.05 * self._is_main(parent)
            + 0.04 * parent.ownership
            + 0.03 * (child.table.id.schema == parent.table.id.schema)
            + 0.02 * (child.words.words == parent.words.words)
            + 0.01 * (child.family == parent.family)
            + 0.01 * (child.table_words.words[:1] == parent.table_words.words[:1])
            - 0.05 * bool(parent.table.parents)
        )

    def _overlap(self, child: Field, parent: Field) -> Overlap | None:
        try:
            return self._values.overlap(child.keys(self._values), parent.keys(self._values))
        except IngestError as error:
            if not is_local(error):
                raise
            return None

    def _try_name(self, child: Field, clue: Clue) -> None:
        parent, strength = clue.parent, clue.strength
        if not (overlap := self._overlap(child, parent)):
            return
        share = max(overlap.share, overlap.row_share if overlap.found_values > 1 else 0)
        if overlap.values == overlap.placeholder_values:
            alike = child.family == parent.family or child.kind is Kind.TEXT
            fits = strength >= FAIR and child.words.keyed and alike and self._is_main(parent)
        elif strength >= FAIR:
            fits = share >= (0.5 if strength >= STRONG else 0.75)
        else:
            spans = not (clue.vague and child.range and parent.range) or _spans(child, parent)
            fits = share >= 0.85 and spans and (overlap.found_values > 1 or not clue.vague)
        if fits:
            sure = strength >= FAIR and overlap.row_share >= 0.95 and overlap.share >= 0.75
            self._matches[child].append(_Match(child, parent, strength, (clue.text,), overlap, sure))

    def _try_values(self, trace: Trace) -> None:
        child, parent = trace.child, trace.parent
        for place, match in enumerate(self._matches[child]):
            if match.parent is parent:
                grounds, sure = (*match.grounds, trace.text), match.overlap.row_share >= 0.95
                self._matches[child][place] = _Match(child, parent, match.strength + 0.2, grounds, match.overlap, sure)
                return
        overlap = self._overlap(child, parent)
        least = 0.8 if trace.distinctive and not child.range else 0.95
        if overlap and overlap.found_values >= 3 and (overlap.share >= least or overlap.row_share >= 0.98):
            sure = trace.distinctive and overlap.row_share >= 0.95
            strength = trace.strength + 0.15 * trace.distinctive
            self._matches[child].append(_Match(child, parent, strength, (trace.text,), overlap, sure))

    def _choose(self, matches: Iterable[_Match]) -> RelationSuggestion | None:
        def score(match: _Match) -> float:
            share = (match.overlap.share + match.overlap.row_share) / 2
            return match.strength + 0.4 * share + self._bonus(match.child, match.parent)

        ranked = sorted(matches, key=score, reverse=True)
        if not ranked:
            return None
        best = ranked[0]
        child, parent, grounds, sure = best.child, best.parent, [*best.grounds], best.sure
        rival = next((own for own in ranked if own.parent.table.id != parent.table.id), None)
        if rival and score(best) - score(rival) < 0.03:
            if best.strength < 0.45 and score(best) - score(rival) < _TIE:
                return None
            other = self._values.stock.catalog.label(rival.parent.table.id)
            grounds.append(say("“{table}” would fit almost as well.", table=other))
            sure = False
        if child.profile.column.source_type == parent.profile.column.source_type:
            grounds.append(say("The types are the same."))
        elif child.family != parent.family:
            grounds.append(say("The types differ."))
        keys = parent.keys(self._values)
        if repeated := keys.tally.rows - keys.tally.nulls - keys.tally.distinct:
            grounds.append(say("The parent's key is not unique. Repeated rows: {count}.", count=repeated))
        elif not keys.complete and not parent.declared_key:
            grounds.append(say("The parent's key is unique in a sample. The other rows were not compared."))
        key = ForeignKey((child.name,), parent.table.id, (parent.name,), declared=False)
        return RelationSuggestion(
            KnownRelation(child.table.id, key), tuple(grounds), best.overlap, sure and not repeated
        )


def _may_meet(child: Field, parent: Field) -> bool:
    """Spares comparing what cannot be equal."""
    if not child.examples:
        return True
    if child.range and parent.range:
        return parent.study.profile.sampled or (child.range[0] <= parent.range[1] and parent.range[0] <= child.range[1])
    texts = Kind.TEXT in (child.kind, parent.kind) or Kind.MIXED in (child.kind, parent.kind)
    return bool(parent.tally.distinct) and (texts or child.family == parent.family)


def _spans(child: Field, parent: Field) -> bool:
    """Whether it reaches far enough into the parent's numbers to be more than a few small ones."""
    assert child.range and parent.range
    low, high = parent.range
    return low >= 100 or child.range[1] - low >= 0.6 * (high - low)
