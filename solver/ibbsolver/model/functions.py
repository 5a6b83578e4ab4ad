"""The functions that expressions can use. Angles are radians."""

from __future__ import annotations

from collections.abc import Callable

from ..errors import Error
from ..kernel import opcodes as op
from .expression import Expr, Operand


def _unary(name: str, code: int) -> Callable[[Expr], Expr]:
    def function(x: Expr) -> Expr:
        if not isinstance(x, Expr):
            raise Error(f"{name} takes an expression. For a number, use System.constant.")
        return Expr(x.graph, x.graph.unary(code, x.node))

    function.__name__ = function.__qualname__ = name
    return function


def _binary(name: str, code: int) -> Callable[[Operand, Operand], Expr]:
    def function(first: Operand, second: Operand) -> Expr:
        known = first if isinstance(first, Expr) else second
        if not isinstance(known, Expr):
            raise Error(f"{name} takes at least one expression.")
        node = known.graph.binary(code, known.node_of(first), known.node_of(second))
        return Expr(known.graph, node)

    function.__name__ = function.__qualname__ = name
    return function


sqrt = _unary("sqrt", op.SQRT)
sign = _unary("sign", op.SIGN)
exp = _unary("exp", op.EXP)
log = _unary("log", op.LOG)
sin = _unary("sin", op.SIN)
cos = _unary("cos", op.COS)
tan = _unary("tan", op.TAN)
asin = _unary("asin", op.ASIN)
acos = _unary("acos", op.ACOS)
atan = _unary("atan", op.ATAN)
sinh = _unary("sinh", op.SINH)
cosh = _unary("cosh", op.COSH)
tanh = _unary("tanh", op.TANH)
asinh = _unary("asinh", op.ASINH)
acosh = _unary("acosh", op.ACOSH)
atanh = _unary("atanh", op.ATANH)
atan2 = _binary("atan2", op.ATAN2)
minimum = _binary("minimum", op.MIN)
maximum = _binary("maximum", op.MAX)
