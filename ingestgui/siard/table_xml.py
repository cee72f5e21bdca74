"""A table's XML file and its schema (T_6.1, T_6.4). Cells are made a column at a time, by bulk operations on bytes."""

from collections.abc import Callable, Iterator, Sequence

from ingestgui.model.catalog import TEMPORAL, Kind
from ingestgui.package.payload import Payload
from ingestgui.places import RESOURCES
from ingestgui.siard import large_objects
from ingestgui.siard.escapes import HEAD, SPACE, escaped_but_for_quotes
from ingestgui.siard.tables import SiardTable

_NAMESPACE = "http://www.bar.admin.ch/xmlns/siard/2/table.xsd"
_TEMPLATE = RESOURCES / "schemas" / "siard-table.xsd"
_PLACEHOLDER = b'      <xs:element name="c1" type="xs:string"/>\n'
ROW = b"<row>"
_JOINT = b"\xff"
"""No UTF-8 has it."""


def table_schema(table: SiardTable) -> bytes:
    optional = ' minOccurs="0"'
    cells = "".join(
        f'      <xs:element name="c{number}" type="{column.xml_type}"{optional * column.nullable}/>\n'
        for number, column in enumerate(table.written_columns, 1)
    )
    return _TEMPLATE.read_text("utf-8").encode().replace(_PLACEHOLDER, cells.encode())


def table_xml(payload: Payload, table: SiardTable, advance: Callable[[int], None]) -> Iterator[bytes]:
    instance = 'xmlns:xsi="http://www.w3.org/2001/XMLSchema-instance"'
    location = f'xsi:schemaLocation="{_NAMESPACE} {table.folder}.xsd"'
    yield HEAD + f'<table xmlns="{_NAMESPACE}" {instance} {location} version="2.2">\n'.encode()
    step, row = len(table.written_columns) + 1, 0
    for block in payload.blocks(table.record):
        parts = [b"</row>\n" + ROW] * (block.rows * step + 1)
        parts[0], parts[-1] = ROW, b"</row>\n"
        for place, column in enumerate(table.columns):
            fields = block.column(place)
            if column.is_large or column.source.kind is Kind.MIXED:
                contents = large_objects.contents(payload, table, place, fields, row)
                parts[place + 1 :: step] = [large_objects.cell(place, content) for content in contents]
            else:
                parts[place + 1 :: step] = _cells(place + 1, column.kind, fields)
        if table.row_number:
            numbers = [b"%d" % number for number in range(row + 1, row + block.rows + 1)]
            parts[step - 1 :: step] = _cells(step - 1, Kind.INTEGER, numbers)
        yield b"".join(parts)
        row += block.rows
        advance(block.rows)
    yield b"</table>\n"


def _cells(number: int, kind: Kind, fields: Sequence[bytes]) -> list[bytes]:
    """NULL is no element at all, and the empty string an empty one (T_6.4-3)."""
    start, end, data = b"<c%d>" % number, b"</c%d>" % number, _JOINT.join(fields)
    if kind is Kind.TEXT:
        data = escaped_but_for_quotes(data)
    elif kind in TEMPORAL:
        data, end = data.replace(b" ", b"T").replace(b"+00:00", b""), b"Z" + end
    data = start + data.replace(_JOINT, end + _JOINT + start) + end
    if not all(fields):
        data = data.replace(start + end, b"")
    if b'"' in data:
        data = data.replace(b'>"', b">").replace(b'"<', b"<").replace(b'""', b"&quot;")
    if kind is Kind.TEXT:
        data = data.replace(b"> ", b">" + SPACE).replace(b" <", SPACE + b"<")
    return data.split(_JOINT)


def lob_files(payload: Payload, table: SiardTable) -> Iterator[large_objects.LobFile]:
    """A pass of its own, because a ZIP file is written one entry at a time."""
    places, row = [place for place, column in enumerate(table.columns) if column.is_large], 0
    for block in payload.blocks(table.record) if places else ():
        for place in places:
            contents = large_objects.contents(payload, table, place, block.column(place), row)
            yield from (content for content in contents if isinstance(content, large_objects.LobFile))
        row += block.rows
