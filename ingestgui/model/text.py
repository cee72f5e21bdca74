"""Sentences for the user: English when made, translatable when shown."""

import difflib
from collections.abc import Iterable, Mapping


class Text(str):
    """An English sentence that remembers its template, so that `language.translate` can say it in German."""

    template: str
    values: Mapping[str, object]


def say(template: str, /, **values: object) -> Text:
    text = Text(template.format_map(values))
    text.template = template
    text.values = values
    return text


def sentences(*parts: str, separator: str = " ") -> Text:
    """Several sentences as one, each still translatable."""
    named = {f"part{number}": part for number, part in enumerate(parts) if part}
    return say(separator.join(f"{{{name}}}" for name in named), **named)


def suggestion(name: str, known: Iterable[str]) -> str:
    """'Did you mean …?', or nothing when no known name is close."""
    folded = {candidate.casefold(): candidate for candidate in known}
    close = difflib.get_close_matches(name.casefold(), folded, n=1)
    return say("Did you mean “{name}”?", name=folded[close[0]]) if close else ""


def listed(names: Iterable[str], most: int = 8) -> str:
    every = list(names)
    return ", ".join(every[:most]) + (f", … (+{len(every) - most})" if len(every) > most else "")


def free_name(wanted: str, taken: set[str]) -> str:
    """One that differs from the others in more than case, and is then taken too."""
    name, number = wanted, 1
    while name.casefold() in taken:
        number += 1
        name = f"{wanted}_{number}"
    taken.add(name.casefold())
    return name
