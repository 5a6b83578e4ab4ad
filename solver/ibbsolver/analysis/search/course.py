"""From a plan and a strategy to the arrays that the search runs on."""

from __future__ import annotations

import math

from ...kernel import state
from ...model.system import Box
from ...model.tape import build_network
from ...structure import scopes
from ...structure.construction import with_constructions
from ...structure.plan import Block, Plan, pack
from .strategy import CHOICES, Strategy
from .walker import Course

# Backjumping keeps a square table of the blocks.
_MOST_BLOCKS_FOR_JUMPS = 3000
# In precisions. Wider roots make the next blocks' proofs fail before long.
_TIGHT_WIDTH = 10.0
_SCOPES = {"ibf": scopes.whole_scopes, "ibf+": scopes.friend_scopes}


def chart(plan: Plan, strategy: Strategy, domain: Box) -> Course:
    stages = pack([], [])
    if strategy.decomposition == "rigid":
        plan = with_constructions(plan, domain)
    elif strategy.decomposition in ("two-systems", "order", "none"):
        if strategy.decomposition != "none":
            stages = plan.table
        plan = _as_one_block(plan)
    backtracking = CHOICES["backtracking"].index(strategy.backtracking)
    if len(plan.blocks) > _MOST_BLOCKS_FOR_JUMPS:
        backtracking = min(backtracking, state.BT_PLUS)
    settings = state.Settings(
        backtracking=backtracking,
        shaving=CHOICES["shaving"].index(strategy.shaving),
        looks_ahead=strategy.filtering == "adaptive",
        newton_on_stages=strategy.decomposition == "two-systems",
        tight_width=_TIGHT_WIDTH if len(plan.blocks) > 1 else math.inf,
    )
    network = build_network(plan.system, plan.tape, strategy.precision * plan.system.scales())
    blocks = pack(plan.blocks, _SCOPES.get(strategy.filtering, scopes.own_scopes)(plan))
    has_hints = any(block.hints for block in plan.blocks)
    remembers = strategy.remember and backtracking != state.BT
    return Course(plan, network, blocks, stages, settings, has_hints, remembers)


def _as_one_block(plan: Plan) -> Plan:
    """The unknowns keep the order of the blocks, so that each stage has consecutive columns."""
    whole = Block(
        unknowns=tuple(unknown for block in plan.blocks for unknown in block.unknowns),
        equations=tuple(row for block in plan.blocks for row in block.equations),
        conditions=tuple(row for block in plan.blocks for row in block.conditions),
    )
    return Plan(plan.system, [whole], plan.tape, plan.symbols_by_row)
