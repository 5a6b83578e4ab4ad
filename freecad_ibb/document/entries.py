"""The study's two lists, of intervals on dimensions and of watched results, against a Model."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
import unicodedata
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ..analysis.specification import Specification, Toleranced, Watched
from ..analysis.tolerance import formula, measures, notation
from ..errors import Error
from ..model import Dimension, Measure, Model
from ..quantities import Range
from .anchors import Part
from .stored import Stored

Entry = dict[str, Any]

INTERVALS, RESULTS = "Intervals", "Watched"
TOLERANCE = "Tolerance"
LONGEST_NAME = 4000
_DEEPEST_REFERENCE = 20


def specification(study: Stored, model: Model, with_tolerances: bool = True) -> Specification:
    problems: list[str] = []
    try:
        model = with_symbols(study, model, with_tolerances)
    except Error as error:
        problems.append(f"The tolerances are left out: {error}")
        model, with_tolerances = with_symbols(study, model, False), False
    tolerances = _tolerances(study, model, problems) if with_tolerances else []
    results, reader = [], _ResultReader(study, model)
    for name in reader.entries:
        with _noting(problems, f"The result {name} is left out: "):
            results.append(reader.watched(name))
    return Specification(model, tuple(tolerances), tuple(results), tuple(problems))


def _tolerances(study: Stored, model: Model, problems: list[str]) -> list[Toleranced]:
    tolerances: dict[int | str, Toleranced | None] = {}
    for dimension, entry in by_dimension(study, TOLERANCE, model):
        if dimension is None:
            problems.append(
                f"The tolerance {entry['text']} of {entry['name']} is left out: that dimension "
                "has been deleted, or no longer drives the shape."
            )
            continue
        tolerances[dimension.key] = None
        with _noting(problems):
            tolerances[dimension.key] = notation.apply(entry["text"], dimension)
    if general := getattr(study.obj, "GeneralTolerance", ""):
        for dimension in (each for each in model.dimensions if each.key not in tolerances):
            with _noting(problems):
                tolerances[dimension.key] = notation.apply_general(general, dimension, model)
    return list(filter(None, (tolerances.get(each.key) for each in model.dimensions)))


@contextlib.contextmanager
def _noting(problems: list[str], prefix: str = "") -> Iterator[None]:
    try:
        yield
    except Error as error:
        problems.append(f"{prefix}{error}")


def with_symbols(study: Stored, model: Model, with_tolerances: bool = True) -> Model:
    """The Model in which every dimension that the study names is a parameter."""
    if not model.latent:
        return model
    tokens = [e["token"] for e in _intervals(study) if with_tolerances and e["kind"] == TOLERANCE]
    tokens += [token for entry in _results(study) for token in entry["names"].values()]
    parts = study.anchored(model)
    keys = [part.key for token in tokens if isinstance(part := parts.get(token), Dimension)]
    return model.varying(keys) if keys else model


def _checked(study: Stored, name: str, fields: Mapping[str, type]) -> list[Entry]:
    found: list[Entry] = study.get(name, [])
    for entry in found:
        if not isinstance(entry, dict) or not all(
            isinstance(entry.get(field), kind) for field, kind in fields.items()
        ):
            raise Error(f"The property {name} of {study.obj.Label} is damaged.")
    return found


def _intervals(study: Stored) -> list[Entry]:
    return _checked(
        study, INTERVALS, dict.fromkeys(("kind", "token", "name", "property", "text"), str)
    )


def _results(study: Stored) -> list[Entry]:
    fields = {"name": str, "formula": str, "property": str, "names": dict, "limits": list}
    return _checked(study, RESULTS, fields)


def _free_property(study: Stored, prefix: str, name: str) -> str:
    """A name that expressions can use. It never changes, so they stay valid."""
    plain = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    stem = f"{prefix}_{'_'.join(re.findall('[A-Za-z0-9]+', plain))[:60] or 'unnamed'}"
    candidates = itertools.chain([stem], (f"{stem}_{count}" for count in itertools.count(2)))
    return next(each for each in candidates if not hasattr(study.obj, each))


# Intervals on dimensions


def find_dimension(model: Model, key: int | str) -> Dimension:
    return model.varying([key]).dimension(key)


def by_dimension(study: Stored, kind: str, model: Model) -> list[tuple[Dimension | None, Entry]]:
    wanted = [entry for entry in _intervals(study) if entry["kind"] == kind]
    parts = study.anchored(model) if wanted else {}
    found = ((parts.get(entry["token"]), entry) for entry in wanted)
    return [(part if isinstance(part, Dimension) else None, entry) for part, entry in found]


def put_interval(
    study: Stored,
    kind: str,
    model: Model,
    dimension: Dimension,
    values: Iterable[float] | None,
    text: str = "",
) -> None:
    token, every = study.anchor(model, dimension), _intervals(study)
    entry = next((each for each in every if (each["kind"], each["token"]) == (kind, token)), None)
    if values is not None:
        if entry is None:
            entry = {"kind": kind, "token": token}
            entry["property"] = _free_property(study, kind, dimension.name)
            every.append(entry)
        entry |= {"name": dimension.name, "text": text}
        unit = f", in {dimension.kind.value}" if dimension.kind.value else ""
        study.put_floats(entry["property"], values, f"{kind}s", f"Lower, nominal and upper{unit}")
    elif entry is not None:
        every.remove(entry)
        study.drop(entry["property"])
    study.put(INTERVALS, every)


def put_tolerance(study: Stored, model: Model, dimension: Dimension, text: str | None) -> None:
    interval = None if text is None else notation.apply(text, dimension).interval
    put_interval(study, TOLERANCE, model, dimension, interval, text or "")


def show_tolerances(study: Stored, model: Model) -> None:
    """A tolerance's property follows its dimension's value, and its entry the name."""
    names = {}
    for dimension, entry in by_dimension(study, TOLERANCE, model):
        if dimension is not None:
            names[entry["token"]] = dimension.name
            with contextlib.suppress(Error):
                interval = notation.apply(entry["text"], dimension).interval
                study.put_floats(entry["property"], interval, f"{TOLERANCE}s")
    if names:
        every = _intervals(study)
        study.put(INTERVALS, [e | {"name": names.get(e["token"], e["name"])} for e in every])


def drop_lost(study: Stored, model: Model) -> None:
    parts, reader = study.anchored(model), _ResultReader(study, with_symbols(study, model, False))
    intervals = [e for e in _intervals(study) if isinstance(parts.get(e["token"]), Dimension)]
    results = []
    for name, entry in reader.entries.items():
        with contextlib.suppress(Error):
            reader.watched(name)
            results.append(entry)
    for entry in (*_intervals(study), *_results(study)):
        if entry not in intervals and entry not in results:
            study.drop(entry["property"])
    study.put(INTERVALS, intervals)
    study.put(RESULTS, results)


# Watched results


class _ResultReader:
    """A name in a formula has the token of a part, or "" if it is another result's."""

    def __init__(self, study: Stored, model: Model) -> None:
        self.entries = {entry["name"]: entry for entry in _results(study)}
        self._model = model
        self._parts = study.anchored(model) if self.entries else {}
        self._read: dict[str, Watched] = {}

    def watched(self, name: str, users: tuple[str, ...] = ()) -> Watched:
        if not isinstance(name, str) or name not in self.entries:
            raise Error(f"No result {name!r} is watched.")
        if name in users or len(users) > _DEEPEST_REFERENCE:
            raise Error(f"{name} is defined by itself, or through too many other results.")
        if name not in self._read:
            entry = self.entries[name]
            parts = {
                word: self._part(word, token)
                if token
                else self.watched(word, (*users, name)).measure
                for word, token in entry["names"].items()
            }
            measure = measures.build(name, formula.parse(entry["formula"]), self._model, parts)
            text = formula.renamed(entry["formula"], {w: part.name for w, part in parts.items()})
            lower, upper = entry["limits"]
            limits = -math.inf if lower is None else lower, math.inf if upper is None else upper
            measure = measures.for_limits(measure, limits, self._model)
            self._read[name] = Watched(name, measure, limits, text)
        return self._read[name]

    def _part(self, word: str, token: str) -> Part:
        if token not in self._parts:
            raise Error(f"{word} has been deleted or deactivated.")
        return self._parts[token]


def result(study: Stored, model: Model, name: str) -> Watched:
    return _ResultReader(study, with_symbols(study, model, False)).watched(name)


def put_results(study: Stored, model: Model, what: int | str, name: str | None) -> list[str]:
    """Add or replace what `watch` asks for, without limits. Returns the results' names."""
    if name is not None and not (isinstance(name, str) and 0 < len(name.strip()) <= LONGEST_NAME):
        raise Error(f"A result's name must be text of 1 to {LONGEST_NAME} characters.")
    known = {entry["name"] for entry in _results(study)}
    if (value := _find_value(model, what)) is not None:
        formulas = {name or value.name: formula.quoted(value.name)}
    elif not isinstance(what, str):
        raise Error(f"{model.label} has no dimension {what!r} to watch.")
    elif name is None and what in known:
        return [what]
    elif name is None and (named := re.fullmatch(r"([^=<>]*[^=<>\s])\s*=(.*)", what.strip())):
        return put_results(study, model, named[2].strip(), named[1])
    elif _is_point(model, what):
        axes = "xy" if model.is_planar else "xyz"
        formulas = {f"{a}({name or what})": f"{a}({formula.quoted(what)})" for a in axes}
    else:
        formulas = {name or what: what}
    for each, text in formulas.items():
        _put_result(study, model, each, text, known - {each})
    return list(formulas)


def _put_result(study: Stored, model: Model, name: str, text: str, others: set[str]) -> None:
    tokens = {}
    for node in formula.names(formula.parse(text)):
        part = model.point(node.text) if node.kind == "point" else _find_value(model, node.text)
        if part is not None:
            tokens[node.text] = study.anchor(model, part)
        elif node.text in others:
            tokens[node.text] = ""
        elif _is_point(model, node.text):
            raise Error(f"{node.text} is a point. Use x({node.text}) or a distance().")
        elif node.text not in measures.CONSTANTS:
            valued: list[Measure | Dimension] = [*model.measures, *model.dimensions]
            listing = ", ".join(each.name for each in valued[:12]) or "none"
            raise Error(f"{model.label} has no dimension {node.text!r}. It has {listing}.")
    every = _results(study)
    entry = next((each for each in every if each["name"] == name), None)
    if entry is None:
        entry = {"name": name, "property": _free_property(study, "Result", name)}
        every.append(entry)
        tooltip = "The worst case: lower, nominal and upper, in mm or degrees"
        study.put_floats(entry["property"], [math.nan] * 3, "Results", tooltip)
    entry |= {"formula": text, "names": tokens, "limits": [None, None]}
    study.put(RESULTS, every)


def _find_value(model: Model, key: int | str) -> Measure | Dimension | None:
    for find in (model.measure, model.dimension):
        with contextlib.suppress(Error):
            return find(key)
    return next((each for each in model.latent if key in (each.key, each.name)), None)


def _is_point(model: Model, key: str) -> bool:
    with contextlib.suppress(Error):
        return bool(model.point(key))
    return False


def put_limits(study: Stored, name: str, limits: Range) -> None:
    stored = [end if math.isfinite(end) else None for end in limits]
    every = _results(study)
    study.put(RESULTS, [e | {"limits": stored} if e["name"] == name else e for e in every])


def drop_result(study: Stored, name: str) -> None:
    every = _results(study)
    entry = next((each for each in every if each["name"] == name), None)
    if entry is None:
        raise Error(f"No result {name!r} is watched.")
    if users := [each["name"] for each in every if each["names"].get(name) == ""]:
        raise Error(f"{name} is used by {', '.join(users)}. Stop watching that first.")
    study.drop(entry["property"])
    study.put(RESULTS, [each for each in every if each is not entry])
