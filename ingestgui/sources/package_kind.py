"""A package as a kind of source. Its reader stands in `access`, since this layer does not know the format."""

from ingestgui.model.text import say
from ingestgui.sources.kind import Place, SourceKind

PACKAGE = SourceKind(
    say("A package"),
    ("package",),
    "ingestgui.access.source.source",
    Place.FOLDER,
    marks=(("protocol.xml", "protocol.xsd", "bagit.txt"), ("INCOMPLETE.journal",)),
)
