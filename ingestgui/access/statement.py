"""Reads a user's SQL with DuckDB's own parser, before anything is bound, and refuses all but one query on tables."""

import json
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from ingestgui.access.session import Session
from ingestgui.model.errors import InputError
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say

LONGEST = 1_000_000
_READING_NODES = frozenset({"SELECT_NODE", "SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "CTE_NODE"})
_TABLE_FUNCTIONS = frozenset({"range", "generate_series", "unnest", "json_each", "json_tree"})
"""The only ones allowed: others read files, run SQL given as text, or change settings."""
_REFUSED_FUNCTIONS = frozenset({"getenv", "current_setting", "json_serialize_plan", "write_log", "sleep_ms"})
Node = dict[str, Any]


@dataclass
class Statement:
    tables: list[tuple[str, ...]] = field(default_factory=list)
    """What stands after FROM and JOIN, each name with its qualifiers. A name of WITH is among them."""
    own_tables: set[str] = field(default_factory=set)
    """Those that WITH defines. Like the next two, in lower case."""
    columns: set[str] = field(default_factory=set)
    aliases: set[str] = field(default_factory=set)
    every_column: bool = False
    """It may use columns that it does not name."""
    combines: bool = False
    """It has a UNION or the like, so a column of the result may come from several."""
    lists_tables: bool = False


def read_statement(session: Session, sql: str, cancel: CancelToken) -> Statement:
    if len(sql) > LONGEST or "\0" in sql or sql.encode(errors="replace").decode() != sql:
        raise InputError(say("SQL must be valid text of at most {limit} characters, without NUL.", limit=LONGEST))
    parsed = session.all("SELECT json_serialize_sql($1::VARCHAR, skip_null := true)", (sql,), cancel)[0][0]
    try:
        tree = json.loads(parsed)
    except RecursionError:
        raise InputError(say("The query is nested too deeply.")) from None
    if tree["error"] and tree["error_type"] == "parser":
        line = sql.count("\n", 0, int(tree.get("position", 0))) + 1
        raise InputError(say("The SQL has an error in line {line}: {reason}", line=line, reason=tree["error_message"]))
    if tree["error"]:
        raise _not_a_query()
    if len(tree["statements"]) != 1:
        raise InputError(say("Give exactly one query."))
    statement, top = Statement(), tree["statements"][0]["node"]
    if _is_show_tables(top.get("from_table", {})):
        return Statement(lists_tables=True)
    for node in _nodes(top):
        _refuse_the_rest(node)
        _note(statement, node)
    # A table's name, or its alias, stands for its whole row.
    if statement.columns & (statement.aliases | {path[-1].lower() for path in statement.tables}):
        statement.every_column = True
    return statement


def _nodes(top: Node) -> Iterator[Node]:
    waiting: list[Any] = [top]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict):
            yield item
            waiting += item.values()
        elif isinstance(item, list):
            waiting += item


def _is_show_tables(node: Node) -> bool:
    return node.get("type") == "SHOW_REF" and node.get("table_name", "").lower() == '"tables"'


def _not_a_query() -> InputError:
    return InputError(say("Only a query is allowed here: SELECT, WITH, DESCRIBE, SUMMARIZE or SHOW TABLES."))


def _refuse_the_rest(node: Node) -> None:
    kind = str(node.get("type"))
    if (kind.endswith("_NODE") and kind not in _READING_NODES) or (kind == "SHOW_REF" and not node.get("query")):
        raise _not_a_query()
    name = str((node["function"] if kind == "TABLE_FUNCTION" else node).get("function_name", "")).lower()
    if name not in _TABLE_FUNCTIONS if kind == "TABLE_FUNCTION" else name in _REFUSED_FUNCTIONS:
        raise InputError(say("{name}() is not allowed here: a query reads only the package's tables.", name=name))


def _note(statement: Statement, node: Node) -> None:
    kind = str(node.get("type"))
    if kind == "BASE_TABLE":
        statement.tables.append(tuple(node["qualified_name"]["path"]))
    statement.own_tables.update(own["key"].lower() for own in node.get("cte_map", {}).get("map", ()))
    statement.columns.update(name.lower() for key in ("column_names", "using_columns") for name in node.get(key, ()))
    renamed = [name for key in ("column_name_alias", "aliases") for name in node.get(key, ())]
    statement.aliases.update(name.lower() for name in (node.get("alias", ""), *renamed) if name)
    statement.aliases.update(own["key"].lower() for own in node.get("replace_list", ()))
    statement.aliases.update(str(own["value"]).lower() for own in node.get("rename_list", ()))
    statement.combines |= kind in ("SET_OPERATION_NODE", "RECURSIVE_CTE_NODE", "PIVOT")
    by_place = kind in ("STAR", "POSITIONAL_REFERENCE", "PIVOT") or node.get("ref_type") == "NATURAL"
    statement.every_column |= by_place or bool(renamed)
