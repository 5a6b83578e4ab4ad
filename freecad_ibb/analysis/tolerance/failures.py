"""Says in the user's terms where the tolerances make the shape fail."""

from __future__ import annotations

from collections.abc import Mapping

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.search.solving import solve
from ibbsolver.analysis.tolerance.closure import Cause, Trouble

from ..drawn import Drawn, listed
from ..specification import Specification
from .findings import Failure

_SECONDS_TO_REFUTE = 1.0


def dimensions_at(specification: Specification, values: Mapping[int, float]) -> dict[str, float]:
    """The toleranced dimensions by name, in mm or degrees, without the dust of rounding."""
    found = {}
    for each in specification.tolerances:
        value = float(f"{each.dimension.kind.to_user(values[each.dimension.symbol]):.14g}")
        found[each.dimension.name] = value
    return found


def in_words(specification: Specification, dimensions: Mapping[str, float]) -> str:
    """Those that are off their nominal values."""
    moved = [
        f"{name} = {specification.in_words(dimensions[name], each.dimension.kind)}"
        for each in specification.tolerances
        if abs(dimensions[name := each.dimension.name] - each.nominal) > 1e-9 * each.interval.width
    ]
    return listed(moved) or "the drawn dimensions"


def describe(
    specification: Specification, drawn: Drawn, trouble: Trouble, why: str, budget: Budget
) -> Failure:
    """`why` is the reason for unfinished work."""
    if trouble.cause is Cause.UNFINISHED:
        return Failure(f"It is not proved that the shape exists for all tolerances: {why}.")
    rows = [row for row in trouble.rows if row < len(drawn.origins)]
    elements = {name: None for row in rows for s in drawn.origins[row] for name in s.elements}
    if trouble.values is None:
        return Failure(_what(drawn, trouble, rows) + ".", elements=tuple(elements))
    dimensions = dimensions_at(specification, dict(enumerate(trouble.values.tolist())))
    message = f"{_what(drawn, trouble, rows)} at {in_words(specification, dimensions)}."
    if trouble.beyond is not None and _has_no_shape(drawn, trouble.beyond, budget):
        corner = in_words(specification, dimensions_at(specification, trouble.beyond))
        message = " ".join([message, f"It cannot close at {corner}.", *drawn.model.assumptions])
    values = trouble.values[: len(drawn.model.drawn)]
    return Failure(message, dimensions, tuple(elements), values)


def _what(drawn: Drawn, trouble: Trouble, rows: list[int]) -> str:
    if trouble.cause is Cause.CONFLICT:
        return f"The tolerances turn the redundancy of {drawn.named(rows)} into a conflict"
    if trouble.cause is Cause.INEQUALITY:
        event = listed((drawn.system.constraints[row].name for row in rows), "; ")
        if trouble.is_proved:
            return f"Within the tolerances, {event}"
        return f"Within the tolerances the shape comes too near the point where {event}"
    subject = f" for {drawn.named(rows)}" if rows else ""
    return f"The shape reaches a singular position{subject}, or comes too near one for a proof,"


def _has_no_shape(drawn: Drawn, corner: Mapping[int, float], budget: Budget) -> bool:
    """Proved by a complete search. With a freedom held, that would say too little."""
    if drawn.dof or budget.is_spent:
        return False
    if any(abs(value - drawn.point[s]) > drawn.model.size for s, value in corner.items()):
        return False  # the domains were made for the drawn dimensions
    timeout = min(_SECONDS_TO_REFUTE, budget.remaining)
    found = solve(drawn.system.with_parameters(corner), 1, timeout, cancel=budget.cancel)
    return found.complete and not found.solutions
