"""Analyses a Specification. It touches no document, so it may run in any thread."""

from __future__ import annotations

import math
import threading
from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.analysis.tolerance import sampling
from ibbsolver.analysis.tolerance.closure import Cause, Trouble
from ibbsolver.analysis.tolerance.extrema import Extent, Witness
from ibbsolver.analysis.tolerance.sensitivity import slopes_at
from ibbsolver.analysis.tolerance.variation import Spread, Variation

from ... import quantities
from ...errors import Error
from ...model import Kind
from ..bindings import following
from ..drawn import Drawn, at_drawn, listed
from ..specification import Specification, Watched
from . import failures, freedoms
from .findings import (
    Analysis,
    Contributor,
    Example,
    Failure,
    Finding,
    Verdict,
    nominal_interval,
)
from .statistics import summarise

_SHARE_FOR_PROOFS = 0.8  # of the time, if samples follow


def analyse(
    specification: Specification,
    samples: int = 10_000,
    distribution: str = "normal",
    seed: int = 0,
    timeout: float | None = 30,
    cancel: threading.Event | None = None,
    on_proved: Callable[[Analysis], object] | None = None,
) -> Analysis:
    """`on_proved` gets the analysis without statistics, as soon as there is one."""
    sampling.check_options(samples, distribution, seed)
    budget = Budget(timeout, cancel)
    try:
        model = following(specification.model, specification.ranges)
    except Error as error:
        return _unproved(specification, f"{error} Give it a tolerance of its own.")
    drawn = at_drawn(model, hold_directions=True)
    if not drawn.certified:
        return _unproved(specification, f"{model.label} is not certified as drawn: {drawn.reason}.")
    work = _Work(specification, drawn)
    found = work.prove(budget.share(_SHARE_FOR_PROOFS) if samples else budget)
    if on_proved is not None:
        on_proved(found)
    if not samples or not found.findings:
        return found
    has_failure = found.failure is not None
    values = sampling.sample(
        work.variation, work.ranges, samples, distribution, seed, budget, whole_shape=has_failure
    )
    findings = [
        replace(
            each, statistics=summarise(_scale(each.kind) * row, each.limits, distribution, seed)
        )
        for each, row in zip(found.findings, values.T, strict=True)
    ]
    is_finished = found.is_finished and len(values) == samples
    return replace(found, findings=findings, is_finished=is_finished)


def _scale(kind: Kind) -> float:
    return kind.to_user(1.0)


def _blank(watched: Watched, nominal: float, reason: str) -> Finding:
    nominal = watched.measure.kind.to_user(nominal)
    return Finding(
        name=watched.name,
        formula=watched.formula,
        kind=watched.measure.kind,
        limits=watched.limits,
        verdict=Verdict.UNDECIDED,
        reason=reason,
        nominal=nominal,
        worst_case=nominal_interval(-math.inf, nominal, math.inf),
    )


def _unproved(specification: Specification, reason: str) -> Analysis:
    model, results = specification.model, specification.results
    values = Evaluator(model.system, [each.measure.expression for each in results]).values(
        model.drawn
    )
    findings = [_blank(each, value, reason) for each, value in zip(results, values, strict=True)]
    return Analysis(specification, findings, Failure(reason))


class _Work:
    def __init__(self, specification: Specification, drawn: Drawn) -> None:
        self._specification, self._drawn = specification, drawn
        self.ranges = specification.ranges
        self._held = freedoms.held(drawn, self.ranges)
        measures = [each.measure.expression for each in specification.results]
        self.variation = Variation(self._held.plan, self._held.point, measures)
        self._nominals = Evaluator(drawn.system, measures).values(drawn.point).tolist()
        self._symbols = np.array(list(self.ranges), dtype=np.int64)
        self._slopes = [
            slopes_at(self.variation.part(index), self.variation.point, self._symbols)[symbol]
            for index, symbol in enumerate(self.variation.symbols)
        ]
        self._freedoms = [freedoms.dependence(self._held, each, self.ranges) for each in measures]
        driven = self._held._replace(names=self._held.inputs)
        self._drivers = [freedoms.dependence(driven, each, self.ranges) or [] for each in measures]

    def prove(self, budget: Budget) -> Analysis:
        specification = self._specification
        limits = [each.inner_limits for each in specification.results]
        spread = self.variation.enclose(
            self.ranges, limits, timeout=budget.remaining, cancel=budget.cancel
        )
        why = "it would take too many steps" if spread.is_finished else budget.reason
        failure = None
        if spread.trouble is not None:
            failure = failures.describe(specification, self._drawn, spread.trouble, why, budget)
        findings = [self._finding(index, spread, failure, why) for index in range(len(limits))]
        return Analysis(
            specification, findings, failure, list(self._notes(spread)), spread.is_finished
        )

    def _finding(self, index: int, spread: Spread, failure: Failure | None, why: str) -> Finding:
        watched, extent = self._specification.results[index], spread.extents[index]
        kind, blank = watched.measure.kind, _blank(watched, self._nominals[index], "")
        lower, upper = quantities.range_to_user(extent.lower, extent.upper, kind)
        breach = self.variation.breach(index, extent, watched.outer_limits)
        found = replace(
            blank,
            worst_case=nominal_interval(lower, blank.nominal, upper),
            minimum=self._example(extent.least, kind),
            maximum=self._example(extent.most, kind),
            violation=self._example(breach, kind),
            depends_on=tuple(self._freedoms[index] or ()),
        )
        found = self._with_estimates(found, self._slopes[index])
        doubt = self._doubt(found, failure, spread.obstacles[index], why)
        verdict, reason = self._judged(found, watched, extent, doubt, why)
        return replace(found, verdict=verdict, reason=f"{reason} {self._pose(index)}".strip())

    def _pose(self, index: int) -> str:
        specification = self._specification
        values = [
            f"{each.name} = {specification.in_words(each.kind.to_user(each.value), each.kind)}"
            for each in specification.model.dimensions
            if each.name in self._drivers[index]
        ]
        return f"This is at {listed(values)}, not over the whole travel." if values else ""

    def _example(self, witness: Witness | None, kind: Kind) -> Example | None:
        if witness is None:
            return None
        dimensions = failures.dimensions_at(self._specification, witness.parameters)
        return Example(kind.to_user(witness.value), dimensions)

    def _with_estimates(self, found: Finding, slopes: np.ndarray) -> Finding:
        tolerances = self._specification.tolerances
        mean, rows = found.nominal, []
        for each, slope in zip(tolerances, slopes.tolist(), strict=True):
            slope *= _scale(found.kind) / _scale(each.dimension.kind)
            slope = 0.0 if abs(slope) < 1e-12 else slope
            mean += slope * (0.5 * (each.lower + each.upper) - each.nominal)
            rows.append((each.dimension.name, slope, 0.5 * abs(slope) * (each.upper - each.lower)))
        if not math.isfinite(mean):
            return found
        total = math.hypot(*(effect for _, _, effect in rows)) or 1.0
        rows.sort(key=lambda row: -row[2])
        contributors = [Contributor(*row, (row[2] / total) ** 2) for row in rows]
        return replace(found, mean=mean, contributors=contributors)

    def _doubt(
        self, found: Finding, failure: Failure | None, obstacle: Trouble | None, why: str
    ) -> str:
        """Why no limit can be proved, wherever it is."""
        if failure is not None:
            return failure.message
        if obstacle is not None and obstacle.cause is Cause.UNFINISHED:
            return f"It was not bounded: {why}."
        if obstacle is not None:
            where = ""
            if obstacle.values is not None:
                values = dict(enumerate(obstacle.values.tolist()))
                dimensions = failures.dimensions_at(self._specification, values)
                where = f" at {failures.in_words(self._specification, dimensions)}"
            return f"It has no value, or jumps,{where} or very near there."
        if found.depends_on:
            return (
                f"It depends on a free degree of freedom ({listed(found.depends_on)}). "
                "The bounds hold only while that stays as drawn."
            )
        return " ".join(self._specification.problems)

    def _judged(
        self, found: Finding, watched: Watched, extent: Extent, doubt: str, why: str
    ) -> tuple[Verdict, str]:
        if found.violation is not None:
            where = failures.in_words(self._specification, found.violation.dimensions)
            value = self._specification.in_words(found.violation.value, found.kind)
            return Verdict.VIOLATED, f"It is {value} at {where}. {doubt}".strip()
        if not watched.has_limits:
            is_bounded = math.isfinite(found.worst_case.width)
            return Verdict.NO_LIMITS if is_bounded else Verdict.UNDECIDED, doubt
        if doubt:
            return Verdict.UNDECIDED, doubt
        least, most = watched.inner_limits
        if least <= extent.lower and extent.upper <= most:
            return Verdict.WITHIN, ""
        if max(least - extent.lower, extent.upper - most) <= 1e-9 * self._drawn.model.size:
            return Verdict.UNDECIDED, (
                "The worst case meets a limit exactly, so rounding would decide. "
                "Widen the limit by a hair."
            )
        return Verdict.UNDECIDED, (
            f"A limit lies between the guaranteed bound and the worst value that was found: {why}."
        )

    def _notes(self, spread: Spread) -> Iterator[str]:
        drawn, tolerances = self._drawn, self._specification.tolerances
        if self._held.names:
            yield f"Free degrees of freedom are held as drawn: {listed(self._held.names.values())}."
        pairs = zip(self._specification.results, self._freedoms, strict=True)
        if steady := [watched.name for watched, names in pairs if names == []]:
            yield f"That these do not move {listed(steady)} was tried at samples, not proved."
        if spread.sampled_checks and spread.trouble is None:
            yield (
                f"The redundant equations of {drawn.named(spread.sampled_checks)} hold to "
                f"{drawn.plan.tolerance:.1g} at samples all over the tolerances; no interval test "
                "can prove them."
            )
        if bound := [each.dimension.name for each in tolerances if each.dimension.expression]:
            yield f"An expression sets only the nominal value of {listed(bound)}."
        own = drawn.model.dimensions
        if led := [d.name for d in self._specification.model.dimensions if d not in own]:
            yield f"These have no tolerance, and follow their expressions: {listed(led)}."
        lopsided = [
            each.dimension.name
            for each in tolerances
            if each.nominal < 0 and not math.isclose(each.lower + each.upper, 2 * each.nominal)
            if each.text[:1] in "+-0" and ".." not in each.text
        ]
        if lopsided:
            yield f"Deviations are added to the signed value of {listed(lopsided)}, not its size."
