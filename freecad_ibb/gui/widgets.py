"""Small widgets that all panels share. They show the user's text as text, never as markup."""

from __future__ import annotations

import html
from collections.abc import Callable, Sequence
from typing import Any

from ..model import Kind
from . import units
from .qt import Qt, QtWidgets
from .theme import Tone


class Label(QtWidgets.QLabel):
    """Wraps its text, and takes no room while it has none."""

    def __init__(self, text: str = "", tone: Tone = Tone.PLAIN) -> None:
        super().__init__()
        self.setTextFormat(Qt.PlainText)
        self.setWordWrap(True)
        self.setTextInteractionFlags(Qt.TextSelectableByMouse)
        self.say(text, tone)

    def say(self, text: str, tone: Tone = Tone.PLAIN) -> None:
        self.setText(text)
        self.setStyleSheet("" if tone is Tone.PLAIN else f"QLabel {{color: {tone.colour.name()}}}")
        # Showing a widget that has no parent yet would open it as a window.
        if not text or self.parentWidget() is not None:
            self.setVisible(bool(text))


class ValueEdit(QtWidgets.QLineEdit):
    """A value in the user's units. `value` gives mm or degrees, or raises `Error`."""

    def __init__(self, kind: Kind, value: float = 0.0) -> None:
        super().__init__()
        self.kind = kind
        self.set_value(value)

    def set_value(self, value: float) -> None:
        self._shown = units.format_value(value, self.kind), value
        self.setText(self._shown[0])

    def value(self) -> float:
        text, unrounded = self._shown
        return unrounded if self.text() == text else units.parse_value(self.text(), self.kind)


def button(text: str, tooltip: str, on_click: Callable[[], object]) -> Any:
    widget = QtWidgets.QPushButton(text)
    widget.setToolTip(plain_tooltip(tooltip))
    widget.setAutoDefault(False)
    widget.clicked.connect(lambda *_: on_click())
    return widget


def row(*widgets: Any) -> Any:
    layout = QtWidgets.QHBoxLayout()
    for widget in widgets:
        layout.addWidget(widget)
    return layout


def table(headings: Sequence[str]) -> Any:
    """A read-only QTreeWidget whose columns fit their contents."""
    tree = QtWidgets.QTreeWidget()
    tree.setHeaderLabels(list(headings))
    tree.setRootIsDecorated(False)
    tree.setUniformRowHeights(True)
    tree.setAllColumnsShowFocus(True)
    tree.header().setSectionResizeMode(QtWidgets.QHeaderView.ResizeToContents)
    return tree


def plain_tooltip(text: str) -> str:
    """Qt reads a tooltip as HTML if it looks like it, so make it HTML that shows the text."""
    return f'<p style="white-space: pre-wrap">{html.escape(text)}</p>' if text else ""
