"""The schema that goes into the file as header/metadata.xsd: ours, or the user's copy of the official one."""

import os
from pathlib import Path

from lxml import etree

from ingestgui.model.errors import InputError, disk_errors
from ingestgui.model.text import say, sentences
from ingestgui.places import RESOURCES

NAMESPACE = "http://www.bar.admin.ch/xmlns/siard/2/metadata.xsd"
OWN_SCHEMA = RESOURCES / "schemas" / "siard-metadata.xsd"
SIZE_LIMIT = 1_000_000
_XS = "{http://www.w3.org/2001/XMLSchema}"


class MetadataSchema:
    def __init__(self, path: Path | None) -> None:
        """Raises InputError unless it is a schema for the metadata of SIARD 2.2."""
        self._path = path or OWN_SCHEMA
        if not os.path.isfile(self._path):  # noqa: PTH113 (Path's can raise)
            raise self._refusal(say("There is no such file."))
        with disk_errors(self._path), self._path.open("rb") as file:
            self.data = file.read(SIZE_LIMIT + 1)
        if len(self.data) > SIZE_LIMIT:
            raise self._refusal(say("It has more than {limit} bytes.", limit=SIZE_LIMIT))
        try:
            root = etree.fromstring(self.data, etree.XMLParser(resolve_entities=False, no_network=True))
            outside = (f"{_XS}{tag}" for tag in ("import", "include", "redefine", "override"))
            if root.getroottree().docinfo.doctype or next(root.iter(*outside), None) is not None:
                raise self._refusal(say("It has a DOCTYPE or refers to other files."))
            versions = {own.get("value") for own in root.iter(f"{_XS}enumeration")}
            if root.get("targetNamespace") != NAMESPACE or "2.2" not in versions:
                raise self._refusal(say("It is for another format or version."))
            self._schema = etree.XMLSchema(root)
        except (etree.XMLSyntaxError, etree.XMLSchemaParseError) as error:
            raise self._refusal(str(error)[:300]) from None

    def _refusal(self, reason: str) -> InputError:
        return InputError(sentences(say("{path} is not the metadata.xsd of SIARD 2.2.", path=self._path), reason))

    def validate(self, metadata: bytes) -> None:
        if not self._schema.validate(etree.fromstring(metadata, etree.XMLParser(huge_tree=True))):
            reason = self._schema.error_log[0].message[:300]
            raise InputError(say("The metadata is not valid against {path}: {reason}", path=self._path, reason=reason))
