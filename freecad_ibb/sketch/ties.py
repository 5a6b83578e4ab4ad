"""What follows from the constraints without solving: equal numbers, incidences, and directions."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Collection, Iterator, Sequence

from .drawing import (
    APEX,
    CENTRE,
    CIRCLES,
    CONICS,
    END,
    START,
    X_AXIS,
    Y_AXIS,
    Curve,
    Drawing,
    Form,
    Spot,
)
from .facts import Across, Clause, Heading, Middle, MiddleOn, On, Same, Touch, Turn
from .forest import GROUND, Forest, Link
from .helpers import AtKnot

# Shares of the size. Numbers that the drawing has further apart stay separate unknowns, so that
# the unmet constraint shows; and fixed numbers this close differ only by a projection's rounding.
_MET, _ROUNDING = 1e-7, 1e-13
# Merged coordinates align directions, which merge more coordinates. Stopping early costs only time.
_ROUNDS = 6


class Ties:
    def __init__(self, drawing: Drawing, clauses: Sequence[Clause], fixed: Collection[int]) -> None:
        self._drawing = drawing
        self._facts = [(fact, clause) for clause in clauses for fact in clause.facts]
        self._leader = list(range(len(drawing.numbers)))
        self._fixed = {slot for geo in fixed for slot in drawing.curves[geo].slots}
        self._merges = 0
        self._weights = {slot: abs(drawing.numbers[slot]) for slot in drawing.weight_slots()}
        self._merge_fixed(fixed)
        for fact, _ in self._facts:
            if isinstance(fact, Same):
                self._merge(fact.first, fact.second)
        for rounds_left in reversed(range(_ROUNDS)):
            before = self._merges
            self._find_incidences()
            self.forest = Forest([*self._level_links(), *self.links(self.heading)])
            if rounds_left:
                self._merge_implied()
            if self._merges == before:
                break

    def leader(self, slot: int) -> int:
        """The slot that stands for all that are equal to this one; a fixed one, if there is one."""
        leaders = self._leader
        while leaders[slot] != slot:
            leaders[slot] = leaders[leaders[slot]]
            slot = leaders[slot]
        return slot

    def place(self, spot: Spot) -> Spot:
        return self.leader(spot[0]), self.leader(spot[1])

    def is_on(self, spot: Spot, geo: int) -> bool:
        return self.place(spot) in self._spots_on[geo]

    def knot_at(self, spot: Spot, geo: int) -> int | None:
        return self._knots.get((geo, self.place(spot)))

    def shared_spot(self, first: Curve, second: Curve) -> Spot | None:
        ours, theirs = sorted((self._spots_on[first.geo], self._spots_on[second.geo]), key=len)
        return next((spot for place, spot in ours.items() if place in theirs), None)

    def heading(self, heading: Heading) -> Heading:
        """The one key for a tangent, whichever of the merged points names it."""
        if heading.spot is None:
            return heading
        knot = self.knot_at(heading.spot, heading.geo)
        return Heading(heading.geo, self.place(heading.spot) if knot is None else None, knot)

    def links(self, key: Callable[[Heading], Heading]) -> Iterator[Link]:
        """The turns that constraints state, tangencies at a shared point among them."""
        for fact, clause in self._facts:
            if isinstance(fact, Turn):
                turn = fact.quarters, fact.keeps_sense, fact.by_value
                yield Link(key(fact.first), key(fact.second), *turn, clause)
            elif isinstance(fact, Touch) and (spot := self.shared_spot(fact.first, fact.second)):
                first = Heading(fact.first.geo, None if fact.first.form is Form.LINE else spot)
                yield Link(key(first), key(Heading(fact.second.geo, spot)), 0, False, False, clause)

    def _merge(self, first: int, second: int, slack: float = 0.0) -> None:
        first, second = self.leader(first), self.leader(second)
        if first == second:
            return
        is_fixed = first in self._fixed, second in self._fixed
        scale = self._weights.get(first, self._drawing.size)
        allowed = slack if all(is_fixed) else _MET * scale
        if abs(self._drawing.numbers[first] - self._drawing.numbers[second]) < allowed:
            if is_fixed[1] > is_fixed[0] or (is_fixed[1] == is_fixed[0] and second < first):
                first, second = second, first
            self._leader[second] = first
            self._merges += 1

    def _merge_fixed(self, fixed: Collection[int]) -> None:
        drawing = self._drawing
        x_axis, y_axis = drawing.curves[X_AXIS], drawing.curves[Y_AXIS]
        for axis in (0, 1):
            self._leader[y_axis.spot(START)[axis]] = x_axis.spot(START)[axis]
        for curve in (drawing.curves[geo] for geo in fixed):
            spots = curve.spots() if curve.form is not Form.SPLINE else []
            reach = max((abs(drawing.at(spot)) for spot in spots), default=0.0)
            for index, spot in enumerate(spots):
                for other in spots[:index]:
                    for axis in (0, 1):
                        self._merge(other[axis], spot[axis], _ROUNDING * reach)

    def _find_incidences(self) -> None:
        self._spots_on: dict[int, dict[Spot, Spot]] = defaultdict(dict)
        self._knots: dict[tuple[int, Spot], int] = {}
        for curve in self._drawing.curves.values():
            for pos in curve.points.keys() & {START, END}:
                spot = curve.spot(pos)
                self._spots_on[curve.geo][self.place(spot)] = spot
                if curve.knots is not None:
                    last = len(curve.knots.values) - 1
                    self._knots[curve.geo, self.place(spot)] = 0 if pos == START else last
        for fact, _ in self._facts:
            if isinstance(fact, On):
                self._spots_on[fact.curve.geo].setdefault(self.place(fact.spot), fact.spot)
            elif isinstance(fact, AtKnot):
                self._knots.setdefault((fact.spline.geo, self.place(fact.spot)), fact.knot)
        self._find_level_incidences()

    def _find_level_incidences(self) -> None:
        """A point with the y of a horizontal line is on it, whichever constraints say so."""
        for fact, _ in self._facts:
            if isinstance(fact, Touch) and fact.first.form is Form.LINE:
                start, end = (self.place(fact.first.spot(pos)) for pos in (START, END))
                for place, spot in self._spots_on[fact.second.geo].items():
                    if any(start[axis] == end[axis] == place[axis] for axis in (0, 1)):
                        self._spots_on[fact.first.geo].setdefault(place, spot)

    def _ends(self, heading: Heading) -> tuple[Spot, Spot, int] | None:
        """Two points that give the direction, and the right angles by which it is turned."""
        curve = self._drawing.curves[heading.geo]
        if curve.form is Form.LINE:
            return curve.spot(START), curve.spot(END), 0
        if curve.form in CIRCLES and heading.spot is not None:
            return curve.spot(CENTRE), heading.spot, 1
        if curve.form in CONICS and heading.spot is None:
            return curve.spot(CENTRE), curve.spot(APEX), 0
        return None

    def _level_links(self) -> Iterator[Link]:
        headings = [Heading(geo) for geo in self._drawing.curves if geo not in (X_AXIS, Y_AXIS)]
        headings += (end for link in self.links(self.heading) for end in link[:2] if end.spot)
        for heading in headings:
            if ends := self._ends(heading):
                first, second = self.place(ends[0]), self.place(ends[1])
                if (first[0] == second[0]) != (first[1] == second[1]):
                    yield Link(GROUND, heading, (ends[2] + (first[0] == second[0])) % 2, False)

    def _merge_implied(self) -> None:
        level = self.forest.level
        for heading in self.forest.headings:
            if (quarters := level(heading)) is not None and (ends := self._ends(heading)):
                axis = (quarters + ends[2] + 1) % 2
                self._merge(ends[0][axis], ends[1][axis])
        for fact, _ in self._facts:
            if isinstance(fact, On) and fact.curve.form is Form.LINE:
                if (quarters := level(Heading(fact.curve.geo))) is not None:
                    self._merge(fact.spot[1 - quarters], fact.curve.spot(START)[1 - quarters])
            elif isinstance(fact, Across | MiddleOn):
                if (quarters := level(Heading(fact.line.geo))) is None:
                    continue
                if isinstance(fact, Across):
                    self._merge(fact.first[quarters], fact.second[quarters])
                else:
                    self._merge_middle(fact.first, fact.second, fact.line.spot(START), 1 - quarters)
            elif isinstance(fact, Middle):
                for axis in (0, 1):
                    self._merge_middle(fact.first, fact.second, fact.middle, axis)

    def _merge_middle(self, first: Spot, second: Spot, middle: Spot, axis: int) -> None:
        """If two of the three are equal, all are."""
        if len({self.leader(spot[axis]) for spot in (first, second, middle)}) == 2:
            self._merge(first[axis], middle[axis])
            self._merge(second[axis], middle[axis])
