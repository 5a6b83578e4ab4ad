"""A diagnosis as text and as JSON."""

from __future__ import annotations

from typing import Any

from ..analysis.diagnosis import Diagnosis
from ..analysis.diagnosis.groups import Group

_GROUPS = ("conflicts", "redundant", "singular", "degenerate", "undecided", "unsolved")


def text(found: Diagnosis, *, with_flips: bool) -> str:
    lines = [str(found)]
    if found.blocks:
        largest = max(len(block.unknowns) for block in found.blocks)
        lines.append(f"  blocks: {len(found.blocks)}; unknowns in the largest: {largest}")
    if with_flips:
        lines += [f"  {found.flips.summary}", *(f"  flip: {flip}" for flip in found.flips)]
    return "\n".join(lines)


def data(found: Diagnosis, *, with_flips: bool) -> dict[str, Any]:
    result: dict[str, Any] = {
        "object": found.model.name,
        "label": found.model.label,
        "verdict": str(found.verdict),
        "certified": found.certified,
        "reason": found.reason,
        "dof": found.dof,
        "parts": found.parts,
        "inputs": found.inputs,
        "checks": found.checks,
        "idle_spins": found.idle_spins,
        **{name: [_group(group) for group in getattr(found, name)] for name in _GROUPS},
        **{
            name: list(map(str, getattr(found, name)))
            for name in ("unsupported", "misfits", "notes")
        },
        "blocks": [
            {"unknowns": block.unknowns, "constraints": block.constraints, "parents": block.parents}
            for block in found.blocks
        ],
    }
    if with_flips:
        flips = found.flips
        result["flips"] = [{"constraints": flip.constraints, "moved": flip.moved} for flip in flips]
        result["shapes"] = {"count": flips.count, "complete": flips.complete}
    return result


def _group(group: Group) -> dict[str, Any]:
    return {
        "constraints": group.constraints,
        "names": group.names,
        "removable": group.removable,
        "mismatch": group.mismatch,
        "unit": group.kind.value,
        "remedies": {remedy.dimension.name: remedy.value for remedy in group.remedies},
        "assuming": [source.key for source in group.assuming],
        "domain": group.domain,
        "message": str(group),
    }
