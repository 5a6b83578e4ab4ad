"""What the sub-commands for ranges, edits, extension and narrowing share."""

from __future__ import annotations

import argparse
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ..errors import Error
from . import output

if TYPE_CHECKING:
    from ..analysis.endings import ProvedRange


def add_timeout(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--timeout",
        type=output.positive_seconds,
        default=60.0,
        metavar="SECONDS",
        help="default: 60",
    )


def dimension_key(text: str) -> int | str:
    return int(text) if text.isascii() and text.isdigit() else text


def existing_study(obj: Any) -> Any:
    from ..document.study import find_study

    if (found := find_study(obj)) is None:
        raise Error(f"{obj.Label} has no study, so it has no tolerances, ranges or limits.")
    return found


def as_data(found: ProvedRange) -> dict[str, object]:
    data = {name: getattr(found, name) for name in ("name", "value", "unit", "lower", "upper")}
    for name, end in (("lower_end", found.lower_end), ("upper_end", found.upper_end)):
        data[name] = {"kind": end.kind.value, "reason": end.reason, "constraints": end.constraints}
    return data | {"assumptions": found.assumptions}


def is_undecided(found: Iterable[ProvedRange]) -> bool:
    ends = (end for each in found for end in (each.lower_end, each.upper_end))
    return any(end.kind.value == "undecided" for end in ends)
