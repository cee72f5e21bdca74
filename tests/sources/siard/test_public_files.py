"""Every cell of the public files, against what lxml reads from their XML."""

import json
import re
import zipfile
from collections import Counter
from decimal import Decimal

import pytest
from lxml import etree

from ingestgui.sources.registry import open_source
from tests.sources.siard.files import failure, public, told
from tests.support.packages import export, run

COUNTS = {
    "1.0-bit-types": 3202,
    "1.0-dbptk-access": 1022,
    "1.0-sql1999": 1,
    "2.1-ech-0165_oe": 11352,
    "2.1-sql2008": 2,
    "2.1-types-mssql": 10,
    "2.1-types-mysql": 4,
    "2.2-multi-schema-postgres": 12,
    "2.2-sakila-mysql": 47273,
    "2.2-sample": 6,
    "2.2-sample-datalink": 6,
    "2.2-spatial-mysql5": 1,
    "2.2-teams-mssql2017": 13,
    "2.2-types-postgres": 4,
}
WITH_MISSING_LOBS = {"2.1-sql2008", "2.1-types-mysql"}
WITH_WRONG_DIGEST = {"1.0-dbptk-access", "1.0-sql1999", "2.2-sakila-mysql", "2.2-sample"}
MISSING = "<missing>"


def text(element, child):
    return element.findtext("{*}" + child)


def family(type_):
    if re.fullmatch(r"BOOLEAN|BIT(\(1\))?", type_):
        return "truth"
    if re.match("BIN|VARBIN|BLOB|BIT|DATALINK", type_):
        return "bytes"
    if re.match(r"INT\b|INTEGER|SMALLINT|BIGINT|DEC|NUM|REAL|FLOAT|DOUBLE", type_):
        return "number"
    return "time" if re.match("DATE|TIME", type_) else "text"


class Independent:
    def __init__(self, archive):
        self.archive = archive
        self.root = etree.fromstring(archive.read("header/metadata.xml"))
        self.types = {text(own, "name"): own for own in self.root.iterfind(".//{*}types/{*}type")}

    def tables(self):
        for schema in self.root.iterfind("{*}schemas/{*}schema"):
            for table in schema.iterfind("{*}tables/{*}table"):
                folder = text(table, "folder")
                data = self.archive.read(f"content/{text(schema, 'folder')}/{folder}/{folder}.xml")
                # One writer has spaces in its namespaces, which lxml takes only when it may recover.
                rows = etree.fromstring(data, etree.XMLParser(huge_tree=True, recover=True)).findall("{*}row")
                assert len(rows) == int(text(table, "rows"))
                columns = [self.declared(own) for own in table.iterfind("{*}columns/{*}column")]
                yield text(schema, "name"), text(table, "name"), columns, [self.members(row, columns) for row in rows]

    def declared(self, element):
        """Its name, and a family, a list of one for an array, or a tuple of attributes."""
        named = self.types.get(text(element, "typeName"))
        if named is None or text(named, "base"):
            type_ = family(text(element, "type") if named is None else text(named, "base"))
        else:
            type_ = tuple(self.declared(own) for own in named.iterfind("{*}attributes/{*}attribute"))
        return text(element, "name"), [type_] if text(element, "cardinality") else type_

    def members(self, element, declared):
        cells = numbered(element)
        return {name: self.value(cells.get(at), type_) for at, (name, type_) in enumerate(declared, 1)}

    def value(self, cell, type_):
        if cell is None:
            return None
        if isinstance(type_, tuple):
            return self.members(cell, type_)
        if isinstance(type_, list):
            cells = numbered(cell)
            return [self.value(cells.get(at + 1), type_[0]) for at in range(max(cells, default=0))]
        if file := cell.get("file"):
            if file not in self.archive.NameToInfo:
                return MISSING
            return self.archive.read(file).hex() if type_ == "bytes" else self.archive.read(file).decode()
        stored = cell.text or ""
        if type_ == "text" or not stored:
            return re.sub(r"\\u(\w{4})", lambda found: chr(int(found[1], 16)), stored)
        if type_ == "time":
            return stored.replace("T", " ").removesuffix("Z")
        if type_ == "truth":
            return {"true": True, "01": True, "1": True, "false": False, "00": False, "0": False}[stored]
        return Decimal(stored) if type_ == "number" else stored.lower()


def numbered(element):
    return {int(cell.tag.rpartition("}")[2][1:]): cell for cell in element}


def exported(package, cell, type_):
    if not cell or type_ in ("text", "time"):
        return cell
    if type_ == "bytes":
        return package.binary(cell).hex()
    if type_ == "number":
        return Decimal(cell)
    return json.loads(
        cell, parse_float=Decimal, parse_int=Decimal, object_hook=lambda own: MISSING if "missing" in own else own
    )


@pytest.mark.parametrize("name", COUNTS)
def test_a_public_file_has_the_rows_and_values_of_its_xml(name, tmp_path):
    package = export(f"siard:///{public(name)}?missing_lobs=null", tmp_path)
    with zipfile.ZipFile(public(name)) as archive:
        tables = list(Independent(archive).tables())
    assert (len(tables), sum(len(rows) for *_, rows in tables)) == (len(package.resources), COUNTS[name])
    for schema, table, columns, rows in tables:
        title = f"{schema}.{table}" if f"{schema}.{table}" in package.resources else table
        header = package.header(title)
        assert header == [own for own, _ in columns]
        found = (
            [exported(package, cell, type_) for cell, (_, type_) in zip(row, columns, strict=True)]
            for row in package.rows(title)
        )
        wanted = ([None if value == MISSING else value for value in row.values()] for row in rows)
        same = Counter(map(repr, found)) == Counter(map(repr, wanted))
        assert same, title
    assert bool(package.notices("siard-lob-missing")) == (name in WITH_MISSING_LOBS)
    assert bool(package.notices("siard-digest")) == (name in WITH_WRONG_DIGEST)
    assert told(package, "siard-lob-digest") + told(package, "siard-lob-length") == ""


def test_a_missing_outside_lob_fails_its_table_by_name_unless_null_was_chosen(tmp_path):
    message = failure(public("2.1-types-mysql"), tmp_path, "tsqlsimple")
    assert "“CCLOB_2M”, row 1 (CINTEGER = 1234567890)" in message and "“../lobs/record0.txt” is missing" in message


def test_the_commands_list_check_appraise_and_draw_a_file(tmp_path):
    source = public("2.2-teams-mssql2017")
    assert "Teammembers" in run("tables", source).stdout
    assert "matches its own digest" in run("doctor", source).stdout
    appraised = json.loads(run("appraise", source, "--json").stdout)
    assert {table["name"]: table["rows"] for table in appraised["tables"]} == {"Teammembers": 10, "Teams": 3}
    run("diagram", source, "--to", tmp_path / "keys.svg")
    assert "Teammembers" in (tmp_path / "keys.svg").read_text("utf-8")


def test_keys_views_and_original_types_reach_the_catalog():
    with open_source(public("2.2-sakila-mysql")) as source:
        tables = {table.name: table for table in source.catalog().tables}
    assert tables["film_actor"].primary_key == ("actor_id", "film_id")
    assert {(key.columns, key.parent.name) for key in tables["film_actor"].foreign_keys} == {
        (("actor_id",), "actor"),
        (("film_id",), "film"),
    }
    assert "originally" in tables["film"].columns[0].form
    assert "only the definition" in tables["film_list"].problem
