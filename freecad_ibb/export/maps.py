"""Write a map as SVG, PNG or CSV."""

from __future__ import annotations

import csv
import io
import os
import struct
import zlib
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
from numpy.typing import NDArray

from ibbsolver.analysis.projection import Feasibility

from .. import palette
from ..analysis.maps import Map
from ..errors import Error
from ..files import as_path, replacing
from . import lettering
from .map_figure import COLOURS, MARKER_RADIUS, Figure, Units, api_units

_WIDTH, _TALLEST = 640, 520
_DENSITY = 2  # of a PNG's pixels, to the figure's
_INK, _PAPER = "#1c1c1c", "#ffffff"
_ANCHORS = {0.0: "start", 0.5: "middle", 1.0: "end"}
Picture = NDArray[np.uint8]


def export_map(found: Map, path: str | os.PathLike[str], *, units: Units = api_units) -> None:
    """The ending of `path` chooses the format. A CSV has every box, exactly, in mm and degrees."""
    if not isinstance(found, Map):
        raise Error(
            f"Expected what feasibility_map or workspace gives, not {type(found).__name__}."
        )
    if not callable(units):
        raise Error(f"units is a function, not {units!r}. Leave it out for mm and degrees.")
    path = as_path(path)
    if (ending := map_format(path)) == ".csv":
        content = _csv(found)
    else:
        figure = Figure(found, _WIDTH, _TALLEST, units, page=True)
        content = _svg(figure) if ending == ".svg" else _png(_painted(figure))
    with replacing(path) as draft:
        draft.write_bytes(content)


def map_format(path: Path) -> str:
    if path.suffix.lower() not in (".svg", ".png", ".csv"):
        raise Error(f"A map is exported as .svg, .png or .csv, not as {path.name!r}.")
    return path.suffix.lower()


def _csv(found: Map) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text)
    # No cell starts with the user's text, which a spreadsheet might take for a formula.
    names = [f"{axis.name} ({axis.kind.value or 'number'})" for axis in found.chart.axes]
    writer.writerow(["verdict", *(f"{end} {name}" for name in names for end in ("lower", "upper"))])
    for verdict in reversed(Feasibility):
        boxes = found.boxes(verdict).reshape(-1, 2 * len(names))
        writer.writerows([verdict.value, *box] for box in boxes.tolist())
    return text.getvalue().encode("utf-8-sig", "replace")


def _svg(figure: Figure) -> bytes:
    def add(tag: str, text: str = "", **attributes: object) -> None:
        named = {key.replace("_", "-"): str(value) for key, value in attributes.items()}
        element = ElementTree.SubElement(root, tag, named)
        element.text = "".join(each if each.isprintable() else "?" for each in text)

    size = {"width": str(figure.width), "height": str(figure.height)}
    root = ElementTree.Element(
        "svg",
        {"font-family": "sans-serif", "font-size": "12", **size},
        xmlns="http://www.w3.org/2000/svg",
        viewBox=f"0 0 {figure.width} {figure.height}",
    )
    add("title", figure.map.chart.title)
    add("rect", fill=_PAPER, **size)
    for verdict, shares in figure.layers():
        boxes = shares * [[figure.across], [figure.down]] + [[figure.left], [figure.top]]
        rows = boxes.reshape(-1, 4).round(4).tolist()
        outline = "".join(f"M{x0} {y0}H{x1}V{y1}H{x0}z" for x0, x1, y0, y1 in rows)
        # A line keeps the smallest undecided boxes in sight.
        stroke = COLOURS[verdict] if verdict is Feasibility.UNDECIDED else "none"
        add(
            "path",
            id=verdict.value,
            d=outline,
            fill=COLOURS[verdict],
            stroke=stroke,
            stroke_width=0.7,
        )
    place = {"x": figure.left, "y": figure.top, "width": figure.across, "height": figure.down}
    add("rect", "", fill="none", stroke=_INK, **place)
    add(
        "path",
        d="".join("M{:.2f} {:.2f}L{:.2f} {:.2f}".format(*t) for t in figure.ticks),
        stroke=_INK,
    )
    for x, y, side, colour in figure.swatches:
        add("rect", x=x, y=y, width=side, height=side, fill=colour)
    for x, y in figure.markers:
        add(
            "circle",
            cx=f"{x:.2f}",
            cy=f"{y:.2f}",
            r=MARKER_RADIUS - 1,
            fill=_PAPER,
            stroke=_INK,
            stroke_width=2,
        )
    for x, y, text, anchor in figure.texts:
        add("text", text, x=f"{x:.2f}", y=f"{y + 4:.2f}", fill=_INK, text_anchor=_ANCHORS[anchor])
    return bytes(ElementTree.tostring(root, "utf-8", xml_declaration=True))


def _painted(figure: Figure) -> Picture:
    picture = np.full((figure.height * _DENSITY, figure.width * _DENSITY, 3), 255, dtype=np.uint8)

    def stamp(x: float, y: float, mask: NDArray[np.bool_], colour: str) -> None:
        rows, columns = np.nonzero(mask)
        rows, columns = rows + round(y * _DENSITY), columns + round(x * _DENSITY)
        is_inside = (rows < picture.shape[0]) & (columns >= 0) & (columns < picture.shape[1])
        picture[rows[is_inside], columns[is_inside]] = np.round(np.array(palette.rgb(colour)) * 255)

    def block(x: float, y: float, width: float, height: float, colour: str) -> None:
        stamp(
            x, y, np.ones((round(height * _DENSITY), round(width * _DENSITY)), dtype=bool), colour
        )

    block(figure.left - 1, figure.top - 1, figure.across + 2, figure.down + 2, _INK)
    plot = figure.pixels(_DENSITY)
    picture[figure.top * _DENSITY :, figure.left * _DENSITY :][: len(plot), : plot.shape[1]] = plot
    for x0, y0, x1, y1 in figure.ticks:
        block(x0 - 0.5, y0 - 0.5, x1 - x0 + 1, y1 - y0 + 1, _INK)
    for x, y, side, colour in figure.swatches:
        block(x, y, side, side, colour)
    offsets = (np.arange(2 * MARKER_RADIUS * _DENSITY) + 0.5) / _DENSITY - MARKER_RADIUS
    for x, y in figure.markers:
        for radius, colour in ((MARKER_RADIUS, _INK), (MARKER_RADIUS - 2, _PAPER)):
            disc = np.hypot(offsets, offsets[:, None]) <= radius
            stamp(x - MARKER_RADIUS, y - MARKER_RADIUS, disc, colour)
    for x, y, text, anchor in figure.texts:
        dots = lettering.dots(text)
        large = dots.repeat(_DENSITY, axis=0).repeat(_DENSITY, axis=1)
        stamp(x - anchor * dots.shape[1], y - len(dots) / 2, large, _INK)
    return picture


def _png(picture: Picture) -> bytes:
    def chunk(kind: bytes, data: bytes) -> bytes:
        return (
            struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        )

    height, width, _ = picture.shape
    header = struct.pack(">IIBBBBB", width, height, 8, 2, 0, 0, 0)  # 8 bits of red, green and blue
    unfiltered = np.pad(picture.reshape(height, -1), ((0, 0), (1, 0)))
    chunks = ((b"IHDR", header), (b"IDAT", zlib.compress(unfiltered.tobytes())), (b"IEND", b""))
    return b"\x89PNG\r\n\x1a\n" + b"".join(chunk(*each) for each in chunks)
