"""Prove the one solution near a given point, without a search."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..errors import Error
from ..kernel import layout, local
from ..kernel.evaluate import CONTINUOUS
from ..kernel.layout import Integers
from ..model.system import Box, System, Values, midpoints
from ..structure.decomposition import decompose
from ..structure.plan import Plan
from .evaluation import checked_array, point_box
from .results import Solution, Verdict
from .tube import tube

_NAMES_IN_A_REASON = 4


class Certificate(NamedTuple):
    """A solution near a point, and what kept it from being certified."""

    solution: Solution
    diverged_block: int | None = None  # the first block in which Newton found no root
    unproved_blocks: Sequence[int] = ()  # the first is the cause; later ones may only inherit it
    undecided: Sequence[int] = ()  # inequalities and checks neither proved nor refuted
    violated: Sequence[int] = ()  # those that fail on the whole box


def certify(system: System, guess: Mapping[str, float]) -> Solution:
    """The solution that Newton's method reaches from `guess`, a value for each variable.

    If it is not certified, its `reason` says why, and the box may hold no solution at all.
    """
    if not isinstance(system, System):
        raise Error(f"Expected a System, as load and parse give, not {type(system).__name__}.")
    check_guess(guess)
    missing = [name for name in system.variables if name not in guess]
    if missing:
        raise Error(f"The guess has no value for {_listed(missing)}.")
    point = np.zeros(len(system.symbols))
    point[system.unknowns] = [_guessed(guess, name) for name in system.variables]
    solution = certificate(decompose(system), point).solution
    domain = system.box()
    outside = (solution.box[:, 1] < domain[:, 0]) | (solution.box[:, 0] > domain[:, 1])
    if solution.certified and outside.any():
        names = _listed([system.symbols[index].name for index in np.flatnonzero(outside)])
        reason = f"the nearest root lies outside the domain of {names}"
        return Solution(solution.system, solution.box, Verdict.POSSIBLE, reason)
    return solution


def check_guess(guess: object) -> None:
    if not hasattr(guess, "keys"):
        raise Error(f"The guess must map the names of variables to values, not be {guess!r}.")


def _guessed(guess: Mapping[str, float], name: str) -> float:
    try:
        return float(guess[name])
    except (TypeError, ValueError, OverflowError):
        raise Error(f"The guess for {name} must be a number, not {guess[name]!r}.") from None


def certificate(plan: Plan, guess: Values, box: Box | None = None) -> Certificate:
    """Polish `guess` and prove it, for the parameters in `box`, by default the system's own.

    The domains of the unknowns play no part. See how far the result is from the guess.
    """
    box = plan.system.box() if box is None else checked_array(box, (len(plan.system.symbols), 2))
    unknowns = list(plan.block_of)
    point = midpoints(box)
    point[unknowns] = np.asarray(guess, dtype=float)[unknowns]
    if not np.isfinite(point).all():
        raise Error("The guess has a value that is not a finite number.")
    (point,), (diverged,) = polish(plan, point[None])
    box[unknowns] = point_box(point[unknowns])
    boxed = box.copy()
    unproved = _unproved_blocks(plan, boxed, local.EXISTENCE)
    is_blurred = (boxed[unknowns, 1] - boxed[unknowns, 0] > 1e-2 * plan.precision[unknowns]).any()
    ranges = None
    if diverged < 0 and is_blurred and np.isfinite(boxed).all():
        # Boxes grow from block to block, along a chain exponentially. A tube does not.
        branch = tube(plan, point, box)
        if branch.proved_blocks > (unproved[0] if unproved else len(plan.blocks) - 1):
            beyond = [u for block in plan.blocks[branch.proved_blocks :] for u in block.unknowns]
            branch.box[beyond] = box[beyond]
            failed = _unproved_blocks(plan, branch.box, local.UNIQUENESS)
            failed = sorted({*failed, *range(branch.proved_blocks, len(plan.blocks))})
            if not failed or (unproved and failed[0] > unproved[0]):
                boxed, unproved, ranges = branch.box, failed, branch.ranges
    undecided, violated = _judge_conditions(plan, boxed, ranges)
    found = Certificate(
        Solution(plan.system, boxed, Verdict.CERTIFIED, tolerance=plan.tolerance),
        int(diverged) if diverged >= 0 and unproved else None,
        unproved,
        undecided,
        violated,
    )
    reason = _reason(plan, found)
    if not reason:
        return found
    return found._replace(solution=Solution(plan.system, boxed, Verdict.POSSIBLE, reason))


def polish(plan: Plan, points: Values) -> tuple[Values, Integers]:
    """Floating-point Newton from each row of `points`, which gives the parameters too.

    Also returns, for each, the first block that did not converge, or -1. It proves nothing.
    """
    points = checked_array(points, (len(plan.system.symbols),))
    failures = np.empty(len(points), dtype=np.int64)
    local.polish_points(plan.tape, plan.table, plan.precision, *plan.workspace(), points, failures)
    return points, failures


def is_same_root(plan: Plan, first: Box, second: Box) -> bool:
    """Whether, for each value of the parameters, the two boxes together hold at most one root."""
    hull = np.column_stack(
        [np.minimum(first[:, 0], second[:, 0]), np.maximum(first[:, 1], second[:, 1])]
    )
    hull = checked_array(hull, (len(plan.system.symbols), 2))
    return not _unproved_blocks(plan, hull, local.UNIQUENESS)


def _unproved_blocks(plan: Plan, box: Box, goal: int) -> list[int]:
    proved = np.empty(len(plan.blocks), dtype=np.int64)
    spare = np.empty((plan.largest_block, 2))
    work, linear = plan.workspace()
    local.prove_blocks(
        plan.tape, plan.table, plan.precision, work, linear, box, spare, goal, proved
    )
    return list(np.flatnonzero(proved == 0).tolist())


def _judge_conditions(plan: Plan, box: Box, ranges: Box | None) -> tuple[list[int], list[int]]:
    rows = [row for block in plan.blocks for row in block.conditions]
    if not rows:
        return [], []
    tape = plan.tape._replace(rows=plan.tape.rows[rows])
    values, states = np.empty((1, len(rows), 2)), np.empty((1, len(rows)), dtype=np.int64)
    work = layout.new_work(tape, 0)
    local.evaluate_rows(tape, work, box[None], values, states, np.empty((0, 0, 2)))
    lower, upper = values[0].T
    if ranges is not None:
        lower, upper = np.maximum(lower, ranges[rows, 0]), np.minimum(upper, ranges[rows, 1])
    least, most = np.array([plan.system.constraints[row][1:3] for row in rows], dtype=float).T
    fails = (lower > np.minimum(upper, most)) | (upper < least)
    holds = (states[0] == CONTINUOUS) & (lower >= least) & (upper <= most)
    return np.array(rows)[~fails & ~holds].tolist(), np.array(rows)[fails].tolist()


def _reason(plan: Plan, found: Certificate) -> str:
    system = plan.system
    if found.unproved_blocks:
        position = found.unproved_blocks[0]
        block = plan.blocks[position]
        names = _listed([system.symbols[unknown].name for unknown in block.unknowns])
        if len(block.equations) < len(block.unknowns):
            return f"too few equations decide {names}"
        if position == found.diverged_block:
            return f"the equations for {names} are singular here, or have no root nearby"
        return f"the equations for {names} are singular here, or nearly so"
    for rows, verdict in ((found.violated, "fails"), (found.undecided, "is undecided")):
        if rows:
            names = _listed(
                [system.constraints[row].name or f"constraint {row + 1}" for row in rows]
            )
            return f"a condition {verdict} at the root: {names}"
    return ""


def _listed(names: Sequence[str]) -> str:
    more = len(names) - _NAMES_IN_A_REASON
    return ", ".join(names[:_NAMES_IN_A_REASON]) + (f" and {more} more" if more > 0 else "")
