"""Reads every file once: validates it, counts its records and imports them."""

import sqlite3
import time
from collections import Counter
from collections.abc import Callable, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial

from ingestgui.model.errors import SourceError
from ingestgui.model.progress import OnProgress, Pace, Progress, Stage
from ingestgui.model.text import say
from ingestgui.noark4.grammars import Grammars
from ingestgui.noark4.store import Store
from ingestgui.sources.noark4.extraction import Extraction, Holding, reason
from ingestgui.sources.noark4.index import read_index
from ingestgui.sources.noark4.markup import XmlFile
from ingestgui.sources.noark4.records import Records
from ingestgui.sources.noark4.shortcut import Batch, Level
from ingestgui.sources.noark4.standard import INDEX, document_grammar
from ingestgui.sources.noark4.validity import Validator

READING_SHARE = 0.65
_RECENT_CASES = 20_000
_SUFFIXES = {"SAKDOK": "SD", "JOURNAL": "JO", "OFFJOURN": "OJ"}
_PARTS = {"SAKDOK": ("cases", "entries", "files"), "JOURNAL": ("cases", "entries"), "OFFJOURN": ()}


@dataclass
class Problems:
    """Counts them all, and keeps the first few with their lines."""

    most: int
    count: int = 0
    first: list[tuple[int | None, str]] = field(default_factory=list)

    def add(self, file: XmlFile | None, problem: str) -> None:
        self.count += 1
        if len(self.first) < self.most:
            self.first.append((file.line if file else None, problem))


@dataclass
class FileRead:
    path: str
    invalid: Problems
    unfit: Problems
    records: int = 0
    broken: str = ""
    """Why it could not be read to its end."""
    doubt: str = ""


@dataclass
class Loaded:
    holding: Holding
    stored_as: str
    files: dict[str, FileRead] = field(default_factory=dict)
    fields: Counter[str] = field(default_factory=Counter)
    """How many records have each."""

    @property
    def whole(self) -> bool:
        return bool(self.files) and not self.holding.missing and not any(own.broken for own in self.files.values())


class Loader:
    def __init__(
        self, extraction: Extraction, grammars: Grammars, store: Store, examples: int, progress: OnProgress
    ) -> None:
        self._extraction, self._grammars, self._store = extraction, grammars, store
        self._examples, self._progress, self._pace = examples, progress, Pace()
        described = extraction.described
        self._total, self._done = sum(file.size for file in extraction.files if file.path in described), 0

    def _begin(self, path: str) -> tuple[XmlFile, FileRead]:
        return self._extraction.open(path), FileRead(path, Problems(self._examples), Problems(self._examples))

    def index(self) -> list[FileRead]:
        if not self._extraction.index_path:
            return []
        file, read = self._begin(self._extraction.index_path)
        read.broken = self._extraction.index_problem
        if not read.broken:
            read_index(file, Validator(self._grammars.of_document(INDEX), partial(read.invalid.add, file)))
        read.doubt = file.doubt
        return [read]

    def table(self, holding: Holding, number: int) -> Loaded:
        standard = holding.standard
        loaded = Loaded(holding, holding.name if standard else f"additional{number}")
        self._store.create(loaded.stored_as, standard.fields if standard else ())

        def take(batch: Batch) -> None:
            self._store.insert(loaded.stored_as, batch)
            loaded.fields.update({name: batch.count - own.count(None) for name, own in batch.columns.items()})

        for path in holding.paths:
            file, read = self._begin(path)
            try:
                grammar = self._grammars.of_table(holding, path)
            except (SourceError, OSError) as error:
                grammar = None
                read.invalid.add(None, reason(error, path))
            invalid, unfit = partial(read.invalid.add, file), partial(read.unfit.add, file)
            records = Records(file, [Level(holding.name if standard else "")], grammar, invalid=invalid, unfit=unfit)
            loaded.files[path] = self._read(file, read, records, take)
        return loaded

    def report(self, holding: Holding) -> Loaded:
        """Its cases, entries and document files become the tables NAME_cases, NAME_entries and NAME_files."""
        name, loaded = holding.name, Loaded(holding, holding.name)
        suffix, tables = _SUFFIXES[name], [f"{name}_{part}" for part in _PARTS[name]]
        levels = [
            Level(f"NOARKSAK.{suffix}", ("SA.SAAR", "SA.SEKNR")),
            Level(f"JOURNPOST.{suffix}", ("JP.JAAR", "JP.SEKNR")),
            Level(f"DOKVERSJON.{suffix}"),
        ][: max(2, len(tables))]
        handed: Sequence[str] = ()
        for table, level in zip(tables, levels, strict=False):
            self._store.create(table, [*handed, *report_fields(name, level.element)])
            handed = level.handed_down

        recent: set[object] = set()

        def take(batch: Batch) -> None:
            if len(recent) > _RECENT_CASES:
                recent.clear()
            if tables:
                repeats = name == "JOURNAL" and not batch.level  # it has the case anew for each entry
                self._store.insert(tables[batch.level], batch, known_only=True, seen=recent if repeats else None)

        for path in holding.paths:
            file, read = self._begin(path)
            records = Records(file, levels, self._grammars.of_document(name), invalid=partial(read.invalid.add, file))
            loaded.files[path] = self._read(file, read, records, take)
        return loaded

    def _read(self, file: XmlFile, read: FileRead, records: Records, take: Callable[[Batch], None]) -> FileRead:
        started = time.monotonic()
        try:
            with closing(records.batches()) as batches:
                for batch in batches:
                    take(batch)
                    read.records += 0 if batch.level else batch.count
                    rate = read.records / max(0.001, time.monotonic() - started)
                    share = READING_SHARE * min(1, (self._done + file.bytes_read) / max(1, self._total))
                    self._progress(
                        Progress(Stage.READING, read.path, read.records, rate, share, self._pace.seconds_left(share))
                    )
        except (SourceError, OSError) as error:
            read.broken = reason(error, read.path)
        except sqlite3.Error as error:
            if error.sqlite_errorcode not in (sqlite3.SQLITE_ERROR, sqlite3.SQLITE_TOOBIG):
                raise
            read.broken = say("The database refused its records: {reason}.", reason=str(error))
        self._done += file.bytes_read
        read.doubt = file.doubt
        return read


def report_fields(report: str, element: str) -> list[str]:
    elements = document_grammar(report).elements
    children = elements[element].children
    return [part.name for part in (children.parts if children else ()) if elements[part.name].is_field]
