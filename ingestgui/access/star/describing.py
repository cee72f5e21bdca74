"""What the protocol says of a star package's tables: their keys, meanings and notices."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from ingestgui.access.star import wording
from ingestgui.access.star.model import Model, Purpose, Role, StarTable
from ingestgui.access.star.proposal import Outcome
from ingestgui.access.star.survey import relation_of
from ingestgui.language import translate
from ingestgui.model.catalog import ForeignKey, TableName, TableType
from ingestgui.model.documentation import Meaning
from ingestgui.model.finding import Level, Notice
from ingestgui.model.text import say
from ingestgui.package.records import KeyRecord, Sql, TableRecord


def table_record(table: StarTable, model: Model, sql: str) -> TableRecord:
    """Path, rows and times are still the original's."""
    source = table.source
    record = replace(
        source, columns=tuple(own.column for own in table.columns), keys=tuple(_keys(table, model)), statement=Sql(sql)
    )
    if table.role is Role.COPY:
        return record
    record = replace(
        record, title=table.name, id=_id(table), type=TableType.TABLE, selection=Sql(sql), made_by_archive=True
    )
    if model.homes.get(source.title) == table.name:
        present = ("", *table.values(0))
        dated, numbered = (own if own in present else "" for own in (source.date_column, source.running_number))
        record = replace(record, date_column=dated, running_number=numbered)
    else:
        record = replace(record, note="", date_column="", running_number="", layout=None)
    if table.group:
        record = replace(record, comment="", share=None)
    return replace(record, primary_key=(table.key(),), key_declared=False) if table.role is Role.DIMENSION else record


def _id(table: StarTable) -> TableName:
    return table.source.id if table.role is Role.COPY else table.source.id._replace(name=table.name)


def _keys(table: StarTable, model: Model) -> Iterator[KeyRecord]:
    def added(columns: tuple[str, ...], parent: StarTable, parent_columns: tuple[str, ...]) -> KeyRecord:
        return KeyRecord(ForeignKey(columns, _id(parent), parent_columns, declared=False), parent.name)

    for own in table.columns:
        if own.target:
            yield added((own.name,), model.by_name[own.target], (model.by_name[own.target].key(),))
    source = table.source
    if table.role is Role.DIMENSION and not table.group and source.title in model.proposal.central:
        if source.primary_key and table.values(0).keys() >= set(source.primary_key):
            yield added(source.primary_key, model.by_name[model.homes[source.title]], source.primary_key)
    elif not table.group:
        yield from _kept_keys(table, model)


def _kept_keys(table: StarTable, model: Model) -> Iterator[KeyRecord]:
    """The source's own, where no new key takes their place in full."""
    proposal = model.proposal
    for number, level in enumerate(table.levels):
        names = table.values(number)
        for record in level.table.keys:
            relation = relation_of(level.table, record)
            decision = proposal.decisions.get(relation)
            replaced = (
                decision and decision.outcome is not Outcome.PLAIN and not proposal.survey.fits[relation].ambiguous
            )
            if replaced or not names.keys() >= set(relation.columns):
                continue
            key = replace(record.key, columns=tuple(names[name] for name in relation.columns))
            if record.parent in model.homes:
                home = model.by_name[model.homes[record.parent]]
                yield KeyRecord(replace(key, parent=_id(home)), home.name)
            elif record.parent not in proposal.survey.tables:
                yield KeyRecord(key, record.parent)


def meanings(model: Model) -> Iterator[Meaning]:
    """The original's follow their columns, and each says where it is from."""
    protocol = model.proposal.survey.protocol

    def meaning(place: tuple[str, str], origin: str, old: Meaning | None) -> Meaning:
        origin = "".join(translate(origin, protocol.contents.language))
        if not old:
            return Meaning(*place, origin=origin)
        return Meaning(*place, old.text, f"{origin} {old.origin}".strip(), old.codes)

    for table in model.tables:
        old = None if table.group else protocol.meanings.get((table.source.title, ""))
        yield meaning((table.name, ""), wording.table_origin(table, model), old)
        for own in table.columns:
            place = (table.levels[own.level].table.title, own.source)
            old = protocol.meanings.get(place) if own.purpose is Purpose.VALUE else None
            yield meaning((table.name, own.name), wording.column_origin(table, own), old)


def holders(model: Model) -> dict[str, str]:
    """For each table of the original, the new one in which to look for it."""
    levels = {level.table.title: table.name for table in model.tables for level in table.levels[1:]}
    return levels | dict(model.homes)


def notices(model: Model, earlier: Sequence[Notice]) -> Iterator[Notice]:
    text = say(
        "This is an access copy, rearranged as stars. Every table, column and row of the original was found in it. "
        "The model and the log are in data/star/."
    )
    yield Notice(Level.INFO, "star", text)
    names = holders(model)
    for own in (*wording.remarks(model.proposal), *earlier):
        yield replace(own, table=names.get(own.table, own.table))
