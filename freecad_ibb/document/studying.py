"""The macro API of studies: the members that users may rely on, without those of storage."""

from __future__ import annotations

import functools
from typing import Any

from . import study as studies

_Stored = studies.Study


def study(obj: Any) -> Study:
    """The study of a sketch or an assembly, made on first use."""
    return obj if isinstance(obj, Study) else Study(studies.study(obj))


def _forwarded(member: Any) -> Any:
    """A method or a property of the stored study, with its signature and its description."""
    if isinstance(member, property):
        return property(_forwarded(member.fget))

    @functools.wraps(member)
    def method(self: Study, *arguments: Any, **options: Any) -> Any:
        return member(self._stored, *arguments, **options)

    return method


class Study:
    """Get it with `study`. Each change is one undo step; lengths are mm and angles degrees."""

    def __init__(self, stored: _Stored) -> None:
        self._stored = stored

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Study) and self._stored == other._stored

    def __hash__(self) -> int:
        return hash(self._stored)

    def __repr__(self) -> str:
        return repr(self._stored)

    obj = _forwarded(_Stored.obj)
    subject = _forwarded(_Stored.subject)
    problems = _forwarded(_Stored.problems)
    remove_lost = _forwarded(_Stored.remove_lost)
    is_out_of_date = _forwarded(_Stored.is_out_of_date)

    set_tolerance = _forwarded(_Stored.set_tolerance)
    set_general_tolerance = _forwarded(_Stored.set_general_tolerance)
    tolerance = _forwarded(_Stored.tolerance)
    tolerances = _forwarded(_Stored.tolerances)
    general_tolerance = _forwarded(_Stored.general_tolerance)

    watch = _forwarded(_Stored.watch)
    set_limits = _forwarded(_Stored.set_limits)
    unwatch = _forwarded(_Stored.unwatch)
    watched = _forwarded(_Stored.watched)
    analyse = _forwarded(_Stored.analyse)

    extend = _forwarded(_Stored.extend)
    extend_in_order = _forwarded(_Stored.extend_in_order)
    common_factor = _forwarded(_Stored.common_factor)
    adopt = _forwarded(_Stored.adopt)

    remember_shape = _forwarded(_Stored.remember_shape)
    forget_shape = _forwarded(_Stored.forget_shape)
    check_shape = _forwarded(_Stored.check_shape)
    restore_shape = _forwarded(_Stored.restore_shape)

    set_range = _forwarded(_Stored.set_range)
    ranges = _forwarded(_Stored.ranges)
    narrow = _forwarded(_Stored.narrow)
    move_inside = _forwarded(_Stored.move_inside)
