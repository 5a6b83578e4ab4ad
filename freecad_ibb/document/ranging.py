"""The study's methods for tolerance extension, the flip guard and soft constraints."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from typing import TYPE_CHECKING, Any, cast

if TYPE_CHECKING:
    from ibbsolver.model.nominal import NominalInterval

    from ..analysis.extension import CommonFactor, Extension, Extensions
    from ..analysis.guard import ShapeCheck
    from ..analysis.soft.report import Narrowed
    from ..model import Model
    from .study import Study

Cancel = threading.Event | None


class RangeMethods:
    """A part of `Study`. The solver is imported only when a method is used."""

    @property
    def _study(self) -> Study:
        return cast("Study", self)

    # Tolerance extension

    def extend(
        self, dimension: int | str, *, timeout: float | None = 30, cancel: Cancel = None
    ) -> Extension:
        """The widest range of a dimension that keeps all limits, whatever the other tolerances do.

        It is stored as the property Extension_<dimension>.
        """
        (found,) = self.extend_in_order([dimension], timeout=timeout, cancel=cancel).values()
        return found

    def extend_in_order(
        self, dimensions: Sequence[int | str], *, timeout: float | None = 60, cancel: Cancel = None
    ) -> Extensions:
        """Extend several dimensions; each takes all the room that those before it have left."""
        from . import extending

        return extending.extend(self._study, dimensions, timeout, cancel)

    def common_factor(self, *, timeout: float | None = 30, cancel: Cancel = None) -> CommonFactor:
        """The largest factor on all tolerances that keeps all limits. Below 1, it tightens them."""
        from . import extending

        return extending.common_factor(self._study, timeout, cancel)

    def adopt(self, found: Extension | Extensions | CommonFactor) -> None:
        """Make the ranges that one of the three methods above has found the tolerances."""
        from . import extending

        extending.adopt(self._study, found)

    # Flip guard

    def remember_shape(self) -> None:
        """Take the drawn shape as the intended one. Each recompute then checks that it is kept."""
        from . import guarding

        guarding.remember(self._study)

    def forget_shape(self) -> None:
        from . import guarding

        guarding.forget(self._study)

    def check_shape(self, *, timeout: float | None = 30, cancel: Cancel = None) -> ShapeCheck:
        """Whether the drawing is the remembered shape at the present dimensions."""
        from . import guarding

        return guarding.check(self._study, timeout, cancel)

    def restore_shape(self, *, timeout: float | None = 30) -> None:
        """Undo a flip: give the drawing the remembered shape, at the present dimensions."""
        from . import guarding

        guarding.restore(self._study, self.check_shape(timeout=timeout))

    # Soft constraints

    def set_range(self, dimension: int | str, bounds: Any) -> None:
        """Let a dimension have any value within `bounds`, such as (10, 20); None fixes it again."""
        from . import softening

        softening.set_range(self._study, dimension, bounds)

    @property
    def ranges(self) -> dict[str, NominalInterval]:
        """The range of each dimension that has one."""
        from . import softening

        return softening.ranges(self._study)

    def narrow(
        self,
        *,
        contractor: str = "simplex",
        splits: int = 32,
        all_shapes: bool = False,
        timeout: float | None = 30,
        cancel: Cancel = None,
    ) -> Narrowed:
        """Contract all ranges and limits to what is consistent. It changes nothing."""
        from ibbsolver.analysis.budget import Budget

        from ..analysis.soft.narrow import narrow
        from . import softening

        design, budget = softening.design(self._study), Budget(timeout, cancel)
        return narrow(design, budget, contractor=contractor, splits=splits, all_shapes=all_shapes)

    def move_inside(self, narrowed: Narrowed | None = None) -> None:
        """Give the drawing the verified shape of a narrowing, by default of a new one."""
        from . import softening

        softening.move_inside(self._study, self.narrow() if narrowed is None else narrowed)


GUARD_MEMORY, EXTENSION_STAMPS = "RememberedShape", "ExtendedFrom"


def after_recompute(study: Study, model: Model) -> None:
    """Bring what these methods have stored up to date."""
    if hasattr(study.obj, EXTENSION_STAMPS):
        from . import extending

        extending.mark(study, model)
    if getattr(study.obj, GUARD_MEMORY, ""):
        from . import guarding

        guarding.follow_edit(study, model)
