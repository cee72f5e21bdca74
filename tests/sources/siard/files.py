"""SIARD files for the tests: public ones, and small ones written here without the product's writer."""

import hashlib
import zipfile

import pytest

from ingestgui.model.errors import IngestError
from tests.support.databases import SHARED
from tests.support.packages import export

ROWS = "content/s/t/t.xml"
METADATA = "header/metadata.xml"


def public(name):
    path = SHARED / "siard/files" / f"{name}.siard"
    if not path.is_file():
        pytest.skip(f"the public test file {path} is missing")
    return str(path)


def column(name, type_, more=""):
    """A type in lower case is one that the schema declares."""
    tag = "typeName" if type_.islower() else "type"
    return f"<column><name>{name}</name><{tag}>{type_}</{tag}>{more}</column>"


def structured(name, **attributes):
    members = "".join(column(*own) for own in attributes.items()).replace("column>", "attribute>")
    return f"<type><name>{name}</name><category>udt</category><attributes>{members}</attributes></type>"


def parts(columns, rows, *, key="", types="", head="", table="", count=None, version="2.2"):
    """The entries of a file with the one table `t`."""
    key = key and f"<primaryKey><name>pk</name><column>{key}</column></primaryKey>"
    metadata = (
        f'<siardArchive xmlns="http://www.bar.admin.ch/xmlns/siard/2/metadata.xsd" version="{version}">{head}'
        f"<schemas><schema><name>s</name><folder>s</folder><types>{types}</types><tables><table><name>t</name>"
        f"<folder>t</folder><columns>{''.join(columns)}</columns>{key}{table}"
        f"<rows>{len(rows) if count is None else count}</rows></table></tables></schema></schemas></siardArchive>"
    )
    return {ROWS: f"<table>{''.join(f'<row>{row}</row>' for row in rows)}</table>", METADATA: metadata}


def packed(folder, entries, method=zipfile.ZIP_DEFLATED):
    folder.mkdir(exist_ok=True)
    path = folder / "made.siard"
    with zipfile.ZipFile(path, "w", method) as archive:
        for name in sorted(entries):
            archive.writestr(zipfile.ZipInfo(name), entries[name], method)
    return path


def made(folder, columns, rows, inside=None, **more):
    return str(packed(folder, parts(columns, rows, **more) | (inside or {})))


def lob(tag, file, content):
    data = content.encode() if isinstance(content, str) else content
    digest = hashlib.sha256(data).hexdigest()
    return f'<{tag} file="{file}" length="{len(content)}" digestType="SHA-256" digest="{digest}"/>'


def told(package, code):
    return " ".join("".join(notice.itertext()) for notice in package.notices(code))


def failure(source, folder, *tables):
    with pytest.raises(IngestError) as raised:
        export(str(source), folder, *tables)
    return raised.value.message
