"""Shows what has changed between another package and this one."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from ingestgui.gui.kit.grid import Grid, Remarks, remarks_of
from ingestgui.gui.kit.lazy import Mapped
from ingestgui.gui.kit.task_dialog import PathField, TaskDialog, a_folder
from ingestgui.gui.kit.widgets import Line, form, label, split, stack
from ingestgui.gui.kit.words import _, number, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.increments.chain import chain_beside
from ingestgui.increments.diff import CHANGES, Diff, RowChange, TableDiff, diff_packages, remarks
from ingestgui.increments.diff_wording import row_text, values_text

_EXAMPLES = 200


class DiffDialog(TaskDialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, _("Compare with another package"), _("Compare"))
        self._folder = folder = opened.package.folder.path
        self.earlier = PathField(_("Earlier package"), None, folder.parent, a_folder)
        self.later = PathField(_("Later package"), folder, folder.parent, a_folder)
        self.remarks, self._listed = Remarks(_("Changes of schema"), 110), Line(role="quiet")
        self.tables, self.rows = Grid(_("Tables"), stretch=0), Grid(_("Rows that differ"))
        self._differing: list[TableDiff] = []
        grids = split(self.tables, self.rows, (420, 700))
        about = _("Shows which tables, columns and rows are new, changed or gone. Both packages are only read.")
        fields = form((_("Earlier package"), self.earlier), (_("Later package"), self.later))
        result = stack(grids, self._listed, gap=4, grow=grids)
        self.arrange_task(label(about, "quiet"), fields, self.remarks, result, grow=result, size=(1180, 660))
        self._list([])
        self.tables.row_chosen.connect(self._show_rows)
        for field in (self.earlier, self.later):
            field.edit.textChanged.connect(self._edited)
        self._edited()
        self._looking = Worker(self)
        self._looking.run(partial(chain_beside, folder), self._suggest, lambda _error: None)
        self.finished.connect(self._looking.cancel)

    def _suggest(self, chain: list[Path]) -> None:
        if not self.earlier.path and (before := chain[: chain.index(self._folder)]):
            self.earlier.edit.setText(str(before[-1]))

    def _edited(self) -> None:
        self.main_button.setEnabled(bool(self.earlier.path and self.later.path))

    def confirm(self) -> None:
        if (earlier := self.earlier.path) and (later := self.later.path):
            self._list([])
            self.remarks.show_remarks([])
            compare = partial(diff_packages, earlier, later, examples=_EXAMPLES)
            self.run(lambda progress, cancel: compare(progress=progress, cancel=cancel), self._show)

    def _show(self, found: Diff) -> None:
        files = [("info", f"{name}: {said(CHANGES[change])}") for name, change in found.files]
        self.remarks.show_remarks([*remarks_of(found.schema), *files, *remarks_of(remarks(found))])
        self._list([table for table in found.tables if table.differs])
        self.cancel_button.setText(_("Close"))
        if not found.differs:
            self.banner.say("good", _("No differences: the two packages have the same tables, columns and rows."))

    def _list(self, differing: list[TableDiff]) -> None:
        self._differing = differing
        self.rows.show_rows(_row_header(), [])
        self._listed.clear()
        rows = [(own.title, number(own.new), number(own.changed), number(own.gone)) for own in differing]
        self.tables.show_rows((_("Table"), _("New"), _("Changed"), _("Gone")), rows, (1, 2, 3))
        self.tables.selectRow(0)

    def _show_rows(self, index: int) -> None:
        def cells(row: RowChange) -> tuple[str, str, str]:
            return said(CHANGES[row.change]), said(row_text(row)), values_text(row)

        table = self._differing[index]
        self.rows.show_rows(_row_header(), Mapped(cells, table.rows))
        every = table.new + table.changed + table.gone
        self._listed.setText(_("Rows listed: {some} of {all}", some=len(table.rows), all=every))


def _row_header() -> tuple[str, str, str]:
    return _("Change"), _("Row"), _("Values")
