"""The source's names in SQL. DuckDB ignores case, so names that differ in nothing else get a number: `a#1`, `A#2`."""

import re
from collections import Counter
from collections.abc import Sequence

from ingestgui.model.errors import InputError
from ingestgui.model.text import listed, say, sentences, suggestion
from ingestgui.package.records import TableRecord

_RESERVED = frozenset({b"temp", b"system", b"memory", b"information_schema", b"pg_catalog"})


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def folded(name: str) -> bytes:
    """DuckDB ignores the case of ASCII letters only."""
    return name.encode(errors="replace").lower()


def distinct_names(names: Sequence[str]) -> list[str]:
    counts, taken, distinct = Counter(map(folded, names)), set(map(folded, names)), []
    numbers: Counter[bytes] = Counter()
    for name in names:
        own = plain = re.sub(r"[\0\ud800-\udfff]", "\ufffd", name)
        if counts[folded(name)] > 1 or not name or plain != name:
            while folded(own) in taken:
                numbers[folded(name)] += 1
                own = f"{plain}#{numbers[folded(name)]}"
            taken.add(folded(own))
        distinct.append(own)
    return distinct


def tables_named(tables: Sequence[TableRecord], path: Sequence[str]) -> list[TableRecord]:
    """By title, by name, or by schema and name; the exact spelling goes first."""
    if len(path) > 2:
        return []
    titles = distinct_names([table.title for table in tables])
    spellings = [
        [(table.title,), (title,), (table.id.name,), (table.id.schema or "main", table.id.name)]
        for table, title in zip(tables, titles, strict=True)
    ]
    wanted = list(map(folded, path))
    return [table for table, own in zip(tables, spellings, strict=True) if tuple(path) in own] or [
        table
        for table, own in zip(tables, spellings, strict=True)
        if any(list(map(folded, spelling)) == wanted for spelling in own)
    ]


def unknown(tables: Sequence[TableRecord], path: Sequence[str]) -> InputError:
    name = ".".join(path)
    problem = say("The package has no table “{table}”.", table=name)
    return InputError(sentences(problem, suggestion(name, (table.title for table in tables))))


def ambiguous(tables: Sequence[TableRecord], path: Sequence[str], meant: Sequence[TableRecord]) -> InputError:
    titles = zip(tables, distinct_names([table.title for table in tables]), strict=True)
    names = listed(identifier(title) for table, title in titles if table in meant)
    return InputError(say("“{name}” can mean several tables. Write one of: {names}", name=".".join(path), names=names))


def check_schema(tables: Sequence[TableRecord], path: Sequence[str], meant: TableRecord) -> None:
    if len(path) > 1 and folded(path[0]) in _RESERVED:
        name = identifier(distinct_names([table.title for table in tables])[tables.index(meant)])
        raise InputError(
            say(
                "DuckDB has a use of its own for the name “{schema}”. Write {name} for this table.",
                schema=path[0],
                name=name,
            )
        )
