"""What narrowing a design has found, in mm and degrees."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from ibbsolver.kernel.layout import Floats
from ibbsolver.model.interval import Interval
from ibbsolver.model.system import Values

from ...model import Kind
from ...quantities import Range
from .design import Design


@dataclass(frozen=True)
class NarrowedRange:
    """No consistent shape has a value outside `lower` to `upper`."""

    name: str
    kind: Kind
    given: Range
    lower: float
    upper: float
    value: float | None = None  # in the verified shape

    @property
    def active_ends(self) -> tuple[bool, bool]:
        """Whether the given lower and upper bound may be reached. If not, that is proved."""
        least, most = self.given
        return -float("inf") < self.lower <= least, most <= self.upper < float("inf")

    @property
    def active(self) -> bool:
        return any(self.active_ends)


@dataclass(frozen=True, eq=False)
class Narrowed:
    """If `infeasible`, it is proved that no shape fits, and the mappings are empty."""

    design: Design = field(repr=False)
    infeasible: bool
    finished: bool  # false if the time ran out; the bounds are then only wider
    all_shapes: bool  # else the bounds hold for the drawn shape, and need not for flipped ones
    assumptions: tuple[str, ...]
    dimensions: Mapping[str, NarrowedRange] = field(default_factory=dict)
    limits: Mapping[str, NarrowedRange] = field(default_factory=dict)
    points: Mapping[str, tuple[Interval, ...]] = field(default_factory=dict, repr=False)
    # The subpaving as each point sees it, by box, point, axis and bound.
    zones: Floats | None = field(default=None, repr=False)
    values: Values | None = field(default=None, repr=False)  # of the verified shape

    @property
    def verified(self) -> bool:
        """Whether a shape inside all ranges and limits has been certified."""
        return self.values is not None

    def __getitem__(self, name: str) -> NarrowedRange:
        return {**self.limits, **self.dimensions}[name]

    def __str__(self) -> str:
        if self.infeasible:
            verdict = "No shape fits all the ranges and limits."
        elif self.verified:
            verdict = "A shape inside all the ranges and limits is certified."
        else:
            verdict = "Undecided: no shape inside all the ranges and limits was found or ruled out."
        stopped = [] if self.finished else ["Refining did not finish, so the bounds may be loose."]
        return " ".join([verdict, *stopped, *self.assumptions])
