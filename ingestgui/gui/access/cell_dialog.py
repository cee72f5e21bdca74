"""One value in full. It can be saved as a file, and is never handed to another program."""

from pathlib import Path

from PySide6.QtCore import QBuffer, QByteArray, QSize, Qt
from PySide6.QtGui import QImage, QImageReader, QPixmap
from PySide6.QtWidgets import QWidget

from ingestgui.access.browse.browser import Browser
from ingestgui.access.browse.fields import Field
from ingestgui.access.browse.values import Preview, preview, save_value
from ingestgui.access.pictures import picture_format
from ingestgui.gui.access.saving import file_name
from ingestgui.gui.kit.dialog import Dialog
from ingestgui.gui.kit.grid import one_line
from ingestgui.gui.kit.task_dialog import a_new_file, show_folder
from ingestgui.gui.kit.widgets import Line, label, stack, text_edit
from ingestgui.gui.kit.words import _, said, size
from ingestgui.gui.kit.work import Worker
from ingestgui.model.errors import IngestError
from ingestgui.model.progress import CancelToken
from ingestgui.package import wording

_ROOM = QSize(760, 400)
_MOST_PIXELS = 50_000_000
_LONGEST_LINE = 5000
"""Qt takes seconds to wrap a much longer one."""


def _decoded(data: bytes, room: QSize) -> tuple[QImage, QSize]:
    """A null image where it cannot be shown."""
    buffer = QBuffer()
    buffer.setData(QByteArray(data))
    reader = QImageReader(buffer, picture_format(data).encode())
    reader.setAutoDetectImageFormat(False)
    reader.setAutoTransform(True)
    whole = reader.size()
    image = reader.read() if 0 < whole.width() * whole.height() <= _MOST_PIXELS else QImage()
    del reader  # before its buffer, which the TIFF reader still uses as it goes: the other order crashes
    if image.width() > room.width() or image.height() > room.height():
        image = image.scaled(room, Qt.AspectRatioMode.KeepAspectRatio, Qt.TransformationMode.SmoothTransformation)
    return image, whole


def _broken(text: str) -> str:
    lines = text.replace("\0", "␀").split("\n")
    step = _LONGEST_LINE
    return "\n".join(line[start : start + step] for line in lines for start in range(0, len(line) or 1, step))


class CellDialog(Dialog):
    def __init__(self, parent: QWidget, browser: Browser, field: Field, place: int, folder: Path) -> None:
        super().__init__(parent, one_line(f"{field.table.title}.{field.stored.name}")[:100], _("Save as a file…"))
        self._browser, self._field, self._place, self._folder = browser, field, place, folder
        self._extension = "bin"
        self._worker = Worker(self)
        self.finished.connect(self._worker.cancel)
        self.about, self.remark = label(_("Reading…"), "quiet", selectable=True), label(role="quiet")
        self.text, self.picture = text_edit(_("Value"), read_only=True), label(wrap=False)
        self.picture.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.picture.setAccessibleName(_("Image"))
        self.cancel_button.setText(_("Close"))
        self.main_button.setEnabled(False)
        heading = stack(Line(self.windowTitle(), "title"), self.about, gap=2)
        content = stack(self.text, self.picture)
        self.arrange(heading, content, self.remark, grow=content, size=(820, 580), titled=False)
        self.picture.hide()
        self.remark.hide()
        room = _ROOM * self.devicePixelRatio()

        def work(cancel: CancelToken) -> tuple[Preview, QImage, QSize] | None:
            if (value := browser.value(field, place, cancel)) is None:
                return None
            found = preview(browser.payload(cancel), value)
            return found, *(_decoded(found.image, room) if found.image else (QImage(), QSize()))

        self._worker.run(work, self._show, self._unread)

    def _unread(self, error: IngestError) -> None:
        self.about.clear()
        self.banner.fail(error)

    def _show(self, result: tuple[Preview, QImage, QSize] | None) -> None:
        where = _("Row {row} of the table", row=self._place + 1)
        if result is None:
            self.about.setText(where)
            self.text.setPlaceholderText(_("No value (NULL)"))
            return
        found, image, whole = result
        self._extension = found.extension
        facts = [where, size(found.size) if found.binary else _("Characters: {count}", count=found.size)]
        facts += [said(wording.format_name(found.file.format)), found.file.path] if found.file else []
        remark = ""
        if not image.isNull():
            facts.insert(2, f"{whole.width()} × {whole.height()}")
            image.setDevicePixelRatio(self.devicePixelRatio())
            self.picture.setPixmap(QPixmap.fromImage(image))
            self.text.hide()
            self.picture.show()
        elif found.is_text:
            self.text.setPlaceholderText(_("‹empty›"))
            self.text.setPlainText(_broken(found.text))
            remark = _("Only the beginning is shown. Save it as a file to have all of it.") if found.shortened else ""
        else:
            self.text.setProperty("role", "code")
            self.text.style().polish(self.text)
            self.text.setPlainText(found.text)
            remark = _("There is no preview of this, so its first bytes are shown. Save it as a file to open it.")
        self.about.setText(" · ".join(facts))
        self.remark.setText(remark)
        self.remark.setVisible(bool(remark))
        self.main_button.setEnabled(True)

    def confirm(self) -> None:
        browser, field, place = self._browser, self._field, self._place
        name = file_name(f"{field.table.title[:25]}-{place + 1}-{field.stored.name}", f".{self._extension}")
        if not (chosen := a_new_file(self, _("Save as a file…"), str(self._folder / name))):
            return
        target = Path(chosen)

        def work(cancel: CancelToken) -> int:
            browser.check(field.table, cancel)
            return save_value(browser.payload(cancel), browser.value(field, place, cancel), target)

        def done(_size: int) -> None:
            self.banner.say("good", _("Saved as {name}", name=target), show_folder(target.parent))

        self.banner.say("waiting", _("Saving…"))
        self._worker.run(work, done, self.banner.fail)
