"""The solving plan as a picture. A click on a block highlights its constraints and geometry."""

from __future__ import annotations

from typing import Any

from .... import palette
from ....analysis.diagnosis import Diagnosis, picture
from ....analysis.diagnosis.groups import listed, named
from ....analysis.diagnosis.steps import Block
from ... import widgets
from ...qt import Qt, QtCore, QtGui, QtWidgets, tr
from .findings import Highlight

_COLUMNS = 3


class PlanPage(QtWidgets.QWidget):
    def __init__(self, highlight: Highlight) -> None:
        super().__init__()
        self._highlight = highlight
        self._blocks: list[Block] = []
        self._picture: picture.Picture | None = None
        self.boxes: list[Any] = []
        self.scene = QtWidgets.QGraphicsScene(self)
        self.scene.setBackgroundBrush(QtGui.QColor("white"))
        self.scene.selectionChanged.connect(self.show_selection)
        self.view = QtWidgets.QGraphicsView(self.scene)
        self.view.setRenderHint(QtGui.QPainter.Antialiasing)
        self.view.setAlignment(Qt.AlignTop | Qt.AlignHCenter)
        self.view.setHorizontalScrollBarPolicy(Qt.ScrollBarAlwaysOff)
        self.view.setVerticalScrollBarPolicy(Qt.ScrollBarAlwaysOn)
        self.details = widgets.Label()
        layout = QtWidgets.QVBoxLayout(self)
        layout.addWidget(self.view, 1)
        layout.addWidget(self.details)

    def show_diagnosis(self, found: Diagnosis) -> None:
        self.boxes = []
        self.scene.clear()
        self._blocks, self._picture = found.blocks, None
        self._select_nothing()
        if self.isVisible():
            self._draw()

    def showEvent(self, event: Any) -> None:
        super().showEvent(event)
        if self._picture is None:  # thousands of boxes are only made for who looks at them
            self._draw()

    def resizeEvent(self, event: Any) -> None:
        super().resizeEvent(event)
        self._fit()

    def _draw(self) -> None:
        self._picture = drawn = picture.lay_out(self._blocks, _COLUMNS)
        grey = QtGui.QColor(palette.GREY)
        for arrow in drawn.arrows:
            start, *rest = (QtCore.QPointF(*point) for point in drawn.curve(arrow))
            path = QtGui.QPainterPath(start)
            path.cubicTo(*rest)
            self.scene.addPath(path, QtGui.QPen(grey))
            head = QtGui.QPolygonF([QtCore.QPointF(*point) for point in drawn.head(arrow)])
            self.scene.addPolygon(head, QtGui.QPen(grey), QtGui.QBrush(grey))
        self.boxes = [self._box(node) for node in drawn.nodes]
        self.scene.setSceneRect(0, 0, drawn.width, drawn.height)
        self._fit()

    def _box(self, node: picture.Node) -> Any:
        outline, fill = QtGui.QPen(QtGui.QColor("#555")), QtGui.QBrush(QtGui.QColor(node.colour))
        box = self.scene.addRect(0, 0, picture.WIDTH, picture.HEIGHT, outline, fill)
        box.setPos(node.x, node.y)
        box.setFlag(QtWidgets.QGraphicsItem.ItemIsSelectable)
        box.setToolTip(widgets.plain_tooltip(node.tooltip))
        for line, text in enumerate((node.title, node.subtitle)):
            font = QtGui.QFont()
            font.setPixelSize(picture.FONT_SIZE + 1)
            font.setBold(line == 0)
            fitting = QtGui.QFontMetrics(font).elidedText(text, Qt.ElideRight, picture.WIDTH - 4)
            label = QtWidgets.QGraphicsSimpleTextItem(fitting, box)
            label.setFont(font)
            label.setBrush(QtGui.QColor("black"))
            label.setPos((picture.WIDTH - label.boundingRect().width()) / 2, 3 + 15 * line)
        return box

    def _fit(self) -> None:
        if self._picture is not None:
            zoom = min(1.2, self.view.viewport().width() / self._picture.width)
            self.view.setTransform(QtGui.QTransform.fromScale(zoom, zoom))

    def _select_nothing(self) -> None:
        text = tr("Blocks: {0}. Each is solved after those that point to it. Click one to see it.")
        self.details.say(text.format(len(self._blocks)))

    def show_selection(self) -> None:
        nodes = self._picture.nodes if self._picture else []
        places = [
            node.block for node, box in zip(nodes, self.boxes, strict=False) if box.isSelected()
        ]
        if not places or places[0] is None:
            self._select_nothing()
            self._highlight((), ())
            return
        block = self._blocks[places[0]]
        self._highlight(block.sources, block.elements)
        sources = named(block.sources) or tr("the geometry")
        self.details.say(tr("{0}, from {1}.").format(listed(block.unknowns), sources))
