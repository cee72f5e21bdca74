"""How meanings and their history read, in the report, the window and the terminal."""

from collections import defaultdict
from dataclasses import dataclass

from ingestgui.model.documentation import Lookup, Meaning
from ingestgui.model.text import say
from ingestgui.package.history import Protocol
from ingestgui.package.outline import Place


@dataclass(frozen=True)
class Version:
    meaning: Meaning
    author: str
    time: str

    @property
    def withdrawn(self) -> bool:
        return self.meaning == Meaning(self.meaning.table, self.meaning.column)


def history(protocol: Protocol) -> dict[Place, list[Version]]:
    """Every wording, the newest first, in the order of the tables and their columns."""
    versions = defaultdict(list)
    for event in reversed(protocol.events):
        for own in event.meanings:
            versions[own.table, own.column].append(Version(own, event.author, event.time))
    tables = protocol.contents.tables if versions else ()
    places = ((table.title, name) for table in tables for name in ("", *(column.name for column in table.columns)))
    return {place: versions[place] for place in places if place in versions}


def lookup_text(lookup: Lookup) -> str:
    return say(
        "From table “{table}”: {code} = {meaning}",
        table=lookup.table,
        code=lookup.code_column,
        meaning=lookup.meaning_column,
    )


def codes_text(meaning: Meaning, most: int = 12) -> str:
    """One line."""
    shown = "; ".join(f"{code.value} = {code.meaning}" for code in meaning.codes[:most])
    more = f"; … (+{len(meaning.codes) - most})" if len(meaning.codes) > most else ""
    return shown + more or (lookup_text(meaning.lookup) if meaning.lookup else "")
