from ingestgui.model.text import say
from ingestgui.sources.kind import Option, Place, SourceKind

SIARD = SourceKind(
    say("SIARD file"),
    ("siard",),
    "ingestgui.sources.siard.source",
    Place.FILE,
    options=(
        Option(
            "lob_dir",
            say("Folder of large objects"),
            say("Only if they are not found beside the file"),
            browse="folder",
        ),
        Option(
            "missing_lobs",
            say("If a large object is missing"),
            choices=(("fail", say("Its table fails")), ("null", say("Write NULL, and name the row in the protocol"))),
        ),
    ),
    extensions=(".siard",),
)
