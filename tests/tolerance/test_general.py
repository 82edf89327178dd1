import math

import pytest

from freecad_bendplan.sheet.builder import profile_part
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.tolerance.analysis import analyse
from freecad_bendplan.tolerance.general import (
    GeneralClass,
    angle_limit,
    general_tolerances,
    length_limit,
)
from tests.tolerance.shop_floor import in_order, on_edge


@pytest.mark.parametrize(
    ("letter", "length", "limit"),
    [("m", 30, 0.2), ("m", 30.01, 0.3), ("f", 3, 0.05), ("f", 2500, None), ("v", 2, None),
     ("c", 400, 1.2), ("m", 0.4, None), ("v", 4000, 8), ("v", 4001, None)],
)  # fmt: skip
def test_the_table_of_lengths(letter, length, limit):
    assert length_limit(GeneralClass(letter), length) == limit


def test_the_table_of_angles():
    minutes = [60 * angle_limit(GeneralClass("m"), leg) for leg in (10, 11, 120, 400, 401)]
    assert minutes == pytest.approx([60, 30, 20, 10, 5])
    assert angle_limit(GeneralClass("v"), 5) == 3


def test_every_flange_is_measured_to_its_virtual_sharps():
    part = profile_part([20, 130, 60], [90, 60])
    setups = in_order(("B1", "F1", on_edge(part, "F1", 0)), ("B2", "F3", on_edge(part, "F3", 2)))
    tags = general_tolerances(part, GeneralClass.MEDIUM)
    results = analyse(part, setups, tags, ErrorBounds(0.1, 0.04, 0.0))
    setback = 4 * math.tan(math.radians(30))
    assert {r.name: (r.nominal, r.limit, r.worst_case) for r in results} == {
        "ISO 2768-m F1 from B1": pytest.approx((24, 0.2, 0.14)),
        "ISO 2768-m F2 from B1 to B2": pytest.approx((134 + setback, 0.5, 0.28)),
        "ISO 2768-m F3 from B2": pytest.approx((60 + setback, 0.3, 0.14)),
        "ISO 2768-m angle of B1": pytest.approx((90, 1 / 2, 0)),
        "ISO 2768-m angle of B2": pytest.approx((120, 1 / 3, 0)),
    }


def test_a_hem_has_no_general_tolerance():
    tags = general_tolerances(profile_part([10, 60, 30], [180, 90]), GeneralClass.COARSE)
    assert [tag.name for tag in tags] == ["ISO 2768-c F3 from B2", "ISO 2768-c angle of B2"]
