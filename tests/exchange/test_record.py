import json

import pytest

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.record import from_record, to_record
from freecad_bendplan.sheet.builder import profile_part
from freecad_bendplan.sheet.finding import Finding
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.sheet.setup import Contact, Setup, Touch


def stored(value):
    return json.loads(json.dumps(to_record(value)))


@pytest.mark.parametrize(
    "value",
    [
        Setup(("B1",), frozenset({"B2"}), "F1", (Contact("F1", (0, 1, 2), (1, 0, 0), Touch.BEND),)),
        Finding("rule", "message", point=(1.0, 2.0, 3.0), limit=None),
    ],
)
def test_round_trip(value):
    assert from_record(type(value), stored(value)) == value


def test_arrays_come_back():
    part = profile_part([40, 30], [90])
    assert from_record(SheetPart, stored(part)).area == part.area


@pytest.mark.parametrize("data", [{"rule": 1, "message": ""}, {"rule": ""}, {"x": 1}, [1]])
def test_damage_is_reported(data):
    with pytest.raises(InputError, match="damaged"):
        from_record(Finding, data)
