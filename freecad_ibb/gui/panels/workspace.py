"""The panel that maps everywhere a point can reach."""

from __future__ import annotations

import contextlib
from typing import Any

import FreeCADGui

from ...analysis.maps import Request
from ...assembly.picks import picked_points
from ...document.mapping import workspace_request
from ...errors import Error
from ...model import Point
from ..qt import QtWidgets, tr
from ..widgets import button
from .map_fields import RangeRow, narrow_combo
from .maps import MapPanel


class WorkspacePanel(MapPanel):
    title = tr("Workspace")
    icon = "workspace"
    is_workspace = True

    def add_fields(self) -> None:
        self._points: list[Point] = []
        self._region: tuple[str | None, Any] = None, ()
        self.point = narrow_combo(tr("The point whose reach is mapped"))
        pick = button(
            tr("Selected"), tr("Use the point that is selected in the 3D view."), self.use_selection
        )
        grid = QtWidgets.QGridLayout()
        grid.addWidget(QtWidgets.QLabel(tr("Point")), 0, 0)
        grid.addWidget(self.point, 0, 1, 1, 2)
        grid.addWidget(pick, 0, 3)
        self.varied = RangeRow(grid, tr("Also vary"), tr("(nothing)"))
        self.body.addLayout(grid)
        selected = self._selected_point()
        self._list_points(selected)
        self._is_picked = selected is not None

    def fill_fields(self, request: Request | None) -> None:
        self.varied.fill(self.model, None)
        name = self._points[self.point.currentIndex()].name if self._points else None
        if request is not None and not (self._is_picked and request.point != name):
            name, self._region = request.point, (request.point, request.region)
            for key, bounds in request.ranges.items():
                self.varied.choose(key, bounds)
        self._list_points(self._find(name))

    def use_selection(self) -> None:
        with self.reporting_errors():
            if (point := self._selected_point()) is None:
                raise Error(tr("Select a point of {0} in the 3D view.").format(self.model.label))
            self._list_points(point)
            self.say("")

    def request(self) -> Request:
        if not self._points:
            raise Error(tr("{0} has no point.").format(self.model.label))
        name = self._points[self.point.currentIndex()].name
        region = self._region[1] if self._region[0] == name else ()
        return workspace_request(self.obj, name, self.varied.ranges(), region)

    def macro_call(self, request: Request) -> tuple[Any, ...]:
        varied = self.varied.dimension
        vary = {varied.name: request.ranges[varied.key]} if varied else None
        return "freecad_ibb.workspace({0}, {1}, vary={2})", request.point, vary

    def _list_points(self, chosen: Point | None) -> None:
        points = {each.name: each for each in (*self.model.points, *filter(None, [chosen]))}
        self._points = list(points.values())
        self.point.clear()
        self.point.addItems([each.label for each in self._points])
        movable = (
            each for each in reversed(self._points) if any(x.symbols for x in each.coordinates)
        )
        if chosen := chosen or next(movable, None):
            self.point.setCurrentIndex(list(points).index(chosen.name))

    def _selected_point(self) -> Point | None:
        for picked in FreeCADGui.Selection.getSelectionEx("", 0):
            for path in picked.SubElementNames or [""]:
                if point := self._point_at(picked.Object, path):
                    return point
        return None

    def _point_at(self, root: Any, path: str) -> Point | None:
        if not self.model.is_planar:
            return next(iter(picked_points(self.model, root, path)), None)
        # The path leads through containers. Mapped names in it start with ";".
        steps = [root.Name, *(step for step in path.split(".") if step and step[0] != ";")]
        return self._find(steps[-1]) if self.obj.Name in steps[-2:-1] else None

    def _find(self, key: str | None) -> Point | None:
        with contextlib.suppress(Error):
            return None if key is None else self.model.point(key)
        return None
