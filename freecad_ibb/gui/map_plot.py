"""The plot of a map, which tells where the pointer is and where the user clicks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ..analysis.maps import Map
from ..export.map_figure import LINE, MARKER_RADIUS, Figure
from . import units
from .qt import Qt, QtCore, QtGui, QtWidgets
from .theme import Tone

Place = tuple[float, ...]
_TALLEST = 260
_FADED = 0.35


class MapPlot(QtWidgets.QWidget):
    def __init__(
        self, on_hover: Callable[[Place], None], on_click: Callable[[Place], None]
    ) -> None:
        super().__init__()
        self._on_hover, self._on_click = on_hover, on_click
        self.figure: Figure | None = None
        self._map: Map | None = None
        self._image: Any = None
        self._chosen: Place | None = None
        self.is_faded = False
        self.setMouseTracking(True)
        self.setCursor(Qt.CrossCursor)
        self.setFixedHeight(0)

    def show_map(self, found: Map | None, *, is_faded: bool = False) -> None:
        self._map, self.is_faded, self._chosen = found, is_faded, None
        self._lay_out(0)

    def choose(self, place: Place | None) -> None:
        self._chosen = place
        self.update()

    def resizeEvent(self, _event: Any) -> None:
        if self.figure is not None and self.figure.width != self.width():
            # Shrinking could take away the scroll bar that made it narrower, over and over.
            self._lay_out(self.height())

    def mouseMoveEvent(self, event: Any) -> None:
        self._report(event, self._on_hover)

    def mousePressEvent(self, event: Any) -> None:
        if event.button() == Qt.LeftButton:
            self._report(event, self._on_click)

    def paintEvent(self, _event: Any) -> None:
        if self.figure is None:
            return
        painter = QtGui.QPainter(self)
        try:
            self._paint(painter, self.figure)
        finally:
            painter.end()

    def _report(self, event: Any, listener: Callable[[Place], None]) -> None:
        at = event.position() if hasattr(event, "position") else event.pos()  # Qt 6, Qt 5
        figure = self.figure
        if figure is not None and len(figure.map.variables) < 3 and figure.holds(at.x(), at.y()):
            listener(figure.to_place(at.x(), at.y()))

    def _lay_out(self, least_height: int) -> None:
        found = self._map
        self.figure = Figure(found, self.width(), _TALLEST, units.display_unit) if found else None
        if self.figure is not None:
            pixels = self.figure.pixels(self.devicePixelRatioF())
            data, (height, width, _) = pixels.tobytes(), pixels.shape
            self._image = QtGui.QImage(
                data, width, height, 3 * width, QtGui.QImage.Format_RGB888
            ).copy()
        self.setFixedHeight(max(self.figure.height, least_height) if self.figure else 0)
        self.update()

    def _paint(self, painter: Any, figure: Figure) -> None:
        frame = QtCore.QRectF(figure.left, figure.top, figure.across, figure.down)
        painter.setOpacity(_FADED if self.is_faded else 1.0)
        painter.drawImage(frame, self._image)
        for x, y, side, colour in figure.swatches:
            painter.fillRect(QtCore.QRectF(x, y, side, side), QtGui.QColor(colour))
        painter.setOpacity(1.0)
        font = painter.font()
        font.setPixelSize(12)
        painter.setFont(font)
        painter.setPen(Tone.PLAIN.colour)
        painter.drawRect(frame)
        for tick in figure.ticks:
            painter.drawLine(QtCore.QLineF(*tick))
        for x, y, text, anchor in figure.texts:
            width = painter.fontMetrics().horizontalAdvance(text)
            painter.drawText(QtCore.QPointF(x - anchor * width, y + LINE / 4), text)
        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        painter.setPen(QtGui.QPen(QtGui.QColor("black"), 2))
        painter.setBrush(QtGui.QColor("white"))
        for x, y in figure.markers:
            painter.drawEllipse(QtCore.QPointF(x, y), MARKER_RADIUS - 1, MARKER_RADIUS - 1)
        if self._chosen is not None:
            x, y = figure.to_pixels(self._chosen)
            for colour, thickness in (("white", 4), ("black", 2)):
                painter.setPen(QtGui.QPen(QtGui.QColor(colour), thickness))
                painter.drawLine(QtCore.QLineF(x - 6, y, x + 6, y))
                painter.drawLine(QtCore.QLineF(x, y - 6, x, y + 6))
