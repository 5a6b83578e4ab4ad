"""The expression graph: each distinct subexpression once, operands before their operations."""

from __future__ import annotations

import itertools
import operator
import threading
from collections.abc import Iterable, Mapping
from fractions import Fraction

import numpy as np
from numpy.typing import NDArray

from ..kernel import opcodes as op
from ..kernel import operations
from ..kernel.arithmetic import Pair, is_empty
from ..kernel.operations import MINUS_ONE, ONE, ZERO
from .interval import bounds

# (opcode, first, second). CONSTANT: the index of its bounds. SYMBOL: the index of the symbol.
# POWI: a node and the exponent. Otherwise nodes; a unary operation repeats its operand.
Node = tuple[int, int, int]

_EXACT = {op.ADD: operator.add, op.SUB: operator.sub, op.MUL: operator.mul}
_EXACT_AT_ZERO = {op.SIN: 0.0, op.COS: 1.0, op.TAN: 0.0, op.EXP: 1.0}
# Copies of a system share their graph, and may grow it from several threads.
_GROWTH = threading.Lock()


class Graph:
    """Nodes are only ever appended, so an index stays valid."""

    def __init__(self) -> None:
        self.nodes: list[Node] = []
        self.constants: list[Pair] = []
        self._node_array = np.empty((0, 3), dtype=np.int64)
        self._node_index: dict[Node, int] = {}
        self._constant_nodes: dict[Pair, int] = {}
        self._values: dict[int, Pair] = {}
        # Nodes that lack a value somewhere: cancelling them would invent solutions there.
        self._partial: set[int] = set()

    def constant(self, value: Pair) -> int:
        """A number known to lie in `value`."""
        node = self._constant_nodes.get(value)
        if node is None:
            with _GROWTH:
                node = len(self.nodes)
                self.nodes.append((op.CONSTANT, len(self.constants), 0))
                self.constants.append(value)
                self._values[node] = value
                self._constant_nodes[value] = node
        return node

    def symbol(self, index: int) -> int:
        return self._intern((op.SYMBOL, index, 0), False)

    def value(self, node: int) -> Pair | None:
        """The bounds of a constant node; None for any other."""
        return self._values.get(node)

    def unary(self, code: int, x: int, exponent: int = 0) -> int:
        value = self._values.get(x)
        if value is not None:
            if code == op.NEG:
                return self.constant((0.0 - value[1], 0.0 - value[0]))
            if value == ZERO and code in _EXACT_AT_ZERO:
                return self.constant((_EXACT_AT_ZERO[code], _EXACT_AT_ZERO[code]))
            if code == op.SQR and value[0] == value[1]:
                return self.binary(op.MUL, x, x)
            folded = self._fold(code, value, (exponent, exponent))
            if folded is not None:
                return folded
        elif self.nodes[x][0] == op.NEG and code in (op.NEG, op.SQR, op.ABS):
            inner = self.nodes[x][1]
            return inner if code == op.NEG else self.unary(code, inner)
        is_partial = code in op.PARTIAL or x in self._partial
        return self._intern((code, x, exponent if code == op.POWI else x), is_partial)

    def binary(self, code: int, x: int, y: int) -> int:
        first, second = self._values.get(x), self._values.get(y)
        if first is not None or second is not None or x == y:
            simpler = self._simplify(code, x, y, first, second)
            if simpler is not None:
                return simpler
        if x > y and code in (op.ADD, op.MUL):
            x, y = y, x
        is_partial = code in op.PARTIAL or x in self._partial or y in self._partial
        return self._intern((code, x, y), is_partial)

    def node_array(self) -> NDArray[np.int64]:
        """The nodes as rows. Only those that are new since the last call are converted."""
        known = self._node_array
        fresh = self.nodes[len(known) :]
        if fresh:
            flat = np.fromiter(itertools.chain.from_iterable(fresh), np.int64, 3 * len(fresh))
            known = self._node_array = np.concatenate([known, flat.reshape(-1, 3)])
        return known

    def operands(self, node: int) -> tuple[int, ...]:
        code, first, second = self.nodes[node]
        if code <= op.SYMBOL:
            return ()
        return (first, second) if code <= op.LAST_BINARY else (first,)

    def below(self, roots: Iterable[int]) -> list[int]:
        """The roots and every node that they use, operands first."""
        seen = set(roots)
        pending = list(seen)
        while pending:
            for operand in self.operands(pending.pop()):
                if operand not in seen:
                    seen.add(operand)
                    pending.append(operand)
        return sorted(seen)

    def substitute(self, roots: list[int], replacements: Mapping[int, int]) -> list[int]:
        """The roots with some nodes replaced by others, all at once."""
        image = dict(replacements)
        for node in self.below(roots):
            code, first, second = self.nodes[node]
            if node in image or code <= op.SYMBOL:
                image.setdefault(node, node)
            elif code <= op.LAST_BINARY:
                image[node] = self.binary(code, image[first], image[second])
            else:
                image[node] = self.unary(code, image[first], second)
        return [image[root] for root in roots]

    def _intern(self, key: Node, is_partial: bool) -> int:
        node = self._node_index.get(key)
        if node is None:
            with _GROWTH:
                node = len(self.nodes)
                self.nodes.append(key)
                if is_partial:
                    self._partial.add(node)
                self._node_index[key] = node
        return node

    def _simplify(
        self, code: int, x: int, y: int, first: Pair | None, second: Pair | None
    ) -> int | None:
        if code in (op.ADD, op.SUB) and second == ZERO:
            return x
        if code in (op.ADD, op.SUB) and first == ZERO:
            return y if code == op.ADD else self.unary(op.NEG, y)
        if code in (op.MUL, op.DIV) and second in (ONE, MINUS_ONE):
            return x if second == ONE else self.unary(op.NEG, x)
        if code == op.MUL and first in (ONE, MINUS_ONE):
            return y if first == ONE else self.unary(op.NEG, y)
        if first is not None and second is not None:
            # Two numbers with the same bounds share a node, so x == y proves nothing here.
            return self._fold(code, first, second)
        vanishes = (code == op.MUL and ZERO in (first, second)) or (code == op.SUB and x == y)
        if vanishes and x not in self._partial and y not in self._partial:
            return self.constant(ZERO)
        return self.unary(op.SQR, x) if code == op.MUL and x == y else None

    def _fold(self, code: int, x: Pair, y: Pair) -> int | None:
        """The constant that an operation on constants gives, if it surely has a value."""
        if x[0] == x[1] and y[0] == y[1]:
            if code in _EXACT:
                return self.constant(bounds(_EXACT[code](Fraction(x[0]), Fraction(y[0]))))
            if code == op.DIV and y != ZERO:
                return self.constant(bounds(Fraction(x[0]) / Fraction(y[0])))
        value = operations.forward(code, x, y)
        if is_empty(value) or not operations.is_continuous(code, x, y, value):
            return None
        return self.constant(value)
