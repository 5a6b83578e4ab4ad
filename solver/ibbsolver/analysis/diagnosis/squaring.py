"""Any system -> a square one that is regular at a given position, with small blocks.

Elimination finds the dependent equations and the free unknowns; a move of the free ones tells
redundancy from a singular position; OpenPlan then looks for a choice with smaller blocks.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ...errors import Error
from ...model.system import System, Values
from ...structure.decomposition import CHECK_TOLERANCE, decompose
from ...structure.matching import dulmage_mendelsohn, maximum_matching
from ...structure.openplan import Effort, OpenPlan
from ...structure.plan import Plan
from ...structure.rank import Elimination, Matrix, transposed
from ..budget import Budget
from ..evaluation import checked_array
from .linearisation import Linearisation
from .mobility import broken_checks, move, symbols_behind

# Unless asked to, no search is made for blocks smaller than this.
_SMALL_BLOCK = 2


@dataclass(frozen=True, eq=False)
class Squared:
    """In `plan.system` the held unknowns are parameters and the redundant equations checks.

    The `singular` equations depend on others at this position only. They stay equations, so no
    certificate comes from holding an unknown that is not free.
    """

    plan: Plan
    values: Values  # the position, moved onto the equations if it was off them and that worked
    held: list[int]
    checks: list[int]
    linear: Linearisation = field(repr=False)
    singular: Sequence[int] = ()
    refused_inputs: Sequence[int] = ()  # picks that would have made the system singular
    refused_checks: Sequence[int] = ()
    is_optimal: bool = False  # the exact OpenPlan found that no other inputs give smaller blocks

    @property
    def dof(self) -> int:
        return len(self.held)


def square(
    system: System,
    drawn: Values,
    *,
    preferred: Sequence[int] = (),
    inputs: Sequence[int] = (),
    checks: Sequence[int] = (),
    tolerance: float = CHECK_TOLERANCE,
    effort: Effort | None = None,
    budget: Budget | None = None,
) -> Squared:
    """Hold `inputs`, then `preferred` while that is well conditioned, then what OpenPlan picks.

    `drawn` has a value for each symbol, and `tolerance` is that of the checks. Once the
    `budget` is spent, a position that is off the equations is taken as it is.
    """
    drawn = checked_array(drawn, (len(system.symbols),))
    if not np.isfinite(drawn).all():
        raise Error("The position has a value that is not a finite number.")
    linear = Linearisation(system, tolerance)
    hurried = linear if budget is None else Linearisation(system, tolerance, budget)
    settled = hurried.settled(drawn, preferred, inputs)
    point = drawn if settled is None else settled
    pivots = Elimination(
        linear.matrix(point), linear.zero, wanted=preferred, last_columns=inputs, last_rows=checks
    )
    found = _squared(linear, point, pivots.column_of, pivots.column_of.values())
    if found.held and found.checks:
        found = _without_false_freedoms(found, [*inputs, *preferred])
    is_worth_it = effort is not None or found.plan.largest_block > _SMALL_BLOCK
    if is_worth_it and not found.singular:
        found = _with_small_blocks(found, {*inputs, *preferred}, set(checks), effort or Effort())
    held, checked = set(found.held), set(found.checks)
    return replace(
        found,
        refused_inputs=[symbol for symbol in inputs if symbol not in held],
        refused_checks=[row for row in checks if row not in checked],
    )


def _squared(
    linear: Linearisation, point: Values, rows: Collection[int], columns: Collection[int]
) -> Squared:
    """The system that solves these equations for these unknowns."""
    system, rows, columns = linear.system, set(rows), set(columns)
    held = [symbol for symbol in system.unknowns if symbol not in columns]
    checks = [row for row in linear.equations if row not in rows]
    square_system = system.with_parameters({symbol: float(point[symbol]) for symbol in held})
    for row in checks:
        square_system.constraints[row] = system.constraints[row].as_check(linear.tolerance)
    return Squared(decompose(square_system), point, held, checks, linear)


def _without_false_freedoms(found: Squared, wanted: Sequence[int]) -> Squared:
    plan, linear = found.plan, found.linear
    behind = symbols_behind(plan, found.checks)
    suspects = [symbol for symbol in found.held if symbol in behind]
    if not suspects:
        return found
    moved = move(plan.only(plan.ancestors(list(behind))), linear, found.values, suspects)
    broken = broken_checks(linear, moved, found.checks)
    rows = {row for block in plan.blocks for row in block.equations}
    singular, released = [], set(moved.stuck)
    if broken:
        # Off the singular position, the rank shows how many of them are equations of their own.
        matrix, held = linear.matrix(moved.end), set(found.held)
        pivots = Elimination(
            {row: matrix[row] for row in (*rows, *broken)},
            linear.tolerance,
            last_columns=[symbol for symbol in (*wanted, *found.held) if symbol in held],
            last_rows=broken,
        ).column_of
        singular = [row for row in broken if row in pivots]
        released |= held.intersection(pivots.values())
        if not singular or not released:
            singular, released = broken, released | held & symbols_behind(plan, broken)
    if moved.stuck:
        singular += _checks_that_read(plan, found.checks, moved.stuck)
    if not singular:
        return found
    restored = _squared(linear, found.values, rows.union(singular), released.union(plan.block_of))
    return replace(restored, singular=sorted(set(singular)))


def _checks_that_read(plan: Plan, checks: Sequence[int], symbols: Sequence[int]) -> list[int]:
    reached = set(symbols)
    for block in plan.blocks:
        if any(not reached.isdisjoint(plan.symbols_by_row[row]) for row in block.equations):
            reached.update(block.unknowns)
    return [row for row in checks if not reached.isdisjoint(plan.symbols_by_row[row])]


def _with_small_blocks(
    found: Squared, fixed_inputs: set[int], fixed_checks: set[int], effort: Effort
) -> Squared:
    """Any independent rows and any independent columns, both of full rank, meet regularly."""
    open_inputs, open_checks = set(found.held) - fixed_inputs, set(found.checks) - fixed_checks
    if not open_inputs and not open_checks:
        return replace(found, is_optimal=True)
    linear = found.linear
    matrix = linear.matrix(found.values, with_zeros=True)
    rows = {row for block in found.plan.blocks for row in block.equations}
    columns, is_optimal = set(found.plan.block_of), True
    if open_checks:
        tall = transposed(_restricted(matrix, rows | open_checks, columns))
        rows, is_optimal = _solved_columns(tall, linear.zero, effort)
    if open_inputs:
        wide = _restricted(matrix, rows, columns | open_inputs)
        columns, is_optimal = _solved_columns(wide, linear.zero, effort)
    if not len(rows) == len(columns) == len(found.plan.block_of):
        return found
    other = _squared(linear, found.values, rows, columns)
    return replace(min(found, other, key=_block_sizes), is_optimal=is_optimal)


def _restricted(matrix: Matrix, rows: set[int], columns: set[int]) -> Matrix:
    return {
        row: {column: entry for column, entry in matrix[row].items() if column in columns}
        for row in sorted(rows)
    }


def _solved_columns(matrix: Matrix, zero: float, effort: Effort) -> tuple[set[int], bool]:
    """A column for each row. Only the under-constrained part leaves a choice."""
    pattern = {row: list(entries) for row, entries in matrix.items()}
    columns = sorted({column for entries in pattern.values() for column in entries})
    parts = dulmage_mendelsohn(pattern, columns, maximum_matching(pattern))
    under = _restricted(matrix, set(parts.under.equations), set(parts.under.unknowns))
    plan = OpenPlan(under, effort)
    solved = {unknown for block in plan.blocks for unknown in block.unknowns}
    solved.update(parts.well.unknowns, Elimination(plan.rest, zero).column_of.values())
    return solved, plan.is_optimal


def _block_sizes(found: Squared) -> list[int]:
    return sorted((len(block.unknowns) for block in found.plan.blocks), reverse=True)
