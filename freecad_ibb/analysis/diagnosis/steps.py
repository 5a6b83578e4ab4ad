"""The solving plan in the user's names."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from ibbsolver.structure.plan import Plan

from ...model import Model, Source
from .groups import Key, sources_of


@dataclass(frozen=True)
class Block:
    """Unknowns that must be solved for together, once its `parents` have been."""

    unknowns: tuple[str, ...]
    sources: tuple[Source, ...]
    parents: tuple[int, ...]  # places in `Diagnosis.blocks`, all earlier than its own
    inputs: tuple[str, ...]  # the held freedoms that it reads
    elements: tuple[str, ...]  # the geometry that it places
    checks: int  # redundant equations that can be tested once it is solved

    @property
    def constraints(self) -> list[Key]:
        return [source.key for source in self.sources]

    @property
    def title(self) -> str:
        return compact(self.unknowns)


def compact(names: Iterable[str]) -> str:
    """Vertex3.x and Vertex3.y as "Vertex3 x y"."""
    parts: dict[str, list[str]] = defaultdict(list)
    for name in names:
        owner, _, part = name.rpartition(".")
        parts[owner or part] += [part] if owner else []
    return ", ".join(" ".join([owner, *each]) for owner, each in parts.items())


def blocks_of(model: Model, plan: Plan, held: Sequence[int]) -> list[Block]:
    symbols, constraints, is_held = plan.system.symbols, plan.system.constraints, set(held)
    owners: dict[int, list[str]] = defaultdict(list)
    for element in model.elements:
        for symbol in element.symbols:
            owners[symbol].append(element.name)
    kept = [position for position, block in enumerate(plan.blocks) if block.unknowns]
    place = {position: index for index, position in enumerate(kept)}
    found = []
    for block in (plan.blocks[position] for position in kept):
        reads = {symbol for row in block.equations for symbol in plan.symbols_by_row[row]}
        found.append(
            Block(
                tuple(symbols[unknown].name for unknown in block.unknowns),
                sources_of(model, block.equations),
                tuple(place[parent] for parent in block.parents),
                tuple(symbols[symbol].name for symbol in sorted(reads & is_held)),
                tuple(dict.fromkeys(name for u in block.unknowns for name in owners[u])),
                sum(constraints[row].is_check for row in block.conditions),
            )
        )
    return found
