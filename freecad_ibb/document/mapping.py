"""The macro API of maps: read the object and its study, compute, store and apply."""

from __future__ import annotations

import dataclasses
import math
import threading
from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import Executor
from typing import Any

from ibbsolver.analysis.budget import Budget

from .. import objects, quantities
from ..analysis.dependents import refuse_if_bound
from ..analysis.maps import Map, Request
from ..analysis.maps.chart import ANY_SHAPE, DRAWN_SHAPE
from ..errors import Error
from ..model import Kind, Model
from ..quantities import Range
from .map import Snapshot, StoredMap

_FARTHEST = 1e12
_LAYOUT_SHARE = 0.3  # of the time, for finding how far a point reaches


def feasibility_map(
    obj: Any,
    ranges: Mapping[int | str, Any],
    timeout: float | None = 10,
    *,
    shape: str = ANY_SHAPE,
    tolerances: bool = False,
    limit: int | None = None,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    on_progress: Callable[[Map], object] | None = None,
) -> Map:
    """For which values of one or two dimensions the object exists and meets its watched limits.

    `shape` is "any" or "drawn". With `tolerances`, that must hold for all values within them.
    The remaining arguments are those of `Map.refine`. The document is not changed.
    """
    snapshot = Snapshot.of(obj, feasibility_request(obj, ranges, shape, tolerances))
    return compute(
        snapshot,
        timeout,
        cancel,
        limit=limit,
        executor=executor,
        workers=workers,
        on_progress=on_progress,
    )


def workspace(
    obj: Any,
    point: Any,
    timeout: float | None = 10,
    *,
    vary: Mapping[int | str, Any] | None = None,
    region: Sequence[Any] | None = None,
    limit: int | None = None,
    cancel: threading.Event | None = None,
    executor: Executor | None = None,
    workers: int | None = None,
    on_progress: Callable[[Map], object] | None = None,
) -> Map:
    """Everywhere that a point can be, within the limits of the joints and of the study.

    `vary` lets dimensions move over a range as well, and `region` is a range for each axis of
    the map. The remaining arguments are those of `Map.refine`. The document is not changed.
    """
    snapshot = Snapshot.of(obj, workspace_request(obj, point, vary, region))
    return compute(
        snapshot,
        timeout,
        cancel,
        limit=limit,
        executor=executor,
        workers=workers,
        on_progress=on_progress,
    )


def store_map(obj: Any, found: Map) -> Any:
    """Keep a map in the document, as one undo step, and return its object.

    It replaces the stored map of the same point, or of the same dimensions and choices.
    """
    return StoredMap.keep(obj, _checked(found)).obj


def stored_maps(obj: Any) -> list[Map]:
    """The maps that are kept for this sketch or assembly, oldest first."""
    objects.read(obj)
    return [stored.resumable()() for stored in StoredMap.all_of(obj)]


def apply_map_point(obj: Any, found: Map, *point: float) -> None:
    """Give the object the dimensions and the shape of a green place, as one undo step."""
    design, request = _checked(found).design_at(*point), found.request
    stored = StoredMap.like(obj, request)
    Snapshot.require_current(obj, found)
    for key in request.ranges:
        refuse_if_bound(design.model.dimension(key))
    # What is feasible for any shape at nominal values does not depend on the present design.
    stays_true = request.shape == ANY_SHAPE and not request.tolerances
    is_carried = stays_true and stored is not None and not stored.is_out_of_date()
    with objects.shape_step(obj, "Apply map point"):
        objects.write(obj, design.model, design.values, design.dimensions)
        if is_carried and stored is not None:
            stored.move_present(point)


def compute(
    snapshot: Snapshot, timeout: float | None, cancel: threading.Event | None, **options: Any
) -> Map:
    """For any thread."""
    budget = Budget(timeout, cancel)
    blank = snapshot.blank(budget.share(_LAYOUT_SHARE))
    left = budget.remaining
    return blank.refine(left if left < math.inf else None, cancel=cancel, **options)


def feasibility_request(obj: Any, ranges: Any, shape: str, tolerances: bool) -> Request:
    model = objects.read(obj)
    if not isinstance(ranges, Mapping) or not 1 <= len(ranges) <= 2:
        raise Error('Give a range for one or two dimensions, as in {"a": (0, 20), "b": (0, 20)}.')
    if shape not in (ANY_SHAPE, DRAWN_SHAPE):
        raise Error(f'The shape is "{ANY_SHAPE}" or "{DRAWN_SHAPE}", not {shape!r}.')
    return Request(_ranges(model, ranges), shape=shape, tolerances=bool(tolerances))


def workspace_request(obj: Any, point: Any, vary: Any = None, region: Any = None) -> Request:
    model = objects.read(obj)
    if not isinstance(vary, Mapping | None):
        raise Error(f'Give the dimensions to vary as in {{"angle": (0, 360)}}, not as {vary!r}.')
    if not isinstance(region, list | tuple | None):
        raise Error(f"Give the region as a range for each axis, not as {region!r}.")
    request = Request(_ranges(model, vary or {}), model.point(point).name)
    bounds = tuple(_bounds(each, Kind.LENGTH, "the region") for each in region or ())
    return dataclasses.replace(request, region=bounds)


def _ranges(model: Model, ranges: Mapping[int | str, Any]) -> dict[int | str, Range]:
    model, found = model.varying(ranges), {}
    for key, pair in ranges.items():
        dimension = model.dimension(key)
        if dimension.key in found:
            raise Error(f"{dimension.name} is given twice.")
        found[dimension.key] = _bounds(pair, dimension.kind, dimension.name)
    return found


def _bounds(pair: Any, kind: Kind, name: str) -> Range:
    lower, upper = quantities.to_bounds(pair, kind)
    if lower == upper:
        raise Error(f"The range of {name} has no width.")
    if max(-lower, upper) > _FARTHEST:
        raise Error(f"The range of {name} must lie within ±{_FARTHEST:g}.")
    return lower, upper


def _checked(found: Any) -> Map:
    if not isinstance(found, Map):
        raise Error(
            f"Expected what feasibility_map or workspace gives, not {type(found).__name__}."
        )
    return found
