"""Run by FreeCAD at start-up, with or without its GUI: makes `ibbsolver` importable."""

from freecad_ibb import addon

addon.expose_solver()
