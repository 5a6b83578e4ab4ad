"""Make a double root regular, so that it can be followed for as long as it stays double.

An arc that ends where a line happens to touch it is such a root. The condition that the Jacobian
is singular, J v = 0, joins the equations, and an equation that the singularity makes dependent
becomes a check. So the root is known like that of a redundant system: to the checks' tolerance.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...kernel import opcodes as op
from ...kernel.layout import Floats
from ...model.expression import Expr
from ...model.functions import cos, sign, sin
from ...model.system import Values
from ...structure.decomposition import decompose
from ...structure.plan import Block, Plan
from ..certificate import Certificate, certificate
from ..evaluation import Evaluator
from .pivoting import strongest_rows

_SINGULAR = 1e-4  # a singular value, in the scales of the system
_MOST_ROUNDS = 24
_LARGEST_BLOCK = 150


class Deflated(NamedTuple):
    """Its system has more symbols and constraints after the old ones."""

    plan: Plan
    certificate: Certificate
    checks: list[int]  # the equations that have become checks
    motions: list[tuple[int, int]]  # an unknown, and the symbol of its part in a singular direction


class _NotSmoothError(Exception):
    pass


def deflate(plan: Plan, point: Values, tolerance: float) -> Deflated | None:
    """The plan with its singular blocks deflated at `point`; None unless all are then proved."""
    checks: list[int] = []
    motions: list[tuple[int, int]] = []
    for _ in range(_MOST_ROUNDS):
        found = certificate(plan, point)
        if not found.unproved_blocks:
            return Deflated(plan, found, checks, motions)
        block = plan.blocks[found.unproved_blocks[0]]
        try:
            step = _deflated(plan, block, point, tolerance)
        except _NotSmoothError:
            return None
        if step is None:
            return None
        motions += zip(block.unknowns, range(len(point), len(step[1])), strict=True)
        plan, point = step[:2]
        checks += step[2]
    return None


def _deflated(
    plan: Plan, block: Block, point: Values, tolerance: float
) -> tuple[Plan, Values, list[int]] | None:
    system, unknowns = plan.system.copy(), list(block.unknowns)
    if not 0 < len(unknowns) == len(block.equations) <= _LARGEST_BLOCK:
        return None
    rows = [system.constraints[row] for row in block.equations]
    expressions, units = [each.expression for each in rows], system.scales()[unknowns]
    slopes = Evaluator(system, expressions).jacobian(point)[:, unknowns]
    slopes *= units / np.array([[each.scale] for each in rows])
    if not np.isfinite(slopes).all():
        return None
    left, sizes, right = np.linalg.svd(slopes)
    is_null = sizes < _SINGULAR
    if not is_null.any():
        return None
    motions: Floats = right[is_null].T
    fixed = strongest_rows(motions)
    mix = np.linalg.solve(motions[fixed], np.sqrt(1.0 + np.arange(len(fixed))))
    motion, direction = (motions @ mix * units).tolist(), {}
    for k, unknown in enumerate(unknowns):
        name = f"<motion {len(system.symbols)}>"
        if k in fixed:
            direction[unknown] = system.parameter(name, motion[k], scale=units[k])
        else:
            direction[unknown] = system.variable(name, scale=units[k])
    for row, slope in zip(rows, derivatives(expressions, direction), strict=True):
        system.add(slope == 0.0, row.name, scale=row.scale)
    checks = [block.equations[k] for k in strongest_rows(left[:, is_null])]
    for index in checks:
        system.constraints[index] = system.constraints[index].as_check(tolerance)
    return decompose(system), np.concatenate([point, motion]), checks


def derivatives(expressions: Sequence[Expr], direction: Mapping[int, Expr]) -> list[Expr]:
    """The rate of each expression while these symbols move at these rates."""
    graph = expressions[0].graph
    zero = Expr(graph, graph.constant((0.0, 0.0)))
    rates: dict[int, Expr] = {}
    for node in graph.below(each.node for each in expressions):
        code, first, second = graph.nodes[node]
        if code <= op.SYMBOL:
            rates[node] = direction.get(first, zero) if code == op.SYMBOL else zero
        elif all(rates[operand].node == zero.node for operand in graph.operands(node)):
            rates[node] = zero
        elif code <= op.LAST_BINARY:
            x, y = Expr(graph, first), Expr(graph, second)
            rates[node] = _binary_rate(code, x, y, rates[first], rates[second])
        else:
            rates[node] = _unary_slope(code, Expr(graph, first), Expr(graph, node)) * rates[first]
    return [rates[each.node] for each in expressions]


def _binary_rate(code: int, x: Expr, y: Expr, dx: Expr, dy: Expr) -> Expr:
    if code in (op.ADD, op.SUB):
        return dx + dy if code == op.ADD else dx - dy
    if code == op.MUL:
        return dx * y + x * dy
    if code == op.DIV:
        return (dx - x / y * dy) / y
    raise _NotSmoothError


def _unary_slope(code: int, x: Expr, value: Expr) -> Expr | float:
    if code == op.NEG:
        return -1.0
    if code in (op.SQR, op.POWI):
        exponent = x.graph.nodes[value.node][2] if code == op.POWI else 2
        return exponent * x ** (exponent - 1)
    if code == op.SQRT:
        return 0.5 / value
    if code in (op.SIN, op.COS):
        return cos(x) if code == op.SIN else -sin(x)
    if code == op.ABS:
        return sign(x)
    raise _NotSmoothError
