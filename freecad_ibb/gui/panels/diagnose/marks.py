"""What the Diagnose panel shows in the 3D view: the parts in colour, and one finding on top."""

from __future__ import annotations

import contextlib
from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Any

import FreeCADGui
import numpy as np
from pivy import coin

from ibbsolver.analysis.evaluation import Evaluator

from .... import palette
from ....analysis.diagnosis import Diagnosis
from ....analysis.diagnosis.groups import short_name
from ....model import Model, Polyline, Source
from ... import preferences
from ...overlay import Overlay
from ...qt import Qt, QtCore, QtGui, QtWidgets, tr

COLOURS = {
    "well": palette.GREEN,
    "under": palette.SKY,
    "over": palette.RED,
    "unknown": palette.GREY,
}
_HIGHLIGHT, _PLATE = palette.ORANGE, "#fbeabb"
_MOST_LABELS = 40


def legend() -> Any:
    layout = QtWidgets.QHBoxLayout()
    for part, text, tooltip in (
        ("well", tr("fixed"), tr("Well-constrained: it cannot move.")),
        ("under", tr("can move"), tr("Under-constrained: a degree of freedom moves it.")),
        ("over", tr("over-constrained"), tr("A redundancy or a conflict acts on it.")),
    ):
        swatch, name = QtWidgets.QLabel(), QtWidgets.QLabel(text)
        swatch.setFixedSize(16, 5)
        swatch.setStyleSheet(f"QLabel {{background: {COLOURS[part]}}}")
        name.setToolTip(tooltip)
        layout.addWidget(swatch)
        layout.addWidget(name)
    layout.addStretch()
    return layout


class Marks:
    def __init__(self, obj: Any, overlay: Overlay) -> None:
        self._document_name, self._overlay = obj.Document.Name, overlay
        self._parts: dict[str, str] = {}
        self._outline: dict[str, list[Polyline]] = {}
        self._points: dict[object, tuple[float, ...]] = {}
        self._joints: list[str] = []
        self.highlighted: list[str] = []
        self.labelled: list[str] = []

    def colour(self, found: Diagnosis | None) -> None:
        self._parts = found.parts if found else {}
        self._outline = found.model.outline(found.model.drawn) if found else {}
        self._points = _joint_places(found.model) if found else {}
        self.highlight()

    def highlight(self, sources: Sequence[Source] = (), elements: Iterable[str] = ()) -> None:
        """These constraints, by name, with the geometry that they act on and these `elements`."""
        named = [*(name for source in sources for name in source.elements), *elements]
        self.highlighted = [name for name in dict.fromkeys(named) if name in self._outline]
        width = preferences.LINE_WIDTH.get()
        self._overlay.clear()
        self._overlay.lines(self._lines(self.highlighted), _HIGHLIGHT, 2 * width + 4)
        for part, colour in COLOURS.items():
            names = [name for name, own in self._parts.items() if own == part]
            self._overlay.lines(self._lines(names), colour, width + 1)
        self.label(sources)

    def label(self, sources: Sequence[Source]) -> None:
        """FreeCAD only draws a sketch's constraints in its editor, so their names are written."""
        self.release()
        self.labelled = [short_name(source) for source in sources]
        texts: dict[tuple[float, ...], list[str]] = defaultdict(list)
        for source in sources[:_MOST_LABELS]:
            if (place := self._place(source)) is not None:
                texts[place].append(short_name(source))
            if isinstance(source.key, str):
                FreeCADGui.Selection.addSelection(self._document_name, source.key)
                self._joints.append(source.key)
        for place, lines in texts.items():
            self._overlay.add(_label_node(place, lines))

    def release(self) -> None:
        """Unselect the joints that were selected to highlight them."""
        while self._joints:
            name = self._joints.pop()
            with contextlib.suppress(ReferenceError, NameError):  # the document is closing
                FreeCADGui.Selection.removeSelection(self._document_name, name)

    def _lines(self, names: Iterable[str]) -> list[Polyline]:
        return [line for name in names for line in self._outline.get(name, ())]

    def _place(self, source: Source) -> tuple[float, ...] | None:
        """The middle of its one element, or where its first two come closest."""
        if source.key in self._points:
            return self._points[source.key]
        shapes = [lines for name in source.elements[:2] if (lines := self._lines([name]))]
        if len(shapes) < 2:
            line = shapes[0][0] if shapes else None
            place = (
                None if line is None else (line[len(line) // 2] + line[(len(line) - 1) // 2]) / 2
            )
        else:
            first, second = (_thinned(np.concatenate(lines)) for lines in shapes)
            gaps = np.linalg.norm(first[:, None] - second, axis=2)
            row, column = np.unravel_index(gaps.argmin(), gaps.shape)
            place = (first[row] + second[column]) / 2
        return None if place is None else tuple(np.round(place, 7).tolist())


def _joint_places(model: Model) -> dict[object, tuple[float, ...]]:
    keys = {source.key for source in model.sources}
    points = [point for point in model.points if point.name in keys]
    coordinates = [coordinate for point in points for coordinate in point.coordinates]
    places = Evaluator(model.system, coordinates).values(model.drawn).reshape(-1, 3).round(7)
    return {point.name: tuple(place) for point, place in zip(points, places.tolist(), strict=True)}


def _thinned(points: Polyline) -> Polyline:
    return points[:: 1 + len(points) // 300]


def _label_node(place: Sequence[float], lines: Sequence[str]) -> Any:
    """A picture of the text on a plate, which unlike Coin's own text reads on any background."""
    text, font = "\n".join(lines), QtWidgets.QApplication.font()
    size = QtGui.QFontMetrics(font).size(0, text) + QtCore.QSize(8, 2)
    plate = QtGui.QImage(size, QtGui.QImage.Format_RGBA8888)
    plate.fill(QtGui.QColor(_PLATE))
    painter = QtGui.QPainter(plate)
    painter.setFont(font)
    painter.setPen(QtGui.QColor("black"))
    painter.drawText(plate.rect(), Qt.AlignCenter, text)
    painter.end()
    upward = plate.mirrored()
    shift, image = coin.SoTranslation(), coin.SoImage()
    shift.translation = tuple(place)
    image.image.setValue(coin.SbVec2s(size.width(), size.height()), 4, bytes(upward.constBits()))
    node = coin.SoSeparator()
    node.addChild(shift)
    node.addChild(image)
    return node
