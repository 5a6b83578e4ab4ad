"""Tells which of a sketch's constraints and curves are the ones that it had earlier.

FreeCAD gives a constraint no lasting identity, and its index changes when an earlier one is
deleted. But it only ever appends, so order is kept, and a constraint is known by its type and the
curves that it acts on. Curves have ids, which FreeCAD 0.20 does not save: there they are known by
their order and shape. Whatever is in doubt counts as gone.
"""

from __future__ import annotations

import bisect
import collections
import itertools
import zlib
from collections.abc import Hashable, Sequence
from typing import Any, NamedTuple

import Sketcher

Renumbering = dict[int, int]  # the new index by the old one

_BUILT_IN = {-1: -1, -2: -2, -2000: -2000}  # the axes, and "no curve"
_FIRST_EXTERNAL = -3


class Curve(NamedTuple):
    id: int
    type: str
    shape: int  # a checksum; 0 if it was not taken


class Tie(NamedTuple):
    """A constraint."""

    type: str
    curves: Sequence[int]
    positions: Sequence[int]
    name: str
    value: float  # 0 for a reference dimension, whose value follows the drawing


class Layout(NamedTuple):
    curves: Sequence[Curve]
    external: Sequence[int | str]  # ids, or on FreeCAD 0.20 the links
    ties: Sequence[Tie]

    @classmethod
    def of(cls, sketch: Any, *, with_shapes: bool) -> Layout:
        curves = [
            Curve(sketch.getGeometryId(index), each.TypeId, _shape(each) if with_shapes else 0)
            for index, each in enumerate(sketch.Geometry)
        ]
        return cls(curves, _external(sketch), [_tie(each) for each in sketch.Constraints])

    @classmethod
    def from_json(cls, data: Sequence[Any]) -> Layout:
        curves, external, ties = data
        return cls([Curve(*each) for each in curves], external, [Tie(*each) for each in ties])


class Match(NamedTuple):
    curves: Renumbering
    ties: Renumbering


def saves_ids(sketch: Any) -> bool:
    return hasattr(sketch, "ExternalGeo")  # both came with FreeCAD 1.0


def match_one_edit(old: Layout, new: Layout) -> Match:
    """Across a single edit, which may also change curves or constraints where they stand."""
    is_in_place = _types(old) == _types(new) and not _moved(_by_id(old, new))
    curves = _kept_in_place(old) if is_in_place else _by_id(old, new)
    found = _match(old, new, curves)
    taken = set(found.ties.values())
    names = {tie.name: index for index, tie in enumerate(new.ties) if tie.name}
    for index, tie in enumerate(old.ties):
        # Trimming, splitting and filleting hand a constraint to other points.
        other = names.get(tie.name, index if len(old.ties) == len(new.ties) else None)
        if index not in found.ties and other is not None and other not in taken:
            heir = new.ties[other]
            if (tie.type, tie.name, tie.value) == (heir.type, heir.name, heir.value):
                found.ties[index] = other
                taken.add(other)
    return found


def match_by_ids(old: Layout, new: Layout) -> Match:
    """Across any number of edits, while the curves have kept their ids."""
    curves = _by_id(old, new)
    if _moved(curves) and _shapes(old) == _shapes(new) and all(each.shape for each in old.curves):
        curves = _kept_in_place(old)  # an older FreeCAD has saved it, and numbered it anew
    return _match(old, new, curves)


def match_without_ids(old: Layout, new: Layout) -> Match:
    """Either no curve has moved, or none was deleted. If both may be so, they must agree.

    If neither fits, only the leading curves that are as they were are known.
    """
    unmoved = _pairs(_shapes(old), _shapes(new)) if all(c.shape for c in old.curves) else {}
    in_place = _match_in_place(old, new)
    if in_place is not None and (
        not _moved(unmoved) or _shapes(new)[: len(old.curves)] == _shapes(old)
    ):
        return in_place
    by_shape = _match(old, new, _in_order(unmoved))
    is_unchanged = by_shape.ties == _unchanged(old, new, by_shape.ties)
    if is_unchanged and _lead(_in_order(unmoved)) and _lead(by_shape.ties):
        if in_place is None:
            return by_shape
        return Match(*map(_agreed, by_shape, in_place))
    leading = itertools.takewhile(lambda index: unmoved.get(index) == index, itertools.count())
    found = _match(old, new, {index: index for index in leading})
    return found._replace(ties=_unchanged(old, new, found.ties))


def _match_in_place(old: Layout, new: Layout) -> Match | None:
    """None if a curve may have been deleted. Then the last place would have a new tenant."""
    if _types(new)[: len(old.curves)] != _types(old):
        return None
    found, last = _match(old, new, _kept_in_place(old)), len(old.curves) - 1
    if last < 0 or len(found.ties) == len(old.ties):
        return found
    if old.curves[last].shape == new.curves[last].shape and _lead(found.ties):
        return found
    own = [index for index, tie in enumerate(old.ties) if last in tie.curves]
    is_kept = own and all(index in found.ties for index in own) and _lead(found.ties)
    return found._replace(ties=_unchanged(old, new, found.ties)) if is_kept else None


def _lead(found: Renumbering) -> bool:
    """Whether the survivors come before all newcomers, as they must."""
    return sorted(found.values()) == list(range(len(found)))


def _match(old: Layout, new: Layout, own_curves: Renumbering) -> Match:
    external = _pairs(old.external, new.external)
    if {type(each) for each in old.external} != {type(each) for each in new.external}:
        is_intact = len(old.external) == len(new.external)  # saved by another version
        external = {index: index for index in range(len(old.external)) if is_intact}
    curves = own_curves | _BUILT_IN
    curves |= {_FIRST_EXTERNAL - a: _FIRST_EXTERNAL - b for a, b in external.items()}

    before = [(t.type, *map(curves.get, t.curves), *t.positions) for t in old.ties]
    after = [(t.type, *t.curves, *t.positions) for t in new.ties]
    ties = _pairs(before, after)
    # Twins on the same curves: tell them apart by name and value; else by order, if all are there.
    for mark in (lambda tie: (tie.name, tie.value), lambda tie: tie.name, lambda tie: tie.value):
        marked = _pairs(_marked(before, old.ties, mark), _marked(after, new.ties, mark))
        taken = set(ties.values())
        ties |= {a: b for a, b in marked.items() if a not in ties and b not in taken}
    is_intact = before == after[: len(before)] and not _moved(ties)
    return Match(curves, dict(enumerate(range(len(before)))) if is_intact else _in_order(ties))


def _marked(keys: Sequence[Hashable], ties: Sequence[Tie], mark: Any) -> list[Hashable]:
    return [(key, mark(tie)) for key, tie in zip(keys, ties, strict=True)]


def _pairs(old: Sequence[Hashable], new: Sequence[Hashable]) -> Renumbering:
    """The items that occur exactly once in each."""
    counts = collections.Counter(old), collections.Counter(new)
    places = {item: index for index, item in enumerate(new)}
    return {
        index: places[item]
        for index, item in enumerate(old)
        if counts[0][item] == counts[1][item] == 1
    }


def _in_order(found: Renumbering) -> Renumbering:
    """Without those that now follow a later one, or have moved up: they were made anew."""
    kept: Renumbering = {}
    later: list[int] = []
    for old, new in sorted(found.items(), reverse=True):
        if new <= old and bisect.bisect(later, new) == 0:
            kept[old] = new
        bisect.insort(later, new)
    return kept


def _by_id(old: Layout, new: Layout) -> Renumbering:
    return _pairs([each[:2] for each in old.curves], [each[:2] for each in new.curves])


def _kept_in_place(old: Layout) -> Renumbering:
    return {index: index for index in range(len(old.curves))}


def _moved(found: Renumbering) -> bool:
    return any(old != new for old, new in found.items())


def _agreed(first: Renumbering, second: Renumbering) -> Renumbering:
    return {old: new for old, new in first.items() if second.get(old) == new}


def _unchanged(old: Layout, new: Layout, ties: Renumbering) -> Renumbering:
    """Those that still have their value, or a name of their own."""
    return {
        a: b
        for a, b in ties.items()
        if abs(old.ties[a].value - new.ties[b].value) <= 1e-9 * abs(old.ties[a].value)
        or (old.ties[a].name and old.ties[a].name == new.ties[b].name)
    }


def _types(layout: Layout) -> list[str]:
    return [curve.type for curve in layout.curves]


def _shapes(layout: Layout) -> list[tuple[str, int]]:
    return [(curve.type, curve.shape) for curve in layout.curves]


def _tie(each: Any) -> Tie:
    curves = [each.First, each.Second, each.Third]
    positions = [each.FirstPos, each.SecondPos, each.ThirdPos]
    return Tie(each.Type, curves, positions, each.Name, each.Value if each.Driving else 0.0)


def _shape(curve: Any) -> int:
    if curve.TypeId == "Part::GeomPoint":
        numbers = [curve.X, curve.Y]
    else:
        first, last = curve.FirstParameter, curve.LastParameter
        points = (curve.value(first + share * (last - first)) for share in (0.0, 0.4, 1.0))
        numbers = [number for point in points for number in (point.x, point.y)]
    # The odd shift keeps round coordinates away from where rounding changes.
    return zlib.crc32(repr([round(number * 1e5 + 0.137) for number in numbers]).encode()) or 1


def _external(sketch: Any) -> list[int | str]:
    if saves_ids(sketch):
        return [Sketcher.GeometryFacade(each).Id for each in sketch.ExternalGeo[2:]]
    return [f"{obj.Name}.{part}" for obj, parts in sketch.ExternalGeometry for part in parts]
