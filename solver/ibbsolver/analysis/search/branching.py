"""The choices behind the solutions of a plan, and their number, from one known solution.

A choice is a block with a second root. Solutions are counted as products wherever that is exact:
over parts that share no unknown, and for parts whose roots merely shift or turn with those before.
"""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

import networkx as nx

from ...model.system import Box
from ...structure.linearity import Forms, absorbs
from ...structure.plan import Plan
from ...structure.triangles import Triangles
from ..budget import Budget
from ..results import Result, Solution, Stop
from .enumeration import Enumeration
from .strategy import Strategy

_MOST_ROOTS = 64  # of one block
_MOST_LISTED = 512  # solutions of a part, before it is split instead
_DEEPEST_SPLIT = 40
_LARGEST_UNIT = 6


class Count(NamedTuple):
    number: int  # of certified solutions
    is_exact: bool = True  # there is no other

    def times(self, other: Count) -> Count:
        is_none = any(each == Count(0) for each in (self, other))
        return Count(self.number * other.number, is_none or (self.is_exact and other.is_exact))

    def plus(self, other: Count) -> Count:
        return Count(self.number + other.number, self.is_exact and other.is_exact)


class Choice(NamedTuple):
    block: int
    solution: Solution  # with another root of that block, and the blocks before it as they were


class Branching:
    """`known` is the box of a certified solution, and `domain` where the others are sought."""

    def __init__(self, plan: Plan, known: Box, domain: Box) -> None:
        self._plan, self._known, self._domain = plan, known, domain
        self._budget = Budget()
        self._blocked: list[Choice] = []
        self._near = known.mean(axis=1)
        self._forms = Forms(plan.system)
        self._triangles = Triangles(plan.system, self._forms)
        self._roots_at_known: dict[int, Result] = {}
        self._graph = nx.DiGraph()
        self._graph.add_nodes_from(range(len(plan.blocks)))
        for position in range(len(plan.blocks)):
            read = {plan.block_of.get(symbol, position) for symbol in self._reads([position])}
            self._graph.add_edges_from((other, position) for other in read - {position})

    def choices(self, budget: Budget) -> Iterator[Choice]:
        """Each other root of a block with which the blocks after it can be solved."""
        self._budget = budget
        for position, block in enumerate(self._plan.blocks):
            if budget.is_spent:
                return
            for root in self._roots(position, self._known).solutions:
                if root.certified and is_apart(root.box, self._known, block.unknowns):
                    later = sorted(nx.descendants(self._graph, position))
                    found = self._search(later, root.box, 1).solutions if later else [root]
                    yield from (Choice(position, each) for each in found)
                    if not found:
                        self._blocked.append(Choice(position, root))

    def joint_choices(self, budget: Budget) -> Iterator[Choice]:
        """Those that `choices` passed over, if they work once other choices change with them."""
        self._budget, graph = budget, self._graph
        for position, root in self._blocked:
            if budget.is_spent:
                return
            later, fixed = (
                nx.descendants(graph, position),
                {position, *nx.ancestors(graph, position)},
            )
            beside = (
                {each for block in later for each in nx.ancestors(graph, block)} - fixed - later
            )
            later = later.union(beside, *(nx.descendants(graph, block) for block in beside))
            if beside:
                found = self._search(sorted(later), root.box, 1).solutions
                yield from (Choice(position, each) for each in found)

    def count(self, budget: Budget) -> Count:
        self._budget = budget
        return _at_least(self._count(set(self._graph), self._known, 0), 0)

    def _count(self, positions: set[int], box: Box, depth: int) -> Count:
        """The solutions of these blocks, with all others as `box` has them."""
        total, box = Count(1), box if box is self._known else box.copy()
        for position in sorted(positions):
            if self._budget.is_spent:
                return Count(0, False)
            if positions.isdisjoint(self._graph.predecessors(position)):
                roots = self._roots(position, box)
                if _counted(roots) == Count(1):
                    positions.remove(position)
                    box = box if box is self._known else roots.solutions[0].box
        for position in sorted(positions, reverse=True):
            if position not in positions or not positions.isdisjoint(self._graph[position]):
                continue
            if unit := self._shifting_unit(position, positions):
                roots = self._search(unit, box, _MOST_LISTED)
            elif self._triangles.is_apex(self._plan.blocks[position]):
                unit, roots = [position], self._roots(position, self._known)
            else:
                continue
            total = total.times(_at_least(_counted(roots), depth))
            positions.difference_update(unit)
        parts = nx.weakly_connected_components(self._graph.subgraph(positions))
        for part in sorted(parts, key=len):
            if self._budget.is_spent:  # the known solution stands in for the parts that are left
                return total.times(Count(int(depth == 0), False))
            total = total.times(_at_least(self._count_connected(sorted(part), box, depth), depth))
        return total

    def _count_connected(self, part: list[int], box: Box, depth: int) -> Count:
        listed = self._search(part, box, _MOST_LISTED)
        if len(listed.solutions) < _MOST_LISTED or len(part) == 1 or depth >= _DEEPEST_SPLIT:
            return _counted(listed)
        # The block that most others hang on is the likeliest to leave independent parts.
        firsts = [each for each in part if set(self._graph.predecessors(each)).isdisjoint(part)]
        first = max(firsts, key=lambda each: len(nx.descendants(self._graph, each)))
        roots = self._roots(first, box)
        total = Count(0, _counted(roots).is_exact)
        for root in roots.solutions:
            if self._budget.is_spent:
                total = total._replace(is_exact=False)
            elif root.certified:
                total = total.plus(self._count(set(part) - {first}, root.box, depth + 1))
        return total if total.is_exact else Count(max(total.number, _counted(listed).number), False)

    def _shifting_unit(self, leaf: int, positions: set[int]) -> list[int] | None:
        """A last block, with some that serve it alone, whose count no other block changes."""
        unit = {leaf}
        while len(unit) <= _LARGEST_UNIT:
            parents = {
                p for each in unit for p in self._graph.predecessors(each)
            } & positions - unit
            inputs = self._unknowns(parents)
            if absorbs(self._forms, self._rows(unit), self._unknowns(unit), inputs):
                return sorted(unit)
            private = [p for p in parents if positions.intersection(self._graph[p]) <= unit]
            if not private:
                return None
            unit.add(min(private, key=self._graph.in_degree))
        return None

    def _roots(self, position: int, box: Box) -> Result:
        if box is not self._known:
            return self._search([position], box, _MOST_ROOTS)
        known = self._roots_at_known.get(position)
        if known is None or known.stop in (Stop.TIMEOUT, Stop.CANCELLED):
            self._roots_at_known[position] = self._search([position], box, _MOST_ROOTS)
        return self._roots_at_known[position]

    def _search(self, positions: Sequence[int], box: Box, limit: int) -> Result:
        start, own = box.copy(), sorted(self._unknowns(positions))
        start[own] = self._domain[own]
        return Enumeration(
            self._plan.only(positions),
            limit,
            self._budget.remaining,
            cancel=self._budget.cancel,
            strategy=Strategy(threads=1),
            box=start,
            near=self._near,
        ).result()

    def _unknowns(self, positions: Collection[int]) -> set[int]:
        return {unknown for each in positions for unknown in self._plan.blocks[each].unknowns}

    def _rows(self, positions: Collection[int]) -> list[int]:
        blocks = [self._plan.blocks[each] for each in positions]
        return [row for block in blocks for row in block.equations + block.conditions]

    def _reads(self, positions: Collection[int]) -> set[int]:
        return {
            symbol for row in self._rows(positions) for symbol in self._plan.symbols_by_row[row]
        }


def _counted(result: Result) -> Count:
    number = sum(solution.certified for solution in result.solutions)
    return Count(number, result.complete and number == len(result.solutions))


def _at_least(count: Count, depth: int) -> Count:
    """Until a choice is made, every part has the known solution, whether it was found or not."""
    return Count(1, False) if depth == 0 and not count.number else count


def is_apart(first: Box, second: Box, symbols: Sequence[int]) -> bool:
    """Whether two boxes surely hold different values of these symbols."""
    first, second = first[list(symbols)], second[list(symbols)]
    return bool(((first[:, 0] > second[:, 1]) | (first[:, 1] < second[:, 0])).any())
