"""What is exactly linear in a system, in rational arithmetic.

An expression is read as a sum of terms with fixed weights. A term is an unknown or a node that is
not linear, such as a square. That shows contradictions which hold for any values, and the shifts
of the unknowns that change no constraint.
"""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Iterator
from fractions import Fraction

from ..kernel import opcodes as op
from ..model.system import System

# The weight of each term, by its node. The key CONSTANT holds what has no term.
Form = dict[int, Fraction]
CONSTANT = -1


class Forms:
    """The linear forms of a system's expressions, for the present values of its parameters."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._graph = system.graph
        self._forms: dict[int, Form] = {}
        self._reads: dict[int, frozenset[int]] = {}

    def of_row(self, row: int) -> Form:
        return self.of_node(self._system.constraints[row].expression.node)

    def of_node(self, root: int) -> Form:
        if root not in self._forms:
            for node in self._graph.below([root]):
                if node not in self._forms:
                    self._forms[node] = self._form(node)
                    self._reads[node] = self._unknowns(node)
        return self._forms[root]

    def inner(self, rows: Iterable[int], moving: Collection[int]) -> list[Form]:
        """The linear parts through which the `moving` unknowns enter these rows, at any depth.

        A shift that keeps each of them keeps every row. Their terms are the moving unknowns and
        whatever depends on other unknowns only.
        """
        found = []
        seen: set[int] = set()
        pending = [self.of_row(row) for row in rows]
        for form in pending:
            outer = {}
            for term, weight in form.items():
                reads = self._reads.get(term, frozenset())
                if self.symbol(term) is None and any(unknown in moving for unknown in reads):
                    operands = set(self._graph.operands(term)) - seen
                    seen |= operands
                    pending.extend(self._forms[operand] for operand in operands)
                elif reads:
                    outer[term] = weight
            found.append(outer)
        return found

    def linear_unknowns(self, row: int) -> set[int]:
        """The unknowns by which this row can be made to take any value."""
        terms = [term for term in self.of_row(row) if term != CONSTANT]
        symbols = {term: self.symbol(term) for term in terms}
        inside = {u for term in terms if symbols[term] is None for u in self._reads[term]}
        return {u for term in terms for u in self._reads[term]} - inside

    def reads(self, term: int) -> frozenset[int]:
        return self._reads[term]

    def symbol(self, term: int) -> int | None:
        code, index, _ = self._graph.nodes[term]
        return index if term != CONSTANT and code == op.SYMBOL else None

    def _unknowns(self, node: int) -> frozenset[int]:
        symbol = self.symbol(node)
        if symbol is not None:
            return frozenset(() if self._system.symbols[symbol].is_parameter else (symbol,))
        return frozenset().union(*(self._reads[each] for each in self._graph.operands(node)))

    def _form(self, node: int) -> Form:
        code, first, second = self._graph.nodes[node]
        if code <= op.SYMBOL:
            lower, upper = self._graph.value(node) or self._system.symbols[first][1:3]
            is_given = code == op.CONSTANT or self._system.symbols[first].is_parameter
            if is_given and lower == upper:
                return form_sum({}, {CONSTANT: Fraction(lower)}, 1)
        elif code in (op.ADD, op.SUB):
            return form_sum(self._forms[first], self._forms[second], 1 if code == op.ADD else -1)
        elif code == op.NEG:
            return form_sum({}, self._forms[first], -1)
        elif code in (op.MUL, op.SQR, op.DIV):
            x, y = self._forms[first], self._forms[second]
            if y.keys() <= {CONSTANT} and (y or code != op.DIV):
                factor = y.get(CONSTANT, Fraction(0))
                return form_sum({}, x, 1 / factor if code == op.DIV else factor)
            if x.keys() <= {CONSTANT} and code == op.MUL:
                return form_sum({}, y, x.get(CONSTANT, Fraction(0)))
        return {node: Fraction(1)}


def form_sum(first: Form, second: Form, factor: Fraction | int) -> Form:
    """`first` plus `factor` times `second`."""
    total = dict(first)
    for term, weight in second.items():
        total[term] = total.get(term, 0) + factor * weight
        if not total[term]:
            del total[term]
    return total


class Echelon:
    """Exact Gaussian elimination, a form at a time, with pivots on some of the terms only."""

    def __init__(self, is_pivot: Callable[[int], bool]) -> None:
        self._is_pivot = is_pivot
        self._rows: dict[int, tuple[int, Form]] = {}  # by pivot, with their order

    def add(self, form: Form) -> Form | None:
        """None if the form is independent of those before; else what is left of it."""
        while known := [(self._rows[term][0], term) for term in form if term in self._rows]:
            term = min(known)[1]
            form = form_sum(form, self._rows[term][1], -form[term])
        pivot = max(filter(self._is_pivot, form), default=None)
        if pivot is None:
            return form
        self._rows[pivot] = len(self._rows), form_sum({}, form, 1 / form[pivot])
        return None

    def __contains__(self, term: int) -> bool:
        return term in self._rows

    def solved(self) -> Iterator[tuple[int, Form]]:
        """Each pivot in terms of those that are none, where all forms are zero."""
        values: dict[int, Form] = {}
        for pivot, (_, row) in reversed(self._rows.items()):
            value: Form = {}
            for term, weight in row.items():
                if term != pivot:
                    value = form_sum(value, values.get(term, {term: Fraction(1)}), -weight)
            values[pivot] = value
            yield pivot, value


def has_contradiction(system: System, rows: Iterable[int], tolerance: float) -> bool:
    """Whether these equations cannot all hold to the tolerance, whatever their terms are."""
    forms, echelon = Forms(system), Echelon(lambda term: term >= 0)
    for row in rows:
        equation = system.constraints[row]
        # Terms below CONSTANT stand for the residuals, from -1 to 1.
        residual = {CONSTANT - 1 - row: Fraction(tolerance * equation.scale)}
        known = form_sum(residual, {CONSTANT: Fraction(equation.lower)}, 1)
        left = echelon.add(form_sum(forms.of_row(row), known, -1))
        if left and 2 * abs(left.get(CONSTANT, Fraction(0))) > sum(map(abs, left.values())):
            return True
    return False


def free_shifts(
    system: System, rows: Iterable[int], unknowns: Collection[int]
) -> dict[int, dict[int, Fraction]]:
    """For each unknown, how far it moves for each of some that can be shifted at will.

    Such a shift, a translation of the drawing for one, changes the value of none of the rows.
    """
    forms, echelon = Forms(system), Echelon(lambda _: True)
    symbol_of = {system.graph.symbol(unknown): unknown for unknown in unknowns}
    for form in forms.inner(rows, unknowns):
        echelon.add({term: weight for term, weight in form.items() if term in symbol_of})
    shifts = {u: {u: Fraction(1)} for term, u in symbol_of.items() if term not in echelon}
    for pivot, value in echelon.solved():
        shifts[symbol_of[pivot]] = {symbol_of[term]: weight for term, weight in value.items()}
    return shifts


def absorbs(
    forms: Forms, rows: Iterable[int], unknowns: Collection[int], inputs: Collection[int]
) -> bool:
    """Whether any change of the `inputs` only shifts the roots of these rows in the `unknowns`."""
    echelon = Echelon(lambda term: forms.symbol(term) in unknowns)
    leftovers = (echelon.add(form) or () for form in forms.inner(rows, unknowns))
    return all(forms.reads(term).isdisjoint(inputs) for left in leftovers for term in left)
