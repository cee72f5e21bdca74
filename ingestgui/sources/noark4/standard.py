"""The tables, keys and documents of Noark 4, from resources/noark4.toml."""

import tomllib
from dataclasses import dataclass
from functools import cache
from typing import Any

from ingestgui.places import RESOURCES
from ingestgui.sources.noark4.grammar import Grammar, Particle, grammar_of, sequence

INDEX = "NOARKIH"
REPORTS = ("SAKDOK", "JOURNAL", "OFFJOURN")


@dataclass(frozen=True)
class Reference:
    fields: tuple[str, ...]
    parent: str
    parent_fields: tuple[str, ...]


@dataclass(frozen=True)
class StandardTable:
    name: str
    file: str
    """Without its extension."""
    record: Particle
    key: tuple[str, ...]
    references: tuple[Reference, ...]

    @property
    def fields(self) -> list[str]:
        return [part.name for part in self.record.parts]

    @property
    def required(self) -> set[str]:
        return {part.name for part in self.record.parts if not part.optional}

    @property
    def grammar(self) -> Grammar:
        return table_grammar(self.name, self.record)


def table_grammar(name: str, record: Particle) -> Grammar:
    return grammar_of({f"{name}.TAB": Particle(parts=(Particle(name, "+"),)), name: record})


@cache
def _facts() -> dict[str, Any]:
    return tomllib.loads((RESOURCES / "noark4.toml").read_text("utf-8"))


@cache
def standard_tables() -> dict[str, StandardTable]:
    tables = _facts()["tables"]

    def fields(table: str, words: str) -> tuple[str, ...]:
        return tuple(f"{tables[table]['prefix']}.{word}" for word in words.split())

    def reference(table: str, text: str) -> Reference:
        own, _, target = text.partition(" > ")
        parent, _, others = target.partition(" ")
        return Reference(fields(table, own), parent, fields(parent, others or tables[parent]["key"]))

    return {
        name: StandardTable(
            name,
            own.get("file", name),
            sequence(own["fields"], f"{own['prefix']}."),
            fields(name, own["key"]),
            tuple(reference(name, text) for text in own.get("references", ())),
        )
        for name, own in tables.items()
    }


@cache
def document_grammar(name: str) -> Grammar:
    """Of the index or a report."""
    return grammar_of({element: sequence(words) for element, words in _facts()["documents"][name].items()})
