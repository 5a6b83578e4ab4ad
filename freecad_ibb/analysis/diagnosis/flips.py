"""What can flip: the few choices behind many shapes, and the number of those shapes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.search.branching import Branching, Choice, is_apart

from ...model import Source
from ..drawn import Drawn
from ..shapes import Solution
from ..solutions import solve_model
from .groups import Key, listed, named, sources_of, with_keys

_MOST_LISTED = 2000
_CHOICES_SHARE, _COUNT_SHARE = 0.6, 0.8
_SAME_SHAPE = 1e-7


@dataclass(frozen=True, eq=False)
class Flip:
    """One choice made the other way. `apply` takes its `solution`."""

    sources: tuple[Source, ...]  # what allows it
    solution: Solution
    moved: list[str]  # the names of the elements

    @property
    def constraints(self) -> list[Key]:
        return [source.key for source in self.sources]

    @property
    def moved_labels(self) -> list[str]:
        model = self.solution.model
        labels = {} if model.is_planar else {each.name: each.label for each in model.elements}
        return [labels.get(name, name) for name in self.moved]

    def __str__(self) -> str:
        moved = listed(self.moved_labels) or "nothing visible"
        return f"{named(self.sources) or 'The geometry'}: moves {moved}"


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
    branching = Branching(drawn.plan, drawn.box, drawn.model.search_box())
    found = _Collection(drawn)
    found.extend(branching.choices(budget.share(_CHOICES_SHARE)))
    share = budget.share(_COUNT_SHARE)
    count, is_complete = _listed(drawn, share) if found.has_repeats else branching.count(share)
    reason = share.reason if share.is_spent else "the others could not all be decided"
    if count > found.estimate:
        found.extend(branching.joint_choices(budget))
    count = max(count, 1 + len(found.flips))
    return Flips(found.flips, count, is_complete, "" if is_complete else reason, found.estimate)


class _Collection:
    """Flips to distinct shapes."""

    def __init__(self, drawn: Drawn) -> None:
        self.flips: list[Flip] = []
        self.has_repeats = False  # two roots of the system give one shape
        self._drawn = drawn
        self._signatures = [drawn.model.signature(drawn.point)]
        self._roots: Counter[int] = Counter()

    @property
    def estimate(self) -> int:
        return math.prod(1 + others for others in self._roots.values())

    def extend(self, choices: Iterable[Choice]) -> None:
        drawn, model = self._drawn, self._drawn.model
        for choice in (each for each in choices if each.solution.certified):
            solution, sources = Solution(drawn, choice.solution.box), _allowed_by(drawn, choice)
            signature = model.signature(solution.values)
            distances = np.abs(np.array(self._signatures) - signature).max(axis=1, initial=0.0)
            nearest = int(distances.argmin())
            if distances[nearest] > _SAME_SHAPE * model.size:
                self._signatures.append(signature)
                self.flips.append(Flip(sources, solution, solution.moved))
                self._roots[choice.block] += 1
                continue
            twin = self.flips[nearest - 1] if nearest else None
            if twin is None or is_apart(twin.solution.box, solution.box, model.system.unknowns):
                self.has_repeats = True
            else:
                joint = with_keys(model, (source.key for source in twin.sources + sources))
                self.flips[nearest - 1] = Flip(joint, twin.solution, twin.moved)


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
