"""Slopes in plain floating point, which only guide how the equations are written.

Reading happens on FreeCAD's main thread, which must not wait for the kernel to compile.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ibbsolver.kernel import opcodes as op
from ibbsolver.model.expression import Expr
from ibbsolver.model.system import Values

_STEP = 1e-30  # imaginary, so that nothing cancels
_OPERATIONS: dict[int, Callable[..., Any]] = {
    op.ADD: operator.add,
    op.SUB: operator.sub,
    op.MUL: operator.mul,
    op.DIV: operator.truediv,
    op.NEG: operator.neg,
    op.SQR: np.square,
    op.SQRT: np.sqrt,
    op.SIN: np.sin,
    op.COS: np.cos,
}


def jacobian(expressions: Sequence[Expr], values: Values) -> NDArray[np.float64]:
    """By expression and symbol; zero where there is no slope."""
    slopes = np.zeros((len(expressions), len(values)))
    if not expressions:
        return slopes
    graph, results = expressions[0].graph, {}
    inputs = values[:, None] + 1j * _STEP * np.eye(len(values))
    with np.errstate(all="ignore"):
        for node in graph.below(each.node for each in expressions):
            code, first, _ = graph.nodes[node]
            if code <= op.SYMBOL:
                results[node] = inputs[first] if code == op.SYMBOL else graph.constants[first][0]
            else:
                results[node] = _OPERATIONS[code](*(results[each] for each in graph.operands(node)))
        for row, expression in enumerate(expressions):
            slopes[row] = np.imag(results[expression.node]) / _STEP
    return np.nan_to_num(slopes, posinf=0.0, neginf=0.0)


def independent_rows(
    matrix: NDArray[np.float64], candidates: Iterable[tuple[int, float]]
) -> list[int]:
    """Take rows in turn, each if more than its threshold is left of it beside those taken."""
    rest, taken = matrix.copy(), []
    for row, threshold in candidates:
        size = float(np.linalg.norm(rest[row]))
        if size > threshold:
            direction = rest[row] / size
            rest -= np.outer(rest @ direction, direction)
            taken.append(row)
    return taken
