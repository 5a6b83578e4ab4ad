"""Block: as in FreeCAD, it takes from a curve just the freedom that other constraints leave."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from ibbsolver.analysis.diagnosis.squaring import square

from .facts import Clause
from .scene import Scene


def blocked_curves(clauses: Sequence[Clause]) -> tuple[set[int], dict[int, Clause]]:
    """The blocked curves that no other constraint names, and the Block of each of the others."""
    blocks = {each.rule.first: each for each in clauses if each.rule.type == "Block"}
    if not blocks:
        return set(), {}
    others = (each.rule for each in clauses if each.rule.type != "Block")
    named = {geo for rule in others for geo, _ in rule.references}
    return blocks.keys() - named, {geo: blocks[geo] for geo in blocks if geo in named}


def freeze_what_is_free(
    scene: Scene, blocks: Mapping[int, Clause], symbols: Sequence[int]
) -> list[int]:
    """Add an equation for each freedom of these curves, and return all their unknowns."""
    ledger = scene.ledger
    owners = {
        symbols[slot]: clause
        for geo, clause in blocks.items()
        for slot in scene.drawing.curves[geo].slots
        if symbols[slot] >= 0 and not ledger.system.symbols[symbols[slot]].is_parameter
    }
    if owners:
        ledger.close()
        held = square(ledger.system, np.array(ledger.drawn), inputs=list(owners)).held
        for symbol in sorted(owners.keys() & set(held)):
            residual = ledger.system[symbol] - ledger.drawn[symbol]
            ledger.equate(residual, owners[symbol].origin, ledger.system.symbols[symbol].scale)
    return list(owners)
