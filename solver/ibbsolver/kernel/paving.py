"""Projection by branch and prune, after Ishii, Goldsztejn and Jermann.

Each cell of the axes keeps the list of boxes that may hold its solutions. These are the paper's
neighbours, which overlap in the axes. A cell is infeasible once its list is empty, and feasible
once one box is proved, which covers the others, so that they are skipped. Cells and boxes are
split in two separate round robins: boxes while they have few neighbours, and otherwise the cell.

Lists live only on the path to the present cell, and are found again from the window down. So a
task is just a row of cells, and any worker can take it.
"""

from .jit import entry, inlined, pasted
from .layout import Integers, Linear, Work, gather
from .paving_boxes import choose_unknown, copy_box, inherit, narrow, split, unpack
from .paving_layout import (
    COVERED,
    FEASIBLE,
    INFEASIBLE,
    UNDECIDED,
    Problem,
    Room,
    Tactics,
    Tubes,
    depth_of,
)
from .paving_proof import enclose_branch, judge_tube, prove_in_boxes
from .paving_witness import adopt, choose_start, find_witness

_SURVIVORS = 2  # boxes that resist, after which the cell is split
_VISITS_PER_BOX = 8
_CELLS_PER_CALL = 8  # at least, however hard they are
_CELL, _VERDICT = range(2)


@inlined
def _has_done(tactics: Tactics, count: int, kept: int) -> bool:
    """A list that is filling up is looked through to its end, to make room."""
    is_lazy = tactics.weighs and tactics.skips and tactics.drifts
    return count == 0 or (is_lazy and kept >= _SURVIVORS and 2 * (count + kept) <= tactics.crowd)


@pasted
def _prove(
    problem: Problem, tactics: Tactics, work: Work, linear: Linear, room: Room, tubes: Tubes
) -> bool:
    """From the unknowns in `room.box`. A tube sees what a block shares with those before it."""
    blocks = len(problem.blocks.table)
    proved = prove_in_boxes(problem, work, linear, room, tactics.drifts)
    if proved < blocks and tactics.drifts and tactics.uses_tubes:
        enclosed = enclose_branch(problem, work, linear, room, tubes)
        proved = max(proved, judge_tube(problem, tubes, enclosed))
    room.furthest[1] = max(room.furthest[1], proved)
    return proved == blocks


@pasted
def _examine(
    problem: Problem,
    tactics: Tactics,
    work: Work,
    linear: Linear,
    room: Room,
    tubes: Tubes,
    cell: int,
    depth: int,
) -> int:
    """Give the verdict on a cell whose parent is on the path, and leave its list and witness.

    The parent's witness is tried first, then each box. Without a witness, the block at which
    the last attempt failed is the `focus`: only its causes are narrowed and split.
    """
    searched, everything = problem.searched, len(problem.blocks.table)
    boxes, witness = room.lists[depth + 1], room.witnesses[depth + 1]
    count, kept = inherit(problem, room, cell, depth), 0
    seeks, proves = (
        tactics.proves and tactics.drifts,
        tactics.proves and depth >= tactics.proof_depth,
    )
    focus, has_witness, is_second_look = everything, False, False
    is_covered = depth > 0 and room.path[depth - 1, _VERDICT] == COVERED
    limit = work.effort[0] + tactics.effort // _CELLS_PER_CALL
    # A solution found for one box serves its neighbours only if they may be skipped.
    for visit in range(0 if seeks and tactics.skips else 1, _VISITS_PER_BOX * len(boxes)):
        scope, symbol, seed = everything if is_second_look else focus, -1, cell % 10_007 + visit
        is_due, is_second_look = not is_second_look, False
        if visit > 0:
            if _has_done(tactics, count, kept) or (visit > 3 and work.effort[0] > limit):
                break
            count -= 1
            is_possible = unpack(problem, room, boxes[count])
            if not (is_possible and narrow(problem, work, linear, room, scope)):
                continue
            gather(room.box, searched, boxes[count])
            if count + kept + 2 <= len(boxes) and not (has_witness and tactics.weighs):
                symbol = choose_unknown(problem, tactics, room.box, boxes[count], focus, depth)
            is_last_chance = symbol < 0 and (kept < _SURVIVORS or not tactics.skips)
            is_due = is_due and (is_last_chance or visit & (visit - 1) == 0)

        is_new = not seeks
        if seeks and is_due:
            if visit > 0:
                choose_start(problem, room, witness, focus, seed)
            reached = find_witness(problem, work, linear, room)
            room.furthest[0] = max(room.furthest[0], reached)
            is_new = reached == everything and adopt(problem, room.point, witness, has_witness)
            has_witness = tactics.skips and (has_witness or is_new)
            focus = everything if has_witness else reached
        if is_new and proves and _prove(problem, tactics, work, linear, room, tubes):
            if tactics.skips:
                return FEASIBLE
            is_covered = True
            if symbol < 0:
                continue

        if symbol >= 0:
            split(searched, symbol, boxes[count], boxes[count + 1], seed)
            count += 2
        elif visit > 0 and scope < everything:
            # What the focus cannot refute, other blocks may.
            count, is_second_look = count + 1, True
        elif visit > 0:
            copy_box(boxes[count], room.aside[kept])
            kept += 1
    for k in range(kept):
        copy_box(room.aside[k], boxes[count + k])
    room.counts[depth + 1] = count + kept
    if count + kept == 0:
        return FEASIBLE if is_covered else INFEASIBLE
    return COVERED if is_covered else UNDECIDED


@entry
def refine_cells(
    problem: Problem,
    tactics: Tactics,
    work: Work,
    linear: Linear,
    room: Room,
    tubes: Tubes,
    cells: Integers,
    found: Integers,
) -> tuple[int, int]:
    """Split the cells down to the final depth, while effort and the room in `found` last.

    Return how many cells were taken, and how many rows (cell, verdict) of `found` replace them.
    """
    count, limit = 0, -1
    for index in range(len(cells)):
        target = cells[index]
        own_depth = depth_of(target)
        parts = 1 << max(tactics.final_depth - own_depth, 0)
        if count + parts > len(found) or 0 <= limit < work.effort[0]:
            return index, count
        depth, cell = 0, 1
        while True:
            if room.path[depth, _CELL] != cell:
                room.path[depth, _CELL] = cell
                room.path[depth, _VERDICT] = _examine(
                    problem, tactics, work, linear, room, tubes, cell, depth
                )
            verdict = room.path[depth, _VERDICT]
            is_open = (verdict == UNDECIDED) | (verdict == COVERED)
            if depth < own_depth and is_open:
                depth += 1
                cell = target >> (own_depth - depth)
                continue
            # The way down is not counted, or a deep cell might never be reached.
            limit = work.effort[0] + tactics.effort if limit < 0 else limit
            is_affordable = depth == own_depth or work.effort[0] < limit
            if is_open and depth < tactics.final_depth and is_affordable:
                depth, cell = depth + 1, 2 * cell
                continue
            found[count, _CELL], found[count, _VERDICT] = max(cell, target), verdict
            count += 1
            while depth > own_depth and cell & 1 == 1:
                depth, cell = depth - 1, cell >> 1
            if depth <= own_depth:
                break
            cell += 1
    return len(cells), count
