"""The main window: its menus, and the page that it shows."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import shiboken6
from PySide6.QtCore import QLibraryInfo, QLocale, QTranslator
from PySide6.QtGui import QAction, QActionGroup, QCloseEvent
from PySide6.QtWidgets import QApplication, QFileDialog, QMainWindow, QMenu, QMessageBox

from ingestgui.custody.packed import is_packed
from ingestgui.demo import example_job
from ingestgui.export.resume import Unfinished, read_unfinished
from ingestgui.gui.export.draft import Draft
from ingestgui.gui.export.page import ExportPage
from ingestgui.gui.kit.adaptive import Roomy
from ingestgui.gui.kit.banner import message_box, open_log, show_error
from ingestgui.gui.kit.focus import order_tab_stops
from ingestgui.gui.kit.theme import apply_theme, icon, use_colours
from ingestgui.gui.kit.words import _, language, use_language
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.noark4.offer import open_checks
from ingestgui.gui.package.page import PackagePage
from ingestgui.gui.settings import Settings, save_later
from ingestgui.gui.start_page import StartPage
from ingestgui.jobfile import load_job
from ingestgui.model.job import LANGUAGES, Job
from ingestgui.model.progress import CancelToken
from ingestgui.model.version import __version__
from ingestgui.package import layout
from ingestgui.package.reader import Package, open_package
from ingestgui.package.verification import Verification

Page = StartPage | ExportPage | PackagePage


class Window(QMainWindow):
    page: Page

    def __init__(self, settings: Settings) -> None:
        super().__init__()
        self.settings = settings
        self._opening = Worker(self)
        self._translator = QTranslator(self)
        self._speak()
        self._dress()
        self.setWindowIcon(icon("ingestgui"))
        self._frame = Roomy()
        self.setCentralWidget(self._frame)
        self.setMinimumSize(600, 320)
        room = self.screen().availableSize()
        self.resize(min(1320, room.width() - 30), min(820, room.height() - 50))
        self._show(StartPage(settings))

    def _speak(self) -> None:
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        system = "de" if QLocale.system().language() == QLocale.Language.German else "en"
        use_language(self.settings.language if self.settings.language in LANGUAGES else system)
        application.removeTranslator(self._translator)
        if self._translator.load(f"qtbase_{language()}", QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)):
            application.installTranslator(self._translator)

    def _dress(self) -> None:
        apply_theme(self, self.settings.appearance)
        self._build_menus()

    def _build_menus(self) -> None:
        for old in self.menuBar().findChildren(QMenu):
            old.deleteLater()
        self.menuBar().clear()
        file, view, about = (self.menuBar().addMenu(title) for title in (_("&File"), _("&View"), _("&Help")))
        self._leaving = [
            _action(file, _("Start page"), self.show_start, "Ctrl+W"),
            _action(file, _("New export"), self.new_export, "Ctrl+N"),
            _action(file, _("Open a package…"), self._choose_package, "Ctrl+O"),
            _action(file, _("Open a job…"), self._choose_job, "Ctrl+Shift+O"),
        ]
        self._save = _action(file, _("Save the job…"), self._save_job, "Ctrl+S")
        file.addSeparator()
        self._leaving += [
            _action(file, _("Unpack a package…"), self._unpack),
            _action(file, _("Verify the holdings…"), self._verify_holdings),
            _action(file, _("Make a key pair…"), self._make_key_pair),
            _action(file, _("Check a Noark 4 extraction…"), partial(open_checks, self)),
        ]
        file.addSeparator()
        _action(file, _("Quit"), self.close, "Ctrl+Q")
        self._add_choices(view, "language", language(), {"en": "English", "de": "Deutsch"})
        view.addSeparator()
        looks = {"system": _("Like the system"), "light": _("Light"), "dark": _("Dark")}
        self._add_choices(view, "appearance", self.settings.appearance, looks)
        _action(about, _("Open the log"), open_log)
        _action(about, _("About ingestgui"), self._about)

    def _add_choices(self, menu: QMenu, setting: str, current: str, choices: dict[str, str]) -> None:
        group = QActionGroup(menu)
        for value, title in choices.items():
            action = group.addAction(_action(menu, title, partial(self.change, setting, value)))
            action.setCheckable(True)
            action.setChecked(value == current)
            self._leaving.append(action)

    def change(self, setting: str, value: str) -> None:
        """Change the language or the appearance, and build the page anew around the same work."""
        self.keep_work()
        setattr(self.settings, setting, value)
        self.settings.save()
        if setting == "language":
            self._speak()
        use_colours(self.settings.appearance)
        page = self.page.rebuilt()
        if setting == "appearance":
            shiboken6.delete(self.page)  # at once, or Qt would restyle all of it
        self._dress()
        self._put(page)

    def _show(self, page: Page) -> None:
        if self._frame.widget():
            self.keep_work()
        self._put(page)

    def _put(self, page: Page) -> None:
        self._opening.cancel()
        self.page = page
        page.setObjectName("page")
        self._frame.hold(page)
        self._save.setEnabled(isinstance(page, ExportPage))
        self.setWindowTitle(" – ".join(filter(None, (page.title, "ingestgui"))))
        if isinstance(page, StartPage):
            page.new_export.connect(self.new_export)
            page.choose_package.connect(self._choose_package)
            page.choose_job.connect(self._choose_job)
            page.try_example.connect(self._try_example)
        else:
            page.closed.connect(self.show_start)
        if isinstance(page, ExportPage):
            page.running_changed.connect(self._hold)
        if isinstance(page, PackagePage):
            page.resume.connect(self._resume)
            page.opened.open_job.connect(partial(self._open_job, None))
        page.open_path.connect(self.open_path)
        order_tab_stops(page)
        page.take_focus()

    def _hold(self, running: bool) -> None:
        for action in self._leaving:
            action.setEnabled(not running)

    def keep_work(self) -> None:
        self.page.keep_work()

    def show_start(self) -> None:
        self.keep_work()
        self._show(StartPage(self.settings))

    def new_export(self) -> None:
        self._show(ExportPage(Draft.new(self.settings)))

    def _try_example(self) -> None:
        make = partial(example_job, language(), self.settings.author)
        self._opening.run(lambda _cancel: make(), partial(self._open_job, None), partial(show_error, self))

    def _open_job(self, path: Path | None, job: Job) -> None:
        page = ExportPage(Draft(job, self.settings, path))
        self._show(page)
        page.connect_step.connect_if_file()

    def _resume(self, folder: Path) -> None:
        def opened(found: Unfinished) -> None:
            page = ExportPage(Draft(found.job, self.settings))
            page.offer_resume(found.folder, found)
            self._show(page)
            page.connect_step.connect_if_file()

        self._opening.run(partial(read_unfinished, folder), opened, partial(show_error, self))

    def open_path(self, path: Path, verification: Verification | None = None) -> None:
        """A package, by its folder or its protocol, a packed file, or a job."""

        def read(_cancel: CancelToken) -> Package | Job | None:
            save_later(lambda: None).result()  # it may be a draft that is still being written
            if path.name in (layout.PROTOCOL, layout.DECLARATION, layout.INCOMPLETE):
                return open_package(path.parent)
            if is_packed(path):
                return None
            is_job = path.is_file() or (path.suffix == ".toml" and not path.is_dir())
            return load_job(path) if is_job else open_package(path)

        def opened(found: Package | Job | None) -> None:
            if found is None:
                self._unpack(path)
            elif isinstance(found, Job):
                self._open_job(path, found)
            else:
                self._show(PackagePage(found, self.settings, verification))

        self.keep_work()
        self._opening.run(read, opened, partial(show_error, self))

    def _choose_package(self) -> None:
        if chosen := QFileDialog.getExistingDirectory(self, _("Open a package"), self.settings.export_folder):
            self.open_path(Path(chosen))

    def _choose_job(self) -> None:
        if chosen := QFileDialog.getOpenFileName(self, _("Open a job"), "", _("Jobs (*.toml)"))[0]:
            self.open_path(Path(chosen))

    # These three load their dialogs only when they are asked for, so that the window starts quickly.
    def _unpack(self, source: Path | None = None) -> None:
        from ingestgui.gui.transport.unpack_dialog import UnpackDialog

        dialog = UnpackDialog(self, self.settings, source)
        dialog.open_path.connect(self.open_path)
        dialog.open()

    def _verify_holdings(self) -> None:
        from ingestgui.gui.transport.holdings_dialog import HoldingsDialog

        dialog = HoldingsDialog(self, self.settings)
        dialog.open_path.connect(self.open_path)
        if isinstance(self.page, PackagePage):
            dialog.finished.connect(self.page.opened.reload)
        dialog.open()

    def _make_key_pair(self) -> None:
        from ingestgui.gui.transport.key_pair_dialog import KeyPairDialog

        KeyPairDialog(self).open()

    def _save_job(self) -> None:
        if isinstance(self.page, ExportPage):
            self.page.save_job()

    def _about(self) -> None:
        purpose = _("Keeps what is worth keeping from a database, exact to the last digit.")
        message_box(self, QMessageBox.Icon.NoIcon, f"ingestgui {__version__}\n\n{purpose}").open()

    def closeEvent(self, event: QCloseEvent) -> None:
        if isinstance(self.page, ExportPage) and self.page.running:
            question = _("An export is running. If you quit now, it stays incomplete until you resume it.")
            box = message_box(self, QMessageBox.Icon.Warning, question)
            box.addButton(_("Cancel it and quit"), QMessageBox.ButtonRole.DestructiveRole).clicked.connect(self._abort)
            box.setDefaultButton(box.addButton(_("Keep exporting"), QMessageBox.ButtonRole.RejectRole))
            box.open()
            event.ignore()
        else:
            self.keep_work()

    def _abort(self) -> None:
        if isinstance(self.page, ExportPage):
            self.page.run_step.cancel()
        self.close()


def _action(menu: QMenu, title: str, run: Callable[[], object], shortcut: str = "") -> QAction:
    action = menu.addAction(title)
    action.setShortcut(shortcut)
    action.triggered.connect(lambda: run())
    return action
