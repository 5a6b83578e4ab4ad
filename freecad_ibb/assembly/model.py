"""The Model of an assembly."""

from __future__ import annotations

import dataclasses
import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ibbsolver.model.expression import Expr
from ibbsolver.model.functions import atan2, cos, sin
from ibbsolver.model.system import Values

from ..errors import Error
from ..model import Dimension, Element, Kind, Measure, Model, Point, Polyline
from . import expressions, frames, pairs, points, settings, support
from .formulation import Formulation, formulate, formulate_by_joint, formulate_for_workspaces
from .kinematics import TURN, Kinematics
from .mechanism import COUPLINGS, NO_LIMITS, Mechanism
from .settings import Role, Setting

# How well a joint must be met, relative to the size or in radians. Real files are off by 1e-7.
TOLERANCE = 1e-6


@dataclass(eq=False, kw_only=True)
class AssemblyModel(Model):
    mechanism: Mechanism
    formulation: Formulation
    asked: tuple[Setting, ...]  # what `varying` was given

    @property
    def kinematics(self) -> Kinematics:
        return self.formulation.kinematics

    @property
    def coordinates(self) -> list[Dimension]:
        """How far each joint is turned or slid. Those that drive have a symbol."""
        return [
            _dimension(self.formulation, setting)
            for setting in _settings(self.mechanism)
            if setting.role is Role.COORDINATE
        ]

    def driving_with(self, key: int | str) -> list[Setting]:
        """The drivers once this joint is put first."""
        first = self.setting(key)
        drivers = formulate(self.mechanism, [first]).kinematics.choices.drivers
        return [self.setting(each) for each in drivers]

    def centre_of(self, joint_key: str) -> frames.Vector:
        """Where a joint is drawn."""
        side = next(each.second for each in self.mechanism.joints if each.key == joint_key)
        return (self.mechanism.placements[side.part] @ side.frame)[:3, 3]

    def outline(self, values: Values) -> dict[str, list[Polyline]]:
        placements = self.kinematics.placements(values)
        return {
            name: [frames.moved(placements[name], line) for line in part.outline]
            for name, part in self.mechanism.parts.items()
        }

    def signature(self, values: Values) -> NDArray[np.float64]:
        placements = self.kinematics.placements(values)
        lever = np.array([self.size, self.size, self.size, 1.0])
        return np.array([placements[name][:3] * lever for name in self.mechanism.parts]).ravel()

    def without(self, keys: Iterable[int | str]) -> Model:
        dropped = set(keys)
        joints = tuple(joint for joint in self.mechanism.joints if joint.key not in dropped)
        return build_model(dataclasses.replace(self.mechanism, joints=joints))

    def other_readings(self) -> Iterator[Model]:
        return map(build_model, support.with_other_senses(self.mechanism))

    def elementary(self) -> Model:
        # FreeCAD spreads a conflict over the joints. Along the tree it shows in one place.
        mechanism = self.mechanism.at(self.kinematics.placements(self.drawn))
        formulation = formulate_by_joint(mechanism, self.kinematics.choices)
        return _model(self.mechanism, formulation._replace(mobile=self.formulation.mobile), ())

    def varying(self, keys: Iterable[int | str]) -> Model:
        asked = {each.key: each for each in (*map(self.setting, keys), *self.asked)}
        if asked.keys() <= {each.key for each in self.dimensions}:
            return dataclasses.replace(self, asked=tuple(asked.values()))
        model = build_model(self.mechanism, tuple(asked.values()))
        return model.for_workspaces() if self.kinematics.choices.has_pins else model

    def for_workspaces(self) -> Model:
        if self.kinematics.choices.has_pins:
            return self
        return _model(self.mechanism, formulate_for_workspaces(self.formulation), self.asked)

    def setting(self, key: object) -> Setting:
        """The number with this name. A joint's label comes before another's internal name."""
        try:
            if hasattr(key, "JointType"):
                key = key.Name  # type: ignore[attr-defined]
        except ReferenceError:
            raise Error("The joint has been deleted, or its document closed.") from None
        known = list(_settings(self.mechanism))
        for by_label in (False,) if isinstance(key, settings.Key) else (True, False):
            for setting in known:
                if setting.is_called(key, by_label=by_label):
                    return setting
            # A cylindrical joint's bare name means its slide, unless it can only turn.
            both = [
                setting
                for setting in known
                if setting.role is Role.COORDINATE
                and setting.is_called(f"{key}.{setting.suffix}", by_label=by_label)
            ]
            if both:
                return max(both, key=lambda setting: setting.key in self.formulation.mobile)
        if not isinstance(key, str):
            raise Error(f"Name a joint of {self.label} by its label, not by {key!r}.")
        if any(key in (gauge.key, gauge.source.name) for gauge in self.mechanism.gauges):
            raise Error(f"The joint {key!r} is deactivated: it measures, but drives nothing.")
        for problem in self.unsupported:
            if problem.source and key in (problem.source.key, problem.source.name):
                raise Error(f"{problem}.")
        for source in self.sources:
            if key in (source.key, source.name):
                raise Error(f"{source.label} of {self.label} has no value to change.")
        raise self._missing("joint", key, [*self.dimensions, *self.latent])

    def dimension(self, key: int | str) -> Dimension:
        setting = self.setting(key)
        for dimension in self.dimensions:
            if dimension.key == setting.key:
                return dimension
        raise Error(f"{setting.name} is not one of the values that drive {self.label}.")

    def point(self, key: object) -> Point:
        key = tuple(key) if isinstance(key, list) else getattr(key, "Name", key)
        joints = self.mechanism.joints
        called = [each for each in joints if key == each.source.name]
        if not any(key == part.label for part in self.mechanism.parts.values()):
            called += [each for each in joints if key == each.key]
        centres = (points.of_joint(self.kinematics, joint) for joint in called)
        found = next(filter(None, centres), None) or points.named(self.kinematics, key)
        if found is None:
            raise self._missing("point", key, self.points)
        return found


def build_model(mechanism: Mechanism, asked: Sequence[Setting] = ()) -> AssemblyModel:
    return _model(mechanism, formulate(mechanism, asked), tuple(asked))


def _model(
    mechanism: Mechanism, formulation: Formulation, asked: tuple[Setting, ...]
) -> AssemblyModel:
    kinematics = formulation.kinematics
    drivers = [kinematics.symbols[key] for key in kinematics.choices.drivers]
    known = [(setting, _dimension(formulation, setting)) for setting in _settings(mechanism)]
    active = [dimension for _, dimension in known if dimension.symbol >= 0]
    coordinates = [
        _measure(formulation, each, symbol)
        for each, _ in known
        if each.role is Role.COORDINATE and (symbol := kinematics.symbols[each.key]) >= 0
    ]
    return AssemblyModel(
        name=mechanism.name,
        label=mechanism.label,
        system=kinematics.system,
        origins=kinematics.origins,
        size=mechanism.size,
        fingerprint=mechanism.fingerprint,
        is_planar=False,
        placement=mechanism.placement,
        sources=[joint.source for joint in mechanism.joints],
        elements=list(_elements(kinematics)),
        dimensions=sorted(active, key=lambda each: each.symbol not in drivers),
        latent=[dimension for _, dimension in known if dimension.symbol < 0],
        measures=[*coordinates, *points.gauged(kinematics)],
        points=list(points.listed(kinematics)),
        drawn=np.array(kinematics.drawn, dtype=float),
        unsupported=list(mechanism.problems),
        preferred_inputs=drivers,
        periods=kinematics.periods,
        idle=[
            " with ".join(mechanism.parts[part].label for part in strut.parts)
            for strut in kinematics.tree.struts
        ],
        assumptions=_assumptions(kinematics),
        misfits=list(support.misfits(mechanism, TOLERANCE)),
        ambiguity=_ambiguity(mechanism),
        notes=list(mechanism.notes),
        tolerance=TOLERANCE,
        mechanism=mechanism,
        formulation=formulation,
        asked=asked,
    )


def _ambiguity(mechanism: Mechanism) -> str:
    if not (joints := support.wide_open(mechanism)):
        return ""
    label = joints[0].source.label
    return f"{label} is too far open to show which way its axes point; solve the assembly first"


def _settings(mechanism: Mechanism) -> Iterator[Setting]:
    """The main values of all joints first."""
    found = [each for joint in mechanism.joints for each in settings.of_joint(joint)]
    return iter(sorted(found, key=lambda each: each.connector is not None))


def _dimension(formulation: Formulation, setting: Setting) -> Dimension:
    kinematics, joint = formulation.kinematics, setting.joint
    symbol, value, period = kinematics.symbols.get(setting.key, -1), setting.value, 0.0
    if setting.role is Role.COORDINATE:
        value = kinematics.drawn[symbol]
        if setting.kind is Kind.ANGLE and joint.turn_limits == NO_LIMITS:
            period = formulation.repeats.get(symbol, TURN)
        symbol = symbol if setting.key in kinematics.choices.drivers else -1
    elif setting.role is Role.ROTATION:
        period = TURN
    is_bound = setting.expression or joint.hidden_reads
    return Dimension(
        setting.key,
        setting.name,
        setting.kind,
        symbol,
        value,
        joint.source,
        setting.expression,
        period,
        expressions.formula(setting, list(_settings(kinematics.mechanism))) if is_bound else "",
    )


def _measure(formulation: Formulation, setting: Setting, symbol: int) -> Measure:
    kinematics, joint = formulation.kinematics, setting.joint
    value = kinematics.system[symbol]

    def around(middle: float) -> Expr:
        return middle + atan2(sin(value - middle), cos(value - middle))

    # The turns count for a driver, between limits, and where wheels are coupled.
    is_counted = setting.key in kinematics.choices.drivers or joint.turn_limits != NO_LIMITS
    is_coupled = any(each.pair in COUPLINGS for each in kinematics.mechanism.joints)
    repeats = setting.kind is Kind.ANGLE and not (is_counted or is_coupled)
    return Measure(
        setting.key, setting.name, setting.kind, value, joint.source, around if repeats else None
    )


def _elements(kinematics: Kinematics) -> Iterator[Element]:
    words = dict(kinematics.words)
    for strut in kinematics.tree.struts:
        for name in strut.parts:
            for end, ball in enumerate(strut.balls):
                words[name] += kinematics.word(ball, strut.outer(end))
    for name, part in kinematics.mechanism.parts.items():
        symbols = {symbol for motion in words[name] for symbol in motion.symbols}
        yield Element(name, part.label, tuple(sorted(symbols)))


def _assumptions(kinematics: Kinematics) -> list[str]:
    joints = kinematics.mechanism.joints
    sentences = []
    if any(joint.pair in pairs.ALIGNED for joint in joints):
        sentences.append("The axes of each joint keep the senses in which they are drawn.")
    steps = {step for joint in joints for step in pairs.CHAINS.get(joint.pair, ())}
    domains = [kinematics.system.symbols[each].lower for each in kinematics.open_slides]
    # Where no joint slides, the domains hold every position that the links can reach.
    if steps & pairs.SLIDES.keys() and any(map(math.isfinite, domains)):
        reach = math.floor(kinematics.reach)
        sentences.append(f"What slides without a limit stays within {reach} mm of where it is.")
    if kinematics.tree.struts:
        sentences.append("The idle spin of a link between two ball joints is left out.")
    return sentences + kinematics.assumptions + [f"{note}." for note in kinematics.mechanism.notes]
