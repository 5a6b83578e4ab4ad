"""Where to lay out a point's workspace: in which plane or space, and how large."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import polish
from ibbsolver.analysis.evaluation import Contractor, Evaluator
from ibbsolver.analysis.projection import Question, blank_paving
from ibbsolver.analysis.projection.question import with_margin
from ibbsolver.kernel.layout import Floats
from ibbsolver.model.expression import Expr
from ibbsolver.model.system import Values

from ...errors import Error
from ...model import Point
from .survey import Survey

_MOVES = (1e-3, 0.03, 0.1, 0.1, 0.3, 0.3, 1.0, 1.0)  # of each freedom's scale
_NO_MOTION = 1e-5  # relative to the size; real assemblies are out of line by 1e-7
_ZOOMS, _ZOOM_BOXES = 6, 700
_ENDLESS, _SHOWN = 50.0, 3.0  # in sizes
_NARROWEST = 0.25  # of the longest side


class Motion(NamedTuple):
    """As samples show it. It only chooses the layout, and proves nothing."""

    freedom: int  # the number of directions in which the point moves
    frame: Floats  # rows: the origin, and the direction of each axis
    names: Sequence[str]


def motion_of(survey: Survey, point: Point) -> Motion:
    model = survey.model
    places, speeds = _samples(survey, point)
    ranks = [np.linalg.matrix_rank(each, _NO_MOTION * model.size) for each in speeds if each.size]
    freedom = int(max(ranks, default=0))
    if freedom == 0:
        raise Error(
            f"{point.label} cannot move: the constraints of {model.label} fix it. Remove one, or "
            "let a dimension vary."
        )
    directions = np.hstack([*speeds, (places - places[0]).T]).T
    for normal in (2, 1, 0):
        if np.abs(directions[:, normal]).max() <= _NO_MOTION * model.size:
            kept = [axis for axis in range(3) if axis != normal]
            frame = np.vstack([np.eye(3)[normal] * places[0], np.eye(3)[kept]])
            return Motion(freedom, frame, ["xyz"[axis] for axis in kept])
    _, strengths, vectors = np.linalg.svd(directions, full_matrices=False)
    if len(strengths) < 3 or strengths[2] > _NO_MOTION * model.size:
        return Motion(freedom, np.vstack([np.zeros(3), np.eye(3)]), "xyz")
    normal = vectors[2] * np.sign(vectors[2][np.abs(vectors[2]).argmax()])
    first = np.eye(3)[np.abs(normal).argmin()]
    first = first - normal * (first @ normal)
    first /= np.linalg.norm(first)
    frame = np.vstack([normal * (normal @ places[0]), first, np.cross(normal, first)])
    return Motion(freedom, frame, "uv")


def _samples(survey: Survey, point: Point) -> tuple[Floats, list[Floats]]:
    """Where the point is in some poses near the drawn one, and how it can move in each."""
    drawn, system = survey.drawn, survey.system
    free = sorted({*drawn.held, *(each.symbol for each in survey.dimensions)})
    count, random = len(drawn.point), np.random.default_rng(0)
    starts = np.tile(survey.hint[:count], (2 * len(_MOVES), 1))
    steps = random.uniform(-1.0, 1.0, (len(starts), len(free))) * system.scales()[free]
    starts[:, free] += np.repeat(_MOVES, 2)[:, None] * steps
    moved, failures = polish(drawn.plan, starts)
    poses = np.tile(survey.hint, (1 + int((failures < 0).sum()), 1))
    poses[1:, :count] = moved[failures < 0]
    place, constraints = Evaluator(system, point.coordinates), Evaluator(system)
    unknowns, scales = system.unknowns, system.scales()[system.unknowns]
    rows = system.equations
    row_scales = np.array([system.constraints[row].scale for row in rows])[:, None]
    speeds = []
    for pose in poses[1:5] if len(poses) > 1 else poses:
        slopes = np.nan_to_num(constraints.jacobian(pose)[np.ix_(rows, unknowns)]) * scales
        _, strengths, vectors = (
            np.linalg.svd(slopes / row_scales) if rows else _unconstrained(scales)
        )
        tangents = vectors[int((strengths > 1e-10).sum()) :].T
        speeds.append((np.nan_to_num(place.jacobian(pose)[:, unknowns]) * scales) @ tangents)
    return place.values(poses), speeds


def _unconstrained(scales: Values) -> tuple[None, Values, Floats]:
    return None, np.empty(0), np.eye(len(scales))


def add_coordinates(survey: Survey, point: Point, frame: Floats) -> list[Expr]:
    """A variable for the point's place along each direction of the frame, which starts at 0."""
    zero = survey.system.constant(0.0)
    along = [
        sum(
            (each * weight for each, weight in zip(point.coordinates, direction, strict=True)), zero
        )
        for direction in frame[1:].tolist()
    ]
    present = Evaluator(survey.system, along).values(survey.hint).tolist()
    variables = [survey.add_variable((-np.inf, np.inf), value) for value in present]
    for variable, value in zip(variables, along, strict=True):
        survey.system.add(variable == value, point.label, scale=survey.model.size)
    return variables


def window_around(
    survey: Survey, axes: Sequence[int], is_thin: bool, budget: Budget
) -> tuple[Floats, bool]:
    """A window, and whether it is proved to hold all that the point reaches."""
    system, size, present = survey.system, survey.model.size, survey.hint[list(axes), None]
    nearby = present + _SHOWN * size * np.array([-1.0, 1.03])
    narrowed = Contractor(system)(system.box())
    if narrowed is None:
        return nearby, True
    if not np.isfinite(window := narrowed[list(axes)]).all():
        return nearby, False
    names = [system.symbols[axis].name for axis in axes]
    for _ in range(_ZOOMS):
        window = _shapely(window, size)
        question = Question(system, names, window=window, hint=survey.hint, is_thin=is_thin)
        coarse = blank_paving(question).refine(
            budget.remaining if budget.remaining < np.inf else None,
            limit=_ZOOM_BOXES * (len(axes) - 1) ** 2,
            cancel=budget.cancel,
            workers=1,
        )
        if not len(outer := coarse.outer):
            return nearby, True
        hull = np.column_stack([outer[..., 0].min(axis=0), outer[..., 1].max(axis=0)])
        is_settled = np.diff(hull).max() > 0.6 * np.diff(window).max()
        window = hull
        if is_settled or budget.is_spent:
            break
    is_endless = np.diff(window) > _ENDLESS * size
    return _shapely(np.where(is_endless, nearby, window), size), not is_endless.any()


def _shapely(window: Floats, size: float) -> Floats:
    """With a margin, and no side much shorter than the longest."""
    widths = np.diff(window)
    missing = np.maximum(_NARROWEST * widths.max() - widths, 0.0)
    return with_margin(window + missing * [-0.5, 0.5], np.full(len(window), size))
