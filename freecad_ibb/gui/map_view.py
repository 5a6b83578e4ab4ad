"""How a stored map looks in the tree and the 3D view. Documents hold this module's name."""

from __future__ import annotations

import contextlib
import weakref
from typing import Any

import FreeCAD
import numpy as np
from pivy import coin

from ..errors import Error
from .overlay import placement_node
from .stored_view import StoredView

_MODE = "Map"
_PLACING = ("Placement", "Group")
_views: weakref.WeakSet[MapView] = weakref.WeakSet()


class MapView(StoredView):
    @property
    def icon(self) -> str:  # type: ignore[override]
        return "workspace" if self._is_workspace() else "feasibility-map"

    @property
    def command(self) -> str:  # type: ignore[override]
        return "IBB_Workspace" if self._is_workspace() else "IBB_FeasibilityMap"

    def attach(self, view: Any) -> None:
        super().attach(view)
        self.root, self._switch, self._drawn = coin.SoSeparator(), coin.SoSwitch(), ("", False)
        self.root.addChild(placement_node(np.eye(4)))
        self.root.addChild(self._switch)
        self.make_way(False)
        view.addDisplayMode(self.root, _MODE)
        _views.add(self)
        self.redraw()

    def getDisplayModes(self, _view: Any) -> list[str]:
        return [_MODE]

    def getDefaultDisplayMode(self) -> str:
        return _MODE

    def updateData(self, obj: Any, name: str) -> None:
        super().updateData(obj, name)
        if name in ("Boxes", "OutOfDate", "Subject") and hasattr(self, "root"):
            self.redraw()

    def finishRestoring(self) -> None:
        self.redraw(anew=True)

    def make_way(self, is_hidden: bool) -> None:
        """For a panel that draws a newer one. The document does not change."""
        self._switch.whichChild = coin.SO_SWITCH_NONE if is_hidden else coin.SO_SWITCH_ALL

    def redraw(self, *, anew: bool = False) -> None:
        obj = self.view.Object
        boxes = getattr(obj, "Boxes", "") if getattr(obj, "Subject", None) is not None else ""
        state = boxes, getattr(obj, "OutOfDate", False)
        if not anew and (state == self._drawn or obj.Document.Restoring):
            return
        self._drawn = state
        self._switch.removeAllChildren()
        if boxes and self._is_workspace():
            from ..document.map import StoredMap
            from .map_nodes import map_node

            with contextlib.suppress(Error):
                self._switch.addChild(map_node(StoredMap(obj).picture(), is_faded=state[1]))
            self.follow()
        self.view.signalChangeIcon()

    def follow(self) -> None:
        """Stay with the sketch or assembly, wherever it or its containers are placed."""
        subject = getattr(self.view.Object, "Subject", None)
        if subject is not None and self._switch.getNumChildren():
            matrix = np.reshape(subject.getGlobalPlacement().toMatrix().A, (4, 4))
            self.root.replaceChild(0, placement_node(matrix))

    def _is_workspace(self) -> bool:
        obj = getattr(getattr(self, "view", None), "Object", None)
        # Read as text, since drawing the tree must neither fail nor load the solver.
        return '"point":"' in getattr(obj, "Request", "")


class _Observer:
    def slotChangedObject(self, _obj: Any, name: str) -> None:
        if name in _PLACING:
            self._tell(MapView.follow)

    def slotUndoDocument(self, _document: Any) -> None:
        """Undo restores the properties in any order."""
        self._tell(lambda each: each.redraw(anew=True))

    slotRedoDocument = slotUndoDocument

    def _tell(self, action: Any) -> None:
        for each in list(_views):
            # A deleted object keeps its view provider for undo, and a closed one may linger.
            with contextlib.suppress(ReferenceError, RuntimeError, AttributeError):
                if each.view.Object.Name:
                    action(each)


FreeCAD.addDocumentObserver(_Observer())
