"""What the sources share whose tables come from files that can themselves be kept."""

from collections.abc import Generator, Sequence
from dataclasses import replace
from pathlib import Path

from ingestgui.model.address import Address
from ingestgui.model.catalog import Consistency, Isolation, Table
from ingestgui.model.delivery import DeliveredFile
from ingestgui.model.errors import Cause, InputError, SourceError, disk_errors
from ingestgui.model.progress import CancelToken
from ingestgui.model.text import say
from ingestgui.places import long_path
from ingestgui.sources.files.listing import described
from ingestgui.sources.files.text_table import chunks
from ingestgui.sources.staged import Staged


class FolderSource(Staged):
    def __init__(self, address: Address, cancel: CancelToken) -> None:
        self._path = path = Path(address.path).absolute()
        with disk_errors(path):
            if not (path.is_dir() or path.is_file()):
                raise InputError(say("There is no file or folder at {path}.", path=path))
            self._root = path if path.is_dir() else path.parent
        super().__init__(replace(address, path=str(path)), cancel)

    def _check_unchanged(self, path: str) -> None:
        if described(path, long_path(self._root / path).stat()) != self.catalog().file_by_path[path]:
            raise changed()

    def read_file(self, file: DeliveredFile) -> Generator[bytes]:
        with self.guarded():
            self._check_unchanged(file.path)
            yield from chunks(long_path(self._root / file.path), self.cancel)
            self._check_unchanged(file.path)

    def isolation(self, tables: Sequence[Table]) -> Isolation:
        text = say("The files are read one after the other. One that changes during the export fails.")
        return Isolation(Consistency.LOCKED, "sizes and times compared", text)

    def begin_snapshot(self, tables: Sequence[Table]) -> Isolation:
        return self.isolation(tables)


def changed() -> SourceError:
    return SourceError(Cause.DATABASE, say("The file has changed since it was listed. Connect again."))
