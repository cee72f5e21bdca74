"""The model as a diagram, in which each level of a dimension has a box of its own."""

from collections.abc import Iterator, Sequence

from ingestgui.access.star import wording
from ingestgui.access.star.model import Model, Purpose, StarTable
from ingestgui.model.catalog import TableName
from ingestgui.model.text import say
from ingestgui.package.diagram.graph import Entity, Field, Graph, Reference
from ingestgui.package.diagram.layout import lay_out
from ingestgui.package.diagram.svg import svg_of
from ingestgui.package.records import TableRecord


def model_svg(model: Model, records: Sequence[TableRecord]) -> bytes:
    contents = model.proposal.survey.protocol.contents
    pairs = zip(model.tables, records, strict=True)
    entities = tuple(own for table, record in pairs for own in _entities(table, record))
    references = tuple(own for table in model.tables for own in _references(table, model))
    return svg_of(lay_out(Graph(contents.description.name, entities, references), contents.language))


def _box(table: str, level: int = 0) -> TableName:
    return TableName(str(level), table)


def _entities(table: StarTable, record: TableRecord) -> Iterator[Entity]:
    for number, level in enumerate(table.levels):
        # A level's key also stands in the box below, where the line to it begins.
        shown = (
            own
            for own in table.columns
            if own.level == number or (own.purpose is Purpose.KEY and table.levels[own.level].below == number)
        )
        fields = tuple(Field(own.name, own.column.source_type) for own in shown)
        if number:
            kind = say("level of {dimension}", dimension=table.name)
            yield Entity(_box(table.name, number), level.table.title, fields, (table.key(number),), False, kind=kind)
        else:
            key, kind = (record.primary_key, record.key_declared), wording.ROLES[table.role]
            yield Entity(_box(table.name), table.name, fields, *key, record.rows, kind=kind)


def _references(table: StarTable, model: Model) -> Iterator[Reference]:
    for own in table.columns:
        if own.purpose is Purpose.REFERENCE:
            yield Reference(
                _box(table.name, own.level),
                (own.name,),
                _box(own.target),
                (model.by_name[own.target].key(),),
                declared=False,
            )
        elif own.purpose is Purpose.KEY and own.level:
            below = _box(table.name, table.levels[own.level].below)
            yield Reference(below, (own.name,), _box(table.name, own.level), (own.name,), declared=False)
