"""What a tolerance analysis returns. Lengths are mm and angles degrees."""

from __future__ import annotations

import enum
import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

from ibbsolver.model.nominal import NominalInterval

from ...errors import Error
from ...model import Kind
from ...quantities import Range
from ..specification import Specification

if TYPE_CHECKING:
    from ibbsolver.model.system import Values

    from .statistics import Statistics


_NEGLIGIBLE = 1e-6  # mm or degrees


class Verdict(enum.StrEnum):
    """From the best to the worst."""

    NO_LIMITS = "no limits"
    WITHIN = "proved within limits"
    UNDECIDED = "undecided"
    VIOLATED = "violated"


def worst(verdicts: Sequence[Verdict]) -> Verdict:
    return max(verdicts, key=list(Verdict).index, default=Verdict.NO_LIMITS)


class Example(NamedTuple):
    """A value that the drawn branch is proved to take, and the dimensions at which it does."""

    value: float
    dimensions: dict[str, float]


class Contributor(NamedTuple):
    name: str
    sensitivity: float  # of the result to this dimension, at the drawn shape
    effect: float  # the sensitivity's size times half the dimension's range
    share: float  # of the variance, from 0 to 1


@dataclass(frozen=True)
class Failure:
    """The tolerances let the shape fail, or it could not be proved that they do not."""

    message: str
    dimensions: dict[str, float] = field(default_factory=dict)  # where, if that is known
    elements: tuple[str, ...] = ()  # the names of the edges or parts concerned
    values: Values | None = field(default=None, repr=False, compare=False)  # the shape there

    def __str__(self) -> str:
        return self.message


@dataclass(frozen=True, kw_only=True)
class Finding:
    """The answer for one watched result."""

    name: str
    formula: str
    kind: Kind
    limits: Range
    verdict: Verdict
    reason: str  # for the verdict, or for a worst case without bounds
    nominal: float  # as drawn
    worst_case: NominalInterval  # proved
    minimum: Example | None = None
    maximum: Example | None = None
    violation: Example | None = None
    depends_on: tuple[str, ...] = ()  # free degrees of freedom, which were held as drawn
    # Estimates
    mean: float = math.nan  # with each dimension in the middle of its range
    contributors: Sequence[Contributor] = ()  # the largest first
    statistics: Statistics | None = None

    @property
    def attained(self) -> NominalInterval | None:
        """A range all of whose values occur."""
        if self.minimum is None or self.maximum is None:
            return None
        return nominal_interval(self.minimum.value, self.nominal, self.maximum.value)

    @property
    def excess(self) -> float:
        """By how much the worst case is wider than what is attained, as a share of that."""
        attained = self.attained
        if attained is None or not math.isfinite(self.worst_case.width):
            return math.inf
        surplus = self.worst_case.width - attained.width
        if surplus <= _NEGLIGIBLE:
            return 0.0
        return surplus / attained.width if attained.width else math.inf

    @property
    def sensitivities(self) -> dict[str, float]:
        return {each.name: each.sensitivity for each in self.contributors}

    @property
    def rss(self) -> float:
        """The root of the sum of the squared effects: an estimate, to either side of `mean`."""
        effects = [each.effect for each in self.contributors]
        return math.hypot(*effects) if math.isfinite(self.mean) else math.nan

    @property
    def linear(self) -> NominalInterval | None:
        """The usual "worst case", the sum of the effects. It is an estimate, and can miss."""
        reach = sum(each.effect for each in self.contributors)
        if not math.isfinite(self.mean + reach):
            return None
        return nominal_interval(self.mean - reach, self.nominal, self.mean + reach)


def nominal_interval(lower: float, nominal: float, upper: float) -> NominalInterval:
    """With the value nearest to `nominal`, which a fit such as g6 leaves outside."""
    lower, upper = min(lower, upper), max(lower, upper)
    nominal = nominal if math.isfinite(nominal) else 0.0
    return NominalInterval(lower, min(max(nominal, lower), upper), upper)


class _NotWatched(Error, KeyError):
    __str__ = Error.__str__


@dataclass(frozen=True, eq=False)
class Analysis(Mapping[str, Finding]):
    """The finding for each watched result, by name."""

    specification: Specification = field(repr=False)
    findings: Sequence[Finding]
    failure: Failure | None = None
    notes: Sequence[str] = ()  # what the proofs take for granted
    is_finished: bool = True  # False if time ran out or the user stopped it

    def __getitem__(self, name: str) -> Finding:
        for finding in self.findings:
            if finding.name == name:
                return finding
        # A reference dimension also goes by its index and by its present name.
        for finding, watched in zip(self.findings, self.specification.results, strict=True):
            source = watched.measure.source
            if name == watched.formula or (source is not None and name == source.key):
                return finding
        left_out = " ".join(self.problems)
        raise _NotWatched(f"There is no result {name!r}. Watched: {list(self)}. {left_out}".strip())

    def __iter__(self) -> Iterator[str]:
        return (finding.name for finding in self.findings)

    def __len__(self) -> int:
        return len(self.findings)

    @property
    def problems(self) -> Sequence[str]:
        return self.specification.problems

    @property
    def verdict(self) -> Verdict:
        """The worst one. With a problem or a failure, nothing better than undecided."""
        doubts = [Verdict.UNDECIDED] if self.problems or self.failure else []
        return worst([*doubts, *(finding.verdict for finding in self.findings)])

    @property
    def summary(self) -> str:
        names = ", ".join(each.name for each in self.findings if each.verdict is self.verdict)
        return {
            Verdict.NO_LIMITS: "No result has limits",
            Verdict.WITHIN: "All limits are proved",
            Verdict.UNDECIDED: f"Undecided: {names}" if names else "Undecided",
            Verdict.VIOLATED: f"Violated: {names}",
        }[self.verdict]
