"""Which directions follow from which: a spanning forest of the turns between headings.

Headings that differ by right angles form a group and share one unit vector, its axis. An angle
dimension derives the axis of one group from another's. Whether a heading runs along its axis or
against it is its sense, and headings whose senses go together form a family.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from .drawing import X_AXIS, Y_AXIS
from .facts import Clause, Heading

GROUND = Heading(X_AXIS)


class Link(NamedTuple):
    """A Turn, with who states it. No clause states what merged coordinates imply."""

    first: Heading
    second: Heading
    quarters: int
    keeps_sense: bool
    by_value: bool = False
    clause: Clause | None = None


AXES = Link(GROUND, Heading(Y_AXIS), 1, True)


class Forest:
    def __init__(self, links: Sequence[Link]) -> None:
        links = [AXES, *links]
        self.headings = list(dict.fromkeys(end for link in links for end in link[:2]))
        right = [link for link in links if not link.by_value]
        # For each heading, the first of its group, and by how many right angles it is turned.
        self.group = _spread(self.headings, ((*link[:2], link.quarters) for link in right))
        self.loose: list[Link] = []  # the links that need an equation of their own
        self.derivation: dict[Heading, Link] = {}  # by group, parents first
        self.roots: list[Heading] = []
        self._derive([link for link in links if link.by_value])
        senses = [(link, 0) for link in self.derivation.values()]
        for link in right:
            turn = (self.group[link.second][1] - self.group[link.first][1] - link.quarters) % 4
            if turn % 2:
                self.loose.append(link)
            elif link.keeps_sense:
                senses.append((link, turn))
        # For each heading, the first of its family, and 2 if their senses are opposed.
        self.family = _spread(
            [*self.roots, *self.headings], ((*link[:2], turn) for link, turn in senses)
        )
        self.with_sense = {*self.roots, *(end for link, _ in senses for end in link[:2])}
        self.loose += [
            link
            for link, turn in senses
            if (self.family[link.second][1] - self.family[link.first][1] - turn) % 4
        ]

    def level(self, heading: Heading) -> int | None:
        """0 if it is horizontal, 1 if it is vertical."""
        leader, quarters = self.group.get(heading, (heading, 0))
        return quarters % 2 if leader == GROUND else None

    def _derive(self, links: Sequence[Link]) -> None:
        touching = defaultdict(list)
        for index, link in enumerate(links):
            for end in link[:2]:
                touching[self.group[end][0]].append(index)
        seen, unused = set(), dict(enumerate(links))
        for heading in self.headings:
            if self.group[heading][0] in seen:
                continue
            self.roots.append(heading)
            seen.add(heading)
            queue = [heading]
            for group in queue:
                for index in touching[group]:
                    for other in {self.group[end][0] for end in links[index][:2]} - seen:
                        seen.add(other)
                        queue.append(other)
                        self.derivation[other] = unused.pop(index)
        self.loose += unused.values()


def _spread(
    starts: Iterable[Heading], steps: Iterable[tuple[Heading, Heading, int]]
) -> dict[Heading, tuple[Heading, int]]:
    """For each heading, the first start that reaches it, and the sum of the steps modulo 4."""
    neighbours = defaultdict(list)
    for first, second, step in steps:
        neighbours[first].append((second, step))
        neighbours[second].append((first, -step))
    reached: dict[Heading, tuple[Heading, int]] = {}
    for start in starts:
        if start in reached:
            continue
        reached[start] = start, 0
        queue = [start]
        for heading in queue:
            for other, step in neighbours.get(heading, ()):
                if other not in reached:
                    reached[other] = start, (reached[heading][1] + step) % 4
                    queue.append(other)
    return reached
