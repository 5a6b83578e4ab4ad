"""Tells an open panel that a document was edited or closed."""

from collections.abc import Callable
from typing import Any

import FreeCAD


class Watcher:
    """An observer of all documents, since an assembly's parts may lie in other files."""

    def __init__(
        self, document: Any, on_edit: Callable[[], None], on_close: Callable[[], None]
    ) -> None:
        self._name = document.Name
        self._on_edit = on_edit
        self._on_close = on_close
        FreeCAD.addDocumentObserver(self)

    def stop(self) -> None:
        FreeCAD.removeDocumentObserver(self)

    def slotDeletedDocument(self, document: Any) -> None:
        if document.Name == self._name:
            self._on_close()
        else:
            self._on_edit()

    def slotChangedObject(self, _obj: Any, name: str) -> None:
        if name != "Visibility":
            self._on_edit()

    def slotDeletedObject(self, _obj: Any) -> None:
        self._on_edit()

    def slotUndoDocument(self, _document: Any) -> None:
        self._on_edit()

    def slotRedoDocument(self, _document: Any) -> None:
        self._on_edit()
