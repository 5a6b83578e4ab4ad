"""The roots of a block: each certified one once, and close undecided boxes merged into one."""

from . import arithmetic as ia
from .contraction import VIOLATED, judge_conditions
from .jit import helper, inlined, pasted
from .layout import (
    CONDITIONS_END,
    EQUATIONS_END,
    ROWS_START,
    UNKNOWNS_END,
    UNKNOWNS_START,
    Blocks,
    Floats,
    Integers,
    Linear,
    Network,
    Tape,
    Work,
    gather,
    get,
    put,
    scatter,
    span,
    width,
)
from .newton import has_one_root_at_most
from .state import (
    CLUSTERS,
    POSSIBLE,
    READY,
    SPREAD,
    Progress,
    entry_at,
    set_verdict,
    verdict_of,
)

# Undecided boxes this many atomic widths apart are parasitic copies of one solution.
MERGING_DISTANCE = 100.0
# Many in one cluster mean a continuum or a flat root: coarser atoms bound the time and memory.
_ATOMS_PER_COARSENING = 64
_COARSENING = 4.0
# A cluster wider than this many precisions is not one point.
_ISOLATED_WIDTH = 1e5


@inlined
def _touches(
    entry: Floats, box: Floats, unknowns: Integers, precision: Floats, distance: float
) -> bool:
    for k in range(len(unknowns)):
        x, gap = get(box, unknowns[k]), distance * precision[unknowns[k]]
        if entry[k, 0] > x[1] + gap or entry[k, 1] < x[0] - gap:
            return False
    return True


@inlined
def _absorb(entry: Floats, box: Floats, unknowns: Integers) -> None:
    for k in range(len(unknowns)):
        put(box, unknowns[k], ia.hull(get(entry, k), get(box, unknowns[k])))


@inlined
def _copy(source: Floats, target: Floats) -> None:
    for k in range(len(source)):
        put(target, k, get(source, k))


@helper
def add_undecided(blocks: Blocks, progress: Progress, block: int, precision: Floats) -> None:
    """Keep the current box, as the hull of itself and all the clusters near it."""
    unknowns, status = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END), progress.blocks[block]
    distance = max(MERGING_DISTANCE, 2.0 * progress.coarseness[block])
    index, atoms = status[READY], 1.0
    while index < status[READY] + status[CLUSTERS]:
        cluster = entry_at(blocks, progress, block, index)
        index += 1
        if _touches(cluster, progress.box, unknowns, precision, distance):
            _absorb(cluster, progress.box, unknowns)
            atoms += cluster[len(cluster) - 1, 1]
            status[CLUSTERS] -= 1
            _copy(entry_at(blocks, progress, block, status[READY] + status[CLUSTERS]), cluster)
            index = status[READY]
    cluster = entry_at(blocks, progress, block, status[READY] + status[CLUSTERS])
    gather(progress.box, unknowns, cluster)
    verdict = POSSIBLE
    for symbol in unknowns:
        if not width(progress.box, symbol) <= _ISOLATED_WIDTH * precision[symbol]:
            verdict = SPREAD
    set_verdict(cluster, verdict)
    status[CLUSTERS] += 1
    if atoms >= _ATOMS_PER_COARSENING:
        progress.coarseness[block] *= _COARSENING
        atoms = 0.0
    cluster[len(cluster) - 1, 1] = atoms


@pasted
def add_proved(
    tape: Tape,
    network: Network,
    blocks: Blocks,
    work: Work,
    linear: Linear,
    progress: Progress,
    block: int,
) -> bool:
    """Keep the root in the current box, unless it is known. False if that cannot be told."""
    box, precision, status = progress.box, network.precision, progress.blocks[block]
    unknowns = span(blocks, block, UNKNOWNS_START, UNKNOWNS_END)
    # The proof may have drifted to a root outside the box that was being examined.
    if not _touches(progress.spare, box, unknowns, precision, 0.0):
        return True
    conditions = span(blocks, block, EQUATIONS_END, CONDITIONS_END)
    verdict = judge_conditions(tape, network.bounds, work, box, conditions)
    if verdict == VIOLATED:
        return True
    for index in range(status[READY]):
        known = entry_at(blocks, progress, block, index)
        if verdict_of(known) < POSSIBLE and _touches(known, box, unknowns, precision, 0.0):
            _absorb(known, box, unknowns)
            equations = span(blocks, block, ROWS_START, EQUATIONS_END)
            is_known = has_one_root_at_most(tape, work, linear, box, equations, unknowns, precision)
            scatter(progress.spare, unknowns, box)
            return is_known
    root = entry_at(blocks, progress, block, status[READY])
    _copy(root, entry_at(blocks, progress, block, status[READY] + status[CLUSTERS]))
    gather(box, unknowns, root)
    set_verdict(root, verdict)
    status[READY] += 1
    return True
