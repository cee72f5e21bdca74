"""header/metadata.xml as a tree, and what it says of the file as a whole."""

from itertools import chain
from xml.etree.ElementTree import Element, TreeBuilder

from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say, sentences
from ingestgui.sources.siard.container import Container, refusal
from ingestgui.sources.siard.markup import Parser, local, unescaped

NAME = "header/metadata.xml"
VERSIONS = ("1.0", "2.0", "2.1", "2.2")
MOST_BYTES, MOST_ELEMENTS, MOST_DEPTH = 128 << 20, 2_000_000, 100


def read_metadata(container: Container) -> Element:
    if NAME not in container.entries:
        raise refusal(say("It has no {name}.", name=NAME))
    too_much = say(
        "Its metadata pass the limits of {size} MB, {count} elements or {depth} levels.",
        size=MOST_BYTES >> 20,
        count=MOST_ELEMENTS,
        depth=MOST_DEPTH,
    )
    if container.entries[NAME].file_size > MOST_BYTES:
        raise refusal(too_much)
    parser, tree = Parser(NAME), TreeBuilder()
    count = depth = 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal count, depth
        count, depth = count + 1, depth + 1
        if count > MOST_ELEMENTS or depth > MOST_DEPTH:
            raise refusal(too_much)
        tree.start(local(name), attributes if depth == 1 else {})

    def end(name: str) -> None:
        nonlocal depth
        depth -= 1
        tree.end(local(name))

    parser.expat.StartElementHandler, parser.expat.EndElementHandler = start, end
    parser.expat.CharacterDataHandler = tree.data
    for piece in chain(container.pieces(NAME), [b""]):
        parser.feed(piece)
    root = tree.close()
    if root.tag != "siardArchive":
        raise refusal(say("{name} does not describe a SIARD archive.", name=NAME))
    if version_of(root)[:3] not in VERSIONS:
        text = say(
            "It has version “{version}”; known are {known}.", version=version_of(root), known=", ".join(VERSIONS)
        )
        raise refusal(text)
    return root


def version_of(root: Element) -> str:
    return root.get("version", "").strip()[:20]


def text_of(element: Element, child: str) -> str:
    return unescaped(element.findtext(child) or "")


def own_description(root: Element) -> Notice:
    """Without the connection string, which can hold a password."""
    labels = {
        "dbname": say("Database"),
        "description": say("Description"),
        "dataOwner": say("Owner of the data"),
        "dataOriginTimespan": say("Time span"),
        "databaseProduct": say("Original product"),
        "archivalDate": say("Archived on"),
        "archiver": say("Archived by"),
        "archiverContact": say("Contact"),
        "producerApplication": say("Written with"),
    }
    told = [(label, text_of(root, tag)) for tag, label in labels.items()]
    for schema in root.iterfind("schemas/schema"):
        told.append((say("Schema {name}", name=text_of(schema, "name")), text_of(schema, "description")))
    facts = (sentences(label, text.strip(), separator=": ") for label, text in told if text.strip())
    text = sentences(say("The SIARD file says of itself:"), sentences(*facts, separator="; "))
    return Notice(Level.INFO, "siard-description", text)


def about_times(root: Element) -> Notice:
    text = say("SIARD holds dates and times as UTC. They are taken with the digits that the file has, and not shifted.")
    if not text_of(root, "producerApplication").strip().lower().startswith("siard"):
        return Notice(Level.INFO, "siard-utc", text)
    doubt = say(
        "SIARD Suite shifts them from its computer's time zone as it writes, so they can be hours off what the "
        "database showed, and a date one day."
    )
    return Notice(Level.WARNING, "siard-utc", sentences(text, doubt))
