"""One slice of work on a row of cells. It needs nothing but its arguments, so it runs anywhere."""

from __future__ import annotations

import pickle
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from ...kernel.layout import Floats, Integers
from ...kernel.paving_layout import (
    COVERED,
    DEEPEST,
    FEASIBLE,
    INFEASIBLE,
    UNDECIDED,
    Problem,
    Tactics,
)
from ...model.system import Box, Values
from . import cells
from .branch import Anchors, Follower
from .cells import CELL, VERDICT
from .worker import EFFORT, Worker

_POINT_ROUNDS = 24
_FOLLOWING_COST = 4  # of a task that follows a branch, over one that does not


@dataclass(frozen=True, eq=False)
class Job:
    """All that a worker must know."""

    problem: Problem
    hint: Values
    tactics: Tactics
    anchors: Anchors = field(default_factory=dict)  # empty unless one branch is followed
    periodic: tuple[int, ...] = ()  # the unknowns whose domains that branch may leave
    corners: tuple[Floats, ...] = ()  # values of the ranged parameters that each cell must meet
    pieces: tuple[Floats, ...] = ()  # boxes that tile their ranges, where one proof cannot span all

    def with_corner(self, corner: Floats) -> Job:
        return replace(self, corners=(*self.corners, corner))

    def worker(self, place: Floats | None = None, corner: Floats | None = None) -> Worker:
        """For the whole question, for one place, or for a value or a box of the parameters."""
        problem, domain = self.problem, self.problem.domain.copy()
        if place is not None:
            domain[problem.axes] = place[:, None]
        if corner is not None:
            domain[problem.spread[len(problem.axes) :]] = corner.reshape(len(corner), -1)
        tactics = self.tactics
        if place is not None or corner is not None:
            tactics = tactics._replace(proof_depth=0)
        return Worker(problem._replace(domain=domain), self.hint, tactics)

    def verdict_at(self, place: Floats, corner: Floats | None = None) -> int:
        return self.worker(place, corner).verdict(_POINT_ROUNDS)

    def solution_at(self, place: Floats, corner: Floats) -> Values | None:
        return self.worker(place, corner).solution(_POINT_ROUNDS)

    def failing_corner(self, place: Floats) -> Floats | None:
        failing = (each for each in self.corners if self.verdict_at(place, each) == INFEASIBLE)
        return next(failing, None)


class Outcome(NamedTuple):
    found: Integers  # a table of the parts of the cells that were taken
    left: Integers  # the rows that the effort did not last for
    anchors: dict[int, Box]


def run_pickled(job: bytes, rows: list[list[int]], final_depth: int) -> Outcome:
    """For executors, which may take tuples apart, or deliver arrays that are read-only."""
    return run(pickle.loads(job), np.array(rows, dtype=np.int64), final_depth)


def run(job: Job, rows: Integers, final_depth: int) -> Outcome:
    """Refine the leading cells of an ordered table."""
    shallowest = int(cells.depths(rows[:, CELL]).min(initial=DEEPEST))
    proof_depth = shallowest if job.tactics.skips else 0
    worker = replace(job, tactics=job.tactics._replace(proof_depth=proof_depth)).worker()
    cost = (1 + len(job.corners) + len(job.pieces)) * (_FOLLOWING_COST if job.anchors else 1)
    taken, found = worker.refine(rows[:, CELL], final_depth, EFFORT // cost)
    if not job.tactics.skips:
        _keep_covered(rows, found)
    for corner in job.corners:
        found[_those_found(job, corner, found, _undecided(found), INFEASIBLE), VERDICT] = INFEASIBLE
    if job.pieces:
        proved = _undecided(found)
        for piece in job.pieces:
            proved = _those_found(job, piece, found, proved, FEASIBLE)
        found[proved, VERDICT] = FEASIBLE
    if not job.anchors:
        return Outcome(found, rows[taken:], {})
    follower = Follower(worker, job.anchors, job.periodic)
    return Outcome(
        follower.confirmed(found, final_depth, job.pieces), rows[taken:], follower.new_anchors
    )


def _keep_covered(rows: Integers, found: Integers) -> None:
    starts = cells.starts_of(rows[:, CELL])
    parents = np.searchsorted(starts, cells.starts_of(found[:, CELL]), side="right") - 1
    is_covered = rows[parents, VERDICT] == COVERED
    is_open = np.isin(found[:, VERDICT], (UNDECIDED, COVERED))
    found[is_covered, VERDICT] = np.where(is_open[is_covered], COVERED, FEASIBLE)


def _undecided(table: Integers) -> Integers:
    return np.flatnonzero(table[:, VERDICT] == UNDECIDED)


def _those_found(
    job: Job, given: Floats, table: Integers, rows: Integers, verdict: int
) -> Integers:
    """The rows that get this verdict when the ranged parameters are as given."""
    if not len(rows):
        return rows
    worker, verdicts = job.worker(corner=given), list[int]()
    while len(verdicts) < len(rows):
        verdicts += worker.refine(table[rows[len(verdicts) :], CELL], 0)[1][:, VERDICT].tolist()
    return rows[np.array(verdicts) == verdict]
