"""Look at single places of a projection: for a solution there, or for what stands in its way."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ...kernel import paving_branch
from ...kernel.paving_layout import Problem, Tactics
from ...model.system import Box, Values
from ..budget import Budget
from .branch import Follower
from .question import Question
from .worker import Worker

_ROUNDS = 24
_STEPS = 12


class Probe:
    """One place, with the ranged parameters as in the question's hint, or as `given`."""

    def __init__(
        self, question: Question, place: Sequence[float], given: Mapping[int, float] | None = None
    ) -> None:
        self._question, self._layout = question, question.layout
        self._job = question.prepared(Budget())
        self._values = {
            index: question.hint[index]
            for index, symbol in enumerate(self._layout.system.symbols)
            if symbol.is_parameter and symbol.lower < symbol.upper
        }
        self._values |= {**(given or {}), **dict(zip(self._layout.axes, place, strict=True))}
        self._hint = question.hint if self._job.anchors else self._carried_hint()

    def solution(self, ignored: Collection[int] = ()) -> Values | None:
        """Near a proved solution of the whole system, without the `ignored` inequalities."""
        if not self._job.anchors:
            point = self._worker(1.0, ignored, self._hint).solution(_ROUNDS)
            return None if point is None else point[:-1]
        problem = _relaxed(self._job.problem, ignored)
        problem = problem._replace(domain=self._at(problem.domain, 1.0))
        worker = Worker(problem, self._hint, Tactics())
        follower = Follower(worker, self._job.anchors, self._job.periodic)
        outcome, known = follower.reach(problem.domain[problem.axes])
        return known.mean(axis=1)[:-1] if outcome == paving_branch.PROVED else None

    def obstacle(self, ignored: Collection[int] = ()) -> list[int]:
        """The rows of the first block that no attempt could solve, then those of its causes."""
        worker, blocks = self._worker(1.0, ignored, self._hint), self._layout.plan.blocks
        worker.verdict(_ROUNDS)
        failing = int(worker.room.furthest[0])
        if failing == len(blocks):
            return []
        causes = np.flatnonzero(worker.problem.causes[failing])[::-1]
        rows = (row for k in causes.tolist() for row in blocks[k].equations + blocks[k].conditions)
        return [row for row in rows if row not in ignored]

    def _carried_hint(self) -> Values:
        """The hint, moved here in small steps, so that what is found resembles it."""
        hint, rows = self._question.hint, self._layout.system.constraints
        conditions = [row for row, each in enumerate(rows) if not each.is_equation]
        for step in range(1, _STEPS + 1):
            point = self._worker(step / _STEPS, conditions, hint).solution(0)
            hint = hint if point is None else point
        return hint

    def _worker(self, share: float, ignored: Collection[int], hint: Values) -> Worker:
        layout = self._layout
        problem = self._question.whole._replace(domain=self._at(layout.system.box(), share))
        return Worker(_relaxed(problem, ignored), hint, Tactics(crowd=64))

    def _at(self, domain: Box, share: float) -> Box:
        """The domain with the given symbols this share of the way from the hint to here."""
        domain, start = domain.copy(), self._question.hint
        for symbol, value in self._values.items():
            domain[symbol] = value + (1.0 - share) * (start[symbol] - value)
        return domain


def failing_values(question: Question, place: Sequence[float]) -> dict[int, float]:
    """Values of the ranged parameters, by symbol, at which the place is proved to fail; or none."""
    job = question.prepared(Budget())
    job = question.improve_at(job, np.array([place], dtype=float))
    corner = job.failing_corner(np.array(place, dtype=float))
    if corner is None:
        return {}
    parameters = job.problem.spread[len(place) :]
    return dict(zip(parameters.tolist(), corner.tolist(), strict=True))


def _relaxed(problem: Problem, ignored: Collection[int]) -> Problem:
    bounds = problem.network.bounds.copy()
    bounds[list(ignored)] = -np.inf, np.inf
    return problem._replace(network=problem.network._replace(bounds=bounds))
