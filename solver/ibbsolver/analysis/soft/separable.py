"""Rewrite constraints as sums of functions of one variable each (Yamamura's method).

A product becomes a difference of squares, an inner sum gets a variable of its own, and an
inequality gets a slack variable. The form is made for one box, and holds only there: symbols
without width become coefficients, and the factors of a product are scaled to the same width.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ...kernel import arithmetic as ia
from ...kernel import opcodes as op
from ...kernel import operations
from ...kernel.arithmetic import Pair
from ...kernel.operations import MINUS_ONE, ONE, ZERO
from ...model.system import Box, System

# The code of a function: that of a unary operation, or one of these.
IDENTITY, RECIPROCAL = op.SYMBOL, op.DIV
_NO_WIDTH = 1e-13  # relative to the value


class Function(NamedTuple):
    variable: int
    code: int = IDENTITY
    exponent: int = 0  # of POWI


class Sum(NamedTuple):
    """A constant plus multiples of functions; `value` encloses it over the box."""

    constant: Pair
    terms: dict[Function, Pair]
    value: Pair


class Separable(NamedTuple):
    """Each row is zero. The system's symbols come first in `box`, then the new variables."""

    rows: list[Sum]
    box: Box


class _NoValueError(Exception):
    """An operation has no value anywhere in the box."""


def separate(system: System, box: Box) -> Separable | None:
    """Each solution in the box extends to one of the form. None if it is plain that none exists."""
    separator = _Separator(system, box)
    try:
        sums = separator.sums([each.expression.node for each in system.constraints])
        for constraint, total in zip(system.constraints, sums, strict=True):
            separator.require(total, (constraint.lower, constraint.upper))
    except _NoValueError:
        return None
    return Separable(separator.rows, np.array(separator.ranges, dtype=float).reshape(-1, 2))


def _constant(value: Pair) -> Sum:
    return Sum(value, {}, value)


def _scaled(factor: Pair, x: Sum) -> Sum:
    if factor == ONE:
        return x
    times = ia.neg if factor == MINUS_ONE else lambda pair: ia.mul(factor, pair)
    return Sum(times(x.constant), {f: times(c) for f, c in x.terms.items()}, times(x.value))


def _added(x: Sum, y: Sum) -> Sum:
    terms = dict(x.terms)
    for function, coefficient in y.terms.items():
        terms[function] = ia.add(terms[function], coefficient) if function in terms else coefficient
    return Sum(ia.add(x.constant, y.constant), terms, ia.add(x.value, y.value))


def _less(x: Sum, number: float) -> Sum:
    return _added(x, _constant((-number, -number))) if number else x


def _is_narrow(x: Pair) -> bool:
    return x[1] - x[0] <= _NO_WIDTH * ia.magnitude(x) < math.inf


class _Separator:
    def __init__(self, system: System, box: Box) -> None:
        self.graph = system.graph
        self.ranges: list[Pair] = [(lower, upper) for lower, upper in box.tolist()]
        self.rows: list[Sum] = []
        self._named: dict[int, tuple[int, Sum]] = {}

    def sums(self, roots: list[int]) -> list[Sum]:
        done: dict[int, Sum] = {}
        for node in self.graph.below(roots):
            code, first, second = self.graph.nodes[node]
            if code == op.CONSTANT:
                done[node] = _constant(self.graph.constants[first])
            elif code == op.SYMBOL:
                value = self.ranges[first]
                done[node] = _constant(value) if _is_narrow(value) else self._variable(first)
            elif code <= op.LAST_BINARY:
                done[node] = self._binary(code, done[first], done[second])
            else:
                done[node] = self._unary(code, done[first], second if code == op.POWI else 0)
        return [done[root] for root in roots]

    def require(self, total: Sum, bounds: Pair) -> None:
        allowed = ia.meet(total.value, bounds)
        if ia.is_empty(allowed):
            raise _NoValueError
        if not total.terms or (allowed == total.value and bounds != ZERO):
            return
        if bounds != ZERO:
            self.ranges.append(ia.neg(allowed))
            total = _added(total, self._variable(len(self.ranges) - 1))
        self.rows.append(total)

    def _variable(self, index: int) -> Sum:
        return Sum(ZERO, {Function(index): ONE}, self.ranges[index])

    def _name(self, x: Sum) -> int:
        """A variable that equals the sum."""
        if x.constant == ZERO and len(x.terms) == 1:
            ((function, coefficient),) = x.terms.items()
            if function.code == IDENTITY and coefficient == ONE:
                return function.variable
        # Sums are told apart by identity: equal intervals may stand for different numbers.
        if id(x) not in self._named:
            self._named[id(x)] = (len(self.ranges), x)
            self.ranges.append(x.value)
            self.rows.append(_added(x, _scaled(MINUS_ONE, self._variable(len(self.ranges) - 1))))
        return self._named[id(x)][0]

    def _unary(self, code: int, x: Sum, exponent: int = 0) -> Sum:
        if code == op.NEG:
            return _scaled(MINUS_ONE, x)
        value = image(code, exponent, x.value)
        if ia.is_empty(value):
            raise _NoValueError
        if not x.terms:
            return _constant(value)
        return Sum(ZERO, {Function(self._name(x), code, exponent): ONE}, value)

    def _binary(self, code: int, x: Sum, y: Sum) -> Sum:
        if code in (op.ADD, op.SUB):
            return _added(x, y if code == op.ADD else _scaled(MINUS_ONE, y))
        if code in (op.MUL, op.DIV):
            return self._product(x, y if code == op.MUL else self._unary(RECIPROCAL, y))
        return _mean_value_form(code, x, y)

    def _product(self, x: Sum, y: Sum) -> Sum:
        """With both factors centred, 4kxy = (x + ky)^2 - (x - ky)^2."""
        value = ia.mul(x.value, y.value)
        if not x.terms or not y.terms:
            product = _scaled(y.value, x) if x.terms else _scaled(x.value, y)
            return product if ia.magnitude(product.constant) < math.inf else _constant(value)
        x_width, y_width = x.value[1] - x.value[0], y.value[1] - y.value[0]
        if not (1e-140 < x_width < 1e140 and 1e-140 < y_width < 1e140):
            return _constant(value)
        x0, y0, k = ia.middle(x.value), ia.middle(y.value), x_width / y_width
        dx, dy = _less(x, x0), _less(y, y0)
        plus = self._unary(op.SQR, _added(dx, _scaled((k, k), dy)))
        minus = self._unary(op.SQR, _added(dx, _scaled((-k, -k), dy)))
        squares = _scaled(ia.div((0.25, 0.25), (k, k)), _added(plus, _scaled(MINUS_ONE, minus)))
        product = _added(_added(_scaled((y0, y0), x), _scaled((x0, x0), dy)), squares)
        return product._replace(value=value)


def image(code: int, exponent: int, x: Pair) -> Pair:
    """The values of a function, where it has any."""
    if code == RECIPROCAL:
        return ia.div(ONE, x)
    return operations.forward(code, x, (float(exponent), float(exponent)))


def _mean_value_form(code: int, x: Sum, y: Sum) -> Sum:
    """For the operations on two arguments that have no exact separable form."""
    value = operations.forward(code, x.value, y.value)
    if ia.is_empty(value):
        raise _NoValueError
    if not operations.is_continuous(code, x.value, y.value, value):
        return _constant(value)
    slopes = operations.partials_binary(code, value, x.value, y.value)
    if not sum(map(ia.magnitude, (*slopes, x.value, y.value))) < math.inf:
        return _constant(value)
    x0, y0 = ia.middle(x.value), ia.middle(y.value)
    total = _constant(operations.forward(code, (x0, x0), (y0, y0)))
    for change, slope in zip((_less(x, x0), _less(y, y0)), slopes, strict=True):
        central = (ia.middle(slope), ia.middle(slope))
        remainder = ia.mul(ia.sub(slope, central), change.value)
        total = _added(total, _added(_scaled(central, change), _constant(remainder)))
    return total._replace(value=value)
