"""Writes a package as a SIARD 2.2 file, whole or not at all."""

import zipfile
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from ingestgui.model.errors import InputError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.progress import CancelToken, OnProgress, unreported
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.package.outside import check_new, new_file
from ingestgui.package.payload import Payload, refuse_increment, verified_payload
from ingestgui.package.reader import open_package
from ingestgui.package.spill import Scratch
from ingestgui.siard.container import Container
from ingestgui.siard.large_objects import LobFile
from ingestgui.siard.metadata import Metadata
from ingestgui.siard.metadata_schema import MetadataSchema
from ingestgui.siard.meter import Meter
from ingestgui.siard.plan import notices, plan_siard
from ingestgui.siard.readback import read_back, validated
from ingestgui.siard.table_xml import lob_files, table_schema, table_xml
from ingestgui.siard.tables import SiardTable

EXTENSION = ".siard"


@dataclass(frozen=True)
class SiardFile:
    path: Path
    size: int
    tables: int
    rows: int
    notices: tuple[Notice, ...]


def check_target(target: Path) -> None:
    if target.suffix.lower() != EXTENSION:
        raise InputError(say("The name of a SIARD file ends in .siard, and {path} does not.", path=target))
    check_new(target)


def write_siard(
    package: Path,
    target: Path,
    *,
    schema: Path | None = None,
    number_rows: bool = False,
    author: str = "",
    verified: bool = False,
    progress: OnProgress = unreported,
    cancel: CancelToken | None = None,
) -> SiardFile:
    """`schema` takes the place of our metadata.xsd. `number_rows` gives a primary key to each table that lacks one.

    `verified`: an export has just read the package back.
    """
    cancel = cancel or CancelToken()
    check_target(target)
    xsd = MetadataSchema(schema)
    payload = (
        Payload(open_package(package), cancel) if verified else verified_payload(package, author, progress, cancel)
    )
    contents = payload.contents
    refuse_increment(contents)
    if not contents.tables:
        raise InputError(say("The package has no tables, and SIARD holds nothing else."))
    meter = Meter(contents, progress)
    with new_file(target) as part:
        plan = plan_siard(payload, meter, Scratch(cancel, part.parent), number_rows=number_rows)
        metadata = Metadata(payload.protocol, plan)
        xsd.validate(metadata.document("0" * 64))  # before the long part
        with part.open("x+b") as file, zipfile.ZipFile(file, "w") as archive:
            container = Container(file, archive, cancel)
            for table in plan.tables:
                _write_table(container, payload, table, meter)
            # The digest covers all before header/, the one folder that may hold further files (P_4.2-5).
            header = {"metadata.xml": metadata.document(container.digest()), "metadata.xsd": xsd.data}
            container.folder("header/siardversion/2.2/")
            for name, data in header.items():
                container.add(f"header/{name}", [data], len(data))
            for path, own in payload.files.items():
                if path.startswith(layout.STAR):
                    container.add(f"header/star-{layout.plain_name(path.rpartition('/')[2])}", payload.chunks(own))
        del archive, container  # their list of entries would be held twice
        read_back(part, plan.tables, meter, cancel)
        size = part.stat().st_size
    said = list(notices(plan))
    if contents.originals:
        text = say("SIARD has no place for the delivered files. They are in the package alone.")
        said.append(Notice(Level.WARNING, "siard-files", text))
    return SiardFile(target, size, len(contents.tables), contents.rows, tuple(said))


def _write_table(container: Container, payload: Payload, table: SiardTable, meter: Meter) -> None:
    def copied(file: LobFile) -> Iterator[bytes]:
        for chunk in file.chunks():
            yield chunk
            meter.copied(record, len(chunk) if file.sha256 else 0)

    record, stem = table.record, table.path + table.folder
    schema = table_schema(table)
    container.add(f"{stem}.xsd", [schema])
    # An escape has six bytes, a cell's tags up to 16, and the attributes of a large object under 200.
    tags = 13 + sum(216 if own.is_large or own is table.row_number else 16 for own in table.written_columns)
    most = 6 * payload.file(record.path).size + record.rows * tags + 1000
    with closing(validated(f"{stem}.xml", table_xml(payload, table, meter.writing(record)), schema)) as chunks:
        container.add(f"{stem}.xml", chunks, most)
    for file in lob_files(payload, table):
        container.add(file.path, copied(file), file.length * (1 if file.sha256 else 4))
