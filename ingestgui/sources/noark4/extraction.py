"""Which file of an extraction is what. A name is only ever looked up in the folder's listing, so none leads outside."""

import posixpath
from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, field
from pathlib import Path

from ingestgui.model.errors import InputError, SourceError, disk_errors, explain_disk_error
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import listed, say
from ingestgui.sources.files.listing import list_files
from ingestgui.sources.noark4.index import Entry, Index, read_index, report_parts, root_name
from ingestgui.sources.noark4.markup import XmlFile
from ingestgui.sources.noark4.standard import INDEX, REPORTS, StandardTable, standard_tables


@dataclass
class Part:
    """One file of a table or a report."""

    name: str
    """As it is listed. Empty if it is not."""
    path: str
    """Empty if it is missing."""
    records: str = ""

    @property
    def misnamed(self) -> bool:
        """Whether it was found under another name than the listed one."""
        return bool(self.name and self.path) and base_name(self.path) != base_name(self.name)

    @property
    def stands_in(self) -> bool:
        """Whether it was taken for a missing file, by the name that the standard gives it."""
        return self.misnamed and base_name(self.path).upper() != base_name(self.name).upper()


@dataclass
class Holding:
    """A table or a report with its files."""

    name: str
    parts: list[Part] = field(default_factory=list)
    entries: list[Entry] = field(default_factory=list)

    @property
    def standard(self) -> StandardTable | None:
        return standard_tables().get(self.name)

    @property
    def declared(self) -> list[str]:
        return list(dict.fromkeys(name for entry in self.entries for name in entry.fields))

    @property
    def paths(self) -> list[str]:
        return [part.path for part in self.parts if part.path]

    @property
    def missing(self) -> list[str]:
        return [part.name for part in self.parts if not part.path]


def base_name(path: str) -> str:
    return path.replace("\\", "/").rpartition("/")[2]


def reason(error: SourceError | OSError, path: str) -> str:
    return error.message if isinstance(error, SourceError) else explain_disk_error(error, path, windows=False)


class Extraction:
    def __init__(self, root: Path, cancel: CancelToken) -> None:
        self.root, self.cancel = root, cancel
        with disk_errors(root):
            if not root.is_dir():
                raise InputError(say("There is no folder at {path}.", path=root))
            self.files = list_files(root, cancel)
        self._by_name: dict[str, list[str]] = defaultdict(list)
        for file in self.files:
            if file.plain:
                self._by_name[base_name(file.path).upper()].append(file.path)
        self.home = ""
        self.index_path = self._find_index()
        self.home = posixpath.dirname(self.index_path)
        self.index, self.index_problem = Index(), ""
        try:
            if self.index_path:
                self.index = read_index(self.open(self.index_path))
        except (SourceError, OSError) as error:
            self.index_problem = reason(error, self.index_path)
        self.reports = {name: self._report(name) for name in REPORTS}
        self.tables: dict[str, Holding] = {}
        self._add_listed()
        self._add_unlisted()
        if not self.index.entries:
            self._add_by_root()

    def open(self, path: str) -> XmlFile:
        return XmlFile(self.root, path, self.cancel)

    def find(self, name: str, beside: str | None = None, taken: Collection[str] = ()) -> str:
        """In any case of letters and in any folder: best where the name says, then the least deep."""
        folder = self.home if beside is None else posixpath.dirname(beside)
        meant = posixpath.normpath(posixpath.join(folder, name.replace("\\", "/")))

        def rank(path: str) -> tuple[bool, bool, int]:
            return path != meant, path.upper() != meant.upper(), path.count("/")

        paths = self._by_name.get(base_name(name).upper(), ())
        return min((path for path in paths if path not in taken), key=rank, default="")

    def _find_index(self) -> str:
        path = self.find(f"{INDEX}.XML")
        rivals = [own for own in self._by_name.get(f"{INDEX}.XML", ()) if own.count("/") == path.count("/")]
        if len(set(map(posixpath.dirname, rivals))) > 1:
            raise InputError(say("This folder holds several extractions: {files}. Choose one.", files=listed(rivals)))
        return path

    def _report(self, name: str) -> Holding:
        first = self.find(f"{name}.XML")
        parts = {f"{name}.XML": Part(f"{name}.XML", first)}
        named = report_parts(self.open(first)) if first else []
        for own in named if len(named) > 1 else ():  # a single name is the file's own, however it is spelt
            parts.setdefault(base_name(own).upper(), Part(own, self.find(own, first)))
        return Holding(name, list(parts.values()))

    def _add_listed(self) -> None:
        reports = {path for report in self.reports.values() for path in report.paths}
        for entry in self.index.entries:
            if entry.files and all(self.find(file.name) in reports for file in entry.files):
                continue
            name = entry.table.upper() if entry.table.upper() in standard_tables() else entry.table or "?"
            table = self.tables.setdefault(name, Holding(name))
            table.entries.append(entry)
            earlier = {part.name.upper() for part in table.parts}
            for file in entry.files:
                if file.name.upper() not in earlier:
                    table.parts.append(Part(file.name, self.find(file.name, taken=table.paths), file.records))

    def _add_unlisted(self) -> None:
        """A file with the standard's name for a table is taken if the index leads to none for that table."""
        taken = self.described
        for name, standard in standard_tables().items():
            table = self.tables.get(name, Holding(name))
            path = self.find(f"{standard.file}.XML") or self.find(f"{name}.XML")
            if table.paths or not path or path in taken:
                continue
            if table.parts:
                table.parts[0].path = path
            else:
                table.parts.append(Part("", path))
            self.tables[name] = table

    def _add_by_root(self) -> None:
        """Without an index, only its root shows that a file continues a table."""
        taken = self.described
        folders = {self.home, *map(posixpath.dirname, taken)}
        for path in (own.path for own in self.files if own.plain and own.path not in taken):
            if path.upper().endswith(".XML") and posixpath.dirname(path) in folders:
                name = root_name(self.open(path)).removesuffix(".TAB")
                if name in standard_tables():
                    self.tables.setdefault(name, Holding(name)).parts.append(Part("", path))

    @property
    def described(self) -> set[str]:
        """The index, and the files of tables and reports."""
        parts = (*self.tables.values(), *self.reports.values())
        return {self.index_path, *(path for own in parts for path in own.paths)} - {""}
