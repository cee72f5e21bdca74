"""The SELECT that gives the rows of a fact table or a dimension."""

from ingestgui.access.browse.fields import code_meanings
from ingestgui.access.sql_names import distinct_names, identifier
from ingestgui.access.star.design import Group, Relation
from ingestgui.access.star.model import Purpose, StarColumn, StarTable
from ingestgui.access.star.workspace import Named, Rule, Workspace, column_named, text_literal
from ingestgui.model.text import say
from ingestgui.package.history import Protocol


def select_rows(table: StarTable, protocol: Protocol, workspace: Workspace) -> str:
    """Makes the working tables that it needs."""
    return _Select(table, protocol, workspace).sql()


class _Select:
    """Level n has the alias tn. No join can drop a row, or double one: each is to a table of unique keys."""

    def __init__(self, table: StarTable, protocol: Protocol, workspace: Workspace) -> None:
        self._table, self._protocol, self._workspace = table, protocol, workspace
        self._views = [workspace.view(level.table.title) for level in table.levels]
        if table.group:
            self._views[0] = self._members(table.group)
        self._joins: list[str] = []

    def sql(self) -> str:
        table, first = self._table, self._views[0]
        for number, level in enumerate(table.levels):
            if level.relation:
                row, view = self._parent_row(level.relation, level.below), self._views[number]
                self._joins.append(f"LEFT JOIN {view.name} t{number} ON t{number}.{view.row} = {row}")
        names = map(identifier, distinct_names([own.name for own in table.columns]))
        values = [(self._value(own), name) for own, name in zip(table.columns, names, strict=True)]
        columns = ",\n  ".join(value if value == f"t0.{name}" else f"{value} AS {name}" for value, name in values)
        rows = f"(FROM {first.name} UNION ALL BY NAME SELECT 0 AS {first.row})" if table.unknown_rows else first.name
        order = [f"ORDER BY t0.{first.row}"] if self._joins or table.unknown_rows else []
        return "\n".join([f"SELECT {columns}", f"FROM {rows} t0", *self._joins, *order])

    def _value(self, own: StarColumn) -> str:
        alias, view = f"t{own.level}", self._views[own.level]
        if isinstance(own.via, Relation):
            return f"coalesce({self._parent_row(own.via, own.level)}, 0)"
        if isinstance(own.via, Group):
            return f"coalesce({self._member_row(own.via, alias)}, 0)"
        match own.purpose:
            case Purpose.KEY:
                return f"coalesce({alias}.{view.row}, 0)" if own.level else f"t0.{view.row}"
            case Purpose.MARK:
                return f"CAST(t0.{view.row} = 0 AS VARCHAR)"
            case Purpose.MEANING:
                return self._meaning(own)
        return f"{alias}.{view.columns[own.source]}"

    def _parent_row(self, relation: Relation, level: int) -> str:
        alias = f"k{len(self._joins) + 1}"
        self._joins.append(self._workspace.key_join(relation, f"t{level}", alias))
        return f"{alias}.row_no"

    def _members(self, group: Group) -> Named:
        view = self._workspace.view(group.table)
        columns = [view.columns[name] for name in group.columns]
        select = (
            f"SELECT {', '.join(columns)}, row_number() OVER (ORDER BY min(t.{view.row})) AS {view.row}\n"
            f"FROM {view.name} t WHERE {' OR '.join(f'{own} IS NOT NULL' for own in columns)}\n"
            f"GROUP BY {', '.join(columns)}"
        )
        names = {"table": group.table, "columns": ", ".join(group.columns)}
        text = say("Number the different combinations of {columns} in “{table}”, as they first appear.", **names)
        return Named(
            self._workspace.made(group, "members", Rule.GROUP, text, select), self._workspace.tables[group.table]
        )

    def _member_row(self, group: Group, level: str) -> str:
        members, alias = self._members(group), f"g{len(self._joins) + 1}"
        same = (f"{alias}.{own} IS NOT DISTINCT FROM {level}.{own}" for own in map(members.columns.get, group.columns))
        self._joins.append(f"LEFT JOIN {members.name} {alias} ON {' AND '.join(same)}")
        return f"{alias}.{members.row}"

    def _meaning(self, own: StarColumn) -> str:
        source, alias = self._table.levels[own.level].table, f"m{len(self._joins) + 1}"
        place, column = (source.title, own.source), column_named(source, own.source)
        codes = code_meanings(self._protocol.meanings[place].codes, column)
        pairs = ",\n  ".join(f"({text_literal(code)}, {text_literal(meaning)})" for code, meaning in codes.items())
        text = say("Expand the codes of “{table}”.“{column}” in a column beside it.", table=place[0], column=place[1])
        table = self._workspace.made(place, "codes", Rule.CODES, text, f"FROM (VALUES {pairs}) v(code, meaning)")
        code = self._views[own.level].compared(f"t{own.level}", own.source, column.kind)
        self._joins.append(f"LEFT JOIN {table} {alias} ON {alias}.code = {code}")
        return f"{alias}.meaning"
