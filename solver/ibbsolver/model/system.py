"""A system: variables, interval parameters, and the equations and inequalities on them."""

from __future__ import annotations

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import Error
from .expression import Expr, Operand, Relation
from .graph import Graph
from .interval import Interval

# A row [lower, upper] for each symbol, and a value for each symbol.
Box = NDArray[np.float64]
Values = NDArray[np.float64]


def midpoints(box: Box) -> Values:
    """A finite value for each symbol: the centre of its range, if that is bounded."""
    finite = np.nan_to_num(box)
    return np.asarray(0.5 * finite[:, 0] + 0.5 * finite[:, 1])


class Symbol(NamedTuple):
    """A variable and its search domain, or a parameter and the values it can have."""

    name: str
    lower: float
    upper: float
    is_parameter: bool = False
    scale: float = 1.0  # its usual size: precisions are relative to this


class Constraint(NamedTuple):
    """`lower <= expression <= upper`. An equation has both bounds at zero."""

    expression: Expr
    lower: float
    upper: float
    name: str = ""
    scale: float = 1.0  # the usual size of its terms
    is_check: bool = False  # a redundant equation, which need only hold within its bounds

    @property
    def is_equation(self) -> bool:
        return self.lower == self.upper

    def as_check(self, tolerance: float) -> Constraint:
        """This equation as a check, with a tolerance relative to its scale."""
        slack = tolerance * self.scale
        return self._replace(lower=-slack, upper=slack, is_check=True)


class System:
    """Build one with `variable`, `parameter` and `add`, or read one with `load` or `parse`.

    Symbols and constraints are known by their index, which derived systems keep.
    """

    def __init__(self) -> None:
        self.graph = Graph()
        self.symbols: list[Symbol] = []
        self.constraints: list[Constraint] = []
        self._index: dict[str, int] = {}
        self._unlinked: set[str] = set()  # constants that other parameters were computed from

    def variable(
        self, name: str, lower: float = -math.inf, upper: float = math.inf, *, scale: float = 1.0
    ) -> Expr:
        """A new unknown, searched for from `lower` to `upper`."""
        return self._declare(Symbol(name, lower, upper, False, scale))

    def parameter(
        self, name: str, lower: float, upper: float | None = None, *, scale: float = 1.0
    ) -> Expr:
        """A new given value. With a range, a certificate holds for every value in it."""
        return self._declare(Symbol(name, lower, lower if upper is None else upper, True, scale))

    def constant(self, value: Operand) -> Expr:
        """A number, or an `Interval` around one, as an expression."""
        return Expr(self.graph, Expr(self.graph, 0).node_of(value))

    def add(self, relation: Relation, name: str = "", *, scale: float = 1.0) -> int:
        """Add `a == b`, `a <= b` or `a >= b`, and return its index."""
        if not isinstance(relation, Relation):
            raise Error(f"Expected a relation between expressions, such as x == 1: {relation!r}.")
        expression, lower, upper = relation
        if expression.graph is not self.graph:
            raise Error("The relation is about the variables of another system.")
        if not (isinstance(scale, float | numbers.Real) and scale >= 0.0):
            raise Error(f"The scale of a relation is the usual size of its terms, not {scale!r}.")
        self.constraints.append(Constraint(expression, lower, upper, name, scale))
        return len(self.constraints) - 1

    @property
    def variables(self) -> list[str]:
        """The names of the unknowns, in the order of their declaration."""
        return [symbol.name for symbol in self.symbols if not symbol.is_parameter]

    @property
    def parameters(self) -> list[str]:
        return [symbol.name for symbol in self.symbols if symbol.is_parameter]

    @property
    def unknowns(self) -> list[int]:
        return [index for index, symbol in enumerate(self.symbols) if not symbol.is_parameter]

    @property
    def equations(self) -> list[int]:
        return [index for index, each in enumerate(self.constraints) if each.is_equation]

    def index(self, name: str) -> int:
        if not isinstance(name, str) or name not in self._index:
            raise Error(f"The system has no variable or parameter named {name!r}.")
        return self._index[name]

    def __getitem__(self, key: str | int) -> Expr:
        """The variable or parameter with this name or index."""
        index = self.index(key) if isinstance(key, str) else self._position(key)
        return Expr(self.graph, self.graph.symbol(index))

    def _position(self, key: int) -> int:
        try:
            return range(len(self.symbols))[key]
        except TypeError:
            raise Error(f"A symbol is known by its name or its index, not by {key!r}.") from None

    def box(self) -> Box:
        """A new array of the domains and the parameters' ranges."""
        return np.array([symbol[1:3] for symbol in self.symbols], dtype=float).reshape(-1, 2)

    def scales(self) -> Values:
        return np.array([symbol.scale for symbol in self.symbols], dtype=float)

    def copy(self, constraints: Iterable[Constraint] | None = None) -> System:
        """A system that can be changed on its own, and accepts the same expressions."""
        twin = System()
        twin.graph = self.graph
        twin.symbols = list(self.symbols)
        twin.constraints = list(self.constraints if constraints is None else constraints)
        twin._index = dict(self._index)
        twin._unlinked = set(self._unlinked)
        return twin

    def with_parameters(self, values: Mapping[int, float | tuple[float, float]]) -> System:
        """A copy in which these symbols are parameters, with these values or ranges."""
        return self._with_roles(values, is_parameter=True)

    def with_variables(self, domains: Mapping[int, tuple[float, float]]) -> System:
        """A copy in which these symbols are unknowns, with these domains."""
        return self._with_roles(domains, is_parameter=False)

    def _with_roles(
        self, ranges: Mapping[int, float | tuple[float, float]], *, is_parameter: bool
    ) -> System:
        twin = self.copy()
        for index, value in ranges.items():
            lower, upper = value if isinstance(value, tuple) else (value, value)
            symbol = self.symbols[index]
            twin.symbols[index] = _checked(
                Symbol(symbol.name, lower, upper, is_parameter, symbol.scale)
            )
        return twin

    def _declare(self, symbol: Symbol) -> Expr:
        if not isinstance(symbol.name, str):
            raise Error(f"The name of a variable or parameter must be text, not {symbol.name!r}.")
        if symbol.name in self._index:
            raise Error(f"{symbol.name!r} is declared twice.")
        self.symbols.append(_checked(symbol))
        index = self._index[symbol.name] = len(self.symbols) - 1
        return Expr(self.graph, self.graph.symbol(index))

    def __repr__(self) -> str:
        return f"<System of {len(self.unknowns)} variables and {len(self.constraints)} constraints>"


def _checked(symbol: Symbol) -> Symbol:
    try:
        if not -math.inf < symbol.lower <= symbol.upper < math.inf:
            Interval(symbol.lower, symbol.upper)
    except (Error, TypeError) as error:
        raise Error(f"Bad range for {symbol.name!r}: {error}") from None
    if not (isinstance(symbol.scale, float | numbers.Real) and 0.0 < symbol.scale < math.inf):
        raise Error(f"The scale of {symbol.name!r} must be positive, not {symbol.scale}.")
    return symbol
