"""Lasting references from a stored object to constraints, joints and points.

The property `Anchors` has the place of each, by token, and for a sketch the layout that those
places refer to. While the add-on is loaded they follow every edit; otherwise they are found again
by comparing that layout with the present one.
"""

from __future__ import annotations

import contextlib
import uuid
from typing import TYPE_CHECKING, Any

from ..errors import Error
from ..model import Dimension, Measure, Model, Point
from . import layout
from .layout import Layout

if TYPE_CHECKING:
    from .stored import Stored

Part = Dimension | Measure | Point
Record = dict[str, Any]

_PROPERTY = "Anchors"
# A record with the mark of its object's present life has followed every edit since it was loaded.
_lives: dict[tuple[str, str], str] = {}


def add(stored: Stored, model: Model, part: Part) -> str:
    record = _present(stored)
    place = _place_of(stored.subject, part)
    places = record["places"]
    token = next((token for token, each in places.items() if each == place), None)
    if token is None:
        token = f"a{len(places) + 1}"
        places[token] = place
    stored.put(_PROPERTY, record)
    return token


def resolve(stored: Stored, model: Model) -> dict[str, Part]:
    if not hasattr(stored.obj, _PROPERTY):
        return {}
    measures: dict[int | str, Part] = {each.key: each for each in model.measures}
    valued = measures | {each.key: each for each in (*model.latent, *model.dimensions)}
    document = stored.subject.Document
    found: dict[str, Part] = {}
    for token, place in _present(stored)["places"].items():
        if place is None or ("id" in place and _id_of(document, place["object"]) != place["id"]):
            continue
        by_key = measures if place.get("is_measure") else valued
        if "key" in place and place["key"] in by_key:
            found[token] = by_key[place["key"]]
        elif "key" not in place:
            with contextlib.suppress(Error):
                found[token] = _point(model, document, place)
    return found


def _point(model: Model, document: Any, place: Record) -> Point:
    if "curve" in place:
        return model.point((place["curve"], place["end"]))
    # Not by its name alone, which may be another object's label by now.
    listed = next((each for each in model.points if each.name == place["point"]), None)
    owner, _, where = place["point"].partition(".")
    return listed or model.point((document.getObject(owner), where))


def begin_following(stored: Stored) -> None:
    """Before an edit: catch up with what was done while the add-on was away."""
    with contextlib.suppress(Error):
        if _has_layout(stored) and not _is_following(stored, stored.get(_PROPERTY, {})):
            stored.put(_PROPERTY, _present(stored))


def follow(stored: Stored) -> None:
    """After each change of the sketch's constraints."""
    with contextlib.suppress(Error):
        if _has_layout(stored):
            stored.put(_PROPERTY, _present(stored, after_one_edit=True))


def prepare_for_saving(stored: Stored) -> None:
    """Add the curves' shapes, for a FreeCAD that does not know them by their ids."""
    with contextlib.suppress(Error):
        if _has_layout(stored):
            record = _present(stored)
            record["layout"] = Layout.of(stored.subject, with_shapes=True)
            stored.put(_PROPERTY, record)


def forget(obj: Any) -> None:
    """The object is new, or has just been loaded."""
    _lives.pop((obj.Document.Name, obj.Name), None)


def _has_layout(stored: Stored) -> bool:
    return hasattr(stored.obj, _PROPERTY) and _is_sketch(stored.subject)


def _is_sketch(subject: Any) -> bool:
    return bool(subject.isDerivedFrom("Sketcher::SketchObject"))


def _life(stored: Stored) -> str:
    return _lives.setdefault((stored.obj.Document.Name, stored.obj.Name), uuid.uuid4().hex[:12])


def _is_following(stored: Stored, record: Record) -> bool:
    return record.get("life") == _life(stored)


def _present(stored: Stored, *, after_one_edit: bool = False) -> Record:
    """The record, with its places as they are now."""
    record: Record = stored.get(_PROPERTY, {"places": {}})
    sketch = stored.subject
    if not _is_sketch(sketch):
        return record
    is_following = _is_following(stored, record)
    now = Layout.of(sketch, with_shapes=not is_following)
    try:
        if is_following:
            match = layout.match_one_edit if after_one_edit else layout.match_by_ids
        else:
            has_ids = record.get("has_ids") and layout.saves_ids(sketch) and _kept_ids(sketch)
            match = layout.match_by_ids if has_ids else layout.match_without_ids
        found = match(Layout.from_json(record["layout"]) if record["places"] else now, now)
        places = {token: _moved(place, found) for token, place in record["places"].items()}
    except (KeyError, TypeError, ValueError, AttributeError):
        raise Error(f"The property {_PROPERTY} of {stored.obj.Label} is damaged.") from None
    has_ids = layout.saves_ids(sketch)
    return {"places": places, "layout": now, "has_ids": has_ids, "life": _life(stored)}


def _kept_ids(sketch: Any) -> bool:
    """Whether the FreeCAD that last saved the document was one that saves ids."""
    return not sketch.Document.getProgramVersion().startswith(("0.1", "0.20", "0.21"))


def _moved(place: Record | None, found: layout.Match) -> Record | None:
    if place is None:
        return None
    field, renumbering = ("key", found.ties) if "key" in place else ("curve", found.curves)
    index = renumbering.get(place[field])
    return None if index is None else place | {field: index}


def _place_of(subject: Any, part: Part) -> Record:
    if _is_sketch(subject):
        if not isinstance(part, Point):
            return {"key": part.key}
        curve, end = next(alias for alias in part.aliases if isinstance(alias, tuple))
        return {"curve": curve, "end": end}
    # FreeCAD gives the name of a deleted object to the next one, but not its id.
    place: Record
    if isinstance(part, Point):
        place, owner = {"point": part.name}, part.name.partition(".")[0]
    else:
        place = {"key": part.key, "is_measure": isinstance(part, Measure)}
        owner = str(part.source.key) if part.source else ""
    return place | {"object": owner, "id": _id_of(subject.Document, owner)}


def _id_of(document: Any, name: str) -> int | None:
    return getattr(document.getObject(name), "ID", None)
