"""Colours that stay readable on the user's light or dark theme."""

import enum
from typing import Any

import FreeCADGui

from .qt import QtGui, QtWidgets


class Tone(enum.Enum):
    """What a text says, with its colour on a light and on a dark background."""

    PLAIN = ("#1c1c1c", "#eeeeee")
    QUIET = ("#5c5c5c", "#b8b8b8")
    GOOD = ("#00694c", "#4fe0b2")
    UNDECIDED = ("#7d5a00", "#f5c242")
    BAD = ("#a8231b", "#ff9c8f")

    @property
    def colour(self) -> Any:
        """The QColor for the present theme."""
        return QtGui.QColor(self.value[is_dark()])


_is_dark_by_style: dict[tuple[int, int], bool] = {}


def is_dark() -> bool:
    """Style sheets leave the application's palette alone, so ask a label how it is drawn."""
    application = QtWidgets.QApplication.instance()
    style = hash(application.styleSheet()), application.palette().cacheKey()
    if style not in _is_dark_by_style:
        probe = QtWidgets.QLabel(FreeCADGui.getMainWindow())
        probe.ensurePolished()
        _is_dark_by_style[style] = probe.palette().color(probe.foregroundRole()).lightness() > 128
        probe.deleteLater()
    return _is_dark_by_style[style]
