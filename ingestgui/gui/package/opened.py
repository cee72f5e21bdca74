"""The package that the page shows, shared by its tabs."""

from collections.abc import Sequence
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from ingestgui.gui.kit.work import Worker
from ingestgui.gui.settings import Settings
from ingestgui.model.finding import Finding
from ingestgui.model.job import Job
from ingestgui.package.history import Protocol
from ingestgui.package.reader import Package, open_package


class Opened(QObject):
    changed = Signal()
    open_job = Signal(Job)
    open_other = Signal(Path)
    """A package that was made from this one is to be shown."""

    def __init__(self, package: Package, settings: Settings, parent: QObject) -> None:
        super().__init__(parent)
        self.package = package
        self.settings = settings
        self.findings: Sequence[Finding] = package.findings
        self.verified = False
        """Whether the findings are those of a verification."""
        self._last_readable = package.protocol
        self._worker = Worker(self)

    @property
    def protocol(self) -> Protocol:
        """For the tabs, which exist only where the protocol could be read."""
        assert self._last_readable
        return self._last_readable

    def update(self, package: Package, findings: Sequence[Finding] | None = None) -> None:
        self.package = package
        self._last_readable = package.protocol or self._last_readable
        self.findings = self.findings if findings is None else findings
        self.verified |= findings is not None
        self.changed.emit()

    def reload(self) -> None:
        """After work that may have appended an event. If the package cannot be read now, what is shown stays."""
        path = self.package.folder.path
        self._worker.run(lambda _cancel: open_package(path), self.update, lambda _error: None)
