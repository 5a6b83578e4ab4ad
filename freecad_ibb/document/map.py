"""A map as an object of the document. docs/stored-format.md describes its properties."""

from __future__ import annotations

import base64
import dataclasses
import math
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from ibbsolver.analysis.budget import Budget

from .. import objects
from ..analysis.maps import Axis, Chart, Map, Request, blank_map, fingerprint_of
from ..analysis.maps.map import bare_map, encoded_boxes, with_boxes
from ..analysis.specification import Specification
from ..errors import Error
from ..model import Dimension, Kind, Model, Point
from .stored import Stored
from .study import specification_of

BOXES, CHART, REQUEST = "Boxes", "Chart", "Request"


class Snapshot(NamedTuple):
    """All that a map is computed from. Take it on the main thread, and use it on any."""

    specification: Specification
    request: Request
    fingerprint: str

    @classmethod
    def of(cls, obj: Any, request: Request) -> Snapshot:
        model = objects.read(obj)
        specification = specification_of(obj, model.varying(request.ranges))
        if request.point is not None:
            level = specification.model.for_workspaces()
            specification = specification_of(obj, level)
        return cls(specification, request, _fingerprint(obj, model, request))

    @staticmethod
    def require_current(obj: Any, found: Map) -> Model:
        model = objects.read(obj)
        if _fingerprint(obj, model, found.request) != found.fingerprint:
            raise Error(f"The map is not of {obj.Label} as it is now. Compute it again.")
        return model

    def blank(self, budget: Budget, chart: Chart | None = None) -> Map:
        return blank_map(self.specification, self.request, self.fingerprint, budget, chart)


def _fingerprint(obj: Any, model: Model, request: Request) -> str:
    return fingerprint_of(specification_of(obj, model), request)


class StoredMap(Stored):
    KIND = "Map"
    VERSION = 1
    VIEW = "freecad_ibb.gui.map_view.MapView"

    @classmethod
    def like(cls, subject: Any, request: Request) -> StoredMap | None:
        """The one that a map for this request replaces."""
        model = objects.read(subject)
        for stored in cls.all_of(subject):
            own = stored.request(model)
            if own is not None and _topic(own) == _topic(request):
                return stored
        return None

    @classmethod
    def keep(cls, subject: Any, found: Map) -> StoredMap:
        model, request = Snapshot.require_current(subject, found), found.request
        stored, varying = cls.like(subject, request), model.varying(request.ranges)
        names = " and ".join(found.variables)
        point = None if request.point is None else model.point(request.point)
        with objects.undo_step(subject.Document, "Store map"):
            label = f"Workspace of {point.label}" if point else f"Map of {names}"
            stored = stored or cls.create(subject, label)
            ranges = [
                [stored.anchor(varying, varying.dimension(key)), *bounds]
                for key, bounds in request.ranges.items()
            ]
            token = point and stored.anchor(model, point)
            stored.put(REQUEST, dataclasses.asdict(request) | {"ranges": ranges, "point": token})
            # The view draws when the boxes change, so they go first and come last.
            stored.put_text(BOXES, "")
            stored._put_chart(found.chart)
            stored.put_text("StoppedBecause", found.reason, "Map", "Why the work ended")
            tooltip = (
                "The proved, and the largest possible, length, area or volume in mm and degrees"
            )
            stored.put_floats("Volume", [found.inner_volume, found.outer_volume], "Map", tooltip)
            stored.put_text(BOXES, base64.b64encode(encoded_boxes(found)).decode("ascii"))
            stored.mark_current(model)
        return stored

    @property
    def is_workspace(self) -> bool:
        return self.get(REQUEST, {}).get("point") is not None

    def fingerprint(self, model: Model) -> str:
        asked = Request(tolerances=bool(self.get(REQUEST, {}).get("tolerances")))
        return _fingerprint(self.subject, model, asked)

    def request(self, model: Model) -> Request | None:
        """In today's names; None if one of its dimensions, or its point, is gone."""
        record, parts = self.get(REQUEST, {}), self.anchored(model)
        try:
            ranges = {}
            for token, lower, upper in record["ranges"]:
                if not isinstance(dimension := parts.get(token), Dimension):
                    return None
                ranges[dimension.key] = float(lower), float(upper)
            point = parts.get(record["point"])
            if record["point"] is not None and not isinstance(point, Point):
                return None
            region = tuple((float(lower), float(upper)) for lower, upper in record["region"])
            shape, tolerances = str(record["shape"]), bool(record["tolerances"])
        except (KeyError, TypeError, ValueError):
            raise self._damaged() from None
        return Request(ranges, point.name if point else None, shape, tolerances, region)

    def chart(self) -> Chart:
        record = self.get(CHART, {})
        try:
            axes = tuple(
                Axis(str(name), Kind[kind], *map(float, numbers))
                for name, kind, *numbers in record["axes"]
            )
            frame = tuple((float(x), float(y), float(z)) for x, y, z in record["frame"])
            notes = tuple(map(str, record["notes"]))
            chart = Chart(str(record["title"]), axes, notes, frame, int(record["freedom"]))
        except (KeyError, TypeError, ValueError, OverflowError):
            raise self._damaged() from None
        is_bounded = all(0.0 < each.upper - each.lower < math.inf for each in axes)
        if not (is_bounded and 1 <= len(axes) <= 3 and len(frame) in (0, len(axes) + 1)):
            raise self._damaged()
        return chart

    def picture(self) -> Map:
        """The boxes alone, which needs no Model: it can be read, but not refined."""
        return self._filled(bare_map(self.chart(), Request(), ""))

    def resumable(self) -> Callable[[], Map]:
        """A function, for any thread, that gives the map ready for more work if it is current."""
        picture = self.picture()
        request = None if self.is_out_of_date() else self.request(objects.read(self.subject))
        if request is None:
            return lambda: picture
        snapshot, data = Snapshot.of(self.subject, request), encoded_boxes(picture)
        return lambda: with_boxes(snapshot.blank(Budget(), picture.chart), data, picture.reason)

    def move_present(self, place: Sequence[float]) -> None:
        """After an edit that moved the design within the map, and left the map true."""
        chart = self.chart()
        pairs = zip(chart.axes, place, strict=True)
        axes = tuple(axis._replace(present=float(value)) for axis, value in pairs)
        self._put_chart(dataclasses.replace(chart, axes=axes))
        self.mark_current(objects.read(self.subject))

    def _put_chart(self, chart: Chart) -> None:
        axes = [[axis.name, axis.kind.name, *axis[2:]] for axis in chart.axes]
        self.put(CHART, dataclasses.asdict(chart) | {"axes": axes})

    def _filled(self, blank: Map) -> Map:
        try:
            data = base64.b64decode(getattr(self.obj, BOXES, ""), validate=True)
            return with_boxes(blank, data, getattr(self.obj, "StoppedBecause", ""))
        except (ValueError, Error):
            raise self._damaged() from None

    def _damaged(self) -> Error:
        return Error(f"{self.obj.Label} is damaged. Delete it, and compute the map again.")


def _topic(request: Request) -> tuple[object, ...]:
    return request.point, set(request.ranges), request.shape, request.tolerances
