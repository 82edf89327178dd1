"""Every stroke planned for a real part, held against OpenCASCADE's booleans on its solids."""

import pytest

from freecad_bendplan.exchange.materials import find_material
from freecad_bendplan.exchange.shop_files import load_shop
from freecad_bendplan.planning.planner import plan_bends
from freecad_bendplan.sheet.allowance import AllowanceRule, apply_allowances
from freecad_bendplan.solids.reading import read_solids
from freecad_bendplan.solids.recognition import recognise
from tests.conftest import listed_parts
from tests.solids.oracle import Oracle


def faults_in_plan(path, degrees):
    """How many strokes there are, and what the kernel finds in them.

    Walls may rub in the overbend, which the plan warns of, but never at the angle that they keep.
    """
    (solid,) = read_solids(path)
    shop, material = load_shop(), find_material()
    part = apply_allowances(recognise(solid).part, AllowanceRule(material))
    plan = plan_bends(part, shop, material).plan
    strokes, faults = plan.strokes if plan else (), []
    for number, stroke in enumerate(strokes, 1):
        oracle = Oracle(part, stroke, shop)
        kept = (stroke.target_angle - stroke.start_angle) / oracle.travel
        warned = any(finding.rule == "overbend-rub" for finding in plan.findings)
        for progress in {*oracle.steps(degrees), kept}:
            found = oracle.overlaps(progress, ignoring=[None] if warned and progress > kept else [])
            faults += [(path.name, number, round(stroke.angle_at(progress)), hit) for hit in found]
    return len(strokes), faults


def test_the_strokes_of_a_real_bracket_are_clear(shared):
    assert faults_in_plan(shared / "parts" / "quiver-busbar.step", 15.0) == (2, [])


@pytest.mark.slow
def test_the_strokes_of_all_real_parts_are_clear(shared):
    rows = [row for row in listed_parts() if row["expect"] == "unfold"]
    results = [faults_in_plan(shared / "parts" / row["file"], 5.0) for row in rows]
    print(f"{sum(count for count, _ in results)} strokes of {sum(n > 0 for n, _ in results)} parts")
    assert [fault for _, faults in results for fault in faults] == []
    assert sum(count > 0 for count, _ in results) >= 26
