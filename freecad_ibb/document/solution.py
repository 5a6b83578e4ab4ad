"""A solution kept in the document, with each value as [lower, nominal, upper]."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, Any

from .. import objects
from ..analysis.shapes import Solution
from ..errors import Error
from ..sketch import SketchModel
from .stored import Stored

if TYPE_CHECKING:
    from ibbsolver.model.interval import Interval

    from ..model import Model

_TRIPLE = "[lower, nominal, upper]"


class KeptSolution(Stored):
    KIND = "Solution"
    VERSION = 1

    def fingerprint(self, model: Model) -> str:
        return _fingerprint(model)

    def put_interval(self, name: str, value: Interval, group: str, tooltip: str) -> None:
        """Expressions reach a property by its name, which must be a new identifier."""
        name = re.sub(r"[^A-Za-z0-9_]", "_", name)
        name = name if name[0].isalpha() else f"Value{name}"
        while hasattr(self.obj, name):
            name += "_"
        self.put_floats(name, (value.lower, value.midpoint, value.upper), group, tooltip)


def keep(obj: Any, solution: Solution) -> Any:
    """Store a solution's points and reference dimensions in a new object, as one undo step.

    Returns that object. An expression reads a nominal value as, say, `Solution.height[1]`.
    """
    if not isinstance(solution, Solution):
        raise Error(f"Expected a solution, as solve gives, not {type(solution).__name__}.")
    model, present = solution.model, objects.read(obj)
    if model.name != present.name or _fingerprint(model) != _fingerprint(present):
        raise Error(f"{obj.Label} is not as it was when this shape was found. Solve it again.")
    with objects.undo_step(obj.Document, "Keep solution"):
        kept = KeptSolution.create(obj, f"Solution of {obj.Label}")
        kept.put_text("Verdict", solution.verdict, "Solution", "Only a certified one is proved")
        kept.put_text("Reason", solution.reason, "Solution", "Why it is not certified")
        kept.put_text("Held", ", ".join(solution.held), "Solution", "What kept its drawn value")
        for measure in model.measures:
            tooltip = f"{measure.name} as {_TRIPLE} {measure.kind.value}".strip()
            kept.put_interval(measure.name, solution.measures[measure.name], "Dimensions", tooltip)
        for point in model.points:
            for axis, value in zip("xyz", solution.points[point.name], strict=False):
                tooltip = f"{axis} of {point.label} as {_TRIPLE} mm"
                kept.put_interval(f"{point.name}_{axis}", value, "Points", tooltip)
        kept.mark_current(present)
        kept.obj.recompute()
    return kept.obj


def _fingerprint(model: Model) -> str:
    """A solution of a sketch stays one when the sketch takes another shape."""
    if isinstance(model, SketchModel):
        return model.drawing.definition_fingerprint
    return model.fingerprint
