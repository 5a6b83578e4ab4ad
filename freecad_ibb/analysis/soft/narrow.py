"""Narrow a design: contract its ranges, bound its points, and certify one shape inside."""

from __future__ import annotations

import itertools
from collections.abc import Mapping

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.analysis.soft import narrowing, witness
from ibbsolver.analysis.soft.contractor import CONTRACTORS
from ibbsolver.analysis.soft.narrowing import SPLITS, Narrowing
from ibbsolver.kernel.layout import Floats
from ibbsolver.model.interval import Interval
from ibbsolver.model.system import System, Values

from ... import quantities
from ...errors import Error
from ...model import Kind
from ...quantities import Range
from ..drawn import listed
from .branch import branch_domains
from .design import Design
from .report import Narrowed, NarrowedRange

_GUESSES = 8
_NEAT_DECIMALS = (1, 3)


def narrow(
    design: Design,
    budget: Budget,
    *,
    contractor: str = CONTRACTORS[0],
    splits: int = SPLITS,
    all_shapes: bool = False,
) -> Narrowed:
    """On the drawn branch, unless `all_shapes` or nothing fits there. It touches no document."""
    model = design.model
    if problems := [*model.obstacles, *design.specification.problems]:
        raise Error(f"{model.label} cannot be narrowed: {listed(problems, '; ')}")
    outer, results = design.outer_system()
    watched = [*(each.dimension.symbol for each in design.ranges), *results]
    names = [outer.symbols[symbol].name for symbol in watched] or None
    branch = {} if all_shapes else branch_domains(design, budget)
    for domains in [branch, {}] if branch else [branch]:
        found = narrowing.narrow(
            outer.with_variables(domains),
            names,
            contractor=contractor,
            splits=splits,
            timeout=budget.share(0.75).remaining,
            cancel=budget.cancel,
        )
        if not found.infeasible:
            break
    if found.infeasible:
        return Narrowed(design, True, True, True, tuple(model.assumptions))
    notes = [] if len(domains) >= len(model.system.unknowns) > 0 else list(model.assumptions)
    if branch:
        flipped = "The drawn shape cannot fit, so these bounds are those of its flips."
        notes.append("Flipped shapes are left out." if domains else flipped)
    values = _verified(design, found, domains, budget)
    zones, points = _points(design, found, outer)
    dimensions, limits = _ranges(design, found, results, values)
    findings = (dimensions, limits, points, zones, values)
    return Narrowed(design, False, found.finished, not domains, tuple(notes), *findings)


def _reach(system: System, design: Design) -> float:
    coordinates = {s for p in design.model.points for c in p.coordinates for s in c.symbols}
    rooms = [
        np.abs(np.subtract(system.symbols[s][1:3], design.model.drawn[s])).min()
        for s in coordinates.intersection(design.model.system.unknowns)
        if system.symbols[s].scale == design.model.size and not system.symbols[s].is_parameter
    ]
    return float(min(rooms, default=np.inf))


def _verified(
    design: Design, found: Narrowing, domains: Mapping[int, Range], budget: Budget
) -> Values | None:
    model, system = design.model, design.inner_system()
    play = 1e-3 * system.scales()
    system = system.with_variables(
        {s: (lower - play[s], upper + play[s]) for s, (lower, upper) in domains.items()}
    )
    box, count = system.box(), len(system.symbols)
    boxes = np.clip(found.boxes[:, :count], -1e9, 1e9)
    nearest = np.clip(model.drawn, boxes[..., 0], boxes[..., 1])
    order = np.argsort(np.abs((nearest - model.drawn) / system.scales()).sum(axis=1))[:_GUESSES]
    guesses = itertools.chain([model.drawn], nearest[order[:2]], boxes[order].mean(axis=2))
    preferred = [s for each in design.ranges if (s := each.dimension.symbol) in system.unknowns]
    tolerance = model.tolerance
    solution = witness.find_witness(
        system,
        (np.clip(guess, box[:, 0], box[:, 1]) for guess in guesses),
        preferred=preferred,
        tolerance=tolerance,
        budget=budget,
    )
    if solution is None:
        return None
    for decimals in _NEAT_DECIMALS:
        neat = solution.midpoint
        for each in (
            each.dimension for each in design.ranges if each.dimension.symbol in preferred
        ):
            value = neat[each.symbol]
            if value != each.value:
                neat[each.symbol] = each.kind.from_user(round(each.kind.to_user(value), decimals))
        if (rounded := witness.verify(system, neat, preferred, tolerance)) is not None:
            return rounded.midpoint
    return solution.midpoint


def _ranges(
    design: Design, found: Narrowing, results: list[int], values: Values | None
) -> tuple[dict[str, NarrowedRange], dict[str, NarrowedRange]]:
    def narrowed(name: str, kind: Kind, given: Range, symbol: int, value: float) -> NarrowedRange:
        lower, upper = quantities.range_to_user(found.hull[symbol, 0], found.hull[symbol, 1], kind)
        lower, upper = np.clip([lower, upper], *given).tolist()
        return NarrowedRange(
            name, kind, given, lower, upper, None if values is None else kind.to_user(value)
        )

    point = design.model.drawn if values is None else values
    dimensions = {
        d.name: narrowed(d.name, d.kind, (lower, upper), d.symbol, point[d.symbol])
        for d, lower, upper in design.ranges
    }
    measures = [each.measure.expression for each in design.limits]
    measured = Evaluator(design.model.system, measures).values(point).tolist()
    limits = {
        each.name: narrowed(each.name, each.measure.kind, each.limits, symbol, value)
        for each, symbol, value in zip(design.limits, results, measured, strict=True)
    }
    return dimensions, limits


def _points(
    design: Design, found: Narrowing, outer: System
) -> tuple[Floats, dict[str, tuple[Interval, ...]]]:
    """A coordinate that comes near the edge of the region searched is reported as unbounded."""
    model = design.model
    coordinates = [coordinate for point in model.points for coordinate in point.coordinates]
    zones = found.enclose(coordinates).reshape(len(found.boxes), len(model.points), 3, 2)
    drawn = Evaluator(model.system, coordinates).values(model.drawn).reshape(-1, 3, 1)
    is_far = ~(np.abs(zones - drawn) < 0.5 * _reach(outer, design))
    zones = np.where(is_far, [-np.inf, np.inf], zones)
    lower, upper = zones[..., 0].min(axis=0).tolist(), zones[..., 1].max(axis=0).tolist()
    axes = 2 if model.is_planar else 3
    return zones, {
        point.name: tuple(map(Interval, lower[k][:axes], upper[k][:axes]))
        for k, point in enumerate(model.points)
    }
