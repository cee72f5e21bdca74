"""Holds the elements of a file against a grammar while they stream by."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ingestgui.model.text import listed, say
from ingestgui.sources.noark4.grammar import START, Element, Grammar, State
from ingestgui.sources.siard.markup import SPACE


@dataclass(slots=True)
class _Open:
    name: str
    element: Element | None
    state: State = START
    """Empty after a fault, so that one fault is told once."""


class Validator:
    def __init__(self, grammar: Grammar, fault: Callable[[str], None]) -> None:
        self._grammar, self._fault = grammar, fault
        self._open: list[_Open] = []

    def start(self, name: str, attributes: Mapping[str, str]) -> None:
        element = self._grammar.elements.get(name)
        if not self._open and self._grammar.root not in ("", name):
            self._fault(say("The root is {element}, and not {expected}.", element=name, expected=self._grammar.root))
        elif element is None:
            if not self._open or self._open[-1].element:
                self._fault(say("The DTD has no element {element}.", element=name))
        elif self._open:
            self._follow(self._open[-1], name)
        if element and (attributes or element.attributes):
            self._check_attributes(name, element, attributes)
        self._open.append(_Open(name, element))

    def _follow(self, parent: _Open, name: str) -> None:
        if not (parent.state and parent.element and (order := parent.element.order)):
            return
        before, parent.state = parent.state, order.step(parent.state, name)
        if not parent.state:
            expected = listed([*order.expected(before), *[f"</{parent.name}>"] * order.may_end(before)])
            self._fault(say("{element} cannot stand here. Expected: {expected}.", element=name, expected=expected))

    def _check_attributes(self, name: str, element: Element, given: Mapping[str, str]) -> None:
        for key, value in given.items():
            declared = element.attributes.get(key)
            if declared is None or (declared.values and value not in declared.values):
                self._fault(say("{element} cannot have {attribute}.", element=name, attribute=f'{key}="{value[:80]}"'))
        for key, declared in element.attributes.items():
            if declared.required and key not in given:
                self._fault(say("{element} lacks the attribute {attribute}.", element=name, attribute=key))

    def text(self, text: str) -> None:
        own = self._open[-1]
        if own.element and not own.element.text and text.strip(SPACE):
            self._fault(say("{element} has text outside any field.", element=own.name))

    def end(self) -> None:
        own = self._open.pop()
        if own.state and own.element and (order := own.element.order) and not order.may_end(own.state):
            expected = listed(order.expected(own.state))
            self._fault(say("{element} ends too early. Expected: {expected}.", element=own.name, expected=expected))

    def takes_more(self, name: str) -> bool:
        """Whether any number of these elements can follow and leave the state as it is."""
        own = self._open[-1]
        order = own.element.order if own.element else None
        return order is None or order.step(own.state, name) == own.state
