"""The earlier package of an increment, and what can be said against it before any row is read."""

from collections import deque
from collections.abc import Iterator, Sequence
from pathlib import Path

from ingestgui.export.readings import filter_text
from ingestgui.model.address import parse_address
from ingestgui.model.catalog import Catalog
from ingestgui.model.errors import InputError
from ingestgui.model.finding import Level, Notice
from ingestgui.model.lineage import Descent
from ingestgui.model.progress import CancelToken, OnProgress, Progress, Stage
from ingestgui.model.text import say
from ingestgui.package import schema_changes, wording
from ingestgui.package.payload import Payload, named_payload, refuse_star
from ingestgui.package.rows.whole import Whole, basis_of
from ingestgui.package.schema_changes import Shape
from ingestgui.sources.base import Reading

INCREMENT, INCOMPARABLE = "increment", "rows-incomparable"
CODES = (INCREMENT, INCOMPARABLE, "source-differs", "filter-differs", *schema_changes.CODES)
"""Of the notices that speak of the step from one package to the next."""


def earlier_package(path: str, cancel: CancelToken) -> Payload:
    """It is only read, so it may lie on a read-only drive."""
    payload = named_payload(Path(path), cancel)
    refuse_star(payload.contents)
    if any(own.descent is Descent.MERGED_WITH_DELETED for own in payload.contents.ancestors):
        raise InputError(
            say("{path} also holds rows that were deleted. Name the last package that went into it.", path=path)
        )
    return payload


def checked_earlier(path: str, progress: OnProgress, cancel: CancelToken) -> Payload:
    """Damage should show before the export, not after it."""
    earlier = earlier_package(path, cancel)
    for table in earlier.contents.tables:
        progress(Progress(Stage.VERIFYING, table.title))
        deque(earlier.chunks(earlier.file(Whole(earlier, table).path)), 0)
    return earlier


def since_notices(earlier: Payload, catalog: Catalog, tables: Sequence[tuple[str, Reading]]) -> Iterator[Notice]:
    """`tables` are those to export, with their titles."""
    contents, shapes = earlier.contents, [_shape(*own) for own in tables]
    pairs = schema_changes.paired(contents.tables, shapes)
    if not pairs:
        raise InputError(
            say("{path} has none of the selected tables, so there is nothing to compare.", path=earlier.folder.path)
        )
    text = say(
        "This is an increment: its tables hold only the rows that are new or changed since the export of {time}. "
        "Keys and checks speak of the whole tables.",
        time=wording.moment(contents.started),
    )
    yield Notice(Level.INFO, INCREMENT, text)
    yield from schema_changes.schema_changes(contents.tables, shapes, catalog)
    if _place(contents.source.url) != _place(catalog.info.url):
        text = say("The earlier package was read from another address: {source}", source=contents.source.url)
        yield Notice(Level.WARNING, "source-differs", text)
    for shape, (_, reading) in zip(shapes, tables, strict=True):
        if not (before := pairs.get(shape.title)):
            continue
        if before.filter != filter_text(reading):
            text = say("The filter has changed, so a row can be new or gone although the source has not changed.")
            yield Notice(Level.WARNING, "filter-differs", text, shape.title)
        if not basis_of(before, [column.name for column in shape.columns], shape.key).columns:
            yield incomparable(shape.title)


def incomparable(title: str) -> Notice:
    text = say("Its columns have changed, and the earlier checksums do not fit them. No row counts as unchanged.")
    return Notice(Level.WARNING, INCOMPARABLE, text, title)


def _shape(title: str, reading: Reading) -> Shape:
    return Shape(title, reading.table.id, reading.columns, reading.exported_key)


def _place(url: str) -> tuple[str, str, str]:
    address = parse_address(url)[0]
    return address.path, address.host.lower(), address.database
