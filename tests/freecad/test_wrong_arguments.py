"""A macro's wrong arguments give an Error, and leave the document as it was."""

import FreeCAD
import pytest

import freecad_ibb as ibb
import sketches


def test_a_spreadsheet_needs_an_open_document(doc):
    study = ibb.study(sketches.triangle(doc))
    study.watch("d")
    analysis = study.analyse(0)
    closed = FreeCAD.newDocument()
    FreeCAD.closeDocument(closed.Name)
    for wrong in (None, closed, doc.addObject("App::DocumentObjectGroup")):
        with pytest.raises(ibb.Error, match="open FreeCAD document"):
            ibb.write_spreadsheet(analysis, wrong)


def test_limits_belong_to_one_name(doc):
    study = ibb.study(sketches.triangle(doc))
    study.watch("d")
    steps = doc.UndoCount
    with pytest.raises(ibb.Error, match="is watched"):
        study.set_limits(["d"], (0, 1))
    assert doc.UndoCount == steps


def test_the_units_of_a_map_are_no_text(doc, tmp_path):
    found = ibb.feasibility_map(sketches.triangle(doc), {"d": (1, 20)}, 0)
    with pytest.raises(ibb.Error, match="units"):
        ibb.export_map(found, tmp_path / "map.svg", units="in")


@pytest.mark.skipif(FreeCAD.Version()[0] == "0", reason="assemblies need FreeCAD 1.0")
def test_a_joint_of_a_closed_document_cannot_drive():
    old, assembly = ibb.open_example("five_bar"), ibb.open_example("five_bar")
    joint = next(each for each in old.Document.Objects if hasattr(each, "JointType"))
    FreeCAD.closeDocument(old.Document.Name)
    try:
        for joints in (joint, [joint]):
            with pytest.raises(ibb.Error, match="has been deleted"):
                ibb.set_drivers(assembly, joints)
    finally:
        FreeCAD.closeDocument(assembly.Document.Name)
