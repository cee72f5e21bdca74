"""Writes a package as a SIARD file: from the Use menu, or by itself after an export."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QWidget

from ingestgui.gui.kit.grid import Remarks, remarks_of
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_file, a_new_file, show_folder
from ingestgui.gui.kit.widgets import form, label, panel, stack
from ingestgui.gui.kit.words import _, size
from ingestgui.gui.package.opened import Opened
from ingestgui.model.errors import IngestError
from ingestgui.model.finding import Level
from ingestgui.siard.writer import EXTENSION, SiardFile, write_siard


class _Writing(TaskDialog):
    def __init__(self, parent: QWidget, package: Path, author: str, about: str, *, verified: bool) -> None:
        super().__init__(parent, _("Write a SIARD file"), _("Write the file"))
        self._package, self._author, self._verified = package, author, verified
        folder = package.absolute().parent
        self.target = PathField(_("SIARD file"), Path(f"{package.absolute()}{EXTENSION}"), folder, a_new_file)
        self.schema = PathField(_("Official schema"), None, folder, a_file)
        self.schema.edit.setPlaceholderText(_("Optional: the metadata.xsd of SIARD 2.2"))
        self.remarks = Remarks(_("Warnings and notes"), 220)
        self.target.edit.textChanged.connect(lambda text: self.main_button.setEnabled(bool(text.strip())))
        hint = label(_("If you give it, it goes into the file in place of this program's own schema."), "quiet")
        self.number_rows = QCheckBox(_("Number the rows of tables that have no primary key"))
        why = label(_("This adds a column to them. SIARD Suite needs a key to load a table into PostgreSQL."), "quiet")
        fields = form(
            (_("SIARD file"), self.target),
            (_("Official schema"), stack(self.schema, hint, gap=4)),
            (_("Keys"), stack(self.number_rows, why, gap=4)),
        )
        self._form = panel(stack(label(about, "quiet"), fields, gap=12))
        self.arrange_task(self._form, self.remarks, None, size=(760, 360))

    def confirm(self) -> None:
        chosen, schema = self.target.path, self.schema.path
        if chosen is None:
            return
        target = chosen if chosen.suffix.lower() == EXTENSION else Path(f"{chosen}{EXTENSION}")
        write = partial(write_siard, self._package, target, schema=schema, author=self._author, verified=self._verified)
        numbered = self.number_rows.isChecked()
        self.run(lambda progress, cancel: write(number_rows=numbered, progress=progress, cancel=cancel), self._done)

    def _done(self, written: SiardFile) -> None:
        warned = any(notice.level is Level.WARNING for notice in written.notices)
        heading = _("Written and read back, with warnings") if warned else _("Written and read back")
        facts = {"tables": written.tables, "rows": written.rows, "size": size(written.size)}
        summary = f"{written.path}\n" + _("Tables: {tables} · Rows: {rows} · {size}", **facts)
        self._form.hide()
        self.remarks.show_remarks(remarks_of(written.notices))
        self.finish("warning" if warned else "good", summary, show_folder(written.path.parent), heading=heading)


class SiardDialog(_Writing):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        about = _(
            "SIARD 2.2 is the format in which many archives take databases. The package is verified first, and its "
            "data stays as it is. A column whose values no SIARD type can hold becomes text."
        )
        super().__init__(parent, opened.package.folder.path, opened.settings.author, about, verified=False)


class SiardAfterExport(_Writing):
    """Begins at once. Whatever becomes of it, the package is complete."""

    def __init__(self, parent: QWidget, package: Path) -> None:
        about = _("The package is complete, and stays so if you cancel. You can also write the file later, under Use.")
        super().__init__(parent, package, "", about, verified=True)

    def open(self) -> None:
        super().open()
        self.confirm()

    def fail(self, error: IngestError) -> None:
        self.banner.fail(error, _("The package is complete, but the SIARD file was not written"))
