"""The building blocks of EAD3. The schema allows none of them empty, so each writes nothing when it has nothing."""

from collections.abc import Iterable, Sequence

from ingestgui.model.text import say, sentences
from ingestgui.package import wording
from ingestgui.package.history import Note
from ingestgui.package.metadata import facts
from ingestgui.package.metadata.entities import address
from ingestgui.package.metadata.output import Xml
from ingestgui.package.records import FileRecord, Omission


def paragraphs(xml: Xml, tag: str, head: str, texts: Iterable[str], localtype: str = "") -> None:
    if given := [text for text in texts if text]:
        with xml.within(tag, localtype=localtype):
            xml.leaf("head", head)
            for text in given:
                xml.lines("p", text)


def definitions(xml: Xml, tag: str, head: str, pairs: Sequence[facts.Fact], localtype: str = "") -> None:
    if pairs:
        with xml.within(tag, localtype=localtype):
            xml.leaf("head", head)
            definition_list(xml, pairs)


def definition_list(xml: Xml, pairs: Sequence[facts.Fact]) -> None:
    if pairs:
        with xml.within("list", listtype="deflist"):
            for name, value in pairs:
                with xml.within("defitem"):
                    xml.leaf("label", name)
                    xml.lines("item", value)


def grid(
    xml: Xml, tag: str, head: str, header: Sequence[str], rows: Sequence[Sequence[str]], localtype: str = ""
) -> None:
    """Without the columns that are empty throughout."""
    if not rows:
        return
    used = [place for place in range(len(header)) if not place or any(row[place] for row in rows)]
    with xml.within(tag, localtype=localtype):
        xml.leaf("head", head)
        with xml.within("table"), xml.within("tgroup", cols=str(len(used))):
            for part, own in (("thead", [header]), ("tbody", rows)):
                with xml.within(part):
                    for row in own:
                        with xml.within("row"):
                            for place in used:
                                xml.lines("entry", row[place])


def extent(xml: Xml, quantity: int, unit: str, kind: str = "materialtype") -> None:
    with xml.within("physdescstructured", physdescstructuredtype=kind, coverage="whole"):
        xml.leaf("quantity", str(quantity))
        xml.leaf("unittype", unit)


def digital_object(xml: Xml, file: FileRecord) -> None:
    """Belongs in a `did`. The link is relative to the package's folder."""
    extent(xml, file.size, say("bytes"), "spaceoccupied")
    with xml.within("dao", daotype="borndigital", href=address(file.path)), xml.within("descriptivenote"):
        xml.leaf("p", sentences(wording.format_name(file.format), wording.word(file.format.basis), separator=", "))
        for algorithm, digest in file.checksums.items():
            xml.leaf("p", f"{facts.ALGORITHMS.get(algorithm, algorithm)}: {digest}")


def notes(xml: Xml, given: Iterable[Note]) -> None:
    """In their present wording. The earlier ones are among the events."""
    for note in given:
        latest = note.wordings[-1]
        head = say("Note {number} · {about}", number=note.number, about=wording.subject(note))
        paragraphs(xml, "odd", head, [latest.text, f"{latest.author}, {wording.moment(latest.time)}"], "archive-note")


def omissions(xml: Xml, given: Iterable[Omission]) -> None:
    rows = [(wording.subject(own), facts.omitted(own), own.reason) for own in given]
    grid(xml, "appraisal", say("Left out"), (say("Name"), say("Type"), say("Reason")), rows)
