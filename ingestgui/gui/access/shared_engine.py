"""One engine for as long as a package is open, so that each table is held against its checksum only once."""

import threading
from dataclasses import replace

from PySide6.QtCore import QObject

from ingestgui.access.engine import Engine
from ingestgui.access.query import Console
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import Cancelled
from ingestgui.package.reader import Package


class SharedEngine:
    """It starts with the first work that needs it, and never on the UI thread."""

    def __init__(self, package: Package) -> None:
        self._package, self._lock, self._closed = package, threading.Lock(), False
        self._started: tuple[Engine, Console] | None = None

    def _start(self) -> tuple[Engine, Console]:
        with self._lock:
            if self._closed:
                raise Cancelled
            if not self._started:
                self._started = (engine := Engine(self._package)), Console(engine)
            return self._started

    def engine(self) -> Engine:
        return self._start()[0]

    def console(self) -> Console:
        return self._start()[1]

    def close(self) -> None:
        with self._lock:
            self._closed = True
        if self._started:
            self._started[0].close()


class _Keeper(QObject):
    def __init__(self, opened: Opened) -> None:
        super().__init__(opened)
        self.shared = shared = SharedEngine(replace(opened.package, protocol=opened.protocol))
        self.destroyed.connect(lambda: threading.Thread(target=shared.close).start())


def shared_engine(opened: Opened) -> SharedEngine:
    return (opened.findChild(_Keeper) or _Keeper(opened)).shared
