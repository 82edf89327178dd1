"""What every panel and field shares."""

import FreeCAD
import pytest

from freecad_bendplan.gui.fields import AngleField, LengthField
from tests.gui.driving import type_into
from tests.gui.jobs import use_inches


@pytest.mark.parametrize(
    ("typed", "millimetres"),
    [("2.5", 2.5), ("2,5 mm", 2.5), ("1/8 in", 3.175), ('1 1/2"', 38.1), ("3 kg", 7), ("-1", 7)],
)
def test_a_length_is_typed_in_any_unit_and_nonsense_leaves_it(typed, millimetres):
    field = LengthField(7.0)
    type_into(field, typed)
    assert field.value() == pytest.approx(millimetres)


def test_a_field_follows_the_inch_schema_without_rounding_its_value():
    use_inches()
    field = LengthField(0.1)
    field.interpretText()
    assert (field.text(), field.value()) == ("0.00394 in", 0.1)
    type_into(field, "0.01")
    assert field.value() == pytest.approx(0.254)


def test_only_the_users_edits_are_signalled():
    field, edits = AngleField(90.0), []
    field.edited.connect(edits.append)
    field.show_value(30.0)
    type_into(field, "45")
    assert edits == [45.0]


def test_the_report_fixture_sees_a_warning(report):
    FreeCAD.Console.PrintMessage("harmless\n")
    FreeCAD.Console.PrintWarning("(a warning that the test expects)\n")
    taken = report.take()
    assert taken.endswith("(a warning that the test expects)")
    assert "harmless" not in taken
