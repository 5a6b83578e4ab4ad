"""Previews another shape of a sketch or an assembly, marking what differs from the drawing."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from .. import palette
from ..analysis.drawn import AS_DRAWN
from ..model import Model, Polyline
from . import preferences
from .overlay import Overlay

if TYPE_CHECKING:
    from ibbsolver.model.system import Values

MOVED, UNMOVED = palette.ORANGE, palette.SKY


def draw_ghost(overlay: Overlay, model: Model, values: Values) -> None:
    """Replace the overlay's content: what moved is bold and orange, the rest thin and blue."""
    drawn, other = model.outline(model.drawn), model.outline(values)
    construction = {element.name for element in model.elements if element.is_construction}
    groups: dict[tuple[bool, bool], list[Polyline]] = {}
    for name, lines in other.items():
        has_moved = _differ(lines, drawn.get(name, []), AS_DRAWN * model.size)
        groups.setdefault((has_moved, name in construction), []).extend(lines)
    overlay.clear()
    width = preferences.LINE_WIDTH.get()
    for (has_moved, is_construction), lines in sorted(groups.items()):
        colour = MOVED if has_moved else UNMOVED
        overlay.lines(lines, colour, 2 * width if has_moved else width, dashed=is_construction)


def _differ(first: list[Polyline], second: list[Polyline], tolerance: float) -> bool:
    return len(first) != len(second) or any(
        a.shape != b.shape or not np.allclose(a, b, rtol=0, atol=tolerance)
        for a, b in zip(first, second, strict=True)
    )
