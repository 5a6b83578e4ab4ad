"""The three charts of a result, as boxes and texts in pixels, for the report and for the panel."""

from __future__ import annotations

import decimal
import math
from collections.abc import Callable, Iterable
from typing import NamedTuple

from .. import palette
from ..analysis.tolerance.findings import Finding, Verdict
from ..model import Kind

INK = "currentColor"
VERDICT_COLOURS = {
    Verdict.NO_LIMITS: palette.BLUE,
    Verdict.WITHIN: palette.GREEN,
    Verdict.UNDECIDED: palette.AMBER,
    Verdict.VIOLATED: palette.RED,
}
_LINE = 17  # the height of a line of text
_MOST_CONTRIBUTORS = 8

# Writes a value in mm or degrees with its unit, rounded in one of the decimal module's ways.
Writer = Callable[[float, Kind, str], str]


class Box(NamedTuple):
    x: float
    y: float
    width: float
    height: float
    colour: str


class Text(NamedTuple):
    x: float
    y: float  # of its baseline
    text: str
    anchor: str = "start"  # or "middle" or "end"


class Chart(NamedTuple):
    height: float
    boxes: list[Box]
    texts: list[Text]


def plain_value(value: float, kind: Kind, rounding: str = decimal.ROUND_HALF_EVEN) -> str:
    """In mm or degrees, to five decimals."""
    if not math.isfinite(value):
        return {math.inf: "∞", -math.inf: "-∞"}.get(value, "?")
    context = decimal.Context(prec=400, rounding=rounding)
    number = context.quantize(decimal.Decimal(repr(float(value))), decimal.Decimal("1e-5"))
    text = f"{number if number else abs(number):f}".rstrip("0").rstrip(".")
    return f"{text}{' ' if kind is Kind.LENGTH else ''}{kind.value}"


def span(lower: float, upper: float, kind: Kind, write: Writer, *, is_proved: bool = False) -> str:
    """A proved one is rounded outward."""
    nearest = decimal.ROUND_HALF_EVEN
    down, up = (decimal.ROUND_FLOOR, decimal.ROUND_CEILING) if is_proved else (nearest, nearest)
    return f"{write(lower, kind, down)} … {write(upper, kind, up)}"


def worst_case(finding: Finding, write: Writer) -> str:
    ends = finding.worst_case
    return span(ends.lower, ends.upper, finding.kind, write, is_proved=True)


class _Axis:
    """From values to pixels. What is infinite runs to the edge."""

    def __init__(self, values: Iterable[float], width: float) -> None:
        finite = [each for each in values if math.isfinite(each)] or [0.0]
        margin = 0.08 * (max(finite) - min(finite)) + 1e-9 * (1.0 + abs(finite[0]))
        self._lower, self._upper, self._width = min(finite) - margin, max(finite) + margin, width

    def __call__(self, value: float) -> float:
        share = (value - self._lower) / (self._upper - self._lower)
        return self._width * min(max(share, 0.0), 1.0)

    def bar(self, lower: float, upper: float, y: float, height: float, colour: str) -> Box:
        return Box(self(lower), y, max(self(upper) - self(lower), 1.0), height, colour)

    def label(self, value: float, y: float, text: str) -> Text:
        third = int(3 * self(value) / self._width)
        return Text(self(value), y, text, ("start", "middle", "end", "end")[third])


def range_bars(finding: Finding, width: float, write: Writer, captions: Iterable[str]) -> Chart:
    """`captions` are for the worst case, what is attained, the linear estimate, and RSS."""
    worst, attained, linear = finding.worst_case, finding.attained, finding.linear
    ranges = [
        (worst.lower, worst.upper, VERDICT_COLOURS[finding.verdict]),
        (attained.lower, attained.upper, palette.SKY) if attained else None,
        (linear.lower, linear.upper, palette.GREY) if linear else None,
        (finding.mean - finding.rss, finding.mean + finding.rss, palette.GREY) if linear else None,
    ]
    bars = [(caption, each) for caption, each in zip(captions, ranges, strict=True) if each]
    axis = _Axis([*finding.limits, *(end for _, each in bars for end in each[:2])], width)
    boxes, texts, y = [], [], 0.0
    for caption, (lower, upper, colour) in bars:
        text = span(lower, upper, finding.kind, write, is_proved=not y)
        texts += [Text(0, y + 13, caption), Text(width, y + 13, text, "end")]
        boxes.append(axis.bar(lower, upper, y + _LINE + 3, 9, colour))
        boxes += [Box(axis(end) - 1, y + _LINE, 2, 15, INK) for end in _limits(finding)]
        y += _LINE + 17
    return Chart(y + _LINE, boxes, texts + _limit_labels(finding, axis, y + 12, write))


def _limits(finding: Finding) -> list[float]:
    return [end for end in finding.limits if math.isfinite(end)]


def _limit_labels(finding: Finding, axis: _Axis, y: float, write: Writer) -> list[Text]:
    ends = _limits(finding)
    if len(ends) == 2 and axis(ends[1]) - axis(ends[0]) < 190:
        return [axis.label(0.5 * sum(ends), y, span(ends[0], ends[1], finding.kind, write))]
    return [
        axis.label(end, y, f"{sign} {write(end, finding.kind, decimal.ROUND_HALF_EVEN)}")
        for sign, end in zip("≥≤", finding.limits, strict=True)
        if math.isfinite(end)
    ]


def contributor_bars(finding: Finding, width: float) -> Chart:
    """Shares of the variance. The arrow says whether the result rises with the dimension."""
    shown = [each for each in finding.contributors if each.effect][:_MOST_CONTRIBUTORS]
    start, room = 0.36 * width, 0.64 * width - 56
    boxes, texts = [], []
    for place, each in enumerate(shown):
        y, letters = place * (_LINE + 2), int(start / 8) - 2
        name = each.name if len(each.name) <= letters else f"{each.name[: letters - 1]}…"
        texts.append(Text(0, y + 13, f"{'↑' if each.sensitivity > 0 else '↓'} {name}"))
        texts.append(Text(width, y + 13, f"{each.share:.1%}", "end"))
        boxes.append(Box(start, y + 3, max(room * each.share, 1.0), 12, palette.BLUE))
    return Chart(len(shown) * (_LINE + 2), boxes, texts)


def histogram(finding: Finding, width: float, write: Writer, height: float = 90) -> Chart:
    statistics = finding.statistics
    if statistics is None:
        return Chart(0, [], [])
    edges, (least, most) = statistics.edges, finding.limits
    axis, tallest = _Axis([edges[0], edges[-1], least, most], width), max(statistics.counts)
    boxes = [Box(0, height, width, 1, palette.GREY)]
    for lower, upper, count in zip(edges, edges[1:], statistics.counts, strict=False):
        if count:
            size = max(height * count / tallest, 2.0)
            colour = palette.SKY if least <= 0.5 * (lower + upper) <= most else palette.RED
            boxes.append(axis.bar(lower, upper, height - size, size, colour))
    boxes += [Box(axis(end) - 1, 0, 2, height + 3, INK) for end in _limits(finding)]
    seen = span(statistics.least, statistics.most, finding.kind, write)
    texts = _limit_labels(finding, axis, height + _LINE, write)
    return Chart(
        height + _LINE + 4, boxes, texts or [Text(width / 2, height + _LINE, seen, "middle")]
    )
