"""Writes a mechanism as equations twice: to learn which joints can drive, then to suit those."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ..errors import Error
from . import couplings, loops, parallelograms, settings, tree
from .kinematics import Choices, Kinematics
from .mechanism import COUPLINGS, Mechanism, Pair
from .settings import Role, Setting
from .slopes import independent_rows, jacobian

# Equations weaker than this are surplus ones that a slight misalignment keeps from vanishing.
_WEAKEST_EQUATION = 1e-5
# The least share of the motion that a driver must have: one that was chosen, and one that was not.
_CHOSEN, _UNCHOSEN = 1e-5, 1e-3


class Formulation(NamedTuple):
    kinematics: Kinematics
    repeats: dict[int, float]  # for coupled angles, the period of the poses; 0 if they have none
    mobile: frozenset[str] = frozenset()  # the keys of the coordinates that can move at all


def formulate(mechanism: Mechanism, asked: Sequence[Setting] = ()) -> Formulation:
    """The coordinates among `asked` drive. Further drivers are added as the mobility needs."""
    varied = frozenset(each.key for each in asked if each.connector is not None)
    demanded = [each for each in asked if each.role is Role.COORDINATE]
    trial = _written(mechanism, tree.grow(mechanism), Choices()).kinematics
    motion = _motion(trial)
    coordinates = _by_preference(trial)
    stored = [each for key in mechanism.drivers for each in coordinates if each.key == key]
    candidates = [(trial.symbols[each.key], _CHOSEN) for each in demanded + stored]
    candidates += [(trial.symbols[each.key], _UNCHOSEN) for each in coordinates]
    rows = independent_rows(motion, candidates)
    by_symbol = {trial.symbols[each.key]: each for each in coordinates}
    drivers = [by_symbol[row] for row in rows]
    mobile = frozenset(
        each.key for row, each in by_symbol.items() if np.linalg.norm(motion[row]) > _CHOSEN
    )
    for each in demanded:
        if trial.symbols[each.key] not in rows:
            raise Error(_why_not(each, each.key in mobile, demanded))

    grown = tree.grow(mechanism, [each.joint.key for each in drivers])
    settled = _settled(trial, motion, rows)
    if len(rows) == motion.shape[1]:
        settled = [joint.key for joint in grown.branches.values()]
    choices = Choices(tuple(each.key for each in drivers), varied, settled)
    return _written(mechanism, grown, choices)._replace(mobile=mobile)


def formulate_by_joint(mechanism: Mechanism, choices: Choices) -> Formulation:
    """Six variables for each part, and equations that each belong to one joint."""
    unsettled = Choices(choices.drivers, choices.varied)
    return _written(mechanism, tree.cut_everywhere(mechanism), unsettled)


def formulate_for_workspaces(formulation: Formulation) -> Formulation:
    """The same with pins, and with the platforms that parallelograms carry kept from turning."""
    kinematics = formulation.kinematics
    platforms = parallelograms.level_platforms(kinematics)
    level, twins = [joint.key for joint in platforms], [*itertools.chain(*platforms.values())]
    choices = dataclasses.replace(kinematics.choices, has_pins=True, level=level, twins=twins)
    written = _written(kinematics.mechanism, kinematics.tree, choices)
    return written._replace(mobile=formulation.mobile)


def _written(mechanism: Mechanism, grown: tree.Tree, choices: Choices) -> Formulation:
    kinematics = Kinematics(mechanism, grown, choices)
    for joint in grown.cuts:
        loops.close(kinematics, joint)
    for strut in grown.struts:
        if strut not in choices.twins:
            loops.hold_strut(kinematics, strut)
    for joint in mechanism.joints:
        loops.keep_kind(kinematics, joint)
    coupled = [joint for joint in mechanism.joints if joint.pair in COUPLINGS]
    return Formulation(kinematics, couplings.couple(kinematics, coupled))


def _motion(kinematics: Kinematics) -> NDArray[np.float64]:
    """Orthonormal columns, by symbol, that span the ways in which the mechanism can move."""
    system = kinematics.system
    equations = [system.constraints[row] for row in system.equations]
    slopes = jacobian([each.expression for each in equations], np.array(kinematics.drawn))
    slopes *= system.scales() / np.array([each.scale for each in equations]).reshape(-1, 1)
    unknowns = system.unknowns
    _, strengths, directions = np.linalg.svd(slopes[:, unknowns])
    free = directions[int((strengths > _WEAKEST_EQUATION).sum()) :]
    motion = np.zeros((len(system.symbols), len(free)))
    motion[unknowns] = free.T
    return motion


def _by_preference(kinematics: Kinematics) -> list[Setting]:
    """Rams with a stroke, then motors on the frame, then other slides, then other hinges."""
    joints = kinematics.mechanism.joints
    still = tree.connected(each for each in joints if each.pair in (Pair.GROUND, Pair.FIXED))

    def rank(setting: Setting) -> int:
        joint = setting.joint
        is_on_frame = any(part in still for part in joint.parts)
        if joint.pair is Pair.SLIDER:
            return 0 if not is_on_frame and np.isfinite(joint.slide_limits).any() else 2
        return 4 if joint.pair is Pair.CYLINDRICAL else 1 if is_on_frame else 3

    found = [each for joint in joints for each in settings.of_joint(joint)]
    return sorted((each for each in found if each.role is Role.COORDINATE), key=rank)


def _settled(kinematics: Kinematics, motion: NDArray[np.float64], held: list[int]) -> list[str]:
    """The joints whose spin cannot change while these symbols are held."""

    def can_move(symbols: list[int]) -> bool:
        candidates = [(row, 0.0) for row in held] + [(row, _CHOSEN) for row in symbols]
        return len(independent_rows(motion, candidates)) > len(held)

    return [key for key, symbols in kinematics.spins.items() if not can_move(symbols)]


def _why_not(setting: Setting, is_mobile: bool, demanded: Sequence[Setting]) -> str:
    if is_mobile:
        others = ", ".join(each.name for each in demanded if each.key != setting.key)
        return f"{setting.name} cannot drive together with {others}: their motions are tied."
    return (
        f"{setting.name} cannot drive: the other joints hold it still, or it is at a dead "
        "position, which another joint must first move it out of."
    )
