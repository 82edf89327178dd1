"""The page in FreeCAD's own preferences dialog."""

import FreeCAD
import FreeCADGui
import pytest

from freecad_bendplan.gui.qt import QtWidgets
from freecad_bendplan.objects.preferences import GROUP, load_preferences
from tests.gui.driving import choose, settle, type_into

BUTTONS = QtWidgets.QDialogButtonBox


@pytest.fixture
def on_page(dialogs):
    def visit(operate, button):
        def answer(dialog):
            page = dialog.findChild(QtWidgets.QWidget, "BendPlanPreferences")
            try:
                operate(lambda name: page.findChild(QtWidgets.QWidget, name), dialog)
            finally:
                dialog.findChild(BUTTONS).button(button).click()

        dialogs.answer(answer)
        FreeCADGui.showPreferences("BendPlan", 0)
        settle()

    yield visit
    FreeCAD.ParamGet(GROUP).Clear()


def test_choices_are_kept_on_ok_and_dropped_on_cancel(on_page, screenshot):
    shown = []

    def change(field, dialog):
        choose(field("machine"), "Small")
        choose(field("material"), "304")
        choose(field("dxf_preset"), "cut-only")
        field("own_errors").setChecked(True)
        type_into(field("angle"), "1")
        screenshot("preferences", dialog)

    def look_and_meddle(field, dialog):
        shown.extend([field("material").currentText(), field("angle").text()])
        choose(field("material"), "S355")

    on_page(change, BUTTONS.Ok)
    on_page(look_and_meddle, BUTTONS.Cancel)
    saved = load_preferences()
    assert (saved.machine, saved.material, saved.dxf_preset) == ("Small", "304", "cut-only")
    assert (saved.errors["angle"], saved.errors["position"]) == (1.0, 0.1)
    assert shown == ["304", "1°"]
