"""The command that plays a plan."""

from __future__ import annotations

from freecad_bendplan.gui.command import Command
from freecad_bendplan.gui.dialogs import busy
from freecad_bendplan.gui.qt import QT_TRANSLATE_NOOP
from freecad_bendplan.gui.selection import current_plan
from freecad_bendplan.objects.base import DocumentObject


class PlayCommand(Command):
    NAME = "BendPlan_Play"
    MENU = QT_TRANSLATE_NOOP("BendPlan_Play", "Play the strokes")
    TIP = QT_TRANSLATE_NOOP(
        "BendPlan_Play",
        "Select a planned job to watch its strokes on the press brake, with collisions in red",
    )

    def run(self) -> None:
        play(current_plan())


def play(plan: DocumentObject, stroke: int = 0) -> None:
    """Open the player at a stroke of the plan, counted from 0, and start it."""
    # Coin's bindings are slow to load, and the workbench should not wait for them.
    from freecad_bendplan.gui.animation.panel import PlayerPanel

    with busy():
        PlayerPanel(plan, stroke).open()
