"""The electronic documents, and the references to them in DOKVERSJON."""

import posixpath
from collections import Counter

from ingestgui.model.text import say
from ingestgui.noark4.evidence import Evidence
from ingestgui.noark4.file_checks import FILE, PROBLEM
from ingestgui.noark4.results import Findings
from ingestgui.sources.noark4.extraction import base_name

_SAME_TYPE = {"TIFF": "TIF", "JPEG": "JPG"}
_VERSION = ("VE.DOKID", "VE.VERSJON", "VE.VARIANT", "VE.FILREF")


def document_types(evidence: Evidence, found: Findings) -> None:
    extensions = (posixpath.splitext(path)[1][1:].upper() for path in evidence.documents)
    types = Counter(_SAME_TYPE.get(own, own) for own in extensions)
    found.figures("types", say("Document files"), (say("Type"), say("Files")), sorted(types.items()), types.total())
    unread = [(own.path, own.problem) for own in evidence.extraction.files if own.problem]
    found.note("unread", say("Links and unreadable folders, which are not counted"), (FILE, PROBLEM), unread)


def _need_versions(evidence: Evidence) -> None:
    """An archive on paper has no such table, and then no file is referred to."""
    if "DOKVERSJON" in evidence.tables:
        evidence.need("DOKVERSJON")


def missing_documents(evidence: Evidence, found: Findings) -> None:
    _need_versions(evidence)
    elsewhere = {base_name(path).upper(): path for path in sorted(evidence.unreferenced)}
    missing: list[tuple[str, ...]] = []
    respelt: list[tuple[str, ...]] = []
    count = 0
    for version in evidence.references():
        count += 1
        path, exactly = evidence.locate(version[-1])
        if not exactly:
            (respelt if path else missing).append(version)
    rows = ((*own, elsewhere.get(base_name(own[-1]).upper(), "")) for own in missing)
    columns = (*_VERSION, say("A file of that name elsewhere"))
    found.fault("missing", say("References to files that are not in the extraction"), columns, rows)
    rows = ((*own, evidence.locate(own[-1])[0]) for own in respelt)
    found.note(
        "case", say("References that differ from the file in capital and small letters"), (*_VERSION, FILE), rows
    )
    found.figures("references", say("File references"), (), (), count)


def unreferenced_documents(evidence: Evidence, found: Findings) -> None:
    _need_versions(evidence)
    rows = ((path,) for path in sorted(evidence.unreferenced & evidence.documents))
    found.fault("unreferenced", say("Files that DOKVERSJON does not refer to"), (FILE,), rows)
    found.figures("documents", say("Document files"), (), (), len(evidence.documents))
