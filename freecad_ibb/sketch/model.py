"""The Model of a sketch."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from ..model import Model, Polyline
from . import outline
from .drawing import Drawing

if TYPE_CHECKING:
    from ibbsolver.model.system import Box, Values

# How far a pinned symbol may be from its drawn value, relative to its scale.
_PIN_PLAY = 1e-5


@dataclass(eq=False, kw_only=True)
class SketchModel(Model):
    drawing: Drawing
    slot_symbols: NDArray[np.int64]  # the symbol of each number of the drawing; -1 on an axis
    pinned: list[int]  # blocked coordinates, and the sides of zero distances
    is_merged: bool
    formulate: Callable[..., SketchModel]

    def numbers(self, values: Values) -> list[float]:
        """The numbers of the drawing when the symbols have these values."""
        return list(self._numbers(values).tolist())

    def outline(self, values: Values) -> dict[str, list[Polyline]]:
        drawing, numbers = self.drawing, self.numbers(values)
        return {
            drawing.name_of(curve): outline.polylines(drawing, curve, numbers)
            for curve in drawing.own_curves()
        }

    def signature(self, values: Values) -> NDArray[np.float64]:
        return outline.signature(self.drawing, self._numbers(values))

    def search_box(self) -> Box:
        box = self.system.box()
        play = _PIN_PLAY * self.system.scales()[self.pinned]
        box[self.pinned] = self.drawn[self.pinned, None] + np.outer(play, [-1.0, 1.0])
        return box

    def without(self, keys: Iterable[int | str]) -> SketchModel:
        gone = set(keys)
        rules = [rule for rule in self.drawing.rules if rule.key not in gone]
        drawing = dataclasses.replace(self.drawing, rules=rules)
        return self.formulate(drawing, is_merged=self.is_merged)

    def elementary(self) -> SketchModel:
        return self.formulate(self.drawing, is_merged=False) if self.is_merged else self

    def _numbers(self, values: Values) -> NDArray[np.float64]:
        numbers = np.append(values, 0.0)[self.slot_symbols]
        for axis in (-1, -2):
            slots = self.drawing.curves[axis].slots
            numbers[slots] = self.drawing.numbers[slots.start : slots.stop]
        return numbers
