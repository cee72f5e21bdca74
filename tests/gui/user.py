"""Works the window as a person does: by what is visible, with mouse and keyboard."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtWidgets import QAbstractButton, QApplication, QComboBox, QLineEdit, QPlainTextEdit, QTabBar

from ingestgui.model.address import parse_address
from ingestgui.sources.registry import kind_of

LEFT = Qt.MouseButton.LeftButton


class User:
    def __init__(self, qtbot, window):
        self.qtbot, self.window = qtbot, window

    @property
    def page(self):
        return self.window.page

    def wait(self, condition):
        self.qtbot.waitUntil(lambda: bool(condition()), timeout=60_000)

    def find(self, name, *kinds):
        def candidates():
            top = QApplication.activeModalWidget() or self.window
            widgets = [widget for kind in kinds for widget in top.findChildren(kind)]
            named = [
                w for w in widgets if name in (w.accessibleName(), w.text() if isinstance(w, QAbstractButton) else None)
            ]
            return [widget for widget in named if widget.isVisible() and widget.isEnabled()]

        self.wait(candidates)
        return candidates()[-1]

    def click(self, name):
        widget = self.find(name, QAbstractButton)
        self.qtbot.mouseClick(widget, LEFT, pos=QPoint(10, widget.height() // 2))

    def type(self, name, text):
        field = self.find(name, QLineEdit, QPlainTextEdit)
        field.setFocus()
        field.selectAll()
        self.qtbot.keyClick(field, Qt.Key.Key_Delete)
        if text.isascii():
            self.qtbot.keyClicks(field, text)
        else:
            field.insert(text) if isinstance(field, QLineEdit) else field.insertPlainText(text)

    def choose(self, name, option):
        box = self.find(name, QComboBox)
        assert box.findText(option) >= 0
        box.setCurrentIndex(box.findText(option))

    def tab(self, title):
        bars = [bar for bar in self.window.findChildren(QTabBar) if bar.isVisible()]
        bar, index = next((bar, n) for bar in bars for n in range(bar.count()) if bar.tabText(n).startswith(title))
        self.qtbot.mouseClick(bar, LEFT, pos=bar.tabRect(index).center())

    def node(self, *path):
        nodes = self.page.select_step.model.groups
        nodes = nodes + [node for group in nodes for node in group.children]
        for name in path:
            node = next(node for node in nodes if node.name == name)
            nodes = node.children
        return node

    def _click_node(self, path, x):
        step = self.page.select_step
        index = step.model.index_of(self.node(*path))
        step.tree.scrollTo(index)
        box = step.tree.visualRect(index)
        self.qtbot.mouseClick(step.tree.viewport(), LEFT, pos=QPoint(box.left() + x, box.center().y()))

    def tick(self, *path):
        self._click_node(path, 12)

    def look_at(self, *path):
        self._click_node(path, 90)

    def state(self, *path):
        return self.page.select_step.model.state(self.node(*path)).name

    def fill_in_source(self, url, password=""):
        address = parse_address(url)[0]
        self.choose("Kind of source", kind_of(address).title)
        fields = {
            "Host": address.host,
            "Port": str(address.port),
            kind_of(address).database_title: address.database,
            "User": address.user,
            "Password": password,
        }
        for name, text in ({"File": address.path} if address.path else fields).items():
            self.type(name, text)

    def connect(self, url, password=""):
        self.click("New export")
        self.fill_in_source(url, password)
        self.click("Connect")
        self.wait(lambda: self.page.step is self.page.select_step)

    def open_example(self):
        self.click("Try the example")
        self.wait(lambda: hasattr(self.page, "step") and self.page.step is self.page.select_step)

    def add_filter(self, column, operator, value):
        self.click("Add a condition")
        self.choose("Column", column)
        self.choose("Operator", operator)
        self.type("Value", value)

    def describe_and_review(self):
        self.click("Next")
        self.type("Provenance", "An office")
        self.type("Content", "Its files")
        self.click("Next")

    def export(self):
        self.describe_and_review()
        self.click("Start the export")
        self.wait(lambda: not self.page.run_step.running)
        assert self.page.run_step.banner.text.startswith("Complete"), self.page.run_step.banner.text
        return self.page.run_step.exported.folder

    def use(self, title):
        next(own for own in self.page.use_button.menu().actions() if own.text() == title).trigger()

    def open(self, path):
        before = self.page
        self.window.open_path(path)
        self.wait(lambda: self.page is not before)
