"""Run by FreeCAD at start-up, with or without its GUI."""

import freecad_bendplan.objects.restoring

freecad_bendplan.objects.restoring.install()
