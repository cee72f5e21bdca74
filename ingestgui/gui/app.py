"""Runs the Qt application."""

import os
import signal
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from types import TracebackType

from PySide6.QtCore import QMessageLogContext, QSettings, QTimer, QtMsgType, qInstallMessageHandler
from PySide6.QtWidgets import QApplication, QMessageBox

from ingestgui import portable
from ingestgui.gui.kit.banner import message_box, show_error
from ingestgui.gui.kit.interpreter import favour_the_window
from ingestgui.gui.kit.words import said
from ingestgui.gui.kit.work import stop_all_work, unexpected
from ingestgui.gui.settings import Settings
from ingestgui.gui.window import Window
from ingestgui.log import log_path, logger
from ingestgui.package.temporary import sweep
from ingestgui.package.verification import Verification
from ingestgui.places import home, is_frozen, portable_folder


@contextmanager
def _without_traces() -> Iterator[None]:
    """Qt's file dialogs note the folders visited: in a file, which can be put elsewhere, or in Windows' registry."""
    if not portable_folder():
        yield
        return
    QSettings.setPath(QSettings.Format.NativeFormat, QSettings.Scope.UserScope, str(home()))
    shared = QSettings(QSettings.Scope.UserScope, "QtProject")
    others_use_it = "FileDialog" in shared.childGroups()
    try:
        yield
    finally:
        if not others_use_it:
            shared.remove("FileDialog")
            shared.sync()


def _tidy_up() -> None:
    with suppress(OSError):
        sweep(Path(tempfile.gettempdir()))


def show_window(path: Path | None, verification: Verification | None, failure_status: int) -> None:
    def on_message(kind: QtMsgType, _context: QMessageLogContext, text: str) -> None:
        logger.warning("Qt: %s", text)
        if kind == QtMsgType.QtFatalMsg:  # Qt would abort
            print(f"The window could not be opened on this screen. See {log_path()}", file=sys.stderr, flush=True)
            os._exit(3 if QApplication.allWindows() else failure_status)

    def on_crash(kind: type[BaseException], error: BaseException, traceback: TracebackType | None) -> None:
        logger.error("Unexpected error", exc_info=(kind, error, traceback))
        if not QApplication.activeModalWidget():
            show_error(window, unexpected())

    qInstallMessageHandler(on_message)
    application = QApplication(["ingestgui"])
    application.setDesktopFileName("ingestgui")
    if is_frozen():
        # Qt has read it by now. A file manager that we start must not load our plug-ins.
        os.environ.pop("QT_PLUGIN_PATH", None)
    favour_the_window(application)
    window = Window(Settings.load())
    sys.excepthook = on_crash
    for sign in (signal.SIGINT, signal.SIGTERM):
        signal.signal(sign, lambda *_: application.exit())
    heartbeat = QTimer(window, interval=300)  # Python handles a signal only when it gets to run
    heartbeat.timeout.connect(lambda: None)
    heartbeat.start()
    window.show()
    threading.Thread(target=_tidy_up, daemon=True).start()
    if path:
        window.open_path(path.absolute(), verification)
    if warning := portable.warning():
        message_box(window, QMessageBox.Icon.Warning, said(warning)).open()
    with _without_traces():
        application.exec()
    window.keep_work()
    stop_all_work()
    qInstallMessageHandler(None)
