"""Which results depend on a degree of freedom that the analysis has to hold."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np

from ibbsolver.analysis.certificate import polish
from ibbsolver.analysis.tolerance.sensitivity import slopes_at
from ibbsolver.analysis.tolerance.variation import Ranges, Variation
from ibbsolver.kernel import opcodes as op
from ibbsolver.model.expression import Expr
from ibbsolver.model.system import Values
from ibbsolver.structure.decomposition import decompose
from ibbsolver.structure.plan import Plan

from ..drawn import Drawn

_NO_EFFECT = 1e-9  # a slope, relative to the scales
_MOVES = (0.0, 1e-3, 1e-2, 1e-1)  # of each freedom's scale
_KINKS = (op.ABS, op.SIGN, op.MIN, op.MAX)


class Held(NamedTuple):
    """The drawn shape, with a parameter for each freedom."""

    plan: Plan
    point: Values
    names: dict[int, str]  # of the freedoms, by symbol
    inputs: dict[int, str]  # the driving joints that stay where they are


def held(drawn: Drawn, given: Collection[int]) -> Held:
    """A driving joint is not free: it has its value, or a range among the `given` symbols."""
    plan, symbols = drawn.plan, []
    if drawn.held_bearings:
        system = drawn.system.copy()
        for row in range(len(drawn.model.system.constraints), len(system.constraints), 2):
            each = system.constraints[row]
            swing = system.parameter(f"<swing {row}>", 0.0, scale=each.scale)
            system.constraints[row] = each._replace(expression=each.expression - swing)
            symbols.append(swing.symbol)
        plan = decompose(system)
    pairs = zip([*symbols, *drawn.held], drawn.held_names, strict=True)
    point = np.concatenate([drawn.point, np.zeros(len(symbols))])
    names = {symbol: name for symbol, name in pairs if symbol not in given}
    inputs = {d.symbol: names.pop(d.symbol) for d in drawn.model.dimensions if d.symbol in names}
    return Held(plan, point, names, inputs)


def dependence(shape: Held, measure: Expr, ranges: Ranges) -> list[str] | None:
    """The freedoms that move the measure; None if no equation even ties it to one.

    A smooth function without a slope at random places has none anywhere. That does not hold
    across a kink, so whatever goes into one is tried as well.
    """
    plan = shape.plan
    rows = [
        row for place in plan.ancestors(measure.symbols) for row in plan.blocks[place].equations
    ]
    read = {*measure.symbols, *(symbol for row in rows for symbol in plan.symbols_by_row[row])}
    free = np.array(sorted(read & shape.names.keys()), dtype=np.int64)
    if not len(free):
        return None
    variation = Variation(plan, shape.point, [measure, *_kinked(measure)])
    part = variation.part(*range(len(variation.symbols)))
    scales = part.system.scales()
    slopes = [
        np.abs(slopes_at(part, point, free)[variation.symbols]) / scales[variation.symbols, None]
        for point in _positions(variation, part, free.tolist(), ranges)
    ]
    # With the drawn position alone, nothing tells a constant from an extreme.
    moves = ~(np.max(slopes, axis=(0, 1)) * scales[free] <= _NO_EFFECT) if len(slopes) > 1 else True
    return [shape.names[symbol] for symbol in free[np.broadcast_to(moves, len(free))].tolist()]


def _positions(variation: Variation, part: Plan, free: Sequence[int], ranges: Ranges) -> Values:
    random = np.random.default_rng(0)
    points = np.tile(variation.point, (len(_MOVES), 1))
    steps = random.uniform(-1.0, 1.0, (len(_MOVES), len(free))) * part.system.scales()[free]
    points[:, free] += np.array(_MOVES)[:, None] * steps
    for symbol, (lower, upper) in ranges.items():
        points[1:, symbol] = random.uniform(lower, upper, len(_MOVES) - 1)
    points, failures = polish(part, points)
    return points[failures < 0]


def _kinked(measure: Expr) -> list[Expr]:
    graph = measure.graph
    kinks = [node for node in graph.below([measure.node]) if graph.nodes[node][0] in _KINKS]
    return [Expr(graph, operand) for node in kinks for operand in graph.operands(node)]
