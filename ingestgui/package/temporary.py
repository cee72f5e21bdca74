"""A private folder for temporary files. They can hold the agency's data, so none may outlast a crash for long."""

import os
import re
import shutil
from contextlib import suppress
from pathlib import Path

from ingestgui.package.lock import try_lock

_NAME = re.compile(r"ingestgui-run-[0-9a-f]{16}")


class TemporaryFolder:
    """A lock on a file beside it, which ends with the program, tells it from one that a crash has left."""

    def __init__(self, parent: Path) -> None:
        parent.mkdir(parents=True, exist_ok=True)
        sweep(parent)
        self.path = parent / f"ingestgui-run-{os.urandom(8).hex()}"
        # Locked before the folder exists, so that no other run can find the folder unclaimed.
        self._claim = self.path.with_suffix(".lock").open("xb")
        with suppress(OSError):  # on a drive without locks, nobody sweeps either
            try_lock(self._claim.fileno())
        try:
            self.path.mkdir(mode=0o700)
        except OSError:
            self.remove()
            raise

    def remove(self) -> None:
        self._claim.close()
        _remove(self.path)


def sweep(parent: Path) -> None:
    """Removes the folders whose programs have died."""
    for folder in parent.glob("ingestgui-run-*"):
        if _NAME.fullmatch(folder.name):
            with suppress(OSError):
                with folder.with_suffix(".lock").open("rb+") as claim:
                    try_lock(claim.fileno())
                _remove(folder)


def _remove(folder: Path) -> None:
    """The lock file stays as long as anything else does, so that the next run tries again."""
    shutil.rmtree(folder, ignore_errors=True)
    with suppress(OSError):
        if not folder.exists():
            folder.with_suffix(".lock").unlink()
