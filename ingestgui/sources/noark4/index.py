"""NOARKIH.XML, which says what an extraction holds, and the head of a report, which names its further files."""

from contextlib import closing, suppress
from dataclasses import dataclass, field
from xml.etree.ElementTree import Element, TreeBuilder

from ingestgui.model.errors import SourceError
from ingestgui.model.text import say
from ingestgui.sources.noark4.markup import XmlFile
from ingestgui.sources.noark4.validity import Validator

LARGEST_MB = 20


@dataclass(frozen=True)
class ListedFile:
    name: str
    records: str
    """Their number, as it is written."""


@dataclass(frozen=True)
class Entry:
    table: str
    fields: tuple[str, ...]
    remark: str
    file_count: str
    files: tuple[ListedFile, ...]


@dataclass(frozen=True)
class Index:
    about: dict[str, str] = field(default_factory=dict)
    """The fields of EKSPORTINFO."""
    entries: tuple[Entry, ...] = ()


def read_index(file: XmlFile, validator: Validator | None = None) -> Index:
    builder = _build(file, validator)
    with closing(file.texts()) as texts:
        for text in texts:
            if file.bytes_read > LARGEST_MB * 1_000_000:
                file.refuse(say("An index can have at most {limit} MB.", limit=LARGEST_MB))
            file.parse(text)
    file.finish()
    root = builder.close()
    about = {own.tag: _text(own) for own in root.iterfind("EKSPORTINFO/*")}
    return Index(about, tuple(map(_entry, root.iter("TABELLINFO"))))


def _entry(info: Element) -> Entry:
    return Entry(
        _text(info.find("TI.TABELL")),
        tuple(dict.fromkeys(filter(None, map(_text, info.iter("TI.ATTR"))))),
        _text(info.find("TI.TABMERKNAD")),
        _text(info.find("TI.ANTFILER")),
        tuple(ListedFile(_text(own.find("TI.FILNAVN")), _text(own.find("TI.ANTPOSTER"))) for own in info.iter("FIL")),
    )


def _beginning(file: XmlFile) -> Element:
    """An element around as much of it as can be read. Whoever reads the file learns what is wrong with it."""
    top = _build(file, None).start("top", {})
    with suppress(SourceError, OSError), closing(file.texts()) as texts:
        file.parse(next(texts, ""))
    return top


def report_parts(file: XmlFile) -> list[str]:
    return list(filter(None, map(_text, _beginning(file).iter("PI.FILNAVN"))))


def root_name(file: XmlFile) -> str:
    return next((own.tag for own in _beginning(file)), "")


def _text(element: Element | None) -> str:
    return "" if element is None else (element.text or "").strip()


def _build(file: XmlFile, validator: Validator | None) -> TreeBuilder:
    builder = TreeBuilder()

    def start(name: str, attributes: dict[str, str]) -> None:
        builder.start(name, attributes)
        if validator:
            validator.start(name, attributes)

    def text(piece: str) -> None:
        builder.data(piece)
        if validator:
            validator.text(piece)

    def end(name: str) -> None:
        builder.end(name)
        if validator:
            validator.end()

    file.expat.StartElementHandler, file.expat.CharacterDataHandler, file.expat.EndElementHandler = start, text, end
    return builder
