"""The base of all stored objects: a versioned FreeCAD feature that is about a sketch or assembly.

All state is in the feature's own properties, which survive a save without the add-on, as JSON
text or float lists, which FreeCAD saves exactly. So the proxy is empty and can be made anew, and a
`Stored` is only a handle, to be made and dropped at will.
"""

from __future__ import annotations

import contextlib
import importlib
import json
import re
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, ClassVar, Self

import FreeCAD

from .. import objects
from ..errors import Error
from . import anchors, revival
from .revival import KIND_PROPERTY, stored_objects

if TYPE_CHECKING:
    from ..model import Model

_READ_ONLY, _HIDDEN, _OUTPUT = 1, 4, 8  # an output does not ask for a recompute
_GROUP = "Base"
_kinds: dict[str, type[Stored]] = {}


class Stored:
    """A subclass lives in this package, in the module named like its `KIND` in lower case."""

    KIND: ClassVar[str]
    VERSION: ClassVar[int]
    VIEW: ClassVar[str] = "freecad_ibb.gui.stored_view.StoredView"

    def __init_subclass__(cls) -> None:
        if "KIND" in vars(cls):
            _kinds[cls.KIND] = cls

    def __init__(self, obj: Any) -> None:
        if getattr(obj, KIND_PROPERTY, None) != self.KIND:
            raise Error(f"{getattr(obj, 'Label', obj)} is not a {self.KIND.lower()}.")
        self._obj = obj
        obj = self.obj
        if not isinstance(obj.Proxy, Proxy):
            obj.Proxy = Proxy()
        self._attach_view()

    @classmethod
    def create(cls, subject: Any, label: str) -> Self:
        """A new object in the subject's document. Call it inside `undo_step`."""
        obj = subject.Document.addObject("App::FeaturePython", cls.KIND)
        obj.Label = label
        for kind, name, tooltip, flags, value in (
            ("String", KIND_PROPERTY, "What the IBB workbench stores here", _HIDDEN, cls.KIND),
            ("Integer", "FormatVersion", "The version of the stored format", 0, cls.VERSION),
            ("LinkGlobal", "Subject", "The sketch or assembly that this is about", 0, subject),
            ("String", "Fingerprint", "What the results were computed from", _HIDDEN, ""),
            ("Bool", "OutOfDate", "Whether an edit has overtaken the results", 0, False),
        ):
            obj.addProperty(f"App::Property{kind}", name, _GROUP, tooltip, flags | _READ_ONLY)
            setattr(obj, name, value)
        return cls(obj)

    @classmethod
    def all_of(cls, subject: Any) -> list[Self]:
        """Those about this sketch or assembly, oldest first."""
        return [
            cls(obj)
            for obj in stored_objects(subject.Document)
            if getattr(obj, KIND_PROPERTY) == cls.KIND and getattr(obj, "Subject", None) is subject
        ]

    @property
    def obj(self) -> Any:
        """The feature, as long as it exists and this version can read it."""
        obj = self._obj
        try:
            is_gone = obj.Name is None or obj.Document.getObject(obj.Name) is not obj
        except (ReferenceError, RuntimeError, AttributeError, TypeError):
            is_gone = True
        if is_gone:
            raise Error(f"The {self.KIND.lower()} has been deleted, or its document closed.")
        if obj.FormatVersion > self.VERSION:
            raise Error(
                f"{obj.Label} was saved in format {obj.FormatVersion} by a newer IBB workbench; "
                f"this one reads up to format {self.VERSION}. Update the add-on."
            )
        return obj

    @property
    def subject(self) -> Any:
        if self.obj.Subject is None:
            raise Error(f"The sketch or assembly of {self.obj.Label} has been deleted.")
        return self.obj.Subject

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Stored) and self._obj is other._obj

    def __hash__(self) -> int:
        return id(self._obj)

    # Properties. Writing an unchanged value changes nothing.

    def get(self, name: str, default: Any = None) -> Any:
        """A new copy of what `put` stored."""
        text = getattr(self.obj, name, "")
        try:
            value = json.loads(text) if text else default
            if default is None or isinstance(value, type(default)):
                return value
        except (ValueError, TypeError, RecursionError):
            pass
        raise Error(f"The property {name} of {self.obj.Label} is damaged.")

    def put(self, name: str, value: Any) -> None:
        """Store anything that JSON can hold, exactly and out of sight."""
        self.put_text(name, json.dumps(value, separators=(",", ":")))

    def floats(self, name: str) -> list[float]:
        return list(getattr(self.obj, name, ()))

    def put_floats(
        self, name: str, values: Iterable[float], group: str | None = None, tooltip: str = ""
    ) -> None:
        """Store numbers exactly. With a `group` they show in the property editor."""
        self._set("FloatList", name, [float(value) for value in values], group, tooltip)

    def put_text(self, name: str, text: str, group: str | None = None, tooltip: str = "") -> None:
        self._set("String", name, text, group, tooltip)

    def drop(self, name: str) -> None:
        if name in self.obj.PropertiesList:
            self.obj.removeProperty(name)

    def _set(self, kind: str, name: str, value: Any, group: str | None, tooltip: str) -> None:
        obj = self.obj
        if not hasattr(obj, name):
            flags = _READ_ONLY if group else _READ_ONLY | _HIDDEN | _OUTPUT
            obj.addProperty(f"App::Property{kind}", name, group or _GROUP, tooltip, flags)
        if getattr(obj, name) != value:
            setattr(obj, name, value)

    # Constraints, joints and points, whose numbers change when others are deleted.

    def anchor(self, model: Model, part: anchors.Part) -> str:
        """A token to store for a dimension, reference dimension or point of the present Model."""
        return anchors.add(self, model, part)

    def anchored(self, model: Model) -> dict[str, anchors.Part]:
        """What each token stands for in the present Model; those that are gone are absent."""
        return anchors.resolve(self, model)

    # Results that an edit overtakes.

    def fingerprint(self, model: Model) -> str:
        """Changes with whatever the stored results depend on."""
        return model.fingerprint

    def mark_current(self, model: Model) -> None:
        """Say that the stored results are those of this Model."""
        self.put_text("Fingerprint", self.fingerprint(model))
        self.mark(is_out_of_date=False)

    def is_out_of_date(self) -> bool:
        """Whether there are results, and an edit has overtaken them, recomputed or not."""
        return self._is_overtaken(self._model())

    def check_currency(self) -> Model | None:
        """Bring the mark `OutOfDate` up to date. Returns the Model, if it can be read."""
        model = self._model()
        self.mark(self._is_overtaken(model))
        return model

    def mark(self, is_out_of_date: bool) -> None:
        if self.obj.OutOfDate != is_out_of_date:
            self.obj.OutOfDate = is_out_of_date

    def recomputed(self, model: Model) -> None:
        """Called when FreeCAD recomputes the object, after `OutOfDate` has been set."""

    def _model(self) -> Model | None:
        try:
            return objects.read(self.subject)
        except Error:
            return None

    def _is_overtaken(self, model: Model | None) -> bool:
        stored = self.obj.Fingerprint
        return bool(stored) and (model is None or stored != self.fingerprint(model))

    def _attach_view(self) -> None:
        view = self.obj.ViewObject if FreeCAD.GuiUp else None
        module, _, name = self.VIEW.rpartition(".")
        if view is not None and type(view.Proxy).__name__ != name:
            getattr(importlib.import_module(module), name)(view)


def handle(obj: Any) -> Stored:
    """The handle of the right class for one of our features."""
    kind = getattr(obj, KIND_PROPERTY, "")
    if kind not in _kinds and re.fullmatch("[A-Z][A-Za-z_]*", kind):
        module = f"{__package__}.{kind.lower()}"
        try:
            importlib.import_module(module)
        except ModuleNotFoundError as error:
            if error.name != module:
                raise
    if kind not in _kinds:
        raise Error(f"{obj.Label} was made by a newer IBB workbench. Update the add-on.")
    return _kinds[kind](obj)


class Proxy:
    """What FreeCAD calls. Documents hold this class's module and name: never change them."""

    def execute(self, obj: Any) -> None:
        try:
            stored = handle(obj)
            if (model := stored.check_currency()) is not None:
                stored.recomputed(model)
        except (Error, ImportError) as error:
            # A failed recompute would stop the user's spreadsheets as well.
            FreeCAD.Console.PrintWarning(f"{obj.Label}: {error}\n")
            if getattr(obj, "Fingerprint", ""):
                obj.OutOfDate = True

    def onDocumentRestored(self, obj: Any) -> None:
        if FreeCAD.GuiUp:
            with contextlib.suppress(Error, ImportError):
                handle(obj)  # a document saved without the GUI has no view provider

    def dumps(self) -> None:
        return None

    def loads(self, _state: object) -> None:
        return None

    __getstate__ = dumps  # FreeCAD 0.20's names
    __setstate__ = loads


def _readable(features: Iterable[Any]) -> list[Stored]:
    handles = []
    for obj in features:
        with contextlib.suppress(Error, ImportError):
            handles.append(handle(obj))
    return handles


def check_all(subject: Any) -> None:
    """Bring the marks of all objects about this one up to date, as after a change of its study."""
    features = stored_objects(subject.Document)
    for stored in _readable(each for each in features if getattr(each, "Subject", None) is subject):
        with contextlib.suppress(Error):
            if stored.obj.Fingerprint:
                stored.check_currency()


class _Follower:
    """Keeps anchors on their constraints edit by edit, in the undo step of each edit."""

    def slotBeforeChangeObject(self, obj: Any, name: str) -> None:
        if name in ("Geometry", "Constraints"):
            for stored in self._about(obj):
                anchors.begin_following(stored)

    def slotChangedObject(self, obj: Any, name: str) -> None:
        if name == "Constraints":
            for stored in self._about(obj):
                anchors.follow(stored)

    def slotCreatedObject(self, obj: Any) -> None:
        anchors.forget(obj)

    def slotStartSaveDocument(self, document: Any, _path: str) -> None:
        for stored in _readable(stored_objects(document)):
            anchors.prepare_for_saving(stored)

    def slotUndoDocument(self, document: Any) -> None:
        """Results are written outside undo steps, so they may not fit what was restored."""
        for stored in _readable(stored_objects(document)):
            with contextlib.suppress(Error):
                if stored.obj.Fingerprint:
                    stored.check_currency()

    slotRedoDocument = slotUndoDocument

    @staticmethod
    def _about(obj: Any) -> list[Stored]:
        document = obj.Document
        if document is None or document.Restoring or document.Transacting:
            return []
        users = {each.Name: each for each in obj.InList if hasattr(each, KIND_PROPERTY)}
        return _readable(each for each in users.values() if getattr(each, "Subject", None) is obj)


FOLLOWER = _Follower()
FreeCAD.addDocumentObserver(FOLLOWER)
revival.install()
