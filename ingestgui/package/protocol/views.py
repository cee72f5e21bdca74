"""The <view> element of an event, as XML and back."""

from ingestgui.model.filter import Condition, Operator
from ingestgui.model.view import Join, NamedView, Order, View
from ingestgui.package.protocol.markup import Element, add, attribute, text_of


def write_view(parent: Element, named: NamedView) -> None:
    element = add(parent, "view", name=named.name)
    if (view := named.view) is None:
        return
    rows = add(element, "rows", table=view.table, matchAny=view.match_any or None, meanings=view.meanings or None)
    for join in view.joins:
        own = add(rows, "join", parent=join.parent)
        for column in join.columns:
            add(own, "column", column)
    for condition in view.filter:
        own = add(rows, "condition", column=condition.column, operator=condition.operator.value)
        for value in condition.values:
            add(own, "value", value)
    if view.search or view.search_column:
        add(rows, "search", view.search, column=view.search_column)
    for order in view.sort:
        add(rows, "sort", column=order.column, descending=order.descending or None)
    for column in view.hidden:
        add(rows, "hidden", column)


def read_view(element: Element) -> NamedView:
    return NamedView(attribute(element, "name"), next(map(_read_rows, element.iterfind("rows")), None))


def _read_rows(rows: Element) -> View:
    return View(
        table=attribute(rows, "table"),
        filter=tuple(
            Condition(attribute(own, "column"), Operator(attribute(own, "operator")), _texts(own, "value"))
            for own in rows.iterfind("condition")
        ),
        match_any=rows.get("matchAny") == "true",
        search=text_of(rows, "search"),
        search_column=next((attribute(own, "column") for own in rows.iterfind("search")), ""),
        sort=tuple(Order(attribute(own, "column"), own.get("descending") == "true") for own in rows.iterfind("sort")),
        joins=tuple(Join(_texts(own, "column"), attribute(own, "parent")) for own in rows.iterfind("join")),
        meanings=rows.get("meanings") == "true",
        hidden=_texts(rows, "hidden"),
    )


def _texts(element: Element, tag: str) -> tuple[str, ...]:
    return tuple(map(text_of, element.iterfind(tag)))
