"""Carry out the declarations and statements of a syntax tree on a System."""

from __future__ import annotations

import math
from fractions import Fraction

from ...errors import Error
from ..expression import Relation
from ..system import System
from . import arrays
from .arrays import Shape
from .evaluator import Evaluator, Function, located
from .scalars import Infinity, Range, Scalar, enclosure, interval, whole_number
from .syntax import Kind, Node, Program
from .tokens import LineError

MOST_VARIABLES = 200_000
MOST_CONSTRAINTS = 500_000
MOST_ENTRIES = 1_000_000

# No float lies between this and zero, so a root on the bound of a strict inequality is left out.
_LEAST = math.ulp(0.0)
_BOUNDS = {
    "=": (0.0, 0.0),
    "<=": (-math.inf, 0.0),
    ">=": (0.0, math.inf),
    "<": (-math.inf, -_LEAST),
    ">": (_LEAST, math.inf),
}


class Interpreter:
    def __init__(self) -> None:
        self._system = System()
        self._evaluator = Evaluator(self._system)
        self._abbreviations: dict[str, Node] = {}
        self._counters: list[str] = []

    def run(self, program: Program) -> System:
        declare = {
            "constants": self._constant,
            "variables": self._variable,
            "function": self._function,
        }
        for section, node in program.declarations:
            try:
                self._evaluator.check_new(node.text)
                declare[section](node)
            except Error as error:
                raise located(error, node) from None
        for node in program.statements:
            self._statement(node)
        # Otherwise a misspelt variable on the left of "=" would silently drop an equation.
        for name, node in self._abbreviations.items():
            if name not in self._evaluator.used:
                raise LineError(node.line, f"{name!r} is neither declared nor used again.")
        return self._system

    def _shape(self, declaration: Node) -> Shape:
        value = self._evaluator.value
        sizes = [whole_number(value(size), "a size") for size in declaration.children[0].children]
        rows, columns = [*sizes, 1, 1][:2]
        if min(rows, columns) < 1 or rows * columns > MOST_ENTRIES:
            raise Error(f"{declaration.text} must have from 1 to {MOST_ENTRIES:,} entries.")
        self._evaluator.spend(rows * columns)
        return rows, columns

    def _entries(self, node: Node, shape: Shape) -> list[Scalar]:
        if len(node.children) == 1:
            return arrays.spread(interval(Infinity(-1.0), Infinity(1.0)), shape, "")
        value = self._evaluator.value(node.children[1])
        return arrays.spread(value, shape, f"the value of {node.text}")

    def _constant(self, node: Node) -> None:
        if len(node.children) == 1:
            raise Error(f"the constant {node.text} needs a value, after '=' or 'in'.")
        shape = self._shape(node)
        entries = list(self._entries(node, shape))
        for place, entry in enumerate(entries):
            if isinstance(entry, Range):
                name = _name(node, shape, place)
                sources = entry.sources | {name}
                entries[place] = Range(entry.interval, name, entry.ends, sources=sources)
            elif not isinstance(entry, int | Infinity):
                enclosure(entry, f"the value of {node.text}")
        evaluator = self._evaluator
        evaluator.names[node.text] = evaluator.constants[node.text] = arrays.pack(shape, entries)

    def _variable(self, node: Node) -> None:
        shape = self._shape(node)
        if len(self._system.symbols) + shape[0] * shape[1] > MOST_VARIABLES:
            raise Error(f"there are more variables than the limit of {MOST_VARIABLES:,}.")
        entries: list[Scalar] = []
        for place, entry in enumerate(self._entries(node, shape)):
            domain = enclosure(entry, f"the domain of {node.text}")
            name = _name(node, shape, place)
            entries.append(self._system.variable(name, domain.lower, domain.upper))
        self._evaluator.names[node.text] = arrays.pack(shape, entries)

    def _function(self, node: Node) -> None:
        self._evaluator.spend(0, ahead=node.weight)
        shapes = [self._shape(given) for given in node.children[0].children]
        self._evaluator.functions[node.text] = Function(node, shapes)

    def _statement(self, node: Node) -> None:
        try:
            if node.kind is Kind.LOOP:
                self._loop(node)
            else:
                self._relation(node)
        except Error as error:
            raise located(error, node) from None

    def _loop(self, node: Node) -> None:
        names = self._evaluator.names
        self._counters.append(node.text)
        with self._evaluator.counting(node) as counts:
            outside = len(names)
            for count in counts:
                names[node.text] = count
                for statement in node.children[2:]:
                    self._statement(statement)
                while len(names) > outside:  # abbreviations last for one pass
                    names.popitem()
        self._counters.pop()

    def _relation(self, node: Node) -> None:
        evaluator, (left, right) = self._evaluator, node.children
        is_new = left.kind is Kind.NAME and left.text not in evaluator.names
        if is_new and node.text == "=" and left.text.lower() not in ("pi", "oo"):
            evaluator.names[left.text] = evaluator.value(right)
            self._abbreviations.setdefault(left.text, node)
            return
        first, second = evaluator.value(left), evaluator.value(right)
        shape = max(arrays.unpack(first).shape, arrays.unpack(second).shape)
        if len(self._system.constraints) + shape[0] * shape[1] > MOST_CONSTRAINTS:
            raise Error(f"there are more constraints than the limit of {MOST_CONSTRAINTS:,}.")
        counts = [f"{counter}={evaluator.names[counter]}" for counter in self._counters]
        name = ", ".join([f"line {node.line}", *counts])
        sides = (arrays.spread(side, shape, "each side") for side in (first, second))
        for a, b in zip(*sides, strict=True):
            for sign, bound in _comparisons(node.text, b):
                difference = evaluator.arithmetic.binary("-", a, bound)
                expression = evaluator.arithmetic.expression(difference)
                self._system.add(Relation(expression, *_BOUNDS[sign]), name)


def _comparisons(sign: str, bound: Scalar) -> list[tuple[str, Scalar]]:
    if sign != "in":
        return [(sign, bound)]
    known = enclosure(bound, "the interval after 'in'")
    if not isinstance(bound, Range):
        return [("=", bound)]
    written = bound.ends or (None, None)
    found: list[tuple[str, Scalar]] = []
    for side, end, rounded in zip((">=", "<="), written, (known.lower, known.upper), strict=True):
        if math.isfinite(rounded):
            found.append(
                (side, Fraction(rounded) if end is None or isinstance(end, Range) else end)
            )
    return found


def _name(node: Node, shape: Shape, place: int) -> str:
    indices = [index + 1 for index in divmod(place, shape[1])][: len(node.children[0].children)]
    return f"{node.text}({','.join(map(str, indices))})" if indices else node.text
