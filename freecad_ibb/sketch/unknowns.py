"""A symbol for each number of a drawing, with its name, scale and domain."""

from __future__ import annotations

import math
from collections.abc import Collection, Iterator
from typing import TYPE_CHECKING, NamedTuple

from .drawing import CIRCLES, POINT_NAMES, X_AXIS, Y_AXIS, Curve, Drawing, Form, Spot
from .ledger import Ledger

if TYPE_CHECKING:
    from ibbsolver.model.expression import Expr

    from .ties import Ties

# Points are sought within this many sizes of the drawing, plus twice the sum of its dimensions.
REACH_IN_SIZES = 100.0
_HEAVIEST = 1e3
_LENGTHS = ("Distance", "DistanceX", "DistanceY", "Radius", "Diameter")


class Role(NamedTuple):
    name: str
    centre: float | None  # of a coordinate's domain; None for what is positive
    scale: float
    curve: Curve
    is_weight: bool = False


class Unknowns:
    """External and blocked geometry is given as parameters, and the axes are constants."""

    def __init__(
        self, ledger: Ledger, drawing: Drawing, fixed: Collection[int], ties: Ties | None
    ) -> None:
        self._ledger, self._drawing, self._fixed = ledger, drawing, fixed
        self._middle = sum(drawing.extent) / 2
        self.reach = self._reach()
        self._spot_names: dict[Spot, str] = {}
        self.roles = dict(pair for curve in drawing.curves.values() for pair in self._roles(curve))
        leaders = [ties.leader(slot) if ties else slot for slot in range(len(drawing.numbers))]
        declared = {slot: self._declare(slot) for slot in sorted(set(leaders))}
        self.numbers: list[Expr] = [declared[leader] for leader in leaders]
        for (x, y), name in list(self._spot_names.items()):
            self._spot_names.setdefault((leaders[x], leaders[y]), name)

    def scale_of(self, slot: int) -> float:
        return self.roles[slot].scale

    def name_of_spot(self, spot: Spot) -> str:
        return self._spot_names[spot]

    def _reach(self) -> float:
        drawing = self._drawing
        rules = [rule for rule in drawing.rules if rule.is_driving and rule.is_active]
        lengths = [abs(r.value) for r in rules if r.type in _LENGTHS and math.isfinite(r.value)]
        # A mirror image in an axis or in external geometry lies twice as far away as they do.
        used = {geo for rule in rules for geo, _ in rule.references if geo < 0}
        curves = [drawing.curves[geo] for geo in used if geo in drawing.curves]
        distances = [abs(drawing.at(spot) - self._middle) for c in curves for spot in c.spots()[:1]]
        return REACH_IN_SIZES * drawing.size + 2.0 * (sum(lengths) + max(distances, default=0.0))

    def _roles(self, curve: Curve) -> Iterator[tuple[int, Role]]:
        drawing, size, name = self._drawing, self._drawing.size, self._drawing.name_of(curve)
        spots: dict[Spot, str] = {}
        if curve.form is Form.SPLINE:
            for index, spot in enumerate(curve.spots()):
                spots[spot] = f"{name}.pole{index + 1}"
                slot = curve.weight(index)
                yield (
                    slot,
                    Role(f"{name}.weight{index + 1}", None, drawing.numbers[slot], curve, True),
                )
        elif drawing.is_pole(curve):
            weight = abs(drawing.numbers[curve.radius]) or 1.0
            yield curve.radius, Role(f"{name}.weight", None, weight, curve, True)
        elif curve.has_radius:
            what = "radius" if curve.form in CIRCLES else "minor_radius"
            yield curve.radius, Role(f"{name}.{what}", None, size, curve)
        for pos in curve.points:
            vertex = drawing.vertices.get((curve.geo, pos)) if curve.geo >= 0 else None
            spots[curve.spot(pos)] = vertex or f"{name}.{POINT_NAMES[pos]}"
        self._spot_names.update(spots)
        for (x, y), point in spots.items():
            yield x, Role(f"{point}.x", self._middle.real, size, curve)
            yield y, Role(f"{point}.y", self._middle.imag, size, curve)

    def _declare(self, slot: int) -> Expr:
        name, centre, scale, curve, is_weight = self.roles[slot]
        drawn = self._drawing.numbers[slot]
        if curve.geo in (X_AXIS, Y_AXIS):
            return self._ledger.system.constant(drawn)
        if curve.geo in self._fixed:
            return self._ledger.parameter(name, drawn, scale)
        if centre is not None:
            return self._ledger.variable(
                name, drawn, centre - self.reach, centre + self.reach, scale
            )
        most = _HEAVIEST * scale if is_weight else self.reach
        return self._ledger.variable(name, drawn, 0.0, most, scale)
