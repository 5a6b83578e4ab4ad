"""The zone in which each point stays while the dimensions vary within their tolerances."""

from __future__ import annotations

import itertools
import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.analysis.tolerance.cover import Cell
from ibbsolver.analysis.tolerance.variation import Variation

from ...errors import Error
from ...model import Point, Polyline
from ..bindings import following
from ..drawn import at_drawn
from .findings import Analysis, Verdict, worst

Floats = NDArray[np.float64]

_MOST_CELLS = 32


@dataclass(frozen=True, eq=False)
class Zone:
    """In a plane the point is proved to stay inside the outlines; in space they are its shadows.

    There are none if that could not be proved.
    """

    name: str
    centre: Floats  # as drawn
    outlines: Sequence[Polyline]
    verdict: Verdict  # the worst of the results that the point takes part in

    @property
    def reach(self) -> float:
        distances = (np.linalg.norm(line - self.centre, axis=1).max() for line in self.outlines)
        return float(max(distances, default=0.0))

    def magnified(self, factor: float) -> list[Polyline]:
        return [self.centre + factor * (line - self.centre) for line in self.outlines]


def zones(
    analysis: Analysis, timeout: float | None = 10, cancel: threading.Event | None = None
) -> list[Zone]:
    model, ranges = analysis.specification.model, analysis.specification.ranges
    try:
        model = following(model, ranges)
    except Error:  # the analysis has said why
        return []
    drawn = at_drawn(model, hold_directions=True)
    points = list({tuple(c.node for c in p.coordinates): p for p in model.points[::-1]}.values())
    if not drawn.certified or not points:
        return []
    coordinates = [each for point in points for each in point.coordinates]
    centres = Evaluator(drawn.system, coordinates).values(drawn.point).reshape(-1, 3)
    variation, budget = Variation(drawn.plan, drawn.point, coordinates), Budget(timeout, cancel)
    common = variation.cells(variation.part(*range(len(coordinates))), ranges, budget, 1)
    found = []
    for index, (point, centre) in enumerate(zip(points, centres, strict=True)):
        own = range(3 * index, 3 * index + 3)
        cells = common or variation.cells(variation.part(*own), ranges, budget, _MOST_CELLS)
        symbols = [variation.symbols[each] for each in own]
        outlines = [line for cell in cells for line in _outlines(cell, symbols, model.is_planar)]
        verdict = _verdict(analysis, point) if cells else Verdict.UNDECIDED
        found.append(Zone(point.name, centre, outlines, verdict))
    return found[::-1]


def fitting_magnification(found: Sequence[Zone], size: float) -> float:
    """A round factor that makes the largest zone a few hundredths of the drawing."""
    reach = max((zone.reach for zone in found), default=0.0)
    factors = [digit * 10**power for power in range(5) for digit in (1, 2, 5)]
    return max((each for each in factors if 0.0 < each * reach <= 0.12 * size), default=1)


def _outlines(cell: Cell, symbols: list[int], is_planar: bool) -> list[Polyline]:
    """The sum of one segment for each tolerance, and of the remainder's box."""
    remainders = cell.tube.remainders[symbols]
    centre = remainders.mean(axis=1)
    generators = np.vstack([cell.tube.weights[symbols].T, np.diag(remainders[:, 1] - centre)])
    # In space, the zone's own main axes, so that a flat or a thin one looks it.
    axes = np.eye(3)[:2] if is_planar else np.linalg.svd(generators, full_matrices=False)[2]
    planes = map(np.array, itertools.combinations(axes, 2))
    return [centre + _zonogon(generators @ plane.T) @ plane for plane in planes]


def _zonogon(generators: Floats) -> Floats:
    """The closed outline, about the origin, of all sums of the rows times factors in [-1, 1]."""
    generators = generators[generators.any(axis=1)]
    points_down = (generators[:, 1] < 0) | ((generators[:, 1] == 0) & (generators[:, 0] < 0))
    upward = np.where(points_down[:, None], -generators, generators)
    upward = upward[np.argsort(np.arctan2(np.abs(upward[:, 1]), upward[:, 0]))]
    steps = np.vstack([-upward.sum(axis=0), 2.0 * upward, -2.0 * upward])
    return np.asarray(np.cumsum(steps, axis=0))


def _verdict(analysis: Analysis, point: Point) -> Verdict:
    model = analysis.specification.model
    own = {symbol for each in point.coordinates for symbol in each.symbols}
    of_element = {element.name: element.symbols for element in model.elements}
    verdicts = []
    for watched, finding in zip(analysis.specification.results, analysis.findings, strict=True):
        source, symbols = watched.measure.source, set(watched.measure.expression.symbols)
        of_source = {
            s for name in (source.elements if source else ()) for s in of_element.get(name, ())
        }
        if own & symbols or (own and own <= of_source):
            verdicts.append(finding.verdict)
    return worst(verdicts)
