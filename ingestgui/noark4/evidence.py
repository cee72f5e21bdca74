"""All that a check may look at."""

import posixpath
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ingestgui.model.period import Period
from ingestgui.model.text import say
from ingestgui.noark4.loading import FileRead, Loaded
from ingestgui.noark4.results import NotChecked
from ingestgui.noark4.store import Store, trimmed
from ingestgui.package.spill import Scratch
from ingestgui.sources.noark4.extraction import Extraction, base_name
from ingestgui.sources.noark4.standard import standard_tables

_SCHEMAS = (".DTD", ".XSD")


@dataclass
class Evidence:
    extraction: Extraction
    store: Store
    scratch: Scratch
    index: list[FileRead]
    tables: dict[str, Loaded]
    reports: dict[str, Loaded]
    period: Period | None
    lacking_dtds: list[str]
    document_folder: str | None
    """Relative to the extraction, where the user named one."""

    def has(self, name: str) -> bool:
        """Whether that table or report is there and was read to its end."""
        loaded = self.reports.get(name) or self.tables.get(name)
        return bool(loaded and loaded.whole)

    def need(self, *names: str) -> None:
        for name in names:
            if not self.has(name):
                raise NotChecked(unusable(name))

    def need_index(self) -> None:
        if not self.extraction.index_path or self.extraction.index_problem:
            raise NotChecked(unusable("NOARKIH.XML"))

    def files_read(self) -> Iterator[FileRead]:
        yield from self.index
        for loaded in (*self.tables.values(), *self.reports.values()):
            yield from loaded.files.values()

    @cached_property
    def _others(self) -> set[str]:
        described = self.extraction.described
        return {own.path for own in self.extraction.files if own.plain and own.path not in described}

    @cached_property
    def _by_spelling(self) -> dict[str, str]:
        return {path.upper(): path for path in sorted(self._others)}

    @cached_property
    def _bases(self) -> list[str]:
        if self.document_folder is not None:
            return [self.document_folder]
        versions = self.tables["DOKVERSJON"].files if "DOKVERSJON" in self.tables else ()
        return list(dict.fromkeys(("", self.extraction.home, *map(posixpath.dirname, versions))))

    def locate(self, reference: str) -> tuple[str, bool]:
        """The file that VE.FILREF means, or nothing; and whether the case of its letters is the same.

        A backslash at the start means the root of the medium. Nothing is opened, so nothing outside can be reached.
        """
        own = reference.replace("\\", "/").removeprefix("/")
        paths = [posixpath.normpath(posixpath.join(base, own)) for base in self._bases]
        for path in paths:
            if path in self._others:
                return path, True
        return next(filter(None, (self._by_spelling.get(path.upper()) for path in paths)), ""), False

    def references(self) -> Iterator[tuple[str, str, str, str]]:
        """VE.DOKID, VE.VERSJON, VE.VARIANT and VE.FILREF of each version that has a file."""
        if "DOKVERSJON" not in self.tables:
            return iter(())
        path = trimmed("VE.FILREF")
        return self.store.rows(
            f"""SELECT "VE.DOKID", "VE.VERSJON", "VE.VARIANT", {path} FROM DOKVERSJON WHERE {path} != ''"""
        )

    @cached_property
    def unreferenced(self) -> set[str]:
        return self._others - {self.locate(reference)[0] for *_key, reference in self.references()}

    @cached_property
    def unlisted_tables(self) -> list[str]:
        """XML files that nothing refers to, and that lie beside the tables or are named like one."""
        folders = {
            self.extraction.home,
            *(posixpath.dirname(path) for own in self.tables.values() for path in own.files),
        }
        names = {f"{stem}.XML" for own in standard_tables().values() for stem in (own.name, own.file)}
        return sorted(
            path
            for path in self.unreferenced
            if path.upper().endswith(".XML")
            and (posixpath.dirname(path) in folders or base_name(path).upper() in names)
        )

    @cached_property
    def documents(self) -> set[str]:
        schemas = {path for path in self.unreferenced if path.upper().endswith(_SCHEMAS)}
        return self._others - schemas - set(self.unlisted_tables)


def unusable(name: str) -> str:
    return say("{name} is missing or could not be read in full.", name=name)
