"""Saves any result as a workbook, as CSV or as Parquet."""

import re
from collections.abc import Callable
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ingestgui.access.result import Result
from ingestgui.access.saving import EXTENSIONS, check_target, save_result
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_new_file, show_folder
from ingestgui.gui.kit.widgets import choice, choose, form, label
from ingestgui.gui.kit.words import _
from ingestgui.gui.package.opened import Opened
from ingestgui.model.progress import CancelToken, OnProgress


def file_name(title: str, extension: str) -> str:
    return (re.sub(r"[^\w-]+", "_", title).strip("_")[:60] or "_") + extension


class SaveDialog(TaskDialog):
    """`SaveDialog(self, opened, table.title, make).open()`. `make` runs in a worker, and gives all rows to save."""

    def __init__(self, parent: QWidget, opened: Opened, title: str, make: Callable[[CancelToken], Result]) -> None:
        super().__init__(parent, _("Save the rows"), _("Save"))
        self._make = make
        self.format = choice(
            _("Format"),
            [
                (_("Excel workbook (.xlsx), for spreadsheets"), ".xlsx"),
                (_("CSV (.csv), in the package's own form"), ".csv"),
                (_("Parquet (.parquet), for data analysis"), ".parquet"),
            ],
        )
        package = opened.package.folder.path
        start = package.parent / file_name(f"{package.name[:25]}-{title}", ".xlsx")
        self.target = PathField(_("File"), start, package.parent, a_new_file)
        self.format.currentIndexChanged.connect(self._format_chosen)
        self.target.edit.textChanged.connect(self._edited)
        text = _("All rows are saved, not only those on the screen. No file is overwritten.")
        self.arrange_task(
            label(text, "quiet"), form((_("Format"), self.format), (_("File"), self.target)), None, size=(720, 330)
        )

    def _named(self) -> Path | None:
        path = self.target.path
        if path is None or path.suffix.lower() in EXTENSIONS:
            return path
        return Path(f"{path}{self.format.currentData()}")

    def _format_chosen(self) -> None:
        if (path := self._named()) and path.suffix.lower() != self.format.currentData():
            self.target.edit.setText(str(path.with_suffix(self.format.currentData())))

    def _edited(self) -> None:
        path = self._named()
        self.main_button.setEnabled(path is not None)
        if path:
            choose(self.format, path.suffix.lower())

    def confirm(self) -> None:
        target, make = self._named(), self._make
        if target is None:
            return

        def work(progress: OnProgress, cancel: CancelToken) -> int:
            check_target(target)
            return save_result(make(cancel), target, progress, cancel)

        def done(rows: int) -> None:
            self.finish("good", _("Rows saved in {name}: {rows}", name=target, rows=rows), show_folder(target.parent))

        self.run(work, done)
