"""The menu of what can be done with a package besides reading it. Each entry opens a dialog."""

import importlib
from dataclasses import dataclass, replace
from functools import partial

from PySide6.QtWidgets import QMenu, QWidget

from ingestgui.gui.kit.words import said
from ingestgui.gui.package.opened import Opened
from ingestgui.model.address import Address
from ingestgui.model.job import Job
from ingestgui.model.text import say


@dataclass(frozen=True)
class Use:
    title: str
    dialog: str
    """Its module within `ingestgui.gui` and its class, which takes a parent and `Opened`. Imported when chosen."""
    needs_tables: bool = True


GROUPS: tuple[tuple[Use, ...], ...] = (
    (
        Use(say("Restore into a database…"), "package.restore_dialog.RestoreDialog"),
        #
        Use(say("Write a SIARD file…"), "package.siard_dialog.SiardDialog"),
    ),
)


def uses_menu(parent: QWidget, opened: Opened) -> QMenu:
    menu = QMenu(parent)
    for group in GROUPS:
        for use in group:
            action = menu.addAction(said(use.title))
            action.setEnabled(bool(opened.protocol.contents.tables) or not use.needs_tables)
            action.triggered.connect(partial(_open, use, parent, opened))
        menu.addSeparator()
    return menu


def _open(use: Use, parent: QWidget, opened: Opened) -> None:
    module, _, name = use.dialog.rpartition(".")
    dialog = getattr(importlib.import_module(f"ingestgui.gui.{module}"), name)(parent, opened)
    dialog.finished.connect(opened.reload)
    dialog.open()


def part_job(opened: Opened) -> Job:
    """Nothing is ticked yet. Title, content and period are left to be stated, since they describe the whole."""
    contents = opened.protocol.contents
    description = replace(contents.description, title="", content="", coverage="", operator=opened.settings.author)
    source = Address("package", str(opened.package.folder.path))
    return Job(str(source), description, tables=(), files=(), language=contents.language)
