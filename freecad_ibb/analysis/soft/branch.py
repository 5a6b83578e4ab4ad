"""Confine the unknowns to the drawn branch, as far as that can be proved over all the ranges."""

from __future__ import annotations

import contextlib

import numpy as np

from ibbsolver.analysis.branch.following import downstream
from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.tolerance import cover
from ibbsolver.analysis.tolerance.closure import without_conditions
from ibbsolver.structure.plan import Plan

from ...quantities import Range
from ..gliding import free_symbols
from .design import Design

_MOST_CELLS = 64


def branch_domains(design: Design, budget: Budget) -> dict[int, Range]:
    """Ranges that hold the drawn branch. Unknowns that are left out may take any shape."""
    drawn, spans = design.drawn, design.spans()
    if any(symbol in drawn.plan.block_of for symbol in spans):
        return {}
    plan = _without(without_conditions(drawn.plan), free_symbols(design.model, drawn.held))
    symbols = np.array(sorted(spans), dtype=np.int64)
    lower, upper = np.array([spans[s] for s in symbols.tolist()], dtype=float).reshape(-1, 2).T
    may_cut = True
    while plan.block_of and not budget.is_spent:
        prover = cover.Prover(plan, drawn.point, symbols)
        cell = prover.at_drawn()
        if cell.is_proved:
            foothold = cell.foothold(cell.lower)
            cell = prover.prove(lower, upper, foothold)
            if cell.is_proved:
                return _hull(plan, [cell])
            if may_cut:
                may_cut = False
                with contextlib.suppress(cover.Stuck, cover.Exhausted):
                    allowance = cover.Budget(budget.remaining, budget.cancel)
                    return _hull(plan, prover.cover(lower, upper, foothold, allowance, _MOST_CELLS))
        if cell.failed_block is not None:
            plan = _without(plan, list(plan.blocks[cell.failed_block].unknowns))
        elif downstream(plan, spans).block_of:
            plan = _without(plan, list(spans))
        else:
            break
    return {}


def _without(plan: Plan, symbols: list[int]) -> Plan:
    """The blocks that depend on none of these symbols."""
    gone = {*symbols, *downstream(plan, symbols).block_of}
    return plan.only([k for k, b in enumerate(plan.blocks) if gone.isdisjoint(b.unknowns)])


def _hull(plan: Plan, cells: list[cover.Cell]) -> dict[int, Range]:
    boxes = np.array([cell.tube.box for cell in cells])
    lower, upper = boxes[..., 0].min(axis=0).tolist(), boxes[..., 1].max(axis=0).tolist()
    return {unknown: (lower[unknown], upper[unknown]) for unknown in plan.block_of}
