"""A proved range as a bar: green where it is proved, and beyond each end what is known there."""

from __future__ import annotations

from typing import Any

from ... import palette
from ...analysis.endings import End, Ending, ProvedRange
from ...model import Kind
from .. import units
from ..qt import Qt, QtCore, QtGui, QtWidgets, tr
from ..theme import Tone

_OPEN = (Ending.NO_LIMIT, Ending.FULL_TURN)
_UNSURE = (Ending.SINGULAR, Ending.UNDECIDED)
_RIM = 0.08  # of the bar's length, for what lies beyond an end


def window(found: ProvedRange, size: float) -> tuple[float, float]:
    """The part of the range that is worth showing: an open end would squeeze the rest."""
    kind = Kind(found.unit)
    reach = {Kind.LENGTH: max(size, 2.0 * abs(found.value)), Kind.ANGLE: 180.0}.get(kind)
    reach = reach or 2.0 * max(abs(found.value), 1.0)
    lower, upper = found.lower, found.upper
    if found.lower_end.kind in _OPEN:
        lower = max(lower, found.value - reach)
    if found.upper_end.kind in _OPEN:
        upper = min(upper, found.value + reach)
    return lower, upper


def range_text(found: ProvedRange) -> str:
    if getattr(found, "turns_fully", False):
        return tr("turns fully")
    return units.format_range(found.lower, found.upper, Kind(found.unit), inward=True)


def reasons(found: ProvedRange) -> str:
    kind = Kind(found.unit)
    lines = [
        text.format(units.format_value(end.value, kind), end.event)
        for text, end in (
            (tr("Down to {0}: {1}."), found.lower_end),
            (tr("Up to {0}: {1}."), found.upper_end),
        )
    ]
    return "\n".join([*lines, *found.assumptions])


def paint_bar(painter: Any, area: Any, found: ProvedRange, size: float, value: float) -> None:
    lower, upper = window(found, size)
    rim, middle = _RIM * area.width(), area.center().y() + 0.5
    left, right, half = area.left() + rim, area.right() - rim, min(5.0, 0.3 * area.height())
    painter.save()
    painter.setRenderHint(QtGui.QPainter.Antialiasing)
    painter.setPen(Qt.NoPen)
    painter.setBrush(QtGui.QColor(palette.GREEN))
    painter.drawRect(QtCore.QRectF(left, middle - half, right - left, 2.0 * half))
    for end, start, tip in (
        (found.lower_end, left, left - rim),
        (found.upper_end, right, right + rim),
    ):
        _paint_beyond(painter, end, start, tip, middle, half)
    share = (value - lower) / (upper - lower) if upper > lower else 0.5
    x = left + min(max(share, -_RIM), 1.0 + _RIM) * (right - left)
    painter.setPen(QtGui.QPen(Tone.PLAIN.colour, 2.0))
    painter.drawLine(QtCore.QLineF(x, middle - half - 3.0, x, middle + half + 3.0))
    painter.restore()


def _paint_beyond(painter: Any, end: End, start: float, tip: float, y: float, half: float) -> None:
    """An arrow if it goes on, a thin stub if it stops: the shapes differ as well as the colours."""
    if end.kind in _OPEN:
        colour, corners = palette.GREEN, [(start, y - half), (tip, y), (start, y + half)]
    else:
        colour, half = palette.AMBER if end.kind in _UNSURE else palette.RED, 0.45 * half
        corners = [(start, y - half), (tip, y - half), (tip, y + half), (start, y + half)]
    painter.setBrush(QtGui.QColor(colour))
    painter.drawPolygon(QtGui.QPolygonF([QtCore.QPointF(*corner) for corner in corners]))


class RangeSlider(QtWidgets.QSlider):
    """A slider whose groove is the safe range. Its values are mm or degrees."""

    _TICKS = 1000

    def __init__(self) -> None:
        super().__init__(Qt.Horizontal)
        self.setRange(0, self._TICKS)
        self.setPageStep(self._TICKS // 20)
        self.setMinimumHeight(30)
        self.show_range(None, 1.0)

    def show_range(self, found: ProvedRange | None, size: float) -> None:
        self._found, self._size = found, size
        self.setEnabled(found is not None)
        self.update()

    def number(self) -> float:
        assert self._found is not None
        lower, upper = window(self._found, self._size)
        # Half a tick short of each end, where FreeCAD's own solver would give up.
        share = min(max(self.value(), 0.5), self._TICKS - 0.5) / self._TICKS
        return lower + share * (upper - lower)

    def set_number(self, value: float) -> None:
        """Without a signal."""
        if self._found is not None:
            lower, upper = window(self._found, self._size)
            share = (value - lower) / (upper - lower) if upper > lower else 0.5
            self.blockSignals(True)
            self.setValue(round(min(max(share, 0.0), 1.0) * self._TICKS))
            self.blockSignals(False)
            self.update()

    def paintEvent(self, _event: Any) -> None:
        if self._found is None:
            return
        painter, area = QtGui.QPainter(self), self.rect()
        paint_bar(painter, area, self._found, self._size, self._found.value)
        x = area.left() + area.width() * (_RIM + (1.0 - 2.0 * _RIM) * self.value() / self._TICKS)
        painter.setRenderHint(QtGui.QPainter.Antialiasing)
        painter.setPen(QtGui.QPen(Tone.PLAIN.colour, 2.5 if self.hasFocus() else 1.5))
        painter.setBrush(QtGui.QColor(palette.ORANGE))
        painter.drawEllipse(QtCore.QPointF(x, area.center().y() + 0.5), 8.0, 8.0)
        painter.end()

    def mousePressEvent(self, event: Any) -> None:
        x = event.position().x() if hasattr(event, "position") else event.x()
        share = (x / self.width() - _RIM) / (1.0 - 2.0 * _RIM)
        self.setValue(round(share * self._TICKS))

    def mouseMoveEvent(self, event: Any) -> None:
        if event.buttons() & Qt.LeftButton:
            self.mousePressEvent(event)
