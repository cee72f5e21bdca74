"""Paints the shapes of a diagram in the window's colours."""

from collections import defaultdict
from collections.abc import Iterable
from itertools import pairwise

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QBrush, QFont, QFontMetricsF, QPainter, QPainterPath, QPen, QPolygonF

from ingestgui.gui.kit.theme import colour
from ingestgui.package.diagram.drawing import Box, Frame, Wire
from ingestgui.package.diagram.shapes import (
    Rectangle,
    Shape,
    Stroke,
    Track,
    Words,
    corners,
    header_fill,
    line_stroke,
    name_colour,
    outline,
)

_ROOM_FOR_A_NAME = 17


def bounds(part: Box | Frame) -> QRectF:
    return QRectF(part.x, part.y, part.width, part.height)


class Brushwork:
    """Lives for one round of painting, and keeps the pens and fonts of that round."""

    def __init__(self, painter: QPainter, scale: float = 1) -> None:
        self._painter, self._scale, self._base = painter, scale, painter.font()
        self._pens: dict[Stroke | None, QPen] = {None: QPen(Qt.PenStyle.NoPen)}
        self._brushes = {"": QBrush()}
        self._fonts: dict[tuple[int, bool, bool], QFont] = {}
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)

    def _use(self, stroke: Stroke | None, fill: str = "") -> None:
        if stroke and stroke not in self._pens:
            pen = self._pens[stroke] = QPen(colour(stroke.colour), max(stroke.width, stroke.width * 0.55 / self._scale))
            pen.setCapStyle(Qt.PenCapStyle.FlatCap)
            if stroke.dashes:
                pen.setDashPattern([length / stroke.width for length in stroke.dashes])
        if fill not in self._brushes:
            self._brushes[fill] = QBrush(colour(fill))
        self._painter.setPen(self._pens[stroke])
        self._painter.setBrush(self._brushes[fill])

    def _font(self, size: int, bold: bool, italic: bool = False) -> QFont:
        if (size, bold, italic) not in self._fonts:
            font = self._fonts[size, bold, italic] = QFont(self._base)
            font.setPixelSize(size)
            font.setBold(bold)
            font.setItalic(italic)
            font.setHintingPreference(QFont.HintingPreference.PreferNoHinting)  # or text would not scale evenly
        return self._fonts[size, bold, italic]

    def paint(self, shapes: Iterable[Shape]) -> None:
        painter = self._painter
        for shape in shapes:
            if isinstance(shape, Words):
                font = self._font(shape.size, shape.bold, shape.italic)
                back = QFontMetricsF(font).horizontalAdvance(shape.text) if shape.ends_at_x else 0
                self._use(Stroke(shape.colour))
                painter.setFont(font)
                painter.drawText(QPointF(shape.x - back, shape.y), shape.text)
            elif isinstance(shape, Rectangle):
                self._use(shape.stroke, shape.fill)
                painter.drawRoundedRect(QRectF(shape.x, shape.y, shape.width, shape.height), shape.radius, shape.radius)
            elif isinstance(shape, Track):
                path = QPainterPath(QPointF(*shape.points[0]))
                for before, corner, after in corners(shape.points):
                    path.lineTo(*before)
                    path.quadTo(*corner, *after)
                path.lineTo(*shape.points[-1])
                self._use(shape.stroke)
                painter.drawPath(path)
            else:
                self._use(shape.stroke, shape.fill)
                painter.drawPolygon(QPolygonF([QPointF(*point) for point in shape.points]))

    def distant_wires(self, wires: list[Wire]) -> None:
        for declared in (False, True):
            own = (wire for wire in wires if wire.reference.declared == declared)
            self._use(line_stroke(declared))
            self._painter.drawLines([QLineF(*start, *end) for wire in own for start, end in pairwise(wire.points)])

    def specks(self, boxes: list[Box]) -> list[Box]:
        """Paints, without a change of pen between, those that are too small for a name. Returns the others."""
        alike: dict[tuple[bool, bool], list[Box]] = defaultdict(list)
        for box in boxes:
            if box.width * self._scale < _ROOM_FOR_A_NAME:
                alike[box.entity.left_out, box.entity.master].append(box)
        for own in alike.values():
            self._use(outline(own[0].entity), header_fill(own[0].entity))
            self._painter.drawRects(list(map(bounds, own)))
        return [box for box in boxes if box.width * self._scale >= _ROOM_FOR_A_NAME]

    def distant_box(self, box: Box) -> None:
        """From afar its columns could not be read, so the name gets all the room."""
        entity, area = box.entity, bounds(box)
        self._use(outline(entity), header_fill(entity))
        self._painter.drawRect(area)
        if box.width * self._scale >= _ROOM_FOR_A_NAME:
            size = int(min(11 / self._scale, box.height * 0.7))
            least = int(min(size, 6.5 / self._scale))
            room = box.width - 8
            width = QFontMetricsF(self._font(size, False)).horizontalAdvance(box.name)
            font = self._font(max(least, min(size, int(size * room / max(1, width)))), False, entity.left_out)
            self._label(area, box.name, font, name_colour(entity), room, box.height > 2.05 * font.pixelSize())

    def distant_heading(self, frame: Frame) -> None:
        if frame.heading and frame.width * self._scale >= 50:
            size = int(min(frame.heading_size * 1.6, 13 / self._scale))
            width = QFontMetricsF(self._font(size, True)).horizontalAdvance(frame.heading)
            font = self._font(max(1, min(size, int(size * (frame.width - 36) / width))), True)
            text = QFontMetricsF(font).elidedText(frame.heading, Qt.TextElideMode.ElideRight, frame.width - 24)
            self._use(Stroke("quiet"))
            self._painter.setFont(font)
            self._painter.drawText(QPointF(frame.x + 16, frame.y + 4 + font.pixelSize()), text)

    def _label(self, area: QRectF, text: str, font: QFont, ink: str, room: int, two_lines: bool) -> None:
        metrics, lines = QFontMetricsF(font), [text]
        if two_lines and metrics.horizontalAdvance(text) > room:
            breaks = [at for at, sign in enumerate(text[:-1], 1) if sign in "_. "]
            cut = min(breaks, key=lambda at: abs(2 * at - len(text)), default=len(text) // 2)
            lines = [text[:cut], text[cut:]]
        self._use(Stroke(ink))
        self._painter.setFont(font)
        shown = "\n".join(metrics.elidedText(line, Qt.TextElideMode.ElideMiddle, room) for line in lines)
        self._painter.drawText(area, Qt.AlignmentFlag.AlignCenter, shown)
