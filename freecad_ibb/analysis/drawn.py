"""A Model at its drawn position: a square system, its plan and a proof. Analyses start here."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.certificate import Certificate, certificate
from ibbsolver.analysis.diagnosis.squaring import square
from ibbsolver.analysis.evaluation import Evaluator
from ibbsolver.model.expression import Expr
from ibbsolver.model.system import Box, System, Values
from ibbsolver.structure.decomposition import CHECK_TOLERANCE, decompose
from ibbsolver.structure.plan import Plan

from .. import collector
from ..errors import Error
from ..model import Bearing, Model, Source

# Relative to each scale: how far the proved root may lie from the drawing, and how closely a
# drawing must meet its equations where no root is proved.
AS_DRAWN, _MET = 1e-6, 1e-7
_AS_DRAWN_IF_BLUNT = 1e-4
_NAMES_IN_A_REASON = 6


@dataclass(frozen=True, eq=False)
class Drawn:
    """In `system` the held freedoms are parameters, and redundant equations are checks.

    It has the model's symbols and rows, and then two rows for each held direction.
    """

    model: Model
    plan: Plan
    certificate: Certificate  # of the root that Newton reaches, which need not be the drawn one
    held: Sequence[int] = ()
    held_bearings: Sequence[Bearing] = ()
    checks: Sequence[int] = ()
    singular: Sequence[int] = ()  # the rows that depend on others at this position only

    @property
    def system(self) -> System:
        return self.plan.system

    @property
    def box(self) -> Box:
        return self.certificate.solution.box

    @cached_property
    def point(self) -> Values:
        return self.certificate.solution.midpoint

    @property
    def dof(self) -> int:
        return len(self.held) + len(self.held_bearings)

    @cached_property
    def origins(self) -> list[tuple[Source, ...]]:
        added = len(self.system.constraints) - len(self.model.origins)
        return [*self.model.origins, *[()] * added]

    @property
    def held_names(self) -> list[str]:
        given = {dimension.symbol: dimension.name for dimension in self.model.dimensions}
        symbols = [given.get(symbol) or self.system.symbols[symbol].name for symbol in self.held]
        return [bearing.name for bearing in self.held_bearings] + symbols

    @property
    def certified(self) -> bool:
        return not self.reason

    def require(self) -> Drawn:
        """Itself, if it is certified."""
        if not self.certified:
            raise Error(f"{self.model.label} is not certified as drawn: {self.reason}.")
        return self

    @cached_property
    def reason(self) -> str:
        """Why the drawn shape is not certified; empty if it is."""
        model, found = self.model, self.certificate
        if model.unsupported or model.misfits:
            return listed(map(str, model.unsupported or model.misfits), "; ")
        if found.solution.certified and self._is_root_drawn:
            return self._idle_drivers()
        if self.unmet:
            return f"the drawing does not meet {self.named(self.unmet)}"
        if self.crossed:
            return f"the drawing is at or past the point where {self._conditions(self.crossed)}"
        if self.singular or found.unproved_blocks:
            return f"the position is singular, or nearly so{self._singular_place()}"
        doubtful = [*found.violated, *found.undecided]
        if checks := [row for row in doubtful if self.system.constraints[row].is_check]:
            return f"{self.named(checks)} is redundant and does not quite agree with the rest"
        if doubtful:
            return f"the drawing is at the point where {self._conditions(doubtful)}"
        return "the position is so nearly singular that the exact shape lies beside the drawing"

    @property
    def unmet(self) -> list[int]:
        """The equations that the drawing itself does not meet."""
        rows = self.model.system.constraints
        return [row for row in self._off_rows if rows[row].is_equation]

    @property
    def crossed(self) -> list[int]:
        """The inequalities that the drawing itself does not meet."""
        rows = self.model.system.constraints
        return [row for row in self._off_rows if not rows[row].is_equation]

    def named(self, rows: Iterable[int]) -> str:
        """The constraints behind these rows, in words."""
        rows = list(rows)
        labels = [source.label for row in rows for source in self.origins[row]]
        return listed(labels or [self.system.constraints[row].name for row in rows])

    def _singular_place(self) -> str:
        blocks = [self.plan.blocks[each] for each in self.certificate.unproved_blocks[:1]]
        unknowns = {unknown for block in blocks for unknown in block.unknowns}
        elements = [each.name for each in self.model.elements if unknowns & set(each.symbols)]
        rows = [*self.singular, *(row for block in blocks for row in block.equations)]
        place = f", at {listed(elements)}" if elements else ""
        return f"{place} ({self.named(rows)})" if rows else place

    def _conditions(self, rows: Iterable[int]) -> str:
        return listed((self.system.constraints[row].name for row in rows), "; ")

    @cached_property
    def _off_rows(self) -> list[int]:
        system, slack = self.model.system, max(_MET, self.model.tolerance)
        values = Evaluator(system).values(self.model.drawn).tolist()
        return [
            row
            for row, (value, each) in enumerate(zip(values, system.constraints, strict=True))
            if not (
                abs(value - each.lower) <= slack * each.scale
                if each.is_equation
                else each.lower <= value <= each.upper
            )
        ]

    @property
    def _is_root_drawn(self) -> bool:
        symbols = shape_symbols(self.model)
        moved = np.abs(self.point - self.model.drawn)[symbols] / self.system.scales()[symbols]
        distance, blunt = moved.max(initial=0.0), self.model.blunt
        if distance <= max(AS_DRAWN, 10.0 * self.model.tolerance):
            return True
        if not blunt or distance > _AS_DRAWN_IF_BLUNT:
            return False
        return all(any(each.key in blunt for each in self.origins[row]) for row in self.unmet)

    def _idle_drivers(self) -> str:
        solved = self.plan.block_of.keys() & self.model.preferred_inputs
        names = listed(d.name for d in self.model.dimensions if d.symbol in solved)
        return f"{names} cannot drive here, at a dead position" if names else ""


@collector.paused()
def at_drawn(
    model: Model,
    *,
    hold_directions: bool = False,
    inputs: Sequence[int] = (),
    checks: Sequence[int] = (),
    budget: Budget | None = None,
) -> Drawn:
    """`inputs` are symbols to hold and `checks` rows to make checks, as far as that is regular.

    A point that can swing about another keeps its place best by its direction: with one coordinate
    held instead it has a second position, and soon none. `hold_directions` does so.
    """
    system, bearings = model.system, model.bearings if hold_directions else []
    drivers = [d.symbol for d in model.dimensions if not system.symbols[d.symbol].is_parameter]
    inputs = list(dict.fromkeys([*inputs, *(d for d in drivers if d in model.preferred_inputs)]))
    # Where equations are only nearly met, a redundant one can pass for independent.
    is_plain = not inputs and not checks and model.tolerance <= CHECK_TOLERANCE
    if is_plain and len(system.unknowns) == len(system.equations):
        plan = decompose(system)
        if all(len(block.equations) == len(block.unknowns) for block in plan.blocks):
            found = certificate(plan, model.drawn)
            if not found.unproved_blocks:
                return Drawn(model, plan, found)
    vectors = _drawn_vectors(model, bearings)
    trial, count = system.copy(), len(system.symbols)
    # An unknown for how far each bearing swings lets the ranks say which of them are free.
    for index, (_, across, vector) in enumerate(vectors):
        length = math.hypot(*vector)
        trial.add(across == trial.variable(f"swing {index}", scale=length), scale=length)
    chosen = square(
        trial,
        np.concatenate([model.drawn, np.zeros(len(vectors))]),
        preferred=[*range(count, len(trial.symbols)), *model.preferred_inputs],
        inputs=inputs,
        checks=checks,
        tolerance=model.tolerance,
        budget=budget,
    )
    held, rows = [symbol for symbol in chosen.held if symbol < count], len(system.constraints)
    kept = [vectors[symbol - count] for symbol in chosen.held if symbol >= count]
    plan = _with_bearings(model, chosen.plan.system, kept) if vectors else chosen.plan
    return Drawn(
        model,
        plan,
        certificate(plan, chosen.values[:count]),
        held,
        [bearing for bearing, _, _ in kept],
        [row for row in chosen.checks if row < rows],
        [row for row in chosen.singular if row < rows],
    )


# A bearing, how far it has swung from its drawn direction, and its drawn vector.
_Swing = tuple[Bearing, Expr, tuple[float, float]]


def _drawn_vectors(model: Model, bearings: Sequence[Bearing]) -> list[_Swing]:
    if not bearings:
        return []
    components = [component for bearing in bearings for component in bearing.vector]
    drawn = Evaluator(model.system, components).values(model.drawn).reshape(-1, 2).tolist()
    swings = []
    for bearing, (x, y) in zip(bearings, drawn, strict=True):
        if (length := math.hypot(x, y)) > 0.0:
            across = bearing.vector[1] * (x / length) - bearing.vector[0] * (y / length)
            swings.append((bearing, across, (x, y)))
    return swings


def _with_bearings(model: Model, squared: System, kept: Sequence[_Swing]) -> Plan:
    system = model.system.copy(squared.constraints[: len(model.system.constraints)])
    system.symbols = squared.symbols[: len(system.symbols)]
    for bearing, across, (x, y) in kept:
        length = math.hypot(x, y)
        along = bearing.vector[0] * (x / length) + bearing.vector[1] * (y / length)
        system.add(across == 0.0, f"{bearing.name}, which is held", scale=length)
        system.add(along >= 0.0, f"{bearing.name} reverses", scale=length)
    return decompose(system)


def shape_symbols(model: Model) -> list[int]:
    """The symbols that decide where the elements are."""
    return sorted({symbol for element in model.elements for symbol in element.symbols})


def listed(names: Iterable[str], separator: str = ", ") -> str:
    """The first few, without repeats."""
    distinct = list(dict.fromkeys(names))
    more = len(distinct) - _NAMES_IN_A_REASON
    return separator.join(distinct[:_NAMES_IN_A_REASON]) + (f" and {more} more" if more > 0 else "")
