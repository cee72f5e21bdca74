"""A CSV file that is worked out from finished tables. Like them, it gets its name only once it was read back."""

import os
from collections.abc import Sequence
from typing import Self

from ingestgui.model import csv_writer
from ingestgui.package import formats
from ingestgui.package.checked_file import CheckedFile
from ingestgui.package.records import FileRecord
from ingestgui.package.writer import PackageWriter
from ingestgui.places import patiently


class SideFile:
    """Written within a `with` block; `place` follows it."""

    def __init__(self, writer: PackageWriter, path: str, title: str, header: Sequence[str]) -> None:
        writer.check_in_place()
        self._writer, self.path, self._title = writer, path, title
        self._file = CheckedFile(writer.scratch / f"{os.urandom(8).hex()}.part", writer.checksums, header)
        self._file.write(csv_writer.document(header))
        self.rows = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        try:
            if kind is None:
                self._file.finish(self.rows)
        finally:
            self._file.close()

    def add(self, lines: Sequence[bytes]) -> None:
        if lines:
            self._file.write(b"\n".join(lines) + b"\n")
            self.rows += len(lines)

    def place(self) -> None:
        target, written = self._writer.folder / self.path, self._file.hasher
        self._writer.check_in_place()
        target.parent.mkdir(exist_ok=True)
        patiently(self._file.path.rename, target)
        self._writer.include([FileRecord(self.path, written.size, written.checksums, formats.CSV, self._title)])
