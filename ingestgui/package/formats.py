"""PRONOM format identification, with opf-fido."""

import copy
import mimetypes
import re
import zipfile
from dataclasses import replace
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ingestgui.log import logger
from ingestgui.package.records import Basis, FileFormat
from ingestgui.package.sieve import Sieve

# fido knows these by their extension alone. We wrote the files, and say that this is how we know.
CSV = FileFormat(Basis.WRITER, "x-fmt/18", "Comma Separated Values")
JSON = FileFormat(Basis.WRITER, "fmt/817", "JSON Data Interchange Format")
SQL = FileFormat(Basis.WRITER, "fmt/206", "Structured Query Language Data")
TEXT = FileFormat(Basis.WRITER, "x-fmt/111", "Plain Text File")
HTML = FileFormat(Basis.WRITER, "fmt/471", "Hypertext Markup Language 5")
SVG = FileFormat(Basis.WRITER, "fmt/92", "Scalable Vector Graphics 1.1")
XML = FileFormat(Basis.WRITER, "fmt/101", "Extensible Markup Language 1.0")
XSD = FileFormat(Basis.WRITER, "x-fmt/280", "XML Schema Definition")
UNKNOWN = FileFormat(Basis.NONE)

_USUAL_EXTENSIONS = ("jpg", "tif", "docx", "xlsx", "pptx", "doc", "xls", "ppt", "html", "xml", "mp4", "pdf")


@cache
def _shipped(name: str) -> str:
    return ElementTree.fromstring((files("fido") / "conf" / "versions.xml").read_bytes()).findtext(name, "")


def signature_version() -> str:
    return f"PRONOM v{_shipped('pronomVersion')}; {_shipped('pronomContainerSignature').removesuffix('.xml')}"


@cache
def _fido() -> Any:
    from fido.fido import Fido

    # Without fido's own additions, whose ids are not PRONOM's.
    return Fido(quiet=True, format_files=[_shipped("pronomSignature")])


@cache
def _sieve() -> Sieve:
    return Sieve(
        (number, [(own.findtext("position"), own.findtext("regex")) for own in signature.iterfind("pattern")])
        for number, element in enumerate(_fido().formats)
        for signature in element.iterfind("signature")
    )


@cache
def _container_signatures(kind: str) -> Any:
    with (files("fido") / "conf" / _shipped("pronomContainerSignature")).open("rb") as file:
        return _fido().extract_signatures(ElementTree.parse(file), signature_type=kind)


def identify(path: Path) -> tuple[FileFormat, str]:
    """The format of a file by its content, and the extension that goes with it."""
    fido = _fido()
    with path.open("rb") as file:
        head, tail, _ = fido.get_buffers(file, path.stat().st_size, seekable=True)
    narrowed = copy.copy(fido)
    narrowed.formats = [fido.formats[number] for number in _sieve().candidates(head, tail)]
    matches = narrowed.match_formats(head, tail)
    puids = _inside(path, fido.container_type(matches)) or [fido.get_puid(found) for found, _ in matches]
    return _described(tuple(sorted(set(puids))))


def identify_named(path: Path, name: str = "") -> FileFormat:
    """Where no signature matches, the extension is taken as a hint, and recorded as no more than that."""
    found = identify(path)[0] if path.stat().st_size else UNKNOWN
    return found if found is not UNKNOWN else _by_extension(Path(name or path).suffix.lower().lstrip("."))


@cache
def _by_extension(extension: str) -> FileFormat:
    if usual := {"csv": CSV, "json": JSON, "sql": SQL, "txt": TEXT}.get(extension):
        return replace(usual, basis=Basis.EXTENSION)
    # A format that has a signature is ruled out, since that did not match.
    fido = _fido()
    unsigned = [own for own, _ in fido.match_extensions(f"file.{extension}") if not fido.get_signatures(own)]
    if len(unsigned) == 1:
        return FileFormat(Basis.EXTENSION, fido.get_puid(unsigned[0]), unsigned[0].findtext("name"))
    return FileFormat(Basis.EXTENSION, candidates=" ".join(map(fido.get_puid, unsigned))) if unsigned else UNKNOWN


def _inside(path: Path, container: str | bool) -> list[str]:
    from fido.package import OlePackage

    try:
        if container == "ole":
            return list(OlePackage(str(path), _container_signatures("OLE2")).detect_formats())
        if container == "zip":
            return _inside_zip(path)
    except Exception as error:  # a damaged document is still archived, as the container that it appears to be
        logger.info("A stored file could not be opened as a container: %s", type(error).__name__)
    return []


def _inside_zip(path: Path) -> list[str]:
    """Like fido's ZipPackage, but without unpacking a member of any size into memory."""
    puids = []
    with zipfile.ZipFile(path) as archive:
        names = set(archive.namelist())
        for name, candidates in _container_signatures("ZIP").items():
            if name in names:
                with archive.open(name) as member:
                    start = member.read(_fido().container_bufsize)
                puids += [
                    puid for puid, own in candidates.items() if any(re.search(s["signature"], start) for s in own)
                ]
    return puids


@cache
def _described(puids: tuple[str, ...]) -> tuple[FileFormat, str]:
    fido = _fido()
    known = [(fido.puid_format_map[puid], "") for puid in puids if puid in fido.puid_format_map]
    best = [element for element, _ in known if fido.as_good_as_any(element, known)]
    if not best:
        return UNKNOWN, "bin"
    extensions = {_extension(element) for element in best}
    extension = extensions.pop() if len(extensions) == 1 else "bin"
    if len(best) > 1:
        return FileFormat(Basis.AMBIGUOUS, candidates=" ".join(map(fido.get_puid, best))), extension
    name, version = best[0].findtext("name"), best[0].findtext("version") or ""
    return FileFormat(
        Basis.SIGNATURE, fido.get_puid(best[0]), name if version in name else f"{name} {version}"
    ), extension


def _extension(element: Any) -> str:
    listed = [e.text.lower() for e in element.findall("extension") if re.fullmatch(r"[A-Za-z0-9]{1,8}", e.text or "")]
    by_mime = (mimetypes.MimeTypes().guess_extension(element.findtext("mime") or "") or "").lstrip(".")
    return next((name for name in (*_USUAL_EXTENSIONS, by_mime, *listed) if name in listed), "bin")
