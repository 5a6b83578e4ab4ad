"""The numerical rank of a sparse Jacobian, by Gaussian elimination with rook pivoting.

The pivots name a regular square submatrix. Rows without a pivot depend on the others, and columns
without one are degrees of freedom. A system that decomposes is eliminated with almost no fill.
"""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

# The entries of each row by column, scaled so that a usual one is about 1.
Matrix = Mapping[int, Mapping[int, float]]

# The share of the largest entry of its column, and of its row, that a pivot must reach. The first
# keeps the elimination stable; the second keeps the solved columns insensitive to the free ones.
_COLUMN_SHARE = 0.1
_ROW_SHARE = 0.25
# A column that is wanted free is worth some loss of conditioning.
_WANTED_WEIGHT = 0.2
_ROUNDING = 1e-14


class Elimination:
    """Entries up to `zero` are never pivots.

    The `wanted` columns stay free, first ones first, as far as that is well conditioned. The
    `last_columns` and `last_rows` get a pivot only if the rank needs it.
    """

    def __init__(
        self,
        matrix: Matrix,
        zero: float,
        *,
        wanted: Sequence[int] = (),
        last_columns: Sequence[int] = (),
        last_rows: Iterable[int] = (),
    ) -> None:
        self.column_of: dict[int, int] = {}  # the pivots by row, in their order
        self._turn: dict[int, int] = {}
        self._zero = zero
        self._rows = {row: dict(entries) for row, entries in matrix.items()}
        self._multiples: dict[int, list[tuple[int, float]]] = defaultdict(list)
        self._users: dict[int, set[int]] = defaultdict(set)
        for row, entries in self._rows.items():
            for column in entries:
                self._users[column].add(row)
        order = list(dict.fromkeys([*last_columns, *wanted]))
        self._tier = {column: len(order) - place for place, column in enumerate(order)}
        self._weight = dict.fromkeys(wanted, _WANTED_WEIGHT) | dict.fromkeys(last_columns, 0.0)
        barred_rows = set(last_rows)
        self._run(barred_rows, set(last_columns))
        if barred_rows:
            self._run(set(), set(last_columns))
        if last_columns:
            self._run(set(), set())

    @property
    def dependent(self) -> list[int]:
        return [row for row in self._rows if row not in self.column_of]

    def dependency(self, row: int) -> dict[int, float]:
        """Weights, 1 for this dependent row, with which it and some pivot rows add up to zero."""
        weights, latest_first = {row: 1.0}, [(0, row)]
        while latest_first:
            _, each = heapq.heappop(latest_first)
            for other, multiple in self._multiples[each] if abs(weights[each]) > _ROUNDING else ():
                if other not in weights:
                    heapq.heappush(latest_first, (-self._turn[other], other))
                weights[other] = weights.get(other, 0.0) - weights[each] * multiple
        return weights

    def solve(self, right: Mapping[int, float], free: Mapping[int, float]) -> dict[int, float]:
        """The columns' values for which the pivot rows equal `right`. Missing values are zero."""
        reduced: dict[int, float] = {}
        for row in self.column_of:
            taken = sum(multiple * reduced[other] for other, multiple in self._multiples[row])
            reduced[row] = right.get(row, 0.0) - taken
        values = dict(free)
        for row, column in reversed(self.column_of.items()):
            entries = self._rows[row]
            known = sum(entry * values.get(other, 0.0) for other, entry in entries.items())
            values[column] = (reduced[row] - known) / entries[column]
        return values

    def _run(self, barred_rows: set[int], barred_columns: set[int]) -> None:
        users, rows = self._users, self._rows
        keys: dict[int, tuple[int, int, int]] = {}
        queue: list[tuple[int, int, int]] = []

        def offer(changed_rows: Iterable[int], columns: Iterable[int]) -> None:
            # A row with one entry decides its column, whatever is wanted, and causes no fill.
            decided = {next(iter(rows[row])) for row in changed_rows if len(rows[row]) == 1}
            for column in decided.union(columns):
                if column in users and column not in barred_columns:
                    is_urgent = column in decided or keys.get(column, (0,))[0] < 0
                    tier = -1 if is_urgent else self._tier.get(column, 0)
                    keys[column] = (tier, len(users[column]), column)
                    heapq.heappush(queue, keys[column])

        offer((row for row in self.dependent if row not in barred_rows), users)
        while queue:
            key = heapq.heappop(queue)
            column = key[2]
            if keys.get(column) != key:
                continue
            del keys[column]
            row = self._pivot_row(column, barred_rows, only_alone=key[0] < 0)
            if row is not None:
                changed = self._pivot(row, column)
                # A column that was passed over may have become the largest of a changed row.
                offer(changed, {other for each in (row, *changed) for other in rows[each]})
            elif key[0] < 0:
                offer((), (column,))

    def _pivot_row(self, column: int, barred: set[int], *, only_alone: bool) -> int | None:
        """The shortest and then the first row whose entry is large enough."""
        rows, weight = self._rows, self._weight
        sizes = {row: abs(rows[row][column]) for row in self._users[column] if row not in barred}
        least = max(self._zero, _COLUMN_SHARE * max(sizes.values(), default=0.0))
        for length, row in sorted((len(rows[row]), row) for row in sizes if sizes[row] > least):
            if length == 1:
                return row
            if only_alone:
                break
            largest = max(abs(entry) * weight.get(other, 1.0) for other, entry in rows[row].items())
            if sizes[row] >= _ROW_SHARE * largest:
                return row
        return None

    def _pivot(self, row: int, column: int) -> set[int]:
        """Clear the column in the other rows, and return them."""
        self.column_of[row], self._turn[row] = column, len(self._turn)
        users, pivot = self._users, self._rows[row][column]
        rest = [(other, entry) for other, entry in self._rows[row].items() if other != column]
        for other, _ in rest:
            users[other].discard(row)
        changed = users.pop(column) - {row}
        for each in changed:
            entries = self._rows[each]
            multiple = entries.pop(column) / pivot
            self._multiples[each].append((row, multiple))
            for other, entry in rest:
                value = entries.get(other, 0.0) - multiple * entry
                if abs(value) > _ROUNDING:
                    entries[other] = value
                    users[other].add(each)
                elif entries.pop(other, None) is not None:
                    users[other].discard(each)
        return changed


def transposed(matrix: Matrix) -> dict[int, dict[int, float]]:
    columns: dict[int, dict[int, float]] = defaultdict(dict)
    for row, entries in matrix.items():
        for column, entry in entries.items():
            columns[column][row] = entry
    return dict(columns)
