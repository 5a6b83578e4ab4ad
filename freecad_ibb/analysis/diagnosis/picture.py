"""The solving plan as a picture: boxes in rows, with arrows from a block to its users."""

from __future__ import annotations

import html
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from ... import palette
from .groups import short_name
from .steps import Block, compact

WIDTH, HEIGHT = 112, 36
FONT_SIZE = 10
_GAP_X, _GAP_Y, _MARGIN = 8, 22, 6
_CHARACTERS = 19
_NOT_XML = re.compile("[^\t\n\x20-\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")

# Pale enough for black text.
INPUT, SINGLE, COUPLED, CHECKED = "#cfe8f8", "#d5efe6", "#fbeabb", "#f3d5e5"
LEGEND = {
    INPUT: "held freedom",
    SINGLE: "solved alone",
    COUPLED: "solved together",
    CHECKED: "completes a redundant equation",
}


class Node(NamedTuple):
    x: float
    y: float
    title: str
    subtitle: str
    tooltip: str
    colour: str
    block: int | None  # None for a held freedom


class Picture(NamedTuple):
    nodes: list[Node]
    arrows: list[tuple[int, int]]
    width: float
    height: float

    def curve(self, arrow: tuple[int, int]) -> list[tuple[float, float]]:
        """The four points of a cubic curve, from under one box to the top of the other."""
        first, second = (self.nodes[end] for end in arrow)
        start, end = (first.x + WIDTH / 2, first.y + HEIGHT), (second.x + WIDTH / 2, second.y)
        # A long straight arrow would pass behind the boxes between, and seem to join them.
        swing = 0.7 * WIDTH if first.x == second.x and end[1] - start[1] > 2 * _GAP_Y else 0.0
        below, above = start[1] + 0.7 * _GAP_Y, end[1] - 0.7 * _GAP_Y
        return [start, (start[0] + swing, below), (end[0] + swing, above), end]

    def head(self, arrow: tuple[int, int]) -> list[tuple[float, float]]:
        x, y = self.curve(arrow)[-1]
        return [(x, y), (x - 3, y - 5), (x + 3, y - 5)]


def lay_out(blocks: Sequence[Block], columns: int) -> Picture:
    texts: list[tuple[str, str, str, int | None]] = []
    parents: list[list[int]] = []
    node_of: dict[int | str, int] = {}
    for place, block in enumerate(blocks):
        for name in block.inputs:
            if name not in node_of:
                node_of[name] = len(texts)
                texts.append((compact([name]), "held as drawn", INPUT, None))
                parents.append([])
        node_of[place] = len(texts)
        colour = CHECKED if block.checks else COUPLED if len(block.unknowns) > 1 else SINGLE
        names = ", ".join(map(short_name, block.sources)) or "from the geometry"
        texts.append((block.title, names, colour, place))
        parents.append(
            [node_of[name] for name in block.inputs] + [node_of[p] for p in block.parents]
        )
    nodes = [
        Node(
            _MARGIN + column * (WIDTH + _GAP_X),
            _MARGIN + row * (HEIGHT + _GAP_Y),
            _shortened(title),
            _shortened(subtitle),
            f"{title}\n{subtitle}",
            colour,
            block,
        )
        for (row, column), (title, subtitle, colour, block) in zip(
            _cells(parents, columns), texts, strict=True
        )
    ]
    return Picture(
        nodes,
        [(parent, child) for child, each in enumerate(parents) for parent in each],
        max((node.x for node in nodes), default=0) + WIDTH + _MARGIN + _GAP_X,
        max((node.y for node in nodes), default=0) + HEIGHT + _MARGIN,
    )


def _cells(parents: Sequence[Sequence[int]], columns: int) -> list[tuple[int, int]]:
    """A row below its parents and a column near them, for each node in solving order."""
    cells: list[tuple[int, int]] = []
    taken: dict[int, set[int]] = defaultdict(set)
    for own in parents:
        # The order keeps related blocks together, so staying near the last one keeps arrows short.
        row = max([cells[-1][0] - 2 if cells else 0, 0, *(cells[each][0] + 1 for each in own)])
        while len(taken[row]) == columns:
            row += 1
        aim = sum(cells[each][1] for each in own) / len(own) if own else 0.0
        column = min((abs(each - aim), each) for each in set(range(columns)) - taken[row])[1]
        taken[row].add(column)
        cells.append((row, column))
    return cells


def _shortened(text: str) -> str:
    return text if len(text) <= _CHARACTERS else text[: _CHARACTERS - 1] + "…"


def svg(picture: Picture) -> str:
    width, height = max(picture.width, 220), picture.height + 16 * len(LEGEND) + _GAP_Y
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="{FONT_SIZE}">',
        '<rect width="100%" height="100%" fill="white"/>',
    ]
    for arrow in picture.arrows:
        start, *rest = (f"{x:g},{y:g}" for x, y in picture.curve(arrow))
        head = " ".join(f"{x:g},{y:g}" for x, y in picture.head(arrow))
        lines.append(f'<path d="M{start} C{" ".join(rest)}" fill="none" stroke="{palette.GREY}"/>')
        lines.append(f'<polygon points="{head}" fill="{palette.GREY}"/>')
    for node in picture.nodes:
        lines.append(
            f'<g transform="translate({node.x:g} {node.y:g})" text-anchor="middle">'
            f"<title>{_escaped(node.tooltip)}</title>"
            f'<rect width="{WIDTH}" height="{HEIGHT}" rx="4" fill="{node.colour}" stroke="#555"/>'
            f'<text x="{WIDTH / 2}" y="15" font-weight="bold">{_escaped(node.title)}</text>'
            f'<text x="{WIDTH / 2}" y="29">{_escaped(node.subtitle)}</text></g>'
        )
    for place, (colour, meaning) in enumerate(LEGEND.items()):
        y = picture.height + _GAP_Y / 2 + 16 * place
        lines.append(
            f'<rect x="{_MARGIN}" y="{y}" width="12" height="12" fill="{colour}" stroke="#555"/>'
            f'<text x="{_MARGIN + 18}" y="{y + 10}">{meaning}</text>'
        )
    return "\n".join([*lines, "</svg>", ""])


def _escaped(text: str) -> str:
    return html.escape(_NOT_XML.sub("?", text))
