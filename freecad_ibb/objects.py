"""Read a sketch or an assembly into a Model and write a shape back, whichever it is."""

from __future__ import annotations

import contextlib
import importlib
from collections.abc import Iterator, Mapping
from types import ModuleType
from typing import TYPE_CHECKING, Any

from .errors import Error

if TYPE_CHECKING:
    from ibbsolver.model.system import Values

    from .model import Model

# Each package has `read(obj, **options)` and `write(obj, model, values, dimensions)`.
_PACKAGES = {"Sketcher::SketchObject": ".sketch", "Assembly::AssemblyObject": ".assembly"}
_SHEET = "Spreadsheet::Sheet"


def is_supported(obj: Any) -> bool:
    """Whether this is a sketch or an assembly that still exists."""
    try:
        _package_name(obj)
    except Error:
        return False
    return True


def read(obj: Any, **options: Any) -> Model:
    """A snapshot of the object. Call it on FreeCAD's main thread; it changes nothing."""
    model: Model = _package(obj).read(obj, **options)
    return model


def write(
    obj: Any, model: Model, values: Values, dimensions: Mapping[int | str, float] | None = None
) -> None:
    """Give the object this shape, and these dimensions (by key) these values.

    Call it inside `shape_step`. It raises `Error` if the object is no longer what `model` read,
    or if FreeCAD does not keep the shape.
    """
    _package(obj).write(obj, model, values, dimensions or {})


_documents_in_a_step: set[str] = set()


@contextlib.contextmanager
def undo_step(document: Any, name: str) -> Iterator[None]:
    """Make the enclosed changes one undo step, or none at all if an exception ends them."""
    if document.Name in _documents_in_a_step:
        yield
        return
    # Headless documents start without undo, and a rollback needs it.
    if not document.UndoMode:
        document.UndoMode = 1
    _documents_in_a_step.add(document.Name)
    document.openTransaction(name)
    try:
        yield
    except BaseException:
        document.abortTransaction()
        raise
    else:
        document.commitTransaction()
    finally:
        _documents_in_a_step.discard(document.Name)


def shape_step(obj: Any, name: str) -> contextlib.AbstractContextManager[None]:
    """The `undo_step` in which to `write`."""
    catch_up(obj)
    return undo_step(obj.Document, name)


def catch_up(obj: Any) -> None:
    """Recompute edited spreadsheets, and the object if it reads them, outside our undo step.

    Taking back a step in which a sheet was recomputed leaves its cells with their old values,
    and no later recompute mends that.
    """
    _package_name(obj)
    sheets = [e for e in obj.Document.Objects if e.TypeId == _SHEET and "Touched" in e.State]
    if sheets:
        is_read = any(each in sheets for each in obj.OutListRecursive)
        obj.Document.recompute([*sheets, obj] if is_read else sheets)


def _package(obj: Any) -> ModuleType:
    return importlib.import_module(_package_name(obj), __package__)


def _package_name(obj: Any) -> str:
    if obj is None:
        raise Error("No object was given. Pass a sketch or an assembly.")
    try:
        is_gone = obj.Name is None or obj.Document.getObject(obj.Name) is not obj
    except (ReferenceError, RuntimeError):  # FreeCAD 0.20 raises the second
        is_gone = True
    except (AttributeError, TypeError):
        raise Error(f"Expected a sketch or an assembly, not {type(obj).__name__}.") from None
    if is_gone:
        raise Error("The object has been deleted, or its document closed.")
    for type_name, package in _PACKAGES.items():
        if obj.isDerivedFrom(type_name):
            return package
    raise Error(f"{obj.Label} is a {obj.TypeId}, not a sketch or an assembly.")
