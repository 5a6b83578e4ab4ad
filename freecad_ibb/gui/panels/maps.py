"""What the two map panels share: compute, refine, read, preview, apply and export."""

from __future__ import annotations

import contextlib
from collections.abc import Callable
from typing import Any

import FreeCADGui

from ibbsolver.analysis.projection import Feasibility
from ibbsolver.analysis.projection.question import load_kernel

from ...analysis.maps import Map, Request
from ...analysis.maps.chart import DRAWN_SHAPE
from ...document import mapping
from ...document.map import BOXES, CHART, Snapshot, StoredMap
from ...errors import Error
from ...export.map_figure import summary
from ...export.maps import export_map
from .. import ghost, macro, preferences, units
from ..job import Job
from ..map_nodes import map_node
from ..map_plot import MapPlot, Place
from ..panel import Panel
from ..qt import Qt, QtCore, tr
from ..theme import Tone
from ..widgets import Label, button, row
from .map_fields import ask_for_file

FIRST_BOXES = 50_000
_HOVER_MS = 120  # finding a reason takes a moment, so it waits for the pointer to rest
_TONES = {
    Feasibility.FEASIBLE: Tone.GOOD,
    Feasibility.UNDECIDED: Tone.UNDECIDED,
    Feasibility.INFEASIBLE: Tone.BAD,
}


class MapPanel(Panel):
    """A subclass has the fields that make up a `Request`. The stored map is what is shown."""

    is_workspace = False

    def add_fields(self) -> None:
        raise NotImplementedError

    def fill_fields(self, request: Request | None) -> None:
        """For the present Model: with these values, or else with those that they have."""
        raise NotImplementedError

    def request(self) -> Request:
        raise NotImplementedError

    def macro_call(self, request: Request) -> tuple[Any, ...]:
        """The template of the call that computes this map, and its arguments after the object."""
        raise NotImplementedError

    def build(self) -> None:
        self.map: Map | None = None
        self.stored = self._first_stored()
        self._shown_state: object = None
        self._hovered: Place = ()
        self._chosen: Place | None = None
        self.add_fields()
        self.compute_button = button(
            tr("Compute"), tr("Start a new map, and keep it in the document."), self.compute
        )
        self.refine_button = button(
            tr("Refine"), tr("Go on with the undecided places."), self.refine
        )
        self.export_button = button(
            tr("Export…"),
            tr("Write the map as SVG, PNG or CSV."),
            lambda: ask_for_file(self.form, self.export),
        )
        self.apply_button = button(
            tr("Apply"), tr("Give the model the design that is previewed."), self.apply
        )
        self.plot = MapPlot(self.hover, self.click)
        self.summary, self.reading, self.notes = Label(), Label(), Label(tone=Tone.QUIET)
        self.reading.setMinimumHeight(3 * self.reading.fontMetrics().height())
        self.reading.setAlignment(Qt.AlignTop)
        self.body.addLayout(
            row(self.compute_button, self.refine_button, self.apply_button, self.export_button)
        )
        for widget in (self.plot, self.reading, self.summary, self.notes):
            self.body.addWidget(widget)
        self.body.addStretch(1)
        self._explainer = QtCore.QTimer(self.form)
        self._explainer.setSingleShot(True)
        self._explainer.timeout.connect(self.explain)
        self.fill_fields(self.stored.request(self.model) if self.stored else None)

    def refresh(self) -> None:
        self.fill_fields(None)
        self._show_stored()

    def document_changed(self) -> None:
        if self._state() != self._shown_state:
            self.abandon()
            self._show_stored()

    def closing(self) -> None:
        self._make_way(False)

    def compute(self) -> None:
        with self.reporting_errors():
            snapshot, seconds = Snapshot.of(self.obj, self.request()), preferences.TIME_LIMIT.get()
            self._record(*self.macro_call(snapshot.request))
            self._make_way(False)
            self.stored = StoredMap.like(self.obj, snapshot.request)
            self._work(
                lambda job: mapping.compute(
                    snapshot, seconds, job.cancel, limit=FIRST_BOXES, on_progress=job.send
                ),
            )

    def refine(self) -> None:
        if (found := self.map) is None:
            return
        seconds, limit = preferences.TIME_LIMIT.get(), 4 * max(len(found), FIRST_BOXES)
        self._record(
            "freecad_ibb.stored_maps({0})[{1}].refine({2})", self._place_among_stored(), seconds
        )
        self._work(
            lambda job: found.refine(seconds, limit=limit, cancel=job.cancel, on_progress=job.send),
        )

    def hover(self, place: Place) -> None:
        if self.map is None:
            return
        self._hovered, verdict = place, self.map.at(*place)
        self._read(place, f"{self.map.legend().get(verdict, '')}.")
        self._explainer.stop()
        if verdict is Feasibility.INFEASIBLE and not self.is_busy:
            self._explainer.start(_HOVER_MS)

    def explain(self) -> None:
        if self.map is not None and len(self._hovered) == len(self.map.variables):
            with self.reporting_errors():
                self._read(
                    self._hovered, self.map.explain(*self._hovered, shown=units.format_value)
                )

    def click(self, place: Place) -> None:
        """Preview the design at a green place."""
        self.hover(place)
        self._choose(None)
        if self.map is None or self.is_busy or self.map.at(*place) is not Feasibility.FEASIBLE:
            return
        with self.reporting_errors():
            design = self.map.design_at(*place)
            ghost.draw_ghost(self.overlay, design.model, design.values)
            self._choose(place)

    def apply(self) -> None:
        if self.map is None or self._chosen is None:
            return
        with self.reporting_errors():
            mapping.apply_map_point(self.obj, self.map, *self._chosen)
            template = "freecad_ibb.apply_map_point({0}, freecad_ibb.stored_maps({0})[{1}], *{2})"
            macro.record(template, self.obj, self._place_among_stored(), self._chosen)
            self._choose(None)

    def export(self, path: str) -> None:
        if self.map is None:
            return
        with self.reporting_errors():
            export_map(self.map, path, units=units.display_unit)
            template = "freecad_ibb.export_map(freecad_ibb.stored_maps({})[{}], {})"
            macro.record(template, self.obj, self._place_among_stored(), path)
            self.say(tr("Wrote {0}.").format(path), Tone.GOOD)

    def _record(self, call: str, *arguments: Any) -> None:
        macro.record(f"freecad_ibb.store_map({{0}}, {call})", self.obj, *arguments)

    def _work(self, work: Callable[[Job], Map]) -> None:
        self._shown_state = self._state()
        self.start(
            work,
            self._keep,
            self._show_partial,
            tr("Mapping…"),
        )
        self._choose(None)

    def _show_partial(self, found: Map) -> None:
        self._show(found)
        if found.chart.is_workspace:
            self._make_way(True)
            self.overlay.add(map_node(found))

    def _keep(self, found: Map) -> None:
        self._make_way(False)
        try:
            if len(found) == 1 and len(found.undecided):
                raise Error(tr("Stopped before anything was found."))
            self.stored = StoredMap.keep(self.obj, found)
        except Error as error:
            self._show_stored()
            self.say(str(error), Tone.BAD)
            return
        self._shown_state = self._state()
        self._show(found)

    def _show_stored(self) -> None:
        self._make_way(False)
        self._shown_state = self._state()
        self._show(None)
        if self.stored is None or self._shown_state is None:
            return
        self._show(self.stored.picture(), is_stale=self.stored.is_out_of_date())
        if self.plot.is_faded:
            self.say(tr("The map is out of date. Compute it again."), Tone.UNDECIDED)
            return
        resume, request = self.stored.resumable(), self.stored.request(self.model)

        def prepare(_job: Job) -> Map:
            # Or the GUI thread would wait for it at the first reason.
            load_kernel(follows=request is not None and request.shape == DRAWN_SHAPE)
            return resume()

        self.start(prepare, self._show, text=tr("Reading the map…"))

    def _show(self, found: Map | None, *, is_stale: bool = False) -> None:
        self.map = found
        self.plot.show_map(found, is_faded=is_stale)
        self._choose(None)
        self.summary.say(summary(found, units.display_unit) if found else "")
        self.notes.say(" ".join(found.notes) if found else "", Tone.QUIET)
        hint = tr("Point at a place to read it. Click a green place to preview its design.")
        if found is None:
            hint = tr("Choose what to map, and press Compute.")
        elif len(found.variables) == 3:
            hint = tr("Seen along z. The 3D view has the whole workspace.")
        elif found.chart.is_thin:
            hint = tr("The point cannot leave the amber line.")
        self.reading.say(hint, Tone.QUIET)

    def _choose(self, place: Place | None) -> None:
        self._chosen, found = place, self.map
        self.plot.choose(place)
        if place is None:
            self.overlay.clear()
        is_ready = found is not None and self._running is None
        is_current = found is not None and is_ready and not found.is_out_of_date
        self.apply_button.setEnabled(place is not None)
        self.refine_button.setEnabled(is_current)
        self.export_button.setEnabled(is_ready)

    def _read(self, place: Place, text: str) -> None:
        assert self.map is not None
        values = ", ".join(
            f"{axis.name} = {units.format_value(value, axis.kind)}"
            for axis, value in zip(self.map.chart.axes, place, strict=True)
        )
        tone = Tone.QUIET if self.plot.is_faded else _TONES[self.map.at(*place)]
        self.reading.say(f"{values}\n{text}", tone)

    def _state(self) -> object:
        """What the panel shows of the stored map; None if there is none."""
        with contextlib.suppress(Error):
            if self.stored is not None:
                obj = self.stored.obj
                return getattr(obj, BOXES), getattr(obj, CHART), self.stored.is_out_of_date()
        return None

    def _first_stored(self) -> StoredMap | None:
        """The selected map of this kind, or else the newest."""
        maps = [m for m in StoredMap.all_of(self.obj) if m.is_workspace == self.is_workspace]
        selection = FreeCADGui.Selection.getSelection()
        return next((each for each in maps if each.obj in selection), maps[-1] if maps else None)

    def _place_among_stored(self) -> int:
        maps = StoredMap.all_of(self.obj)
        return maps.index(self.stored) if self.stored is not None and self.stored in maps else -1

    def _make_way(self, is_hidden: bool) -> None:
        with contextlib.suppress(Error, AttributeError):
            if self.stored is not None:
                self.stored.obj.ViewObject.Proxy.make_way(is_hidden)
