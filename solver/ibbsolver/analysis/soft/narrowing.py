"""Narrow the ranges of a system to what is consistent, and tell which constraints do it."""

from __future__ import annotations

import numbers
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from ...errors import Error
from ...kernel.layout import Floats
from ...model.expression import Expr
from ...model.interval import Interval
from ...model.system import Box, System
from ..budget import Budget
from ..evaluation import Evaluator
from .contractor import CONTRACTORS, SoftContractor
from .subpaving import subpave

SPLITS = 32


@dataclass(frozen=True, eq=False)
class Narrowing(Mapping[str, Interval]):
    """Every solution lies in one of `boxes`. Read by name, it gives their hull.

    A box need not hold a solution. With no box left, the system is proved to have none.
    """

    system: System = field(repr=False)
    boxes: Floats = field(repr=False)  # by box and symbol: lower and upper
    finished: bool  # false if the time ran out first; the boxes are then only wider

    @property
    def infeasible(self) -> bool:
        return len(self.boxes) == 0

    @cached_property
    def hull(self) -> Box:
        if self.infeasible:
            raise Error("No values satisfy all the constraints.")
        return _hull(self.boxes)

    @property
    def active(self) -> list[int]:
        """The constraints that may shape the solutions. The others hold with room to spare."""
        constraints = self.system.constraints
        values = _hull(self.enclose([each.expression for each in constraints])).tolist()
        return [
            row
            for row, (each, (lower, upper)) in enumerate(zip(constraints, values, strict=True))
            if not each.lower < lower <= upper < each.upper
        ]

    def enclose(self, expressions: Sequence[Expr]) -> Floats:
        """The values of expressions, by box and expression."""
        return Evaluator(self.system, expressions).enclose(self.boxes).values

    def __getitem__(self, name: str) -> Interval:
        return Interval(*self.hull[self.system.index(name)])

    def __contains__(self, name: object) -> bool:
        return name in list(self)

    def __iter__(self) -> Iterator[str]:
        return (symbol.name for symbol in self.system.symbols if not self.infeasible)

    def __len__(self) -> int:
        return 0 if self.infeasible else len(self.system.symbols)


def _hull(boxes: Floats) -> Box:
    lower, upper = boxes[..., 0].min(axis=0, initial=np.inf), boxes[..., 1].max(0, initial=-np.inf)
    return np.column_stack([lower, upper])


def narrow(
    system: System,
    names: Sequence[str] | None = None,
    *,
    contractor: str = CONTRACTORS[0],
    splits: int = SPLITS,
    timeout: float | None = None,
    cancel: threading.Event | None = None,
) -> Narrowing:
    """Contract the ranges of the variables and parameters, under any number of constraints.

    Then refine by up to `splits` bisections, for the sake of `names`, by default all.
    """
    if not isinstance(system, System):
        raise Error(f"Expected a System, as load and parse give, not {type(system).__name__}.")
    if isinstance(splits, bool) or not isinstance(splits, numbers.Integral) or splits < 0:
        raise Error(f"The number of splits must be a whole number, 0 or more, not {splits!r}.")
    if names is not None and not isinstance(names, Iterable):
        raise Error(f"names must be a list of names or None, not {names!r}.")
    budget = Budget(timeout, cancel)
    ranged = {k: s[1:3] for k, s in enumerate(system.symbols) if s.lower < s.upper}
    system = system.with_variables(ranged)
    names = [names] if isinstance(names, str) else names
    watched = list(ranged) if names is None else [system.index(name) for name in names]
    boxes = subpave(system, SoftContractor(system, contractor), watched, int(splits), budget)
    stack = np.array(boxes, dtype=float).reshape(len(boxes), len(system.symbols), 2)
    return Narrowing(system, stack, not budget.is_spent)
