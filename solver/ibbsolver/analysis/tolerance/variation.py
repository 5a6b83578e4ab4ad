"""What some measures can become on the drawn branch while parameters vary within ranges.

First the branch is proved to exist on the whole box (closure.py). Then each measure, as one more
unknown, is bounded over the blocks that it depends on (extrema.py).
"""

from __future__ import annotations

import enum
import math
import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import Error
from ...kernel import opcodes as op
from ...kernel.layout import Floats
from ...model.expression import Expr
from ...model.system import System, Values
from ...model.tape import compile_tape, symbols_by_row
from ...structure.plan import Block, Plan
from ..budget import Budget
from ..evaluation import point_box
from . import closure
from .closure import Cause, Trouble
from .cover import Cell, Exhausted, Foothold, Prover, Stuck
from .extrema import ROUNDING, Extent, Witness, extent, witness
from .sensitivity import slopes_at

Range = tuple[float, float]
Ranges = Mapping[int, Range]

ACCURACY = 1e-3
_NO_LIMITS = (-math.inf, math.inf)
_CELLS_IN_TROUBLE = 40
_SHARE_OF_THE_SHAPE = 0.7  # of the time
_FAIR_SHARES = 4


class Outcome(enum.Enum):
    WITHIN = "within"  # the branch exists on the whole box, and keeps the limits
    VIOLATED = "violated"  # a witness breaks a limit
    UNDECIDED = "undecided"


class Decision(NamedTuple):
    outcome: Outcome
    measure: int | None = None  # the one that is violated, or else the first undecided one
    witness: Witness | None = None
    trouble: Trouble | None = None
    sampled_checks: tuple[int, ...] = ()


@dataclass(frozen=True)
class Spread:
    """The extents hold wherever the branch exists. Without `trouble`, that is everywhere."""

    extents: Sequence[Extent]
    trouble: Trouble | None = None
    # By measure: it has no value somewhere, or depends on a block in trouble.
    obstacles: Sequence[Trouble | None] = ()
    # Redundant equations that hold at all samples, which is all that can be said of them.
    sampled_checks: tuple[int, ...] = ()
    is_finished: bool = True  # False if more time might give more


class _Survey(NamedTuple):
    """What is known of the shape alone."""

    prover: Prover
    start: Cell | None  # the point of the box that is nearest to the drawing, if it was reached
    lower: Floats
    upper: Floats
    trouble: Trouble | None
    sampled_checks: tuple[int, ...] = ()


class Variation:
    """A square plan, the values of all its symbols as drawn, and measures. Threads may share it.

    Parameters that have no range in a call keep their drawn values.
    """

    def __init__(self, plan: Plan, point: Values, measures: Sequence[Expr]) -> None:
        self.measures = list(measures)
        system, self.symbols = _with_measures(plan.system, measures)
        tape = compile_tape(system)
        reads = symbols_by_row(tape)
        first = len(plan.system.symbols)
        blocks = list(plan.blocks)
        for symbol, row in enumerate(range(len(plan.system.constraints), len(reads)), first):
            parents = {plan.block_of[read] for read in reads[row] if read in plan.block_of}
            blocks.append(Block((symbol,), (row,), (), tuple(sorted(parents))))
        self.plan = Plan(system, blocks, tape, reads)
        self.shape = Plan(system, plan.blocks, tape, reads)
        self.point = np.concatenate([point[:first], np.zeros(len(system.symbols) - first)])
        self._bare = closure.without_conditions(self.plan)
        self._parts: dict[tuple[int, ...], Plan] = {}

    def part(self, *measures: int) -> Plan:
        """The blocks that decide these measures, without their conditions."""
        if measures not in self._parts:
            positions = self._bare.ancestors([self.symbols[each] for each in measures])
            self._parts[measures] = self._bare.only(positions)
        return self._parts[measures]

    def enclose(
        self,
        ranges: Ranges,
        limits: Sequence[Range] | None = None,
        *,
        accuracy: float = ACCURACY,
        timeout: float | None = None,
        cancel: threading.Event | None = None,
    ) -> Spread:
        """Bounds within `accuracy` of values attained where that can be had in time, and closer
        where it decides one of the `limits`."""
        budget = Budget(timeout, cancel)
        own, count = budget.share(_SHARE_OF_THE_SHAPE), len(self.symbols)
        survey = self._survey(ranges, own)
        found, is_finished = [], not own.is_spent
        for index, each in enumerate(limits or [_NO_LIMITS] * count):
            # Most measures need next to no time, but a stubborn one must leave some to the rest.
            own = budget.share(min(_FAIR_SHARES / (count - index), 0.5 if index < count - 1 else 1))
            found.append(self._extent(index, survey, each, accuracy, own))
            is_finished = is_finished and not own.is_spent
        extents, obstacles = [each[0] for each in found], [each[1] for each in found]
        return Spread(extents, survey.trouble, obstacles, survey.sampled_checks, is_finished)

    def decide(
        self,
        ranges: Ranges,
        limits: Sequence[Range],
        *,
        timeout: float | None = None,
        cancel: threading.Event | None = None,
    ) -> Decision:
        """Whether all measures keep their limits, with no more work than that takes."""
        budget = Budget(timeout, cancel)
        return self._decide(self._survey(ranges, budget), limits, budget)

    def breach(self, measure: int, found: Extent, limits: Range) -> Witness | None:
        """A witness beyond a limit by more than the rounding of limits and parameters."""
        noise = ROUNDING * self.plan.system.symbols[self.symbols[measure]].scale
        for each in filter(None, (found.least, found.most)):
            margin = noise + ROUNDING * abs(each.value)
            if each.upper < limits[0] - margin or each.lower > limits[1] + margin:
                return each
        return None

    def prover(self, plan: Plan, ranges: Ranges) -> tuple[Prover, Floats, Floats]:
        """For a part of `self.plan`, with the lower and upper ends of its inputs."""
        symbols = sorted(ranges)
        for symbol in symbols:
            (lower, upper), declared = ranges[symbol], self.plan.system.symbols[symbol]
            if not declared.is_parameter:
                raise Error(f"{declared.name!r} follows from the equations: it cannot be varied.")
            if not -math.inf < lower <= upper < math.inf:
                raise Error(f"({lower}, {upper}) is no finite range for {declared.name!r}.")
        ends = np.array([ranges[symbol] for symbol in symbols], dtype=float).reshape(-1, 2)
        return Prover(plan, self.point, np.array(symbols, dtype=np.int64)), ends[:, 0], ends[:, 1]

    def _decide(self, survey: _Survey, limits: Sequence[Range], budget: Budget) -> Decision:
        decision = Decision(Outcome.WITHIN, sampled_checks=survey.sampled_checks)
        if survey.trouble is not None:
            decision = Decision(Outcome.UNDECIDED, trouble=survey.trouble)
        for index, (least, most) in enumerate(limits):
            if (least, most) == _NO_LIMITS:
                continue
            found, obstacle = self._extent(index, survey, (least, most), math.inf, budget)
            if (example := self.breach(index, found, (least, most))) is not None:
                return Decision(Outcome.VIOLATED, index, example, survey.trouble)
            is_within = obstacle is None and least <= found.lower and found.upper <= most
            if not is_within and decision.outcome is Outcome.WITHIN:
                decision = Decision(Outcome.UNDECIDED, index, trouble=obstacle)
        return decision

    def _survey(self, ranges: Ranges, budget: Budget) -> _Survey:
        prover, lower, upper = self.prover(self.shape, ranges)
        start = prover.at_drawn()
        if not start.is_proved:
            trouble = closure.trouble_at(start, Foothold(start.lower, point_box(self.point)))
            return _Survey(prover, None, lower, upper, trouble)
        if not ((lower <= start.lower) & (start.lower <= upper)).all():
            start, blocked = closure.walk(prover, start, np.clip(start.lower, lower, upper), budget)
            if blocked is not None:
                return _Survey(prover, None, lower, upper, blocked)
        whole = prover.prove(lower, upper, start.foothold(start.lower))
        survey = _Survey(prover, start, lower, upper, None)
        return self._with_trouble(survey, start, whole, budget)

    def _with_trouble(self, survey: _Survey, start: Cell, whole: Cell, budget: Budget) -> _Survey:
        prover, constraints = survey.prover, self.plan.system.constraints
        if whole.is_proved:
            trouble, rows = None, whole.tube.unproved_conditions()
        else:
            trouble = closure.seek_trouble(prover, start, whole, budget)
            trouble = trouble or closure.cover_in_parts(prover, start, whole, budget)
            rows = [row for block in self.shape.blocks for row in block.conditions]
        checks = [row for row in rows if constraints[row].is_check]
        inequalities = [row for row in rows if not constraints[row].is_check]
        if checks and trouble is None:
            trouble = closure.try_checks(prover, start, whole, checks, budget)
        if inequalities and trouble is None:
            trouble = self._test_inequalities(survey, start, inequalities, budget)
        return survey._replace(trouble=trouble, sampled_checks=tuple(checks))

    def _test_inequalities(
        self, survey: _Survey, start: Cell, rows: list[int], budget: Budget
    ) -> Trouble | None:
        """Bound them like measures, on a shape that is known to be regular."""
        conditions = [self.plan.system.constraints[row] for row in rows]
        shape = closure.without_conditions(self.shape)
        inner = Variation(shape, start.tube.point, [each.expression for each in conditions])
        prover = Prover(inner.shape, inner.point, start.symbols)
        origin = prover.at_drawn()
        regular = survey._replace(prover=prover, start=origin if origin.is_proved else None)
        decision = inner._decide(regular, [(each.lower, each.upper) for each in conditions], budget)
        if decision.measure is None:
            return None
        if decision.witness is not None:
            corner = np.array(list(decision.witness.parameters.values()))
            if (trouble := closure.walk(survey.prover, start, corner, budget)[1]) is not None:
                return trouble
        cause = Cause.UNFINISHED if budget.is_spent else Cause.INEQUALITY
        return Trouble(cause, (rows[decision.measure],))

    def cells(
        self, plan: Plan, ranges: Ranges, budget: Budget, most_cells: int = closure.MOST_CELLS
    ) -> list[Cell]:
        """A cover for a `part`, or none."""
        prover, lower, upper = self.prover(plan, ranges)
        start: Cell = prover.at_drawn()
        if not start.is_proved:
            return []
        start, trouble = closure.walk(prover, start, np.clip(start.lower, lower, upper), budget)
        try:
            foothold = start.foothold(start.lower)
            return [] if trouble else prover.cover(lower, upper, foothold, budget, most_cells)
        except (Stuck, Exhausted):
            return []

    def _extent(
        self, measure: int, survey: _Survey, limits: Range, accuracy: float, budget: Budget
    ) -> tuple[Extent, Trouble | None]:
        unbounded = Extent(-math.inf, math.inf)
        if survey.start is None or budget.cancel.is_set():
            return unbounded, survey.trouble or Trouble(Cause.UNFINISHED)
        home, symbol = survey.start.lower, self.symbols[measure]
        # With the shape as it is at `home`, Newton has only the measure left to find.
        prover = Prover(self.part(measure), survey.start.tube.point, survey.start.symbols)
        start = _continued(prover, survey.start)
        if not start.is_proved:
            return unbounded, closure.trouble_at(start, survey.start.foothold(home))
        is_read = np.isin(prover.symbols, list(prover.plan.last_reader))
        lower, upper = np.where(is_read, survey.lower, home), np.where(is_read, survey.upper, home)
        obstacle = None
        try:
            most_cells = closure.MOST_CELLS if survey.trouble is None else _CELLS_IN_TROUBLE
            cells = prover.cover(lower, upper, start.foothold(home), budget, most_cells)
            found = extent(prover, symbol, cells, home, limits, accuracy, budget)
        except Stuck as stuck:
            found, obstacle = unbounded, closure.trouble_at(stuck.cell, stuck.foothold)
        except Exhausted:
            found, obstacle = unbounded, survey.trouble or Trouble(Cause.UNFINISHED)
        if obstacle is None and survey.trouble is None:
            return found, None
        least = most = witness(start, symbol, home)
        if not budget.is_spent:
            least, most = self._walked_witnesses(measure, survey, start, budget)
        return found._replace(least=least, most=most), obstacle

    def _walked_witnesses(
        self, measure: int, survey: _Survey, start: Cell, budget: Budget
    ) -> tuple[Witness, Witness]:
        """Where not every shape exists, only one that was reached step by step counts."""
        assert survey.start is not None
        symbol, home = self.symbols[measure], start.lower
        extra = range(len(self.shape.blocks), len(self.plan.blocks))
        own = [place for place in extra if self.plan.blocks[place].unknowns == (symbol,)]
        plan = self.plan.only([*range(len(self.shape.blocks)), *own])
        prover = Prover(plan, survey.start.tube.point, start.symbols)
        origin = _continued(prover, survey.start)
        pulls = slopes_at(self.part(measure), start.tube.point, start.symbols)[symbol]
        found = [witness(start, symbol, home)]
        for sign in (-1.0, 1.0) if origin.is_proved and pulls.any() else ():
            corner = np.where(sign * pulls > 0.0, survey.upper, survey.lower)
            end = closure.walk(prover, origin, np.where(pulls == 0.0, home, corner), budget)[0]
            found.append(witness(end, symbol, end.lower))
        return min(found, key=lambda each: each.value), max(found, key=lambda each: each.value)


def _continued(prover: Prover, start: Cell) -> Cell:
    """The point `start` of the shape, in a plan with a measure that the shape does not have."""
    cell = prover.at_drawn()
    if not cell.is_proved:
        return cell
    shared = [unknown for unknown in prover.plan.block_of if unknown in start.tube.plan.block_of]
    box = cell.tube.box.copy()
    box[shared] = start.tube.box[shared]
    return prover.prove(start.lower, start.upper, cell.foothold(cell.lower)._replace(box=box))


def _with_measures(base: System, measures: Sequence[Expr]) -> tuple[System, list[int]]:
    """A copy with an unknown and an equation for each measure that is not an unknown already."""
    system = base.copy()
    symbols: dict[int, int] = {}
    for measure in measures:
        code, index, _ = base.graph.nodes[measure.node]
        if code == op.SYMBOL and not base.symbols[index].is_parameter:
            symbols[measure.node] = index
        elif measure.node not in symbols:
            scale = max((base.symbols[symbol].scale for symbol in measure.symbols), default=1.0)
            result = system.variable(f"<measure {len(system.symbols)}>", scale=scale)
            system.add(result == measure)
            symbols[measure.node] = result.symbol
    return system, [symbols[measure.node] for measure in measures]
