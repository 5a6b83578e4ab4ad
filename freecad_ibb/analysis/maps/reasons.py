"""Say why a place of a map fails, in the user's terms."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.analysis.projection import Question
from ibbsolver.analysis.projection.probe import Probe, failing_values
from ibbsolver.model.system import Values

from ...model import Kind
from ..drawn import listed
from .survey import Survey

# Writes a value that is given in mm or degrees.
Formatter = Callable[[float, Kind], str]


def plainly(value: float, kind: Kind) -> str:
    return f"{value:.6g}{' ' if kind is Kind.LENGTH else ''}{kind.value}"


def why_not(survey: Survey, question: Question, place: Sequence[float], shown: Formatter) -> str:
    """For a place that is proved to fail. It describes one shape, where all of them fail."""
    given = failing_values(question, place)
    probe, rows = Probe(question, place, given), survey.system.constraints
    inequalities = [k for k, row in enumerate(rows) if not (row.is_equation or row.is_check)]
    for ignored in (list(survey.limits), inequalities):
        values = probe.solution(ignored) if ignored else None
        if values is not None and (broken := _broken(survey, values, ignored, shown)):
            return _deviations(survey, given, shown) + listed(broken, "; ") + "."
    origins = survey.drawn.origins
    sources = [
        s.label for row in probe.obstacle(inequalities) if row < len(origins) for s in origins[row]
    ]
    reason = "no shape meets all the constraints and limits"
    if sources:
        reason = f"no shape meets {listed(sources)}"
    elif survey.follows:
        reason = "only a flipped shape exists"
    elif survey.request.point is not None:
        reason = "no pose brings the point here"
    return f"{_deviations(survey, given, shown)}{reason}."


def _broken(survey: Survey, values: Values, rows: Sequence[int], shown: Formatter) -> list[str]:
    constraints, found = survey.system.constraints, []
    residuals = Evaluator(survey.system).values(values)
    for row in rows:
        if constraints[row].lower <= residuals[row] <= constraints[row].upper:
            continue
        if row not in survey.limits:
            found.append(f"it is past where {constraints[row].name}")
            continue
        result, is_upper = survey.limits[row], constraints[row].upper == 0.0
        kind, limit = result.measure.kind, result.limits[is_upper]
        found.append(
            f"{result.name} is {shown(limit + residuals[row], kind)}, "
            f"{'above' if is_upper else 'below'} its limit of {shown(limit, kind)}"
        )
    return found


def _deviations(survey: Survey, given: Mapping[int, float], shown: Formatter) -> str:
    """Such as "with d +0.1 mm, "."""
    parts = []
    for symbol, (dimension, nominal) in survey.plays.items():
        lower, upper = survey.system.symbols[symbol][1:3]
        if abs(off := given.get(symbol, nominal) - nominal) > 1e-6 * (upper - lower):
            size = shown(dimension.kind.to_user(abs(off)), dimension.kind)
            parts.append(f"{dimension.name} {'+' if off > 0.0 else '-'}{size}")
    return f"with {listed(parts)}, " if parts else ""
