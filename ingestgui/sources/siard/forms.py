"""A value of a predefined type, from XML's text to the archival form. No digit is added, dropped or shifted."""

import re
from collections.abc import Callable
from decimal import Decimal

from ingestgui.sources.siard.markup import SPACE, has_unknown_escape, unescaped

Form = Callable[[str], str | bytes]

_NUMBER = re.compile(r"[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,4})?", re.ASCII)
_PLAIN = re.compile(r"-?\d+(?:\.\d+)?", re.ASCII).fullmatch
_WHOLE = re.compile(r"[+-]?\d+", re.ASCII).fullmatch
_SPECIAL = {"INF": "Infinity", "+INF": "Infinity", "-INF": "-Infinity"} | {
    word: word for word in ("Infinity", "-Infinity", "NaN")
}
_TRUTHS = {"true": "true", "1": "true", "01": "true", "false": "false", "0": "false", "00": "false"}
_DAY, _CLOCK, _UTC = r"(\d{4}-\d\d-\d\d)", r"(\d\d:\d\d:\d\d(?:\.\d+)?)", "(?:Z|[+-]00:00)?"
_ZONE = r"(?:Z|([+-]\d\d:\d\d))?"
_DATE, _TIME, _ZONED_TIME, _TIMESTAMP, _ZONED = (
    re.compile(rf"\s*{pattern}\s*", re.ASCII).fullmatch
    for pattern in (_DAY + _UTC, _CLOCK + _UTC, _CLOCK + _ZONE, f"{_DAY}T{_CLOCK}{_UTC}", f"{_DAY}T{_CLOCK}{_ZONE}")
)


class Misfit(Exception):
    """The text is no value of its declared type."""


class OddEscape(Misfit):
    """Text holds the escape of half a surrogate pair, which is no character."""


def _matched(found: re.Match[str] | None) -> re.Match[str]:
    if found is None:
        raise Misfit
    return found


def text(stored: str) -> str:
    if "\\" not in stored:
        return stored
    if has_unknown_escape(stored):
        raise OddEscape
    return unescaped(stored)


def integer(stored: str) -> str:
    if stored.isdigit() and stored.isascii():
        return stored
    return _matched(_WHOLE(stored.strip(SPACE)))[0].removeprefix("+")


def decimal(stored: str) -> str:
    return stored if _PLAIN(stored) else format(Decimal(_matched(_NUMBER.fullmatch(stored.strip(SPACE)))[0]), "f")


def floating(stored: str) -> str:
    bare = stored.strip(SPACE)
    return _SPECIAL.get(bare) or _matched(_NUMBER.fullmatch(bare))[0].removeprefix("+")


def boolean(stored: str) -> str:
    if truth := _TRUTHS.get(stored.strip(SPACE)):
        return truth
    raise Misfit


def binary(stored: str) -> bytes:
    try:
        return bytes.fromhex(stored)
    except ValueError:
        raise Misfit from None


def date(stored: str) -> str:
    return _matched(_DATE(stored))[1]


def time(stored: str) -> str:
    return _matched(_TIME(stored))[1]


def zoned_time(stored: str) -> str:
    found = _matched(_ZONED_TIME(stored))
    return found[1] + (found[2] or "+00:00")


def timestamp(stored: str) -> str:
    return " ".join(_matched(_TIMESTAMP(stored)).groups())


def zoned(stored: str) -> str:
    found = _matched(_ZONED(stored))
    return f"{found[1]} {found[2]}{found[3] or '+00:00'}"
