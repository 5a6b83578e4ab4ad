"""Run by FreeCAD at start-up, with or without its GUI: it must stay light."""

from freecad_ibb import addon
from freecad_ibb.document import revival

addon.expose_solver()
revival.install()
