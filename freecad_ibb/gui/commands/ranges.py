"""Edits that keep the shape, safe ranges, the flip guard, tolerance extension and Narrow."""

from typing import Any

from .. import macro
from ..command import Command
from ..qt import tr


def show_slider(obj: Any) -> None:
    from ..panels.slider import SliderPanel

    SliderPanel.show_for(obj)


def show_safe_ranges(obj: Any) -> None:
    from ..panels.safe_ranges import SafeRangesPanel

    SafeRangesPanel.show_for(obj)


def show_flip_guard(obj: Any) -> None:
    from ..panels.flip_guard import FlipGuardPanel

    FlipGuardPanel.show_for(obj)


def restore_shape(obj: Any) -> None:
    from ...document.study import study

    study(obj).restore_shape()
    macro.record("freecad_ibb.study({}).restore_shape()", obj)


def has_flipped(obj: Any) -> bool:
    return any(
        getattr(each, "ShapeState", "") == "flipped" and getattr(each, "Subject", None) is obj
        for each in obj.InList
    )


def show_extension(obj: Any) -> None:
    from ..panels.extension import ExtensionPanel

    ExtensionPanel.show_for(obj)


def show_narrow(obj: Any) -> None:
    from ..panels.narrow import NarrowPanel

    NarrowPanel.show_for(obj)


COMMANDS = [
    Command(
        name="IBB_SetDimension",
        text=tr("Change dimension"),
        tooltip=tr("Change a dimension or drive a joint within its safe range, without a flip."),
        icon="set-dimension",
        order=200,
        run=show_slider,
    ),
    Command(
        name="IBB_SafeRanges",
        text=tr("Safe ranges"),
        tooltip=tr("Show how far each dimension or joint can go, and what stops it."),
        icon="safe-ranges",
        order=210,
        run=show_safe_ranges,
    ),
    Command(
        name="IBB_FlipGuard",
        text=tr("Flip guard"),
        tooltip=tr("Remember the intended shape, and be told when an edit flips it."),
        icon="flip-guard",
        order=220,
        run=show_flip_guard,
    ),
    Command(
        name="IBB_RestoreShape",
        text=tr("Restore shape"),
        tooltip=tr("After a flip, bring back the remembered shape at the new dimensions."),
        icon="restore-shape",
        order=230,
        run=restore_shape,
        applies=has_flipped,
    ),
    Command(
        name="IBB_Extend",
        text=tr("Extend tolerances"),
        tooltip=tr("Find the widest tolerances that are proved to keep all watched limits."),
        icon="extend",
        order=240,
        run=show_extension,
    ),
    Command(
        name="IBB_Narrow",
        text=tr("Soft constraints"),
        tooltip=tr("Give dimensions ranges and measures limits, and narrow them to what fits."),
        icon="narrow",
        order=250,
        run=show_narrow,
    ),
]
