"""The job that the export page edits, and its autosave."""

import os
from collections.abc import Iterable, Mapping, Sequence, Set
from dataclasses import replace
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from ingestgui.appraisal.records.reach import Reach, with_reach
from ingestgui.export.adapting import fitted_job, fitted_selection
from ingestgui.export.compose import remembering, selection_of
from ingestgui.export.originals import withheld
from ingestgui.export.resolve import resolve
from ingestgui.gui.export.following import Following
from ingestgui.gui.export.ticks import Ticks
from ingestgui.gui.kit.words import _, language, notice_text, said
from ingestgui.gui.settings import Recent, Settings, save_later
from ingestgui.jobfile import save_job
from ingestgui.model.catalog import Catalog, Table, TableName, TableType
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.errors import disk_errors
from ingestgui.model.job import Description, Job, NamedQuery, Reason, Selection
from ingestgui.package.records import now
from ingestgui.places import home


class Draft(QObject):
    changed = Signal()
    restructured = Signal()
    """The catalog or the list of queries is another one."""
    saved = Signal(bool)

    def __init__(self, job: Job, settings: Settings, path: Path | None = None) -> None:
        super().__init__()
        self.settings = settings
        self.base = job
        """Everything but the ticks, and the tables and reasons that the catalog has no place for."""
        drafts = home().absolute() / "drafts"
        is_draft = path is not None and path.parent == drafts
        self._autosave_path = path if path and is_draft else drafts / f"{os.urandom(6).hex()}.toml"
        self.job_path = None if is_draft else path
        self.password: str | None = None
        self._ticks = Ticks()
        self.reasons: dict[tuple[TableName, str], str] = {}
        self.differences: list[str] = []
        self.target = ""
        self.also_siard = False
        self._chosen: tuple[object, object, Mapping[TableName, Selection]] = None, None, {}
        self._timer = QTimer(self, singleShot=True, interval=700)
        self._timer.timeout.connect(self._autosave)
        self._following = Following()
        self.reach = Reach()
        self.changed.connect(self._bring_along)  # first, so that all who listen see the result
        self.changed.connect(self._timer.start)
        if self.job_path:
            settings.remember(Recent("job", str(self.job_path), self.title, now()))

    @classmethod
    def new(cls, settings: Settings) -> "Draft":
        description = Description(archive=settings.archive, operator=settings.author)
        return cls(Job("", description, tables=(), files=(), language=language()), settings)

    @property
    def catalog(self) -> Catalog | None:
        return self._ticks.catalog

    @property
    def ticked(self) -> Set[TableName]:
        return self._ticks.tables

    @property
    def ticked_files(self) -> Set[str]:
        return self._ticks.files

    @property
    def title(self) -> str:
        description = self.base.description
        source = self.base.source.partition("?")[0].replace("\\", "/").rpartition("/")[2]
        return description.name or source

    def job(self) -> Job:
        catalog, base = self.catalog, self.base
        if catalog is None:
            return base
        tables = self._ticks.selections.values()
        reasons = [
            Reason(id_.name, text, self.selection(catalog.by_id[id_]).schema, column)
            for (id_, column), text in self.reasons.items()
            if text and self._is_left_out(id_, column)
        ]
        # Unless it is named as left out, a table that the records reach comes along.
        unticked = (id_ for id_ in sorted(self.reachable - self.ticked) if not self.reasons.get((id_, "")))
        reasons += [Reason(id_.name, "", self.selection(catalog.by_id[id_]).schema) for id_ in unticked]
        files = tuple(sorted(self.ticked_files)) if catalog.files or self.ticked_files else None
        return replace(base, tables=(*tables, *(base.tables or ())), reasons=(*reasons, *base.reasons), files=files)

    def _is_left_out(self, id_: TableName, column: str) -> bool:
        """A reason is kept when its subject is ticked again, but then does not hold."""
        return column in self._ticks.selection(id_).exclude_columns if column else id_ not in self.ticked

    def _whole_job(self) -> Job:
        """With what she has decided of tables that are not ticked, and so may be ticked on another day."""
        job, ticks = self.job(), self._ticks
        aside = (
            replace(own, only_if_reached=True)
            for id_, own in ticks.revised.items()
            if id_ not in ticks.tables and replace(own, known_columns={}) != ticks.untouched(id_)
        )
        return replace(job, tables=(*(job.tables or ()), *aside)) if self.catalog else job

    def edit(self, job: Job) -> None:
        if job != self.base:
            self.base = job
            self.changed.emit()

    def adopt(self, catalog: Catalog) -> None:
        """Lay the job over a catalog. What does not fit is kept and named, so that a wrong database costs nothing."""
        job = replace(self._whole_job(), source=catalog.info.url)
        if not catalog.files:
            job = replace(job, layouts=())
        if self.catalog and not self.catalog.files:
            job = replace(job, files=job.files or ())
        resolved = resolve(job, catalog)
        revised = {
            id_: replace(selection, schema=selection_of(catalog.by_id[id_], catalog).schema, cut=False)
            for id_, selection in (resolved.aside | resolved.chosen).items()
        }
        unnamed = (
            withheld(catalog, resolved.chosen, ()).keys()
            - withheld(catalog, resolved.chosen, catalog.file_by_path).keys()
        )
        files = {f.path for f in catalog.files if f.plain} - unnamed if job.files is None else job.files
        self._ticks, self.reasons = Ticks(catalog, resolved.chosen, files, revised), resolved.reasons
        self.differences = [*map(said, resolved.problems), *map(notice_text, resolved.changes)]

        def placed(reason: Reason) -> bool:
            found = catalog.find(reason.table, reason.schema)
            return len(found) == 1 and (found[0].id, reason.column) in resolved.reasons

        moved = job.source != self.base.source
        self.base = replace(
            job,
            tables=tuple(own for own in job.tables or () if len(catalog.find(own.name, own.schema)) != 1),
            reasons=tuple(reason for reason in job.reasons if not placed(reason)),
        )
        self._find_reach()
        self._following.start({id_: own for id_, own in resolved.chosen.items() if not own.master})
        self.restructured.emit()
        if moved:
            self.changed.emit()

    def adapt(self) -> None:
        """Drop all that refers to tables and columns which the source no longer has."""
        assert self.catalog
        catalog = self.catalog
        revised = {id_: fitted_selection(own, catalog.by_id[id_]) for id_, own in self._ticks.revised.items()}
        self._ticks = Ticks(catalog, self.ticked, self.ticked_files & catalog.file_by_path.keys(), revised)
        self.base = replace(fitted_job(self.base, catalog), tables=(), reasons=())
        self.differences = []
        self.restructured.emit()
        self.changed.emit()

    def selection(self, table: Table) -> Selection:
        return self._ticks.selection(table.id)

    def chosen(self) -> dict[TableName, Selection]:
        selections = self._ticks.selections
        if self._chosen[0] is not selections or self._chosen[1] is not self.reach:
            self._chosen = selections, self.reach, with_reach(selections, self.reach)
        return dict(self._chosen[2])

    @property
    def reachable(self) -> frozenset[TableName]:
        """The tables that the records would reach if none were left out."""
        return self._following.potential.tables

    def is_cut(self, table: Table) -> bool:
        """Whether the records decide on its rows."""
        return table.id in self.ticked and table.id in self.reach.tables and not self.selection(table).all_rows

    def _find_reach(self) -> None:
        assert self.catalog
        self.reach = self._following.reach(self.catalog, self._ticks.selections, self.base.relations)

    def _bring_along(self) -> None:
        if catalog := self.catalog:
            masters = [id_ for id_, own in self._ticks.revised.items() if own.master and id_ in self.ticked]
            self._following.aim(catalog, masters, self.base.relations)
            fresh, gone = self._following.changes(self.ticked, lambda id_: bool(self.reasons.get((id_, ""))))
            for id_ in fresh | gone:
                self._ticks.take(catalog.by_id[id_], id_ in fresh)
            self._find_reach()

    def revise(self, table: Table, selection: Selection) -> None:
        if selection != self.selection(table):
            self._ticks.revise(table.id, selection)
            self.changed.emit()

    def before_ticking(self) -> None:
        self._ticks.remember()

    def undo_tick(self) -> None:
        if self._ticks.undo():
            self.changed.emit()

    def tick(self, tables: Iterable[Table], on: bool, *, same_step: bool = False) -> None:
        """`same_step`: the caller has begun the step that one undo takes back."""
        if not same_step:
            self.before_ticking()
        for table in tables:
            self._ticks.take(table, on)
        self.changed.emit()

    def untick_everything(self) -> None:
        """As one step, so that one undo brings it all back."""
        assert self.catalog
        self.before_ticking()
        for table in self.catalog.tables:
            self._ticks.take(table, False)
        self._ticks.files -= {file.path for file in self.catalog.files if file.plain}
        self.changed.emit()

    def tick_files(self, files: Iterable[DeliveredFile], on: bool) -> None:
        self.before_ticking()
        paths = {file.path for file in files if file.plain}
        (self._ticks.files.update if on else self._ticks.files.difference_update)(paths)
        self.changed.emit()

    def give_file_reason(self, files: Iterable[DeliveredFile], text: str) -> None:
        reasons = {**self.base.file_reasons, **{file.path: text for file in files}}
        self.edit(replace(self.base, file_reasons={path: own for path, own in reasons.items() if own}))

    def tick_columns(self, columns: Iterable[tuple[Table, Iterable[str]]], on: bool) -> None:
        self.before_ticking()
        for table, names in columns:
            self._ticks.take_columns(table, names, on)
        self.changed.emit()

    def leave_out(self, tables: Sequence[Table]) -> None:
        """Drop tables and queries that cannot be read, giving that as the reason."""
        for table in tables:
            if table.type is TableType.QUERY:
                self.replace_query(next((query for query in self.base.queries if query.name == table.name), None), None)
            elif not self.reasons.get((table.id, "")):
                self.reasons[table.id, ""] = _("It could not be read.")
        self.tick(tables, False)

    def give_reason(self, subjects: Iterable[tuple[TableName, str]], text: str) -> None:
        self.reasons.update(dict.fromkeys(subjects, text))
        self.changed.emit()

    def replace_query(self, old: NamedQuery | None, new: NamedQuery | None) -> None:
        queries = [new if query == old else query for query in self.base.queries] + ([] if old else [new])
        self.edit(replace(self.base, queries=tuple(filter(None, queries))))
        if not (old and new and (old.name, old.sql) == (new.name, new.sql)):
            self.restructured.emit()

    def writer(self, path: Path) -> partial[None]:
        """Saves the job as it is now, from any thread. Differences stay on record until they are accepted."""
        return partial(_write, self._whole_job(), None if self.differences else self.catalog, path)

    def flush(self) -> None:
        if self._timer.isActive():
            self._timer.stop()
            self._autosave()

    def _autosave(self) -> None:
        if self.base.source:
            saving = save_later(self.writer(self._autosave_path))
            saving.add_done_callback(lambda done: self.saved.emit(not done.exception()))
            self.settings.remember(Recent("draft", str(self._autosave_path), self.title, now()))


def _write(job: Job, catalog: Catalog | None, path: Path) -> None:
    with disk_errors(path):
        path.parent.mkdir(parents=True, exist_ok=True)
    save_job(remembering(job, catalog) if catalog else job, path)
