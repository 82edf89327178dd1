"""Steps that the tests of a job's panels share."""

import FreeCADGui

import freecad_bendplan as bendplan
from freecad_bendplan.gui.qt import QtWidgets
from freecad_bendplan.sheet.pose import outer_point
from freecad_bendplan.solids.faces import face_at
from tests.gui.driving import run_command, settle, wait_until, widget


def frame():
    settle()
    view = FreeCADGui.ActiveDocument.ActiveView
    view.viewIsometric()
    view.fitAll()
    settle()


def click_face(obj, point):
    FreeCADGui.Selection.addSelection(obj, face_at(obj.Shape, point))
    settle()


def bend_point(job, bend):
    part = bendplan.part_of(job)
    return outer_point(part, part.bend(bend)).tolist()


def wait_for_plan():
    wait_until(lambda: widget("search").isHidden())
    settle()


def save_sheet(dialogs, path, look=lambda dialog: None):
    def operate(dialog):
        look(dialog)
        dialog.findChild(QtWidgets.QPushButton, path.suffix[1:]).click()

    dialogs.answer(operate)
    dialogs.choose_file(path)
    run_command("BendPlan_SetupSheet")
