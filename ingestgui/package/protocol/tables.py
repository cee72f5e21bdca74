"""The <table> element: a `TableRecord` as XML, and back."""

from ingestgui.model.catalog import Column, ForeignKey, Kind, TableName, TableType
from ingestgui.model.delivery import Layout
from ingestgui.model.job import Sample
from ingestgui.package.protocol.markup import (
    Element,
    add,
    add_text,
    attribute,
    attributes,
    child,
    escape,
    number_of,
    text_of,
)
from ingestgui.package.records import (
    Changes,
    KeyRecord,
    Share,
    Sql,
    TableRecord,
)


def write_table(parent: Element, table: TableRecord) -> None:
    element = add(
        parent,
        "table",
        title=table.title,
        schema=table.id.schema,
        name=table.id.name,
        type=table.type,
        path=table.path,
        rows=table.rows,
        madeByArchive=table.made_by_archive,
        started=table.started,
        finished=table.finished,
        dateColumn=table.date_column,
        runningNumber=table.running_number,
        state=table.state or None,
    )
    add_text(element, "sourceComment", table.comment)
    add_text(element, "archiveNote", table.note)
    if laid := table.layout:
        # An empty separator or quote means none, so these are written even when empty.
        signs = {"separator": laid.separator, "quote": laid.quote}
        stated = add(
            element,
            "layout",
            file=laid.file,
            sheet=laid.sheet,
            encoding=laid.encoding,
            headerRow=laid.header_row,
            emptyIsNull=laid.empty_is_null,
        )
        stated.attrib.update({name: escape(sign) for name, sign in signs.items() if sign is not None})
    for column in table.columns:
        own = add(
            element,
            "column",
            name=column.name,
            sourceType=column.source_type,
            kind=column.kind,
            size=column.size,
            scale=column.scale,
            nullable=column.nullable,
            form=column.form,
            irregular=column.irregular or None,
        )
        if column.default is not None:
            add(own, "default", column.default)
        add_text(own, "sourceComment", column.comment)
    if table.primary_key:
        primary = add(element, "primaryKey", origin="source" if table.key_declared else "archive")
        for name in table.primary_key:
            add(primary, "part", column=name)
    for record in table.keys:
        _write_key(element, record)
    add_text(element, "filter", table.filter)
    if share := table.share:
        grounds = {"chosen": share.chosen, "belonging": share.belonging, "referred": share.referred}
        own = add(element, "share", sourceRows=share.source_rows, **grounds, master=share.master)
        if sample := share.sample:
            add(
                own,
                "sample",
                **({"every": sample.every} if sample.every else {"rows": sample.rows, "seed": sample.seed}),
            )
    if changes := table.changes:
        counts = {"new": changes.new, "changed": changes.changed, "gone": changes.gone}
        add(element, "changes", earlier=changes.earlier, wholeRows=changes.whole_rows, **counts)
    for tag, sql in (("selection", table.selection), ("statement", table.statement)):
        own = add(element, tag)
        add(own, "sql", sql.text)
        for parameter in sql.parameters:
            add(own, "parameter", parameter)


def _write_key(parent: Element, record: KeyRecord) -> None:
    key = record.key
    element = add(
        parent,
        "foreignKey",
        name=key.name,
        origin="source" if key.declared else "archive",
        parent=record.parent,
        parentSchema=key.parent.schema,
        parentName=key.parent.name,
        orphans=record.orphans,
        partlyNull=record.partly_null or None,
        sourceOrphans=record.source_orphans,
        acrossStates=record.across_states or None,
    )
    for number, column in enumerate(key.columns):
        add(element, "part", column=column, parentColumn="".join(key.parent_columns[number : number + 1]))


def read_table(element: Element) -> TableRecord:
    return TableRecord(
        title=attribute(element, "title"),
        id=TableName(*attributes(element, "schema", "name")),
        type=TableType(attribute(element, "type")),
        path=attribute(element, "path"),
        rows=number_of(element, "rows") or 0,
        columns=tuple(map(_read_column, element.iterfind("column"))),
        primary_key=tuple(attribute(part, "column") for part in element.iterfind("primaryKey/part")),
        keys=tuple(map(_read_key, element.iterfind("foreignKey"))),
        comment=text_of(element, "sourceComment"),
        note=text_of(element, "archiveNote"),
        filter=text_of(element, "filter"),
        selection=_read_sql(child(element, "selection")),
        statement=_read_sql(child(element, "statement")),
        made_by_archive=element.get("madeByArchive") == "true",
        started=attribute(element, "started"),
        finished=attribute(element, "finished"),
        layout=next(map(_read_layout, element.iterfind("layout")), None),
        key_declared=element.find("primaryKey[@origin='archive']") is None,
        date_column=attribute(element, "dateColumn"),
        running_number=attribute(element, "runningNumber"),
        share=next(map(_read_share, element.iterfind("share")), None),
        state=number_of(element, "state") or 0,
        changes=next(map(_read_changes, element.iterfind("changes")), None),
    )


def _read_changes(element: Element) -> Changes:
    return Changes(attribute(element, "earlier"), *_numbers(element, "wholeRows", "new", "changed", "gone"))


def _read_share(element: Element) -> Share:
    samples = (Sample(*_numbers(own, "every", "rows", "seed")) for own in element.iterfind("sample"))
    source_rows, chosen, belonging, referred = _numbers(element, "sourceRows", "chosen", "belonging", "referred")
    return Share(source_rows, chosen, belonging, referred, element.get("master") == "true", next(samples, None))


def _numbers(element: Element, *names: str) -> list[int]:
    return [number_of(element, name) or 0 for name in names]


def _read_layout(element: Element) -> Layout:
    texts = {
        name: attribute(element, name) if name in element.attrib else None
        for name in ("sheet", "encoding", "separator", "quote")
    }
    empty = element.get("emptyIsNull")
    return Layout(
        attribute(element, "file"),
        **texts,
        header_row=number_of(element, "headerRow"),
        empty_is_null=None if empty is None else empty == "true",
    )


def _read_column(element: Element) -> Column:
    return Column(
        name=attribute(element, "name"),
        source_type=attribute(element, "sourceType"),
        kind=Kind(attribute(element, "kind")),
        size=number_of(element, "size"),
        scale=number_of(element, "scale"),
        nullable=element.get("nullable") == "true",
        default=None if element.find("default") is None else text_of(element, "default"),
        comment=text_of(element, "sourceComment"),
        form=attribute(element, "form"),
        irregular=number_of(element, "irregular") or 0,
    )


def _read_key(element: Element) -> KeyRecord:
    parts = element.findall("part")
    key = ForeignKey(
        tuple(attribute(part, "column") for part in parts),
        TableName(*attributes(element, "parentSchema", "parentName")),
        tuple(name for part in parts if (name := attribute(part, "parentColumn"))),
        attribute(element, "name"),
        element.get("origin") != "archive",
    )
    orphans, partly_null = number_of(element, "orphans"), number_of(element, "partlyNull") or 0
    in_source, across = number_of(element, "sourceOrphans"), element.get("acrossStates") == "true"
    return KeyRecord(key, attribute(element, "parent"), orphans, partly_null, in_source, across)


def _read_sql(element: Element) -> Sql:
    return Sql(text_of(element, "sql"), tuple(map(text_of, element.iterfind("parameter"))))
