"""What ends the range of a dimension, in the designer's terms."""

from __future__ import annotations

import enum
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ibbsolver.analysis.branch.obstacle import Cause, Obstacle, obstacle

from ..model import Kind, Source
from .drawn import Drawn, listed
from .travel import Trip


class Ending(enum.Enum):
    LOCK = "lock"  # the shape locks: a linkage is stretched out or folded
    COLLAPSE = "collapse"  # an edge, a radius or a distance shrinks to nothing
    LIMIT = "limit"  # a joint's limit, or that of a watched result
    CONFLICT = "conflict"  # a redundant constraint stops agreeing
    SINGULAR = "singular"  # the shape may go on, but not provably in one way
    FULL_TURN = "full turn"
    NO_LIMIT = "no limit"  # none was found up to the value
    UNDECIDED = "undecided"


@dataclass(frozen=True)
class End:
    """The last value that is proved, in mm or degrees, and what lies beyond it."""

    value: float
    kind: Ending
    reason: str
    constraints: tuple[int | str, ...] = ()  # those that set it: indices, or the joints' names
    result: str = ""  # the watched result whose limit it is

    @property
    def event(self) -> str:
        """The reason, for a sentence that gives the value anyway."""
        return "no limit was found" if self.kind is Ending.NO_LIMIT else self.reason


@dataclass(frozen=True)
class ProvedRange:
    """Values of one dimension, in mm or degrees, and what ends them on each side."""

    name: str
    value: float
    unit: str
    lower_end: End
    upper_end: End
    assumptions: tuple[str, ...] = ()

    @property
    def lower(self) -> float:
        return self.lower_end.value

    @property
    def upper(self) -> float:
        return self.upper_end.value

    @property
    def lower_reason(self) -> str:
        return self.lower_end.reason

    @property
    def upper_reason(self) -> str:
        return self.upper_end.reason

    def __contains__(self, value: float) -> bool:
        return self.lower <= value <= self.upper

    def __str__(self) -> str:
        kind = Kind(self.unit)
        ends = [f"{shown(e.value, kind)} ({e.event})" for e in (self.lower_end, self.upper_end)]
        return " ".join(
            [f"{self.name} is safe between {ends[0]} and {ends[1]}.", *self.assumptions]
        )


def describe(trip: Trip, value: float, unfinished: str) -> End:
    """For a trip that has not arrived; `unfinished` is the reason if nothing was in its way."""
    drawn, found = trip.drawn, obstacle(trip.paths[-1])
    if trip.has_split:
        found = found._replace(cause=Cause.SINGULARITY)
    if found.cause is Cause.UNFINISHED:
        return End(value, Ending.UNDECIDED, f"undecided beyond: {unfinished}")
    sources = _sources(drawn, found)
    kind, event = _event(drawn, found)
    is_evident = len(sources) == 1 and kind in (Ending.COLLAPSE, Ending.LIMIT)
    names = (each.name if isinstance(each.key, str) else each.label for each in sources)
    cause = f", set by {listed(names)}"
    reason = event + ("" if is_evident or not sources else cause)
    return End(value, kind, reason, tuple(each.key for each in sources))


def _event(drawn: Drawn, found: Obstacle) -> tuple[Ending, str]:
    constraints = drawn.system.constraints
    names = [constraints[row].name for row in found.conditions]
    if found.cause is Cause.INEQUALITY:
        is_joint = any(is_joint_limit(drawn, row) for row in found.conditions)
        return Ending.LIMIT if is_joint else Ending.COLLAPSE, listed(names)
    if found.cause is Cause.CHECK:
        return Ending.CONFLICT, "redundant constraints stop agreeing"
    if found.cause is Cause.FOLD:
        return Ending.LOCK, "the shape locks"
    if found.cause is Cause.ESCAPE:
        return Ending.SINGULAR, "the shape grows too large to follow"
    return (
        Ending.SINGULAR,
        "the shape reaches a singular position, where it can go more than one way",
    )


def is_joint_limit(drawn: Drawn, row: int) -> bool:
    """Joints are known by name, and a sketch's constraints by number."""
    return any(isinstance(source.key, str) for source in drawn.origins[row])


def _sources(drawn: Drawn, found: Obstacle) -> list[Source]:
    """The dimensions first, since those are what the user can change."""
    model = drawn.model
    dimensions = [each.source for each in model.dimensions if each.symbol in found.parameters]
    rows = (*found.conditions, *found.equations)
    return list(dict.fromkeys([*dimensions, *(s for row in rows for s in drawn.origins[row])]))


def assumptions(drawn: Drawn, moved: Iterable[int], trips: Sequence[Trip] = ()) -> list[str]:
    """What a claim about a move of these symbols rests on."""
    notes = [str(each) for each in drawn.model.notes]
    others = drawn.dof - len(set(moved).intersection(drawn.held))
    if others > 0:
        count = "1 other degree" if others == 1 else f"{others} other degrees"
        notes.append(f"{count} of freedom {'is' if others == 1 else 'are'} held as drawn.")
    if double_roots := [row for trip in trips for row in trip.double_roots]:
        names = trips[0].drawn.named(double_roots)
        notes.append(f"The shape stays at a double root of {names}, which counts as redundant.")
    if drift := max((trip.drift for trip in trips), default=0.0):
        tolerance = trips[0].drawn.plan.tolerance
        notes.append(
            f"Redundant constraints hold to {tolerance:.1g} at each step of the proof, and are"
            f" proved to {drift:.1g} between the steps."
        )
    return notes


def shown(value: float, kind: Kind, places: int = 3) -> str:
    """A value in mm or degrees for a message, to the nearest: 119.99999 reads as 120."""
    number = f"{round(value, places) + 0.0:.12g}" if math.isfinite(value) else str(value)
    return f"{number}{' ' if kind is Kind.LENGTH else ''}{kind.value}"
