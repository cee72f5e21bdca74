"""Where the program finds its resources and keeps its own files."""

import ntpath
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path

import platformdirs

from ingestgui.model.errors import WINDOWS_IN_USE, InputError, disk_errors
from ingestgui.model.text import say

_HERE = Path(__file__).parent
# A wheel has the resources inside the package; a checkout has them beside it.
RESOURCES = _HERE / "resources" if (_HERE / "resources").is_dir() else _HERE.parent / "resources"
PORTABLE_MARK = "portable.txt"
_PAUSES = (0.01, 0.02, 0.05, 0.1, 0.2, 0.5)
_LONGEST_FOLDER = 247
"""Windows keeps room for a short file name in each folder."""


def is_frozen() -> bool:
    """Whether this is the self-contained build, in which `sys.executable` is the program itself."""
    return bool(getattr(sys, "frozen", False))


def portable_folder() -> Path | None:
    """The program's folder, if it is to keep everything there."""
    folder = Path(sys.executable).absolute().parent
    return folder if is_frozen() and (folder / PORTABLE_MARK).is_file() else None


def home() -> Path:
    """The folder for settings, autosaved work, the log and the example."""
    if named := os.environ.get("INGESTGUI_HOME"):
        return Path(named)
    folder = portable_folder()
    return folder / "userdata" if folder else Path(platformdirs.user_data_dir("ingestgui", appauthor=False))


def long_path(path: Path) -> Path:
    """For calls to the system, not for showing: the form in which Windows takes more than 260 characters."""
    return Path(windows_form(str(path.absolute()))) if sys.platform == "win32" else path


def windows_form(path: str) -> str:
    if len(path.encode("utf-16-le", "surrogatepass")) <= 2 * _LONGEST_FOLDER or path.startswith("\\\\?\\"):
        return path
    plain = ntpath.normpath(path)  # after the prefix, Windows resolves neither dots nor slashes
    return "\\\\?\\UNC" + plain[1:] if plain.startswith("\\\\") else "\\\\?\\" + plain


def patiently(move: Callable[[Path], object], target: Path) -> None:
    """Windows neither moves nor replaces an open file, and virus scanners open each new one for a moment."""
    for pause in _PAUSES:
        try:
            move(target)
            return
        except PermissionError as error:
            if getattr(error, "winerror", None) not in (5, *WINDOWS_IN_USE):
                raise
        time.sleep(pause)
    move(target)


def read_small(path: Path, limit: int, too_large: str) -> bytes:
    """A file that the user names. One of more than `limit` bytes is refused, with this sentence, and not read whole."""
    with disk_errors(path):
        if not path.is_file():
            raise InputError(say("There is no file at {path}.", path=path))
        with path.open("rb") as file:
            data = file.read(limit + 1)
    if len(data) > limit:
        raise InputError(too_large)
    return data


def write_whole(path: Path, data: bytes) -> None:
    """Replace a file so that a crash leaves either the old or the new one."""
    temporary = path.with_name(f".{path.name}.{os.urandom(4).hex()}.tmp")
    try:
        write_durably(temporary, data)
        patiently(temporary.replace, path)
    finally:
        temporary.unlink(missing_ok=True)


def write_durably(path: Path, data: bytes) -> None:
    """Create a new file and wait until the disk has it."""
    with path.open("xb") as file:
        file.write(data)
        file.flush()
        os.fsync(file.fileno())


def sync_folder(path: Path) -> None:
    """Make renames and new names durable. Windows, and some network drives, have no such call."""
    try:
        descriptor = os.open(path, os.O_RDONLY)
    except OSError:
        return
    try:
        os.fsync(descriptor)
    except OSError:
        pass
    finally:
        os.close(descriptor)
