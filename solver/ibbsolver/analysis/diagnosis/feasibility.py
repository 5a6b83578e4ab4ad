"""Whether a system has any solution, however many equations and free unknowns it has.

A solution is looked for with Newton's method. If there is none to be found, the parts that fail
are cut down to weaker and smaller systems, and those are refuted: by exact linear algebra, or by
a search of the whole domain in which every degree of freedom stays free.
"""

from __future__ import annotations

import enum
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import networkx as nx
import numpy as np

from ...model.interval import Interval
from ...model.system import Box, System, Values
from ...structure.decomposition import CHECK_TOLERANCE, decompose
from ...structure.linearity import Forms, free_shifts, has_contradiction
from ...structure.rank import Elimination
from ..budget import Budget
from ..results import Result
from ..search.enumeration import Enumeration
from ..search.strategy import Strategy
from .linearisation import Linearisation

# How far from the given position, relative to the scales, Newton's method starts each time.
_JITTERS = (0.0, 0.01, 0.2)


class Answer(enum.Enum):
    SOLVABLE = enum.auto()  # a point meets the constraints to the tolerance; not a proof
    INFEASIBLE = enum.auto()  # proved
    UNDECIDED = enum.auto()


class Feasibility(NamedTuple):
    answer: Answer
    point: Values | None = None  # if it is solvable
    is_unconditional: bool = False  # infeasible outside the domain too


def feasibility(
    system: System,
    start: Values,
    budget: Budget,
    *,
    domain: Box | None = None,
    tolerance: float = CHECK_TOLERANCE,
    search_seconds: float = math.inf,
) -> Feasibility:
    """Redundant equations need only hold to the `tolerance`, relative to their scales.

    Newton's method may take the whole budget; the search, which need not end, has its own limit.
    """
    linear = Linearisation(system, tolerance, budget)
    domain = system.box() if domain is None else domain
    if not linear.failing(start):
        return Feasibility(Answer.SOLVABLE, start)
    pattern = _Pattern(linear)
    parts = pattern.parts(linear.equations, linear.failing(start))
    if any(has_contradiction(system, pattern.equations(part), tolerance) for part in parts):
        return Feasibility(Answer.INFEASIBLE, is_unconditional=True)
    linked = pattern.parts(range(len(system.constraints)), linear.failing(start))
    moving = pattern.unknowns([row for part in linked for row in part])
    point = _witness(linear, start, moving)
    if point is not None:
        return Feasibility(Answer.SOLVABLE, point)
    point, budget = start.copy(), Budget(min(search_seconds, budget.remaining), budget.cancel)
    for part in pattern.relaxations(linear.failing(start)):
        if budget.is_spent:
            break
        result = _search(linear, part, pattern.unknowns(part), start, domain, budget)
        if result.infeasible:
            return Feasibility(Answer.INFEASIBLE)
        if result.solutions:
            found = pattern.unknowns(part)
            point[found] = result.solutions[0].midpoint[found]
            if (settled := _witness(linear, point, [])) is not None:
                return Feasibility(Answer.SOLVABLE, settled)
    return Feasibility(Answer.UNDECIDED)


def _witness(linear: Linearisation, start: Values, moving: list[int]) -> Values | None:
    random = np.random.default_rng(0)
    for jitter in _JITTERS if moving else _JITTERS[:1]:
        guess = start.copy()
        guess[moving] += jitter * linear.scales[moving] * random.uniform(-1, 1, len(moving))
        point = linear.settled(guess)
        if point is not None and not linear.failing(point):
            return point
    return None


def _search(
    linear: Linearisation,
    rows: Sequence[int],
    unknowns: Sequence[int],
    start: Values,
    domain: Box,
    budget: Budget,
) -> Result:
    """For one solution of these rows. There is none in the domain if none is found."""
    system = linear.system
    ranges, pinned = without_shifts(system, rows, unknowns, start, domain)
    matrix = linear.matrix(start)
    checks = Elimination({row: matrix[row] for row in rows if row in matrix}, linear.zero).dependent
    part = system.copy(
        system.constraints[row].as_check(linear.tolerance)
        if row in checks
        else system.constraints[row]
        for row in rows
    )
    given = {u: float(start[u]) for u in system.unknowns if u in pinned or u not in ranges}
    part = part.with_variables(ranges).with_parameters(given)
    search = Enumeration(
        decompose(part),
        1,
        budget.remaining,
        cancel=budget.cancel,
        near=start,
        strategy=Strategy(threads=1),
    )
    return search.result()


def without_shifts(
    system: System, rows: Sequence[int], unknowns: Sequence[int], start: Values, domain: Box
) -> tuple[dict[int, tuple[float, float]], set[int]]:
    """Domains that hold every solution once it is shifted to `start` in some pinned unknowns."""
    shifts = free_shifts(system, rows, set(unknowns))
    ranges = {}
    for unknown, weights in shifts.items():
        reach = Interval(*domain[unknown])
        for pinned, weight in weights.items():
            reach += (float(start[pinned]) - Interval(*domain[pinned])) * weight  # type: ignore[operator]
        ranges[unknown] = reach.lower, reach.upper
    return ranges, {unknown for unknown, weights in shifts.items() if unknown in weights}


class _Pattern:
    """Which unknowns each constraint reads."""

    def __init__(self, linear: Linearisation) -> None:
        self._system = system = linear.system
        self._reads: list[set[int]] = [set() for _ in system.constraints]
        entries = zip(
            linear.evaluator.rows.tolist(), linear.evaluator.columns.tolist(), strict=True
        )
        for row, symbol in entries:
            if not system.symbols[symbol].is_parameter:
                self._reads[row].add(symbol)

    def unknowns(self, rows: Collection[int]) -> list[int]:
        return sorted({unknown for row in rows for unknown in self._reads[row]})

    def equations(self, rows: Collection[int]) -> list[int]:
        return [row for row in rows if self._system.constraints[row].is_equation]

    def parts(self, rows: Collection[int], failing: Collection[int]) -> list[list[int]]:
        """The connected sets of these and the failing rows that have a failing row."""
        graph = nx.Graph()
        for row in {*rows, *failing}:
            nx.add_star(graph, [row, *(-1 - unknown for unknown in self._reads[row])])
        found = (part for part in nx.connected_components(graph) if not part.isdisjoint(failing))
        return sorted((sorted(row for row in part if row >= 0) for part in found), key=len)

    def relaxations(self, failing: Collection[int]) -> Iterator[list[int]]:
        """Sets of rows that may be infeasible, the easier to search first."""
        every = range(len(self._reads))
        seen = []
        for rows in (self._core(self.equations(every)), self._core(every), set(every)):
            known = set(self.unknowns(rows))
            closed = rows | {row for row in every if self._reads[row] <= known}
            for part in self.parts(closed, closed.intersection(failing) or rows):
                if part not in seen:
                    seen.append(part)
                    yield part

    def _core(self, rows: Collection[int]) -> set[int]:
        """Without the rows that unknowns of their own can most likely meet."""
        forms, core = Forms(self._system), set(rows)
        users: dict[int, set[int]] = defaultdict(set)
        for row in core:
            for unknown in self._reads[row]:
                users[unknown].add(row)
        pending = sorted(core)
        while pending:
            row = pending.pop()
            own = {unknown for unknown in self._reads[row] if users[unknown] == {row}}
            if len(own) > 1 or (own and not own.isdisjoint(forms.linear_unknowns(row))):
                core.discard(row)
                for unknown in self._reads[row]:
                    users[unknown].discard(row)
                    if len(users[unknown]) == 1:
                        pending.extend(users[unknown])
        return core
