"""An opened package: whether it is intact, and its tabs."""

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QFrame, QProgressBar, QWidget

from ingestgui.gui.checks.results_tab import ChecksTab
from ingestgui.gui.documentation.diagram_pane import PackageDiagram
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.grid import Remarks
from ingestgui.gui.kit.lazy import LazyTab
from ingestgui.gui.kit.widgets import Line, button, label, line_edit, padded, panel, row, stack, tabs, text_edit
from ingestgui.gui.kit.words import _, duration, said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.badges import Badges
from ingestgui.gui.package.documentation_tab import DocumentationTab
from ingestgui.gui.package.files_tab import FilesTab
from ingestgui.gui.package.opened import Opened
from ingestgui.gui.package.overview_tab import OverviewTab
from ingestgui.gui.package.protocol_tab import ProtocolTab, finding_text
from ingestgui.gui.package.tables_tab import TablesTab
from ingestgui.gui.package.uses import uses_menu
from ingestgui.gui.settings import Recent, Settings
from ingestgui.model.errors import IngestError, InputError
from ingestgui.model.finding import Damage
from ingestgui.model.progress import CancelToken, Progress, Stage
from ingestgui.package import layout, wording
from ingestgui.package.reader import Package, open_package
from ingestgui.package.records import now
from ingestgui.package.verification import Verification, normal_seal, verify_package

if TYPE_CHECKING:
    from ingestgui.gui.access.query_tabs import QueryTabs


class SealDialog(Dialog):
    def __init__(self, parent: "PackagePage") -> None:
        super().__init__(parent, _("Verify with the seal"), _("Verify"))
        self._verify = parent.verify
        self.seal = line_edit(_("Seal"), _("64 characters; spaces do not matter"))
        text = _("Type the seal from the hand-over receipt. This also exposes a package that was rebuilt whole.")
        self.arrange(label(text, "quiet"), self.seal, size=(680, 0))

    def confirm(self) -> None:
        try:
            self._verify(normal_seal(self.seal.text()))
        except InputError as error:
            self.banner.fail(error)
        else:
            self.accept()


class PackagePage(QFrame):
    closed = Signal()
    open_path = Signal(Path)
    resume = Signal(Path)

    def __init__(self, package: Package, settings: Settings, verification: Verification | None) -> None:
        super().__init__()
        self.opened = Opened(package, settings, self)
        self._verification = verification
        self._worker = Worker(self)
        path, protocol = package.folder.path, package.protocol
        self.title = (protocol.contents.description.name if protocol else "") or path.name
        settings.remember(Recent("package", str(path), self.title, now()))
        self.status, self.findings = Banner(28), Remarks(_("Findings"), 120)
        self.verify_button = button(_("Verify"), self.verify, "primary")
        self.seal_button = button(_("With the seal…"), lambda: SealDialog(self).open())
        self.resume_button = button(_("Resume the export…"), lambda: self.resume.emit(path), "primary")
        self.cancel_button = button(_("Cancel"), self._cancel)
        self.use_button = button(_("Use"), symbol="arrow-down")
        if protocol:
            self.use_button.setMenu(uses_menu(self, self.opened))
        self.verify_button.setShortcut("Ctrl+R")
        self.use_button.setShortcut("Ctrl+U")
        self.opened.open_other.connect(self.open_path)
        self._bar = QProgressBar(textVisible=False, maximum=1000)
        self._bar.setAccessibleName(_("Progress"))
        back = button("", self.closed.emit, "flat", "back")
        back.setAccessibleName(_("Start page"))
        back.setToolTip(_("Start page"))
        self.badges, place = Badges(self.opened), Line(str(path), "quiet")
        names = stack(None, Line(self.title, "title"), row(self.badges, place, gap=0, grow=place), None, gap=0)
        buttons = (self.resume_button, self.verify_button, self.seal_button, self.cancel_button, self.use_button)
        top = row(back, names, self.status, *buttons, gap=10)
        top.setStretch(1, 10)
        top.setStretch(2, 11)
        header = stack(top, self._bar, self.findings)
        header.setContentsMargins(12, 10, 20, 10)
        content = stack(self._build_tabs() if protocol else self._build_account())
        content.setContentsMargins(20, 6, 20, 16)
        self.setLayout(stack(panel(header, "header"), content, gap=0, grow=content))
        if verification:
            self.opened.update(package, verification.findings)
        self._show_state()

    def _build_tabs(self) -> QWidget:
        self.overview, self.tables = OverviewTab(self.opened), TablesTab(self.opened)
        self.documentation, self.protocol = DocumentationTab(self.opened), ProtocolTab(self.opened)
        self.diagram, self.checks = PackageDiagram(self.opened), ChecksTab(self.opened)
        self.queries = LazyTab(self._build_queries)
        self.tabs = tabs(
            _("Package"),
            (_("Overview"), self.overview),
            (_("Tables"), self.tables),
            (_("Search and SQL"), self.queries),
            (_("Diagram"), padded(self.diagram)),
            (_("Checks"), padded(self.checks)),
            (_("Documentation"), self.documentation),
            (_("Protocol"), self.protocol),
        )
        contents = self.opened.protocol.contents
        for index in (1, 2, 3, 4):
            self.tabs.setTabVisible(index, bool(contents.tables))
        if contents.originals:
            self.tabs.insertTab(2, FilesTab(self.opened), _("Delivered files"))
        return self.tabs

    def _build_queries(self) -> "QueryTabs":
        from ingestgui.gui.access.query_tabs import QueryTabs  # only for those who come here

        queries = QueryTabs(self.opened)
        queries.search.hit_chosen.connect(self._show_hit)
        return queries

    def _show_hit(self, table: str, column: str, text: str) -> None:
        self.tabs.setCurrentWidget(self.tables)
        self.tables.show_rows_containing(table, column, text)

    def _build_account(self) -> QWidget:
        """Without a protocol there is nothing to browse, but an incomplete export says what it holds."""
        package = self.opened.package
        self.account = text_edit(layout.INCOMPLETE, code=True, read_only=True)
        self.account.setPlainText(_("The protocol cannot be read. Verify still checks the files against the manifest."))
        if self._incomplete:
            self.account.clear()
            Worker(self).run(
                lambda _cancel: package.text(layout.INCOMPLETE) if package.folder.has(layout.INCOMPLETE) else "",
                self.account.setPlainText,
                self.status.fail,
            )
        return padded(self.account)

    @property
    def _incomplete(self) -> bool:
        return any(finding.kind is Damage.INCOMPLETE for finding in self.opened.findings)

    def verify(self, seal: str | None = None) -> None:
        path, author, worker = self.opened.package.folder.path, self.opened.settings.author, self._worker
        shown = -1

        def work(cancel: CancelToken) -> tuple[Verification, Package]:
            def report(progress: Progress) -> None:
                nonlocal shown
                if shown != (shown := int(200 * (progress.fraction or 0))):
                    worker.post(cancel, partial(self._advance, progress))

            return verify_package(path, seal=seal, author=author, progress=report, cancel=cancel), open_package(path)

        worker.run(work, partial(self._verified, seal is not None), self._failed)
        self._show_state()
        self._advance(Progress(Stage.VERIFYING))

    def _advance(self, progress: Progress) -> None:
        self._bar.setValue(int(1000 * (progress.fraction or 0)))
        left = _("Time left: {left}", left=f"≈ {duration(progress.seconds_left)}") if progress.seconds_left else ""
        self.status.say("waiting", left or _("Every file is being read."), heading=_("Verifying…"))

    def _verified(self, with_seal: bool, result: tuple[Verification, Package]) -> None:
        self._verification, package = result
        self.opened.update(package, self._verification.findings)
        self._show_state(with_seal)
        self.verify_button.setFocus()

    def _failed(self, error: IngestError) -> None:
        self._verification = None
        self._show_state()
        self.status.fail(error, _("Not checked"))

    def _cancel(self) -> None:
        self._worker.cancel()
        self._verification = None
        self._show_state()

    def _show_state(self, with_seal: bool = False) -> None:
        busy, result, findings = self._worker.busy, self._verification, self.opened.findings
        for widget in (self.verify_button, self.seal_button):
            widget.setVisible(not busy and not self._incomplete)
        self.resume_button.setVisible(self._incomplete)
        self.use_button.setVisible(not busy and self.opened.package.protocol is not None)
        for own in (self.cancel_button, self._bar):
            own.setVisible(busy)
        protocol = self.opened.package.protocol
        last = protocol.last_verification if protocol and not result else None
        if last and not findings:
            findings = last.findings
        remarks = [("bad", finding_text(finding)) for finding in findings]
        if result and result.not_recorded:
            remarks.append(("info", f"{_('This verification could not be recorded.')} {said(result.not_recorded)}"))
        self.findings.show_remarks([] if busy else remarks)
        if self._incomplete:
            self.status.say("bad", _("The export did not finish."), heading=_("Incomplete"))
        elif self.opened.findings:
            self.status.say("bad", _("Findings: {count}", count=len(findings)), heading=_("Damaged"))
        elif result:
            text = (
                _("Every file matches the seal on the receipt.") if with_seal else _("Every file was checked just now.")
            )
            self.status.say("good", text, heading=_("Intact"))
        elif last and last.finding_count:
            self.status.say("bad", wording.moment(last.time), heading=_("Damaged when last verified"))
        else:
            text = (
                _("Last found intact on {time}", time=wording.moment(last.time))
                if last
                else _("It has never been verified.")
            )
            self.status.say("waiting", text, heading=_("Not yet verified"))

    def take_focus(self) -> None:
        (self.resume_button if self._incomplete else self.verify_button).setFocus()

    def keep_work(self) -> None:
        self.opened.settings.save()

    def rebuilt(self) -> "PackagePage":
        return PackagePage(self.opened.package, self.opened.settings, self._verification)
