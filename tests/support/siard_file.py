"""Reads and judges a SIARD file by the specification, without the product's code."""

import hashlib
import re
import zipfile

import pytest
from lxml import etree

from tests.support.databases import SHARED

OFFICIAL = SHARED / "siard" / "xsd" / "metadata-2.2.xsd"
_HUGE = etree.XMLParser(huge_tree=True)


def official():
    if not OFFICIAL.is_file():
        pytest.skip(f"{OFFICIAL} is missing")
    return OFFICIAL


def unescaped(text):
    assert not re.search(r"[\x00-\x1f\x7f-\x9f]|  |\\(?!u[0-9A-F]{4})", text), f"not escaped: {text[:80]!r}"
    return re.sub(r"\\u([0-9A-F]{4})", lambda found: chr(int(found[1], 16)), text)


def text(element, path):
    found = element.findtext("/".join(f"{{*}}{step}" for step in path.split("/")))
    return found and unescaped(found)


class SiardRead:
    def __init__(self, path):
        self.path = path
        with zipfile.ZipFile(path) as archive:
            self.entries = {entry.filename: entry for entry in archive.infolist()}
            self.files = {name: archive.read(name) for name in self.entries}
        self.metadata = etree.fromstring(self.files["header/metadata.xml"])
        self.tables = {text(table, "name"): table for table in self.metadata.iter("{*}table")}

    def named(self, tag):
        return {text(own, "name"): own for own in self.metadata.iter(f"{{*}}{tag}")}

    def columns(self, table):
        return {text(column, "name"): column for column in self.tables[table].find("{*}columns")}

    def types(self, table):
        return {name: text(column, "type") for name, column in self.columns(table).items()}

    def stem(self, table):
        own = self.tables[table]
        return "content/{0}/{1}/{1}".format(text(own.getparent().getparent(), "folder"), text(own, "folder"))

    def rows(self, table):
        """Text as it stands in the cells, binary values as bytes."""
        types, rows = list(self.types(table).values()), []
        for row in etree.fromstring(self.files[self.stem(table) + ".xml"], _HUGE):
            values = [None] * len(types)
            for cell in row:
                place = int(cell.tag.rpartition("}c")[2]) - 1
                values[place] = self._value(cell, "BINARY" in types[place] or types[place] == "BLOB")
            rows.append(tuple(values))
        return rows

    def values(self, table, column):
        place = list(self.columns(table)).index(column)
        return [row[place] for row in self.rows(table)]

    def _value(self, cell, binary):
        if cell.get("file") is None:
            return bytes.fromhex(cell.text or "") if binary else unescaped(cell.text or "")
        data = self.files[cell.get("file")]
        value = data if binary else data.decode()
        assert (cell.get("digestType"), cell.get("digest")) == ("SHA-256", hashlib.sha256(data).hexdigest())
        assert int(cell.get("length")) == len(value)
        return value

    def foreign_keys(self, table):
        return {
            (tuple(text(part, "column") for part in key.iter("{*}reference")), text(key, "referencedTable"))
            for key in self.tables[table].iter("{*}foreignKey")
        }

    def assert_valid(self):
        etree.XMLSchema(etree.parse(official())).assertValid(self.metadata)
        etree.XMLSchema(etree.fromstring(self.files["header/metadata.xsd"])).assertValid(self.metadata)
        names = list(self.entries)
        header = names.index("header/")
        assert all(name.startswith("content/") for name in names[:header])
        assert set(names[header + 1 :]) == {
            f"header/{name}" for name in ("siardversion/", "siardversion/2.2/", "metadata.xml", "metadata.xsd")
        }
        assert all(re.fullmatch(r"([a-z]\w*/)+([a-z]\w*\.\w+)?", name, re.ASCII) for name in names[:header])
        digest = hashlib.sha256(self.path.read_bytes()[: self.entries["header/"].header_offset]).digest()
        assert text(self.metadata, "messageDigest/digest") == digest.hex().upper()
        for name, table in self.tables.items():
            schema = etree.fromstring(self.files[self.stem(name) + ".xsd"])
            rows = etree.fromstring(self.files[self.stem(name) + ".xml"], _HUGE)
            etree.XMLSchema(schema).assertValid(rows)
            assert len(rows) == int(text(table, "rows"))
            optional = [cell.get("minOccurs") == "0" for cell in schema.find("*[@name='recordType']")[0]]
            assert optional == [text(column, "nullable") == "true" for column in self.columns(name).values()]
        return self
