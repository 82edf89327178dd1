"""The workbench. It is imported when FreeCAD starts, so all else waits for ``Initialize``."""

from __future__ import annotations

import importlib

import FreeCADGui

from freecad_bendplan.gui.icons import icon_path
from freecad_bendplan.paths import resource_path

_PACKAGES = ("design", "commands", "animation", "editors")


class BendPlanWorkbench(FreeCADGui.Workbench):
    MenuText = "BendPlan"
    ToolTip = "Flat patterns and press-brake plans that hold a drawing's tolerances"
    Icon = icon_path("BendPlanWorkbench")

    def Initialize(self) -> None:
        from freecad_bendplan.gui.command import register

        for package in _PACKAGES:
            if resource_path().parent.joinpath("freecad_bendplan", "gui", package).exists():
                module = importlib.import_module(f"freecad_bendplan.gui.{package}")
                names = register(getattr(module, "COMMANDS", ()))
                self.appendToolbar(f"BendPlan {package}", names)
                self.appendMenu("&BendPlan", names)

    def GetClassName(self) -> str:
        return "Gui::PythonWorkbench"


def install() -> None:
    FreeCADGui.addIconPath(str(resource_path("icons")))
    FreeCADGui.addLanguagePath(str(resource_path("translations")))
    FreeCADGui.addWorkbench(BendPlanWorkbench())
