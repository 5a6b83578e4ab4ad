"""Maximum matching of equations to unknowns, and the Dulmage-Mendelsohn parts that follow.

networkx's matching recurses along each augmenting path, which a long chain of parts overflows.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

# The unknowns of each equation.
Pattern = Mapping[int, Sequence[int]]


class Part(NamedTuple):
    equations: list[int]
    unknowns: list[int]


class Parts(NamedTuple):
    """The same for every maximum matching. Each part reads only unknowns of those before it."""

    over: Part
    well: Part
    under: Part


def maximum_matching(pattern: Pattern) -> dict[int, int]:
    """The equation for each matched unknown. Of surplus equations, the last stay unmatched."""
    equation_of: dict[int, int] = {}
    # A failed search shows that its unknowns can never lead to a free one.
    saturated: set[int] = set()
    for equation, unknowns in pattern.items():
        free = next((unknown for unknown in unknowns if unknown not in equation_of), None)
        if free is not None:
            equation_of[free] = equation
        else:
            _augment(pattern, equation_of, equation, saturated)
    return equation_of


def _augment(
    pattern: Pattern, equation_of: dict[int, int], start: int, saturated: set[int]
) -> None:
    reached_from: dict[int, int | None] = {}
    queue: list[tuple[int, int | None]] = [(start, None)]
    for equation, held in queue:
        for unknown in pattern[equation]:
            if unknown in reached_from or unknown in saturated:
                continue
            reached_from[unknown] = held
            if unknown in equation_of:
                queue.append((equation_of[unknown], unknown))
                continue
            while (previous := reached_from[unknown]) is not None:
                equation_of[unknown], unknown = equation_of[previous], previous
            equation_of[unknown] = start
            return
    saturated.update(reached_from)


def dulmage_mendelsohn(
    pattern: Pattern, unknowns: Sequence[int], equation_of: Mapping[int, int]
) -> Parts:
    unknown_of = {equation: unknown for unknown, equation in equation_of.items()}
    surplus = [equation for equation in pattern if equation not in unknown_of]
    free = [unknown for unknown in unknowns if unknown not in equation_of]
    users: dict[int, list[int]] = defaultdict(list)
    for equation in pattern if free else ():
        for unknown in pattern[equation]:
            users[unknown].append(equation)
    over_equations, over_unknowns = _alternating_reach(surplus, pattern, equation_of)
    under_unknowns, under_equations = _alternating_reach(free, users, unknown_of)
    return Parts(
        over=Part(sorted(over_equations), sorted(over_unknowns)),
        well=Part(
            sorted(set(pattern) - over_equations - under_equations),
            sorted(set(unknowns) - over_unknowns - under_unknowns),
        ),
        under=Part(sorted(under_equations), sorted(under_unknowns)),
    )


def _alternating_reach(
    starts: Iterable[int], neighbours: Pattern, partner: Mapping[int, int]
) -> tuple[set[int], set[int]]:
    own_side, other_side = list(starts), set()
    for node in own_side:
        for neighbour in neighbours[node]:
            if neighbour not in other_side:
                other_side.add(neighbour)
                own_side.append(partner[neighbour])
    return set(own_side), other_side
