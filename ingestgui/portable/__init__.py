"""Running from a stick: settings, drafts, log and temporary files stay beside the program."""

import atexit
import os
import shutil
import sqlite3
import sys
import tempfile
from contextlib import closing, suppress
from pathlib import Path

from ingestgui.log import stop_log
from ingestgui.model.errors import disk_errors
from ingestgui.model.text import say
from ingestgui.package.temporary import TemporaryFolder
from ingestgui.places import home, is_frozen, portable_folder
from ingestgui.portable.moving import DRAFTS, PLACE, SETTINGS, follow_move

_warning = ""


def start() -> None:
    """Once, before any work. It does nothing in an installed program."""
    if is_frozen() and sys.platform == "linux":
        _restore_library_path()
    program = portable_folder()
    if not program:
        return
    try:
        scratch = TemporaryFolder(home().absolute() / "temp")
    except OSError:
        scratch = _stand_in(home().absolute())
    atexit.register(scratch.remove)
    atexit.register(stop_log)  # runs first: Windows does not remove a log that is open
    _keep_temporary_files_in(scratch.path)
    follow_move(home(), program)


def warning() -> str:
    """What the user must know if the program's folder cannot be written to; else empty."""
    return _warning


def packages_folder() -> str:
    """Where to suggest the first package, rather than in the computer's Documents. Empty if there is no such place."""
    program = portable_folder()
    return str(program / "packages") if program and not _warning else ""


def _stand_in(unwritable: Path) -> TemporaryFolder:
    """A home that lasts as long as the program runs, with copies of the settings and the drafts."""
    global _warning
    with disk_errors("TEMP"):
        scratch = TemporaryFolder(Path(tempfile.gettempdir()))
        (scratch.path / DRAFTS).mkdir()
    for path in (unwritable / SETTINGS, unwritable / PLACE, *unwritable.glob(f"{DRAFTS}/*.toml")):
        with suppress(OSError):
            shutil.copyfile(path, scratch.path / path.relative_to(unwritable))
    os.environ["INGESTGUI_HOME"] = str(scratch.path)
    _warning = say(
        "{folder} cannot be written to. Settings, drafts, the log and temporary files are kept on this computer in "
        "{temporary}, and are deleted when the program ends. To keep your work, save the job, or copy the program "
        "to a drive that can be written to.",
        folder=unwritable,
        temporary=scratch.path,
    )
    return scratch


def _keep_temporary_files_in(folder: Path) -> None:
    # Not through TMPDIR or TMP: a browser that we start would inherit a folder that is about to vanish.
    tempfile.tempdir = os.environ["SQLITE_TMPDIR"] = str(folder)
    # The variable is for a crew. Our own SQLite has read it by now, or on Windows never does; the pragma is global.
    with suppress(UnicodeError, sqlite3.Error), closing(sqlite3.connect(":memory:")) as database:
        quoted = str(folder).replace("'", "''")
        database.execute(f"PRAGMA temp_store_directory = '{quoted}'")


def _restore_library_path() -> None:
    """Our own loader has read it. A browser or file manager that we start must find the system's libraries."""
    os.environ.pop("LD_LIBRARY_PATH", None)
    if original := os.environ.pop("LD_LIBRARY_PATH_ORIG", None):
        os.environ["LD_LIBRARY_PATH"] = original
