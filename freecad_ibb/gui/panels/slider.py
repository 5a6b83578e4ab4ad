"""Change dimension: a slider over the safe range, a preview, and an edit that keeps the shape."""

from __future__ import annotations

import math
from typing import Any

from ibbsolver.analysis.budget import Budget
from ibbsolver.model.system import Values

from ...analysis import dependents, edits
from ...analysis.ranges import Excursion
from ...analysis.travel import Traveller
from ...errors import Error
from ...model import Dimension, Kind, Model
from .. import ghost, macro, preferences, units, widgets
from ..job import Job
from ..panel import Panel
from ..qt import QtWidgets, tr
from ..theme import Tone
from .range_bar import RangeSlider, range_text, reasons, window


class SliderPanel(Panel):
    title = tr("Change dimension")
    icon = "set-dimension"

    def __init__(self, obj: Any, key: int | str | None = None) -> None:
        super().__init__(obj)
        self._wanted = key
        self._listed: list[Dimension] = []
        self._chosen: tuple[Model, Dimension] | None = None
        self.excursion: Excursion | None = None

    def build(self) -> None:
        self.choice = QtWidgets.QComboBox()
        self.choice.setSizeAdjustPolicy(QtWidgets.QComboBox.AdjustToMinimumContentsLengthWithIcon)
        self.choice.currentIndexChanged.connect(lambda *_: self._choose())
        self.slider = RangeSlider()
        self.slider.setToolTip(tr("Drag to preview. The mark is the present value."))
        self.slider.valueChanged.connect(lambda *_: self._slide())
        self.value = widgets.ValueEdit(Kind.LENGTH)
        self.value.textEdited.connect(lambda *_: self._type())
        self.value.returnPressed.connect(self.apply)
        tooltip = tr("Give the dimension this value and keep the shape, in one undo step.")
        self.button = widgets.button(tr("Apply"), tooltip, self.apply)
        self.summary, self.reasons = widgets.Label(), widgets.Label()
        for each in (self.choice, self.slider):
            self.body.addWidget(each)
        self.body.addLayout(widgets.row(self.value, self.button))
        for each in (self.summary, self.reasons):
            self.body.addWidget(each)
        self.body.addStretch()

    def refresh(self) -> None:
        self._listed = [*self.model.dimensions, *self.model.latent]
        keys = [each.key for each in self._listed]
        self.choice.blockSignals(True)
        self.choice.clear()
        self.choice.addItems([each.name for each in self._listed])
        named = next((k for k, each in enumerate(self._listed) if each.source.name), 0)
        self.choice.setCurrentIndex(keys.index(self._wanted) if self._wanted in keys else named)
        self.choice.blockSignals(False)
        self._choose()

    def apply(self) -> None:
        if self._chosen is None:
            return
        model, dimension = self._chosen
        with self.reporting_errors():
            value = self.value.value()
            changes = edits.planned(self.obj, model, dimension, dimension.kind.from_user(value))
            seconds = preferences.TIME_LIMIT.get()

            def work(job: Job) -> Values:
                return edits.reach(
                    Traveller(model), dimension, changes, Budget(seconds, job.cancel)
                )

            def write(values: Values) -> None:
                edits.commit(self.obj, model, values, changes)
                key = dimension.source.name if dimension.source.name == dimension.name else None
                template = "freecad_ibb.set_dimension({}, {}, {})"
                macro.record(template, self.obj, key or dimension.key, value)

            self.start(work, write, text=tr("Following the shape…"))

    def _choose(self) -> None:
        self.abandon()
        self.overlay.clear()
        self._chosen = self.excursion = None
        self.slider.show_range(None, 1.0)
        for each in (self.summary, self.reasons):
            each.say("")
        self.button.setEnabled(False)
        with self.reporting_errors():
            if not self._listed:
                raise Error(tr("{0} has no driving dimension or joint.").format(self.model.label))
            self._wanted = self._listed[self.choice.currentIndex()].key
            model = self.model.varying([self._wanted])
            self._explore(model, model.dimension(self._wanted))

    def _explore(self, model: Model, dimension: Dimension) -> None:
        self._chosen, self.value.kind = (model, dimension), dimension.kind
        self.value.set_value(dimension.kind.to_user(dimension.value))
        self.choice.setToolTip(widgets.plain_tooltip(dimension.source.label))
        self.button.setEnabled(True)
        seconds = preferences.TIME_LIMIT.get()
        self.start(
            lambda job: Excursion(Traveller(model), dimension, Budget(seconds, job.cancel)),
            self._show,
            text=tr("Finding the safe range…"),
        )

    def _show(self, excursion: Excursion) -> None:
        self.excursion, found = excursion, excursion.range
        self.slider.show_range(found, self.model.size)
        self.slider.set_number(found.value)
        self.summary.say(tr("Safe: {0}").format(range_text(found)), Tone.GOOD)
        self.reasons.say(reasons(found))
        dependents.refuse_if_bound(excursion.dimension)

    def _slide(self) -> None:
        if self.excursion is None:
            return
        found, unit = self.excursion.range, units.display_unit(self.value.kind).size
        lower, upper = window(found, self.model.size)
        value = self.slider.number()
        if upper > lower:  # a round number in the user's unit, no coarser than a tick
            neat = unit * round(value / unit, 3 - math.floor(math.log10((upper - lower) / unit)))
            value = neat if neat in found else value
        self.value.set_value(value)
        self._preview(value)

    def _type(self) -> None:
        try:
            value = self.value.value()
        except Error:
            return  # still being typed
        self.slider.set_number(value)
        self._preview(value)

    def _preview(self, value: float) -> None:
        if self.excursion is None or self._chosen is None:
            return
        model, dimension = self._chosen
        if value in self.excursion.range:
            self.say("")
            values = self.excursion.values_at(dimension.kind.from_user(value))
            ghost.draw_ghost(self.overlay, model, values)
        else:
            self.overlay.clear()
            self.say(tr("That value is outside the safe range."), Tone.UNDECIDED)
