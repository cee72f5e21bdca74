"""A job's meanings, held against the tables that it exports."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from ingestgui.model.catalog import Catalog, TableName
from ingestgui.model.documentation import Category, Lookup, Meaning
from ingestgui.model.job import Job, Selection
from ingestgui.package.checklist import Item, checklist
from ingestgui.package.edits import Edit, edited
from ingestgui.package.outline import Outline, Place, Subject


def whole_subjects(catalog: Catalog) -> dict[TableName, Subject]:
    return {own.id: Subject(catalog.label(own.id), own.id, own.comment, own.columns) for own in catalog.tables}


def subjects(catalog: Catalog, chosen: Mapping[TableName, Selection]) -> tuple[Subject, ...]:
    found, wholes = [], catalog.derived(whole_subjects)
    for id_, selection in chosen.items():
        table = wholes[id_]
        if excluded := set(selection.exclude_columns):
            columns = tuple([own for own in table.columns if own.name not in excluded])
            table = Subject(table.title, id_, table.comment, columns)
        found.append(table)
    return tuple(found)


def job_checklist(job: Job, outline: Outline) -> list[Item]:
    generated = [Category.ACCOUNT, *[Category.DATA_MODEL] * bool(outline.tables)]
    return checklist(outline, (own.category for own in job.attachments), generated)


class JobOutline:
    """A job names a table by name and schema; the outline, like a package, by its title."""

    def __init__(self, job: Job, catalog: Catalog, tables: tuple[Subject, ...]) -> None:
        self._catalog = catalog
        self._by_id = {table.id: table for table in tables}
        self._by_title = {table.title: table for table in tables}
        self._queries = {table.id.name: table for table in tables if table.id not in catalog.by_id}
        self._query_names = {query.name for query in job.queries}
        self._stated: dict[Place, Meaning] = {}
        self.elsewhere: list[Meaning] = []
        """Those of what is not exported. They stay in the job, in case it is ticked again."""
        meanings: dict[Place, Meaning] = {}
        for own in catalog.meanings:
            if placed := self._placed(own):
                meanings[placed.table, placed.column] = placed
        self.inherited = set(meanings)
        """Where the source has a meaning of its own. An empty one in the job withholds it."""
        for own in job.meanings:
            if placed := self._placed(own):
                meanings[placed.table, placed.column] = placed
                self._stated[placed.table, placed.column] = own
            else:
                self.elsewhere.append(own)
        self._meanings = meanings
        self.outline = Outline(tables, meanings)

    def _placed(self, meaning: Meaning) -> Meaning | None:
        table = self._subject(meaning.table, meaning.schema)
        if not table or (meaning.column and meaning.column not in table.by_name):
            return None
        return replace(meaning, table=table.title, schema=None, lookup=meaning.lookup and self._titled(meaning.lookup))

    def _subject(self, name: str, schema: str | None) -> Subject | None:
        if schema is None and name in self._queries:
            return self._queries[name]
        found = self._catalog.find(name, schema)
        return self._by_id.get(found[0].id) if len(found) == 1 else None

    def _titled(self, lookup: Lookup) -> Lookup:
        """One whose table is not exported keeps a schema, so that it is never taken for an exported namesake."""
        if table := self._subject(lookup.table, lookup.schema):
            return replace(lookup, table=table.title, schema=None)
        found = self._catalog.find(lookup.table, lookup.schema)
        return replace(lookup, table=found[0].name, schema=found[0].id.schema) if len(found) == 1 else lookup

    def is_exported(self, lookup: Lookup) -> bool:
        table = self._by_title.get(lookup.table) if lookup.schema is None else None
        return table is not None and table.by_name.keys() >= {lookup.code_column, lookup.meaning_column}

    def _named(self, title: str) -> tuple[str, str | None]:
        id_ = self._by_title[title].id
        plain = id_.schema == self._catalog.default_schema or id_ not in self._catalog.by_id
        return id_.name, None if plain else id_.schema

    def for_job(self, meaning: Meaning) -> Meaning:
        (name, schema), lookup = self._named(meaning.table), meaning.lookup
        if lookup and lookup.schema is None and lookup.table in self._by_title:
            table, its_schema = self._named(lookup.table)
            lookup = replace(lookup, table=table, schema=its_schema)
        return replace(meaning, table=name, schema=schema, lookup=lookup)

    def edit(self, edits: Iterable[Edit]) -> dict[Place, Meaning]:
        """Changes `outline` and `meanings`, and returns what is now different."""
        changed = edited(self.outline, edits)
        for place, own in changed.items():
            if own == Meaning(*place) and place not in self.inherited:
                del self._stated[place], self._meanings[place]
            else:
                self._stated[place], self._meanings[place] = self.for_job(own), own
        return changed

    @property
    def meanings(self) -> tuple[Meaning, ...]:
        """For the job."""
        return (*self._stated.values(), *self.elsewhere)

    @property
    def strays(self) -> list[Meaning]:
        """Those for a table or a column that the source does not have."""

        def known(own: Meaning) -> bool:
            found = self._catalog.find(own.table, own.schema)
            fits = len(found) == 1 and not (own.column and found[0].columns and not found[0].column(own.column))
            return fits or own.table in self._query_names

        return [own for own in self.elsewhere if not known(own)]
