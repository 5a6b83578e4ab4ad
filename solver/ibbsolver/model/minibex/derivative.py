"""The symbolic derivative of an expression, for Minibex's `diff`."""

from __future__ import annotations

from collections.abc import Callable

from ...errors import Error
from ...kernel import opcodes as op
from ..expression import Expr, Operand
from ..functions import cos, cosh, log, sin, sinh, sqrt

# From the operand x and the value z, the slope of z by x.
_UNARY: dict[int, Callable[[Expr, Expr], Operand]] = {
    op.NEG: lambda x, z: -1,
    op.SQR: lambda x, z: 2 * x,
    op.SQRT: lambda x, z: 0.5 / z,
    op.ABS: lambda x, z: x / z,
    op.EXP: lambda x, z: z,
    op.LOG: lambda x, z: 1 / x + 0 * z,  # keeps the domain of the logarithm
    op.SIN: lambda x, z: cos(x),
    op.COS: lambda x, z: -sin(x),
    op.TAN: lambda x, z: 1 + z**2,
    op.ASIN: lambda x, z: 1 / sqrt(1 - x**2),
    op.ACOS: lambda x, z: -1 / sqrt(1 - x**2),
    op.ATAN: lambda x, z: 1 / (1 + x**2),
    op.SINH: lambda x, z: cosh(x),
    op.COSH: lambda x, z: sinh(x),
    op.TANH: lambda x, z: 1 - z**2,
    op.ASINH: lambda x, z: 1 / cosh(z),
    op.ACOSH: lambda x, z: 1 / sinh(z),
    op.ATANH: lambda x, z: cosh(z) ** 2,
}
# From the operands x and y and the value z, the slopes of z by both.
_BINARY: dict[int, Callable[[Expr, Expr, Expr], tuple[Operand, Operand]]] = {
    op.ADD: lambda x, y, z: (1, 1),
    op.SUB: lambda x, y, z: (1, -1),
    op.MUL: lambda x, y, z: (y, x),
    op.DIV: lambda x, y, z: (1 / y, -z / y),
    op.POW: lambda x, y, z: (y * z / x, z * log(x)),
    op.ATAN2: lambda x, y, z: (y / (x**2 + y**2), -x / (x**2 + y**2)),
}


def derivative(expression: Expr, symbol: int) -> Expr:
    graph = expression.graph
    zero = Expr(graph, graph.constant((0.0, 0.0)))
    slopes = {graph.symbol(symbol): zero + 1}
    for node in graph.below([expression.node]):
        operands = graph.operands(node)
        if any(operand in slopes for operand in operands):
            pairs = zip(operands, _partials(Expr(graph, node)), strict=True)
            slopes[node] = sum((slopes[each] * by for each, by in pairs if each in slopes), zero)
    return slopes.get(expression.node, zero)


def _partials(z: Expr) -> tuple[Operand, ...]:
    code, first, second = z.graph.nodes[z.node]
    x = Expr(z.graph, first)
    if code == op.POWI:
        return (second * x ** (second - 1),)
    if code in _UNARY:
        return (_UNARY[code](x, z),)
    if code in _BINARY:
        return _BINARY[code](x, Expr(z.graph, second), z)
    raise Error("diff cannot be applied to min, max or sign.")
