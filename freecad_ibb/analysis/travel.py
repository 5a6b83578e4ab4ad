"""Carry the drawn shape of a Model to other values of its dimensions, with proofs."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ibbsolver.analysis.branch.crossing import beyond_crossing
from ibbsolver.analysis.branch.deflation import Deflated, deflate
from ibbsolver.analysis.branch.following import MOST_STEPS, Halt, Path, downstream, follow
from ibbsolver.analysis.branch.obstacle import obstacle
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import Certificate, certificate
from ibbsolver.analysis.diagnosis.squaring import square
from ibbsolver.model.system import Box, System, Values
from ibbsolver.structure.decomposition import CHECK_TOLERANCE
from ibbsolver.structure.plan import Plan

from ..model import Kind, Model
from .drawn import Drawn, at_drawn

# FreeCAD's solver leaves a shape this close to the exact one, as a share of its size.
AS_SOLVED = 1e-4
_BESIDE = 1e-7
_MOST_LEGS = 24
_EQUATIONS_TO_TRY = 4
_SAME_POSITION = 1e-5  # of each symbol's scale


class Trip(NamedTuple):
    """One path, or several where other equations had to take over from redundant ones."""

    drawn: Drawn  # what the paths start from; past a double root it has more symbols than the model
    paths: list[Path]
    deflated: Deflated | None = None

    @property
    def double_roots(self) -> Sequence[int]:
        """The rows that are checks for their sake."""
        return self.deflated.checks if self.deflated else ()

    @property
    def has_arrived(self) -> bool:
        return self.paths[-1].has_arrived

    @property
    def values(self) -> Values:
        """Of the last shape that was proved."""
        return self.of_model(self.paths[-1].end.point)

    @property
    def drift(self) -> float:
        return max(path.drift for path in self.paths)

    @property
    def has_split(self) -> bool:
        """Whether it has stopped because a double root does not stay double."""
        return not set(self.double_roots).isdisjoint(self.paths[-1].failed_rows)

    @property
    def values_to_write(self) -> Values:
        """FreeCAD calls a constraint redundant exactly at a double root, so stay just beside it."""
        point, drawn = self.paths[-1].end.point, self.drawn
        values = point.copy()
        for unknown, motion in self.deflated.motions if self.deflated else ():
            values[unknown] += _BESIDE * point[motion]
        for position in drawn.certificate.unproved_blocks:
            unmoved = list(drawn.plan.blocks[position].unknowns)
            values[unmoved] = drawn.model.drawn[unmoved]
        return self.of_model(values)

    def of_model(self, point: Values) -> Values:
        return point[: len(self.drawn.model.drawn)]


class Traveller:
    """Free degrees of freedom are held as drawn. Threads may share it."""

    def __init__(self, model: Model, *, hold_directions: bool = True) -> None:
        self.model = model
        self.drawn = at_drawn(model, hold_directions=hold_directions)
        self._resolution = {d.symbol: resolution(model, d.kind) for d in model.dimensions}

    def go(
        self,
        target: Mapping[int, float],
        budget: Budget,
        *,
        is_edit: bool = False,
        most_steps: int = MOST_STEPS,
    ) -> Trip:
        """Move these symbols. Raises `Error` unless the part that they move can be certified.

        An edit may end on a limit, and goes straight on where branches cross. A range does neither.
        """
        drawn, deflated = self._start(target)
        # Rounding must not keep a joint from being driven exactly to its limit.
        reads = enumerate(drawn.plan.symbols_by_row if is_edit else ())
        own_limits = [row for row, symbols in reads if target.keys() >= set(symbols)]

        def leg(plan: Plan, start: Box) -> Path:
            return follow(
                plan,
                start,
                target,
                resolution=self._resolution,
                reachable=own_limits,
                most_steps=most_steps,
                budget=budget,
            )

        paths = [leg(drawn.plan, drawn.box)]
        while paths[-1].halt is Halt.SINGULAR and len(paths) < _MOST_LEGS:
            last = paths[-1]
            tries = (leg(*chart) for chart in (_other_charts(last) if drawn.checks else ()))
            onward = next(
                (p for p in tries if p.has_arrived or p.end.fraction > p.resolution), None
            )
            if onward is None and is_edit and (box := beyond_crossing(last)) is not None:
                onward = leg(last.plan, box)
            if onward is None:
                break
            paths.append(onward)
        trip = Trip(drawn, paths, deflated)
        if trip.has_split and paths[0].end.fraction < paths[0].resolution:
            self.drawn.require()  # two shapes part here, and neither is the drawn one
        return trip

    def exact_shape(self) -> Values:
        """The drawn shape, if it is certified or a double root. Otherwise it raises `Error`."""
        if self.drawn.certified or self.drawn.dof or self._deflated is None:
            return self.drawn.require().point
        return self._deflated.certificate.solution.midpoint[: len(self.model.drawn)]

    def _start(self, symbols: Mapping[int, object]) -> tuple[Drawn, Deflated | None]:
        """A singular spot elsewhere in the drawing is no obstacle, nor is a double root."""
        drawn, found = self.drawn, self.drawn.certificate
        if drawn.certified:
            return drawn, None
        if not (self.model.unsupported or self.model.misfits or found.violated):
            needed = drawn.plan.ancestors(list(downstream(drawn.plan, symbols).last_reader))
            is_elsewhere = set(needed).isdisjoint(found.unproved_blocks)
            if (
                is_elsewhere
                and (found.unproved_blocks or found.undecided)
                and self._is_drawn(found)
            ):
                return drawn, None
            if (deflated := self._deflated) is not None:
                regular = dataclasses.replace(
                    drawn, plan=deflated.plan, certificate=deflated.certificate
                )
                return regular, deflated
        return drawn.require(), None

    @cached_property
    def _deflated(self) -> Deflated | None:
        if self.model.unsupported or self.model.misfits:
            return None
        found = deflate(self.drawn.plan, self.model.drawn, self.model.tolerance)
        if found is None or not found.checks or not found.certificate.solution.certified:
            return None
        return found if self._is_drawn(found.certificate) else None

    def _is_drawn(self, found: Certificate) -> bool:
        values = found.solution.midpoint[: len(self.model.drawn)]
        return is_same_shape(self.model, self.model.drawn, values, AS_SOLVED)


def resolution(model: Model, kind: Kind) -> float:
    """How close to the true end of a range its proved end comes, in the Model's units."""
    if kind is Kind.LENGTH:
        return min(0.01, 1e-3 * model.size)
    return math.radians(0.01) if kind is Kind.ANGLE else 1e-4


def is_same_shape(model: Model, first: Values, second: Values, share: float = 1e-7) -> bool:
    one, other = model.signature(first), model.signature(second)
    return one.shape == other.shape and np.allclose(one, other, rtol=0, atol=share * model.size)


def placed(model: Model, values: Values) -> Model:
    """The model as it would be read in this shape, with these values of its parameters."""
    given = {k: float(values[k]) for k, s in enumerate(model.system.symbols) if s.is_parameter}
    dimensions = [dataclasses.replace(d, value=float(values[d.symbol])) for d in model.dimensions]
    system = model.system.with_parameters(given)
    return dataclasses.replace(model, system=system, drawn=np.array(values), dimensions=dimensions)


def check_tolerance(system: System) -> float:
    """That of the system's checks, relative to their scales."""
    shares = (each.upper / each.scale for each in system.constraints if each.is_check)
    return max(shares, default=CHECK_TOLERANCE)


def _other_charts(path: Path) -> list[tuple[Plan, Box]]:
    """Other choices of the redundant equations, which are regular where this path has stopped."""
    system, point = path.plan.system, path.end.point
    given = {k: float(point[k]) for k, each in enumerate(system.symbols) if each.is_parameter}
    whole = system.with_parameters(given)
    whole.constraints = [
        each._replace(lower=0.0, upper=0.0, is_check=False) if each.is_check else each
        for each in system.constraints
    ]
    failed = path.failed_block.equations if path.failed_block else ()
    suspects = [row for row in obstacle(path).equations if row in failed or not failed]
    charts = []
    for row in suspects[::-1][:_EQUATIONS_TO_TRY]:
        other = square(whole, point, checks=[row], tolerance=check_tolerance(system))
        if other.held or other.refused_checks or other.singular:
            continue
        found = certificate(other.plan, point).solution
        is_here = np.abs(found.midpoint - point) <= _SAME_POSITION * system.scales()
        if found.certified and is_here.all():
            charts.append((other.plan, found.box))
    return charts
