"""Turns a parsed formula into a Measure of a Model.

Inside a formula lengths are mm and angles degrees, so a bare number means what it looks like.
"""

from __future__ import annotations

import dataclasses
import functools
import math
import operator
from collections.abc import Callable, Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model import functions
from ibbsolver.model.expression import Expr
from ibbsolver.model.interval import PI, Interval, bounds

from ... import quantities
from ...errors import Error
from ...model import Dimension, Kind, Measure, Model, Point
from .formula import POINT_FUNCTIONS, Node

Part = Dimension | Measure | Point
Powers = tuple[Fraction, Fraction]  # of mm and of degrees

_PLAIN: Powers = (Fraction(0), Fraction(0))
_POWERS: dict[Kind, Powers] = {
    Kind.LENGTH: (Fraction(1), Fraction(0)),
    Kind.ANGLE: (Fraction(0), Fraction(1)),
    Kind.NUMBER: _PLAIN,
}
_LENGTH, _ANGLE = _POWERS[Kind.LENGTH], _POWERS[Kind.ANGLE]
_RADIANS, _DEGREES = PI / 180, 180 / PI
_LARGEST_EXPONENT = 64
_BESIDE_A_LIMIT = 0.1  # radians from a limit to where the reading of an angle jumps by a turn
_OF_ANGLES = {"sin": functions.sin, "cos": functions.cos, "tan": functions.tan}
_TO_ANGLES = {"asin": functions.asin, "acos": functions.acos, "atan": functions.atan}
_OF_NUMBERS = {"exp": functions.exp, "log": functions.log}
_OF_SEVERAL = {"min": functions.minimum, "max": functions.maximum}
_ARGUMENTS = {
    **dict.fromkeys([*_OF_ANGLES, *_TO_ANGLES, *_OF_NUMBERS, "sqrt", "abs"], range(1, 2)),
    **dict.fromkeys([*_OF_SEVERAL, "hypot"], range(2, 1000)),
    "atan2": range(2, 3),
}
CONSTANTS = {"pi": PI}


class _Value(NamedTuple):
    expression: Expr
    powers: Powers = _PLAIN


def build(name: str, node: Node, model: Model, parts: Mapping[str, Part]) -> Measure:
    """`parts` has what each name in the formula stands for, in this Model."""
    if node.kind == "name" and isinstance(part := parts.get(node.text), Dimension | Measure):
        around = part.around if isinstance(part, Measure) else None
        return Measure(name, name, part.kind, _expression(part, model), part.source, around)
    expression, powers = _Builder(model, parts).value(node)
    kind = next((kind for kind, each in _POWERS.items() if each == powers), Kind.NUMBER)
    return Measure(name, name, kind, expression * _RADIANS if kind is Kind.ANGLE else expression)


def for_limits(measure: Measure, limits: quantities.Range, model: Model) -> Measure:
    """An angle is read within half a turn of the drawn one, or in the turn that has its limits."""
    lower, upper = map(math.radians, limits)
    if measure.around is None or not math.isfinite(upper - lower):
        return measure
    (drawn,) = Evaluator(model.system, [measure.expression]).values(model.drawn).tolist()
    reach = math.pi - min(_BESIDE_A_LIMIT, math.pi - 0.5 * (upper - lower))
    if not (drawn < upper - reach or drawn > lower + reach):
        return measure
    middle = min(max(drawn, upper - reach), lower + reach)
    return dataclasses.replace(measure, expression=measure.around(middle))


def _expression(part: Dimension | Measure, model: Model) -> Expr:
    return part.expression if isinstance(part, Measure) else model.system[part.symbol]


class _Builder:
    def __init__(self, model: Model, parts: Mapping[str, Part]) -> None:
        self._model, self._parts = model, parts

    def value(self, node: Node) -> _Value:
        if node.kind == "number":
            return self._number(node)
        if node.kind == "name":
            return self._named(node.text)
        if node.kind == "call" and node.text in POINT_FUNCTIONS:
            return _of_points(node.text, [self._point(each.text) for each in node.operands])
        operands = [self.value(each) for each in node.operands]
        if node.kind == "call":
            return _call(node.text, operands)
        if node.kind == "power":
            return _power(*operands)
        return (_sum if node.kind == "sum" else _product)(node.text, operands)

    def _number(self, node: Node) -> _Value:
        kind, size = quantities.UNITS.get(node.text, (Kind.NUMBER, Fraction(1)))
        return _Value(
            self._model.system.constant(Interval(*bounds(node.value * size))), _POWERS[kind]
        )

    def _named(self, name: str) -> _Value:
        if name not in self._parts:
            return _Value(self._model.system.constant(CONSTANTS[name]))
        part = self._parts[name]
        if isinstance(part, Point):
            raise Error(f"{name} is a point. Use x({name}), y({name}) or a distance().")
        expression = _expression(part, self._model)
        is_angle = part.kind is Kind.ANGLE
        return _Value(expression * _DEGREES if is_angle else expression, _POWERS[part.kind])

    def _point(self, name: str) -> Sequence[Expr]:
        part = self._parts[name]
        if not isinstance(part, Point):
            raise Error(f"{name} is not a point.")
        return part.coordinates


def _common(operands: Sequence[_Value]) -> Powers:
    """A bare number takes the unit of the others."""
    units = {each.powers for each in operands} - {_PLAIN}
    if len(units) > 1:
        first, second = sorted(map(_unit_name, units))[:2]
        raise Error(f"The formula adds or compares {first} and {second}.")
    return units.pop() if units else _PLAIN


def _unit_name(powers: Powers) -> str:
    pairs = zip(("mm", "degrees"), powers, strict=True)
    return "·".join(name if power == 1 else f"{name}^{power}" for name, power in pairs if power)


def _sum(signs: str, operands: Sequence[_Value]) -> _Value:
    total = operands[0].expression if signs[0] == "+" else -operands[0].expression
    for sign, each in zip(signs[1:], operands[1:], strict=True):
        total = total + each.expression if sign == "+" else total - each.expression
    return _Value(total, _common(operands))


def _product(operators: str, operands: Sequence[_Value]) -> _Value:
    total, (length, angle) = operands[0]
    for mark, (expression, powers) in zip(operators[1:], operands[1:], strict=True):
        sign = 1 if mark == "*" else -1
        total = total * expression if mark == "*" else total / expression
        length, angle = length + sign * powers[0], angle + sign * powers[1]
    return _Value(total, (length, angle))


def _power(base: _Value, exponent: _Value) -> _Value:
    value = exponent.expression.constant
    if exponent.powers != _PLAIN or (value is None and base.powers != _PLAIN):
        raise Error("An exponent must be a plain number.")
    if value is not None and not max(-value.lower, value.upper) <= _LARGEST_EXPONENT:
        raise Error(f"An exponent may not exceed {_LARGEST_EXPONENT}.")
    times = Fraction(value.midpoint).limit_denominator(1000) if value is not None else 1
    powers = base.powers[0] * times, base.powers[1] * times
    return _Value(base.expression**exponent.expression, powers)


def _call(function: str, operands: Sequence[_Value]) -> _Value:
    if function not in _ARGUMENTS:
        known = ", ".join(sorted([*_ARGUMENTS, *POINT_FUNCTIONS]))
        raise Error(f"There is no function {function!r}. There are: {known}.")
    if len(operands) not in _ARGUMENTS[function]:
        raise Error(f"{function}() cannot take {len(operands)} value(s).")
    powers, values = _common(operands), [each.expression for each in operands]
    if function in _OF_SEVERAL:
        return _Value(functools.reduce(_OF_SEVERAL[function], values), powers)
    if function == "hypot":
        return _Value(_norm(values), powers)
    if function == "atan2":
        return _Value(functions.atan2(*values) * _DEGREES, _ANGLE)
    if function == "abs":
        return _Value(abs(values[0]), powers)
    if function == "sqrt":
        return _Value(functions.sqrt(values[0]), (powers[0] / 2, powers[1] / 2))
    if powers != _PLAIN and not (powers == _ANGLE and function in _OF_ANGLES):
        raise Error(f"{function}() cannot take a value in {_unit_name(powers)}.")
    if function in _OF_ANGLES:
        return _Value(_OF_ANGLES[function](values[0] * _RADIANS))
    if function in _TO_ANGLES:
        return _Value(_TO_ANGLES[function](values[0]) * _DEGREES, _ANGLE)
    return _Value(_OF_NUMBERS[function](values[0]))


def _of_points(function: str, points: Sequence[Sequence[Expr]]) -> _Value:
    if len(points) == 1:
        return _Value(points[0]["xyz".index(function)], _LENGTH)
    if len(points) == 2:
        return _Value(_norm(_between(*points)), _LENGTH)
    # At the middle one of three points, or between the lines of four.
    u = _between(points[1], points[0]) if len(points) == 3 else _between(*points[:2])
    v = _between(*points[-2:])
    cross = [u[k - 2] * v[k - 1] - u[k - 1] * v[k - 2] for k in range(3)]
    dot = _added([a * b for a, b in zip(u, v, strict=True)])
    # This way round, atan2 never meets its cut.
    return _Value(90.0 - functions.atan2(dot, _norm(cross)) * _DEGREES, _ANGLE)


def _between(start: Sequence[Expr], end: Sequence[Expr]) -> list[Expr]:
    return [b - a for a, b in zip(start, end, strict=True)]


_added: Callable[[Sequence[Expr]], Expr] = functools.partial(functools.reduce, operator.add)


def _norm(components: Sequence[Expr]) -> Expr:
    present = [each for each in components if each.constant != Interval(0.0, 0.0)]
    if len(present) == 1:
        return abs(present[0])
    return functions.sqrt(_added([each**2 for each in components]))
