"""The catalog as a tree with three-state boxes. It shows the draft and changes it; it has no state of its own."""

from dataclasses import dataclass, field

from PySide6.QtCore import QAbstractItemModel, QModelIndex, QObject, Qt, Signal

from ingestgui.export.warnings import is_filtered
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.searching import Search
from ingestgui.gui.kit.grid import LEFT, RIGHT, ROOT, Index, Role, one_line, tooltip
from ingestgui.gui.kit.theme import colour, icon
from ingestgui.gui.kit.words import _, number, said, size
from ingestgui.model.catalog import Column, Table, TableType
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.job import NamedQuery
from ingestgui.package.wording import word

State = Qt.CheckState
_VIEWS = (TableType.VIEW, TableType.MATERIALISED_VIEW)
_SHOWN = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_TICKABLE = _SHOWN | Qt.ItemFlag.ItemIsUserCheckable


@dataclass(eq=False, slots=True)
class Node:
    """A group, a table, one of a table's columns, a query or a file."""

    parent: "Node | None"
    row: int
    name: str
    table: Table | None = None
    column: Column | None = None
    query: NamedQuery | None = None
    file: DeliveredFile | None = None
    columns: tuple[Column, ...] = ()
    made: list["Node"] = field(default_factory=list)
    _tables: list[Table] | None = None

    @property
    def children(self) -> list["Node"]:
        if self.columns and not self.made:  # made on first use: most tables are never unfolded
            self.made = [Node(self, row, own.name, self.table, own) for row, own in enumerate(self.columns)]
        return self.made

    @property
    def tables(self) -> list[Table]:
        """What a group's box ticks: not the partitions, whose rows come with their table."""
        if self._tables is None:  # asked after every tick
            own = (node.table for node in self.made if node.table)
            self._tables = [table for table in own if not table.problem and not table.is_part]
        return self._tables

    @property
    def unclear(self) -> list[Table]:
        """Tables that a group's box can take only as their files."""
        return [node.table for node in self.made if node.table and node.table.layout and node.table.problem]

    @property
    def files(self) -> list[DeliveredFile]:
        return [node.file for node in (self, *self.made) if node.file and node.file.plain]


def symbol_of(table_type: TableType) -> str:
    return "view" if table_type in _VIEWS else "query" if table_type is TableType.QUERY else "table"


class CatalogTree(QAbstractItemModel):
    ticked = Signal(QModelIndex)

    def __init__(self, draft: Draft, parent: QObject) -> None:
        super().__init__(parent)
        self._draft = draft
        self.groups: list[Node] = []
        self._group_states: dict[Node, State] = {}
        draft.changed.connect(self._ticks_changed)

    def rebuild(self, search: str) -> None:
        catalog, word_ = self._draft.catalog, search.strip().casefold()
        sought = Search(word_, catalog, pattern=any(sign in word_ for sign in "*?")) if catalog and word_ else None

        def found(name: str) -> bool:
            return sought is None or sought.finds(name.casefold())

        groups: dict[str, Node] = {}

        def group(name: str) -> Node:
            return groups.get(name) or groups.setdefault(name, Node(None, len(groups), name))

        tables = catalog.tables if catalog else ()
        by_schema = len({table.id.schema for table in tables}) > 1
        titles = (_("Tables"), _("Views"))
        for table in tables if by_schema else sorted(tables, key=lambda table: table.type in _VIEWS):
            whole = found(table.name)
            columns = tuple(sought.columns(table)) if sought and not whole else table.columns
            if whole or columns:
                parent = group(table.id.schema if by_schema else titles[table.type in _VIEWS])
                parent.made.append(Node(parent, len(parent.made), table.name, table, columns=columns))
        for file in catalog.files if catalog else ():
            if found(file.path):
                parent = group(_("Files"))
                parent.made.append(Node(parent, len(parent.made), file.path, file=file))
        for query in self._draft.base.queries:
            if found(query.name):
                parent = group(_("Own queries"))
                parent.made.append(Node(parent, len(parent.made), query.name, query=query))
        self.beginResetModel()
        self._retired, self.groups = self.groups, list(groups.values())  # Qt may still hold pointers during the reset
        self._group_states.clear()
        self.endResetModel()

    def _ticks_changed(self) -> None:
        self._group_states.clear()
        if self.groups:  # a change to more than one item makes the view repaint all that it shows
            self.dataChanged.emit(self.index(0, 0), self.index(len(self.groups) - 1, 1))

    def node(self, index: Index) -> Node | None:
        found: Node | None = index.internalPointer()
        return found

    def index_of(self, node: Node) -> QModelIndex:
        return self.createIndex(node.row, 0, node)

    def index(self, row: int, column: int, parent: Index = ROOT) -> QModelIndex:
        above = parent.internalPointer()
        nodes = above.children if above else self.groups
        return self.createIndex(row, column, nodes[row]) if 0 <= row < len(nodes) else ROOT

    def parent(self, index: Index = ROOT) -> QModelIndex:  # type: ignore[override]
        node = self.node(index)
        return self.index_of(node.parent) if node and node.parent else ROOT

    def rowCount(self, parent: Index = ROOT) -> int:
        node = self.node(parent)
        return len(self.groups) if node is None else 0 if parent.column() else len(node.columns or node.made)

    def hasChildren(self, parent: Index = ROOT) -> bool:
        node = parent.internalPointer()  # Qt asks this of every row, so it takes no detour
        return bool(self.groups if node is None else (node.columns or node.made) and not parent.column())

    def columnCount(self, parent: Index = ROOT) -> int:
        return 2

    def headerData(self, section: int, orientation: Qt.Orientation, role: int = Role.DisplayRole) -> object:
        if role == Role.DisplayRole:
            return _("Rows (est.)") if section else _("Name")
        return (RIGHT if section else LEFT) if role == Role.TextAlignmentRole else None

    def flags(self, index: Index) -> Qt.ItemFlag:
        return _TICKABLE

    def _tickable(self, node: Node) -> bool:
        if node.table is None:
            return node.file.plain if node.file else bool(node.made and not node.made[0].query)
        usable = not node.table.problem or (node.column is None and node.table.id in self._draft.ticked)
        return usable and (node.column is None or node.column.readable)

    def state(self, node: Node) -> State:
        if node.table is None:
            if node not in self._group_states:
                states = self._table_states(node.tables)
                states |= {
                    State.Checked if own.path in self._draft.ticked_files else State.Unchecked for own in node.files
                }
                states |= {State.PartiallyChecked if self._as_file(own) else State.Unchecked for own in node.unclear}
                self._group_states[node] = (
                    State.PartiallyChecked if len(states) > 1 else next(iter(states), State.Unchecked)
                )
            return self._group_states[node]
        state = self._table_state(node.table)
        if node.column and state == State.PartiallyChecked:
            return State.Unchecked if node.name in self._draft.selection(node.table).exclude_columns else State.Checked
        return state

    def _table_states(self, tables: list[Table]) -> set[State]:
        chosen = self._draft.chosen()
        ticked = [chosen[table.id] for table in tables if table.id in chosen]
        if not ticked:
            return {State.Unchecked} if tables else set()
        whole = len(ticked) == len(tables) and not any(own.exclude_columns for own in ticked)
        return {State.Checked if whole else State.PartiallyChecked}

    def _as_file(self, table: Table) -> bool:
        return table.layout is not None and table.layout.file in self._draft.ticked_files

    def _table_state(self, table: Table) -> State:
        if table.id not in self._draft.ticked:
            return State.Unchecked
        return State.PartiallyChecked if self._draft.selection(table).exclude_columns else State.Checked

    def data(self, index: Index, role: int = Role.DisplayRole) -> object:
        node, second = self.node(index), bool(index.column())
        if node is None:
            return None
        if role == Role.DisplayRole:
            return self._detail(node) if second else one_line(node.name)
        if role == Role.ToolTipRole:
            return tooltip(self._explanation(node))
        if role == Role.AccessibleDescriptionRole:
            return self._explanation(node)
        if second:
            return RIGHT if role == Role.TextAlignmentRole else colour("quiet") if role == Role.ForegroundRole else None
        if role == Role.CheckStateRole:
            return self.state(node) if self._tickable(node) else None
        return icon(*self._symbol(node)) if role == Role.DecorationRole else None

    def _symbol(self, node: Node) -> tuple[str, str]:
        table, column = node.table, node.column
        if node.file:
            return ("bad", "bad") if node.file.problem else ("file", "quiet")
        if table is None:
            return ("query" if node.query else "database"), "quiet"
        if table.problem or (column and not column.readable):
            return "bad", "bad"
        if column is None:
            filtered = table.id in self._draft.ticked and is_filtered(self._draft.selection(table))
            if self._draft.is_cut(table):
                return ("master", "warning") if self._draft.selection(table).master else ("link", "accent_text")
            return ("filter", "accent_text") if filtered else (symbol_of(table.type), "quiet")
        if column.name in table.primary_key:
            return "key", "warning"
        return (
            ("link", "accent_text")
            if any(column.name in key.columns for key in table.foreign_keys)
            else ("column", "faint")
        )

    def _detail(self, node: Node) -> str:
        if node.column:
            return one_line(node.column.source_type)
        if node.table is None:
            return size(node.file.size) if node.file else ""
        if node.table.problem:
            return _("layout unclear") if node.table.layout else _("not readable")
        if node.table.is_part and node.table.parents:
            return _("part of {table}", table=one_line(node.table.parents[0].name))
        rows = node.table.estimated_rows
        return said(word(node.table.type)) if rows is None else f"≈ {number(rows)}"

    def _explanation(self, node: Node) -> str:
        table, column = node.table, node.column
        if table is None:
            return node.name if node.file else ""
        if column is None:
            return "\n".join(
                filter(None, (f"{table.name} ({said(word(table.type))})", table.comment, said(table.problem)))
            )
        lines = [f"{column.name} ({column.source_type})", column.comment, "" if column.readable else _("not readable")]
        lines += [_("primary key")] * (column.name in table.primary_key)
        lines += [
            _("foreign key to {target}", target=key.parent.name)
            for key in table.foreign_keys
            if column.name in key.columns
        ]
        return "\n".join(filter(None, lines))

    def setData(self, index: Index, value: object, role: int = Role.EditRole) -> bool:
        node, draft = self.node(index), self._draft
        if node is None or role != Role.CheckStateRole or not self._tickable(node):
            return False
        state = self.state(node)
        self.ticked.emit(self.index_of(node))
        if node.files:
            draft.tick_files(node.files, state != State.Checked)
        elif node.table is None:
            # Only a column's own box brings back a column that was left out.
            on = any(table.id not in draft.ticked for table in node.tables) or not all(map(self._as_file, node.unclear))
            draft.tick([*node.tables, *node.unclear], on)
        elif node.column:
            draft.tick_columns([(node.table, [node.name])], state == State.Unchecked)
        else:
            draft.tick([node.table], state == State.Unchecked)
        return True
