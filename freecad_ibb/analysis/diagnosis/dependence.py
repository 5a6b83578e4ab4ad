"""Constraints that depend on each other: everywhere (redundant) or in one position (singular).

It all works on the elementary model, in which each equation belongs to one constraint or joint.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from ibbsolver.analysis.certificate import certificate
from ibbsolver.analysis.diagnosis.mobility import move, symbols_behind
from ibbsolver.analysis.diagnosis.squaring import Squared, square
from ibbsolver.structure.rank import Elimination, Matrix

from ...model import Model, Source
from .groups import Group, Key, named, sources_of

# The weight of each equation in a sum of slopes that vanishes.
Dependency = dict[int, float]

# A solver converges slowly to a singular position, so the drawing is only this near one.
_NEARLY_SINGULAR = 1e-3


class Dependence:
    def __init__(self, elementary: Model) -> None:
        self.model = model = elementary
        self.squared: Squared = square(model.system, model.drawn, tolerance=model.tolerance)
        self.linear = self.squared.linear
        self._rows_of: dict[Key, list[int]] = defaultdict(list)
        for row in self.linear.equations:
            for source in model.origins[row]:
                self._rows_of[source.key].append(row)

    def dependencies(self) -> dict[int, Dependency]:
        """One for each check, taken where the free geometry is in no special position."""
        found, linear = self.squared, self.linear
        if not found.checks:
            return {}
        point = (
            move(found.plan, linear, found.values, found.held).end if found.held else found.values
        )
        pivots = Elimination(linear.matrix(point), linear.zero, last_rows=found.checks)
        rows = set(pivots.dependent).intersection(found.checks)
        return {row: _cleaned(pivots.dependency(row), linear.zero) for row in sorted(rows)}

    def redundant(self, *, may_conflict: bool = False) -> list[Group]:
        """While a conflict is not ruled out, only equations that are seen to hold can agree."""
        dependencies = self.dependencies()
        if may_conflict:
            failing = set(self.linear.failing(self.squared.values))
            dependencies = {r: each for r, each in dependencies.items() if failing.isdisjoint(each)}
        through: dict[int, list[Dependency]] = defaultdict(list)
        for dependency in dependencies.values():
            for row in dependency:
                through[row].append(dependency)
        surplus: dict[frozenset[Key], int] = defaultdict(int)
        for row in dependencies:
            surplus[self._smallest(row, dependencies)] += 1
        minimal = [keys for keys in surplus if keys and not any(k and k < keys for k in surplus)]
        private = self._private_unknowns() if minimal else {}
        groups = []
        for keys in minimal:
            sources = sources_of(self.model, (row for key in keys for row in self._rows_of[key]))
            sources = tuple(source for source in sources if source.key in keys)
            spare = [each for each in sources if self._is_spare(each.key, through, private)]
            groups.append(_redundancy(sources, spare, surplus[keys]))
        return groups

    def singular(self) -> list[Group]:
        """For each block that is singular in itself, the constraints whose slopes cancel."""
        plan, values = self.squared.plan, self.squared.values
        matrix, groups = self.linear.matrix(values), {}
        for position in certificate(plan, values).unproved_blocks:
            block = plan.blocks[position]
            own = _normalised(matrix, block.equations, block.unknowns)
            weak = Elimination(own, _NEARLY_SINGULAR).dependent
            if not weak:
                continue
            before = [plan.blocks[each] for each in plan.ancestors(block.unknowns)]
            rows = [row for each in before for row in each.equations]
            scaled = _normalised(matrix, rows, symbols_behind(plan, rows))
            pivots = Elimination(scaled, _NEARLY_SINGULAR, last_rows=weak)
            involved = {
                other
                for row in weak
                for other in _cleaned(pivots.dependency(row), _NEARLY_SINGULAR)
            }
            sources = sources_of(self.model, involved) or sources_of(self.model, block.equations)
            groups[sources] = _singularity(sources, is_sketch=self.model.is_planar)
        return list(groups.values())

    def _keys(self, rows: Collection[int]) -> frozenset[Key]:
        return frozenset(source.key for row in rows for source in self.model.origins[row])

    def _smallest(self, check: int, dependencies: Mapping[int, Dependency]) -> frozenset[Key]:
        """Constraints that make this check redundant, none of which can be left out.

        A constraint has several equations, so a minimal set of equations may name too many.
        """
        keys = self._keys(dependencies[check])
        others = [
            dependencies[row]
            for key in keys
            for row in self._rows_of[key]
            if row != check and row in dependencies
        ]
        if not others:
            return keys
        for key in sorted(keys - self._keys([check]), key=str):
            rows = {row for each in (dependencies[check], *others) for row in each}
            outside = [row for row in rows if not self._keys([row]) <= keys - {key}]
            table = _table([dependencies[check], *others], outside)
            if _rank(table, self.linear.zero) == _rank(table[1:], self.linear.zero):
                keys -= {key}
        return keys

    def _private_unknowns(self) -> dict[Key, int]:
        """How many helper unknowns, such as the choice of a side, go away with each constraint."""
        readers: dict[int, set[frozenset[Key]]] = defaultdict(set)
        for row in self.linear.equations:
            for symbol in self.squared.plan.symbols_by_row[row]:
                readers[symbol].add(self._keys([row]))
        shown = {symbol for element in self.model.elements for symbol in element.symbols}
        counts: dict[Key, int] = defaultdict(int)
        for unknown in set(self.model.system.unknowns) - shown:
            if len(readers[unknown]) == 1:
                for key in readers[unknown].pop():
                    counts[key] += 1
        return counts

    def _is_spare(
        self, key: Key, through: Mapping[int, list[Dependency]], private: Mapping[Key, int]
    ) -> bool:
        """Whether nothing gains a degree of freedom without this constraint."""
        rows = self._rows_of[key]
        table = _table([each for row in rows for each in through.get(row, ())], rows)
        return _rank(table, self.linear.zero) + private.get(key, 0) >= len(rows)


def _cleaned(dependency: Dependency, zero: float) -> Dependency:
    return {row: weight for row, weight in dependency.items() if abs(weight) > zero}


def _normalised(matrix: Matrix, rows: Collection[int], columns: Collection[int]) -> Matrix:
    """Each row in units of its largest slope, so that a small feature does not look singular."""
    scaled, columns = {}, set(columns)
    for row in rows:
        largest = max([_NEARLY_SINGULAR**2, *map(abs, matrix[row].values())])
        scaled[row] = {u: slope / largest for u, slope in matrix[row].items() if u in columns}
    return scaled


def _table(dependencies: Sequence[Dependency], rows: Sequence[int]) -> np.ndarray:
    weights = [[each.get(row, 0.0) for row in rows] for each in dependencies]
    return np.array(weights, dtype=float).reshape(len(dependencies), len(rows))


def _rank(table: np.ndarray, zero: float) -> int:
    return int(np.linalg.matrix_rank(table, zero)) if table.size else 0


def _redundancy(sources: tuple[Source, ...], spare: Sequence[Source], surplus: int) -> Group:
    if len(sources) == 1:
        summary = f"{named(sources)} repeats what the geometry ensures already."
    else:
        summary = f"{named(sources)} say the same thing more than once, and agree."
    if not spare:
        count = "One equation is" if surplus == 1 else f"{surplus} equations are"
        advice = f"{count} surplus, but each of them also holds something else: delete none."
    elif len(spare) == len(sources) > 1:
        advice = "Any one of them can go."
    else:
        advice = f"{named(spare, 'or')} can go."
        advice += " Each of the others also holds something else." if len(sources) > 1 else ""
    return Group(sources, summary, advice, removable=tuple(s.key for s in spare), surplus=surplus)


def _singularity(sources: tuple[Source, ...], *, is_sketch: bool) -> Group:
    subject = f"Under {named(sources)}, the geometry" if sources else "The geometry"
    otherwise = ", or state it directly, as a tangency or a coincidence" if is_sketch else ""
    return Group(
        sources,
        f"{subject} is at a singular position, or very near one: two shapes meet here.",
        f"This is no redundancy: delete nothing. Move off this position{otherwise}.",
    )
