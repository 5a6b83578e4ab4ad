"""Finds platforms that pairs of parallel struts keep level, as in a delta robot.

Such a platform has tilted modes too, and a search for modes finds them. A workspace leaves them
out, and says so: each leg is then one sphere, and one equation in one motor.
"""

from __future__ import annotations

import itertools
from collections.abc import Iterator

import numpy as np

from . import frames
from .frames import Vector
from .kinematics import Kinematics
from .mechanism import Joint, Pair
from .motions import Slide, Turn, Word
from .tree import Strut

# Relative to the size, or in radians. A tenth of what a redundant equation is allowed.
_TRUE = 1e-7


def level_platforms(kinematics: Kinematics) -> dict[Joint, list[Strut]]:
    """By the free joint of each such platform, the struts that then repeat another."""
    found = {}
    for part, joint in kinematics.tree.branches.items():
        if joint.pair is Pair.FREE:
            twins = list(_twins(kinematics, kinematics.words[part]))
            sides = [frames.unit(side) for _, side in twins]
            if sides and np.linalg.matrix_rank(np.array(sides), 1e-3) > 1:
                found[joint] = [strut for strut, _ in twins]
    return found


def _twins(kinematics: Kinematics, platform: Word) -> Iterator[tuple[Strut, Vector]]:
    """The second strut of each parallelogram, and the short side, which no motion turns."""
    legs = [(strut, _ends(kinematics, strut, platform)) for strut in kinematics.tree.struts]
    slack = _TRUE * kinematics.mechanism.size
    for (_, first), (strut, second) in itertools.combinations(legs, 2):
        if first is None or second is None or first[0] != second[0]:
            continue
        word, (at_arm, at_platform) = first[0], second[1] - first[1]
        is_shape = frames.length(at_arm - at_platform) <= slack < frames.length(at_arm)
        if is_shape and abs(first[2] - second[2]) <= slack and _keeps(word, frames.unit(at_arm)):
            yield strut, at_arm


def _ends(
    kinematics: Kinematics, strut: Strut, platform: Word
) -> tuple[Word, Vector, float] | None:
    """How the far end of a rigid strut on the platform moves, both ends, and its length."""
    words = [kinematics.word(ball, strut.outer(end)) for end, ball in enumerate(strut.balls)]
    is_rigid = not any(kinematics.word(b, strut.inner(end)) for end, b in enumerate(strut.balls))
    if not is_rigid or words.count(platform) != 1:
        return None
    near = words.index(platform)
    ends = np.array([kinematics.frame(strut.outer(end))[:3, 3] for end in (1 - near, near)])
    own = kinematics.frame(strut.inner(0)) - kinematics.frame(strut.inner(1))
    return words[1 - near], ends, frames.length(own[:3, 3])


def _keeps(word: Word, direction: Vector) -> bool:
    return all(
        isinstance(motion, Slide)
        or (isinstance(motion, Turn) and frames.length(np.cross(motion.axis, direction)) <= _TRUE)
        for motion in word
    )
