"""What a SIARD file keeps of a schema besides its rows, as SQL text."""

from collections.abc import Iterator
from xml.etree.ElementTree import Element

from ingestgui.model.catalog import Definition, TableName
from ingestgui.sources.siard.markup import unescaped
from ingestgui.sources.siard.metadata import text_of


def definitions_of(schema: Element) -> Iterator[Definition]:
    def made(kind: str, element: Element, text: str, table: TableName | None = None) -> Definition:
        remarks = "".join(f"-- {line}\n" for line in text_of(element, "description").splitlines())
        return Definition(kind, TableName(text_of(schema, "name"), text_of(element, "name")), remarks + text, table)

    for view in schema.iterfind("views/view"):
        yield made(
            "view", view, query_of(view) or f"-- The file has only its columns.\n{_list(view, 'columns/column')}"
        )
    for routine in schema.iterfind("routines/routine"):
        returned = text_of(routine, "returnType")
        head = _words(
            text_of(routine, "name"), _list(routine, "parameters/parameter"), returned and f"RETURNS {returned}"
        )
        parts = (_words(head, text_of(routine, "characteristic")), text_of(routine, "source"), text_of(routine, "body"))
        yield made("routine", routine, "\n\n".join(filter(None, parts)))
    for own in schema.iterfind("types/type"):
        under = text_of(own, "underType")
        content = text_of(own, "base") or _list(own, "attributes/attribute")
        yield made("type", own, _words("CREATE TYPE", _name(own), under and f"UNDER {_quoted(under)}", "AS", content))
    for table in schema.iterfind("tables/table"):
        id_, alter = TableName(text_of(schema, "name"), text_of(table, "name")), f"ALTER TABLE {_name(table)}"
        for own in table.iterfind("triggers/trigger"):
            when = _words(text_of(own, "actionTime"), text_of(own, "triggerEvent"), "ON", _name(table))
            head = _words("CREATE TRIGGER", _name(own), when, text_of(own, "aliasList"))
            yield made("trigger", own, f"{head}\n{text_of(own, 'triggeredAction')}", id_)
        for own in table.iterfind("checkConstraints/checkConstraint"):
            yield made(
                "constraint", own, f"{alter} ADD CONSTRAINT {_name(own)} CHECK ({text_of(own, 'condition')})", id_
            )
        for own in table.iterfind("candidateKeys/candidateKey"):
            columns = ", ".join(_quoted(unescaped(column.text or "")) for column in own.iterfind("column"))
            yield made("constraint", own, f"{alter} ADD CONSTRAINT {_name(own)} UNIQUE ({columns})", id_)


def query_of(view: Element) -> str:
    return text_of(view, "queryOriginal") or text_of(view, "query")


def _list(element: Element, path: str) -> str:
    def typed(own: Element) -> str:
        size = text_of(own, "cardinality").strip()
        type_ = text_of(own, "type") or _quoted(text_of(own, "typeName"))
        return _words(text_of(own, "mode"), _name(own), type_, size and f"ARRAY[{size}]")

    return f"({', '.join(map(typed, element.iterfind(path)))})"


def _name(element: Element) -> str:
    return _quoted(text_of(element, "name"))


def _quoted(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def _words(*words: str) -> str:
    return " ".join(filter(None, words))
