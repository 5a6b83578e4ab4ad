"""Drawing -> SketchModel: read each constraint, write its equations, and name everything."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ibbsolver.kernel import opcodes as op

from ..model import Dimension, Element, Kind, Measure, Point, Problem, Source
from . import conics
from .blocking import blocked_curves, freeze_what_is_free
from .dimensions import ArcLength, Refraction
from .drawing import (
    CONICS,
    END,
    POINT_NAMES,
    START,
    X_AXIS,
    Y_AXIS,
    Curve,
    Drawing,
    Form,
    Rule,
)
from .facts import Clause, Heading, Turn
from .ledger import SHORTEST, Origin
from .model import SketchModel
from .plane import Vector
from .rules import Unreadable, facts_of
from .scene import Scene

_KINDS = {
    **dict.fromkeys(("Distance", "DistanceX", "DistanceY", "Radius", "Diameter"), Kind.LENGTH),
    **dict.fromkeys(("Weight", "SnellsLaw"), Kind.NUMBER),
    "Angle": Kind.ANGLE,
}


def formulate(drawing: Drawing, *, is_merged: bool = True) -> SketchModel:
    clauses, problems = _clauses(drawing)
    driving = [each for each in clauses if each.rule.is_driving or each.rule.type not in _KINDS]
    frozen, partly_frozen = blocked_curves(driving)
    fixed = {geo for geo in drawing.curves if geo < 0} | frozen
    scene = Scene(drawing, driving, dict.fromkeys(sorted(fixed, reverse=True)), is_merged)
    dimensions = [_dimension(scene, each) for each in driving if each.rule.type in _KINDS]
    movable = [curve for curve in drawing.own_curves() if curve.geo not in fixed]
    for curve in movable:
        _put_ends_on(scene, curve)
    scene.directions.impose()
    for clause in driving:
        for fact in clause.facts:
            fact.impose(scene, clause)
    for curve in movable:
        _keep_sound(scene, curve)
    references = [each for each in clauses if not each.rule.is_driving and each.rule.type in _KINDS]
    measures = [measure for clause in references if (measure := _measure(scene, clause))]
    symbols = _symbols(scene)
    blocked = freeze_what_is_free(scene, partly_frozen, symbols)
    radii = (symbols[curve.radius] for curve in movable if curve.has_radius)
    return SketchModel(
        name=drawing.name,
        label=drawing.label,
        system=scene.ledger.system,
        origins=scene.ledger.close(),
        drawn=np.array(scene.ledger.drawn),
        size=drawing.size,
        fingerprint=drawing.fingerprint,
        is_planar=True,
        placement=drawing.placement,
        sources=[clause.source for clause in clauses] + [p.source for p in problems if p.source],
        elements=[_element(drawing, curve, symbols) for curve in drawing.own_curves()],
        dimensions=dimensions,
        measures=measures,
        points=_points(scene),
        unsupported=problems + _missing_tangents(scene, driving),
        preferred_inputs=[
            symbol
            for symbol in dict.fromkeys(radii)
            if symbol >= 0 and not scene.ledger.system.symbols[symbol].is_parameter
        ],
        bearings=scene.bearings,
        blunt=_blunt(scene, driving),
        drawing=drawing,
        slot_symbols=np.array(symbols, dtype=np.int64),
        pinned=scene.idle_sides + blocked,
        assumptions=_assumptions(scene, driving),
        is_merged=is_merged,
        formulate=formulate,
    )


def _clauses(drawing: Drawing) -> tuple[list[Clause], list[Problem]]:
    clauses, problems = [], []
    for curve in drawing.own_curves():
        if curve.form is Form.UNKNOWN:
            problems.append(Problem(f"{drawing.name_of(curve)} {curve.note}"))
    for rule in drawing.rules:
        # Up to 1.0, FreeCAD goes on freezing geometry whose Block is inactive.
        if not rule.is_active and (rule.type != "Block" or drawing.version > (1, 0)):
            continue
        geos = dict.fromkeys(
            geo for geo, _ in rule.references if geo >= 0 and geo in drawing.curves
        )
        elements = tuple(drawing.name_of(drawing.curves[geo]) for geo in geos)
        source = Source(rule.key, rule.label, rule.name, rule.type, elements)
        try:
            clauses.append(Clause(rule, source, facts_of(drawing, rule)))
        except Unreadable as reason:
            problems.append(Problem(f"{rule.label} {reason}", source))
    return clauses, problems


def _kind(drawing: Drawing, rule: Rule) -> Kind:
    is_weight = rule.type in ("Radius", "Diameter") and drawing.is_pole(drawing.curves[rule.first])
    return Kind.NUMBER if is_weight else _KINDS[rule.type]


def _dimension(scene: Scene, clause: Clause) -> Dimension:
    rule, kind = clause.rule, _kind(scene.drawing, clause.rule)
    scale = {Kind.LENGTH: scene.ledger.size, Kind.NUMBER: abs(rule.value)}.get(kind) or 1.0
    value = scene.values[rule.key] = scene.ledger.parameter(clause.stem, rule.value, scale)
    period = math.tau if kind is Kind.ANGLE else 0.0
    return Dimension(
        rule.key,
        clause.stem,
        kind,
        value.symbol,
        rule.value,
        clause.source,
        rule.expression,
        period,
        scene.drawing.formulas.get(rule.key, ""),
    )


def _measure(scene: Scene, clause: Clause) -> Measure | None:
    expression = clause.facts[-1].measure(scene, clause.rule)
    if expression is None:
        return None
    kind, around = _kind(scene.drawing, clause.rule), clause.facts[-1].readings(scene, clause.rule)
    return Measure(clause.rule.key, clause.stem, kind, expression, clause.source, around)


def _put_ends_on(scene: Scene, curve: Curve) -> None:
    if START in curve.points and (curve.form is Form.ARC or curve.form in CONICS):
        for pos in (START, END):
            origin = Origin(f"the {POINT_NAMES[pos]} of {scene.drawing.name_of(curve)}")
            scene.put_on(curve.spot(pos), curve, origin)


def _keep_sound(scene: Scene, curve: Curve) -> None:
    """The conditions under which FreeCAD can draw the curve."""
    ledger, name = scene.ledger, scene.drawing.name_of(curve)
    if curve.form is Form.LINE:
        heading = Heading(curve.geo)
        if curve.geo in scene.with_length or scene.directions.is_kept_long(heading):
            return
        if scene.directions.is_in_use(heading):
            length = abs(scene.directions.span(heading))
            ledger.require(length, ledger.shortest, scene.collapse_of(curve))
        else:
            ledger.require_length(scene.vector(heading), scene.collapse_of(curve))
    for slot in curve.slots:
        role = scene.unknowns.roles[slot]
        if role.centre is None:
            what = "a weight" if role.is_weight else "the radius"
            origin = Origin(f"{what} of {name} shrinks to zero")
            ledger.require(scene.number(slot), SHORTEST * role.scale, origin, role.scale)
    if curve.form in (Form.ARC, Form.ELLIPSE_ARC):
        start, end = curve.spot(START), curve.spot(END)
        if abs(scene.drawing.at(start) - scene.drawing.at(end)) > ledger.shortest:
            ledger.require_length(scene.between(start, end), Origin(f"the ends of {name} meet"))
    if curve.form in CONICS:
        conics.keep_sound(scene, curve)


def _blunt(scene: Scene, clauses: Sequence[Clause]) -> frozenset[int]:
    """Those tangencies, and the lengths of their arcs, which are written with the same tangents."""
    rules = [clause.rule for clause in clauses if clause.rule.key in scene.blunt]
    curves = {geo for rule in rules for geo, _ in rule.references}
    lengths = (c.rule for c in clauses if any(isinstance(fact, ArcLength) for fact in c.facts))
    return frozenset(scene.blunt).union(rule.key for rule in lengths if rule.first in curves)


def _missing_tangents(scene: Scene, clauses: Sequence[Clause]) -> list[Problem]:
    problems = []
    for clause in clauses:
        last = clause.facts[-1] if clause.facts else None
        headings = [last.first, last.second] if isinstance(last, Turn) else []
        headings += [*last.rays, last.boundary] if isinstance(last, Refraction) else []
        for heading in headings:
            if not scene.has_vector(heading):
                name = scene.drawing.name_of(scene.drawing.curves[heading.geo])
                reason = f"its point is not constrained to a smooth part of {name}"
                problems.append(
                    Problem(f"{clause.source.label} is not supported: {reason}", clause.source)
                )
    return problems


def _assumptions(scene: Scene, clauses: Sequence[Clause]) -> list[str]:
    # Rounded down, so that the sentence claims no more than was searched.
    step = 10.0 ** (math.floor(math.log10(scene.reach)) - 1)
    reach = math.floor(scene.reach / step) * step
    sentences = [
        f"Points are sought within {reach:g} mm of the drawing's middle, and radii up to that. "
        "Shapes with a line of zero length, a zero radius or an arc whose ends meet do not count."
    ]
    if any(clause.rule.type == "Block" for clause in clauses):
        sentences.append("Blocked geometry stays where it is.")
    if any(clause.rule.orientation for clause in clauses):
        sentences.append("Constraints that store a side keep it.")
    return sentences


def _symbols(scene: Scene) -> list[int]:
    """For each slot; -1 where it lies on an axis."""
    nodes = (scene.ledger.system.graph.nodes[number.node] for number in scene.unknowns.numbers)
    return [index if code == op.SYMBOL else -1 for code, index, _ in nodes]


def _element(drawing: Drawing, curve: Curve, symbols: Sequence[int]) -> Element:
    name, own = drawing.name_of(curve), {symbols[slot] for slot in curve.slots} - {-1}
    return Element(name, f"{name} ({curve.form.value})", tuple(sorted(own)), curve.is_construction)


def _points(scene: Scene) -> list[Point]:
    drawing, zero = scene.drawing, scene.ledger.system.constant(0.0)
    points = []
    for (geo, pos), name in drawing.vertices.items():
        curve = drawing.curves[geo]
        at = _position(scene, curve, pos)
        owner = (
            "" if curve.form is Form.POINT else f" ({POINT_NAMES[pos]} of {drawing.name_of(curve)})"
        )
        points.append(Point(name, name + owner, (at.x, at.y, zero), ((geo, pos),)))
    aliases = (X_AXIS, START), (Y_AXIS, START)
    return [*points, Point("RootPoint", "the origin", (zero, zero, zero), aliases)]


def _position(scene: Scene, curve: Curve, pos: int) -> Vector:
    if pos in curve.points or curve.knots is None:
        return scene.point(curve.spot(pos))
    return scene.spline(curve).knot_point(0 if pos == START else len(curve.knots.values) - 1)
