"""A type of the target, how values are written into it, and the limits within which it leaves them unchanged."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass
from enum import Enum, auto

from ingestgui.access.restore.facts import Facts, Trait
from ingestgui.model.text import say


class Form(Enum):
    INTEGER = auto()
    DECIMAL = auto()
    FLOAT = auto()
    BOOLEAN = auto()
    MOMENT = auto()
    ZONED = auto()
    TEXT = auto()
    BYTES = auto()
    BITS = auto()
    YEAR = auto()
    AS_STORED = auto()
    """From SQLite to SQLite: each number or mixed value in the storage class that it had."""
    RAW_TEXT = auto()
    """From SQLite to SQLite: bytes that were stored as text."""


@dataclass(frozen=True)
class Limit:
    what: str
    """The values beyond it."""
    holds: Callable[[Facts], bool]
    alike: Callable[[bytes], Hashable] = bytes
    """Fields for which this gives the same are on the same side of the limit, which spares looking at each."""


@dataclass(frozen=True)
class Storage:
    type: str
    form: Form
    limits: tuple[Limit, ...] = ()
    kept: bool = False
    """It is the source's own type."""
    quotes: bool = False
    """The text of a mixed column keeps its quotes."""

    def exceeded(self, facts: Facts) -> list[Limit]:
        return [limit for limit in self.limits if not limit.holds(facts)]


def without(what: str, *traits: Trait) -> Limit:
    return Limit(what, lambda facts: facts.traits.isdisjoint(traits))


STANDARD = without(say("values without a standard form"), Trait.IRREGULAR)
FINITE = without(say("NaN or infinity"), Trait.NAN, Trait.INFINITE)
NO_NAN = without(say("NaN or infinity"), Trait.NAN)
NO_MINUS_ZERO = without(say("a zero with a minus sign"), Trait.MINUS_ZERO)
NO_NUL = without(say("text with the character NUL"), Trait.NUL)
NO_TRAILING_SPACE = without(say("text with spaces at its end"), Trait.TRAILING_SPACE)
UNAMBIGUOUS = without(say("text that looks like another type of value"), Trait.LIKE_NUMBER, Trait.LIKE_SPELT)
UTC = Limit(say("times with an offset from UTC"), lambda facts: Trait.OFFSET not in facts.traits, lambda own: own[-6:])
EXACT = (STANDARD, FINITE, NO_MINUS_ZERO)


def many_digits() -> str:
    return say("numbers with too many digits")


def between(low: int, high: int) -> Limit:
    return Limit(many_digits(), lambda facts: low <= facts.low and facts.high <= high)


def signed(bits: int) -> Limit:
    return between(-(1 << bits - 1), (1 << bits - 1) - 1)


def digits(precision: int, scale: int) -> Limit:
    return Limit(many_digits(), lambda facts: facts.digits <= precision - scale and facts.scale <= scale)


def fraction(places: int) -> Limit:
    what = say("times with more than {places} digits after the second", places=places)
    return Limit(what, lambda facts: facts.scale <= places, lambda own: own.partition(b".")[2][places:])


def at_most_bytes(size: int) -> Limit:
    return Limit(say("values of more than {size} bytes", size=size), lambda facts: facts.longest <= size)


def length(most: int, least: int = 0) -> Limit:
    return Limit(say("values of another length"), lambda facts: facts.widest <= most and facts.narrowest >= least)


def bits(most: int, least: int = 0) -> tuple[Limit, ...]:
    return without(STANDARD.what, Trait.NOT_BITS), length(most, least)
