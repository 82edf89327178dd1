"""From a STEP file to a printed set-up sheet, by the toolbar and the panels' own widgets.

With $BENDPLAN_SCREENSHOTS set, this makes the pictures of docs/first-plan.md.
"""

import json

import FreeCAD
import FreeCADGui
import pytest

from freecad_bendplan.gui.qt import QtWidgets
from freecad_bendplan.paths import resource_path
from tests.gui.driving import (
    choose,
    click,
    click_cell,
    drag_row,
    press_cancel,
    press_close,
    press_ok,
    run_command,
    select,
    settle,
    type_into,
    widget,
)
from tests.gui.jobs import bend_point, click_face, frame, save_sheet, tree_of, wait_for_plan
from tests.gui.launch import run_freecad

AWKWARD = 'it\'s "<wide>" \\ é")'
REPLAY = """
import os, runpy, FreeCAD
def replay():
    try:
        runpy.run_path(os.environ["MACRO"], run_name="__main__")
    finally:
        os._exit(0)
if FreeCAD.GuiUp:
    from PySide import QtCore
    QtCore.QTimer.singleShot(0, replay)
else:
    replay()
"""


@pytest.fixture
def light_view():
    view = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/View")
    view.SetUnsigned("BackgroundColor2", 0xC9D3E0FF)
    view.SetUnsigned("BackgroundColor3", 0xF7F9FBFF)
    yield
    view.RemUnsigned("BackgroundColor2")
    view.RemUnsigned("BackgroundColor3")


def open_part(dialogs, name):
    dialogs.choose_file(resource_path("examples", f"{name}.step"))
    run_command("BendPlan_OpenPart")
    return FreeCAD.ActiveDocument


def tag(model, first, second, name, value):
    click_face(model, first)
    click_face(model, second)
    type_into(widget("name"), name)
    type_into(widget("plus"), value)


def test_from_a_step_file_to_a_printed_sheet(dialogs, screenshot, light_view, tmp_path):
    document = open_part(dialogs, "chassis")
    frame()
    assert "Bends: 7" in widget("summary").text()
    type_into(widget("angle"), "0.3")
    screenshot("job")

    click(widget("BendPlan_Tag"))
    tag(document.Model, (30, 0, 20), (20, 140, 20), "width", "1")
    screenshot("tag")
    click(widget("BendPlan_Tag"))
    tag(document.Model, (60, 70, 0), (70, -10, 45), "height", "1.2")
    press_ok()

    run_command("BendPlan_Unfold")
    assert len(document.Unfolded.FlatBends) == 7
    click(widget("refold_all"))
    for bend in ("B6", "B3"):
        click_face(document.Unfolded, bend_point(document.Job, bend))
    assert document.Unfolded.FlatBends == ["B3", "B6"]
    frame()
    screenshot("unfold")
    click(widget("refold_all"))
    click(widget("BendPlan_Flat"))
    assert tree_of(document.Job) == ["width", "height", "Unfolded", "Flat pattern"]
    frame()
    screenshot("flat")
    dialogs.answer(lambda dialog: dialog.accept())
    dialogs.choose_file(tmp_path / "flat.dxf")
    run_command("BendPlan_ExportFlat")
    assert "BENDS_UP" in (tmp_path / "flat.dxf").read_text()

    document.Flat.Visibility = False
    frame()
    run_command("BendPlan_Plan")
    wait_for_plan()
    assert "Every tolerance holds" in widget("status").text()
    click_cell(widget("strokes"), 2, 1)
    screenshot("workbench")
    widget("pages").setCurrentIndex(1)
    screenshot("margins")
    click(widget("BendPlan_Play"))
    settle(0.3)
    screenshot("play")
    press_close()

    save_sheet(dialogs, tmp_path / "sheet.pdf", lambda dialog: screenshot("sheet", dialog))
    assert (tmp_path / "sheet.pdf").read_bytes().startswith(b"%PDF")
    steps = ["Plan", "Flat pattern", "Unfold", "Tolerance", "Tolerance", "Job"]
    assert [name for name in document.UndoNames if name in steps] == steps


def test_a_recorded_macro_replays_to_the_same_plan_with_and_without_the_gui(dialogs, tmp_path):
    def start_recording(dialog):
        dialog.findChild(QtWidgets.QLineEdit, "lineEditPath").setText("job")
        dialog.findChild(QtWidgets.QPushButton, "buttonStart").click()

    macros = FreeCAD.ParamGet("User parameter:BaseApp/Preferences/Macro")
    macros.SetString("MacroPath", f"{tmp_path}/")
    dialogs.answer(start_recording)
    run_command("Std_DlgMacroRecord")
    try:
        do_the_job(dialogs, tmp_path)
    finally:
        stop = "Std_MacroStopRecord"
        FreeCADGui.runCommand(stop if stop in FreeCADGui.listCommands() else "Std_DlgMacroRecord")
    macro, result = tmp_path / "job.FCMacro", tmp_path / "result.json"
    lines = macro.read_text(encoding="utf-8")
    assert (lines.count("set_material"), lines.count("=304"), lines.count("pin_bend")) == (1, 0, 1)
    recorded = json.loads(result.read_text())
    assert (recorded["tolerances"][0]["name"], recorded["steps"][0]["die"]) == (AWKWARD, "V12")
    (tmp_path / "replay.py").write_text(REPLAY)
    for gui in (True, False):
        for written in ("result.json", "flat.dxf", "sheet.html"):
            (tmp_path / written).unlink()
        run_freecad(tmp_path / "replay.py", gui=gui, env={"MACRO": str(macro)}, timeout=240)
        assert json.loads(result.read_text()) == recorded


def do_the_job(dialogs, folder):
    document = open_part(dialogs, "channel")
    choose(widget("material"), "5052")
    click(widget("BendPlan_Tag"))
    tag(document.Model, (80, 0, 15), (80, 60, 15), AWKWARD, "1")
    press_ok()
    # Neither a cancelled panel nor a refused edit may reach the macro.
    select(document.Job)
    run_command("BendPlan_Job")
    choose(widget("material"), "304")
    press_cancel()
    run_command("BendPlan_Unfold")
    choose(widget("override"), "deduction")
    for typed in ("304", "3.4"):
        type_into(widget("deduction"), typed)
    click(widget("BendPlan_Flat"))
    run_command("BendPlan_Plan")
    wait_for_plan()
    drag_row(widget("strokes"), 1, 0)
    wait_for_plan()
    choose(widget("die"), "V12")
    wait_for_plan()
    press_ok()
    dialogs.answer(lambda dialog: dialog.accept())
    dialogs.choose_file(folder / "flat.dxf")
    run_command("BendPlan_ExportFlat")
    save_sheet(dialogs, folder / "sheet.html")
    dialogs.choose_file(folder / "result.json")
    run_command("BendPlan_ExportResult")
