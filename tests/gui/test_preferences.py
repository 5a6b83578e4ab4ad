"""The preferences page, in FreeCAD's own dialog, and translations."""

import FreeCADGui

import freecad_ibb as ibb
import screen
from freecad_ibb.gui import preferences, units
from freecad_ibb.gui.qt import QtCore, QtWidgets
from freecad_ibb.model import Kind


def test_a_setting_made_in_the_dialog_takes_effect():
    def change_and_accept():
        dialog = QtWidgets.QApplication.activeModalWidget()
        if dialog is None:
            return
        timer.stop()
        try:
            dialog.findChild(QtWidgets.QSpinBox, "IBB_Decimals").setValue(1)
            screen.screenshot("preferences", dialog)
        finally:
            dialog.accept()

    timer = QtCore.QTimer()
    timer.timeout.connect(change_and_accept)
    timer.start(100)
    try:
        FreeCADGui.showPreferences("IBB")
        assert units.format_value(1.2345, Kind.LENGTH) == "1.2 mm"
    finally:
        preferences.DECIMALS.set(preferences.DECIMALS.default)


def test_a_panel_s_text_goes_through_the_translator():
    class Shouting(QtCore.QTranslator):
        def translate(self, context, text, *_rest):
            return text.upper() if context == "IBB" else None

    translator = Shouting()
    QtCore.QCoreApplication.installTranslator(translator)
    try:
        panel = screen.press("IBB_Solutions", ibb.open_example("triangle"))
        assert panel.status.message.text().startswith("SHAPES FOUND: 2.")
        assert panel.table.headerItem().text(1) == "VERDICT"
    finally:
        QtCore.QCoreApplication.removeTranslator(translator)
