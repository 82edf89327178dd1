"""Run by FreeCAD's GUI at start-up."""

import freecad_bendplan.gui.workbench

freecad_bendplan.gui.workbench.install()
