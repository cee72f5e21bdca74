"""Says the product's English sentences in the user's language."""

import re
import string
import tomllib
from functools import cache

from ingestgui.model.text import Text, say
from ingestgui.places import RESOURCES


@cache
def _translations(language: str) -> dict[str, str]:
    if language == "en":
        return {}
    parts = sorted((RESOURCES / "translations" / language).glob("*.toml"))
    return {english: own for part in parts for english, own in tomllib.loads(part.read_text("utf-8")).items()}


def translate(text: str, language: str) -> str:
    """Translate a `Text`. Any other string is somebody's own words and stays as it is."""
    if not isinstance(text, Text):
        return text
    values = {name: _value(value, language) for name, value in text.values.items()}
    return _translations(language).get(text.template, text.template).format_map(values)


def _value(value: object, language: str) -> object:
    if isinstance(value, str):
        return translate(value, language)
    return number(value, language) if type(value) is int else value


def stored(text: str) -> str:
    """One of our sentences that a protocol has kept as plain English, made translatable again."""
    if not text or isinstance(text, Text) or len(text) > 5000:
        return text
    if text in _translations("de") and "{" not in text:
        return say(text)
    for beginning, pattern, template in _patterns():
        if text.startswith(beginning) and (found := re.fullmatch(pattern, text, re.DOTALL)):
            return say(template, **found.groupdict())
    return text


@cache
def _patterns() -> list[tuple[str, str, str]]:
    """Not compiled: that is slow, and few are ever tried."""
    patterns = []
    for template in sorted(_translations("de"), key=len, reverse=True):
        parts = list(string.Formatter().parse(template))
        names = [name for _, name, _, _ in parts if name]
        # A short label such as "{n} rows" is never stored, and would match too much.
        shortest = 15 if template.endswith(".") else 23
        if names and len(set(names)) == len(names) and sum(len(part[0]) for part in parts) >= shortest:
            # Atomic groups keep the matching linear, whatever a foreign protocol holds.
            pattern = re.escape(parts[0][0])
            following = [part[0] for part in parts[1:]] + [""]
            for number, (name, words) in enumerate(zip(names, following, strict=False), 1):
                pattern += f"(?>(?P<{name}>.*?){re.escape(words)}{'$' if number == len(names) else ''})"
            patterns.append((parts[0][0], pattern, template))
    return patterns


def number(value: float, language: str, decimals: int = 0) -> str:
    text = f"{value:,}" if isinstance(value, int) else f"{value:,.{decimals}f}"
    return text.translate({ord(","): ".", ord("."): ","}) if language == "de" else text


def byte_size(size: int, language: str = "en") -> str:
    for unit, step in (("TB", 1e12), ("GB", 1e9), ("MB", 1e6), ("kB", 1e3)):
        if size >= step:
            return f"{number(size / step, language, 1)} {unit}"
    return f"{size} B"
