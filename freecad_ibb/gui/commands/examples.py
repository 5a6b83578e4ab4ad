"""Open example: choose one of the documents that come with the workbench."""

from typing import Any

import FreeCADGui

from ... import examples
from ...errors import Error
from .. import macro
from ..command import Command
from ..messages import show_error
from ..qt import Qt, QtWidgets, tr


def choose_example(_obj: Any) -> None:
    names = {title: name for name, title in examples.titles().items()}
    dialog = QtWidgets.QInputDialog(FreeCADGui.getMainWindow())
    dialog.setObjectName("IBB_Examples")
    dialog.setWindowTitle(tr("Open example"))
    dialog.setLabelText(tr("Each example opens as a new document."))
    dialog.setOption(QtWidgets.QInputDialog.UseListViewForComboBoxItems)
    dialog.setComboBoxItems(list(names))
    dialog.setAttribute(Qt.WA_DeleteOnClose)
    dialog.resize(640, 300)
    dialog.textValueSelected.connect(lambda title: show_example(names[title]))
    dialog.show()


def show_example(name: str) -> None:
    try:
        obj = examples.open_example(name)
    except Error as error:
        show_error(str(error))
        return
    macro.record("freecad_ibb.open_example({})", name)
    view = FreeCADGui.getDocument(obj.Document.Name).ActiveView
    view.viewTop() if obj.isDerivedFrom("Sketcher::SketchObject") else view.viewIsometric()
    view.fitAll()
    FreeCADGui.Selection.clearSelection()
    FreeCADGui.Selection.addSelection(obj)


COMMANDS = [
    Command(
        name="IBB_OpenExample",
        text=tr("Open example…"),
        tooltip=tr("Open a small sketch or assembly on which to try the workbench."),
        icon="open-example",
        order=900,
        run=choose_example,
        needs_object=False,
    )
]
