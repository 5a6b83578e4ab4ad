"""Wakes stored objects whose document was saved without the add-on, which erases their proxies.

It also checks those whose sketch or assembly has failed to recompute.
Imported at FreeCAD's start-up, so it loads nothing else until it meets such an object.
"""

import contextlib
import importlib
from typing import Any

import FreeCAD

KIND_PROPERTY = "IBBKind"


def stored_objects(document: Any) -> list[Any]:
    features = document.findObjects("App::FeaturePython")
    return [obj for obj in features if hasattr(obj, KIND_PROPERTY)]


class _Reviver:
    def slotActivateDocument(self, document: Any) -> None:
        """FreeCAD activates a document when it has opened it."""
        if not document.Restoring:
            for obj in stored_objects(document):
                if obj.Proxy is None:
                    _check(obj)

    slotBeforeRecomputeDocument = slotActivateDocument

    def slotRecomputedDocument(self, document: Any) -> None:
        """FreeCAD skips whatever depends on an object that fails, and old proofs would stand."""
        for obj in stored_objects(document):
            subject = getattr(obj, "Subject", None)
            if subject is not None and not subject.isValid():
                _check(obj)


def _check(obj: Any) -> None:
    stored = importlib.import_module(".stored", __package__)
    # A newer format or a missing dependency is reported when the object is used.
    with contextlib.suppress(stored.Error, ImportError):
        stored.handle(obj).check_currency()


REVIVER = _Reviver()


def install() -> None:
    FreeCAD.removeDocumentObserver(REVIVER)
    FreeCAD.addDocumentObserver(REVIVER)
