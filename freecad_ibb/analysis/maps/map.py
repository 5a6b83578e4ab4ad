"""A map: a paving with the names, units and reasons that a designer needs to read it."""

from __future__ import annotations

import dataclasses
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.projection import Feasibility, Paving, Question, cells
from ibbsolver.analysis.projection.probe import Probe
from ibbsolver.model.system import Values

from ...errors import Error
from ...model import Kind, Model
from ..specification import Specification
from . import reach
from .chart import Axis, Chart, Request
from .reasons import Formatter, plainly, why_not
from .survey import Survey

_USUAL_BOXES = 200_000


class Design(NamedTuple):
    """A shape at one place of a map, and the dimensions that it needs, in the Model's units."""

    model: Model
    values: Values
    dimensions: dict[int | str, float]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Map(Paving):
    """A `Paving` in mm and degrees. One that was stored and is out of date can only be read."""

    chart: Chart
    request: Request
    fingerprint: str  # of all that it was computed from
    _survey: Survey | None = None

    @property
    def notes(self) -> tuple[str, ...]:
        """What the verdicts rest on."""
        return self.chart.notes

    @property
    def is_out_of_date(self) -> bool:
        """Whether it was out of date when it was read from the document."""
        return self._survey is None

    def legend(self) -> dict[Feasibility, str]:
        if self.chart.is_thin:
            what = "path" if self.chart.freedom == 1 else "surface"
            return {
                Feasibility.UNDECIDED: f"Encloses the {what}",
                Feasibility.INFEASIBLE: "Out of reach",
            }
        is_workspace = self.chart.is_workspace
        return {
            Feasibility.FEASIBLE: "Reachable" if is_workspace else "Feasible",
            Feasibility.UNDECIDED: "Undecided",
            Feasibility.INFEASIBLE: "Out of reach" if is_workspace else "Infeasible",
        }

    def explain(self, *point: float, shown: Formatter = plainly) -> str:
        """The verdict at a place, and for a red one why it fails."""
        verdict = self.at(*point)
        text = self.legend().get(verdict, "Reachable")
        if verdict is not Feasibility.INFEASIBLE or self._survey is None or self._question is None:
            return f"{text}."
        return f"{text}: {why_not(self._survey, self._question, point, shown)}"

    def design_at(self, *point: float) -> Design:
        """The shape at a green place that is most like the drawn one."""
        if self._survey is None or self._question is None:
            raise Error(_OUT_OF_DATE)
        if self.at(*point) is not Feasibility.FEASIBLE:
            raise Error(f"That place is not proved to work. {self.explain(*point)}")
        survey, model = self._survey, self._survey.model
        values = Probe(self._question, point).solution()
        if values is None:
            raise Error("No shape was found for the nominal values at that place.")
        changed = {each.key: float(values[each.symbol]) for each in survey.moved}
        return Design(model, values[: len(model.drawn)], changed)

    def _refusal(self) -> str:
        return _OUT_OF_DATE

    def _usual_limit(self) -> int:
        return _USUAL_BOXES


_OUT_OF_DATE = "The map is out of date. Compute it again."


def bare_map(chart: Chart, request: Request, fingerprint: str) -> Map:
    """All undecided, and without a Model to refine it with."""
    window = np.array([(axis.lower, axis.upper) for axis in chart.axes], dtype=float)
    names, table = tuple(axis.name for axis in chart.axes), cells.table_of([1])
    return Map(names, "", 0.0, window, table, chart=chart, request=request, fingerprint=fingerprint)


def encoded_boxes(found: Map) -> bytes:
    return cells.encode(found._table)


def with_boxes(found: Map, data: bytes, reason: str) -> Map:
    """The map with the boxes that `encoded_boxes` gave."""
    table = cells.decode(data, len(found.variables))
    return dataclasses.replace(found, _table=table, reason=reason)


def fingerprint_of(specification: Specification, request: Request) -> str:
    """It leaves out the tolerances and results that play no part."""
    return dataclasses.replace(
        specification,
        tolerances=specification.tolerances if request.tolerances else (),
        results=[each for each in specification.results if each.has_limits],
    ).fingerprint


def blank_map(
    specification: Specification,
    request: Request,
    fingerprint: str,
    budget: Budget,
    chart: Chart | None = None,
) -> Map:
    """All undecided. The budget is for laying out a workspace, unless it has a `chart` already."""
    survey = Survey(specification, request)
    if request.point is None:
        axes, chart = [each.symbol for each in survey.inputs], chart or _chart_of_dimensions(survey)
    else:
        axes, chart = _lay_out_workspace(survey, budget, chart)
    blank = bare_map(chart, request, fingerprint)
    question = Question(
        survey.system,
        [survey.system.symbols[axis].name for axis in axes],
        window=blank._window,
        hint=survey.hint,
        follows_hint=survey.follows,
        periodic=survey.periodic,
        must_hold_for_all=request.tolerances,
        is_thin=chart.is_thin,
    )
    tolerance = question.layout.tolerance
    return dataclasses.replace(blank, tolerance=tolerance, _question=question, _survey=survey)


def _chart_of_dimensions(survey: Survey) -> Chart:
    request, hint = survey.request, survey.hint
    axes = tuple(
        Axis(dimension.name, dimension.kind, *bounds, float(hint[variable.symbol]))
        for dimension, bounds, variable in zip(
            survey.dimensions, request.ranges.values(), survey.inputs, strict=True
        )
    )
    shape = "the drawn shape" if survey.follows else "any shape"
    values = "for all tolerances" if request.tolerances else "at nominal values"
    notes = survey.notes
    if request.tolerances and not survey.plays:
        notes.append("No dimension has a tolerance.")
    return Chart(f"Feasibility of {survey.model.label}: {shape}, {values}", axes, tuple(notes))


def _lay_out_workspace(
    survey: Survey, budget: Budget, chart: Chart | None
) -> tuple[list[int], Chart]:
    model, request = survey.model, survey.request
    point = model.point(request.point)
    if chart is not None:
        variables = reach.add_coordinates(survey, point, np.array(chart.frame))
        return [each.symbol for each in variables], chart
    motion, notes = reach.motion_of(survey, point), survey.notes
    axes = [each.symbol for each in reach.add_coordinates(survey, point, motion.frame)]
    if request.region and len(request.region) != len(axes):
        raise Error(f"The region needs a range for each of {', '.join(motion.names)}.")
    window, holds_all = np.array(request.region, dtype=float), True
    if not request.region:
        window, holds_all = reach.window_around(survey, axes, motion.freedom < len(axes), budget)
    if not holds_all:
        notes.append("The point may reach beyond the map.")
    if len(axes) == 2 and not model.is_planar:
        notes.append("Places are seen square on to the plane in which the point was seen to move.")
    for dimension, (lower, upper) in zip(survey.dimensions, request.ranges.values(), strict=True):
        ends = plainly(lower, dimension.kind), plainly(upper, dimension.kind)
        notes.append(f"{dimension.name} varies from {ends[0]} to {ends[1]}.")
    rows = np.column_stack([window, survey.hint[axes]]).tolist()
    return axes, Chart(
        f"Workspace of {point.label} in {model.label}",
        tuple(Axis(name, Kind.LENGTH, *row) for name, row in zip(motion.names, rows, strict=True)),
        tuple(notes),
        tuple(map(tuple, motion.frame.tolist())),
        motion.freedom,
    )
