"""Which grammar a file is held against. A DTD inside the extraction counts only for a table outside the standard."""

from contextlib import closing, suppress
from pathlib import Path

from ingestgui.model.errors import Cause, InputError, SourceError, disk_errors
from ingestgui.model.text import say
from ingestgui.noark4.dtd import read_dtd
from ingestgui.sources.noark4.extraction import Extraction, Holding, base_name
from ingestgui.sources.noark4.grammar import Grammar
from ingestgui.sources.noark4.markup import XmlFile
from ingestgui.sources.noark4.standard import document_grammar


class Grammars:
    def __init__(self, extraction: Extraction, folder: Path | None) -> None:
        self._extraction, self._folder = extraction, folder
        self._given: dict[str, str] = {}
        self.lacking: list[str] = []
        """The DTDs that the user's folder does not have."""
        if folder:
            with disk_errors(folder):
                names = [path.name for path in folder.iterdir() if path.is_file()] if folder.is_dir() else []
            self._given = {name.upper(): name for name in names if name.upper().endswith(".DTD")}
            if not self._given:
                raise InputError(say("There is no DTD in {path}.", path=folder))

    def _official(self, own: Grammar, *stems: str) -> Grammar:
        name = next(filter(None, (self._given.get(f"{stem}.DTD") for stem in stems)), None)
        if self._folder is None:
            return own
        if name is None:
            self.lacking += [f"{stems[0]}.DTD"] * (f"{stems[0]}.DTD" not in self.lacking)
            return own
        try:
            with disk_errors(self._folder):
                return read_dtd(XmlFile(self._folder, name, self._extraction.cancel))
        except SourceError as error:
            raise InputError(error.message) from error

    def of_document(self, name: str) -> Grammar:
        return self._official(document_grammar(name), name)

    def of_table(self, table: Holding, path: str) -> Grammar:
        """Raises SourceError or OSError where an additional table has no usable DTD."""
        if table.standard:
            return self._official(table.standard.grammar, table.standard.file, table.name)
        extraction, file = self._extraction, self._extraction.open(path)
        with suppress(SourceError), closing(file.texts()) as texts:
            file.parse(next(texts, ""))
        names = (base_name(file.dtd), f"{base_name(path).rpartition('.')[0]}.DTD", f"{table.name}.DTD")
        if found := next(filter(None, (extraction.find(name, path) for name in names)), None):
            return read_dtd(extraction.open(found))
        raise SourceError(Cause.VALUE, say("The table is not part of Noark 4, and the extraction has no DTD for it."))
