"""The two ways to ask all tables at once: a search, and SQL."""

from PySide6.QtWidgets import QFrame

from ingestgui.gui.access.console_pane import ConsolePane
from ingestgui.gui.access.search_pane import SearchPane
from ingestgui.gui.kit.banner import Banner
from ingestgui.gui.kit.widgets import card, padded, stack, tabs
from ingestgui.gui.kit.words import _
from ingestgui.gui.package.opened import Opened


class QueryTabs(QFrame):
    def __init__(self, opened: Opened) -> None:
        super().__init__()
        self.search, self.console = SearchPane(opened), ConsolePane(opened)
        ways = tabs(_("Search and SQL"), (_("Find a text"), padded(self.search)), ("SQL", padded(self.console)))
        self.banner = Banner()
        self.setLayout(stack(card(self.banner, ways, margin=14, grow=ways)))
        if opened.protocol.contents.increment_to:
            text = _(
                "This package is an increment. It has only the rows that were new or changed, so others may be "
                "missing here."
            )
            self.banner.say("info", text)
