"""Reads a DTD into a grammar. One that declares an entity is refused, so none can draw in another file."""

import re
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from typing import Any
from xml.parsers.expat import model

from ingestgui.model.text import say
from ingestgui.sources.noark4.grammar import Attribute, Element, Grammar, Particle
from ingestgui.sources.noark4.markup import XmlFile

_MOST_CHARACTERS = 200_000
_MOST_GROUPS = 30
_MOST_PARTS = 1000
_TIMES = {model.XML_CQUANT_NONE: "", model.XML_CQUANT_OPT: "?", model.XML_CQUANT_PLUS: "+", model.XML_CQUANT_REP: "*"}
_DECLARATION = re.compile(r"\A<\?xml\s[^>]*>")


def read_dtd(file: XmlFile) -> Grammar:
    """Raises SourceError."""
    with closing(file.texts()) as texts:
        text = next(texts, "")
    if len(text) > _MOST_CHARACTERS or _is_intricate(text):
        file.refuse(say("The DTD is too large or too intricate for that of a table."))
    elements: dict[str, Element] = {}
    attributes: dict[str, dict[str, Attribute]] = defaultdict(dict)

    def add_element(name: str, content: Any) -> None:
        elements.setdefault(name, _element(content))

    def add_attribute(element: str, name: str, type_: str, default: str | None, required: int) -> None:
        choices = tuple(type_.strip("()").split("|")) if type_.startswith("(") else ()
        values = (default,) if required and default is not None else choices
        attributes[element].setdefault(name, Attribute(bool(required) and default is None, values))

    file.expat.ElementDeclHandler, file.expat.AttlistDeclHandler = add_element, add_attribute
    # As the inner part of a DOCTYPE, since the parser is never allowed to open a file.
    file.parse(f"<!DOCTYPE x [{_DECLARATION.sub('', text)}]><x/>")
    file.finish()
    held = {part.name for own in elements.values() if own.children for part in own.children.parts}
    roots = [name for name, own in elements.items() if name not in held and not own.text]
    complete = {name: replace(own, attributes=attributes[name]) for name, own in elements.items()}
    return Grammar(roots[0] if len(roots) == 1 else "", complete)


def _is_intricate(text: str) -> bool:
    models = re.sub(r"(?s)<!--.*?(?:-->|\Z)", "", text).split("<")
    return any(own.count("(") > _MOST_GROUPS or own.count(",") + own.count("|") > _MOST_PARTS for own in models)


def _element(content: Any) -> Element:
    kind, _times, _name, parts = content
    if kind == model.XML_CTYPE_ANY:
        return Element(None)
    if kind == model.XML_CTYPE_MIXED:
        return Element(Particle("", "*", tuple(map(_particle, parts)), choice=True)) if parts else Element()
    return Element(_particle(content), text=False)


def _particle(content: Any) -> Particle:
    kind, times, name, parts = content
    return Particle(name or "", _TIMES[times], tuple(map(_particle, parts)), kind == model.XML_CTYPE_CHOICE)
