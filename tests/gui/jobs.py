"""Steps that the tests of a job's panels share."""

import FreeCAD
import FreeCADGui
from pivy import coin

import freecad_bendplan as bendplan
from freecad_bendplan.gui.qt import Qt, QtGui, QtWidgets
from freecad_bendplan.sheet.pose import outer_point
from freecad_bendplan.solids.faces import face_at
from tests.gui.driving import run_command, settle, wait_until, widget

INCHES = 3


def use_inches(document=None):
    """From FreeCAD 1.0 a document has a schema of its own."""
    if hasattr(document, "UnitSystem"):
        document.UnitSystem = INCHES
    FreeCAD.Units.setSchema(INCHES)


def frame():
    settle()
    view = FreeCADGui.ActiveDocument.ActiveView
    view.viewIsometric()
    view.fitAll()
    view.getCameraNode().scaleHeight(0.8)
    settle()


def click_face(obj, point):
    FreeCADGui.Selection.addSelection(obj, face_at(obj.Shape, point))
    settle()


def colours_of(node):
    """Of every material under a Coin node that is switched on, as #rrggbb."""
    search = coin.SoSearchAction()
    search.setType(coin.SoMaterial.getClassTypeId())
    search.setInterest(coin.SoSearchAction.ALL)
    search.apply(node)
    materials = [path.getTail() for path in search.getPaths()]
    return {QtGui.QColor.fromRgbF(*each.diffuseColor[0].getValue()).name() for each in materials}


def overlays():
    children = FreeCADGui.ActiveDocument.ActiveView.getSceneGraph().getChildren()
    return [node for node in children if node.getName().getString() == "BendPlanOverlay"]


def tree_of(obj):
    """The labels that FreeCAD's tree shows under an object."""
    settle(0.3)
    for tree in FreeCADGui.getMainWindow().findChildren(QtWidgets.QTreeWidget):
        for item in tree.findItems(obj.Label, Qt.MatchExactly | Qt.MatchRecursive):
            item.setExpanded(True)
            return [item.child(row).text(0) for row in range(item.childCount())]
    raise AssertionError(f"{obj.Label} is not in the tree")


def double_click(obj):
    assert obj.ViewObject.doubleClicked()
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
