"""Expressions written with Python's operators, and the relations between them."""

from __future__ import annotations

import math
import numbers
from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple, Union

from ..errors import Error
from ..kernel import opcodes as op
from .graph import Graph
from .interval import Interval, bounds

Operand = Union["Expr", Interval, Fraction, float]

LARGEST_INTEGER_EXPONENT = 2**30


class Relation(NamedTuple):
    """`lower <= expression <= upper`, as `==`, `<=` and `>=` on expressions give it."""

    expression: Expr
    lower: float
    upper: float

    def __bool__(self) -> bool:
        raise TypeError("A relation has no truth value. Pass it to System.add, one at a time.")


class Expr:
    """A node of a system's graph. Two expressions are the same when their `node` is."""

    __slots__ = ("graph", "node")
    __array_ufunc__ = None  # makes numpy's numbers defer to the operators below

    def __init__(self, graph: Graph, node: int) -> None:
        self.graph = graph
        self.node = node

    def node_of(self, operand: Operand) -> int:
        """The node for an operand, in this expression's graph."""
        if isinstance(operand, Expr):
            if operand.graph is not self.graph:
                raise Error("An expression cannot mix the variables of two systems.")
            return operand.node
        if not isinstance(operand, float | int | Interval | numbers.Real):
            raise Error(f"{operand!r} is neither a number nor an expression.")
        return self.graph.constant(bounds(operand))

    @property
    def constant(self) -> Interval | None:
        """The value of an expression without symbols; None for any other."""
        value = self.graph.value(self.node)
        return None if value is None else Interval(*value)

    @property
    def symbol(self) -> int:
        """The index of the variable or parameter that this expression is."""
        code, index, _ = self.graph.nodes[self.node]
        if code != op.SYMBOL:
            raise Error("The expression is not a single variable or parameter.")
        return index

    @property
    def symbols(self) -> list[int]:
        """The indices of the variables and parameters that occur in it."""
        nodes = (self.graph.nodes[node] for node in self.graph.below([self.node]))
        return sorted(index for code, index, _ in nodes if code == op.SYMBOL)

    def _binary(self, code: int, other: Operand) -> Expr:
        graph = self.graph
        node = other.node if type(other) is Expr and other.graph is graph else self.node_of(other)
        return Expr(graph, graph.binary(code, self.node, node))

    def _reflected(self, code: int, other: Operand) -> Expr:
        return Expr(self.graph, self.graph.binary(code, self.node_of(other), self.node))

    def __add__(self, other: Operand) -> Expr:
        return self._binary(op.ADD, other)

    def __sub__(self, other: Operand) -> Expr:
        return self._binary(op.SUB, other)

    def __mul__(self, other: Operand) -> Expr:
        return self._binary(op.MUL, other)

    def __truediv__(self, other: Operand) -> Expr:
        return self._binary(op.DIV, other)

    __radd__ = __add__
    __rmul__ = __mul__

    def __rsub__(self, other: Operand) -> Expr:
        return self._reflected(op.SUB, other)

    def __rtruediv__(self, other: Operand) -> Expr:
        return self._reflected(op.DIV, other)

    def __rpow__(self, other: Operand) -> Expr:
        return Expr(self.graph, self.node_of(other)) ** self

    def __neg__(self) -> Expr:
        return Expr(self.graph, self.graph.unary(op.NEG, self.node))

    def __pos__(self) -> Expr:
        return self

    def __abs__(self) -> Expr:
        return Expr(self.graph, self.graph.unary(op.ABS, self.node))

    def __pow__(self, exponent: Operand) -> Expr:
        """An integer exponent takes any base; any other takes no negative base."""
        if type(exponent) is int and abs(exponent) <= LARGEST_INTEGER_EXPONENT:
            return self._integer_power(exponent)
        value = self.graph.value(self.node_of(exponent))
        if value is None or (math.isfinite(value[1]) and math.floor(value[1]) < value[0]):
            return self._binary(op.POW, exponent)
        if max(-value[0], value[1]) > LARGEST_INTEGER_EXPONENT:
            raise Error(f"An exponent may not exceed {LARGEST_INTEGER_EXPONENT}.")
        if value[0] != value[1]:
            raise Error("An exponent may or may not be an integer. Write it as a plain number.")
        return self._integer_power(int(value[0]))

    def _integer_power(self, exponent: int) -> Expr:
        if exponent < 0:
            return 1.0 / self._integer_power(-exponent)
        if exponent < 2:
            return self if exponent else self * 0.0 + 1.0
        code = op.SQR if exponent == 2 else op.POWI
        return Expr(self.graph, self.graph.unary(code, self.node, exponent))

    def __eq__(self, other: Operand) -> Relation:  # type: ignore[override]
        return Relation(self - other, 0.0, 0.0)

    def __le__(self, other: Operand) -> Relation:
        return Relation(self - other, -math.inf, 0.0)

    def __ge__(self, other: Operand) -> Relation:
        return Relation(self - other, 0.0, math.inf)

    __hash__ = None  # type: ignore[assignment]

    def __repr__(self) -> str:
        return f"<expression {self.node} of symbols {self.symbols}>"


def substitute(expressions: Sequence[Expr], replacements: Mapping[int, Operand]) -> list[Expr]:
    """The expressions with some symbols, given by index, replaced and the results simplified."""
    if not expressions:
        return []
    first = expressions[0]
    graph = first.graph
    nodes = {graph.symbol(index): first.node_of(value) for index, value in replacements.items()}
    roots = graph.substitute([first.node_of(each) for each in expressions], nodes)
    return [Expr(graph, root) for root in roots]
