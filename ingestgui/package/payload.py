"""Reads a package's values exactly, and holds every file that it reads against the protocol."""

import re
from collections.abc import Generator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from ingestgui.model.catalog import Column, Kind
from ingestgui.model.errors import DamageError, InputError, disk_errors
from ingestgui.model.progress import CancelToken, OnProgress
from ingestgui.model.text import say, sentences
from ingestgui.model.values import Bare
from ingestgui.package import csv_reader, layout
from ingestgui.package.csv_reader import Block
from ingestgui.package.fixity import CHUNK, Hasher
from ingestgui.package.folder import Folder
from ingestgui.package.reader import Package, open_package
from ingestgui.package.records import Contents, FileRecord, TableRecord
from ingestgui.package.verification import verify_package

_MIXED_BYTES = re.compile(r"x'([0-9a-f]*)'|cast\(x'([0-9a-f]*)' as text\)")
_STORED = layout.LOBS.removeprefix(layout.PAYLOAD)


@dataclass(frozen=True)
class InvalidText:
    """In a mixed column: stored as text, but not valid in the source's encoding."""

    data: bytes


Value = str | bytes | FileRecord | InvalidText | None
"""Archival text, a binary value or the file that holds it, or NULL. In a mixed column a number is `Bare`."""


class TableFiles:
    """Damage raises DamageError, at the latest where a file ends. Only what was read to its end can be relied on."""

    def __init__(self, folder: Folder, files: Mapping[str, FileRecord], cancel: CancelToken) -> None:
        self.folder, self.files, self._cancel = folder, files, cancel

    def damaged(self, path: str, problem: str) -> DamageError:
        return damaged(path, problem)

    def file(self, path: str) -> FileRecord:
        if path not in self.files:
            raise self.damaged(path[:300], say("The protocol does not list this file."))
        return self.files[path]

    def chunks(self, file: FileRecord) -> Generator[bytes]:
        hasher, folder = Hasher(["sha256"]), self.folder
        with disk_errors(folder.path / file.path):
            try:
                opened = folder.open(file.path)
            except FileNotFoundError:
                raise self.damaged(file.path, say("The file is missing.")) from None
            with opened:
                while hasher.size <= file.size and (chunk := opened.read(CHUNK)):
                    self._cancel.check()
                    hasher.update(chunk)
                    yield chunk
        if (hasher.size, hasher.checksums["sha256"]) != (file.size, file.checksums.get("sha256")):
            raise self.damaged(file.path, say("The file was changed."))

    def blocks(self, table: TableRecord) -> Generator[Block]:
        """The rows as they stand in the CSV file, about a megabyte at a time. A record is always held whole."""
        rows = 0
        with closing(self.chunks(self.file(table.path))) as chunks:
            try:
                header, blocks = csv_reader.read(chunks, len(table.columns), whole=True)
                for block in blocks:
                    rows += block.rows
                    yield block
            except csv_reader.Malformed as error:
                raise self.damaged(table.path, error.message) from None
        if (header, rows) != ([column.name for column in table.columns], table.rows):
            raise self.damaged(table.path, csv_reader.Malformed().message)

    def batches(self, table: TableRecord, names: Sequence[str] | None = None) -> Generator[list[list[Value]]]:
        """Some rows at a time, column by column: all columns, or those named."""
        places = {column.name: place for place, column in enumerate(table.columns)}
        wanted = range(len(table.columns)) if names is None else [places[name] for name in names]
        with closing(self.blocks(table)) as blocks:
            for block in blocks:
                yield [self.values(table, table.columns[place], block.column(place)) for place in wanted]

    def values(self, table: TableRecord, column: Column, fields: Sequence[bytes]) -> list[Value]:
        """`fields` are as they stand in the file, with their quotes."""
        try:
            texts = list(map(bytes.decode, fields))
            if column.kind is Kind.MIXED:
                return list(map(self._mixed, texts))
            if column.kind is Kind.BINARY:
                return [self._binary(text) if text else None for text in texts]
        except ValueError:
            problem = say("Column “{column}” has a value in a form that no export writes.", column=column.name)
            raise self.damaged(table.path, problem) from None
        return [(text[1:-1].replace('""', '"') if text[0] == '"' else text) if text else None for text in texts]

    def _binary(self, text: str) -> bytes | FileRecord:
        return self.file(layout.PAYLOAD + text) if text.startswith(_STORED) else bytes.fromhex(text.strip('"'))

    def _mixed(self, text: str) -> Value:
        if not text:
            return None
        if text[0] == '"':
            return text[1:-1].replace('""', '"')
        if found := _MIXED_BYTES.fullmatch(text):
            return InvalidText(bytes.fromhex(found[2])) if found[1] is None else bytes.fromhex(found[1])
        if text.startswith(_STORED):
            return self.file(layout.PAYLOAD + text)
        float(text)
        return Bare(text)


class Payload(TableFiles):
    """The files of a sealed package."""

    def __init__(self, package: Package, cancel: CancelToken) -> None:
        self.folder, self.protocol = package.folder, package.readable_protocol()
        if package.findings:
            raise self.damaged(package.findings[0].path, package.findings[0].text)
        self.package, self.contents = package, self.protocol.contents
        super().__init__(package.folder, {file.path: file for file in self.contents.files}, cancel)


class _NamedPayload(Payload):
    def damaged(self, path: str, problem: str) -> DamageError:
        return damaged(str(self.folder.path / path), problem)


def named_payload(path: Path, cancel: CancelToken) -> Payload:
    """For work on several packages, where an error must say which is damaged."""
    package = open_package(path)
    if package.findings:
        raise damaged(str(package.folder.path / package.findings[0].path), package.findings[0].text)
    return _NamedPayload(package, cancel)


def refuse_increment(contents: Contents) -> None:
    """For work that would take an increment's rows for all rows."""
    if contents.increment_to:
        raise InputError(
            say("This package is an increment, with only new and changed rows. Merge it with the earlier ones first.")
        )


def refuse_star(contents: Contents) -> None:
    """For work that would take a star package's tables for those of the source."""
    if contents.star_of:
        raise InputError(
            say("This package is a star model, whose tables the source does not have. Use the one it was made from.")
        )


def damaged(path: str, problem: str) -> DamageError:
    return DamageError(
        sentences(
            say("The package is damaged. Verify it to see all that is wrong."),
            say("{place}: {problem}", place=path, problem=problem),
            separator="\n",
        )
    )


def verified_payload(package: Path | str, author: str, progress: OnProgress, cancel: CancelToken) -> Payload:
    """For work that must not begin on a damaged package. The verification is recorded where that is possible."""
    verification = verify_package(package, author=author, progress=progress, cancel=cancel)
    if verification.findings:
        raise damaged(verification.findings[0].path, verification.findings[0].text)
    return Payload(open_package(package), cancel)
