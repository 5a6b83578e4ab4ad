"""The panel that maps where a design works, over one or two of its dimensions."""

from __future__ import annotations

from typing import Any

from ...analysis.maps import Request
from ...analysis.maps.chart import ANY_SHAPE, DRAWN_SHAPE
from ...document.mapping import feasibility_request
from ...errors import Error
from ..qt import QtWidgets, tr
from .map_fields import RangeRow, narrow_combo
from .maps import MapPanel

_SHAPES = (ANY_SHAPE, DRAWN_SHAPE)


class FeasibilityPanel(MapPanel):
    title = tr("Feasibility map")
    icon = "feasibility-map"

    def add_fields(self) -> None:
        grid = QtWidgets.QGridLayout()
        self.rows = RangeRow(grid, tr("Across")), RangeRow(grid, tr("Up"), tr("(none)"))
        self.shape = narrow_combo(tr("Whether flipped shapes count, or only the one that is drawn"))
        self.shape.addItems([tr("Any shape"), tr("Drawn shape")])
        self.values = narrow_combo(tr("Whether it must work for every value within the tolerances"))
        self.values.addItems([tr("At nominal values"), tr("For all tolerances")])
        line = grid.rowCount()
        grid.addWidget(self.shape, line, 1)
        grid.addWidget(self.values, line, 2, 1, 2)
        self.body.addLayout(grid)

    def fill_fields(self, request: Request | None) -> None:
        for place, row in enumerate(self.rows):
            row.fill(self.model, place if place < len(self.model.dimensions) or not place else None)
        if request is not None:
            self.rows[1].choose(None)
            for row, (key, bounds) in zip(self.rows, request.ranges.items(), strict=False):
                row.choose(key, bounds)
            self.shape.setCurrentIndex(int(request.shape == DRAWN_SHAPE))
            self.values.setCurrentIndex(int(request.tolerances))

    def request(self) -> Request:
        first, second = (row.ranges() for row in self.rows)
        if not first:
            raise Error(tr("{0} has no dimension to vary.").format(self.model.label))
        if first.keys() == second.keys():
            raise Error(tr("Choose two different dimensions."))
        shape, tolerances = _SHAPES[self.shape.currentIndex()], self.values.currentIndex() == 1
        return feasibility_request(self.obj, first | second, shape, tolerances)

    def macro_call(self, request: Request) -> tuple[Any, ...]:
        ranges = {
            row.dimension.name: request.ranges[row.dimension.key]
            for row in self.rows
            if row.dimension
        }
        call = "freecad_ibb.feasibility_map({0}, {1}, shape={2}, tolerances={3})"
        return call, ranges, request.shape, request.tolerances
