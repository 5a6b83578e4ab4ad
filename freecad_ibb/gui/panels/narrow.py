"""Soft constraints: edit ranges and limits, narrow them, and move to a shape that fits."""

from __future__ import annotations

import itertools
import math
from typing import Any

import numpy as np

from ibbsolver.analysis.budget import Budget
from ibbsolver.analysis.soft.contractor import CONTRACTORS
from ibbsolver.analysis.soft.narrowing import SPLITS

from ... import objects, palette
from ...analysis.soft.design import Design
from ...analysis.soft.narrow import narrow
from ...analysis.soft.report import Narrowed
from ...analysis.specification import Specification, Watched
from ...document import softening
from ...document.study import find_study, study
from ...errors import Error
from ...model import Dimension, Kind, Polyline
from .. import ghost, macro, preferences, units, widgets
from ..panel import Panel
from ..qt import QtWidgets, tr
from ..theme import Tone
from .narrow_table import Row, SoftTable

_REFINEMENT = 4
_MOST_BOXES_DRAWN = 3000


class NarrowPanel(Panel):
    title = tr("Soft constraints")
    icon = "narrow"

    def build(self) -> None:
        self.design = Design(Specification(self.model), [])
        self.found: Narrowed | None = None
        self.splits = SPLITS
        self.table = SoftTable(self.set_bound)
        self.verdict, self.legend = widgets.Label(), widgets.Label()
        self.points = widgets.table([tr("Point"), *("xy" if self.model.is_planar else "xyz")])
        self.points.setMinimumHeight(80)
        tooltip = tr("Forget the ranges, tolerances and results whose constraints are gone.")
        self.forget = widgets.button(tr("Remove what is lost"), tooltip, self.remove_lost)
        self.body.addWidget(self.forget)
        self.body.addWidget(self.table.tree)
        self.body.addLayout(self._formula_row())
        self.body.addLayout(self._option_row())
        self.body.addLayout(self._button_row())
        for each in (self.verdict, self.legend):
            self.body.addWidget(each)
        self.body.addWidget(self.points, 1)

    def _formula_row(self) -> Any:
        self.formula = QtWidgets.QLineEdit()
        self.formula.setPlaceholderText(tr("Another measure, such as y(Vertex3)"))
        self.formula.returnPressed.connect(self.add_measure)
        tooltip = tr("List the formula, so that it can be given a minimum or a maximum.")
        return widgets.row(self.formula, widgets.button(tr("Add"), tooltip, self.add_measure))

    def _option_row(self) -> Any:
        self.contractor = QtWidgets.QComboBox()
        self.contractor.addItems(list(CONTRACTORS))
        self.contractor.setToolTip(tr("All are rigorous. The first gives the narrowest ranges."))
        self.all_shapes = QtWidgets.QCheckBox(tr("Include flips"))
        self.all_shapes.setToolTip(tr("Also cover shapes that are flips of the drawn one."))
        return widgets.row(QtWidgets.QLabel(tr("Method")), self.contractor, self.all_shapes)

    def _button_row(self) -> Any:
        tooltip = tr("Contract all ranges to what is consistent.")
        self.narrow_button = widgets.button(tr("Narrow"), tooltip, self.narrow)
        tooltip = tr("Narrow further, with four times as many boxes.")
        self.refine_button = widgets.button(tr("Refine"), tooltip, self.refine)
        tooltip = tr("Give the drawing the certified shape inside all ranges and limits.")
        self.move_button = widgets.button(tr("Move inside"), tooltip, self.move)
        return widgets.row(self.narrow_button, self.refine_button, self.move_button)

    def refresh(self) -> None:
        self.abandon()
        self._show(None)
        stored = find_study(self.obj)
        self.forget.setVisible(stored is not None and softening.has_lost(stored, self.model))
        self.design = self._read_design()
        self._show(None)
        if self.design.ranges or self.design.limits:
            self.narrow()

    def document_changed(self) -> None:
        if self._read_design().fingerprint != self.design.fingerprint:
            self.refresh()

    def _read_design(self) -> Design:
        stored = find_study(self.obj)
        return Design(Specification(self.model), []) if stored is None else softening.design(stored)

    def set_bound(self, row: Row, side: int, text: str) -> None:
        try:
            typed = units.parse_value(text, row.kind) if text.strip() else None
            bounds = [end if math.isfinite(end) else None for end in row.bounds]
            bounds[side] = typed
            if isinstance(row.part, Dimension):
                self._change("set_range", row.part.key, _completed(row.part, bounds, typed))
            elif isinstance(row.part, Watched):
                self._change("set_limits", row.name, tuple(bounds))
            else:
                self._change("watch", row.part.name, tuple(bounds))
        except Error as error:
            self.table.show(self.design, self.found)
            self.say(str(error), Tone.BAD)

    def add_measure(self) -> None:
        with self.reporting_errors():
            self._change("watch", self.formula.text().strip())
            self.formula.clear()

    def remove_lost(self) -> None:
        with self.reporting_errors():
            self._change("remove_lost")
            self.say("")
            self.refresh()

    def _change(self, method: str, *arguments: Any) -> None:
        with objects.undo_step(self.obj.Document, "Edit soft constraints"):
            getattr(study(self.obj), method)(*arguments)
        slots = ", ".join("{}" for _ in arguments)
        macro.record("freecad_ibb.study({})." + f"{method}({slots})", self.obj, *arguments)

    def narrow(self, splits: int = SPLITS) -> None:
        design, seconds, self.splits = self.design, preferences.TIME_LIMIT.get(), splits
        contractor, all_shapes = self.contractor.currentText(), self.all_shapes.isChecked()
        options: dict[str, Any] = {"contractor": contractor, "splits": splits}
        options["all_shapes"] = all_shapes
        seconds *= splits // SPLITS
        self.start(
            lambda job: narrow(design, Budget(seconds, job.cancel), **options),
            self._show,
            text=tr("Narrowing…"),
        )
        template = "freecad_ibb.study({}).narrow(contractor={}, splits={}, all_shapes={})"
        macro.record(template, self.obj, contractor, splits, all_shapes)

    def refine(self) -> None:
        self.narrow(_REFINEMENT * self.splits)

    def move(self) -> None:
        with self.reporting_errors():
            study(self.obj).move_inside(self.found)
            macro.record("freecad_ibb.study({}).move_inside()", self.obj)

    def _show(self, found: Narrowed | None) -> None:
        self.found = found
        self.table.show(self.design, found)
        self.overlay.clear()
        self.points.clear()
        self.legend.say("")
        self.narrow_button.setEnabled(bool(self.design.ranges or self.design.limits))
        self.refine_button.setEnabled(found is not None and not found.infeasible)
        self.move_button.setEnabled(found is not None and found.verified)
        if found is None:
            self.verdict.say(tr("Type a minimum and a maximum for what may vary."), Tone.QUIET)
            return
        tone = Tone.GOOD if found.verified else Tone.UNDECIDED
        self.verdict.say(str(found), Tone.BAD if found.infeasible else tone)
        if not found.infeasible:
            self._show_points(found)

    def _show_points(self, found: Narrowed) -> None:
        unit = units.display_unit(Kind.LENGTH).symbol
        self.points.headerItem().setText(0, tr("Point, in {0}").format(unit))
        for name, bounds in found.points.items():
            if any(each.width > 1e-9 * self.model.size for each in bounds):
                texts = (units.format_range(each.lower, each.upper, Kind.LENGTH) for each in bounds)
                cells = [text.removesuffix(unit).strip() for text in texts]
                QtWidgets.QTreeWidgetItem(self.points, [name, *cells])
        if found.values is not None:
            ghost.draw_ghost(self.overlay, found.design.model, found.values)
        self.overlay.lines(_zone_edges(found), palette.PURPLE, 1)
        text = tr(
            "● active: it bounds the design. ○ inactive: it has room to spare. "
            "Purple boxes bound each point; orange is a shape that fits."
        )
        self.legend.say(text, Tone.QUIET)


def _completed(
    dimension: Dimension, bounds: list[float | None], typed: float | None
) -> tuple[float, ...] | None:
    """A range needs both ends: the other one starts at the present value."""
    if typed is None:
        return None
    value = dimension.kind.to_user(dimension.value)
    lower, upper = bounds
    return min(value, typed) if lower is None else lower, max(
        value, typed
    ) if upper is None else upper


def _zone_edges(found: Narrowed) -> list[Polyline]:
    """The edges of each point's boxes, or of their hulls if there are too many."""
    assert found.zones is not None
    zones = found.zones
    if zones.shape[0] * zones.shape[1] > _MOST_BOXES_DRAWN:
        zones = np.stack([zones[..., 0].min(axis=0), zones[..., 1].max(axis=0)], axis=-1)
    boxes = np.unique(zones.reshape(-1, 3, 2).round(6), axis=0)
    edges = []
    for box in boxes[np.isfinite(boxes).all(axis=(1, 2))]:
        corners = sorted(set(itertools.product(*box.tolist())))
        pairs = itertools.combinations(np.array(corners), 2)
        edges += [np.array(pair) for pair in pairs if np.count_nonzero(pair[0] - pair[1]) == 1]
    return edges
