"""The workbench. It is imported when FreeCAD starts, so all else waits for ``Initialize``."""

from __future__ import annotations

import FreeCADGui

from freecad_bendplan.gui.icons import icon_path
from freecad_bendplan.paths import resource_path


class BendPlanWorkbench(FreeCADGui.Workbench):
    MenuText = "BendPlan"
    ToolTip = "Flat patterns and press-brake plans that hold a drawing's tolerances"
    Icon = icon_path("BendPlan")

    def Initialize(self) -> None:
        from freecad_bendplan.gui import toolbars

        toolbars.install(self)

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def install() -> None:
    FreeCADGui.addIconPath(str(resource_path("icons")))
    FreeCADGui.addLanguagePath(str(resource_path("translations")))
    FreeCADGui.addWorkbench(BendPlanWorkbench())
