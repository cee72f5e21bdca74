"""Colours, the style sheet and icons, in light and dark."""

from functools import cache
from string import Template

from PySide6.QtCore import QByteArray, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QFontDatabase, QIcon, QPainter, QPalette, QPen, QPixmap
from PySide6.QtSvg import QSvgRenderer
from PySide6.QtWidgets import QApplication, QWidget

from ingestgui.places import RESOURCES

_COLOURS = {
    "page": ("#f4f6f8", "#171b20"),
    "surface": ("#ffffff", "#20262d"),
    "field": ("#ffffff", "#191e24"),
    "stripe": ("#f9fafb", "#242b33"),
    "hover": ("#eef2f4", "#2b333c"),
    "chosen": ("#d9ecee", "#21474c"),
    "line": ("#dfe3e8", "#343d47"),
    "edge": ("#b4bcc6", "#56616e"),
    "text": ("#1c2430", "#e7ebef"),
    "quiet": ("#566170", "#a7b1bd"),
    "faint": ("#7a8593", "#7f8a97"),
    "accent": ("#176c73", "#1f7d85"),
    "accent_hover": ("#125a60", "#258c95"),
    "accent_text": ("#176c73", "#68c7cf"),
    "rail": ("#15383f", "#10292e"),
    "good": ("#1d7a42", "#5cc487"),
    "good_fill": ("#e8f6ed", "#1b3226"),
    "warning": ("#9a6200", "#e3b04f"),
    "warning_fill": ("#fff6e0", "#372e19"),
    "bad": ("#b3261e", "#f28b84"),
    "bad_fill": ("#fdedec", "#3b2120"),
    "info": ("#176c73", "#68c7cf"),
    "info_fill": ("#edf4f5", "#1f2c31"),
}
_ROLES = {
    QPalette.ColorRole.Window: "page",
    QPalette.ColorRole.Base: "surface",
    QPalette.ColorRole.Button: "surface",
    QPalette.ColorRole.WindowText: "text",
    QPalette.ColorRole.Text: "text",
    QPalette.ColorRole.ButtonText: "text",
    QPalette.ColorRole.HighlightedText: "text",
    QPalette.ColorRole.Highlight: "chosen",
    QPalette.ColorRole.PlaceholderText: "faint",
}
_PIXELS = 96
_dark = False


def colour(name: str) -> QColor:
    return QColor(_COLOURS[name][_dark] if name in _COLOURS else name)


def use_colours(appearance: str) -> None:
    """For what is built from now on. `apply_theme` also restyles what is there."""
    global _dark
    system_dark = QApplication.styleHints().colorScheme() == Qt.ColorScheme.Dark
    _dark = appearance == "dark" or (appearance == "system" and system_dark)


def apply_theme(window: QWidget, appearance: str) -> None:
    """A style sheet on the application would have Qt style a page again at each level while it is put together."""
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    use_colours(appearance)
    font = application.font()
    font.setPointSizeF(max(10.0, font.pointSizeF()))
    points = font.pointSizeF()
    sheet = Template((RESOURCES / "templates" / "window.qss").read_text("utf-8")).substitute(
        {name: colour(name).name() for name in _COLOURS},
        icons=(RESOURCES / "icons").as_posix(),
        fixed=QFontDatabase.systemFont(QFontDatabase.SystemFont.FixedFont).family(),
        display=round(points * 2.4),
        title=round(points * 1.55),
        heading=round(points * 1.15),
    )
    if sheet == window.styleSheet():
        return
    if application.style().name() != "fusion" and not window.styleSheet():
        application.setStyle("Fusion")
    palette = QPalette(colour("surface"), colour("page"))
    for role, name in _ROLES.items():
        palette.setColor(role, colour(name))
    application.setPalette(palette)
    application.setFont(font)
    window.setStyleSheet(sheet)


def icon(name: str, tint: str = "quiet") -> QIcon:
    return _drawn(name, colour(tint).name())


@cache
def _drawn(name: str, tint: str) -> QIcon:
    drawing = (RESOURCES / "icons" / f"{name}.svg").read_text("utf-8").replace("currentColor", tint)
    renderer, result = QSvgRenderer(QByteArray(drawing.encode())), QIcon()
    for pixels in (16, 20, 24, 32, 40, 48, 64, 128):
        pixmap = _blank(pixels)
        with QPainter(pixmap) as painter:
            renderer.render(painter)
        result.addPixmap(pixmap)
        result.addPixmap(pixmap, QIcon.Mode.Selected)
    return result


def _blank(pixels: int) -> QPixmap:
    pixmap = QPixmap(pixels, pixels)
    pixmap.fill(Qt.GlobalColor.transparent)
    return pixmap


def step_icon(mark: str, *, filled: bool) -> QIcon:
    """A number or a tick in a circle, with room after it."""
    pixmap = QPixmap(_PIXELS * 5 // 4, _PIXELS)
    pixmap.fill(Qt.GlobalColor.transparent)
    circle, light = QRectF(4, 4, _PIXELS - 8, _PIXELS - 8), QColor("#dcebed")
    with QPainter(pixmap) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.setPen(QPen(light, 5))
        painter.setBrush(light if filled else QColor(Qt.GlobalColor.transparent))
        painter.drawEllipse(circle)
        if mark:
            font = QFont(painter.font().family(), weight=QFont.Weight.DemiBold)
            font.setPixelSize(50)
            painter.setFont(font)
            painter.setPen(colour("rail") if filled else light)
            painter.drawText(circle, Qt.AlignmentFlag.AlignCenter, mark)
        else:
            icon("box-ticked").paint(painter, circle.adjusted(16, 16, -16, -16).toRect())
    result = QIcon(pixmap)
    if filled:
        result.addPixmap(pixmap, QIcon.Mode.Disabled)
    return result
