"""What a DTD says of elements and attributes, whether it came from a DTD or from our own description."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

State = frozenset[int]
START: State = frozenset({0})


@dataclass(frozen=True)
class Particle:
    """An element's name, or a group of particles."""

    name: str = ""
    times: str = ""
    """Empty, ?, + or *."""
    parts: tuple["Particle", ...] = ()
    choice: bool = False

    @property
    def optional(self) -> bool:
        return self.times in ("?", "*")

    @property
    def repeats(self) -> bool:
        return self.times in ("+", "*")


def sequence(words: str, prefix: str = "") -> Particle:
    """From names with their signs, such as `ID TITLE? PART+`."""
    names = ((word.rstrip("?+*"), word) for word in words.split())
    return Particle(parts=tuple(Particle(prefix + name, word[len(name) :]) for name, word in names))


class Order:
    """Follows an element's children through its content model, without ever going back (Glushkov's automaton)."""

    def __init__(self, model: Particle) -> None:
        self._names = [""]
        self._follow: dict[int, set[int]] = defaultdict(set)
        self._steps: dict[tuple[State, str], State] = {}
        empty, self._follow[0], last = self._add(model)
        self._last = last | {0} if empty else last

    def _add(self, particle: Particle) -> tuple[bool, set[int], set[int]]:
        """Whether it may be empty, and the places at which it can begin and end."""
        empty, first, last = not (particle.name or particle.choice), set[int](), set[int]()
        if particle.name:
            first, last = {len(self._names)}, {len(self._names)}
            self._names.append(particle.name)
        for own_empty, own_first, own_last in map(self._add, particle.parts):
            if particle.choice:
                empty, first, last = empty or own_empty, first | own_first, last | own_last
                continue
            for place in last:
                self._follow[place] |= own_first
            first = first | own_first if empty else first
            empty, last = empty and own_empty, last | own_last if own_empty else own_last
        for place in last if particle.repeats else ():
            self._follow[place] |= first
        return empty or particle.optional, first, last

    def step(self, state: State, name: str) -> State:
        """Empty if that element cannot come next."""
        if (found := self._steps.get((state, name))) is None:
            found = frozenset(own for place in state for own in self._follow[place] if self._names[own] == name)
            if found:
                self._steps[state, name] = found
        return found

    def may_end(self, state: State) -> bool:
        return not self._last.isdisjoint(state)

    def expected(self, state: State) -> list[str]:
        places = sorted({own for place in state for own in self._follow[place]})
        return list(dict.fromkeys(self._names[own] for own in places))


@dataclass(frozen=True)
class Attribute:
    required: bool = False
    values: tuple[str, ...] = ()
    """Empty where any is allowed."""


@dataclass(frozen=True)
class Element:
    children: Particle | None = Particle()
    """None where any are allowed."""
    text: bool = True
    attributes: Mapping[str, Attribute] = field(default_factory=dict)

    @cached_property
    def order(self) -> Order | None:
        return Order(self.children) if self.children else None

    @property
    def is_field(self) -> bool:
        return self.text and self.children == Particle()


@dataclass(frozen=True)
class Grammar:
    root: str
    """Empty where any of the elements may be the root."""
    elements: Mapping[str, Element]


def grammar_of(models: Mapping[str, Particle]) -> Grammar:
    """The first is the root, with the standard's version. An element without a model holds text."""
    root = next(iter(models))
    elements = {part.name: Element() for model in models.values() for part in model.parts}
    for name, model in models.items():
        elements[name] = Element(model, False, {"VERSJON": Attribute(values=("1.0",))} if name == root else {})
    return Grammar(root, elements)
