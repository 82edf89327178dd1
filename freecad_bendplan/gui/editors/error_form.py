"""The fields of a brake's error bounds."""

from __future__ import annotations

from freecad_bendplan.gui.editors.form import Form
from freecad_bendplan.gui.fields import AngleField, LengthField
from freecad_bendplan.gui.qt import translate


def error_form() -> Form:
    """Its keys are the fields of ``ErrorBounds``."""
    form = Form()
    form.add(
        "position",
        translate("BendPlan", "Position ±"),
        LengthField(step=0.01),
        translate("BendPlan", "The bend line's distance from the fingers"),
    )
    form.add(
        "length",
        translate("BendPlan", "Length ±"),
        LengthField(step=0.01),
        translate("BendPlan", "What both legs gain when the radius is not the expected one"),
    )
    form.add(
        "angle",
        translate("BendPlan", "Angle ±"),
        AngleField(step=0.1),
        translate("BendPlan", "A bend's angle after springback"),
    )
    form.add(
        "skew",
        translate("BendPlan", "Skew ±"),
        AngleField(step=0.01),
        translate("BendPlan", "The part's turn on the die"),
    )
    form.add(
        "cut",
        translate("BendPlan", "Cut ±"),
        LengthField(step=0.01),
        translate("BendPlan", "An edge or hole of the blank misplaced"),
    )
    form.add(
        "thickness",
        translate("BendPlan", "Thickness ±"),
        LengthField(step=0.01),
        translate("BendPlan", "The sheet's thickness"),
    )
    return form
