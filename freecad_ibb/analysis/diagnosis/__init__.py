"""Say what is the matter with a sketch or an assembly, in terms of its constraints or joints."""

from __future__ import annotations

import threading
from collections.abc import Iterable
from typing import Any

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.diagnosis.squaring import Squared, square
from ibbsolver.structure import openplan

from ... import objects
from ...errors import Error
from ...model import Model
from ..drawn import Drawn, at_drawn
from . import freedom
from .conflicts import Conflicts, find_conflicts
from .dependence import Dependence
from .groups import Group, listed, named, sources_of
from .report import Diagnosis
from .steps import blocks_of

__all__ = ["Diagnosis", "diagnose", "diagnose_model"]

METHODS = ("exact", "hill-climbing")
_EXACT_SECONDS = 5.0


def diagnose(
    obj: Any,
    timeout: float | None = 10,
    *,
    drive: Iterable[int | str] | None = None,
    inputs: Iterable[str] = (),
    checks: Iterable[str] = (),
    choose: str | None = None,
    cancel: threading.Event | None = None,
) -> Diagnosis:
    """Degrees of freedom, conflicts, redundancies and the solving plan. It changes nothing.

    `drive` names the joints that drive an assembly, `inputs` coordinates to hold ("Vertex2.x"),
    and `checks` redundant equations to test only. With `choose`, "exact" or "hill-climbing", the
    other inputs and checks are chosen for the smallest blocks alone.
    """
    # Without the limits of a study, which are wishes and cannot be deleted like constraints.
    model = objects.read(obj)
    if drive is not None:
        model = model.varying([drive] if isinstance(drive, str | int) else drive)
    return diagnose_model(model, timeout, cancel, inputs=inputs, checks=checks, choose=choose)


def diagnose_model(
    model: Model,
    timeout: float | None = 10,
    cancel: threading.Event | None = None,
    *,
    inputs: Iterable[str] = (),
    checks: Iterable[str] = (),
    choose: str | None = None,
) -> Diagnosis:
    """`diagnose` for any thread."""
    held, tested = freedom.input_symbols(model, inputs), freedom.check_rows(model, checks)
    if held and freedom.drivers(model):
        raise Error(f"{model.label} is driven by its joints: name them with drive, not as inputs.")
    found = _squared(model, held, tested, choose, Budget(timeout, cancel))
    if choose is not None:
        held, tested = found.held, found.checks
    budget = Budget(None, cancel)
    drawn = at_drawn(model, hold_directions=True, inputs=held, checks=tested, budget=budget)
    conflicts = Conflicts([], [], model, True)
    if not drawn.certified:
        conflicts = find_conflicts(model, Budget(timeout, cancel))
    dependence = Dependence(conflicts.rest.elementary())
    degenerate = _degenerate(drawn)
    # A constraint that is not understood may hold what looks singular, or forbid a shape.
    is_sound = conflicts.is_solvable and not (conflicts.proved or model.unsupported)
    is_puzzling = is_sound and not (drawn.certified or drawn.unmet or degenerate or model.misfits)
    singular = dependence.singular() if is_puzzling else []
    return Diagnosis(
        model=model,
        drawn=drawn,
        dof=found.dof,
        moving=freedom.moving_elements(model, found),
        blocks=blocks_of(model, drawn.plan, drawn.held),
        conflicts=conflicts.proved,
        redundant=dependence.redundant(may_conflict=bool(conflicts.undecided)),
        singular=singular,
        degenerate=degenerate,
        undecided=_unproved(drawn) if is_puzzling and not singular else conflicts.undecided,
        unsolved=_unsolved(drawn) if is_sound else [],
        input_options=freedom.input_options(model, found, held, drawn.held),
        check_options=freedom.check_options(model, found, tested, drawn.checks),
        is_optimal=choose is not None and found.is_optimal,
        timeout=timeout,
    )


def _squared(
    model: Model, held: list[int], tested: list[int], choose: str | None, budget: Budget
) -> Squared:
    if choose is not None and choose not in METHODS:
        raise Error(f"choose must be 'exact', 'hill-climbing' or None, not {choose!r}.")
    seconds = min(_EXACT_SECONDS, budget.remaining / 4)
    effort = openplan.exact(seconds, budget.cancel) if choose == "exact" else openplan.HILL_CLIMBING
    found = square(
        model.system,
        model.drawn,
        preferred=() if choose else model.preferred_inputs,
        inputs=held or freedom.drivers(model),
        checks=tested,
        tolerance=model.tolerance,
        effort=effort if choose else None,
    )
    if held and found.refused_inputs:
        names = listed([model.system.symbols[each].name for each in found.refused_inputs])
        raise Error(f"{names} cannot be held: the constraints and the other inputs decide it here.")
    if found.refused_checks:
        names = listed([freedom.equation_names(model)[row] for row in found.refused_checks])
        raise Error(f"{names} cannot be a check: the other equations do not imply it.")
    return found


def _degenerate(drawn: Drawn) -> list[Group]:
    """The bounds that the drawing has reached or passed."""
    if drawn.certified or drawn.unmet:  # off the equations, helper unknowns have no meaning
        return []
    model, groups = drawn.model, []
    for row in drawn.crossed:
        bound = model.system.constraints[row]
        # Unless a constraint sets the bound, show those that act on the same geometry.
        reads = set(bound.expression.symbols)
        own = [element.name for element in model.elements if reads.issuperset(element.symbols)]
        sources = sources_of(model, [row]) or tuple(
            source for source in model.sources if source.elements and {*source.elements} <= {*own}
        )
        groups.append(Group(sources, f"The drawing is at or past the point where {bound.name}."))
    return groups


def _unsolved(drawn: Drawn) -> list[Group]:
    if drawn.certified or not drawn.unmet:
        return []
    sources = sources_of(drawn.model, drawn.unmet)
    summary = f"The drawing does not meet {named(sources) or 'its constraints'}, but a shape does."
    return [Group(sources, summary, "Nothing conflicts: recompute, or apply one of the solutions.")]


def _unproved(drawn: Drawn) -> list[Group]:
    found = drawn.certificate
    rows = [row for each in found.unproved_blocks[:1] for row in drawn.plan.blocks[each].equations]
    sources = sources_of(drawn.model, rows or [*found.violated, *found.undecided])
    return [Group(sources, f"The drawn shape could not be certified: {drawn.reason}.")]
