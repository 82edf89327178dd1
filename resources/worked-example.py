"""Run by FreeCAD for ``bendplan`` with no command: the workbench, with an example planned."""

import os
import sys

import FreeCADGui
from PySide import QtCore


def show_example():
    if "BendPlanWorkbench" not in FreeCADGui.listWorkbenches():
        sys.path.insert(0, os.environ["BENDPLAN_PATH"])
        from freecad_bendplan.gui.workbench import install

        install()
    FreeCADGui.activateWorkbench("BendPlanWorkbench")

    import freecad_bendplan

    freecad_bendplan.plan_job(freecad_bendplan.open_example())
    FreeCADGui.runCommand("BendPlan_Plan", 0)
    # The panel takes some of the 3D view's width.
    QtCore.QTimer.singleShot(0, lambda: FreeCADGui.SendMsgToActiveView("ViewFit"))


QtCore.QTimer.singleShot(0, show_example)
