"""Qt, whether FreeCAD was built with version 5 or 6, and the translation of the user's text."""

from PySide import QtCore, QtGui

try:
    from PySide import QtWidgets
except ImportError:  # FreeCAD 0.20 has the widgets in QtGui
    QtWidgets = QtGui

Qt = QtCore.Qt

__all__ = ["Qt", "QtCore", "QtGui", "QtWidgets", "tr"]


def tr(text: str) -> str:
    """The text in the user's language. Pass a literal, so that it can be collected."""
    return str(QtCore.QCoreApplication.translate("IBB", text))
