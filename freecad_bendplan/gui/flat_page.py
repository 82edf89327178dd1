"""The command that makes a TechDraw page of the flat pattern."""

from __future__ import annotations

import FreeCADGui

from freecad_bendplan.gui.command import CommandOnJob
from freecad_bendplan.gui.macro import call
from freecad_bendplan.gui.qt import QT_TRANSLATE_NOOP, QtCore
from freecad_bendplan.gui.selection import current_job
from freecad_bendplan.gui.units import sheet_units
from freecad_bendplan.gui.view_provider import ViewProvider
from freecad_bendplan.objects.base import DocumentObject
from freecad_bendplan.objects.job import part_of

# With more bends than this, their labels crowd each other on A4.
MOST_BENDS_ON_A4 = 12


class DrawingCommand(CommandOnJob):
    NAME = "BendPlan_Drawing"
    MENU = QT_TRANSLATE_NOOP("BendPlan_Drawing", "Drawing of the flat pattern")
    TIP = QT_TRANSLATE_NOOP(
        "BendPlan_Drawing",
        "Select a job. Makes a dimensioned TechDraw page of its flat pattern, which follows the"
        " part.",
    )

    def run(self) -> None:
        job = current_job()
        if sheet_units() == "inch":
            options = {"paper": "Letter", "units": "inch"}
        else:
            options = {"paper": "A3" if len(part_of(job).bends) > MOST_BENDS_ON_A4 else "A4"}
        show_page(self.perform(call("make_flat_page", job, **options)))


class FlatPageView(ViewProvider):
    ICON = "BendPlan_Drawing"

    def edit(self, obj: DocumentObject) -> None:
        for page in obj.InListRecursive:
            if page.isDerivedFrom("TechDraw::DrawPage"):
                show_page(page)


def show_page(page: DocumentObject) -> None:
    page.ViewObject.doubleClicked()
    # The page's window has its size only once it is shown.
    QtCore.QTimer.singleShot(0, lambda: FreeCADGui.SendMsgToActiveView("ViewFit"))
