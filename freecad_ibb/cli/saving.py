"""Saves a document from headless FreeCAD so that it still looks right in the GUI.

Headless FreeCAD drops the part of the file that says what is shown and in which colour, and the
GUI then opens it with everything hidden.
"""

import itertools
import zipfile
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from ..files import replacing

_VIEWS = "GuiDocument.xml"


def save_copy(document: Any, path: Path) -> None:
    """Write the document to `path`, which is replaced only by a whole file."""
    with replacing(path, "draft.FCStd") as draft:
        document.saveCopy(str(draft))
        with zipfile.ZipFile(draft, "a", zipfile.ZIP_DEFLATED) as archive:
            if _VIEWS not in archive.namelist():
                views = _original_views(document) or _new_views(document)
                for name, content in views.items():
                    archive.writestr(name, content)


def _original_views(document: Any) -> dict[str, bytes]:
    """FreeCAD writes GuiDocument.xml after the model's files, and then the files it refers to."""
    if not document.FileName:
        return {}
    with zipfile.ZipFile(document.FileName) as original:
        names = itertools.dropwhile(_VIEWS.__ne__, original.namelist())
        return {name: original.read(name) for name in names}


def _new_views(document: Any) -> dict[str, bytes]:
    root = ElementTree.Element("Document", SchemaVersion="1")
    views = ElementTree.SubElement(root, "ViewProviderData", Count=str(len(document.Objects)))
    for obj in document.Objects:
        view = ElementTree.SubElement(views, "ViewProvider", name=obj.Name, expanded="0")
        properties = ElementTree.SubElement(view, "Properties", Count="1", TransientCount="0")
        shown = ElementTree.SubElement(
            properties, "Property", name="Visibility", type="App::PropertyBool"
        )
        ElementTree.SubElement(shown, "Bool", value=str(obj.Visibility).lower())
    ElementTree.SubElement(root, "Camera", settings=_top_view(document))
    ElementTree.indent(root)
    return {_VIEWS: ElementTree.tostring(root, "utf-8", xml_declaration=True)}


def _top_view(document: Any) -> str:
    import FreeCAD

    box = FreeCAD.BoundBox()
    for obj in document.Objects:
        if obj.isDerivedFrom("Part::Feature") and obj.Visibility and not obj.Shape.isNull():
            box.add(obj.Shape.BoundBox)
    if not box.isValid():
        return ""
    (x, y, z), size = box.Center, max(box.DiagonalLength, 1.0)
    fields = f"position {x} {y} {z + size} focalDistance {size} height {size}"
    return f"OrthographicCamera {{ {fields} }}"
