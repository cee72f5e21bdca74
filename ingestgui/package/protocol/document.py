"""A protocol as a document: a sealed description, and a chain of events that only ever grows."""

import copy
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate

from lxml import etree

from ingestgui.model.errors import DamageError, InputError
from ingestgui.model.finding import Damage, Finding
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.fixity import checksum
from ingestgui.package.history import Event, Protocol
from ingestgui.package.protocol.contents import read_contents, write_contents
from ingestgui.package.protocol.events import read_event, write_details
from ingestgui.package.protocol.markup import TAG_LIMIT, Element, add, attribute, child, parse, serialise
from ingestgui.package.records import Contents

SIZE_LIMIT = 1 << 30
_NAMESPACES = 16
"""Declared for one element. This program writes none; a later kind of event may."""


class Document:
    def __init__(self, root: Element, contents: Contents) -> None:
        self._root = root
        self._events = child(root, "events")
        self.protocol = Protocol(contents, tuple(map(read_event, self._events.iterfind("event"))))

    @classmethod
    def create(cls, contents: Contents, export: Event, tag_files: Mapping[str, str]) -> "Document":
        """`tag_files` has the SHA-256 of the manifests and of the other files beside them that never change."""
        root = etree.Element("protocol", formatVersion=str(layout.FORMAT_VERSION))
        description = write_contents(root, contents)
        add(root, "events")
        add(root, "current")
        etree.indent(root)
        document = cls(root, contents)
        document._append(export, _digest(description), tag_files)
        return document

    @classmethod
    def read(cls, data: bytes) -> "Document":
        root = parse(data)
        if root.xpath("//comment() | //processing-instruction()"):
            raise DamageError(say("The protocol holds a comment or an instruction that this program did not write."))
        if b"xmlns" in data and not _has_plain_namespaces(root):
            raise DamageError(say("The protocol has a namespace or an attribute that this program did not write."))
        try:
            return cls(root, read_contents(child(root, "description")))
        except ValueError:  # the schema allows any number of leading zeros, and Python does not
            raise DamageError(say("The protocol holds a number that cannot be read.")) from None

    def append(self, event: Event) -> None:
        self._append(event, self.protocol.events[-1].hash, {})

    def _append(self, event: Event, previous: str, tag_files: Mapping[str, str]) -> None:
        number = len(self._events) + 1
        self._events.text = "\n    "
        for last in self._events[-1:]:
            last.tail = "\n    "
        element = add(
            self._events,
            "event",
            number=number,
            type=event.type,
            time=event.time,
            author=event.author,
            software=event.software,
            outcome=event.outcome,
            findings=event.finding_count or None,
            previous=previous,
        )
        _write_files(element, tag_files)
        write_details(element, event)
        etree.indent(element, level=2)
        element.tail = "\n  "
        element.set("hash", _digest(element))
        sealed = replace(event, number=number, hash=attribute(element, "hash"))
        self.protocol = Protocol(self.protocol.contents, (*self.protocol.events, sealed))

    def dump(self, pages: Mapping[str, str]) -> bytes:
        """`pages` has the SHA-256 of the files that are made from the protocol."""
        current = child(self._root, "current")
        current.clear(keep_tail=True)
        current.set("hash", self.protocol.events[-1].hash)
        _write_files(current, pages)
        etree.indent(current, level=1)
        data = serialise(self._root)
        if len(data) > SIZE_LIMIT or data.count(b"<") > TAG_LIMIT:
            raise InputError(say("The protocol would become too large to be opened again, so nothing was recorded."))
        return data

    @property
    def sealed_files(self) -> dict[str, str]:
        return _read_files(self._events[0])

    @property
    def pages(self) -> dict[str, str]:
        return _read_files(child(self._root, "current"))

    @property
    def description_intact(self) -> bool:
        return self._events[0].get("previous") == _digest(child(self._root, "description"))

    def breaks(self) -> list[Finding]:
        """Where the chain of hashes does not hold."""
        breaks: list[tuple[str, str]] = []
        if not self.description_intact:
            breaks.append((say("The description in the protocol was changed after the export."), ""))
        previous = self._events[0].get("previous")
        for position, (element, event) in enumerate(zip(self._events, self.protocol.events, strict=True), 1):
            unhashed = copy.deepcopy(element)
            del unhashed.attrib["hash"]
            changed = _digest(unhashed) != event.hash
            if changed and (note := event.note):
                breaks.append((say("Note {note} (event {n}) was changed.", note=note.number, n=position), note.table))
            elif changed:
                breaks.append((say("Event {n} in the protocol was changed.", n=position), ""))
            elif element.get("previous") != previous or (position == 1) != (event.type == "export"):
                breaks.append(
                    (say("Before event {n} in the protocol, an event was changed or removed.", n=position), "")
                )
            previous = event.hash
        if child(self._root, "current").get("hash") != previous:
            breaks.append((say("The last event in the protocol was changed or removed."), ""))
        return [Finding(Damage.PROTOCOL, layout.PROTOCOL, text, table) for text, table in breaks]


def _has_plain_namespaces(root: Element) -> bool:
    """Canonical XML fails on a relative one, and takes hours over thousands."""
    steps = (1 if event == "start-ns" else -1 for event, _ in etree.iterwalk(root, ("start-ns", "end-ns")))
    try:
        return all(declared <= _NAMESPACES for declared in accumulate(steps)) and bool(_digest(root))
    except etree.C14NError:
        return False


def _digest(element: Element) -> str:
    return checksum(etree.tostring(element, method="c14n"))


def _write_files(parent: Element, files: Mapping[str, str]) -> None:
    for path in sorted(files):
        add(parent, "tagFile", path=path, sha256=files[path])


def _read_files(parent: Element) -> dict[str, str]:
    return {attribute(file, "path"): attribute(file, "sha256") for file in parent.iterfind("tagFile")}
