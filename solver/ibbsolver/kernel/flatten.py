"""Lay out expressions of the graph as rows of the tape."""

import numpy as np
from numpy.typing import NDArray

from . import opcodes as op
from .jit import entry, inlined
from .layout import CODE, END, FIRST, HAS_REPEATS, LEAVES_END, SECOND, START, Integers

# Rows of the scratch array, which has a column for each node of the graph.
_VISITED, _POSITION, _ORDER, _PATH = range(4)
SCRATCH_ROWS = 4


@inlined
def _order_operands_first(nodes: Integers, root: int, mark: int, scratch: Integers) -> int:
    visited, order, path = scratch[_VISITED], scratch[_ORDER], scratch[_PATH]
    path[0], visited[root] = root, mark
    depth, count = 1, 0
    while depth > 0:
        node = path[depth - 1]
        code, operand = nodes[node, CODE], -1
        if code > op.SYMBOL and visited[nodes[node, FIRST]] != mark:
            operand = nodes[node, FIRST]
        elif op.SYMBOL < code <= op.LAST_BINARY and visited[nodes[node, SECOND]] != mark:
            operand = nodes[node, SECOND]
        if operand >= 0:
            path[depth], visited[operand] = operand, mark
            depth += 1
        else:
            order[count] = node
            count += 1
            depth -= 1
    return count


@entry
def flatten(
    nodes: Integers, roots: Integers, scratch: Integers, steps: NDArray[np.uint32], rows: Integers
) -> int:
    """Fill `steps` and `rows`, and return the number of steps. If more than fit, call again."""
    position, order = scratch[_POSITION], scratch[_ORDER]
    total = 0
    for row in range(len(roots)):
        count = _order_operands_first(nodes, roots[row], row + 1, scratch)
        start, total = total, total + count
        if total > len(steps):
            continue
        leaves, surplus_uses = 0, 1
        for k in range(count):
            code, first, second = (
                nodes[order[k], CODE],
                nodes[order[k], FIRST],
                nodes[order[k], SECOND],
            )
            leaves += 1 if code == op.SYMBOL else 0
            surplus_uses -= 1 if code != op.CONSTANT else 0
            if code > op.SYMBOL and nodes[first, CODE] != op.CONSTANT:
                surplus_uses += 1
            if op.SYMBOL < code <= op.LAST_BINARY and nodes[second, CODE] != op.CONSTANT:
                surplus_uses += 1
        rows[row, HAS_REPEATS] = 1 if surplus_uses > 0 else 0
        rows[row, START], rows[row, LEAVES_END], rows[row, END] = start, start + leaves, total
        next_leaf, next_operation = 0, leaves
        for k in range(count):
            node = order[k]
            code, first, second = nodes[node, CODE], nodes[node, FIRST], nodes[node, SECOND]
            if code == op.SYMBOL:
                position[node] = next_leaf
                next_leaf += 1
            else:
                position[node] = next_operation
                next_operation += 1
            if code > op.SYMBOL:
                first = position[first]
                second = second if code == op.POWI else position[second]
            step = start + position[node]
            steps[step, CODE], steps[step, FIRST], steps[step, SECOND] = code, first, second
    return total
