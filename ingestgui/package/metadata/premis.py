"""The protocol's objects, events and agents as PREMIS 3."""

from collections.abc import Iterable
from contextlib import AbstractContextManager

from ingestgui.model.documentation import Meaning
from ingestgui.model.text import say, sentences
from ingestgui.package import wording
from ingestgui.package.event_wording import labelled
from ingestgui.package.history import Event, Protocol
from ingestgui.package.metadata import facts
from ingestgui.package.metadata.entities import EVENT_TYPES, Entities, FileObject
from ingestgui.package.metadata.output import Output, Xml
from ingestgui.package.records import Basis, FileFormat, Software, TableRecord

_ROOT = {
    "xmlns": "http://www.loc.gov/premis/v3",
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "version": "3.0",
}
_VOCABULARY = {"authority": "eventType", "authorityURI": "http://id.loc.gov/vocabulary/preservation/eventType"}
_LONG = range(2**63)

_Agent = tuple[str, str, str]
"""Type, name and version."""


def write(protocol: Protocol, output: Output) -> None:
    _Premis(protocol, Xml(output)).write()


def _software(own: Software) -> _Agent:
    return "software", own.name, own.version


def _program(event: Event) -> _Agent:
    name, _, version = event.software.rpartition(" ")
    return ("software", name, version) if name else ("software", version, "")


def _agent_id(agent: _Agent) -> str:
    return f"{agent[0]}:{agent[1]} {agent[2]}" if agent[2] else f"{agent[0]}:{agent[1]}"


class _Premis:
    def __init__(self, protocol: Protocol, xml: Xml) -> None:
        self._protocol, self._contents, self._xml = protocol, protocol.contents, xml
        self._entities = Entities(protocol)

    def write(self) -> None:
        with self._xml.within("premis", **_ROOT):
            self._entity()
            self._source()
            self._package()
            for table in self._contents.tables:
                self._table(table)
            for file in self._entities.files():
                self._file(file)
            for place, event in enumerate(self._protocol.events, 1):
                self._event(place, event)
            agents = {_agent_id(own): own for event in self._protocol.events for own, _ in self._agents(event)}
            for agent in agents.values():
                self._agent(agent)

    def _identifier(self, name: str, value: str, kind: str = "local", role: str = "") -> None:
        with self._xml.within(f"{name}Identifier"):
            self._xml.leaf(f"{name}IdentifierType", kind)
            self._xml.leaf(f"{name}IdentifierValue", value)
            self._xml.optional(f"{name}Role", role)

    def _object(self, category: str) -> AbstractContextManager[None]:
        return self._xml.within("object", **{"xsi:type": category})

    def _properties(self, properties: Iterable[facts.Fact]) -> None:
        """Their names are for programs, so they stay English."""
        for name, value in facts.given(*properties):
            with self._xml.within("significantProperties"):
                self._xml.leaf("significantPropertiesType", name if name.startswith("SQL") else name.lower())
                self._xml.leaf("significantPropertiesValue", value)

    def _related(self, kind: str, subtype: str, other: str, other_kind: str = "local") -> None:
        with self._xml.within("relationship"):
            self._xml.leaf("relationshipType", kind)
            self._xml.leaf("relationshipSubType", subtype)
            self._identifier("relatedObject", other, other_kind)

    def _entity(self) -> None:
        description, period = self._contents.description, wording.period_in(self._protocol.coverage)
        with self._object("intellectualEntity"):
            self._identifier("object", self._entities.entity, "UUID")
            if description.reference:
                self._identifier("object", description.reference, "reference")
            self._properties(
                [
                    ("title", description.title),
                    ("provenance", description.provenance),
                    ("content", description.content),
                    ("coverage", self._protocol.coverage),
                    ("earliest day", str((period and period.earliest) or "")),
                    ("latest day", str((period and period.latest) or "")),
                ]
            )
            self._related("structural", "is represented by", self._entities.package)

    def _source(self) -> None:
        xml, source = self._xml, self._contents.source
        with self._object("intellectualEntity"):
            self._identifier("object", self._entities.source)
            with xml.within("environmentDesignation"):
                xml.leaf("environmentName", source.product)
                xml.optional("environmentVersion", source.version)
                xml.optional("environmentDesignationNote", source.url)

    def _package(self) -> None:
        with self._object("representation"):
            self._identifier("object", self._entities.package)
            self._identifier("object", self._protocol.seal, "seal")
            self._properties(
                [
                    ("packaging", "BagIt 1.0"),
                    ("tables", str(len(self._contents.tables))),
                    ("rows", str(self._contents.rows)),
                    ("files", str(len(self._contents.files))),
                    ("bytes", str(self._contents.size)),
                ]
            )
            self._related("structural", "represents", self._entities.entity, "UUID")
            self._related("derivation", "has source", self._entities.source)
            for ancestor in self._contents.ancestors:
                self._related("derivation", "has source", ancestor.seal, "seal")
            for place in range(len(self._protocol.events)):
                self._identifier("linkingEvent", self._entities.event(place + 1))

    def _table(self, table: TableRecord) -> None:
        meaning = self._protocol.meanings.get((table.title, ""), Meaning(table.title))
        columns = (
            sentences(own.name, own.source_type, wording.keys(table, own), wording.form(own), separator=" · ")
            for own in table.columns
        )
        with self._object("representation"):
            self._identifier("object", self._entities.tables[table.title])
            self._properties(
                [
                    ("rows", str(table.rows)),
                    ("meaning", meaning.text),
                    ("comment in the source", table.comment),
                    ("note of the archive", table.note),
                    *(("column", own) for own in columns),
                    *(("".join(name), value) for name, value in facts.of_table(table)),
                ]
            )
            self._xml.leaf("originalName", table.title)
            self._related("structural", "is part of", self._entities.package)

    def _file(self, file: FileObject) -> None:
        xml, record = self._xml, file.record
        with self._object("file"):
            self._identifier("object", file.identifier)
            if record.modified:
                self._properties([("last changed", record.modified)])
            if attached := file.attachment:
                self._properties([("title", attached.title), ("attachment category", attached.category)])
            with xml.within("objectCharacteristics"):
                for algorithm, digest in record.checksums.items():
                    with xml.within("fixity"):
                        xml.leaf("messageDigestAlgorithm", facts.ALGORITHMS.get(algorithm, algorithm))
                        xml.leaf("messageDigest", digest)
                if record.size in _LONG:
                    xml.leaf("size", str(record.size))
                self._formats(record.format)
                if record.format.basis is Basis.WRITER or (attached and attached.generated):
                    with xml.within("creatingApplication"):
                        xml.leaf("creatingApplicationName", "ingestgui")
            xml.optional("originalName", record.original)
            with xml.within("storage"), xml.within("contentLocation"):
                xml.leaf("contentLocationType", "path in the package")
                xml.leaf("contentLocationValue", record.path)
            self._related("structural", "is included in", file.part_of)

    def _formats(self, found: FileFormat) -> None:
        """Where several signatures match, PREMIS has each as a format of its own, with a note."""
        xml = self._xml
        for puid in [found.puid] if found.puid else found.candidates.split() or [""]:
            with xml.within("format"):
                if found.name or not puid:
                    with xml.within("formatDesignation"):
                        xml.leaf("formatName", found.name or "unknown")
                if puid:
                    with xml.within("formatRegistry"):
                        xml.leaf("formatRegistryName", "PRONOM")
                        xml.leaf("formatRegistryKey", puid)
                xml.leaf("formatNote", f"basis: {found.basis}")

    def _agents(self, event: Event) -> list[tuple[_Agent, str]]:
        """Each with its role."""
        roles = {("person", event.author, ""): "implementer", _program(event): "executing program"}
        if event.signature:
            roles.setdefault(("organization", event.signature.signer, ""), f"signer for the {event.signature.role}")
        if event is self._protocol.events[0]:
            description, source = self._contents.description, self._contents.source
            for own in (*self._contents.software, Software(source.driver, source.driver_version)):
                roles.setdefault(_software(own), "supporting program")
            bodies = [(description.agency, "transferring agency"), (description.archive, "receiving archive")]
            return [
                (agent, role)
                for agent, role in (*roles.items(), *((("organization", name, ""), role) for name, role in bodies))
                if agent[1]
            ]
        return [(agent, role) for agent, role in roles.items() if agent[1]]

    def _event(self, place: int, event: Event) -> None:
        xml, known = self._xml, EVENT_TYPES.get(event.type)
        with xml.within("event"):
            self._identifier("event", self._entities.event(place))
            xml.leaf("eventType", known or event.type, **(_VOCABULARY if known else {}))
            xml.leaf("eventDateTime", event.time)
            for detail in (wording.event_type(event), labelled(say("Hash") if place > 1 else say("Seal"), event.hash)):
                with xml.within("eventDetailInformation"):
                    xml.leaf("eventDetail", detail)
            details = list(self._entities.details(event))
            if event.outcome or details:
                with xml.within("eventOutcomeInformation"):
                    xml.optional("eventOutcome", event.outcome)
                    for detail in details:
                        with xml.within("eventOutcomeDetail"):
                            xml.leaf("eventOutcomeDetailNote", detail)
            for agent, role in self._agents(event):
                self._identifier("linkingAgent", _agent_id(agent), role=role)
            for identifier in self._entities.concerned(event):
                self._identifier("linkingObject", identifier)

    def _agent(self, agent: _Agent) -> None:
        kind, name, version = agent
        with self._xml.within("agent"):
            self._identifier("agent", _agent_id(agent))
            self._xml.leaf("agentName", name)
            self._xml.leaf("agentType", kind)
            self._xml.optional("agentVersion", version)
