"""Arithmetic on single values. Numbers stay exact fractions for as long as they can."""

from __future__ import annotations

import functools
import math
import operator
import struct
from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any, NamedTuple

from ...errors import Error
from .. import functions
from ..expression import Expr
from ..interval import Interval, bounds, decimal_interval
from ..system import System

_MOST_BITS = 1200
_LONGEST_LITERAL = 2000
# Up to this relative width, an interval is taken for one number that was rounded.
_THIN = 1e-14


class Infinity(NamedTuple):
    sign: float


@dataclass(eq=False)
class Range:
    """A constant that is only known to lie in an interval. Among variables it is a parameter."""

    interval: Interval
    name: str = ""
    ends: tuple[Scalar, Scalar] | None = None  # as they were written
    parameter: Expr | None = None
    sources: frozenset[str] = frozenset()  # its name, and those that it was computed from


Scalar = int | Fraction | Expr | Range | Infinity

OPERATORS: dict[str, Callable[[Any, Any], Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "^": operator.pow,
    "atan2": functions.atan2,
    "min": functions.minimum,
    "max": functions.maximum,
}
_SAME_NAME = "sqrt sign exp sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh"
FUNCTIONS: dict[str, Callable[[Expr], Expr]] = {
    **{name: getattr(functions, name) for name in _SAME_NAME.split()},
    "ln": functions.log,
    "abs": abs,
    "sqr": lambda x: x**2,
}
OF_CONSTANTS = frozenset({"floor", "ceil", "inf", "mid", "sup"})
_EXACT: dict[str, Callable[..., Any]] = {
    **{sign: OPERATORS[sign] for sign in "+-*"},
    "/": Fraction,
    "min": min,
    "max": max,
    "abs": abs,
    "floor": math.floor,
    "ceil": math.ceil,
    "sqr": lambda x: x * x,
    "sign": lambda x: (x > 0) - (x < 0),
}
_EXACT_TYPES = (int, Fraction)


class Arithmetic:
    def __init__(self, system: System) -> None:
        self._system = system
        self._numbers: dict[int | Fraction, Expr] = {}
        self._names: set[str] = set()

    def literal(self, text: str) -> Scalar:
        if len(text) > _LONGEST_LITERAL:
            raise Error(f"a number may not have more than {_LONGEST_LITERAL} digits.")
        if text[0] == "#":
            return _from_bits(text)
        enclosure = decimal_interval(text)
        if enclosure.upper == math.inf:
            raise Error(f"{text[:30]} is too large for a floating-point number.")
        if enclosure.lower == 0.0:  # its exponent may be too large to compute with
            return self._system.constant(enclosure) if enclosure.upper else 0
        return self._tidy(Fraction(text))

    def expression(self, value: Scalar) -> Expr:
        if isinstance(value, Expr):
            return value
        if isinstance(value, Infinity):
            raise Error("oo can only be a bound of an interval.")
        if isinstance(value, Range):
            return self._parameter(value)
        if value not in self._numbers:
            self._numbers[value] = self._system.constant(value)
        return self._numbers[value]

    def negative(self, value: Scalar) -> Scalar:
        if isinstance(value, Infinity):
            return Infinity(-value.sign)
        return self.binary("-", 0, value)

    def binary(self, sign: str, first: Scalar, second: Scalar) -> Scalar:
        if sign == "/" and type(second) is int and second == 0:
            raise Error("division by zero.")
        if isinstance(first, _EXACT_TYPES) and isinstance(second, _EXACT_TYPES):
            if sign in _EXACT:
                return self._tidy(_EXACT[sign](first, second))
            is_small = isinstance(second, int) and abs(second) * _bits(first) <= _MOST_BITS
            if sign == "^" and is_small and (first or second >= 0):
                return self._tidy(Fraction(first) ** int(second))
        return self._apply(sign, OPERATORS[sign], first, second)

    def unary(self, name: str, value: Scalar) -> Scalar:
        if isinstance(value, _EXACT_TYPES) and name in _EXACT:
            return self._tidy(_EXACT[name](value))
        if name not in OF_CONSTANTS:
            return self._apply(name, FUNCTIONS[name], value)
        known = enclosure(self.frozen(value), f"the argument of {name}")
        if math.isinf(known.lower) or math.isinf(known.upper):
            raise Error(f"{name} needs a bounded argument.")
        ends = {"inf": known.lower, "mid": known.midpoint, "sup": known.upper}
        if name in ends:
            return self._tidy(Fraction(ends[name]))
        lower, upper = _EXACT[name](known.lower), _EXACT[name](known.upper)
        return int(lower) if lower == upper else Range(Interval(lower, upper))

    def frozen(self, value: Scalar) -> Scalar:
        """Note that its present bounds are used as numbers, which would not follow an extension."""
        if isinstance(value, Range):
            self._system._unlinked |= value.sources
        return value

    def _apply(self, name: str, operation: Callable[..., Expr], *operands: Scalar) -> Scalar:
        if any(isinstance(each, Expr) and not is_constant(each) for each in operands):
            return operation(*map(self.expression, operands))
        known = [enclosure(each, "an operand") for each in operands]
        result = operation(*map(self._system.constant, known))
        if result.constant is None:
            shown = " and ".join(f"{e.midpoint:g}" if e.width < 1e-9 else str(e) for e in known)
            raise Error(f"'{name}' has no definite value for {shown}.")
        sources = [each.sources for each in operands if isinstance(each, Range)]
        return Range(result.constant, sources=frozenset().union(*sources)) if sources else result

    def _tidy(self, exact: int | Fraction) -> Scalar:
        if _bits(exact) > _MOST_BITS:
            return self._system.constant(exact)
        return exact.numerator if exact.denominator == 1 else exact

    def _parameter(self, value: Range) -> Expr:
        """Unlike equal constants of the graph, two parameters never cancel each other."""
        if value.parameter is None:
            self._system._unlinked |= value.sources - {value.name}
            lower, upper = bounds(value.interval)
            if upper - lower < _THIN * min(abs(lower), abs(upper)):
                value.parameter = self._system.constant(value.interval)
            else:
                is_free = value.name and value.name not in self._names
                name = value.name if is_free else f"interval {len(self._names) + 1}"
                self._names.add(name)
                value.parameter = self._system.parameter(name, lower, upper)
        return value.parameter


def is_constant(value: Scalar) -> bool:
    return not isinstance(value, Expr) or value.graph.value(value.node) is not None


def enclosure(value: Scalar, role: str) -> Interval:
    if isinstance(value, Infinity):
        raise Error("oo can only be a bound of an interval.")
    if isinstance(value, Range):
        return value.interval
    known = value.constant if isinstance(value, Expr) else Interval(*bounds(value))
    if known is None:
        raise Error(f"{role} must be constant.")
    return known


def interval(first: Scalar, last: Scalar) -> Scalar:
    """[first, last], rounded outward."""
    if isinstance(first, _EXACT_TYPES) and isinstance(last, _EXACT_TYPES) and first == last:
        return first
    end = functools.partial(enclosure, role="a bound of an interval")
    lower = first.sign * math.inf if isinstance(first, Infinity) else end(first).lower
    upper = last.sign * math.inf if isinstance(last, Infinity) else end(last).upper
    return Range(Interval(lower, upper), ends=(first, last))


def whole_number(value: object, role: str) -> int:
    if isinstance(value, Expr | Range):
        known = enclosure(value, role)
        if known.width == 0.0 and known.lower.is_integer():
            return int(known.lower)
    if not isinstance(value, int):
        raise Error(f"{role} must be a whole number.")
    return value


def _bits(exact: int | Fraction) -> int:
    return max(exact.numerator.bit_length(), exact.denominator.bit_length())


def _from_bits(text: str) -> Fraction:
    (number,) = struct.unpack(">d", bytes.fromhex(text[1:17].zfill(16)))
    if len(text) > 17 or not math.isfinite(number):
        raise Error(f"{text[:30]} is not the bit pattern of a finite number.")
    return Fraction(number)
