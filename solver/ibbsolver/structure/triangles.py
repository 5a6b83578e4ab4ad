"""Recognise a block that puts a point at given distances from both ends of a bar.

Wherever the bar lies, the triangle is the same, so the block always has as many roots.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterable

from ..kernel import opcodes as op
from ..model.system import System
from .linearity import CONSTANT, Form, Forms, form_sum
from .plan import Block

# The two components of a vector, each without its sign, in no order.
_Shape = frozenset[frozenset[tuple[int, object]]]


class Triangles:
    def __init__(self, system: System, forms: Forms) -> None:
        self._system, self._forms = system, forms
        vectors = (self._vector(row) for row in system.equations)
        self._bars = {_shape(vector) for vector in vectors if vector is not None}

    def is_apex(self, block: Block) -> bool:
        if len(block.unknowns) != 2 or len(block.equations) != 2 or block.conditions:
            return False
        first, second = map(self._vector, block.equations)
        if first is None or second is None:
            return False
        own = {self._system.graph.symbol(unknown) for unknown in block.unknowns}
        if sorted(len(own & each.keys()) for each in first) != [1, 1]:
            return False
        for other, signs in itertools.product(
            (second, second[::-1]), itertools.product((1, -1), repeat=2)
        ):
            base = [form_sum(*each) for each in zip(first, other, signs, strict=True)]
            if all(own.isdisjoint(each) for each in base) and _shape(base) in self._bars:
                return True
        return False

    def _vector(self, row: int) -> list[Form] | None:
        """The components of the vector whose length this equation fixes, if they are linear."""
        nodes = self._system.graph.nodes
        squares = {term: w for term, w in self._forms.of_row(row).items() if term != CONSTANT}
        if len(squares) != 2 or len(set(squares.values())) != 1:
            return None
        if any(nodes[term][0] != op.SQR for term in squares):
            return None
        vector = [self._forms.of_node(nodes[term][1]) for term in squares]
        terms = {term for each in vector for term in each} - {CONSTANT}
        return None if any(self._forms.symbol(term) is None for term in terms) else vector


def _shape(vector: Iterable[Form]) -> _Shape:
    signed = (form_sum({}, each, -1 if each and each[max(each)] < 0 else 1) for each in vector)
    return frozenset(frozenset(each.items()) for each in signed)
