"""The Tolerances panel: edits the study, and shows its analysis and each point's zone."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from ... import objects, palette
from ...analysis.specification import Specification, Watched
from ...analysis.tolerance import iso2768
from ...analysis.tolerance.analyse import analyse
from ...analysis.tolerance.findings import Analysis
from ...analysis.tolerance.formula import quoted
from ...analysis.tolerance.zones import Zone, fitting_magnification, zones
from ...document.study import find_study, specification_of, study
from ...errors import Error
from ...export import tolerances as export
from ...export.tolerance_charts import VERDICT_COLOURS
from ...export.tolerance_data import remarks
from ...model import Dimension, Kind
from .. import macro, preferences, units, widgets
from ..job import Job
from ..panel import Panel
from ..qt import Qt, QtWidgets, tr
from ..theme import Tone
from .tolerance_details import Details
from .tolerance_picks import picked_formula
from .tolerance_tables import DimensionTable, ResultTable, typed_limits, typed_tolerance

SAMPLES = 10_000


class TolerancesPanel(Panel):
    title = tr("Tolerances")
    icon = "tolerances"

    def __init__(self, obj: Any) -> None:
        super().__init__(obj)
        self.specification: Specification = specification_of(obj, self.model)
        self.analysis: Analysis | None = None
        self.zones: list[Zone] = []
        self._listed: list[Dimension] = []
        self._has_edited = False  # only then are results stored: looking changes nothing
        self._is_magnified_by_hand = False

    def build(self) -> None:
        self.dimensions = DimensionTable(self.set_tolerance)
        self.results = ResultTable(self.set_limit)
        self.results.tree.currentItemChanged.connect(lambda *_: self._show_details())
        self.details = Details()
        self.details.distribution.currentIndexChanged.connect(lambda *_: self._analyse())
        self.remarks, self.notes = widgets.Label(), widgets.Label()
        self.forget = widgets.button(
            tr("Remove what is lost"),
            tr("Forget the tolerances and results whose constraints are gone."),
            lambda: self._change("remove_lost"),
        )
        self.body.addWidget(self.dimensions.tree)
        self.body.addLayout(self._general_row())
        self.body.addWidget(self.results.tree)
        self.body.addLayout(self._watch_row())
        for each in (self.remarks, self.forget, self.details):
            self.body.addWidget(each)
        self.body.addLayout(self._view_row())
        self.body.addWidget(self.notes)
        self.body.addStretch()

    def _general_row(self) -> Any:
        self.general = QtWidgets.QComboBox()
        self.general.setEditable(True)
        self.general.setInsertPolicy(QtWidgets.QComboBox.NoInsert)
        self.general.addItems(["", *(f"ISO 2768-{letter}" for letter in "fmcv")])
        self.general.lineEdit().setPlaceholderText(tr("exact"))
        self.general.setToolTip(tr("A class of ISO 2768, or a tolerance for all other lengths."))
        for signal in (self.general.activated, self.general.lineEdit().editingFinished):
            signal.connect(lambda *_: self.set_general_tolerance(self.general.currentText()))
        row = widgets.row(QtWidgets.QLabel(tr("All others")), self.general)
        row.setStretch(1, 1)
        return row

    def _watch_row(self) -> Any:
        self.formula = QtWidgets.QLineEdit()
        self.formula.setPlaceholderText(tr("Formula"))
        self.formula.setToolTip(
            tr("For example: gap, a - b, or play = distance(Vertex1, Vertex4) - 2 * radius")
        )
        self.formula.returnPressed.connect(self.watch)
        self.names = QtWidgets.QMenu(self.form)
        insert = _menu_button("…", tr("Insert the name of a dimension or a point."), self.names)
        tooltip = tr("Watch the formula, or else the selected point, distance or angle.")
        self.add = widgets.button(tr("Watch"), tooltip, self.watch)
        self.remove = widgets.button(tr("Remove"), tr("Stop watching this result."), self.unwatch)
        row = widgets.row(self.formula, insert, self.add, self.remove)
        row.setStretch(0, 1)
        return row

    def _view_row(self) -> Any:
        self.shows_zones = QtWidgets.QCheckBox(tr("Zones"))
        self.shows_zones.setToolTip(tr("Show where each point can be, coloured by verdict."))
        self.shows_zones.setChecked(True)
        self.shows_zones.toggled.connect(lambda *_: self._draw())
        self.magnification = QtWidgets.QSpinBox()
        self.magnification.setRange(1, 100_000)
        self.magnification.setPrefix("× ")
        self.magnification.setToolTip(tr("How much each zone is magnified about its point."))
        self.magnification.valueChanged.connect(lambda *_: self._magnify())
        menu = QtWidgets.QMenu(self.form)
        for text, action in (
            (tr("HTML report…"), lambda: self._choose_file("html")),
            (tr("CSV…"), lambda: self._choose_file("csv")),
            (tr("JSON…"), lambda: self._choose_file("json")),
            (tr("Spreadsheet in this document"), self.export_spreadsheet),
            (tr("Update the study's properties"), self.store),
        ):
            menu.addAction(text).triggered.connect(lambda *_, action=action: action())
        self.export = _menu_button(tr("Export"), tr("Save this analysis."), menu)
        row = widgets.row(self.shows_zones, self.magnification)
        row.addStretch()
        row.addWidget(self.export)
        return row

    # Following the document

    def refresh(self) -> None:
        self.names.clear()
        valued: list[Any] = [*self.model.measures, *self.model.dimensions]
        labels = {each.name: each.name for each in valued}
        labels |= {p.name if self.model.is_planar else p.label: p.label for p in self.model.points}
        for name, label in labels.items():
            action = self.names.addAction(label.replace("&", "&&"))
            action.triggered.connect(lambda *_, name=name: self.formula.insert(quoted(name)))
        self.specification = specification_of(self.obj, self.model)
        # An assembly has many values that few will vary, so those in use come first.
        used = {each.dimension.key for each in self.specification.tolerances}
        latent = sorted(self.model.latent, key=lambda each: each.key not in used)
        self._listed = [*self.model.dimensions, *latent]
        self._analyse()

    def document_changed(self) -> None:
        known, self.specification = self.specification, specification_of(self.obj, self.model)
        if known.fingerprint != self.specification.fingerprint:
            self._analyse()
        else:
            self._show()

    def _analyse(self) -> None:
        specification = replace(self.specification, length_unit=units.display_unit(Kind.LENGTH))
        timeout = preferences.TIME_LIMIT.get()
        distribution = self.details.distribution.currentData()
        self.analysis, self.zones = None, []
        self._show()

        def work(job: Job) -> tuple[Analysis, list[Zone]]:
            found = analyse(specification, SAMPLES, distribution, 0, timeout, job.cancel, job.send)
            return found, [] if job.cancel.is_set() else zones(found, timeout, job.cancel)

        self.start(work, self._finish, self._receive, tr("Analysing the tolerances…"))
        if specification.results:
            macro.record("freecad_ibb.study({}).analyse({}, {})", self.obj, SAMPLES, distribution)

    def _receive(self, analysis: Analysis) -> None:
        self.analysis = analysis
        self._show()

    def _finish(self, found: tuple[Analysis, list[Zone]]) -> None:
        analysis, self.zones = found
        if not self._is_magnified_by_hand:
            self.magnification.setValue(round(fitting_magnification(self.zones, self.model.size)))
            self._is_magnified_by_hand = False
        self._receive(analysis)
        if self._has_edited and analysis.is_finished:
            self.store()

    def _show(self) -> None:
        specification, analysis, found = self.specification, self.analysis, find_study(self.obj)
        self.dimensions.show(specification, self._listed)
        self.results.show(specification, analysis)
        self.general.setEditText((found and found.general_tolerance) or "")
        texts = specification.problems if analysis is None else remarks(analysis)
        self.remarks.say("\n".join(texts), Tone.UNDECIDED)
        hint = tr("Type tolerances in the first table. Then watch a result, and give it limits.")
        notes = analysis.notes if analysis is not None else ()
        self.notes.say("\n".join(notes if specification.results else (hint, *notes)), Tone.QUIET)
        self.forget.setVisible(bool(specification.problems))
        self.remove.setEnabled(bool(specification.results))
        self.details.setVisible(bool(specification.results))
        self.export.setEnabled(analysis is not None)
        self._show_details()
        self._draw()

    def _show_details(self) -> None:
        watched, analysis = self.results.current, self.analysis
        if analysis is None or watched is None:
            self.details.present(None)
        else:
            self.details.present(analysis[watched.name], str(analysis.failure or ""))

    def _magnify(self) -> None:
        self._is_magnified_by_hand = True
        self._draw()

    def _draw(self) -> None:
        self.overlay.clear()
        if self.analysis is not None and (failure := self.analysis.failure) is not None:
            model = self.analysis.specification.model
            outline = model.outline(model.drawn if failure.values is None else failure.values)
            for name, lines in outline.items():
                width = 5 if name in failure.elements else 1
                self.overlay.lines(lines, palette.ORANGE, width)
        for verdict, colour in VERDICT_COLOURS.items() if self.shows_zones.isChecked() else ():
            if group := [zone for zone in self.zones if zone.verdict is verdict]:
                factor = self.magnification.value()
                self.overlay.lines([line for z in group for line in z.magnified(factor)], colour, 3)
                self.overlay.markers([zone.centre for zone in group], colour, 6)

    # What the user does

    def set_tolerance(self, dimension: Dimension, text: str) -> None:
        with self.reporting_errors():
            has_name = isinstance(dimension.key, int) and dimension.source.name
            key = dimension.name if has_name else dimension.key
            self._change("set_tolerance", key, typed_tolerance(text, dimension.kind))
        self._show()

    def set_general_tolerance(self, text: str) -> None:
        found = find_study(self.obj)
        if text.strip() != ((found and found.general_tolerance) or ""):
            with self.reporting_errors():
                typed = (
                    text if iso2768.find_class(text.strip()) else typed_tolerance(text, Kind.LENGTH)
                )
                self._change("set_general_tolerance", typed)
            self._show()

    def set_limit(self, watched: Watched, side: int, text: str) -> None:
        with self.reporting_errors():
            self._change("set_limits", watched.name, typed_limits(watched, side, text))
        self._show()

    def watch(self) -> None:
        with self.reporting_errors():
            text = self.formula.text().strip() or picked_formula(self.obj, self.model)
            if self._change("watch", text):
                self.formula.clear()

    def unwatch(self) -> None:
        if (watched := self.results.current) is not None:
            self._change("unwatch", watched.name)

    def _change(self, method: str, *arguments: Any) -> bool:
        """Call a method of the study, which the first change creates in the same undo step."""
        with self.reporting_errors():
            with objects.undo_step(self.obj.Document, tr("Edit tolerances")):
                getattr(study(self.obj), method)(*arguments)
            fields = ", ".join("{}" for _ in arguments)
            macro.record(f"freecad_ibb.study({{}}).{method}({fields})", self.obj, *arguments)
            self._has_edited = True
            self.say("")
            self.document_changed()
            return True
        return False

    def store(self) -> None:
        with self.reporting_errors():
            if (found := find_study(self.obj)) is not None:
                found.keep(self._finished())

    def export_file(self, path: str) -> None:
        with self.reporting_errors():
            export.write_report(self._finished(), path)
            self._record_export("write_report", "{}", path)
            self.say(tr("Saved {0}.").format(path), Tone.GOOD)

    def export_spreadsheet(self) -> None:
        with self.reporting_errors():
            sheet = export.write_spreadsheet(self._finished(), self.obj.Document)
            self._record_export("write_spreadsheet", "{}.Document", self.obj)
            self.say(tr("Added the spreadsheet {0}.").format(sheet.Label), Tone.GOOD)

    def _record_export(self, function: str, field: str, target: Any) -> None:
        line = f"freecad_ibb.{function}(freecad_ibb.study({{}}).analyse({{}}, {{}}), {field})"
        macro.record(line, self.obj, SAMPLES, self.details.distribution.currentData(), target)

    def _finished(self) -> Analysis:
        if self.analysis is None:
            raise Error(tr("The analysis is still running."))
        return self.analysis

    def _choose_file(self, ending: str) -> None:
        folder = str(Path(self.obj.Document.FileName or Path.home() / "new").parent)
        dialog = QtWidgets.QFileDialog(self.form, tr("Export"), folder, f"*.{ending}")
        dialog.setAcceptMode(QtWidgets.QFileDialog.AcceptSave)
        dialog.setDefaultSuffix(ending)
        dialog.selectFile(f"{self.obj.Name}-tolerances.{ending}")
        dialog.setAttribute(Qt.WA_DeleteOnClose)
        dialog.fileSelected.connect(self.export_file)
        dialog.open()


def _menu_button(text: str, tooltip: str, menu: Any) -> Any:
    button = QtWidgets.QToolButton()
    button.setText(f"{text}   ")  # some themes draw the arrow over the text
    button.setToolTip(widgets.plain_tooltip(tooltip))
    button.setMenu(menu)
    button.setPopupMode(QtWidgets.QToolButton.InstantPopup)
    return button
