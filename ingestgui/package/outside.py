"""New files that are made from a package: outside every package, never over another file, and whole or not at all."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from ingestgui.model.errors import InputError, disk_errors
from ingestgui.model.text import say
from ingestgui.package import layout
from ingestgui.places import patiently, sync_folder


def check_folder(folder: Path) -> None:
    """Raises InputError unless files can be put there, once it is made."""
    real = Path(os.path.realpath(folder))
    for place in (real, *real.parents):
        # Any package, not only the one at hand: an added file would damage it.
        if all(os.path.lexists(place / name) for name in (layout.PROTOCOL, layout.manifest("sha256"))):
            raise InputError(say("{path} lies inside a package. Choose a folder outside it.", path=folder))
        if os.path.lexists(place) and not place.is_dir():
            raise InputError(say("{path} is a file. Choose a folder.", path=place))


def check_new(target: Path) -> None:
    with disk_errors(target):
        check_folder(target.absolute().parent)
        if os.path.lexists(target):
            raise InputError(say("{path} exists, and is never overwritten. Choose another name.", path=target))


@contextmanager
def new_file(target: Path) -> Iterator[Path]:
    """Yields a name beside the target, to write to. The file gets its own name if the block ends well."""
    target = target.absolute()
    check_new(target)
    part = target.with_name(f"{target.name[:100]}.{os.urandom(4).hex()}.part")
    with disk_errors(target):
        target.parent.mkdir(parents=True, exist_ok=True)
        try:
            yield part
            with part.open("rb+") as file:
                os.fsync(file.fileno())
            check_new(target)
            patiently(part.rename, target)
        except PermissionError as error:
            if str(error.filename) == str(part):  # a name that the user never chose, and cannot find
                error.filename = str(target)
            raise
        finally:
            with suppress(OSError):
                part.unlink()
        sync_folder(target.parent)
