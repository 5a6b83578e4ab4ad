"""Lays out the plot of a map, once for the panel, SVG and PNG. Positions are pixels, y down."""

from __future__ import annotations

import decimal
import math
import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ibbsolver.analysis.projection import Feasibility
from ibbsolver.kernel.layout import Floats

from .. import palette
from ..analysis.maps import Axis, Map
from ..model import Kind

COLOURS = {
    Feasibility.FEASIBLE: palette.GREEN,
    Feasibility.UNDECIDED: palette.AMBER,
    Feasibility.INFEASIBLE: palette.RED,
}
# The symbol of the unit in which a kind is shown, and its size in mm or degrees.
Units = Callable[[Kind], tuple[str, float]]
LETTER, LINE = 7, 16  # the room for a character, and for a line of text
MARKER_RADIUS = 5
_SWATCH, _TICK, _BAND = 11, 4, 48


class Text(NamedTuple):
    x: float
    y: float  # of its middle
    text: str
    anchor: float = 0.0  # the share of the text that lies left of x


def api_units(kind: Kind) -> tuple[str, float]:
    return kind.value, 1.0


class Figure:
    """A map of three axes is seen along the last. A `page` has the title and the notes too."""

    def __init__(
        self, found: Map, width: int, tallest: int, units: Units = api_units, *, page: bool = False
    ) -> None:
        self.map, self.width, self._units = found, width, units
        self.axes = found.chart.axes[:2]
        self.texts: list[Text] = []
        self.ticks: list[tuple[float, float, float, float]] = []
        self.swatches: list[tuple[float, float, int, str]] = []  # x, y, side, colour
        self.markers: list[tuple[float, float]] = []
        self.height = 4
        self._paragraphs([found.chart.title] if page else [])
        self._frame(tallest)
        self._legend()
        self._paragraphs([summary(found, units), *found.notes] if page else [])
        if self.holds(*(marker := self.to_pixels([axis.present for axis in self.axes]))):
            self.markers.append(marker)

    def holds(self, x: float, y: float) -> bool:
        return 0 <= x - self.left <= self.across and 0 <= y - self.top <= self.down

    def to_pixels(self, place: Sequence[float]) -> tuple[float, float]:
        shares = [
            (v - a.lower) / (a.upper - a.lower) for v, a in zip(place, self.axes, strict=False)
        ]
        x, y = [*shares, 0.5][:2]
        return self.left + x * self.across, self.top + (1.0 - y) * self.down

    def to_place(self, x: float, y: float) -> tuple[float, ...]:
        """Rounded to as few decimals as stay within the pixel."""
        shares = (x - self.left) / self.across, 1.0 - (y - self.top) / self.down
        place = []
        for axis, share, pixels in zip(self.axes, shares, (self.across, self.down), strict=False):
            size, extent = self._units(axis.kind)[1], axis.upper - axis.lower
            decimals = -math.floor(math.log10(extent / pixels / size))
            value = round((axis.lower + share * extent) / size, decimals) * size
            place.append(min(max(value, axis.lower), axis.upper))
        return tuple(place)

    def layers(self) -> Iterator[tuple[Feasibility, Floats]]:
        """In painting order: by box, the shares of the plot that it spans, right and down."""
        order = [Feasibility.INFEASIBLE, Feasibility.FEASIBLE, Feasibility.UNDECIDED]
        if len(self.map.variables) == 3:
            order[1:] = order[:0:-1]
        window = np.array([(axis.lower, axis.upper) for axis in self.axes])
        for verdict in order:
            shares = (self.map.boxes(verdict)[:, :2] - window[:, :1]) / np.diff(window)
            upright = shares[:, 1] if len(self.axes) > 1 else np.tile([0.0, 1.0], (len(shares), 1))
            yield verdict, np.stack([shares[:, 0], 1.0 - upright[:, ::-1]], axis=1)

    def pixels(self, scale: float = 1.0) -> NDArray[np.uint8]:
        """The plot as rows of red, green and blue. No undecided box is too small to show."""
        shape = round(self.across * scale), round(self.down * scale)
        picture = np.zeros((shape[1], shape[0], 3), dtype=np.uint8)
        for verdict, shares in self.layers():
            picture[touched(shares, shape).T] = list(bytes.fromhex(COLOURS[verdict][1:]))
        return picture

    def _paragraphs(self, paragraphs: Sequence[str]) -> None:
        for paragraph in paragraphs:
            for line in textwrap.wrap(paragraph, (self.width - 16) // LETTER):
                self.texts.append(Text(8, self.height + LINE / 2, line))
                self.height += LINE
        self.height += 6 if paragraphs else 0

    def _frame(self, tallest: int) -> None:
        marks = [
            self._marks(axis, count)
            for axis, count in zip(self.axes, (self.width // 70, 7), strict=False)
        ]
        upright = marks[1] if len(marks) > 1 else []
        if len(self.axes) > 1:
            self.texts.append(Text(8, self.height + LINE / 2, self._caption(self.axes[1])))
            self.height += LINE + 6
        self.left = 12 + LETTER * max([2, *(len(text) for _, text in upright)])
        self.top, self.across = self.height, max(self.width - self.left - 20, 40)
        self.down = min(self.across, tallest) if len(self.axes) > 1 else _BAND
        if self.map.chart.is_workspace:
            wide, high = (axis.upper - axis.lower for axis in self.axes)
            scale = min(self.across / wide, tallest / high)
            self.across, self.down = max(round(wide * scale), 40), max(round(high * scale), 40)
            marks[0] = self._marks(self.axes[0], self.across // 55)
            upright = upright[:: 1 + LINE * len(upright) // self.down]
        bottom = self.top + self.down
        for value, text in marks[0]:
            x = self.to_pixels([value])[0]
            self.ticks.append((x, bottom, x, bottom + _TICK))
            self.texts.append(Text(x, bottom + _TICK + LINE / 2, text, 0.5))
        for value, text in upright:
            y = self.to_pixels([self.axes[0].lower, value])[1]
            self.ticks.append((self.left - _TICK, y, self.left, y))
            self.texts.append(Text(self.left - _TICK - 3, y, text, 1.0))
        caption = self._caption(self.axes[0])
        self.texts.append(
            Text(self.left + self.across / 2, bottom + _TICK + 1.5 * LINE, caption, 0.5)
        )
        self.height = bottom + _TICK + 2 * LINE + 4

    def _caption(self, axis: Axis) -> str:
        symbol = self._units(axis.kind)[0]
        return f"{axis.name} ({symbol})" if symbol else axis.name

    def _marks(self, axis: Axis, most: int) -> list[tuple[float, str]]:
        size = self._units(axis.kind)[1]
        lower, upper = axis.lower / size, axis.upper / size
        least = (upper - lower) / max(most, 2)
        power = math.floor(math.log10(least))
        steps = [each * 10.0**power for each in (1, 2, 5, 10)]
        if axis.kind is Kind.ANGLE and 10 < least <= 90:
            steps = [15, 30, 45, 90]
        step = next(each for each in steps if each >= least or each == steps[-1])
        counts = range(math.ceil(lower / step - 1e-9), math.floor(upper / step + 1e-9) + 1)
        return [(k * step * size, f"{round(k * step, -power) + 0.0:.12g}") for k in counts]

    def _legend(self) -> None:
        present = "Present place" if self.map.chart.is_workspace else "Present design"
        entries = [(COLOURS[verdict], text) for verdict, text in self.map.legend().items()]
        x = 8
        for colour, text in [*entries, ("", present)]:
            room = _SWATCH + 14 + LETTER * len(text)
            if x > 8 and x + room > self.width:
                x, self.height = 8, self.height + LINE
            y = self.height + LINE / 2
            if colour:
                self.swatches.append((x, y - _SWATCH / 2, _SWATCH, colour))
            else:
                self.markers.append((x + _SWATCH / 2, y))
            self.texts.append(Text(x + _SWATCH + 5, y, text))
            x += room
        self.height += LINE + 6


def touched(shares: Floats, shape: Sequence[int]) -> NDArray[np.bool_]:
    """Which cells of a grid the boxes reach into. Their bounds are shares of the grid."""
    counts = np.array(shape)
    first = np.clip(np.floor(shares[..., 0] * counts + 1e-6), 0, counts - 1).astype(int)
    last = np.clip(np.ceil(shares[..., 1] * counts - 1e-6), first + 1, counts).astype(int)
    total = np.zeros(int(np.prod(counts + 1)))
    # Signed marks at the corners of each box add up, along every axis, to its inside.
    for corner in np.ndindex(*[2] * len(shape)):
        places = np.ravel_multi_index(tuple(np.where(corner, last, first).T), tuple(counts + 1))
        total += (-1) ** sum(corner) * np.bincount(places, minlength=len(total))
    grid = total.reshape(counts + 1)
    for axis in range(len(shape)):
        grid = grid.cumsum(axis)
    return np.asarray(grid[(slice(-1),) * len(shape)] > 0.5)


def summary(found: Map, units: Units = api_units) -> str:
    """How much is proved, with each bound rounded the safe way."""
    symbols, sizes = zip(*(units(axis.kind) for axis in found.chart.axes), strict=True)
    unit = "·".join(filter(None, symbols))
    if len(symbols) > 1 and len(set(symbols)) == 1 and symbols[0]:
        unit = f"{'deg' if symbols[0] == '°' else symbols[0]}{'²³'[len(symbols) - 2]}"
    inner, outer = (
        f"{decimal.Context(5, rounding).create_decimal(volume / math.prod(sizes)).normalize():f}"
        for volume, rounding in (
            (found.inner_volume, decimal.ROUND_FLOOR),
            (found.outer_volume, decimal.ROUND_CEILING),
        )
    )
    what = ("Length", "Area", "Volume")[len(symbols) - 1]
    if not len(found.outer):
        return "Proved: no place in this map works."
    if found.chart.is_thin:
        return f"Enclosed in {len(found.undecided):,} boxes, of at most {outer} {unit} in all."
    share = math.floor(1000 * found.inner_volume / found.outer_volume) / 10
    return f"{what} that works: from {inner} to {outer} {unit}".strip() + f"; {share:g}% is proved."
