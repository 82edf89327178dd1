"""Editors of the user's library: materials, design rules, machines and tools."""

from freecad_bendplan.gui.editors.commands import MachinesCommand, MaterialsCommand, ToolsCommand

COMMANDS = (MaterialsCommand, MachinesCommand, ToolsCommand)
