"""Shows a drawing, and lets one of its tables be chosen."""

from collections.abc import Iterable

from PySide6.QtCore import QEvent, QPointF, QRectF, QSizeF, Qt, Signal
from PySide6.QtGui import QAccessible, QAccessibleEvent, QHelpEvent, QKeyEvent, QMouseEvent, QPainter, QPaintEvent
from PySide6.QtWidgets import QToolTip

from ingestgui.gui.documentation.diagram_painting import Brushwork, bounds
from ingestgui.gui.documentation.diagram_view import ARROWS, ZoomView
from ingestgui.gui.kit.grid import tooltip
from ingestgui.gui.kit.theme import colour
from ingestgui.gui.kit.words import _
from ingestgui.model.catalog import TableName
from ingestgui.package.diagram.drawing import Box, Drawing, Wire
from ingestgui.package.diagram.lettering import legible
from ingestgui.package.diagram.shapes import Rectangle, Stroke, box_shapes, frame_shapes, wire_shapes

_DISTANT, _READABLE, _SPECKS = 0.45, 0.8, 0.06
"""Scales: below the first, boxes show only their names; below the last, lines are not painted."""


class Canvas(ZoomView):
    picked = Signal(object)
    """The user chose this TableName, or None."""
    activated = Signal()
    escaped = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.setAccessibleName(_("Relationship diagram"))
        self.setStyleSheet(
            f"Canvas {{ background: {colour('surface').name()}; border: 1px solid {colour('line').name()};"
            f" border-radius: 6px; }} Canvas:focus {{ border-color: {colour('accent_text').name()}; }}"
            " QScrollBar::handle:disabled { background: transparent; }"
        )
        self.setMinimumSize(260, 150)
        self.drawing: Drawing | None = None
        self.boxes: dict[TableName, Box] = {}
        self.current: TableName | None = None
        self.lit: set[TableName] = set()
        """If there are any, the other tables fade."""
        self._message = ""
        self.clicked.connect(self._click)

    def show_drawing(self, drawing: Drawing | None, message: str = "") -> None:
        """The view stays where it is if the tables are the same ones."""
        boxes = {box.entity.id: box for box in drawing.boxes} if drawing else {}
        same = boxes.keys() == self.boxes.keys()
        self.drawing, self.boxes, self._message = drawing, boxes, message
        self.current, self.lit = None, set()
        self.extent = QSizeF(drawing.width, drawing.height) if drawing else QSizeF(0, 0)
        self.refresh() if same else self.fit()

    def highlight(self, table: TableName | None, others: Iterable[TableName]) -> None:
        self.current = table if table in self.boxes else None
        self.lit = {*others, *filter(None, [table])} & self.boxes.keys()
        self.setAccessibleDescription(self._about(self.boxes[self.current]) if self.current else "")
        QAccessible.updateAccessibility(QAccessibleEvent(self, QAccessible.Event.DescriptionChanged))
        self.viewport().update()

    def reveal(self, table: TableName, *, readable: bool = False) -> None:
        area = bounds(self.boxes[table])
        closer = readable and self.scale < _DISTANT
        if closer:
            self.zoom(_READABLE / self.scale)
        if closer or not self.in_view().contains(area):
            self.centre_on(area.center())

    def pivot(self) -> QPointF:
        if self.current and self.in_view().contains(centre := bounds(self.boxes[self.current]).center()):
            return self.transform().map(centre)
        return super().pivot()

    def _box_at(self, point: QPointF) -> Box | None:
        frames = [own for own in self.drawing.frames if bounds(own).contains(point)] if self.drawing else []
        return next((box for frame in frames for box in frame.boxes if bounds(box).contains(point)), None)

    def _click(self, point: QPointF) -> None:
        box = self._box_at(point)
        self.picked.emit(box.entity.id if box else None)

    @staticmethod
    def _about(box: Box) -> str:
        return "\n".join(filter(None, (legible(box.entity.name), box.facts, box.entity.comment[:500])))

    def viewportEvent(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            box = self._box_at(self.content_at(QPointF(event.pos())))
            QToolTip.showText(event.globalPos(), tooltip(self._about(box)) if box else "", self)
            return True
        return super().viewportEvent(event)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if box := self._box_at(self.content_at(event.position())):
            self.picked.emit(box.entity.id)
            self.activated.emit()
        else:
            self.zoom(2, event.position())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        key = event.key()
        if key in ARROWS and not event.modifiers() & Qt.KeyboardModifier.ShiftModifier:
            if box := self._next_box(*ARROWS[key]):
                self.picked.emit(box.entity.id)
                self.reveal(box.entity.id)
        elif key in (Qt.Key.Key_Return, Qt.Key.Key_Enter):
            self.activated.emit()
        elif key == Qt.Key.Key_Escape:
            self.escaped.emit()
        else:
            super().keyPressEvent(event)

    def _next_box(self, across: int, down: int) -> Box | None:
        """The nearest in this direction, or to begin with the one in the middle of the view."""
        start = bounds(self.boxes[self.current]).center() if self.current else self.in_view().center()
        distances = {}
        for box in self.boxes.values():
            x, y = box.x + box.width / 2 - start.x(), box.y + box.height / 2 - start.y()
            ahead, aside = x * across + y * down, abs(x * down + y * across)
            if not self.current or ahead > 0:
                distances[box] = abs(ahead) + 2 * aside
        return min(distances, key=distances.__getitem__, default=None)

    def paintEvent(self, event: QPaintEvent) -> None:
        with QPainter(self.viewport()) as painter:
            if self.drawing and self.boxes:
                painter.setTransform(self.transform())
                self._paint(painter, self.drawing, self.in_view().adjusted(-8, -8, 8, 8))
            else:
                painter.setPen(colour("quiet"))
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(self.viewport().rect().adjusted(20, 0, -20, 0), flags, self._message)

    def _paint(self, painter: QPainter, drawing: Drawing, seen: QRectF) -> None:
        work, distant = Brushwork(painter, self.scale), self.scale < _DISTANT
        frames = [frame for frame in drawing.frames if bounds(frame).intersects(seen)]
        boxes: list[Box] = []
        for frame in frames:
            whole = seen.contains(bounds(frame))
            boxes += frame.boxes if whole else [box for box in frame.boxes if bounds(box).intersects(seen)]
        wires = [wire for frame in frames for wire in frame.wires]
        for frame in frames:
            work.paint(frame_shapes(frame)[:1] if distant else frame_shapes(frame))
            if distant:
                work.distant_heading(frame)
        painter.setOpacity(0.35 if self.lit else 1)
        if not distant:
            work.paint(shape for wire in wires for shape in wire_shapes(wire.points, wire.reference.declared))
        elif self.scale >= _SPECKS:
            work.distant_wires(wires)
        for box in work.specks(boxes) if self.scale < _SPECKS and not self.lit else boxes:
            painter.setOpacity(0.4 if self.lit and box.entity.id not in self.lit else 1)
            work.distant_box(box) if distant else work.paint(box_shapes(box))
        painter.setOpacity(1)
        for wire in filter(self._touches_current, wires if self.current else ()):
            work.paint(wire_shapes(wire.points, wire.reference.declared, marked=True))
        for box in boxes if self.lit else ():
            if box.entity.id == self.current or (not self.current and box.entity.id in self.lit):
                work.paint(
                    [Rectangle(box.x - 5, box.y - 5, box.width + 10, box.height + 10, "", Stroke("text", 2.5), 7)]
                )

    def _touches_current(self, wire: Wire) -> bool:
        return self.current in (wire.reference.child, wire.reference.parent)
