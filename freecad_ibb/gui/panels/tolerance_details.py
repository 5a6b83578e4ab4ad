"""One result in the Tolerances panel: its verdict, range bars, contributors and histogram."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from ...analysis.tolerance.findings import Finding, Verdict
from ...export import tolerance_charts as charts
from ...export.tolerance_charts import Chart
from .. import units, widgets
from ..qt import QtCore, QtGui, QtWidgets, tr
from ..theme import Tone
from .tolerance_tables import TONES

_FONT_PIXELS = 12  # the charts are laid out for it
_NAMES_IN_A_TOOLTIP = 20


class ChartView(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.draw(None)

    def draw(self, chart_for_width: Callable[[float], Chart] | None) -> None:
        self._chart = chart_for_width or (lambda _width: Chart(0, [], []))
        self.setFixedHeight(round(self._chart(300).height))
        self.update()

    def paintEvent(self, _event: Any) -> None:
        chart, painter, ink = self._chart(self.width()), QtGui.QPainter(self), Tone.PLAIN.colour
        for x, y, width, height, colour in chart.boxes:
            paint = ink if colour == charts.INK else QtGui.QColor(colour)
            painter.fillRect(QtCore.QRectF(x, y, width, height), paint)
        font = self.font()
        font.setPixelSize(_FONT_PIXELS)
        painter.setFont(font)
        painter.setPen(ink)
        for x, y, text, anchor in chart.texts:
            share = {"start": 0.0, "middle": 0.5, "end": 1.0}[anchor]
            shift = share * painter.fontMetrics().horizontalAdvance(text)
            painter.drawText(QtCore.QPointF(x - shift, y), text)
        painter.end()


class Details(QtWidgets.QWidget):
    def __init__(self) -> None:
        super().__init__()
        self.verdict, self.figures, self.extremes = (widgets.Label() for _ in range(3))
        self.bars, self.contributors, self.histogram = (ChartView() for _ in range(3))
        self.distribution = QtWidgets.QComboBox()
        self.distribution.addItem(tr("Normal dimensions, ±3σ at the tolerance"), "normal")
        self.distribution.addItem(tr("Uniform dimensions"), "uniform")
        self.tabs = QtWidgets.QTabWidget()
        for title, parts in (
            (tr("Range"), [self.bars]),
            (tr("Contributors"), [self.contributors, self.extremes]),
            (tr("Monte Carlo"), [self.distribution, self.histogram, self.figures]),
        ):
            page = QtWidgets.QWidget()
            column = QtWidgets.QVBoxLayout(page)
            for part in parts:
                column.addWidget(part)
            column.addStretch()
            self.tabs.addTab(page, title)
        layout = QtWidgets.QVBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.verdict)
        layout.addWidget(self.tabs)

    def present(self, finding: Finding | None, said: str = "") -> None:
        """`said` is shown elsewhere, and is not repeated."""
        if finding is None:
            for view in (self.bars, self.contributors, self.histogram):
                view.draw(None)
            for label in (self.verdict, self.figures, self.extremes):
                label.say("")
            return
        reason = finding.reason.replace(said, "") if said else finding.reason
        text = f"{finding.name}: {_verdict(finding.verdict)}. {reason}"
        self.verdict.say(text.strip(), TONES[finding.verdict])
        captions = (
            tr("Worst case (proved)"),
            tr("Attained"),
            tr("Linear estimate"),
            tr("RSS estimate"),
        )
        write = units.format_value
        self.bars.draw(lambda width: charts.range_bars(finding, width, write, captions))
        self.contributors.draw(lambda width: charts.contributor_bars(finding, width))
        self.contributors.setToolTip(widgets.plain_tooltip(_sensitivities(finding)))
        self.histogram.draw(lambda width: charts.histogram(finding, width, write, 60))
        self.figures.say(_figures(finding))
        has_effects = any(each.effect for each in finding.contributors)
        hint = tr("Shares of the variance (estimate). ↑: the result grows with the dimension.")
        self.extremes.say(
            hint if has_effects else tr("No tolerance has a linear effect."), Tone.QUIET
        )


def _verdict(verdict: Verdict) -> str:
    return {
        Verdict.NO_LIMITS: tr("no limits"),
        Verdict.WITHIN: tr("proved within limits"),
        Verdict.UNDECIDED: tr("undecided"),
        Verdict.VIOLATED: tr("violated"),
    }[verdict]


def _sensitivities(finding: Finding) -> str:
    if finding.minimum is None or finding.maximum is None:
        return ""
    least, most = finding.minimum.dimensions, finding.maximum.dimensions
    line = tr("{0}: sensitivity {1:.5g}; {2:.7g} at the least, {3:.7g} at the most")
    lines = [
        line.format(each.name, each.sensitivity, least[each.name], most[each.name])
        for each in finding.contributors[:_NAMES_IN_A_TOOLTIP]
    ]
    return "\n".join([tr("In mm and degrees:"), *lines])


def _figures(finding: Finding) -> str:
    found = finding.statistics
    if found is None:
        return tr("No samples.")
    mean, deviation = (units.format_value(v, finding.kind) for v in (found.mean, found.deviation))
    parts = [
        tr("Estimate from {0:,} samples: mean {1}, σ {2}").format(found.samples, mean, deviation)
    ]
    parts += [
        f"{name} {v:.2f}" for name, v in (("Cp", found.cp), ("Cpk", found.cpk)) if v is not None
    ]
    if found.ppm is not None:
        parts.append(tr("{0:,.0f} ppm outside").format(found.ppm))
    if found.failures:
        parts.append(tr("{0:,} without a value").format(found.failures))
    return ", ".join(parts)
