"""Certify the drawn shape, find all the others, and apply one. For sketches and assemblies."""

from __future__ import annotations

import bisect
import math
import threading
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from ibbsolver.analysis.budget import check_limits
from ibbsolver.analysis.evaluation import Evaluator, point_box
from ibbsolver.analysis.results import Stop
from ibbsolver.analysis.search.enumeration import Enumeration
from ibbsolver.kernel.jit import clock

from .. import collector, objects
from ..errors import Error
from ..model import Model
from .drawn import AS_DRAWN, Drawn, at_drawn, listed, shape_symbols
from .limits import with_limits
from .shapes import Result, Solution

__all__ = ["Result", "Solution", "apply", "certify", "certify_model", "solve", "solve_model"]

# Shapes that differ by less than this share of the size are one.
_SAME_SHAPE = 1e-7


@collector.paused()
def certify(obj: Any, *, drive: Iterable[int | str] | None = None) -> Solution:
    """The drawn shape, with a proof or the reason why there is none. It does not search."""
    return certify_model(read_for_solving(obj, drive, use_limits=False))


def solve(
    obj: Any,
    limit: int | None = 100,
    timeout: float | None = 10,
    *,
    drive: Iterable[int | str] | None = None,
    inputs: Iterable[str] = (),
    use_limits: bool = True,
    cancel: threading.Event | None = None,
) -> Result:
    """Every shape that the constraints allow, the drawn one first.

    Free degrees of freedom keep their drawn values. To choose which, `drive` names joints of an
    assembly, and `inputs` coordinates such as "Vertex2.x". With `use_limits`, shapes that break a
    limit of the object's study are left out.
    """
    check_limits(limit, timeout)
    model = read_for_solving(obj, drive, use_limits=use_limits)
    symbols = [model.system.index(name) for name in _as_list(inputs)]
    return solve_model(model, limit, timeout, cancel, inputs=symbols)


def apply(obj: Any, solution: Solution) -> None:
    """Give the object this shape, as one undo step. If that fails, nothing changes."""
    if not isinstance(solution, Solution):
        raise Error(
            f"Expected one of the solutions that solve gives, not {type(solution).__name__}."
        )
    present = objects.read(obj)
    if _has_freedom_moved(solution.start, present):
        raise Error(f"{obj.Label} has changed since this shape was found. Solve it again.")
    with objects.shape_step(obj, "Apply solution"):
        objects.write(obj, solution.model, solution.values)


def read_for_solving(
    obj: Any, drive: Iterable[int | str] | None = None, *, use_limits: bool = True
) -> Model:
    """The Model whose solutions `solve` lists."""
    model = objects.read(obj)
    if drive is not None:
        model = model.varying(_as_list(drive))
    return with_limits(obj, model) if use_limits else model


def certify_model(model: Model) -> Solution:
    return _drawn_solution(at_drawn(model, hold_directions=True))


def solve_model(
    model: Model,
    limit: int | None = 100,
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
    on_solution: Callable[[Solution], None] | None = None,
    *,
    inputs: Sequence[int] = (),
    checks: Sequence[int] = (),
) -> Result:
    """`solve` for any thread. `on_solution` gets each shape as soon as it is found."""
    check_limits(limit, timeout)
    started = clock()
    drawn = at_drawn(model, hold_directions=True, inputs=inputs, checks=checks)
    if refused := [model.system.symbols[each].name for each in inputs if each not in drawn.held]:
        raise Error(f"{listed(refused)} cannot be held: the constraints decide it here.")
    search = _Search(drawn, started + (math.inf if timeout is None else timeout), cancel)
    solutions = []
    for solution in search:
        solutions.append(solution)
        if on_solution is not None:
            on_solution(solution)
        if len(solutions) == limit:
            break
    is_complete = search.stop is Stop.EXHAUSTED and not (model.unsupported or model.ambiguity)
    reason = search.stop.value
    if search.stop is Stop.CONTINUUM:
        reason += ": put together another way, it seems free to move"
    elif search.stop is Stop.EXHAUSTED and model.unsupported:
        reason = listed(map(str, model.unsupported), "; ")
    elif search.stop is Stop.EXHAUSTED and model.ambiguity:
        reason = model.ambiguity
    seconds = clock() - started
    return Result(model, solutions, is_complete, reason, drawn.held_names, _domain(drawn), seconds)


class _Search:
    """The distinct shapes, the drawn one first. `stop` says why they ended."""

    def __init__(self, drawn: Drawn, deadline: float, cancel: threading.Event | None) -> None:
        self._drawn, self._deadline, self._cancel = drawn, deadline, cancel
        self._seen = _Seen(drawn.model)
        self.stop = Stop.LIMIT  # stands if the caller takes no more

    def __iter__(self) -> Iterator[Solution]:
        drawn, model = self._drawn, self._drawn.model
        is_valid = drawn.certified or not (drawn.unmet or drawn.crossed or model.misfits)
        if is_valid:
            first = _drawn_solution(drawn)
            self._seen.add(first)
            yield first
        box, given = model.search_box(), drawn.system.box()
        box[list(drawn.held)] = given[list(drawn.held)]
        left = max(self._deadline - clock(), 0.0)
        roots = Enumeration(drawn.plan, None, left, cancel=self._cancel, box=box, near=drawn.point)
        doubt = listed(map(str, model.unsupported), "; ")
        for root in roots:
            solution = Solution(drawn, root.box, doubt or root.reason)
            if root.isolated and self._seen.add(solution):
                yield solution
            if clock() > self._deadline:
                self.stop = Stop.TIMEOUT
                return
        self.stop = roots.result().stop


class _Seen:
    """Signatures sorted along a slanted line, so that few are compared with a new one."""

    def __init__(self, model: Model) -> None:
        self._model, self._symbols = model, shape_symbols(model)
        self._scales = model.system.scales()[self._symbols]
        self._places: list[float] = []
        self._known: list[tuple[np.ndarray, float]] = []
        self._widest = 0.0

    def add(self, solution: Solution) -> bool:
        """Whether it is new."""
        signature = self._model.signature(solution.values) / self._model.size
        widths = np.ptp(solution.box[self._symbols], axis=1) / self._scales
        blur = 0.5 * _SAME_SHAPE if solution.certified else AS_DRAWN + widths.max(initial=0.0)
        slant = np.sqrt(np.arange(len(signature)) + 2.0)
        place, reach = float(slant @ signature) / max(slant.sum(), 1.0), blur + self._widest
        first = bisect.bisect_left(self._places, place - reach)
        last = bisect.bisect_right(self._places, place + reach)
        for other, other_blur in self._known[first:last]:
            if np.abs(other - signature).max(initial=0.0) <= blur + other_blur:
                return False
        index = bisect.bisect(self._places, place)
        self._places.insert(index, place)
        self._known.insert(index, (signature, blur))
        self._widest = max(self._widest, blur)
        return True


def _drawn_solution(drawn: Drawn) -> Solution:
    box = drawn.box if drawn.certified else point_box(drawn.model.drawn)
    return Solution(drawn, box, drawn.reason, is_drawn=True)


def _domain(drawn: Drawn) -> str:
    sentences = list(drawn.model.assumptions)
    if drawn.dof:
        sentences.append(f"Held as drawn: {listed(drawn.held_names)}.")
    return " ".join(sentences)


def _has_freedom_moved(drawn: Drawn, present: Model) -> bool:
    """Whether the user has moved what was free. Another of the shapes found has not."""
    model = drawn.model
    if present.fingerprint == model.fingerprint or not drawn.dof:
        return False
    now = dict(zip((each.name for each in present.system.symbols), present.drawn, strict=True))
    values = np.array(
        [
            now.get(each.name, old)
            for each, old in zip(model.system.symbols, model.drawn, strict=True)
        ]
    )
    held, scales = list(drawn.held), model.system.scales()
    shifts = values[held] - model.drawn[held]
    for place, symbol in enumerate(held):
        if symbol in model.periods:
            shifts[place] = math.remainder(shifts[place], model.periods[symbol])
    swings = drawn.system.constraints[len(model.system.constraints) :: 2]
    turned = Evaluator(drawn.system, [each.expression for each in swings]).values(values)
    drift = [*(shifts / scales[held]), *(turned / [each.scale for each in swings])]
    return bool(np.abs(drift).max() > 10.0 * AS_DRAWN)


def _as_list(keys: Any) -> list[Any]:
    return [keys] if isinstance(keys, str | int) else list(keys)
