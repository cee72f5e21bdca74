"""Which tables, columns and files of a catalog are ticked, and the way back to earlier ticks."""

from collections import deque
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from ingestgui.export.compose import excluding_only, untouched_selections
from ingestgui.model.catalog import Catalog, Table, TableName
from ingestgui.model.job import Selection


@dataclass(frozen=True)
class _Earlier:
    tables: set[TableName]
    files: set[str]
    revised: dict[TableName, Selection]


class Ticks:
    """`tables` and `revised` change only through its methods, so that `selections` knows when to start afresh."""

    def __init__(
        self,
        catalog: Catalog | None = None,
        tables: Iterable[TableName] = (),
        files: Iterable[str] = (),
        revised: Mapping[TableName, Selection] | None = None,
    ) -> None:
        self.catalog = catalog
        self.tables, self.files = set(tables), set(files)
        self.revised = dict(revised or {})
        """The selections that the job stated or the user changed."""
        every = catalog.tables if catalog else ()
        self._unclear_files = {own.layout.file for own in every if own.layout and own.problem}
        self._undoable: deque[_Earlier] = deque(maxlen=50)
        self._selections: dict[TableName, Selection] | None = None

    def untouched(self, id_: TableName) -> Selection:
        assert self.catalog
        return self.catalog.derived(untouched_selections)[id_]

    def selection(self, id_: TableName) -> Selection:
        """It outlives its tick, so that unticking a table by mistake loses no filter."""
        return self.revised.get(id_) or self.untouched(id_)

    @property
    def selections(self) -> Mapping[TableName, Selection]:
        """Of the ticked tables, in the order of the catalog. It is the same object until one of them changes."""
        if self._selections is None:
            ticked = self.tables
            every = self.catalog.derived(untouched_selections) | self.revised if self.catalog and ticked else {}
            self._selections = {id_: own for id_, own in every.items() if id_ in ticked}
        return self._selections

    def revise(self, id_: TableName, selection: Selection) -> None:
        self.revised[id_], self._selections = selection, None

    def take(self, table: Table, on: bool) -> None:
        """A table's file goes with it, so that an unticked table does not come along in its original."""
        unclear = bool(table.layout and table.problem)
        if not unclear and ((table.id in self.tables) == on or (on and table.problem)):
            return
        self._selections = None
        (self.tables.add if on and not unclear else self.tables.discard)(table.id)
        # An unclear table is taken as its file, so the tick of another sheet must not take that file.
        if table.layout and (unclear or not on or table.layout.file not in self._unclear_files):
            (self.files.add if on else self.files.discard)(table.layout.file)
        if table.held_in and self.catalog:
            unticked = (own for own in self.catalog.tables if own.id not in self.tables)
            self.files.update(table.held_in)
            self.files -= {path for own in unticked for path in own.held_in if path in table.held_in}

    def take_columns(self, table: Table, names: Iterable[str], on: bool) -> None:
        ticked = table.id in self.tables
        if table.problem or not (on or ticked):
            return
        selection = self.selection(table.id)
        out = set(selection.exclude_columns) if ticked else {column.name for column in table.columns}
        out = out.difference(names) if on else out.union(names)
        excluded = tuple([column.name for column in table.columns if column.name in out or not column.readable])
        kept = len(excluded) < len(table.columns)
        self.take(table, kept)
        if kept:
            self.revise(table.id, excluding_only(selection, excluded))

    def remember(self) -> None:
        """Begins a step that one undo takes back."""
        self._undoable.append(_Earlier(set(self.tables), set(self.files), dict(self.revised)))

    def undo(self) -> bool:
        """Only the boxes go back. Filters and notes typed since then stay."""
        if not (self._undoable and self.catalog):
            return False
        before = self._undoable.pop()
        self.tables, self.files, self._selections = before.tables, before.files, None
        for id_, selection in list(self.revised.items()):
            earlier = before.revised.get(id_) or self.untouched(id_)
            if selection.exclude_columns != earlier.exclude_columns:
                self.revise(id_, excluding_only(selection, earlier.exclude_columns))
        return True
