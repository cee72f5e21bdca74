from ingestgui.model.text import say
from ingestgui.sources.kind import Option, Place, SourceKind

PRODUCT = "Noark 4"
NOARK4 = SourceKind(
    say("Noark 4 extraction"),
    ("noark4",),
    "ingestgui.sources.noark4.source",
    Place.FOLDER,
    options=(
        Option(
            "survey",
            say("Look for undeclared elements"),
            choices=(("start", say("At the start of each file")), ("all", say("In the whole of each file (slower)"))),
        ),
    ),
    marks=(("NOARKIH.XML",), ("NOARKIH.xml",), ("noarkih.xml",), ("Noarkih.xml",), ("NoarkIH.xml",)),
)
