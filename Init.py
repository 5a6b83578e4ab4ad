"""Run by FreeCAD at start-up, with or without its GUI: it must stay light.

Importing freecad_ibb also makes ibbsolver importable.
"""

from freecad_ibb.document import revival

revival.install()
