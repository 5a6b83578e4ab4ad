"""What is to be projected, and how it is prepared for the workers."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache, cached_property

import numpy as np

from ...errors import Error
from ...kernel.layout import Floats, Integers
from ...kernel.paving_layout import Problem, Tactics
from ...model.system import System, Values
from ..budget import Budget
from ..evaluation import Contractor, Evaluator, checked_array
from . import branch, cells, reduction, task
from .corners import with_finer_pieces, with_more_corners
from .layout import Layout
from .task import Job

_LARGEST_BOUND = 1e100
# A domain this much wider than what propagation leaves of it is not worth showing.
_ROOMY = 16.0
_MARGIN = 0.0371
_SAMPLES = 16


class Question:
    """By default the window is the variables' domain, unless that is far larger than needed.

    `hint` has a value for each symbol, at or near a solution. With `follows_hint`, only the
    branch through it counts, and may leave the domains of the `periodic` symbols, in which all
    constraints repeat. With `must_hold_for_all`, a box is excluded as soon as one value of the
    parameters is proved to fail. `is_thin` says that looking for inner boxes is futile.
    """

    def __init__(
        self,
        system: System,
        variables: Sequence[str],
        *,
        window: Floats | None = None,
        hint: Values | None = None,
        follows_hint: bool = False,
        periodic: Sequence[int] = (),
        must_hold_for_all: bool = False,
        is_thin: bool = False,
        tactics: Tactics | None = None,
    ) -> None:
        axes = _axes(system, variables)
        self.variables = tuple(system.symbols[axis].name for axis in axes)
        self.window = _checked(self.variables, _window(system, axes) if window is None else window)
        self.layout = Layout(system, axes, self.window)
        self.is_thin = is_thin or self.layout.is_thin
        self._tactics = (tactics or Tactics())._replace(proves=not self.is_thin)
        self.follows_hint, self._must_hold_for_all = follows_hint, must_hold_for_all
        hint = _any_point(system) if hint is None else checked_array(hint, (len(system.symbols),))
        self.hint = np.append(hint, 0.0)
        self._periodic = tuple(periodic)
        # The latest job: what it has learned serves every later refinement.
        self.job: Job | None = None

    def prepared(self, budget: Budget) -> Job:
        if self.job is None:
            self.job = self._new_job(budget)
        return self.job

    def improve(self, job: Job, pending: Integers, budget: Budget) -> Job:
        sample = pending[:: max(len(pending) // _SAMPLES, 1)]
        places = cells.boxes(self.window, sample).mean(axis=2)
        job = self.improve_at(job, places, budget)
        has_ranges = len(job.problem.spread) > len(self.variables) and not self.is_thin
        return with_finer_pieces(job, self._evaluator, places, budget) if has_ranges else job

    def improve_at(self, job: Job, places: Floats, budget: Budget | None = None) -> Job:
        if not job.corners:
            return job
        return with_more_corners(job, self._evaluator, places, budget or Budget())

    @cached_property
    def whole(self) -> Problem:
        """With no block left out."""
        layout = self.layout
        return layout.problem(layout.plan.blocks, layout.system.box(), layout.axes)

    @cached_property
    def _evaluator(self) -> Evaluator:
        return Evaluator(self.layout.system)

    def _new_job(self, budget: Budget) -> Job:
        layout, anchors = self.layout, {}
        if self.follows_hint:
            anchors[0] = branch.first_anchor(layout, self.hint)
            constant = reduction.constant_blocks(layout)
            blocks, domain = reduction.with_constants(layout, anchors[0], constant)
        else:
            blocks, domain = reduction.reduced(layout, self.hint, budget)
        problem = layout.problem(blocks, domain, layout.axes)
        if anchors:
            problem = problem._replace(orientation=branch.orientation(layout, blocks, anchors[0]))
        job = Job(problem, self.hint, self._tactics, anchors, self._periodic)
        ranges = domain[problem.spread[len(layout.axes) :]]
        if self._must_hold_for_all and len(ranges):
            job = job.with_corner(np.clip(ranges.mean(axis=1), *ranges.T))
        return job


@cache
def load_kernel(*, follows: bool) -> None:
    """Compile it, or load it, by asking a small question. That must not use up a timeout."""
    system = System()
    x, y, z = (system.variable(name, 0.0, 2.0) for name in "xyz")
    system.add(y == 1.0)
    system.add(z == x * y)
    job = Question(system, ["x"], hint=np.ones(3), follows_hint=follows).prepared(Budget())
    task.run(job, cells.table_of([5]), 2)
    Evaluator(system).values(np.ones(3))


def _axes(system: System, variables: Sequence[str]) -> list[int]:
    if not isinstance(system, System):
        raise Error(f"Expected a System, as load and parse give, not {type(system).__name__}.")
    names = [variables] if isinstance(variables, str) else variables
    if not isinstance(names, Sequence) or not all(isinstance(name, str) for name in names):
        raise Error(f"Name the variables to project onto, as in ['x', 'y'], not by {variables!r}.")
    if not 1 <= len(names) <= 3 or len(set(names)) < len(names):
        raise Error(f"Project onto one, two or three different variables, not {list(names)}.")
    axes = [system.index(name) for name in names]
    for index, symbol in enumerate(system.symbols):
        if symbol.is_parameter and index in axes:
            raise Error(f"{symbol.name!r} is a parameter. Project onto variables.")
        if symbol.is_parameter and not np.isfinite(symbol[1:3]).all():
            raise Error(f"The parameter {symbol.name!r} needs a bounded range.")
    return axes


def _window(system: System, axes: Sequence[int]) -> Floats:
    window, narrowed = system.box()[axes], Contractor(system)(system.box())
    if narrowed is None:
        return np.where(np.isfinite(np.diff(window)), window, np.clip(0.0, *window.T)[:, None])
    needed = with_margin(narrowed[axes], system.scales()[axes])
    needed = np.clip(needed, window[:, :1], window[:, 1:])
    return np.where(np.diff(window) > _ROOMY * np.diff(needed), needed, window)


def with_margin(window: Floats, scales: Floats) -> Floats:
    """A little wider, and so that round numbers do not fall on the edges of cells."""
    margins = _MARGIN * np.diff(window) + 1e-6 * scales[:, None]
    return window + margins * [-1.0, 1.07]


def _checked(variables: Sequence[str], window: Floats) -> Floats:
    window = checked_array(window, (len(variables), 2))
    for name, (lower, upper) in zip(variables, window.tolist(), strict=True):
        if not -_LARGEST_BOUND < lower <= upper < _LARGEST_BOUND:
            raise Error(f"{name!r} needs a bounded domain to project onto, not [{lower}, {upper}].")
    return window


def _any_point(system: System) -> Values:
    """Off the centre of each domain, where equations are often singular."""
    domain, scales = system.box(), system.scales()
    centres = np.clip(0.0, *domain.T)
    near = np.clip(
        centres[:, None] + 4.0 * scales[:, None] * [-1.0, 1.0], domain[:, :1], domain[:, 1:]
    )
    shares = 0.55 + 0.2 * (np.arange(len(domain)) * 0.618 % 1.0)
    return np.clip(near[:, 0] + shares * (near[:, 1] - near[:, 0]), *domain.T)
