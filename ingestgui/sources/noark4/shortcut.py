"""The fast path: a regular expression, made from the grammar, takes whole records that are plain and valid.

Plain records have only bare tags, and fields of text or of one CDATA section. Any other record is left to the parser.
"""

import html
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import chain, repeat, takewhile

from ingestgui.sources.noark4.grammar import Grammar, Particle

_SPACE = r"[ \n\t]*+"
_CONTROLS = r"\x00-\x08\x0b\x0c\x0e-\x1f"
_TEXT = f"[^<{_CONTROLS}]*+"
_WHOLE_CDATA = rf"<!\[CDATA\[(?>[^{_CONTROLS}]*?\]\]>)"
_CDATA = re.compile(r"<!\[CDATA\[(.*?)\]\]>", re.DOTALL)
_NO_CHARACTER = re.compile(r"[\ud800-\udfff\ufffe\uffff]")
_NAME = re.compile(r"[A-Za-zÆØÅæøå_][A-Za-zÆØÅæøå0-9_.-]*")
_EMPTY = re.compile(r"<([^<>/]+)/>")
_REFERENCE = re.compile(r"&[#\w]{0,10};?")
_NUMBERED = re.compile(r"&#(?:([0-9]+)|x([0-9a-fA-F]+));")
_NAMED = {"&lt;": "<", "&gt;": ">", "&quot;": '"', "&apos;": "'", "&amp;": "&"}  # the ampersand last
_ALLOWED = ((0x9, 0xA), (0xD, 0xD), (0x20, 0xD7FF), (0xE000, 0xFFFD), (0x10000, 0x10FFFF))


@dataclass(frozen=True)
class Level:
    """An element that makes a row. Each level lies within the one before."""

    element: str
    handed_down: tuple[str, ...] = ()
    """Its fields that the rows of the next level get too."""


@dataclass(frozen=True)
class Batch:
    level: int
    count: int
    columns: dict[str, Sequence[str | None]]
    """Of the fields that any of the rows has. None is an absent element."""


class NotPlain(Exception):
    """The grammar allows more than an expression of this kind can follow."""


class Shortcut:
    def __init__(self, grammar: Grammar, levels: Sequence[Level]) -> None:
        self._grammar, self._levels = grammar, levels
        nesting = 0 if len(levels) == 1 else 5
        self._records = re.compile(f"(?:(?>{_SPACE}{self._valid(levels[0].element, nesting)}))*")
        self._heads = [self._head(level.element) for level in levels]

    def _parts(self, name: str) -> tuple[Particle, ...]:
        element = self._grammar.elements.get(name)
        model = element.children if element and not element.text else None
        if model is None or model.choice or model.times or not model.parts:
            raise NotPlain
        names = {part.name for part in model.parts}
        if len(names) < len(model.parts) or not names <= self._grammar.elements.keys():
            raise NotPlain
        if not all(map(_NAME.fullmatch, (name, *names))):
            raise NotPlain
        if any(own.required for key in (name, *names) for own in self._grammar.elements[key].attributes.values()):
            raise NotPlain
        return model.parts

    def _is_field(self, part: Particle) -> bool:
        return self._grammar.elements[part.name].is_field

    def _valid(self, name: str, nesting: int) -> str:
        pattern = f"<{re.escape(name)}>{_SPACE}"
        for part in self._parts(name):
            tag = re.escape(part.name)
            if self._is_field(part) and not part.repeats:
                own = f"<{tag}(?:>{_TEXT}</{tag}>|/>|>{_WHOLE_CDATA}</{tag}>){_SPACE}"
                pattern += f"(?:{own}|)" if part.optional else own
            elif nesting:
                pattern += f"(?:{self._valid(part.name, nesting - 1)}{_SPACE}){part.times}"
            else:
                raise NotPlain
        return f"{pattern}</{re.escape(name)}>"

    def _head(self, name: str) -> tuple[re.Pattern[str], list[str]]:
        """Captures the fields with which an element begins."""
        parts = self._parts(name)
        fields = list(takewhile(self._is_field, parts))
        if any(map(self._is_field, parts[len(fields) :])):
            raise NotPlain
        pattern = f"<{re.escape(name)}>{_SPACE}"
        for part in fields:
            own = f"<{re.escape(part.name)}>([^<]*+)<[^<]*+"
            pattern += f"(?:{own}|)" if part.optional else own
        return re.compile(pattern), [part.name for part in fields]

    def end(self, text: str, start: int) -> int:
        """Where the run of plain records ends that begins at `start`."""
        found = self._records.match(text, start)
        return found.end() if found else start

    def batches(self, records: str) -> list[Batch] | None:
        """None if their text has something that XML forbids."""
        if _has_no_character(records):
            return None
        if "!" in records:
            records = _CDATA.sub(lambda found: html.escape(found[1], quote=False), records)
        escaped = "&" in records
        if ("]" in records and "]]>" in records) or (escaped and not all(map(_meant, {*_REFERENCE.findall(records)}))):
            return None
        if "/>" in records:
            records = _EMPTY.sub(r"<\1></\1>", records)
        batches: list[Batch] = []
        following: list[str] = []
        for depth, (head, names) in enumerate(self._heads):
            # Splitting gives None for a group that is absent, and a list that can be cut into columns.
            pieces, width = head.split(records), len(names) + 1
            count = len(pieces) // width
            found = ((name, pieces[place::width]) for place, name in enumerate(names, 1))
            columns: dict[str, Sequence[str | None]] = {
                name: _unescaped(cells) if escaped else cells
                for name, cells in found
                if any(cells) or cells.count(None) < count
            }
            if depth:
                shares = list(map(str.count, following, repeat(f"<{self._levels[depth].element}>")))
                for name in self._levels[depth - 1].handed_down:
                    if cells := batches[-1].columns.get(name):
                        columns[name] = list(chain.from_iterable(map(repeat, cells, shares)))
            following = pieces[width::width]
            batches.append(Batch(depth, count, columns))
        return batches


def _has_no_character(text: str) -> bool:
    """Whether it has a code that XML has no character for. Text that fits into Latin-1 is cleared at once."""
    try:
        text.encode("latin-1")
    except UnicodeEncodeError:
        return bool(_NO_CHARACTER.search(text))
    return False


@lru_cache(1024)
def _meant(reference: str) -> str:
    """Empty if it is no reference that XML knows by itself."""
    if found := _NUMBERED.fullmatch(reference):
        code = int(found[1]) if found[1] else int(found[2], 16)
        return chr(code) if any(low <= code <= high for low, high in _ALLOWED) else ""
    return _NAMED.get(reference, "")


def _unescaped(cells: list[str]) -> list[str]:
    """All cells at once, joined by a character that XML cannot hold."""
    text = "\0".join(filter(None, cells))
    if "&" not in text:
        return cells
    if "&#" in text:
        text = _REFERENCE.sub(lambda found: _meant(found[0]), text)
    else:
        for reference, character in _NAMED.items():
            text = text.replace(reference, character)
    plain = iter(text.split("\0"))
    return [cell and next(plain) for cell in cells]
