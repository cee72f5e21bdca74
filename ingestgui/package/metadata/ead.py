"""The package's description as an EAD3 finding aid."""

from collections import Counter

from ingestgui.model.text import say, sentences
from ingestgui.model.version import __version__
from ingestgui.package import event_wording, wording
from ingestgui.package.history import Protocol
from ingestgui.package.metadata import ead_blocks as blocks
from ingestgui.package.metadata import facts
from ingestgui.package.metadata.ead_components import write_components
from ingestgui.package.metadata.output import Output, Xml
from ingestgui.package.records import now

_LANGUAGES = {"en": ("eng", "English"), "de": ("ger", "Deutsch")}


def write(protocol: Protocol, output: Output) -> None:
    xml, contents = Xml(output), protocol.contents
    description, titles = contents.description, {table.title for table in contents.tables}
    with xml.within("ead", xmlns="http://ead3.archivists.org/schema/"):
        _control(xml, protocol)
        with xml.within("archdesc", level="collection"):
            _identification(xml, protocol)
            blocks.paragraphs(xml, "scopecontent", say("Content"), [description.content])
            blocks.paragraphs(xml, "custodhist", say("Provenance"), [description.provenance])
            hand_over = facts.given(
                (say("Agency"), description.agency),
                (say("Archive"), description.archive),
                (say("Reference"), description.reference),
                (say("Exported"), f"{wording.moment(protocol.events[0].time)}, {description.operator}"),
            )
            blocks.definitions(xml, "acqinfo", say("Hand-over"), hand_over)
            blocks.definitions(xml, "originalsloc", say("Source"), facts.of_source(contents))
            _formats(xml, protocol)
            blocks.omissions(xml, contents.omissions)
            blocks.definitions(xml, "processinfo", say("Export"), facts.of_export(contents), "export")
            blocks.paragraphs(xml, "processinfo", say("Notices"), map(facts.notice, contents.notices), "notices")
            _events(xml, protocol)
            blocks.notes(xml, (note for note in protocol.notes if note.table not in titles))
            write_components(xml, protocol)


def _control(xml: Xml, protocol: Protocol) -> None:
    contents, (code, language), time = protocol.contents, _LANGUAGES[xml.language], now()
    with xml.within("control", langencoding="iso639-2b", scriptencoding="iso15924", dateencoding="iso8601"):
        xml.leaf("recordid", contents.identifier)
        with xml.within("filedesc"), xml.within("titlestmt"):
            xml.leaf("titleproper", contents.description.name)
            xml.optional("author", contents.description.operator)
        xml.leaf("maintenancestatus", value="derived")
        with xml.within("maintenanceagency"):
            xml.leaf("agencyname", contents.description.archive or say("unknown"))
        with xml.within("languagedeclaration"):
            xml.leaf("language", language, langcode=code)
            xml.leaf("script", scriptcode="Latn")
        for convention in (
            "Extended Date/Time Format (EDTF), ISO 8601-2",
            say("A character that XML cannot hold is written as \\u and four hexadecimal digits."),
        ):
            with xml.within("conventiondeclaration"):
                xml.leaf("citation", convention)
        with xml.within("maintenancehistory"), xml.within("maintenanceevent"):
            xml.leaf("eventtype", value="derived")
            xml.leaf("eventdatetime", time, standarddatetime=time if time < "2099" else "")  # the schema's limit
            xml.leaf("agenttype", value="machine")
            xml.leaf("agent", f"ingestgui {__version__}")
            xml.leaf(
                "eventdescription", say("Made from the protocol as of its event {number}.", number=len(protocol.events))
            )


def _identification(xml: Xml, protocol: Protocol) -> None:
    contents, description = protocol.contents, protocol.contents.description
    with xml.within("did"):
        xml.leaf("unittitle", description.name)
        xml.optional("unitid", description.reference, localtype="reference", label=say("Reference"))
        xml.leaf("unitid", contents.identifier, localtype="uuid", label=say("Identifier"))
        xml.leaf("unitid", protocol.seal, localtype="seal", label=say("Seal"))
        _coverage(xml, protocol.coverage)
        for tag, kind, name, label in (
            ("origination", "name", description.provenance, say("Provenance")),
            ("origination", "corpname", description.agency, say("Agency")),
            ("repository", "corpname", description.archive, say("Archive")),
        ):
            if name:
                with xml.within(tag, label=label), xml.within(kind):
                    xml.leaf("part", name)
        blocks.extent(xml, len(contents.tables), say("tables"))
        blocks.extent(xml, contents.rows, say("rows"))
        blocks.extent(xml, len(contents.files), say("files"))
        blocks.extent(xml, contents.size, say("bytes"), "spaceoccupied")


def _coverage(xml: Xml, edtf: str) -> None:
    label, period = say("Dates of coverage"), wording.period_in(edtf)
    if period is None:
        xml.optional("unitdate", edtf, label=label)
        return
    doubt = "uncertain" if "?" in edtf or "%" in edtf else "approximate" if "~" in edtf else ""
    xml.leaf("unitdate", period.readable, label=label, unitdatetype="inclusive", certainty=doubt, normal=period.edtf)
    if period.earliest or period.latest:
        # For systems that do not read EDTF.
        with xml.within("unitdatestructured", unitdatetype="inclusive", certainty=doubt), xml.within("daterange"):
            for tag, day in (("fromdate", period.earliest), ("todate", period.latest)):
                if day:
                    xml.leaf(tag, day.isoformat(), standarddate=day.isoformat())


def _formats(xml: Xml, protocol: Protocol) -> None:
    rows = [
        (wording.format_name(own), wording.word(own.basis), str(count))
        for own, count in Counter(file.format for file in protocol.contents.files).most_common()
    ]
    blocks.grid(xml, "phystech", say("File formats"), (say("Format"), say("Identified"), say("Files")), rows)


def _events(xml: Xml, protocol: Protocol) -> None:
    with xml.within("processinfo", localtype="events"):
        xml.leaf("head", say("Events"))
        with xml.within("chronlist"):
            for event in protocol.events:
                heading = (wording.event_type(event), event.author, event.software, wording.outcome(event))
                with xml.within("chronitem", localtype=event.type):
                    xml.leaf("datesingle", wording.moment(event.time), standarddate=event.time)
                    with xml.within("chronitemset"):
                        xml.leaf("event", sentences(*heading, separator=" · "))
                        for detail in event_wording.details(protocol, event):
                            xml.lines("event", detail, localtype="detail")
                        xml.leaf("event", event.hash, localtype="hash")
