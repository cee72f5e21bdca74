"""Works the real window on one source, and prints as JSON how long each action kept its event loop waiting."""

import json
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial

from PySide6.QtCore import QEventLoop, QPoint, Qt, QTimer
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication, QLabel, QLineEdit, QPlainTextEdit, QTabWidget

from ingestgui.gui.export.page import ExportPage
from ingestgui.gui.export.pattern_dialog import PatternDialog
from ingestgui.gui.kit.interpreter import favour_the_window
from ingestgui.gui.kit.widgets import choose
from ingestgui.gui.kit.work import is_working
from ingestgui.gui.settings import Settings, save_later
from ingestgui.gui.window import Window
from ingestgui.model.address import parse_address
from ingestgui.places import home
from ingestgui.sources.registry import KINDS, kind_of

Event = Callable[[], object]
_BETWEEN_EVENTS, _QUIET, _PATIENCE = 0.08, 0.35, 120
"""Seconds. The quiet time is longer than the window's own pauses, except that of the autosave."""


class Stopwatch:
    """A timer that is due every 5 ms notes how late it is. The user's events are fed in from the same loop."""

    def __init__(self) -> None:
        self.figures: dict[str, dict[str, float]] = {}

    def measure(self, name: str, *events: Event, usable: Callable[[], bool] = lambda: True) -> None:
        waiting, loop = list(events), QEventLoop()
        figures = self.figures[name] = {"gap": 0.0, "gap_cpu": 0.0}
        start = last = active = time.perf_counter()
        fed, last_cpu, start_cpu = 0.0, time.thread_time(), time.process_time()
        saving = save_later(lambda: None)

        def tick() -> None:
            nonlocal last, last_cpu, fed, active, saving
            now, cpu = time.perf_counter(), time.thread_time()
            figures["gap"] = max(figures["gap"], now - last)
            figures["gap_cpu"] = max(figures["gap_cpu"], cpu - last_cpu)
            if waiting or is_working() or not saving.done() or now - last > 0.03 or not usable():
                active = now
            last, last_cpu = now, cpu
            if not waiting and usable():
                figures.setdefault("usable", now - start)
            if waiting and now - fed > _BETWEEN_EVENTS:
                waiting.pop(0)()
                fed = time.perf_counter()
                saving = save_later(lambda: None)
            elif now - active > _QUIET or now - start > _PATIENCE:
                loop.quit()

        timer = QTimer(interval=5, timerType=Qt.TimerType.PreciseTimer)
        timer.timeout.connect(tick)
        timer.start()
        loop.exec()
        timer.stop()
        if waiting or not usable():
            shown = [own.text() for own in QApplication.allWidgets() if isinstance(own, QLabel) and own.isVisible()]
            sys.exit(f"“{name}” did not come to its result. The window says: {' | '.join(filter(None, shown))}")
        figures |= {"seconds": active - start, "cpu": time.process_time() - start_cpu}


def typing(field: QLineEdit | QPlainTextEdit, text: str) -> Iterator[Event]:
    return (partial(QTest.keyClicks, field, letter) for letter in text)


def page_of(window: Window) -> ExportPage:
    assert isinstance(window.page, ExportPage)
    return window.page


def connect(watch: Stopwatch, window: Window, url: str) -> None:
    watch.measure("new export", window.new_export)
    page, address = page_of(window), parse_address(url)[0]
    form, step = page.connect_step.form, page.select_step
    texts = {form.host: address.host, form.port: str(address.port), form.database: address.database}
    texts = {form.path: address.path} if address.path else {**texts, form.user: address.user}
    watch.measure(
        "filling in the source",
        partial(choose, form.kind, KINDS.index(kind_of(address))),
        partial(choose, form.tls, "disable"),
        *(event for field, text in texts.items() for event in typing(field, text)),
    )
    watch.measure(
        "connecting",
        page.next_button.click,
        usable=lambda: step.tree.isVisible() and step.tree.isExpanded(step.model.index(0, 0)),
    )


def select(watch: Stopwatch, page: ExportPage) -> None:
    step, draft = page.select_step, page.draft
    tick_all, untick, by_pattern, *_others, undo = (action.trigger for action in step.menu.actions())

    def click(row: int, x: int) -> None:
        box = step.tree.visualRect(step.model.index(row, 0, step.model.index(0, 0)))
        QTest.mouseClick(step.tree.viewport(), Qt.MouseButton.LeftButton, pos=QPoint(box.left() + x, box.center().y()))

    watch.measure("search", *typing(step.search, "amount"))
    watch.measure("search by pattern", step.search.clear, *typing(step.search, "*7_city*"))
    watch.measure("clearing the search", step.search.clear)
    watch.measure("tick all", tick_all, usable=lambda: bool(draft.ticked))
    watch.measure("untick", untick, usable=lambda: not draft.ticked)
    watch.measure("undo", undo, usable=lambda: bool(draft.ticked))
    for name, action, pattern in (("tables", "untick", "m??3_*"), ("columns", "columns", "note_*")):
        watch.measure(f"opening the pattern dialog for {name}", by_pattern)
        dialog = QApplication.activeModalWidget()
        assert isinstance(dialog, PatternDialog)
        watch.measure(f"pattern for {name}", partial(choose, dialog.action, action), *typing(dialog.pattern, pattern))
        watch.measure(
            f"leaving out {name} by pattern", dialog.confirm, usable=lambda: not QApplication.activeModalWidget()
        )
    watch.measure("click a table", partial(click, 0, 90), usable=lambda: bool(step.table_panel.preview.grid.cells.rows))
    watch.measure("untick and tick one table", partial(click, 3, 12), partial(click, 3, 12))
    visit_tabs(watch, "Table", step.table_panel.tabs)
    visit_tabs(watch, "Select", step.tabs)
    step.tabs.setCurrentIndex(3)
    records = step.records
    # The first table is a shared one, and reaches a third of all. Its rows are not counted to the end.
    widest: list[Event] = [partial(records.master.activated.emit, 1), *[lambda: None] * 20, records.counter.stop]
    watch.measure("choose the master table that reaches most", *widest)
    watch.measure("choose no master table", partial(records.master.activated.emit, 0))
    watch.measure(
        "choose a module's master table",
        partial(records.master.activated.emit, 101),
        usable=lambda: any(row[1] for row in records.tables.cells.rows[:1]),
    )
    watch.measure("back to the tree", partial(step.tabs.setCurrentIndex, 0))
    watch.measure("untick and tick one table, with a master", partial(click, 3, 12), partial(click, 3, 12))


def visit_tabs(watch: Stopwatch, title: str, tabs: QTabWidget) -> None:
    for index in (*range(1, tabs.count()), 0):
        watch.measure(f"{title}: {tabs.tabText(index)}", partial(tabs.setCurrentIndex, index))


def describe(watch: Stopwatch, page: ExportPage) -> None:
    watch.measure("going to Describe", page.next_button.click)
    step, saves = page.describe_step, list[bool]()  # only now, since asking for a step builds it
    visit_tabs(watch, "Describe", step.tabs)
    watch.measure("typing in Describe", *typing(step.provenance, "An office"), *typing(step.content, "Its files"))
    page.draft.saved.connect(saves.append)
    watch.measure("autosave", *typing(step.content, "."), usable=lambda: bool(saves))
    watch.measure("back to Select", partial(page.go_to, 1))


def review_and_export(watch: Stopwatch, page: ExportPage) -> None:
    """Only the first tables: the rest would bring the same events."""
    page.draft.target = str(home() / "package")
    watch.measure("Review", partial(page.go_to, 3), usable=page.next_button.isEnabled)
    cancelled = False

    def cancelled_after_some_tables() -> bool:
        nonlocal cancelled
        if page.running and (rows := page.run_step.tables.cells.rows) and rows[min(30, len(rows) - 1)][1]:
            cancelled = True
            page.run_step.cancel_button.click()
        return cancelled

    watch.measure("starting and cancelling the export", page.next_button.click, usable=cancelled_after_some_tables)


def main() -> None:
    application = QApplication(["ingestgui"])
    favour_the_window(application)
    window, watch = Window(Settings(language="en", appearance="light")), Stopwatch()
    window.resize(1366, 700)
    window.show()
    application.processEvents()
    connect(watch, window, sys.argv[1])
    if "--connect-only" not in sys.argv:
        select(watch, page_of(window))
        describe(watch, page_of(window))
        watch.measure("changing the language", partial(window.change, "language", "de"))
        watch.measure("changing the theme", partial(window.change, "appearance", "dark"))
        review_and_export(watch, page_of(window))
        watch.measure("leaving the page", window.show_start)
    print(json.dumps(watch.figures))


if __name__ == "__main__":
    main()
