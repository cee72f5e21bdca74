"""XML that loses no character, and a parser for XML that cannot be trusted."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache
from itertools import chain
from typing import Any, cast

from lxml import etree

from ingestgui.model.errors import DamageError, InputError
from ingestgui.model.text import say
from ingestgui.package.layout import FORMAT_VERSION
from ingestgui.places import RESOURCES

Element = etree._Element
SCHEMA_FILE = RESOURCES / "schemas" / "protocol.xsd"
TAG_LIMIT = 20_000_000
"""Opening and closing tags. Each costs memory, however short it is."""
NESTING_LIMIT = 256
FIELD_LIMIT = 10_000_000
"""Bytes of one text or attribute. Both are libxml2's own limits, which stop it as soon as they are passed."""
_FEW_TAGS = 5000
_PIECE = 1 << 16

# XML 1.0 cannot hold these characters. They become \u0000, and so does a backslash that could be taken for that.
_UNWRITABLE = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]|\\(?=u[0-9a-f]{4})")
_ESCAPE = re.compile(r"\\u([0-9a-f]{4})")


def escape(text: str) -> str:
    return _UNWRITABLE.sub(lambda found: f"\\u{ord(found[0]):04x}", text)


def unescape(text: str) -> str:
    return _ESCAPE.sub(lambda found: chr(int(found[1], 16)), text) if "\\" in text else text


def add(parent: Element, tag: str, text: str | None = None, /, **attributes: object) -> Element:
    """A new child. Attributes that are None or empty are left away."""
    given = {name: _attribute(value) for name, value in attributes.items() if value is not None and value != ""}
    element = etree.SubElement(parent, tag, given)
    element.text = escape(text) if text else None
    return element


def _attribute(value: object) -> str:
    return str(value).lower() if isinstance(value, bool) else escape(str(value))


def add_text(parent: Element, tag: str, text: str) -> None:
    if text:
        add(parent, tag, text)


def attribute(element: Element, name: str) -> str:
    return unescape(element.get(name, ""))


def attributes(element: Element, *names: str) -> list[str]:
    return [attribute(element, name) for name in names]


def number_of(element: Element, name: str) -> int | None:
    value = element.get(name)
    return None if value is None else int(value)


def text_of(element: Element, path: str = ".") -> str:
    return unescape(element.findtext(path) or "")


def child(element: Element, tag: str) -> Element:
    """A child that the schema requires."""
    found = element.find(tag)
    assert found is not None
    return found


def serialise(root: Element) -> bytes:
    return b'<?xml version="1.0" encoding="UTF-8"?>\n' + etree.tostring(root, encoding="UTF-8") + b"\n"


@cache
def _schema_text() -> bytes:
    return SCHEMA_FILE.read_bytes()


def _unparsed(reason: str) -> str:
    if "Excessive depth" in reason:
        return say("The protocol is nested deeper than {limit} levels, so it was not read.", limit=NESTING_LIMIT)
    if re.search("XML_PARSE_HUGE|huge text node|AttValue length too long|Huge input lookup", reason):
        return say("The protocol has a text of more than {limit} bytes, so it was not read.", limit=FIELD_LIMIT)
    return say("The protocol is not well-formed XML: {reason}.", reason=reason[:300])


def parse(data: bytes) -> Element:
    """A protocol that is valid against our own schema, never the package's. Raises DamageError."""
    # With the encoding fixed, a DOCTYPE cannot hide from this test; without a DOCTYPE there are no entities.
    if b"<!DOCTYPE" in data or b"<!ENTITY" in data:
        raise DamageError(say("The protocol has a DOCTYPE, which a protocol never has. It was not read."))
    if (tags := data.count(b"<")) > TAG_LIMIT:
        raise DamageError(say("The protocol has more than {limit} tags, so it was not read.", limit=TAG_LIMIT))
    parser = etree.XMLParser(encoding="utf-8", resolve_entities=False, no_network=True, load_dtd=False)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        raise DamageError(_unparsed(error.msg or "")) from None
    version = root.get("formatVersion", "")
    if root.tag == "protocol" and re.fullmatch(r"[0-9]{1,4}", version) and int(version) > FORMAT_VERSION:
        raise InputError(
            say("The package has format version {version}. Open it with a newer ingestgui.", version=version)
        )
    schema = etree.XMLSchema(etree.fromstring(_schema_text()))
    if tags > _FEW_TAGS:
        _stop_at_first_mistake(data, schema)
    if not schema.validate(root):
        raise _invalid(schema.error_log[0].line, schema.error_log[0].message)
    return root


def _invalid(line: int, reason: str) -> DamageError:
    return DamageError(
        say("The protocol is not valid in line {line}: {reason}.", line=line, reason=reason[:300].rstrip("."))
    )


class _NoTree:
    def close(self) -> None:
        """A parser with this target only validates."""


def _stop_at_first_mistake(data: bytes, schema: etree.XMLSchema) -> None:
    """Validating a tree goes on after a mistake, and with very many of them it takes hours."""

    def feed(pieces: Iterable[bytes]) -> tuple[int, str]:
        """Where the piece with the first mistake begins, and the mistake."""
        parser = etree.XMLParser(encoding="utf-8", no_network=True, schema=schema, target=cast("Any", _NoTree()))
        start = 0
        for piece in pieces:
            with suppress(etree.XMLSyntaxError):
                parser.feed(piece)
            if mistakes := parser.feed_error_log.filter_domains(etree.ErrorDomains.SCHEMASV):
                return start, mistakes[0].message
            start += len(piece)
        return 0, ""

    def chunks(end: int) -> Iterator[bytes]:
        return (data[start : start + _PIECE] for start in range(0, end, _PIECE))

    rough, reason = feed(chunks(len(data)))
    if reason:
        exact = feed(chain(chunks(rough), data[rough : rough + _PIECE].splitlines(keepends=True)))[0]
        raise _invalid(data.count(b"\n", 0, exact) + 1, reason)
