"""A tolerance analysis as one HTML page that needs no other file, no script and no network.

It is built as a tree of elements, so whatever the user wrote can only ever be text.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any
from xml.etree.ElementTree import Element, SubElement, tostring

import numpy as np

from .. import __version__, palette
from ..analysis.tolerance.findings import Analysis, Finding
from ..analysis.tolerance.zones import fitting_magnification, zones
from ..model import Polyline
from . import tolerance_charts as charts
from .tolerance_charts import VERDICT_COLOURS, Chart, plain_value
from .tolerance_data import remarks

_WIDTH = 420
_CAPTIONS = ("Worst case (proved)", "Attained", "Linear estimate", "RSS estimate")
# Rows are the directions to the right and up, in the object's own coordinates.
_FROM_ABOVE = np.array([[1.0, 0.0, 0.0], [0.0, 1.0, 0.0]])
_ISOMETRIC = np.array([[1.0, 1.0, 0.0], [-1.0, 1.0, 2.0]]) / np.sqrt([[2.0], [6.0]])
_STYLE = """
body {font: 15px/1.45 system-ui, sans-serif; color: #1c1c1c; background: white;
      max-width: 920px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere}
h2 {margin-top: 1.6em} h3 {font-size: 1em; margin-bottom: .4em}
table {border-collapse: collapse; margin: 1em 0}
th, td {border-bottom: 1px solid #d8d8d8; padding: .25em 1.2em .25em 0; text-align: left}
svg {max-width: 100%; height: auto; font-size: 13px; overflow: visible}
.verdict {border-left: .5em solid; padding: .3em .7em; background: #f4f4f4}
.charts {display: flex; flex-wrap: wrap; gap: 0 40px} .quiet {color: #5c5c5c}
section {break-inside: avoid}
"""


def page(analysis: Analysis) -> str:
    title = f"Tolerances of {analysis.specification.model.label}"
    root = Element("html", lang="en")
    head, body = _add(root, "head"), _add(root, "body")
    _add(head, "meta", charset="utf-8")
    _add(head, "meta", name="viewport", content="width=device-width, initial-scale=1")
    _add(head, "title", title)
    _add(head, "style", _STYLE)
    _add(body, "h1", title)
    _banner(body, analysis.summary, VERDICT_COLOURS[analysis.verdict])
    for remark in remarks(analysis):
        _banner(body, remark, palette.AMBER)
    _drawing(body, analysis)
    _overview(body, analysis)
    for finding in analysis.findings:
        _result(_add(body, "section"), finding)
    footnote = (
        "A worst case contains every value that the drawn shape can take within the tolerances. "
        "The linear figures, RSS and Monte Carlo are estimates. "
        f"Written by the IBB workbench {__version__}."
    )
    for note in (*analysis.notes, footnote):
        _add(body, "p", note, class_="quiet")
    return f"<!DOCTYPE html>\n{tostring(root, encoding='unicode', method='html')}\n"


def _add(parent: Element, tag: str, text: str = "", /, **attributes: Any) -> Element:
    written = {
        name.rstrip("_").replace("_", "-"): f"{value:.6g}"
        if isinstance(value, float)
        else str(value)
        for name, value in attributes.items()
    }
    element = SubElement(parent, tag, written)
    element.text, element.tail = text, "\n"
    return element


def _banner(parent: Element, text: str, colour: str) -> None:
    _add(parent, "p", text, class_="verdict", style=f"border-color: {colour}")


def _table(parent: Element, headings: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    table = _add(parent, "table")
    for place, row in enumerate((headings, *rows)):
        line = _add(table, "tr")
        for cell in row:
            _add(line, "td" if place else "th", cell)


def _overview(body: Element, analysis: Analysis) -> None:
    results = [
        (
            each.name,
            plain_value(each.nominal, each.kind),
            charts.worst_case(each, plain_value),
            charts.span(*each.limits, each.kind, plain_value)
            if np.isfinite(each.limits).any()
            else "",
            each.verdict.value,
        )
        for each in analysis.findings
    ]
    _table(body, ("Result", "Nominal", "Worst case (proved)", "Limits", "Verdict"), results)
    tolerances = [
        (
            each.dimension.name,
            plain_value(each.nominal, each.dimension.kind),
            each.text,
            charts.span(each.lower, each.upper, each.dimension.kind, plain_value),
        )
        for each in analysis.specification.tolerances
    ]
    _table(body, ("Dimension", "Nominal", "Tolerance", "Range"), tolerances)


def _result(section: Element, finding: Finding) -> None:
    is_named = finding.formula != finding.name
    _add(section, "h2", f"{finding.name} = {finding.formula}" if is_named else finding.name)
    verdict = f"{finding.verdict.value.capitalize()}. {finding.reason}"
    _banner(section, verdict, VERDICT_COLOURS[finding.verdict])
    grid = _add(section, "div", class_="charts")
    _chart(grid, "Range", charts.range_bars(finding, _WIDTH, plain_value, _CAPTIONS))
    _chart(grid, "Shares of the variance (estimate)", charts.contributor_bars(finding, _WIDTH))
    if (statistics := finding.statistics) is not None:
        chart = charts.histogram(finding, _WIDTH, plain_value)
        _chart(grid, f"Monte Carlo, {statistics.distribution} (estimate)", chart)
        figures = {"Cp": statistics.cp, "Cpk": statistics.cpk, "ppm counted": statistics.ppm}
        figures["ppm of a normal curve"] = statistics.ppm_normal
        rows = [
            ("Mean", plain_value(statistics.mean, finding.kind)),
            ("Standard deviation", plain_value(statistics.deviation, finding.kind)),
            *((name, f"{value:,.2f}") for name, value in figures.items() if value is not None),
            ("Samples without a value", f"{statistics.failures:,}"),
        ]
        _table(
            _add(grid, "div"), (f"{statistics.samples:,} samples", f"seed {statistics.seed}"), rows
        )
    if finding.minimum and finding.maximum:
        least, most = finding.minimum.dimensions, finding.maximum.dimensions
        effects = {each.name: each for each in finding.contributors}
        lines = [
            (
                name,
                f"{effects[name].sensitivity:.6g}" if name in effects else "",
                *(f"{values[name]:.8g}" for values in (least, most)),
            )
            for name in effects or least
            if least[name] != most[name] or (name in effects and effects[name].sensitivity)
        ]
        _table(section, ("Dimension", "Sensitivity", "At the least", "At the most"), lines)


def _chart(grid: Element, title: str, chart: Chart) -> None:
    if not chart.height:
        return
    figure = _add(grid, "div")
    _add(figure, "h3", title)
    svg = _add(figure, "svg", width=_WIDTH, viewBox=f"0 0 {_WIDTH} {chart.height}", role="img")
    for x, y, width, height, colour in chart.boxes:
        _add(svg, "rect", x=x, y=y, width=width, height=height, fill=colour)
    for x, y, text, anchor in chart.texts:
        _add(svg, "text", text, x=x, y=y, text_anchor=anchor)


def _drawing(body: Element, analysis: Analysis) -> None:
    model, failure = analysis.specification.model, analysis.failure
    construction = {element.name for element in model.elements if element.is_construction}
    strokes: list[tuple[Polyline, dict[str, Any]]] = [
        (line, {"stroke": palette.GREY, "stroke_dasharray": "6 4"} if name in construction else {})
        for name, lines in model.outline(model.drawn).items()
        for line in lines
    ]
    if failure is not None and failure.values is not None:
        failed = (line for lines in model.outline(failure.values).values() for line in lines)
        strokes += [(line, {"stroke": palette.ORANGE}) for line in failed]
    found = zones(analysis)
    factor = fitting_magnification(found, model.size)
    for zone in found:
        colour = VERDICT_COLOURS[zone.verdict]
        style = {"stroke": colour, "fill": colour, "fill_opacity": 0.3, "stroke_width": 2.5}
        strokes += [(line, style) for line in zone.magnified(factor) or [zone.centre[None]]]
    view = (_FROM_ABOVE if model.is_planar else _ISOMETRIC) * [[1.0], [-1.0]]
    flat = [
        (line @ view.T, style) for line, style in strokes if len(line) and np.isfinite(line).all()
    ]
    if not flat:
        return
    corners = np.concatenate([line for line, _ in flat])
    origin, extent = corners.min(axis=0), np.ptp(corners, axis=0)
    scale = 1.0 / max(extent[0] / 860.0, extent[1] / 420.0, 1e-12)
    width, height = (scale * extent + 20.0).tolist()
    svg = _add(body, "svg", width=width, viewBox=f"-10 -10 {width:.0f} {height:.0f}", role="img")
    _add(svg, "title", model.label)
    pen = {"stroke_linecap": "round", "stroke_linejoin": "round", "stroke_width": 1.5}
    group = _add(svg, "g", fill="none", stroke="#17324a", **pen)
    for line, style in flat:
        is_dot = np.ptp(line, axis=0).max() * scale < 1.0
        points = " ".join(
            f"{x:.1f},{y:.1f}" for x, y in scale * (line[[0, 0] if is_dot else ...] - origin)
        )
        _add(group, "polyline", points=points, **(style | {"stroke_width": 5} if is_dot else style))
    caption = f"The zone of each point is magnified {factor:g} times, and coloured by verdict."
    _add(body, "p", caption if found else "As drawn.", class_="quiet")
