"""Whether the drawn branch exists all over a box of inputs, and if it does not, where it ends."""

from __future__ import annotations

import enum
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ...kernel.layout import Floats
from ...model.system import Values
from ...structure.plan import Plan
from ..budget import Budget
from ..certificate import polish
from ..evaluation import Evaluator
from .cover import Cell, Exhausted, Foothold, Prover, Stuck

MOST_CELLS = 2000
_SHORTEST_STEP = 2.0**-20  # of a walk
_MOST_STEPS = 600
_MOST_SUSPECTS = 6
_CHECK_SAMPLES = 64


class Cause(enum.Enum):
    SINGULAR = "singular"  # the equations are singular here, or too nearly so for a proof
    INEQUALITY = "inequality"  # one reaches its bound
    CONFLICT = "conflict"  # a redundant equation stops holding
    UNFINISHED = "unfinished"  # the time or the number of cells ran out


@dataclass(frozen=True, eq=False)
class Trouble:
    """Why the branch is not proved to exist for all values, and where."""

    cause: Cause
    rows: tuple[int, ...] = ()  # the constraints concerned
    values: Values | None = None  # of all symbols, about
    is_proved: bool = False  # that the inequality or the redundant equation fails there
    beyond: dict[int, float] | None = None  # the corner that lies behind a singular position


def trouble_at(cell: Cell, foothold: Foothold, beyond: Floats | None = None) -> Trouble:
    """For a cell that could not be proved however small it was made."""
    failed = cell.failed_block
    rows = () if failed is None else cell.tube.plan.blocks[failed].equations
    corner = None if beyond is None else dict(zip(cell.symbols.tolist(), beyond, strict=True))
    return Trouble(Cause.SINGULAR, rows, foothold.box.mean(axis=1), beyond=corner)


def open_inequalities(cell: Cell) -> list[int]:
    constraints = cell.tube.plan.system.constraints
    return [row for row in cell.tube.unproved_conditions() if not constraints[row].is_check]


def open_checks(cell: Cell) -> list[int]:
    constraints = cell.tube.plan.system.constraints
    return [row for row in cell.tube.unproved_conditions() if constraints[row].is_check]


def walk(
    prover: Prover, start: Cell, target: Floats, budget: Budget
) -> tuple[Cell, Trouble | None]:
    """Follow the branch from a proved point in a straight line. Returns the last point reached."""
    here, done, step = start, 0.0, 1.0
    trouble: Trouble | None = None
    for _ in range(_MOST_STEPS):
        if done == 1.0 or budget.is_spent:
            break
        share = min(done + step, 1.0)
        goal = target if share == 1.0 else start.lower + share * (target - start.lower)
        foothold = here.foothold(here.lower)
        cell = prover.prove(np.minimum(here.lower, goal), np.maximum(here.lower, goal), foothold)
        end = prover.within(cell, goal, goal) if cell.is_proved else cell
        broken = _broken_conditions(end) if end.is_proved else None
        if broken is not None and broken.cause is Cause.CONFLICT:
            return here, broken
        trouble = broken or trouble
        if end.is_proved and not broken and not open_inequalities(cell):
            here, done, step = end, share, 1.5 * step
        elif step >= _SHORTEST_STEP:
            step = 0.5 * (share - done)
        elif end.is_proved:
            rows = tuple(open_inequalities(cell))
            return here, trouble or Trouble(Cause.INEQUALITY, rows, here.tube.point)
        else:
            return here, trouble_at(end, foothold, target)
    return here, None if done == 1.0 else trouble or Trouble(Cause.UNFINISHED)


def _broken_conditions(point: Cell) -> Trouble | None:
    constraints, ranges = point.tube.plan.system.constraints, point.tube.ranges
    rows = [
        row
        for row in point.tube.unproved_conditions()
        if ranges[row, 0] > constraints[row].upper or ranges[row, 1] < constraints[row].lower
    ]
    checks = [row for row in rows if constraints[row].is_check]
    cause = Cause.CONFLICT if checks else Cause.INEQUALITY
    return Trouble(cause, tuple(checks or rows), point.tube.point, True) if rows else None


def seek_trouble(prover: Prover, start: Cell, whole: Cell, budget: Budget) -> Trouble | None:
    """Walk to the corners of an unproved cell that most move the block that failed."""
    for corner in _suspects(whole, start.lower):
        trouble = walk(prover, start, corner, budget)[1]
        if trouble is not None:
            return trouble
    return None


def _suspects(cell: Cell, home: Floats) -> list[Floats]:
    plan, failed = cell.tube.plan, cell.failed_block
    corners: dict[bytes, Floats] = {}
    for symbol in () if failed is None else plan.blocks[failed].unknowns:
        for pulls in (cell.weights(symbol), -cell.weights(symbol)):
            corner = np.where(pulls > 0.0, cell.upper, np.where(pulls < 0.0, cell.lower, home))
            corners[corner.tobytes()] = corner
    return [*list(corners.values())[:_MOST_SUSPECTS], cell.upper, cell.lower]


def cover_in_parts(prover: Prover, start: Cell, whole: Cell, budget: Budget) -> Trouble | None:
    """Prove that the equations are regular all over an unproved cell.

    Each block that needs cuts is covered along with its kin alone, so that the cuts for
    unrelated blocks add up instead of multiplying.
    """
    plan = without_conditions(prover.plan)
    foothold = start.foothold(start.lower)
    pending = set(range(len(plan.blocks)))
    try:
        while pending:
            positions = _with_ancestors(plan, pending)
            part = Prover(plan.only(positions), prover.drawn, prover.symbols)
            cell = part.prove(whole.lower, whole.upper, foothold)
            if cell.is_proved:
                break
            failed = cell.failed_block
            kin = (
                pending if failed is None else _with_descendants(plan, positions[failed]) & pending
            )
            part = Prover(plan.only(_with_ancestors(plan, kin)), prover.drawn, prover.symbols)
            part.cover(whole.lower, whole.upper, foothold, budget, MOST_CELLS)
            pending = pending - kin
    except Stuck as stuck:
        # Only a part was solved there, so the rest is found by walking.
        here, trouble = walk(prover, start, stuck.foothold.inputs, budget)
        return trouble or trouble_at(stuck.cell, here.foothold(here.lower))
    except Exhausted:
        return Trouble(Cause.UNFINISHED)
    return None


def without_conditions(plan: Plan) -> Plan:
    """A condition may read any block, so a plan must lose them before it is taken apart."""
    blocks = [block._replace(conditions=()) for block in plan.blocks]
    return Plan(plan.system, blocks, plan.tape, plan.symbols_by_row)


def _with_ancestors(plan: Plan, positions: set[int]) -> list[int]:
    return plan.ancestors([u for position in positions for u in plan.blocks[position].unknowns])


def _with_descendants(plan: Plan, position: int) -> set[int]:
    found = {position}
    for later in range(position + 1, len(plan.blocks)):
        if found.intersection(plan.blocks[later].parents):
            found.add(later)
    return found


def try_checks(
    prover: Prover, start: Cell, whole: Cell, rows: list[int], budget: Budget
) -> Trouble | None:
    """Try redundant equations at corners and inner points: no interval test can prove them."""
    for inputs in _doubtful_samples(prover, start, whole, rows):
        trouble = walk(prover, start, inputs, budget)[1]
        if trouble is not None:
            return trouble
    return None


def _doubtful_samples(
    prover: Prover, start: Cell, whole: Cell, rows: list[int]
) -> Iterator[Floats]:
    shares = np.random.default_rng(0).random((_CHECK_SAMPLES, len(whole.lower)))
    shares[::2] = shares[::2].round()
    inputs = np.clip(whole.lower + shares * (whole.upper - whole.lower), whole.lower, whole.upper)
    points = np.tile(start.tube.point, (_CHECK_SAMPLES, 1))
    points[:, prover.symbols] = inputs
    points, failures = polish(prover.plan, points)
    checks = [prover.plan.system.constraints[row] for row in rows]
    values = Evaluator(prover.plan.system, [each.expression for each in checks]).values(points)
    least, most = np.array([(each.lower, each.upper) for each in checks]).T
    is_sound = (failures < 0) & ((least <= values) & (values <= most)).all(axis=1)
    yield from inputs[~is_sound]
