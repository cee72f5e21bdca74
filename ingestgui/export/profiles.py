"""Stores the profile of each exported table, made from its file and from nothing else."""

import json
from collections.abc import Sequence

from ingestgui.appraisal.profile import profile_table
from ingestgui.appraisal.results import TableProfile
from ingestgui.appraisal.stock import Effort, PackageStock, table_of
from ingestgui.model import csv_writer
from ingestgui.model.catalog import Catalog, SourceInfo
from ingestgui.model.progress import CancelToken
from ingestgui.package import formats, layout
from ingestgui.package.folder import Folder
from ingestgui.package.records import TableRecord
from ingestgui.package.writer import PackageWriter

_HEADER = ("position", "name", "rows", "nulls", "empty", "distinct", "least", "greatest", "lob", "frequent")


def write_profiles(records: Sequence[TableRecord], writer: PackageWriter, cancel: CancelToken) -> None:
    """Every row is read, since the figures are sealed with the data."""
    catalog = Catalog(SourceInfo("", "", "", "", "", ""), "", tuple(map(table_of, records)))
    stock = PackageStock(catalog, Folder(writer.folder), records, writer.files, cancel)
    for record, table in zip(records, catalog.tables, strict=True):
        data = _document(profile_table(stock, table, Effort(None)).profile)
        writer.add(layout.description_path(record.stem, "profile"), data, formats.CSV, record.title)


def _document(profile: TableProfile) -> bytes:
    rows = [
        (
            *(position, own.column.name, profile.rows, own.nulls, own.empty, own.distinct, own.least, own.greatest),
            "true" if own.lob else "false",
            json.dumps(own.frequent, ensure_ascii=False),
        )
        for position, own in enumerate(profile.columns, 1)
    ]
    return csv_writer.document(_HEADER, rows)
