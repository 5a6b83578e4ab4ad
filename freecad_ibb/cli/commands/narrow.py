"""Narrow soft constraints to what is consistent: those of a study, or a Minibex file's domains."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ...errors import Error
from .. import documents, output, ranges, saving, status

if TYPE_CHECKING:
    from ...analysis.soft.report import Narrowed


def add_arguments(parser: argparse.ArgumentParser) -> None:
    documents.add_object_arguments(parser, "a FreeCAD document or a Minibex file")
    parser.add_argument("--contractor", default="simplex", help="or svd, gauss-seidel or hc4")
    parser.add_argument("--splits", type=int, default=32, help="of the subpaving (default: 32)")
    parser.add_argument("--all-shapes", action="store_true", help="also cover flipped shapes")
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="move inside the ranges, and save that here"
    )
    ranges.add_timeout(parser)


def run(options: argparse.Namespace) -> int:
    settings = {name: getattr(options, name) for name in ("contractor", "splits", "timeout")}
    if not documents.is_document(options.file):
        return _run_on_minibex(options, settings)
    with documents.open_object(options) as obj:
        study = ranges.existing_study(obj)
        found = study.narrow(all_shapes=options.all_shapes, **settings)
        if options.output and found.verified:
            study.move_inside(found)
            saving.save_copy(obj.Document, options.output)
    output.print_json(_as_data(found)) if options.json else _print(found)
    return status.OK if found.verified else status.NOT_PROVED


def _as_data(found: Narrowed) -> dict[str, Any]:
    fields = ("given", "lower", "upper", "active", "value")
    data = {
        name: getattr(found, name) for name in ("infeasible", "verified", "finished", "all_shapes")
    }
    for group in ("dimensions", "limits"):
        rows = getattr(found, group).items()
        data[group] = {name: {f: getattr(each, f) for f in fields} for name, each in rows}
    points = {name: [(e.lower, e.upper) for e in bounds] for name, bounds in found.points.items()}
    return data | {"points": points, "assumptions": found.assumptions}


def _print(found: Narrowed) -> None:
    print(found)
    rows = [
        (
            each.name,
            "{:g} .. {:g}".format(*each.given),
            f"{math.floor(each.lower * 1e3) / 1e3:.10g} .. {math.ceil(each.upper * 1e3) / 1e3:.10g}"
            if math.isfinite(each.upper - each.lower)
            else f"{each.lower} .. {each.upper}",
            "active" if each.active else "inactive",
            "" if each.value is None else f"{each.value:.6g}",
        )
        for each in (*found.dimensions.values(), *found.limits.values())
    ]
    if rows:
        output.print_table(("name", "given", "narrowed", "", "verified"), rows)


def _run_on_minibex(options: argparse.Namespace, settings: dict[str, Any]) -> int:
    import ibbsolver

    if options.output:
        raise Error("--output is for FreeCAD documents.")
    found = ibbsolver.narrow(ibbsolver.load(options.file), **settings)
    bounds = {name: (each.lower, each.upper) for name, each in found.items()}
    if options.json:
        state = {"infeasible": found.infeasible, "finished": found.finished}
        output.print_json(state | {"variables": bounds})
    elif found.infeasible:
        print("No values within the domains satisfy all the constraints.")
    else:
        output.print_table(("name", "lower", "upper"), [(k, *ends) for k, ends in bounds.items()])
    return status.NOT_PROVED if found.infeasible else status.OK
