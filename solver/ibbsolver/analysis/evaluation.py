"""Values and slopes of expressions over boxes, and propagation on a whole system."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import Error
from ..kernel import layout, local
from ..kernel.evaluate import CONTINUOUS
from ..kernel.layout import FIRST, Floats, Integers
from ..model.expression import Expr
from ..model.system import Box, System, Values
from ..model.tape import build_network, compile_tape, leaves
from ..structure.plan import PRECISION


class Enclosures(NamedTuple):
    """The leading axes are those of the boxes; the last one holds lower and upper."""

    values: Floats  # by expression; lower > upper where it has no value at all
    is_continuous: NDArray[np.bool_]  # by expression: defined and continuous on the whole box
    slopes: Floats  # by entry of the Jacobian, if asked for


def point_box(values: Values) -> Box:
    """Boxes of no width, for one point or many."""
    return np.repeat(np.asarray(values, dtype=float)[..., None], 2, axis=-1)


def checked_array(array: Floats, shape: tuple[int, ...]) -> Floats:
    """A copy that compiled code can take; it checks neither indices nor for NaN."""
    copy = np.array(array, dtype=float, order="C")
    if copy.shape[max(copy.ndim - len(shape), 0) :] != shape:
        raise Error(f"Expected values for {shape[0]} symbols, not an array of shape {copy.shape}.")
    if np.isnan(copy).any():
        raise Error("A value is not a number.")
    return copy


class Evaluator:
    """Some expressions, by default the constraints, compiled once. Threads may share it.

    Entry k of the sparse Jacobian is the slope of expression `rows[k]` by symbol `columns[k]`.
    """

    def __init__(self, system: System, expressions: Sequence[Expr] | None = None) -> None:
        self._tape = compile_tape(system, expressions)
        self._symbols = len(system.symbols)
        self.rows, self._leaf_steps = leaves(self._tape)
        self.columns: Integers = self._tape.steps[self._leaf_steps, FIRST].astype(np.int64)

    def enclose(self, boxes: Box, *, with_slopes: bool = False) -> Enclosures:
        """Over one box, or a stack of them."""
        tape = self._tape
        boxes = checked_array(boxes, (self._symbols, 2))
        shape = boxes.shape[:-2]
        count, rows = int(np.prod(shape)), len(tape.rows)
        values, states = np.empty((count, rows, 2)), np.empty((count, rows), dtype=np.int64)
        slopes = np.empty((count if with_slopes else 0, len(tape.steps), 2))
        stack = boxes.reshape(count, self._symbols, 2)
        local.evaluate_rows(tape, layout.new_work(tape, 0), stack, values, states, slopes)
        if with_slopes:
            slopes = slopes[:, self._leaf_steps].reshape(*shape, len(self.rows), 2)
        is_continuous = (states == CONTINUOUS).reshape(*shape, rows)
        return Enclosures(values.reshape(*shape, rows, 2), is_continuous, slopes)

    def values(self, points: Values) -> Floats:
        """Approximate values at one point or many; NaN where there is none."""
        return _middle(self.enclose(point_box(points)).values)

    def slopes(self, point: Values) -> Floats:
        """The approximate entries of the sparse Jacobian; NaN where there is no derivative."""
        return _middle(self.enclose(point_box(point), with_slopes=True).slopes)

    def jacobian(self, point: Values) -> Floats:
        """The approximate dense Jacobian, by expression and symbol."""
        matrix = np.zeros((len(self._tape.rows), self._symbols))
        matrix[self.rows, self.columns] = self.slopes(point)
        return matrix


def _middle(intervals: Floats) -> Floats:
    with np.errstate(invalid="ignore"):
        return np.asarray(0.5 * intervals[..., 0] + 0.5 * intervals[..., 1])


class Contractor:
    """HC4 on all constraints of a system, square or not. It narrows variables only."""

    def __init__(self, system: System) -> None:
        self._tape = compile_tape(system)
        self._network = build_network(system, self._tape, PRECISION * system.scales())
        self._rows = np.arange(len(system.constraints), dtype=np.int64)
        self._unknowns = np.array(system.unknowns, dtype=np.int64)
        self._symbols = len(system.symbols)

    def __call__(self, box: Box) -> Box | None:
        """A part of the box with all its solutions; None if it has none."""
        box = checked_array(box, (self._symbols, 2))
        work = layout.new_work(self._tape, self._symbols)
        arguments = (self._tape, self._network, work, box, self._rows, self._unknowns)
        return box if local.contract_box(*arguments) else None
