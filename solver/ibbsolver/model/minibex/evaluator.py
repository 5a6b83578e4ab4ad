"""The value of an expression of the syntax tree, within a limit on the work."""

from __future__ import annotations

import contextlib
import functools
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from ...errors import Error
from ..interval import PI
from ..system import System
from . import arrays, scalars
from .arrays import Algebra, Array, Shape, Value
from .derivative import derivative
from .scalars import Arithmetic, Infinity, whole_number
from .syntax import Kind, Node
from .tokens import LineError

# In tokens, once loops and calls are written out.
MOST_WORK = 10_000_000

_ARGUMENTS = {"atan2": 2, "pow": 2, "cross": 2, "trace": 1}
_ARGUMENTS |= dict.fromkeys([*scalars.FUNCTIONS, *scalars.OF_CONSTANTS], 1)
_TWO_OR_MORE = ("min", "max", "diff")
_UNSUPPORTED = ("chi", "sinc", "atanhc", "atanhccc")


class Function(NamedTuple):
    node: Node
    shapes: list[Shape]


class Evaluator:
    def __init__(self, system: System) -> None:
        self.arithmetic = Arithmetic(system)
        self.names: dict[str, Value] = {}
        self.constants: dict[str, Value] = {}  # all that a function sees beside its arguments
        self.functions: dict[str, Function] = {}
        self.used: set[str] = set()
        self._system = system
        self._algebra = Algebra(self.arithmetic, self.spend)
        self._literals: dict[str, Value] = {}
        self._calls: list[str] = []
        self._work = 0
        self._passes = 1  # of the enclosing loops together
        self._rules: dict[Kind, Callable[[Node], Value]] = {
            Kind.NUMBER: self._number,
            Kind.NAME: self._name,
            Kind.CHAIN: self._chain,
            Kind.NEGATION: self._negation,
            Kind.TRANSPOSE: self._transpose,
            Kind.APPLY: self._apply,
            Kind.VECTOR: self._vector,
            Kind.INTERVAL: self._interval,
            Kind.SUM: self._sum,
            Kind.SLICE: self._misplaced,
            Kind.RELATION: self._misplaced,
        }

    def value(self, node: Node) -> Value:
        try:
            return self._rules[node.kind](node)
        except Error as error:
            raise located(error, node) from None

    def spend(self, work: int, *, ahead: int = 0) -> None:
        self._work += work
        if max(self._work, ahead) > MOST_WORK:
            raise Error(f"written out, the system is over the limit of {MOST_WORK:,} tokens.")

    @contextlib.contextmanager
    def counting(self, node: Node) -> Iterator[range]:
        """The values of a loop's or a sum's counter. Nested loops too large are refused at once."""
        first, last = (whole_number(self.value(end), "a loop's end") for end in node.children[:2])
        self.check_new(node.text)
        count, passes = max(last - first + 1, 0), self._passes
        self._passes *= count
        # Loops over a triangle may start with their longest pass, which is twice the mean.
        self.spend(count * node.weight, ahead=self._passes * node.weight // 2)
        yield range(first, last + 1)
        self._passes = passes
        self.names.pop(node.text, None)

    def check_new(self, name: str) -> None:
        if name in self.names or name in self.functions:
            raise Error(f"{name!r} is declared twice.")

    def _number(self, node: Node) -> Value:
        if node.text not in self._literals:
            self._literals[node.text] = self.arithmetic.literal(node.text)
        return self._literals[node.text]

    def _name(self, node: Node) -> Value:
        name = node.text
        if name in self.names:
            self.used.add(name)
            return self.names[name]
        if name.lower() in ("pi", "oo"):
            return self._system.constant(PI) if name.lower() == "pi" else Infinity(1.0)
        if name in self.functions or name in _ARGUMENTS:
            raise Error(f"the function {name} needs its arguments in brackets.")
        similar = next((each for each in self.names if each.lower() == name.lower()), None)
        hint = f" Names are case-sensitive: did you mean {similar!r}?" if similar else ""
        raise Error(f"{name[:50]!r} is not declared.{hint}")

    def _chain(self, node: Node) -> Value:
        result = self.value(node.children[0])
        for sign, operand in zip(node.text, node.children[1:], strict=True):
            result = self._algebra.binary(sign, result, self.value(operand))
        return result

    def _negation(self, node: Node) -> Value:
        return self._algebra.each(self.arithmetic.negative, self.value(node.children[0]))

    def _transpose(self, node: Node) -> Value:
        return arrays.transpose(self._copied(self.value(node.children[0])))

    def _vector(self, node: Node) -> Value:
        parts = [self._copied(self.value(child)) for child in node.children]
        return arrays.stack(parts, side_by_side=node.text == ",")

    def _copied(self, value: Value) -> Value:
        if isinstance(value, Array):
            self.spend(len(value.entries))
        return value

    def _interval(self, node: Node) -> Value:
        first, second = map(self.value, node.children)
        first = self._algebra.each(self.arithmetic.frozen, first)
        other = self.arithmetic.frozen(arrays.scalar(second, "a bound of an interval"))
        if node.text == "[":
            return scalars.interval(arrays.scalar(first, "a bound of an interval"), other)
        binary = self.arithmetic.binary
        return self._algebra.each(
            lambda at: scalars.interval(binary("-", at, other), binary("+", at, other)), first
        )

    def _sum(self, node: Node) -> Value:
        total = None
        with self.counting(node) as counts:
            for count in counts:
                self.names[node.text] = count
                term = self.value(node.children[2])
                total = term if total is None else self._algebra.binary("+", total, term)
        return 0 if total is None else total

    def _misplaced(self, node: Node) -> Value:
        raise Error(f"'{node.text or ':'}' cannot stand inside an expression.")

    def _apply(self, node: Node) -> Value:
        target, *arguments = node.children
        if node.text == "(" and target.kind is Kind.NAME and target.text not in self.names:
            values = [self.value(argument) for argument in arguments]
            if target.text in self.functions:
                return self._call(self.functions[target.text], values)
            return self._builtin(target.text, values)
        value = self.value(target)
        if not isinstance(value, Array) and (target.kind, node.text) in _PRODUCTS_WITHOUT_SIGN:
            raise Error("a product needs its '*'.")
        origin = 1 if node.text == "(" else 0
        if isinstance(value, Array) and 1 in value.shape and len(arguments) == 1:
            # One entry of a vector is most of what large files hold.
            index = None if arguments[0].kind is Kind.SLICE else self.value(arguments[0])
            if isinstance(index, int) and 0 <= index - origin < len(value.entries):
                return value.entries[index - origin]
        indices = [self._index(argument) for argument in arguments]
        return self._copied(arrays.select(value, indices, origin))

    def _index(self, node: Node) -> tuple[int, int] | None:
        ends = node.children if node.kind is Kind.SLICE else [node]
        numbers = [whole_number(self.value(end), "an index") for end in ends]
        return (numbers[0], numbers[-1]) if numbers else None

    def _call(self, function: Function, values: Sequence[Value]) -> Value:
        name, (inputs, *assignments, result) = function.node.text, function.node.children
        _check_count(name, len(inputs.children), values)
        if name in self._calls:
            raise Error(f"the function {name} calls itself.")
        self.spend(function.node.weight)
        outer, self.names = self.names, dict(self.constants)
        self._calls.append(name)
        for given, shape, value in zip(inputs.children, function.shapes, values, strict=True):
            arrays.spread(arrays.unpack(value), shape, f"the argument {given.text} of {name}")
            self.names[given.text] = value
        for assignment in assignments:
            self.names[assignment.text] = self.value(assignment.children[0])
        value = self.value(result)
        self.names = outer
        self._calls.pop()
        return value

    def _builtin(self, written: str, values: Sequence[Value]) -> Value:
        name = written.lower()
        if name in _UNSUPPORTED:
            raise Error(f"the function {name} is not supported.")
        if name not in _ARGUMENTS and name not in _TWO_OR_MORE:
            hint = " The natural logarithm is ln." if name == "log" else ""
            raise Error(f"{written[:50]!r} is neither a function nor a declared vector.{hint}")
        _check_count(name, _ARGUMENTS.get(name, max(len(values), 2)), values)
        if name == "cross":
            return self._algebra.cross(*values)
        if name == "trace":
            return self._algebra.trace(values[0])
        if name == "diff":
            return self._jacobian(values[0], values[1:])
        operands = [arrays.scalar(value, f"the argument of {name}") for value in values]
        if len(operands) == 1:
            return self.arithmetic.unary(name, operands[0])
        operation = functools.partial(self.arithmetic.binary, name.replace("pow", "^"))
        return functools.reduce(operation, operands)

    def _jacobian(self, value: Value, variables: Sequence[Value]) -> Value:
        expression = self.arithmetic.expression
        if self._calls:  # the arguments have been replaced by their values already
            raise Error("diff is not supported inside a function.")
        symbols = [expression(e).symbol for each in variables for e in arrays.unpack(each).entries]
        rows = [expression(entry) for entry in arrays.unpack(value).entries]
        self.spend(len(symbols) * sum(len(row.graph.below([row.node])) for row in rows))
        slopes = [derivative(row, symbol) for row in rows for symbol in symbols]
        return arrays.pack((len(rows), len(symbols)), list(slopes))


_PRODUCTS_WITHOUT_SIGN = {(kind, "(") for kind in (Kind.NUMBER, Kind.CHAIN, Kind.NEGATION)}


def located(error: Error, node: Node) -> Error:
    return error if isinstance(error, LineError) else LineError(node.line, str(error))


def _check_count(name: str, wanted: int, values: Sequence[Value]) -> None:
    if len(values) != wanted:
        plural = "" if wanted == 1 else "s"
        raise Error(f"{name} takes {wanted} argument{plural}, not {len(values)}.")
