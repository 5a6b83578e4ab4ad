"""Run by FreeCAD's GUI at start-up: adds the workbench, which loads the rest when it is used."""

from freecad_ibb.gui import workbench

workbench.register()
