"""Restores a package into a database: first the target, then the report, then the restore."""

from dataclasses import replace
from pathlib import Path

from PySide6.QtWidgets import QCheckBox, QLineEdit, QWidget

from ingestgui import passwords
from ingestgui.access.restore.plan import Plan, Remark, shown
from ingestgui.access.restore.prepare import prepare
from ingestgui.access.restore.run import Restored, restore
from ingestgui.gui.export.address_form import AddressForm
from ingestgui.gui.kit.focus import order_tab_stops
from ingestgui.gui.kit.grid import Grid, Remarks
from ingestgui.gui.kit.task_dialog import TaskDialog, a_new_file, show_folder
from ingestgui.gui.kit.widgets import button, label, panel, row, scrolling, stack
from ingestgui.gui.kit.words import _, number, said
from ingestgui.gui.package.opened import Opened
from ingestgui.model.address import Address
from ingestgui.model.errors import Cancelled, IngestError, InputError
from ingestgui.model.finding import Level
from ingestgui.model.progress import CancelToken, OnProgress
from ingestgui.model.text import say
from ingestgui.sources.kind import Option
from ingestgui.sources.mysql.kind import MYSQL
from ingestgui.sources.postgresql.kind import POSTGRESQL
from ingestgui.sources.sqlite.kind import SQLITE

_TONES = {Level.FAILURE: "bad", Level.WARNING: "warning", Level.INFO: "info"}
_SCHEMA = Option("schema", say("Into this schema"), say("Leave empty to keep the source's schemas"))
_KINDS = (
    SQLITE,
    *(
        replace(
            kind,
            options=(*more, *(option for option in kind.options if option.key != "schemas")),
            user_hint=say("A login that may create tables"),
        )
        for kind, more in ((POSTGRESQL, [_SCHEMA]), (MYSQL, []))
    ),
)


class _TargetForm(AddressForm):
    def __init__(self, start: Path) -> None:
        super().__init__(None, _KINDS)
        self.path.setText(str(start))
        self._retitle(self.kind, _("Restore into"))

    def _arrange(self) -> None:
        super()._arrange()
        if _SCHEMA.key in self.options:  # the first option, and the remedy for a name that is taken
            self._form.setRowVisible(len(self._places), True)

    def _browse(self, field: QLineEdit, what: str) -> None:
        if field is not self.path:
            super()._browse(field, what)
        elif chosen := a_new_file(self, field.accessibleName(), field.text()):
            field.setText(chosen)


class RestoreDialog(TaskDialog):
    def __init__(self, parent: QWidget, opened: Opened) -> None:
        super().__init__(parent, _("Restore into a database"), _("Next"))
        self._package, self._author = opened.package.folder.path.absolute(), opened.settings.author
        self._plan: Plan | None = None
        self._password: str | None = None
        self._stop: CancelToken | None = None
        self.form = _TargetForm(Path(f"{self._package}.sqlite"))
        self.form.edited.connect(self.banner.hide)
        text = _(
            "The package is verified and its values are examined first. You see a report before anything is created, "
            "and no table is ever overwritten."
        )
        self._target = scrolling(stack(label(text, "quiet"), self.form, None, gap=12))
        self.tables, self.remarks = Grid(_("Tables"), stretch=1), Remarks(_("Warnings and notes"), 230)
        self.compare = QCheckBox(_("Read every value back and compare it with the package"))
        self.compare.setChecked(True)
        self._back = button(_("Change the target"), lambda: self._show_plan(None), "flat")
        self._choices = panel(row(self.compare, None, self._back))
        self._report = panel(stack(self.remarks, self.tables, self._choices, grow=self.tables))
        pages = panel(stack(self._target, self._report))
        self.arrange_task(pages, grow=pages, size=(820, 620))
        self._report.hide()

    def confirm(self) -> None:
        if self._plan:
            self._restore(self._plan)
            return
        try:
            address = self.form.address()
        except InputError as error:
            self.fail(error)
            return
        options = dict(address.options)
        schema = options.pop(_SCHEMA.key, "")
        # A bare name means a file beside the package, not one where the program happened to start.
        address = replace(address, options=options, path=address.path and str(self._package.parent / address.path))
        self._prepare(
            address, schema, self.form.password.text() or None, self.form.keyring.isChecked() and not address.path
        )

    def _prepare(self, address: Address, schema: str, typed: str | None, use_keyring: bool) -> None:
        package, author = self._package, self._author

        def work(progress: OnProgress, cancel: CancelToken) -> tuple[Plan, str | None, str]:
            password = (
                typed or (passwords.from_keyring(address) if use_keyring else None) or passwords.from_environment()
            )
            plan = prepare(
                package, str(address), password=password, schema=schema, author=author, progress=progress, cancel=cancel
            )
            try:
                if use_keyring and typed:
                    passwords.remember(address, typed)
            except passwords.NoKeyring as error:
                return plan, password, error.message
            return plan, password, ""

        self.run(work, self._prepared)

    def _prepared(self, result: tuple[Plan, str | None, str]) -> None:
        plan, self._password, warning = result
        self._show_plan(plan)
        self._show_remarks(plan.remarks)
        header = (_("Table"), _("Becomes"), _("Rows"), _("Primary key"), _("Foreign keys"))
        rows = [
            (
                table.title,
                shown(table.id),
                number(table.source.rows),
                ", ".join(column.name for column in table.primary_key) or "–",
                number(len(table.references)),
            )
            for table in plan.tables
        ]
        self.tables.show_rows(header, rows, numeric={2, 4})
        if plan.obstacles:
            self.banner.say("bad", _("Nothing was created."), heading=_("The package cannot be restored there"))
            self.main_button.setEnabled(False)
            self._back.setFocus()
            return
        tone = "warning" if warning or any(remark.level is Level.WARNING for remark in plan.remarks) else "info"
        self.banner.say(tone, f"{_summary(plan)}\n{said(warning)}".strip(), heading=_("Ready: nothing was created yet"))

    def _show_plan(self, plan: Plan | None) -> None:
        self._plan = plan
        self._target.setVisible(not plan)
        self._report.setVisible(bool(plan))
        self.banner.hide()
        self.main_button.setText(_("Restore") if plan else _("Next"))
        self.main_button.setEnabled(True)
        order_tab_stops(self)
        (self.main_button if plan else self.form.kind).setFocus()

    def _show_remarks(self, remarks: tuple[Remark, ...]) -> None:
        lines = [(_TONES[own.level], ": ".join(filter(None, (own.table, said(own.text))))) for own in remarks]
        self.remarks.show_remarks(lines, most=5000)

    def _restore(self, plan: Plan) -> None:
        password, compare = self._password, self.compare.isChecked()
        self._stop = stop = CancelToken()

        def work(progress: OnProgress, cancel: CancelToken) -> Restored:
            with cancel.interrupting(stop.cancel):
                return restore(plan, password=password, compare=compare, progress=progress, cancel=stop)

        self.run(work, lambda result: self._restored(plan, result))

    def reject(self) -> None:
        """The first Cancel stays to say whether the tables were removed. A second one closes."""
        if self.busy and self._stop and not self._stop.cancelled:
            self._stop.cancel()
            self.banner.say("waiting", _("Cancelling, and removing what was created…"))
        else:
            super().reject()

    def fail(self, error: IngestError) -> None:
        self._stop = None
        if isinstance(error, Cancelled):
            self.banner.say("warning", said(error.message))
        else:
            super().fail(error)

    def _restored(self, plan: Plan, result: Restored) -> None:
        self._show_remarks((*result.remarks, *plan.remarks))
        self._choices.hide()
        checked = (
            _("Every value was read back and matches the package.")
            if result.compared
            else _("The rows were counted; no value was compared.")
        )
        folder = [show_folder(Path(plan.address.path).parent)] if plan.address.path else []
        self.finish(
            "warning" if result.remarks else "good", f"{_summary(plan)}\n{checked}", *folder, heading=_("Restored")
        )


def _summary(plan: Plan) -> str:
    target = plan.address.path or str(plan.address)
    return f"{target}\n" + _("Tables: {tables} · Rows: {rows}", tables=len(plan.tables), rows=plan.rows)
