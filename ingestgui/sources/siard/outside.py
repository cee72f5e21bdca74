"""Finds the large objects that lie outside a SIARD file: only below its own folder or one that the user names.

Its own folder may be the user's home, so there only files that are named like large objects are taken.
"""

import os
import posixpath
import re
import stat
from collections.abc import Iterator, Sequence
from pathlib import Path
from urllib.parse import unquote

from ingestgui.model.links import is_link
from ingestgui.places import long_path

_ABSOLUTE = re.compile(r"/|[A-Za-z][A-Za-z0-9+.-]*:")
_LOCAL = re.compile(r"(?:file:(?://(?:localhost)?(?=/))?)?(?:/?(?=[A-Za-z]:/)|(?=/(?!/)))", re.IGNORECASE)
_FIRST_PART = "_part001"
_USUAL_NAME = re.compile(r"(record[0-9]+|t[0-9]+_c[0-9]+(_[a-z][0-9]+)+)(\.\w{1,12})?(_part[0-9]{3})?", re.ASCII | re.I)


def joined(uris: Sequence[str]) -> str:
    """Each is relative to the one before, unless it is absolute."""
    path = ""
    for uri in filter(None, uris):
        own = re.sub(r"(?i)^file:(?!/|[a-z]:)", "", unquote(uri).replace("\\", "/"))
        path = own if _ABSOLUTE.match(own) or not path else f"{path.removesuffix('/')}/{own}"
    return path


class Outside:
    def __init__(self, archive: Path, database_folder: str, named: Path | None) -> None:
        self._archive, self.database_folder, self._named = archive, database_folder, named

    def files(self, uris: Sequence[str]) -> list[Path]:
        """The file at the end of these lobFolders, or its parts in order; nothing if it is missing or out of bounds."""
        for path in self._candidates(uris):
            name = path.name.removesuffix(_FIRST_PART)
            if name == path.name and self._is(path, stat.S_IFREG):
                return [path]
            if parts := list(self._parts(path.parent, name)):
                return parts
        return []

    def has_folder(self, uris: Sequence[str]) -> bool:
        return any(self._is(path, stat.S_IFDIR) for path in self._candidates(uris))

    def _candidates(self, uris: Sequence[str]) -> Iterator[Path]:
        """By their spelling alone: nothing is touched that lies outside the roots."""
        whole = joined([self.database_folder, *uris])
        if named := self._named:
            steps = [step for step in posixpath.normpath(whole).split("/") if step not in ("", ".", "..")]
            if self.database_folder and not _ABSOLUTE.match(below := joined(uris)):
                yield normal(named / below)
            yield named.joinpath(*steps)
            yield from (named.joinpath(*steps[at + 1 :]) for at, step in enumerate(steps) if step == named.name)
        if local := _LOCAL.match(whole):
            yield normal(Path(whole[local.end() :]))
        elif not _ABSOLUTE.match(whole):
            # SIARD Suite takes the file for a folder, so that "../lobs/" lies beside it.
            yield from [normal(self._archive / whole)] if whole.startswith("..") else []
            yield normal(self._archive.parent / whole)

    def _parts(self, folder: Path, name: str) -> Iterator[Path]:
        """A part lies with the one before, or in the next segment."""
        for number in range(1, 1000):
            segment = re.fullmatch(r"(.*seg_)([0-9]{1,9})", folder.name)
            following = [folder.with_name(f"{segment[1]}{int(segment[2]) + 1}")] if segment and number > 1 else []
            paths = (own / f"{name}_part{number:03}" for own in (folder, *following))
            if not (path := next((own for own in paths if self._is(own, stat.S_IFREG)), None)):
                return
            folder = path.parent
            yield path

    def _is(self, path: Path, type_: int) -> bool:
        beside = type_ == stat.S_IFDIR or _USUAL_NAME.fullmatch(path.name)
        roots = filter(None, (self._named, self._archive.parent if beside else None))
        return any(path.is_relative_to(root) and _plain(root, path.relative_to(root).parts, type_) for root in roots)


def normal(path: Path) -> Path:
    return Path(os.path.normpath(path))


def _plain(root: Path, steps: Sequence[str], type_: int) -> bool:
    """Whether the steps lead, through no link, to a thing of this type."""
    mode = stat.S_IFDIR
    for step in steps:
        # Windows reads a colon as a drive or a stream, and drops dots and spaces at the end of a name.
        if ":" in step or not step.strip(". "):
            return False
        root /= step
        try:
            status = long_path(root).lstat()
        except PermissionError:
            raise
        except (OSError, ValueError):
            return False
        if is_link(status):
            return False
        mode = stat.S_IFMT(status.st_mode)
    return mode == type_
