"""Prove that one branch of solutions exists over a whole set of parameter values."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ..errors import Error
from ..kernel import zonotope
from ..kernel.affine import Forms
from ..kernel.arithmetic import ULP
from ..kernel.layout import Floats
from ..kernel.tube import Enclosure, prove_tube
from ..model.system import Box, Values
from ..structure.plan import Plan
from .evaluation import checked_array


@dataclass(frozen=True, eq=False)
class Tube:
    """For each e in [-1, 1]^k the parameters are about `point + weights @ e`.

    If `is_proved`, each such choice has a solution of the equations in
    `remainders + weights @ e`, their Jacobian is regular there, and these solutions form one
    continuous branch. Inequalities and checks are only enclosed: see `unproved_conditions`.
    Other branches may cross `box`; `is_same_root` tells at one value of the parameters.
    """

    plan: Plan
    proved_blocks: int  # the arrays mean something for these leading blocks only
    point: Values  # near the solution at e = 0
    box: Box
    weights: Floats  # by symbol and direction
    remainders: Box
    ranges: Floats  # by constraint, for inequalities and checks
    slopes: Floats  # of the equations over the tube, by step of the tape: see `tape.leaves`

    @property
    def is_proved(self) -> bool:
        return self.proved_blocks == len(self.plan.blocks)

    def unproved_conditions(self) -> list[int]:
        """The inequalities and checks of the plan that are not proved on the whole tube."""
        constraints, ranges = self.plan.system.constraints, self.ranges.tolist()
        return [
            row
            for block in self.plan.blocks
            for row in block.conditions
            if not constraints[row].lower
            <= ranges[row][0]
            <= ranges[row][1]
            <= constraints[row].upper
        ]

    def at(self, position: Floats) -> Box:
        """A box around the branch at this e."""
        with np.errstate(invalid="ignore"):
            shift = self.weights @ position
            size = np.abs(self.weights) @ np.abs(position) + np.abs(self.remainders).max(axis=1)
        error = (len(position) + 8) * ULP * size + np.finfo(float).tiny
        lower = np.maximum(self.remainders[:, 0] + shift - error, self.box[:, 0])
        return np.column_stack(
            [lower, np.minimum(self.remainders[:, 1] + shift + error, self.box[:, 1])]
        )


def tube(plan: Plan, guess: Values, box: Box, directions: Floats | None = None) -> Tube:
    """Prove the branch that Newton reaches from `guess` at the centre of the parameters.

    Whatever is not an unknown of the plan is a parameter, and takes its range from `box`. By
    default each one with a width is a direction of its own, in the order of the symbols. With
    `directions`, by symbol and direction, the parameters are `box + directions @ e`.
    """
    symbols = len(plan.system.symbols)
    box, point = checked_array(box, (symbols, 2)), checked_array(guess, (symbols,))
    unknowns = list(plan.block_of)
    is_used = np.zeros(symbols, dtype=bool)
    last_use = np.zeros(symbols, dtype=np.int64)
    last_use[list(plan.last_reader)] = list(plan.last_reader.values())
    is_used[list(plan.last_reader)] = True
    is_used[unknowns] = False
    if not np.isfinite(box[is_used]).all():
        raise Error("A branch can only be proved over bounded parameters.")
    is_given = np.isfinite(box[:, 0]) & np.isfinite(box[:, 1])
    is_given[unknowns] = False
    centres = np.where(is_given[:, None], box, 0.0)
    point[is_given] = (0.5 * centres[:, 0] + 0.5 * centres[:, 1])[is_given]
    if directions is None:
        directions = _own_directions(centres, point)
    else:
        directions = np.where(is_given[:, None], checked_array(directions.T, (symbols,)).T, 0.0)
        box[is_given] = _swept(centres, directions)[is_given]
    remainders = np.where(is_given[:, None], centres, box)

    count = directions.shape[1]
    capacity = count + zonotope.ERROR_WEIGHTS
    work, linear = plan.workspace()
    weights = np.zeros((symbols + plan.largest_block, capacity))
    weights[:symbols, :count] = directions
    steps = len(work.values)
    forms = Forms(
        centres, weights, np.empty((steps, 2)), np.empty((steps, capacity)), np.empty(steps)
    )
    axes = np.empty((zonotope.FRAME_AXES, zonotope.LIVE_SYMBOLS))
    frame = zonotope.Frame(np.empty(symbols, dtype=np.int64), last_use, axes, np.empty(capacity))
    ranges = np.tile([-np.inf, np.inf], (len(plan.tape.rows), 1))
    slopes = np.tile([-np.inf, np.inf], (len(plan.tape.steps), 1))
    out = Enclosure(point, box, remainders, ranges, slopes)
    proved = prove_tube(
        plan.tape, plan.table, plan.precision, work, linear, forms, frame, out, count
    )
    return Tube(
        plan, proved, point, box, weights[:symbols, :count].copy(), remainders, ranges, slopes
    )


def _own_directions(centres: Box, point: Values) -> Floats:
    """Move the width of each parameter out of `centres`, into a direction."""
    wide = np.flatnonzero(centres[:, 0] < centres[:, 1])
    directions = np.zeros((len(centres), len(wide)))
    radii = np.abs(centres[wide] - point[wide, None]).max(axis=1, initial=0.0)
    directions[wide, np.arange(len(wide))] = np.nextafter(radii, np.inf)
    centres[wide] = point[wide, None]
    return directions


def _swept(centres: Box, directions: Floats) -> Box:
    radii = np.abs(directions).sum(axis=1) * (1.0 + (directions.shape[1] + 4) * ULP)
    swept = np.nextafter(centres + np.outer(radii, [-1.0, 1.0]), [-np.inf, np.inf])
    return np.where(radii[:, None] > 0.0, swept, centres)
