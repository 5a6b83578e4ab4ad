"""The interface that a sketch and an assembly both offer to every analysis and panel."""

from __future__ import annotations

import abc
import numbers
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, TypeVar

import numpy as np
from numpy.typing import NDArray

from ..errors import Error
from .parts import Bearing, Dimension, Element, Measure, Point, Polyline, Problem, Source

if TYPE_CHECKING:
    from ibbsolver.model.system import Box, System, Values

_Named = TypeVar("_Named", Dimension, Measure)
_NAMES_IN_A_MESSAGE = 12


@dataclass(eq=False, kw_only=True)
class Model(abc.ABC):
    """A snapshot of one object.

    `system` has every equation, redundant ones too, and every free degree of freedom as a
    variable. Its inequalities are joint limits and the conditions for a shape not to be
    degenerate; the name of each says, in the user's terms, what happens at its bound.
    """

    name: str  # the object's internal name
    label: str
    system: System
    drawn: Values  # a value for each symbol, as the document has it
    origins: list[tuple[Source, ...]]  # for each constraint of the system; empty if built in
    size: float  # the extent of the drawing
    fingerprint: str  # changes with anything that was read; the same after saving and reopening
    is_planar: bool
    placement: NDArray[np.float64] = field(default_factory=lambda: np.eye(4))  # own -> global
    sources: list[Source] = field(default_factory=list)
    elements: list[Element] = field(default_factory=list)
    dimensions: list[Dimension] = field(default_factory=list)
    measures: list[Measure] = field(default_factory=list)
    points: list[Point] = field(default_factory=list)
    # While this is not empty, nothing may be called certified, complete or safe.
    unsupported: list[Problem] = field(default_factory=list)
    # The variables to hold first, in this order, when degrees of freedom are left.
    preferred_inputs: list[int] = field(default_factory=list)
    bearings: list[Bearing] = field(default_factory=list)
    # Dimensions that have no symbol (-1) until they are named in `varying`.
    latent: list[Dimension] = field(default_factory=list)
    # Angles whose domain is one turn: leaving it is no limit.
    periods: dict[int, float] = field(default_factory=dict)
    # The labels of parts that spin idly, which is neither in the system nor a degree of freedom.
    idle: list[str] = field(default_factory=list)
    # Sentences that every claim of "complete" or "impossible" must quote.
    assumptions: list[str] = field(default_factory=list)
    # Joints that the document's placements do not meet, although `drawn` may.
    misfits: list[Problem] = field(default_factory=list)
    # Why the document can be read in other ways too. Nothing is then complete or impossible.
    ambiguity: str = ""
    # What the user should know, though it stands in the way of no proof.
    notes: list[Problem] = field(default_factory=list)
    # Keys of constraints that FreeCAD writes as a double root, and so meets only roughly.
    blunt: frozenset[int | str] = frozenset()
    # How closely a redundant equation must hold, relative to its scale.
    tolerance: float = 1e-9

    @property
    def obstacles(self) -> list[str]:
        """Why no shape can be ruled out."""
        return [*map(str, self.unsupported), *filter(None, [self.ambiguity])]

    @abc.abstractmethod
    def outline(self, values: Values) -> dict[str, list[Polyline]]:
        """What to draw for each element, by name, when the symbols have these values."""

    @abc.abstractmethod
    def without(self, keys: Iterable[int | str]) -> Model:
        """The model that the object would give with these constraints or joints removed."""

    def elementary(self) -> Model:
        """The same object with nothing merged, so that each equation has at most one source."""
        return self

    def other_readings(self) -> Iterator[Model]:
        """The models that its `ambiguity` allows as well. Only their systems may be used."""
        return iter(())

    def varying(self, keys: Iterable[int | str]) -> Model:
        """The model in which these dimensions can vary. Its symbols may be numbered anew."""
        return self

    def for_workspaces(self) -> Model:
        """The model to map with. It may leave out poses, which its `assumptions` then say."""
        return self

    def search_box(self) -> Box:
        """Domains in which each shape at the present dimensions occurs, with fewer repeats."""
        return self.system.box()

    def signature(self, values: Values) -> NDArray[np.float64]:
        """Lengths that are all equal exactly for equal shapes."""
        lines = [line.ravel() for each in self.outline(values).values() for line in each]
        return np.concatenate([np.empty(0), *lines])

    def dimension(self, key: int | str) -> Dimension:
        """The dimension with this name or 0-based constraint index."""
        found = _find(self.dimensions, key)
        if found is not None:
            return found
        if _find(self.measures, key) is not None:
            raise Error(f"{key!r} is a reference dimension of {self.label}: it drives nothing.")
        for source in self.sources:
            if key in (source.key, source.name):
                raise Error(f"{source.label} of {self.label} has no value to change.")
        raise self._missing("driving dimension", key, self.dimensions)

    def measure(self, key: int | str) -> Measure:
        found = _find(self.measures, key)
        if found is None:
            raise self._missing("reference dimension", key, self.measures)
        return found

    def point(self, key: object) -> Point:
        """The point with this name, label or alias."""
        key = tuple(key) if isinstance(key, list) else key
        for point in self.points:
            if key in (point.name, point.label, *point.aliases):
                return point
        raise self._missing("point", key, self.points)

    def _missing(
        self, what: str, key: object, known: Sequence[Dimension | Measure | Point]
    ) -> Error:
        names = [each.name for each in known[:_NAMES_IN_A_MESSAGE]]
        more = ", ..." if len(known) > len(names) else ""
        listing = f"It has {', '.join(names)}{more}." if names else "It has none."
        return Error(f"{self.label} has no {what} {key!r}. {listing}")


def _find(candidates: Sequence[_Named], key: int | str) -> _Named | None:
    if isinstance(key, bool) or not isinstance(key, str | numbers.Integral):
        raise Error(f"Name a dimension by its name or its 0-based index, not by {key!r}.")
    # A name that the user gave wins over a made-up one that reads the same.
    given = (each for each in candidates if each.source and each.source.name == key == each.name)
    others = (each for each in candidates if key in (each.key, each.name))
    return next(given, None) or next(others, None)
