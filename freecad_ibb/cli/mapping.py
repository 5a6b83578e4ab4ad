"""What the sub-commands that make maps share."""

from __future__ import annotations

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ..errors import Error
from . import output, status

if TYPE_CHECKING:
    from ibbsolver.analysis.projection import Paving

    from ..analysis.maps import Map


def add_effort_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=output.positive_seconds,
        default=10.0,
        metavar="SECONDS",
        help="stop after this time (default: 10)",
    )
    parser.add_argument(
        "--limit", type=output.positive_count, metavar="N", help="stop at about this many boxes"
    )
    parser.add_argument(
        "--workers", type=output.positive_count, metavar="N", help="threads (default: all cores)"
    )


def add_map_arguments(parser: argparse.ArgumentParser, vary_help: str) -> None:
    parser.add_argument(
        "--vary", action="append", default=[], metavar="NAME=FROM..TO", help=vary_help
    )
    add_effort_arguments(parser)
    parser.add_argument(
        "--export",
        action="append",
        default=[],
        type=Path,
        metavar="FILE",
        help="write the map as .svg, .png or .csv; may be repeated",
    )
    parser.add_argument(
        "--output", type=Path, metavar="FILE", help="save a copy of the document with the map in it"
    )


def effort(options: argparse.Namespace) -> dict[str, Any]:
    return {"timeout": options.timeout, "limit": options.limit, "workers": options.workers}


def ranges(texts: Sequence[str]) -> dict[int | str, tuple[str, str]]:
    """From "width=0..20" or "3=1 in..2 in", where 3 is a constraint's index."""
    found: dict[int | str, tuple[str, str]] = {}
    for text in texts:
        name, _, bounds = text.rpartition("=")
        lower, dots, upper = bounds.partition("..")
        key = int(name) if name.isascii() and name.isdigit() else name
        if not name or not dots or key in found:
            raise Error(f"Give each dimension once, as in --vary width=0..20, not as {text!r}.")
        found[key] = lower, upper
    return found


def check_exports(options: argparse.Namespace) -> None:
    """Before the work, which a wrong ending would waste."""
    from ..export.maps import map_format

    for path in options.export:
        map_format(path)


def deliver(obj: Any, found: Map, options: argparse.Namespace) -> int:
    from ..document.mapping import store_map
    from ..export.map_figure import summary
    from ..export.maps import export_map
    from .saving import save_copy

    for path in options.export:
        export_map(found, path)
    if options.output:
        store_map(obj, found)
        obj.Document.recompute()
        save_copy(obj.Document, options.output)
    chart = found.chart
    if options.json:
        units = {axis.name: axis.kind.value for axis in chart.axes}
        output.print_json(
            as_data(found) | {"title": chart.title, "units": units, "notes": found.notes}
        )
    else:
        print(chart.title, summary(found), sep="\n")
        print_extent(found)
        print(*found.notes, sep="\n")
    return status.OK


def as_data(paving: Paving) -> dict[str, Any]:
    boxes = {"inner": paving.inner, "undecided": paving.undecided, "excluded": paving.excluded}
    return {
        "domain": {name: [each.lower, each.upper] for name, each in paving.domain.items()},
        "inner_volume": paving.inner_volume,
        "outer_volume": paving.outer_volume,
        "hull": _hull(paving),
        "boxes": {name: len(each) for name, each in boxes.items()},
        "reason": paving.reason,
        "tolerance": paving.tolerance,
    }


def print_extent(paving: Paving) -> None:
    for name, (lower, upper) in (_hull(paving) or {}).items():
        print(f"Within the map, nothing works outside {lower!r} <= {name} <= {upper!r}.")
    print(f"Stopped at {len(paving):,} boxes: {paving.reason}.")


def _hull(paving: Paving) -> dict[str, list[float]] | None:
    if not len(outer := paving.outer):
        return None
    ends = zip(outer[..., 0].min(axis=0).tolist(), outer[..., 1].max(axis=0).tolist(), strict=True)
    return dict(zip(paving.variables, map(list, ends), strict=True))
