"""Follow one branch of solutions while the parameters move along a segment.

Each step is a tube: a proof that a regular, continuous branch exists over a piece of the segment.
At both of its ends the tube is proved to hold the same root as a narrow box, a waypoint, which it
shares with its neighbour. So no step can land on another branch, however close that is.
"""

from __future__ import annotations

import enum
import math
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...errors import Error
from ...kernel.arithmetic import ULP
from ...kernel.layout import Floats
from ...model.system import Box, Values, midpoints
from ...structure.decomposition import CHECK_TOLERANCE
from ...structure.plan import Block, Plan
from ..budget import Budget
from ..certificate import is_same_root
from ..evaluation import checked_array
from ..tube import Tube, tube

# No interval test proves a redundant equation. It holds to its own tolerance at each waypoint, and
# between them to this share of its scale, which grows with the square of the distance travelled.
CHECK_DRIFT = 1e-3
# The shortest step, as a share of the resolution: near a lock, steps are shorter than what is left.
_SHORTEST_STEP = 1e-3
MOST_STEPS = 20_000
_TOUCHING = 1e-14  # of an inequality's scale


class Halt(enum.Enum):
    ARRIVED = enum.auto()
    CONDITION = enum.auto()  # an inequality or a check is about to fail
    SINGULAR = enum.auto()  # no step, however short, could be proved
    UNFINISHED = enum.auto()  # out of time or steps


class Waypoint(NamedTuple):
    fraction: float  # of the segment
    box: Box
    point: Values
    ranges: Floats  # of the conditions that the move affects, by constraint


@dataclass(frozen=True, eq=False)
class Path:
    """The branch is proved, with all its conditions, from the first waypoint to the last."""

    plan: Plan
    moving: Plan  # the blocks that the move affects
    target: Mapping[int, float]
    waypoints: list[Waypoint]
    halt: Halt
    resolution: float  # as a fraction of the segment
    failed_rows: tuple[int, ...] = ()  # for CONDITION
    failed_block: Block | None = None  # for SINGULAR, where it is known
    drift: float = 0.0  # if checks were not proved between waypoints, the bound that was

    @property
    def has_arrived(self) -> bool:
        return self.halt is Halt.ARRIVED

    @property
    def end(self) -> Waypoint:
        return self.waypoints[-1]

    def before(self, distance: float) -> Waypoint:
        """The last waypoint that is this fraction away from the end, or else the first."""
        limit = self.end.fraction - distance
        return next((w for w in reversed(self.waypoints) if w.fraction <= limit), self.waypoints[0])


class _Refusal(NamedTuple):
    shrink: float  # the factor to try on the step
    rows: tuple[int, ...] = ()
    block: Block | None = None


def follow(
    plan: Plan,
    start: Box,
    target: Mapping[int, float],
    *,
    resolution: Mapping[int, float] | None = None,
    reachable: Collection[int] = (),
    most_steps: int = MOST_STEPS,
    budget: Budget | None = None,
) -> Path:
    """Move some parameters from their values in `start`, a certified box, to `target`.

    If the branch ends on the way, the path stops within about `resolution` of that end, by default
    1e-4 of each parameter's scale. An inequality may touch its bound, to the tolerance of a check,
    if it does so at the start or its row is in `reachable`. The unknowns' domains play no part.
    """
    symbols = plan.system.symbols
    start = checked_array(start, (len(symbols), 2))
    for symbol, value in target.items():
        if symbol in plan.block_of or start[symbol, 0] != start[symbol, 1]:
            raise Error(f"{symbols[symbol].name!r} is not a parameter with a single value.")
        if not math.isfinite(value - start[symbol, 0]):
            raise Error(f"The new value of {symbols[symbol].name!r} is not a finite number.")
    target = {s: float(value) for s, value in target.items() if value != start[s, 0]}
    fine = {s: (resolution or {}).get(s, 1e-4 * symbols[s].scale) for s in target}
    share = min((fine[s] / abs(target[s] - start[s, 0]) for s in target), default=1.0)
    return _Follower(plan, start, target, reachable).run(share, most_steps, budget or Budget())


def downstream(plan: Plan, symbols: Collection[int]) -> Plan:
    """The blocks whose unknowns depend on these symbols, with every condition that does."""
    moved, reads = set(symbols), plan.symbols_by_row
    blocks = [Block((), ())]  # for conditions on parameters alone
    place: dict[int, int] = {}
    for block in plan.blocks:
        if any(not moved.isdisjoint(reads[row]) for row in block.equations):
            moved.update(block.unknowns)
            parents = {place[s] for row in block.equations for s in reads[row] if s in place}
            place.update(dict.fromkeys(block.unknowns, len(blocks)))
            blocks.append(Block(block.unknowns, block.equations, (), tuple(sorted(parents))))
    conditions: list[list[int]] = [[] for _ in blocks]
    for block in plan.blocks:
        for row in block.conditions:
            if not moved.isdisjoint(reads[row]):
                conditions[max(place.get(symbol, 0) for symbol in reads[row])].append(row)
    blocks = [b._replace(conditions=tuple(c)) for b, c in zip(blocks, conditions, strict=True)]
    return Plan(plan.system, blocks, plan.tape, reads)


class _Follower:
    def __init__(
        self, plan: Plan, start: Box, target: Mapping[int, float], reachable: Collection[int]
    ) -> None:
        self.plan, self.start, self.target = plan, start, target
        self.moving = downstream(plan, target)
        self.symbols = np.array(list(target), dtype=np.int64)
        self.first, self.last = start[self.symbols, 0], np.array(list(target.values()))
        rows = [row for block in self.moving.blocks for row in block.conditions]
        conditions = [plan.system.constraints[row] for row in rows]
        self.rows = np.array(rows, dtype=np.int64)
        self.bounds = np.array([each[1:3] for each in conditions], dtype=float).reshape(-1, 2)
        self.scales = np.array([each.scale for each in conditions])
        self.is_check = np.array([each.is_check for each in conditions], dtype=bool)
        self.is_reachable = np.array([row in reachable for row in rows], dtype=bool)
        travel = np.abs(self.last - self.first) / plan.system.scales()[self.symbols]
        is_length = plan.system.scales()[self.symbols] != 1.0
        self.travel = float(travel[is_length].max(initial=0.0))
        self.slope = np.zeros(len(start))  # of the branch, by the fraction, over the last step
        self.drift = 0.0

    def run(self, resolution: float, most_steps: int, budget: Budget) -> Path:
        point = midpoints(self.start)
        waypoints = [Waypoint(0.0, self.start, point, self._narrow(0.0, point).ranges)]
        self.touched_at_start = self._touches(waypoints[0])
        step, successes, failures = 1.0, 0, 0
        halt, refusal = Halt.ARRIVED, _Refusal(1.0)
        while self.target and waypoints[-1].fraction < 1.0:
            if len(waypoints) > most_steps or budget.is_spent:
                halt = Halt.UNFINISHED
                break
            here = waypoints[-1]
            shortest = max(_SHORTEST_STEP * resolution, 16.0 * ULP * here.fraction, 1e-300)
            step = min(max(step, shortest), 1.0 - here.fraction)
            is_last = step == 1.0 - here.fraction
            outcome = self._step(here, 1.0 if is_last else here.fraction + step)
            if isinstance(outcome, Waypoint):
                waypoints.append(outcome)
                step *= 1.1 if successes < 2 else (1.5 if successes < 4 else 2.5)
                successes, failures = successes + 1, 0
            elif step <= shortest:
                halt, refusal = Halt.CONDITION if outcome.rows else Halt.SINGULAR, outcome
                break
            else:
                step *= min(outcome.shrink, 0.5**failures)
                successes, failures = 0, min(failures + 1, 3)
        ending = (refusal.rows, refusal.block, self.drift)
        return Path(self.plan, self.moving, self.target, waypoints, halt, resolution, *ending)

    def _values(self, fraction: float) -> Floats:
        if fraction == 1.0:
            return self.last
        values = self.first + fraction * (self.last - self.first)
        return np.clip(values, np.minimum(self.first, self.last), np.maximum(self.first, self.last))

    def _narrow(self, fraction: float, guess: Values) -> Tube:
        box = self.start.copy()
        box[self.symbols] = self._values(fraction)[:, None]
        return tube(self.moving, guess, box, np.zeros((len(box), 0)))

    def _wide(self, here: Waypoint, fraction: float) -> Tube:
        """Its parameters include those of `here` at e = -1, and those of `fraction` at e = 1."""
        first, last = self._values(here.fraction), self._values(fraction)
        middle, error = 0.5 * first + 0.5 * last, 4.0 * ULP * (np.abs(first) + np.abs(last))
        box, directions = self.start.copy(), np.zeros((len(self.start), 1))
        box[self.symbols] = np.column_stack([middle - error - 1e-300, middle + error + 1e-300])
        directions[self.symbols, 0] = 0.5 * last - 0.5 * first
        guess = here.point + 0.5 * (fraction - here.fraction) * self.slope
        return tube(self.moving, guess, box, directions)

    def _step(self, here: Waypoint, fraction: float) -> Waypoint | _Refusal:
        wide = self._wide(here, fraction)
        if not wide.is_proved:
            return _Refusal(0.5, block=self.moving.blocks[wide.proved_blocks])
        bounds = self._bounds(here)
        drift = self.is_check * self.scales * CHECK_DRIFT * (1.0 + fraction * self.travel) ** 2
        refusal = self._judge(here, wide, bounds + np.outer(drift, [-1.0, 1.0]))
        if refusal:
            return refusal
        if not self._holds(wide, -1.0, here.box):
            return _Refusal(0.5)
        narrow = self._narrow(fraction, wide.point + wide.weights[:, 0])
        if not (narrow.is_proved and self._holds(wide, 1.0, narrow.box)):
            return _Refusal(0.5)
        refusal = self._judge(here, narrow, bounds)
        if refusal:
            return refusal
        ranges = wide.ranges[self.rows]
        drifted = ranges[self.is_check & _is_outside(ranges, bounds)]
        self.drift = max(self.drift, float(np.abs(drifted).max(initial=0.0)))
        self.slope = 2.0 * wide.weights[:, 0] / (fraction - here.fraction)
        return Waypoint(fraction, narrow.box, narrow.point, narrow.ranges)

    def _holds(self, wide: Tube, side: float, root: Box) -> bool:
        """Whether the tube's solution at this end is the one in `root`."""
        face = wide.at(np.array([side]))
        face[self.symbols] = root[self.symbols]
        return is_same_root(self.moving, face, root)

    def _touches(self, here: Waypoint) -> np.ndarray:
        inner = self.bounds + np.outer(_TOUCHING * self.scales, [1.0, -1.0])
        return _is_outside(here.ranges[self.rows], inner)

    def _bounds(self, here: Waypoint) -> Floats:
        may_touch = self.is_reachable | (self.touched_at_start & self._touches(here))
        grace = (may_touch & ~self.is_check) * self.scales * CHECK_TOLERANCE
        return np.asarray(self.bounds + np.outer(grace, [-1.0, 1.0]))

    def _judge(self, here: Waypoint, found: Tube, bounds: Floats) -> _Refusal | None:
        """Refuse a tube whose conditions are not proved; estimate how much of it would pass."""
        ranges = found.ranges[self.rows]
        failed = _is_outside(ranges, bounds)
        if not failed.any():
            return None
        before = here.ranges[self.rows]
        is_beyond = np.column_stack([ranges[:, 0] < bounds[:, 0], ranges[:, 1] > bounds[:, 1]])
        with np.errstate(all="ignore"):
            shares = ((bounds - before) / (ranges - before))[is_beyond]
        is_known = len(shares) > 0 and np.isfinite(ranges[failed]).all()
        shrink = 0.999 * float(np.nan_to_num(shares).min()) if is_known else 0.5
        return _Refusal(min(max(shrink, 0.0), 0.999), tuple(self.rows[failed].tolist()))


def _is_outside(ranges: Floats, bounds: Floats) -> np.ndarray:
    """Also where a range is the whole line, which stands for a condition without a value."""
    is_inside = (bounds[:, 0] <= ranges[:, 0]) & (ranges[:, 1] <= bounds[:, 1])
    return np.asarray(~(is_inside & np.isfinite(ranges).all(axis=1)))
