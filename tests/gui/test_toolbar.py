"""Every button, pressed on every example and on what it cannot work on."""

import FreeCAD
import FreeCADGui
import pytest

import freecad_ibb as ibb
import screen
from freecad_ibb import examples
from freecad_ibb.gui import command, preferences
from freecad_ibb.gui.qt import QtWidgets

ON_AN_OBJECT = [each for each in command.find_all() if each.needs_object]
EXAMPLES = [
    pytest.param(name, marks=[pytest.mark.freecad1] if examples.is_assembly(name) else [])
    for name in examples.titles()
]


@pytest.fixture(autouse=True)
def brief():
    preferences.TIME_LIMIT.set(1)
    yield
    preferences.TIME_LIMIT.set(preferences.TIME_LIMIT.default)


def press_all(obj):
    """Press each button that applies; give its name and its panel, if it opened one."""
    for each in ON_AN_OBJECT:
        screen.select(obj)
        if each.IsActive():
            (action,) = FreeCADGui.Command.get(each.name).getAction()
            screen.wait_until(action.isEnabled, timeout=30)
            action.trigger()
            yield each.name, screen.settle()
            if panel := screen.open_panel():
                panel.close()
                screen.process_events()


def state(document):
    return document.UndoCount, [obj.Content for obj in document.Objects]


def test_every_command_has_a_button_with_icon_and_tooltip():
    window = FreeCADGui.getMainWindow()
    in_toolbar = window.findChild(QtWidgets.QToolBar, "IBB").actions()
    commands = command.find_all()
    names = [action.objectName() for action in in_toolbar if not action.isSeparator()]
    assert names == [each.name for each in commands]
    for each in commands:
        (action,) = FreeCADGui.Command.get(each.name).getAction()
        assert not action.icon().pixmap(24).isNull(), each.name
        assert each.tooltip.endswith("."), each.name
        assert each.tooltip[:20] in action.toolTip()


@pytest.mark.parametrize("name", EXAMPLES)
def test_every_button_works_on_the_example_and_looking_changes_nothing(name):
    obj = ibb.open_example(name)
    before = state(obj.Document)
    opened = []
    for pressed, panel in press_all(obj):
        messages = screen.take_messages()
        assert panel or messages, pressed
        if panel:
            opened.append(pressed)
            assert "workbench failed" not in panel.status.message.text(), pressed
            assert panel.form.minimumSizeHint().width() <= screen.PANEL_WIDTH, pressed
        assert state(obj.Document) == before, pressed
    assert {"IBB_Solutions", "IBB_Diagnose", "IBB_Tolerances"} <= set(opened)


@pytest.mark.freecad1("its dark style sheet")
def test_the_panels_follow_a_dark_theme():
    with screen.dark_theme():
        for pressed, panel in press_all(ibb.open_example("clutch")):
            if panel:
                labels = [x for x in panel.form.findChildren(QtWidgets.QLabel) if x.isVisible()]
                colours = [label.palette().color(label.foregroundRole()) for label in labels]
                assert all(colour.lightness() > 128 for colour in colours), pressed
                screen.screenshot(f"dark-{pressed}")


def test_commands_are_enabled_only_for_one_sketch_or_assembly(doc):
    box = doc.addObject("Part::Box")
    first, second = (doc.addObject("Sketcher::SketchObject") for _ in range(2))
    for selection in ([], [box], [first, second], [first, box]):
        screen.select(*selection)
        assert not any(each.IsActive() for each in ON_AN_OBJECT)
        ON_AN_OBJECT[0].Activated()
        assert screen.take_messages() == ["Select one sketch or one assembly first."]
    screen.select(first)
    assert FreeCADGui.Command.get("IBB_Solutions").isActive()


def test_a_study_stands_for_its_sketch():
    sketch = ibb.open_example("clutch")
    screen.select(ibb.study(sketch).obj)
    assert command.target() is sketch


def test_the_open_panel_stands_for_its_sketch():
    sketch = ibb.open_example("triangle")
    screen.press("IBB_Solutions", sketch)
    screen.select()
    assert screen.press("IBB_Diagnose").obj is sketch


def test_an_empty_sketch_gets_a_message(doc):
    sketch = doc.addObject("Sketcher::SketchObject")
    sketch.Label = "<b>Mine</b>"
    before = state(doc)
    for pressed, panel in press_all(sketch):
        (message,) = [panel.status.message.text()] if panel else screen.take_messages()
        assert "<b>Mine</b>" in message, pressed
    assert state(doc) == before


def test_a_sketch_open_for_editing_gets_a_message():
    sketch = ibb.open_example("triangle")
    FreeCADGui.ActiveDocument.setEdit(sketch)
    try:
        FreeCADGui.activateWorkbench("IBBWorkbench")
        assert screen.press("IBB_Solutions") is None
        assert screen.take_messages() == ["Triangle is open for editing. Close the sketch first."]
        with pytest.raises(ibb.Error, match="edit"):
            ibb.apply(sketch, ibb.solve(sketch).solutions[1])
    finally:
        FreeCADGui.ActiveDocument.resetEdit()


def test_open_example_selects_what_it_opened():
    FreeCADGui.runCommand("IBB_OpenExample")
    dialog = FreeCADGui.getMainWindow().findChild(QtWidgets.QInputDialog, "IBB_Examples")
    dialog.setTextValue(examples.titles()["triangle"])
    screen.screenshot("open-example", dialog)
    dialog.accept()
    assert command.target() is FreeCAD.ActiveDocument.Triangle
