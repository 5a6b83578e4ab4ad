"""How wide tolerances can be made while every watched limit is proved to hold."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.tolerance.closure import Cause, Trouble
from ibbsolver.analysis.tolerance.extension import InconsistentError, widen
from ibbsolver.analysis.tolerance.growth import Barrier, Grower, Ray, Reach
from ibbsolver.analysis.tolerance.variation import Decision, Outcome, Variation

from .. import quantities
from ..errors import Error
from ..model import Dimension, Kind
from ..quantities import Range
from .bindings import following
from .drawn import at_drawn, listed
from .endings import End, Ending, ProvedRange, assumptions, shown
from .specification import Specification, nominal_value
from .tolerance import freedoms
from .travel import resolution

_FINER = 1e-2  # than the ends of a safe range: tolerances are small
_FARTHEST = 10.0  # sizes of the drawing
_LARGEST_FACTOR = 1000.0


@dataclass(frozen=True)
class Proposal:
    """Tolerances, in mm or degrees by dimension's key, that are proved together with the study's
    other ones as long as its fingerprint is this."""

    tolerances: Mapping[int | str, Range]
    fingerprint: str


@dataclass(frozen=True)
class Extension(ProvedRange):
    """Every limit holds for all values from `lower` to `upper` and of the other tolerances."""

    proposal: Proposal = field(kw_only=True, repr=False)


@dataclass(frozen=True, eq=False)
class Extensions(Mapping[str, Extension]):
    """By dimension, in the order in which they were extended. They hold all at once."""

    extensions: Sequence[Extension]

    @property
    def proposal(self) -> Proposal:
        return self.extensions[-1].proposal

    def __getitem__(self, name: str) -> Extension:
        return {each.name: each for each in self.extensions}[name]

    def __iter__(self) -> Iterator[str]:
        return (each.name for each in self.extensions)

    def __len__(self) -> int:
        return len(self.extensions)


@dataclass(frozen=True)
class CommonFactor:
    """Every limit holds with all tolerances multiplied by `factor`; below 1 it tightens them."""

    factor: float
    tolerances: Mapping[str, Range]  # the resulting ranges, by dimension
    end: End  # its value is the factor
    assumptions: tuple[str, ...]
    proposal: Proposal = field(repr=False)

    @property
    def reason(self) -> str:
        return self.end.reason

    def __str__(self) -> str:
        claim = f"All tolerances can be multiplied by {self.factor:.4g} ({self.reason})."
        return " ".join([claim, *self.assumptions])


class Extender:
    """Works on a snapshot, so on any thread."""

    def __init__(self, specification: Specification) -> None:
        if specification.problems:
            raise Error(" ".join(specification.problems))
        self._specification = specification
        self._results = [each for each in specification.results if each.has_limits]

    def _prepare(self, extended: Sequence[Dimension] = ()) -> None:
        moved = {*self._specification.ranges, *(each.symbol for each in extended)}
        model = following(self._specification.model, moved)
        self._drawn = at_drawn(model, hold_directions=True).require()
        measures = [each.measure.expression for each in self._results]
        variation = Variation(self._drawn.plan, self._drawn.point, measures)
        self._grower = Grower(variation, [each.inner_limits for each in self._results])

    def in_order(self, dimensions: Sequence[Dimension], budget: Budget) -> Extensions:
        """Each one takes all the room that those before it have left."""
        self._prepare(dimensions)
        ranges, found = self._specification.ranges, []
        proposed: dict[int | str, Range] = {}
        for place, dimension in enumerate(dimensions):
            share = budget.share(1.0 / (len(dimensions) - place))
            ranges[dimension.symbol], reaches = self._widen(dimension, ranges, share)
            bounds = proposed[dimension.key] = _to_user(dimension, ranges[dimension.symbol])
            ends = [self._end(*pair, dimension.kind) for pair in zip(reaches, bounds, strict=True)]
            found.append(
                Extension(
                    dimension.name,
                    float(nominal_value(dimension)),
                    dimension.kind.value,
                    ends[0],
                    ends[1],
                    self._assumptions(ranges),
                    proposal=Proposal(dict(proposed), self._specification.fingerprint),
                )
            )
        return Extensions(found)

    def common_factor(self, budget: Budget) -> CommonFactor:
        """Deviations grow from the nominal values; if those fail, from the tolerances' middles."""
        self._prepare()
        tolerances = [each for each in self._specification.tolerances if each.lower < each.upper]
        if not tolerances:
            raise Error("No dimension has a tolerance to multiply. Give some a tolerance first.")
        ranges = self._specification.ranges
        box, drawn = np.array(list(ranges.values())), self._drawn.point[list(ranges)]
        middles = np.clip(box.mean(axis=1), box[:, 0], box[:, 1])
        nominals = np.where((box[:, 0] <= drawn) & (drawn <= box[:, 1]), drawn, middles)
        for centres in (nominals, middles):
            ray = Ray(list(ranges), np.column_stack([centres, centres]), box - centres[:, None])
            decision = self._grower.decide(ray.ranges(0.0), budget)
            if decision.outcome is Outcome.WITHIN:
                break
        else:
            problem = self._failure(decision, budget)
            raise Error(f"No factor helps: even without any tolerance, {problem}.")
        model = self._specification.model
        fine = min(resolution(model, t.dimension.kind) / np.ptp(t.range) for t in tolerances)
        reach = self._grower.grow(ray, 1.0, _LARGEST_FACTOR, min(1e-5, 0.1 * fine), budget)
        scaled = ray.ranges(reach.t)
        bounds = {
            t.dimension: _to_user(t.dimension, scaled[t.dimension.symbol]) for t in tolerances
        }
        return CommonFactor(
            reach.t,
            {dimension.name: each for dimension, each in bounds.items()},
            self._end(reach, reach.t, Kind.NUMBER),
            self._assumptions(ranges),
            Proposal({d.key: each for d, each in bounds.items()}, self._specification.fingerprint),
        )

    def _widen(
        self, dimension: Dimension, ranges: Mapping[int, Range], budget: Budget
    ) -> tuple[Range, tuple[Reach, Reach]]:
        model = self._specification.model
        lower, upper = ranges.get(dimension.symbol, (dimension.value, dimension.value))
        far = {Kind.LENGTH: _FARTHEST * model.size, Kind.ANGLE: 2.0 * np.pi}.get(dimension.kind)
        far = far or _FARTHEST * max(abs(dimension.value), 1.0)
        try:
            return widen(
                self._grower,
                ranges,
                dimension.symbol,
                centre=dimension.value
                if lower <= dimension.value <= upper
                else (lower + upper) / 2,
                within=(lower - far, upper + far),
                resolution=_FINER * resolution(model, dimension.kind),
                budget=budget,
            )
        except InconsistentError as error:
            raise Error(
                f"{dimension.name} cannot be extended: even if it is exact, "
                f"{self._failure(error.decision, budget)} within the other tolerances. "
                "The common factor shows how far to tighten them."
            ) from None

    def _failure(self, decision: Decision, budget: Budget) -> str:
        if decision.outcome is Outcome.VIOLATED and decision.measure is not None:
            return self._breach(decision.measure, self._grower.side(decision))
        if budget.is_spent:
            return f"nothing was proved before {budget.reason}"
        if decision.measure is not None:
            return f"{self._results[decision.measure].name} is not proved to keep its limits"
        return self._trouble(decision.trouble)[1]

    def _breach(self, measure: int, side: int) -> str:
        result = self._results[measure]
        limit = shown(result.limits[side], result.measure.kind, places=9)
        return f"{result.name} {('falls below', 'exceeds')[side]} its limit of {limit}"

    def _trouble(self, trouble: Trouble | None) -> tuple[Ending, str]:
        if trouble is None or trouble.cause is Cause.UNFINISHED:
            return Ending.UNDECIDED, "the shape is not proved to exist"
        if trouble.cause is Cause.INEQUALITY:
            rows = self._drawn.system.constraints
            return Ending.COLLAPSE, listed(rows[row].name for row in trouble.rows)
        named = f", at {self._drawn.named(trouble.rows)}" if trouble.rows else ""
        if trouble.cause is Cause.CONFLICT:
            return Ending.CONFLICT, f"redundant constraints stop agreeing{named}"
        return Ending.SINGULAR, f"the shape locks or is singular{named}"

    def _end(self, reach: Reach, value: float, kind: Kind) -> End:
        name = "" if reach.measure is None else self._results[reach.measure].name
        if reach.barrier is Barrier.BOUND:
            return End(value, Ending.NO_LIMIT, f"no limit was found up to {shown(value, kind)}")
        if reach.barrier is Barrier.LIMIT and reach.measure is not None:
            return End(value, Ending.LIMIT, self._breach(reach.measure, reach.side or 0), (), name)
        if reach.barrier is Barrier.SHAPE:
            ending, event = self._trouble(reach.trouble)
            doubt = "undecided beyond: " if ending is Ending.UNDECIDED else ""
            return End(value, ending, doubt + event)
        cause = f"{name} is not proved to keep its limits" if name else "the work did not finish"
        return End(value, Ending.UNDECIDED, f"undecided beyond: {cause}", (), name)

    def _assumptions(self, ranges: Mapping[int, Range]) -> tuple[str, ...]:
        notes = assumptions(self._drawn, ranges)
        shape = freedoms.held(self._drawn, ranges)
        for each in self._results:
            if names := freedoms.dependence(shape, each.measure.expression, ranges):
                notes.append(f"{each.name} also depends on {listed(names)}, held as drawn.")
        if self._grower.has_sampled_checks:
            notes.append("Redundant constraints were tried at samples, which is no proof.")
        return tuple(notes)


def _to_user(dimension: Dimension, proved: Range) -> Range:
    """Rounded inward, but not past the nominal value if that is proved."""
    lower, upper = quantities.range_to_user(*proved, dimension.kind, inward=True)
    if proved[0] <= dimension.value <= proved[1]:
        nominal = float(nominal_value(dimension))
        return min(lower, nominal), max(upper, nominal)
    return min(lower, upper), upper
