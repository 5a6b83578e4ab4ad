"""The study: the tolerances and watched results of one sketch or assembly, kept in its document."""

from __future__ import annotations

import contextlib
import math
import threading
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any

from ibbsolver.model.nominal import NominalInterval

from .. import objects, quantities
from ..analysis.specification import NO_LIMITS, Specification
from ..analysis.tolerance import notation
from ..errors import Error
from ..model import Dimension, Model
from . import entries, ranging
from .revival import KIND_PROPERTY
from .stored import Stored, check_all

if TYPE_CHECKING:
    from ..analysis.tolerance.findings import Analysis

_STALE = "Out of date: analyse again"
_SECONDS_IN_A_RECOMPUTE = 1.0


def study(obj: Any) -> Study:
    """The study of a sketch or an assembly, made on first use."""
    if not objects.is_supported(obj):
        if _is_stored(obj):
            return Study(obj)
        objects.read(obj)  # raises the reason
    if (found := find_study(obj)) is not None:
        return found
    with objects.undo_step(obj.Document, "Create study"):
        made = Study.create(obj, f"Study of {obj.Label}")
        made.put_text("Verdict", "Not analysed", "Results", "What the last analysis found")
    return made


def _is_stored(obj: Any) -> bool:
    try:
        return hasattr(obj, KIND_PROPERTY)
    except (ReferenceError, RuntimeError):
        return False


def find_study(obj: Any) -> Study | None:
    return next(iter(Study.all_of(obj)), None)


def specification_of(obj: Any, model: Model, *, tolerances: bool = True) -> Specification:
    """What the object's study asks, if it has one. Use the Model in the answer from here on.

    A tolerance on a joint makes it drive, so leave the `tolerances` out where only limits count.
    """
    found = find_study(obj)
    return (
        Specification(model) if found is None else entries.specification(found, model, tolerances)
    )


class Study(Stored, ranging.RangeMethods):
    """What the workbench's own code holds. studying.py shows users a part of it."""

    KIND = "Study"
    VERSION = 1
    VIEW = "freecad_ibb.gui.stored_view.StudyView"

    def __repr__(self) -> str:
        with contextlib.suppress(Error):
            return f"<{self.obj.Label}>"
        return "<unreadable study>"

    # Tolerances

    def set_tolerance(self, dimension: int | str, tolerance: Any) -> None:
        """Give a dimension a tolerance such as "±0.1", "+0.2/-0.1" or "H7"; None removes it."""
        model = objects.read(self.subject)
        found = entries.find_dimension(model, dimension)
        text = None if tolerance is None else notation.as_text(tolerance, found.kind)
        if text is not None:
            notation.apply(text, found)
        with objects.undo_step(self.obj.Document, "Set tolerance"):
            entries.put_tolerance(self, model, found, text)
            if text is not None:
                entries.with_symbols(self, model)  # refuses more driving joints than freedoms
            self._edited(model)

    def set_general_tolerance(self, tolerance: Any) -> None:
        """For all other dimensions: a class of ISO 2768 ("f", "m", "c" or "v"), a tolerance for
        every length, or None."""
        text = "" if tolerance is None else notation.general_text(tolerance)
        model = objects.read(self.subject)
        with objects.undo_step(self.obj.Document, "Set general tolerance"):
            self.put_text(
                "GeneralTolerance", text, "Tolerances", "For dimensions without their own"
            )
            self._edited(model)

    @property
    def general_tolerance(self) -> str | None:
        return getattr(self.obj, "GeneralTolerance", "") or None

    @property
    def tolerances(self) -> dict[str, NominalInterval]:
        """The values that each toleranced dimension can have, by its present name."""
        return {each.dimension.name: each.interval for each in self.specification().tolerances}

    def tolerance(self, dimension: int | str) -> NominalInterval | None:
        specification = self.specification()
        key = entries.find_dimension(specification.model, dimension).key
        found = (each for each in specification.tolerances if each.dimension.key == key)
        return next((each.interval for each in found), None)

    # Results

    def watch(self, what: int | str, limits: Any = None, *, name: str | None = None) -> None:
        """Watch a reference dimension, a formula, or each coordinate of a point.

        The result is called `name`, or "gap" if it is written "gap = a - b", or else as it is
        written. Either limit may be None. Watching a name again replaces its formula and limits.
        """
        model = objects.read(self.subject)
        with objects.undo_step(self.obj.Document, "Watch result"):
            added = entries.put_results(self, model, what, name)
            if limits is not None and len(added) > 1:
                raise Error(f"A point has no limits. Watch {added[0]} with limits instead.")
            for each in added:
                self._limit(model, each, limits)
            self._edited(model)

    def set_limits(self, name: str, limits: Any) -> None:
        """Give a watched result other limits, or None."""
        model = objects.read(self.subject)
        with objects.undo_step(self.obj.Document, "Set limits"):
            self._limit(model, name, limits)
            self._edited(model)

    def unwatch(self, name: str) -> None:
        model = objects.read(self.subject)
        with objects.undo_step(self.obj.Document, "Stop watching"):
            entries.drop_result(self, name)
            self._edited(model)

    @property
    def watched(self) -> dict[str, tuple[float, float]]:
        """The limits of each watched result; an absent one is infinite."""
        return {each.name: each.limits for each in self.specification().results}

    @property
    def problems(self) -> list[str]:
        """The tolerances and results that are left out, and why. Nothing is proved meanwhile."""
        return list(self.specification().problems)

    def remove_lost(self) -> None:
        """Forget the tolerances and results whose constraints, joints or points are gone."""
        model = objects.read(self.subject)
        with objects.undo_step(self.obj.Document, "Remove lost tolerances"):
            entries.drop_lost(self, model)
            self._edited(model)

    def _limit(self, model: Model, name: str, limits: Any) -> None:
        kind = entries.result(self, model, name).measure.kind
        ends = NO_LIMITS if limits is None else quantities.to_bounds(limits, kind, open_ends=True)
        entries.put_limits(self, name, ends)

    # Analysis

    def specification(self, model: Model | None = None) -> Specification:
        """A snapshot for any thread. It has a Model of its own if that needs more symbols."""
        return entries.specification(self, model or objects.read(self.subject))

    def analyse(
        self,
        samples: int = 10_000,
        distribution: str = "normal",
        seed: int = 0,
        timeout: float | None = 30,
        *,
        cancel: threading.Event | None = None,
    ) -> Analysis:
        """The worst case and the estimates for each watched result, by name.

        The worst cases are also written to the study's properties, unless it was cancelled. Like
        a recompute, that is no undo step.
        """
        from ..analysis.tolerance.analyse import analyse

        found = analyse(self.specification(), samples, distribution, seed, timeout, cancel)
        if cancel is None or not cancel.is_set():
            self.keep(found)
        return found

    def keep(self, analysis: Analysis) -> None:
        """Write the results of an analysis to the properties, unless an edit has overtaken it."""
        specification = self.specification()
        if specification.fingerprint != analysis.specification.fingerprint:
            raise Error(f"{self.subject.Label} or its study has changed since this analysis.")
        entries.show_tolerances(self, specification.model)
        for entry in self.get(entries.RESULTS, []):
            finding = analysis.get(entry["name"])
            self.put_floats(entry["property"], finding.worst_case if finding else [math.nan] * 3)
        self.put_text("LastVerdict", analysis.summary)
        self.put_text("Fingerprint", specification.fingerprint)
        self.mark(is_out_of_date=False)

    # Further intervals that belong to a dimension, such as its extension

    def put_interval(
        self, kind: str, model: Model, dimension: Dimension, values: Iterable[float] | None
    ) -> None:
        """Store lower, nominal and upper as the property <kind>_<dimension>; None removes it."""
        entries.put_interval(self, kind, model, dimension, values)

    def intervals(self, kind: str, model: Model) -> list[tuple[Dimension, NominalInterval]]:
        """Those whose dimensions are still there; `lost` names the others."""
        found = entries.by_dimension(self, kind, model)
        return [
            (dimension, NominalInterval(*self.floats(entry["property"])))
            for dimension, entry in found
            if dimension is not None
        ]

    def lost(self, kind: str, model: Model) -> list[str]:
        found = entries.by_dimension(self, kind, model)
        return [entry["name"] for dimension, entry in found if dimension is None]

    # Staying up to date

    def fingerprint(self, model: Model) -> str:
        return self.specification(model).fingerprint

    def mark(self, is_out_of_date: bool) -> None:
        super().mark(is_out_of_date)
        if self.obj.Fingerprint:
            self.put_text("Verdict", _STALE if is_out_of_date else self.obj.LastVerdict, "Results")

    def recomputed(self, model: Model) -> None:
        """Results that are quick to get follow the edit; others stay marked out of date."""
        from ibbsolver.kernel.jit import needs_compiling

        entries.show_tolerances(self, model)
        ranging.after_recompute(self, model)
        if self.obj.OutOfDate and not needs_compiling():
            from ..analysis.tolerance.analyse import analyse

            found = analyse(self.specification(model), 0, timeout=_SECONDS_IN_A_RECOMPUTE)
            if found.is_finished:
                self.keep(found)

    def _edited(self, model: Model) -> None:
        entries.show_tolerances(self, model)
        check_all(self.subject)
        self.obj.touch()
