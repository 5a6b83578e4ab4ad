"""The table of the Soft constraints panel: two bounds for each dimension and result."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

from ...analysis.soft.design import Design
from ...analysis.soft.report import Narrowed, NarrowedRange
from ...analysis.specification import NO_LIMITS, Watched
from ...model import Dimension, Kind, Measure
from ...quantities import Range
from .. import units
from ..qt import tr
from ..theme import Tone
from .tolerance_tables import EditableTable

_MIN, _MAX = 1, 2


class Row(NamedTuple):
    name: str
    kind: Kind
    bounds: Range
    part: Dimension | Measure | Watched  # a Measure is a reference dimension that is not watched


class SoftTable(EditableTable):
    def __init__(self, on_edit: Callable[[Row, int, str], object]) -> None:
        super().__init__(
            [tr("Name"), tr("Min"), tr("Max"), tr("Narrowed")],
            [_MIN, _MAX],
            12,
            lambda row, column, text: on_edit(self.rows[row], column - _MIN, text),
        )
        self.tree.header().setMinimumSectionSize(36)
        self.rows: list[Row] = []

    def show(self, design: Design, found: Narrowed | None) -> None:
        self.rows = _rows(design)
        lines = []
        for row in self.rows:
            ends = [
                units.format_number(e, row.kind) if math.isfinite(e) else "" for e in row.bounds
            ]
            narrowed = None
            if found is not None:
                mapping = found.dimensions if isinstance(row.part, Dimension) else found.limits
                narrowed = mapping.get(row.name)
            text, tone, tooltip = _outcome(row, narrowed)
            lines.append(((row.name, *ends, text), tone, f"{row.name}\n{tooltip}"))
        self.fill(lines)


def _rows(design: Design) -> list[Row]:
    model, results = design.model, design.specification.results
    given = {each.dimension.key: (each.lower, each.upper) for each in design.ranges}
    rows = [Row(d.name, d.kind, given.get(d.key, NO_LIMITS), d) for d in model.dimensions]
    rows += [Row(each.name, each.measure.kind, each.limits, each) for each in results]
    names = {row.name for row in rows}
    rows += [Row(m.name, m.kind, NO_LIMITS, m) for m in model.measures if m.name not in names]
    return rows + [Row(d.name, d.kind, NO_LIMITS, d) for d in model.latent if d.name not in names]


def _outcome(row: Row, narrowed: NarrowedRange | None) -> tuple[str, Tone, str]:
    if narrowed is None:
        if isinstance(row.part, Dimension) and row.bounds == NO_LIMITS:
            value = units.format_value(row.kind.to_user(row.part.value), row.kind)
            return value, Tone.QUIET, tr("Fixed. Type a minimum and a maximum to let it vary.")
        return "", Tone.QUIET, tr("Type a minimum, a maximum or both.")
    text = units.format_range(narrowed.lower, narrowed.upper, row.kind)
    tooltips = {
        (False, False): tr("Inactive: the other constraints keep it away from both bounds."),
        (True, False): tr("Active at its minimum."),
        (False, True): tr("Active at its maximum."),
        (True, True): tr("Active at both bounds."),
    }
    mark = "● " if narrowed.active else "○ "
    return (
        mark + text,
        Tone.PLAIN if narrowed.active else Tone.QUIET,
        tooltips[narrowed.active_ends],
    )
