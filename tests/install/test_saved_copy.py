"""A document saved by headless FreeCAD opens in the GUI as its user would expect."""

from launch import launch

SAVE_HEADLESS = """
import pathlib, FreeCAD
from freecad_ibb.cli.saving import save_copy
if pathlib.Path("coloured.FCStd").exists():
    save_copy(FreeCAD.openDocument("coloured.FCStd"), pathlib.Path("copy.FCStd"))
else:
    document = FreeCAD.newDocument()
    document.addObject("Part::Box", "Shown").Placement.Base.x = 500
    document.addObject("Part::Box", "Hidden").Visibility = False
    document.recompute()
    save_copy(document, pathlib.Path("new.FCStd"))
"""
LOOK_AND_COLOUR = """
import FreeCAD, FreeCADGui, pivy.coin
document = FreeCAD.openDocument("new.FCStd")
assert [obj.ViewObject.Visibility for obj in document.Objects] == [True, False]
assert FreeCADGui.ActiveDocument.ActiveView.getCameraNode().position.getValue()[0] == 505
document.Shown.ViewObject.LineColor = (1.0, 0.0, 0.0)
document.saveAs("coloured.FCStd")
"""
LOOK_AGAIN = """
import FreeCAD
view = FreeCAD.openDocument("copy.FCStd").Shown.ViewObject
assert view.Visibility and view.LineColor[:3] == (1.0, 0.0, 0.0)
"""


def test_visibility_camera_and_colours(freecad, tmp_path):
    for look in (LOOK_AND_COLOUR, LOOK_AGAIN):
        launch(freecad, ["-c", SAVE_HEADLESS], cwd=tmp_path, check=True)
        launch(freecad, ["-c", look], cwd=tmp_path, gui=True, check=True)
