"""The menu of what can be done with a package besides reading it. Each entry opens a dialog or a job."""

import importlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget, QWidgetAction

from ingestgui.export.following_jobs import increment_job, part_job
from ingestgui.gui.kit.banner import show_error
from ingestgui.gui.kit.widgets import label
from ingestgui.gui.kit.words import said
from ingestgui.gui.kit.work import Worker
from ingestgui.gui.package.opened import Opened
from ingestgui.model.job import Job
from ingestgui.model.text import say
from ingestgui.package.reader import Package


@dataclass(frozen=True)
class Use:
    title: str
    dialog: str = ""
    """Its module within `ingestgui.gui` and its class, which takes a parent and `Opened`. Imported when chosen."""
    job: Callable[[Package, str], Job] | None = None
    """Or else what gives, for the package and the user's name, a job that the export page opens."""
    needs_tables: bool = True


GROUPS: dict[str, tuple[Use, ...]] = {
    say("Pass the data on"): (
        Use(say("Export a part…"), job=part_job, needs_tables=False),
        Use(say("Restore into a database…"), "package.restore_dialog.RestoreDialog"),
        Use(say("Write a SIARD file…"), "package.siard_dialog.SiardDialog"),
        Use(say("Make a star model…"), "star.dialog.StarDialog"),
    ),
    say("A system that keeps running"): (
        Use(say("Export what has changed since…"), job=increment_job),
        Use(say("Merge increments…"), "increments.merge_dialog.MergeDialog"),
        Use(say("Compare with another package…"), "increments.diff_dialog.DiffDialog"),
        Use(say("Write a disposal script…"), "package.disposal_dialog.DisposalDialog"),
    ),
    say("Hand-over"): (
        Use(say("Sign the package…"), "signing.sign_dialog.SignDialog", needs_tables=False),
        Use(say("Trusted certificates…"), "signing.trust_dialog.TrustDialog", needs_tables=False),
        Use(say("Pack into one file…"), "transport.pack_dialog.PackDialog", needs_tables=False),
    ),
}


def uses_menu(parent: QWidget, opened: Opened) -> QMenu:
    menu, worker = QMenu(parent), Worker(parent)

    def start(job: Callable[[Package, str], Job]) -> None:
        work = partial(job, opened.package, opened.settings.author)
        worker.run(lambda _cancel: work(), opened.open_job.emit, partial(show_error, parent))

    for title, group in GROUPS.items():
        _add_heading(menu, said(title))
        for use in group:
            action = menu.addAction(said(use.title))
            action.setEnabled(bool(opened.protocol.contents.tables) or not use.needs_tables)
            action.triggered.connect(partial(start, use.job) if use.job else partial(_open, use, parent, opened))
        menu.addSeparator()
    return menu


def _add_heading(menu: QMenu, title: str) -> None:
    """Under a style sheet, `addSection` shows no text."""
    heading = QWidgetAction(menu)
    heading.setDefaultWidget(label(title, "menu-heading", wrap=False))
    heading.setEnabled(False)
    menu.addAction(heading)


def _open(use: Use, parent: QWidget, opened: Opened) -> None:
    module, _, name = use.dialog.rpartition(".")
    dialog = getattr(importlib.import_module(f"ingestgui.gui.{module}"), name)(parent, opened)
    dialog.finished.connect(opened.reload)
    dialog.open()
