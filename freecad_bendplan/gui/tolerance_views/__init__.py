"""Widgets that show a tolerance's tree, its shrinking zone, and what consumes it."""

from freecad_bendplan.gui.tolerance_views.charts import ConsumerChart, ZoneChart
from freecad_bendplan.gui.tolerance_views.tables import InfluenceTable, ToleranceTree
from freecad_bendplan.gui.tolerance_views.view import ToleranceView

__all__ = ["ConsumerChart", "InfluenceTable", "ToleranceTree", "ToleranceView", "ZoneChart"]
