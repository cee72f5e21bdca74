"""Makes one full package of a package and its increments."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QListWidget, QWidget

from ingestgui.export.outcome import Exported
from ingestgui.gui.kit.grid import Remarks, remarks_of
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_folder, a_new_file
from ingestgui.gui.kit.widgets import button, form, label, panel, row, stack
from ingestgui.gui.kit.words import _, said, size
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.increments.chain import chain_beside
from ingestgui.increments.merge import merge_packages
from ingestgui.package import wording


class MergeDialog(TaskDialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, _("Merge increments"), _("Merge"))
        self._opened, folder = opened, opened.package.folder.path
        self.packages = QListWidget()
        self.packages.setMinimumHeight(130)
        self.packages.setAccessibleName(_("Packages to merge"))
        self.packages.addItem(str(folder))
        self._remove = button(_("Remove"), lambda: self.packages.takeItem(self.packages.currentRow()))
        self.target = PathField(_("New folder"), Path(f"{folder}-{_('merged')}"), folder.parent, a_new_file)
        self.keep_deleted = QCheckBox(_("Also keep the rows, columns and tables since deleted, marked so"))
        self.remarks = Remarks(_("Warnings and notes"), 220)
        editing = row(button(_("Add…"), self._choose), self._remove, None)
        fields = form((_("New folder"), self.target))
        about = _(
            "A full package and the increments that follow it become one package, with the rows of the last export. "
            "Those that lie beside this one are listed for you. They are only read."
        )
        parts = label(about, "quiet"), self.packages, editing, fields, self.keep_deleted
        self._form = panel(stack(*parts, gap=12, grow=self.packages))
        self.arrange_task(self._form, self.remarks, grow=self._form, size=(760, 400))
        self.target.edit.textChanged.connect(lambda text: self.main_button.setEnabled(bool(text.strip())))
        self._looking = Worker(self)
        self._looking.run(partial(chain_beside, folder), self._found, self.banner.fail)
        self.finished.connect(self._looking.cancel)

    @property
    def paths(self) -> list[Path]:
        return [Path(self.packages.item(index).text()) for index in range(self.packages.count())]

    def _found(self, chain: list[Path]) -> None:
        paths = dict.fromkeys([*chain, *self.paths])
        self.packages.clear()
        self.packages.addItems(list(map(str, paths)))

    def _choose(self) -> None:
        chosen = a_folder(self, _("Choose a package"), str(self._opened.package.folder.path.parent))
        if chosen and Path(chosen) not in self.paths:
            self.packages.addItem(str(Path(chosen)))

    def confirm(self) -> None:
        if target := self.target.path:
            self._looking.cancel()
            author, keep_deleted = self._opened.settings.author, self.keep_deleted.isChecked()
            merge = partial(merge_packages, self.paths, target, keep_deleted=keep_deleted, author=author)
            self.run(lambda progress, cancel: merge(progress=progress, cancel=cancel), self._done)

    def _done(self, merged: Exported) -> None:
        def show() -> None:
            self.accept()
            self._opened.open_other.emit(merged.folder)

        contents = merged.protocol.contents
        self._form.hide()
        self.remarks.show_remarks(remarks_of(contents.notices))
        extent = said(wording.extent(contents, size(contents.size)))
        self.finish(
            "good", f"{merged.folder}\n{extent}", (_("Open the package"), show), heading=_("Merged and read back")
        )
