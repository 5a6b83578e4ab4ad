"""What can flip: the few choices behind many shapes, and the number of those shapes."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ibbsolver.analysis.branching import Branching, Choice
from ibbsolver.analysis.budget import Budget

from ...model import Source
from ..drawn import AS_DRAWN, Drawn
from ..shapes import Solution
from ..solutions import solve_model
from .groups import Key, listed, named, sources_of

_MOST_LISTED = 2000
_CHOICES_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Flip:
    """One choice made the other way. `apply` takes its `solution`."""

    sources: tuple[Source, ...]  # what allows it
    solution: Solution

    @property
    def constraints(self) -> list[Key]:
        return [source.key for source in self.sources]

    @property
    def moved(self) -> list[str]:
        return self.solution.moved

    def __str__(self) -> str:
        return f"{named(self.sources) or 'The geometry'}: moves {listed(self.moved) or 'a part'}"


@dataclass(frozen=True, eq=False)
class Flips:
    """The flips, and the shapes there are in all while the held freedoms stay as drawn."""

    flips: Sequence[Flip] = ()
    count: int = 0  # of certified shapes, the drawn one included
    complete: bool = False  # there is no other shape in the search domain
    reason: str = ""  # why the count is not complete
    estimate: int = 0  # if every choice could be made independently

    def __iter__(self) -> Iterator[Flip]:
        return iter(self.flips)

    def __getitem__(self, index: int) -> Flip:
        return self.flips[index]

    def __len__(self) -> int:
        return len(self.flips)

    @property
    def summary(self) -> str:
        if not self.count:
            return f"The shapes are not counted: {self.reason}."
        shapes = "1 shape" if self.count == 1 else f"{_large(self.count)} shapes"
        if self.complete:
            return f"{shapes} in all."
        guess = f" These choices may give {_large(self.estimate)}." * (self.estimate > self.count)
        return f"At least {shapes}; {self.reason}.{guess}"


def _large(number: int) -> str:
    if number < 10**15:
        return f"{number:,}"
    exponent = math.floor(math.log10(number))
    return f"about {number * 100 // 10**exponent / 100:.2f}e{exponent}"


def find_flips(drawn: Drawn, budget: Budget) -> Flips:
    if not drawn.certified:
        return Flips(reason="the drawn shape is not certified")
    model, domain = drawn.model, drawn.model.search_box()
    branching = Branching(drawn.plan, drawn.box, domain)
    signatures, flips, has_repeats = [model.signature(drawn.point)], [], False
    roots: dict[int, int] = {}
    for choice in branching.choices(budget.share(_CHOICES_SHARE)):
        solution = Solution(drawn, choice.solution.box, choice.solution.reason)
        signature = model.signature(solution.values)
        if np.abs(np.array(signatures) - signature).max(axis=1).min() <= AS_DRAWN * model.size:
            has_repeats = True
        elif choice.solution.certified:
            signatures.append(signature)
            flips.append(Flip(_allowed_by(drawn, choice), solution))
            roots[choice.block] = roots.get(choice.block, 1) + 1
    count, is_complete = _listed(drawn, budget) if has_repeats else branching.count(budget)
    reason = budget.reason if budget.is_spent else "the others could not all be decided"
    count = max(count, len(signatures))
    return Flips(
        flips, count, is_complete, "" if is_complete else reason, math.prod(roots.values())
    )


def _listed(drawn: Drawn, budget: Budget) -> tuple[int, bool]:
    """Where several roots give one shape, only the shapes themselves can be counted."""
    seconds = budget.remaining
    result = solve_model(
        drawn.model, _MOST_LISTED, seconds, budget.cancel, inputs=drawn.held, checks=drawn.checks
    )
    count = sum(solution.certified for solution in result.solutions)
    return count, result.complete and count == len(result.solutions)


def _allowed_by(drawn: Drawn, choice: Choice) -> tuple[Source, ...]:
    """The block's own constraints, or else the first that use what it decides."""
    plan = drawn.plan
    changed = set(plan.blocks[choice.block].unknowns)
    for block in plan.blocks[choice.block :]:
        rows = [row for row in block.equations if not changed.isdisjoint(plan.symbols_by_row[row])]
        if sources := sources_of(drawn.model, rows):
            return sources
        changed.update(block.unknowns if rows else ())
    return ()
