"""The commands and panels that design a part with features, or fold it from a drawing."""

from freecad_bendplan.gui.design.commands import COMMANDS

__all__ = ["COMMANDS"]
