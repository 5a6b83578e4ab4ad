"""The arrays of a projection, and its cells.

The window of the kept variables, the axes, is halved along each axis in turn. A cell is the path
to it as one integer: the window is 1, and the halves of cell k are 2k and 2k + 1.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .affine import Forms
from .jit import helper, inlined
from .layout import Blocks, Floats, Integers, Network, Tape, get, put
from .tube import Enclosure
from .zonotope import Frame

DEEPEST = 60
_GOLDEN = 0.6180339887498949
# What is known of a cell. COVERED is feasible, but searched on because skipping is turned off.
INFEASIBLE, UNDECIDED, FEASIBLE, COVERED = range(4)


class Problem(NamedTuple):
    """Blocks in which the axes are given. A block may have more unknowns than equations."""

    tape: Tape
    network: Network
    blocks: Blocks
    axes: Integers
    searched: Integers  # the axes, then the unknowns by block
    spread: Integers  # the given symbols that have a range: the axes first
    domain: Floats  # by symbol; the window for an axis
    extent: Floats  # by symbol: the width against which its own is judged
    causes: NDArray[np.bool_]  # [b, a]: block a decides whether b holds; the last row has all
    orientation: Integers  # by block: the sign that its Jacobian's determinant must have, or 0


class Tactics(NamedTuple):
    """The first three switch the three parts of Ishii, Goldsztejn and Jermann's method."""

    drifts: bool = True
    skips: bool = True
    weighs: bool = True
    uses_tubes: bool = True
    proves: bool = True  # false if the projection has no interior
    crowd: int = 8  # with this many boxes in a cell, only the cell is split
    proof_depth: int = 0  # above it, proofs have been tried before
    final_depth: int = 0
    effort: int = 0  # in steps of the tape, for one call


class Room(NamedTuple):
    """Scratch arrays. A packed box has a row for each searched symbol, then one for its turn."""

    cell: Floats  # by symbol: the domain, but the present cell for the axes
    box: Floats
    point: Floats
    before: Floats
    dense: Floats  # a block's Jacobian
    interval_matrix: Floats
    square: Blocks  # the blocks, each with only those unknowns that are not held
    rows: Integers
    lists: Floats  # lists[d + 1] are the packed boxes left in the cell of depth d on the path
    counts: Integers
    witnesses: Floats  # by depth, likewise: the last point that was a solution
    aside: Floats
    path: Integers  # by depth: the cell, and its verdict
    furthest: Integers  # the most leading blocks that a witness, and that a proof, got through


class Tubes(NamedTuple):
    forms: Forms
    frame: Frame
    out: Enclosure


@inlined
def scatter_share(seed: int) -> float:
    """Numbers from 0 to 1 that spread evenly as the seed counts up."""
    return (seed * _GOLDEN) % 1.0


@inlined
def depth_of(cell: int) -> int:
    depth = 0
    while cell >> (depth + 1) > 0:
        depth += 1
    return depth


@helper
def enter_cell(axes: Integers, domain: Floats, cell: int, depth: int, region: Floats) -> None:
    """Put the bounds of the cell in the axes' rows. Neighbours get the very same edge."""
    count = len(axes)
    for k in range(count):
        share, step = 0.0, 1.0
        for level in range(k, depth, count):
            step *= 0.5
            share += step * ((cell >> (depth - 1 - level)) & 1)
        lower, upper = get(domain, axes[k])
        first = min(lower + (upper - lower) * share, upper)
        last = min(lower + (upper - lower) * (share + step), upper)
        put(region, axes[k], (first, upper if share + step == 1.0 else last))
