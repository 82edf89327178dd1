"""The command that plays a plan."""

from __future__ import annotations

from freecad_bendplan.gui.animation.panel import PlayerPanel
from freecad_bendplan.gui.command import CommandOnJob
from freecad_bendplan.gui.dialogs import busy
from freecad_bendplan.gui.qt import QT_TRANSLATE_NOOP
from freecad_bendplan.gui.selection import current_job
from freecad_bendplan.objects.base import DocumentObject
from freecad_bendplan.objects.plan import plan_object


class PlayCommand(CommandOnJob):
    NAME = "BendPlan_Play"
    MENU = QT_TRANSLATE_NOOP("BendPlan_Play", "Play the strokes")
    TIP = QT_TRANSLATE_NOOP(
        "BendPlan_Play",
        "Select a planned job to watch its strokes on the press brake, with collisions in red",
    )

    def run(self) -> None:
        play(plan_object(current_job()))


def play(plan: DocumentObject, stroke: int = 0) -> None:
    """Open the player at a stroke of the plan, counted from 0, and start it."""
    with busy():
        PlayerPanel(plan, stroke).open()
