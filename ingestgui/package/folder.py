"""A package's folder, which may come from anywhere: no path and no link leads out of it."""

import errno
import hashlib
import os
import re
import stat
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from ingestgui.model.errors import DamageError, InputError, disk_errors
from ingestgui.model.job import CHECKSUMS
from ingestgui.model.links import is_link
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.places import long_path

JOURNAL = "INCOMPLETE.journal"
"""The first file that an export writes, and the last that it removes."""
UPDATE = ".update"
"""Holds the new files of an update that was committed and is not yet in place."""
PREPARING = ".update-preparing"
STAGED = re.compile(r"(?P<claim>\.attaching-[0-9a-f]{16})(-[0-9]+)?")
"""An attachment that is being copied."""
PENDING = re.compile(r"attachment-[0-9a-f]{64}")


def pending_name(path: str) -> str:
    """What an attachment is called in the folder of an update."""
    return f"attachment-{hashlib.sha256(path.encode(errors='surrogatepass')).hexdigest()}"


class Folder:
    def __init__(self, path: Path | str) -> None:
        self.path = Path(path).absolute()
        signs = (layout.PROTOCOL, layout.INCOMPLETE, JOURNAL, layout.SCHEMA, layout.DATAPACKAGE)
        with disk_errors(self.path):
            if not self.path.is_dir():
                raise InputError(say("There is no folder at {path}.", path=self.path))
            if not any(self.has(name) for name in signs):
                raise InputError(say("{path} is not a package: it has no protocol.xml.", path=self.path))

    def has(self, name: str) -> bool:
        return os.path.lexists(long_path(self.path / name))

    def locate(self, name: str) -> Path:
        """The plain file of this name. Raises DamageError for anything else, and OSError."""
        if not layout.is_safe(name):
            raise DamageError(say("The path leads out of the package. It was not followed."))
        path = self.path
        for part in name.split("/"):
            path = long_path(path / part)
            try:
                status = path.lstat()
            except ValueError:
                raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), name) from None
            if is_link(status):
                raise DamageError(not_plain())
        if not stat.S_ISREG(status.st_mode):
            raise DamageError(not_plain())
        return path

    def open(self, name: str) -> BinaryIO:
        """While an interrupted update waits to be finished, its files count."""
        if waiting := self.waiting(name):
            with suppress(FileNotFoundError):  # another program has just moved it into place
                return self.locate(waiting).open("rb")
        pending = f"{UPDATE}/{name}"
        return self.locate(pending if is_updated(name) and self.has(pending) else name).open("rb")

    def waiting(self, name: str) -> str:
        """Where an attachment is that an interrupted update has not yet moved into place; else empty."""
        if not layout.is_attachment(name) or self.has(name):
            return ""
        pending = f"{UPDATE}/{pending_name(name)}"
        return pending if self.has(pending) else ""

    def own_folder(self, name: str, *, create: bool = False) -> Path:
        """A folder to write into, which need not exist yet. Raises DamageError if a link or a file is in the way."""
        path = self.path
        for part in name.split("/"):
            path /= part
            if os.path.lexists(path):
                if is_link(path.lstat()) or not path.is_dir():
                    raise DamageError(say("{place} in the package is not a plain folder.", place=name))
            elif create:
                path.mkdir()
        return path

    def names_in(self, name: str) -> list[str]:
        path = self.own_folder(name)
        return [f"{name}/{entry.name}" for entry in path.iterdir()] if path.exists() else []

    def read(self, name: str, limit: int) -> bytes:
        with self.open(name) as file:
            size = os.fstat(file.fileno()).st_size
            if size > limit:
                raise DamageError(say("The file is larger than {limit} bytes, so it was not read.", limit=limit))
            return file.read(size)

    def entries(self) -> dict[str, bool]:
        """Everything but folders, and for each whether it is a plain file."""
        found = {}
        waiting = [""]
        while waiting:
            prefix = waiting.pop()
            with os.scandir(long_path(self.path / prefix)) as listing:
                for entry in listing:
                    if _is_working_file(prefix, entry):
                        continue
                    status = entry.stat(follow_symlinks=False)
                    if stat.S_ISDIR(status.st_mode) and not is_link(status):
                        waiting.append(f"{prefix}{entry.name}/")
                    else:
                        found[prefix + entry.name] = stat.S_ISREG(status.st_mode) and not is_link(status)
        return found

    @property
    def writable(self) -> bool:
        """A package that was write-protected is left alone, even by an administrator who could override that."""
        paths = [path for path in (self.path, self.path / layout.PROTOCOL) if path.exists()]
        return all(os.access(path, os.W_OK) and path.stat().st_mode & 0o222 for path in paths)


def _is_working_file(prefix: str, entry: os.DirEntry[str]) -> bool:
    """One that the next update moves or removes."""
    if not prefix:
        return bool(STAGED.fullmatch(entry.name)) and entry.is_file(follow_symlinks=False)
    if prefix not in (f"{UPDATE}/", f"{PREPARING}/") or entry.is_dir(follow_symlinks=False):
        return False
    return is_updated(entry.name.removeprefix("interim-")) or (
        prefix == f"{PREPARING}/" and bool(PENDING.fullmatch(entry.name))
    )


def is_updated(name: str) -> bool:
    """Whether this is one of the files that an event changes."""
    return name in (layout.PROTOCOL, layout.REPORT, *map(layout.tag_manifest, CHECKSUMS))


def not_plain() -> str:
    return say("It is a link or a special file, which a package never holds. It was not followed.")
