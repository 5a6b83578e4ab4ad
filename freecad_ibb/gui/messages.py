"""Tells the user why something was refused."""

import FreeCAD
import FreeCADGui

from .qt import Qt, QtWidgets, tr


def show_error(text: str) -> None:
    """A message box that does not block, so a macro that caused it goes on."""
    FreeCAD.Console.PrintLog(f"IBB: {text}\n")
    box = QtWidgets.QMessageBox(FreeCADGui.getMainWindow())
    box.setObjectName("IBB_Message")
    box.setWindowTitle(tr("IBB workbench"))
    box.setIcon(QtWidgets.QMessageBox.Warning)
    box.setTextFormat(Qt.PlainText)
    box.setTextInteractionFlags(Qt.TextSelectableByMouse)
    box.setText(text)
    box.setAttribute(Qt.WA_DeleteOnClose)
    box.open()
