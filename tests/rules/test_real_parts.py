"""Findings on other people's parts, each model-labelled from a plot of the blank around it."""

from collections import Counter

import pytest

from freecad_bendplan.exchange.materials import find_material
from freecad_bendplan.rules import check_design
from freecad_bendplan.solids.reading import read_solids
from freecad_bendplan.solids.recognition import recognise


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("laser4diy-lid-channel", {}),
        ("openamr-wheel-bracket-outer", {}),
        ("thelio-psu-bracket", {"hole-near-bend": 1}),
        ("timecard-pcie-bracket", {"short-flange": 1}),
        ("openamr-support", {"high-stress-bend-end": 1}),
        ("thelio-drive-cage", {"missing-relief": 2, "hole-near-bend": 2, "hole-near-edge": 2}),
    ],
)
def test_findings(shared, name, expected):
    (solid,) = read_solids(shared / "parts" / f"{name}.step")
    findings = check_design(recognise(solid).part, find_material("DC01"))
    assert Counter(finding.rule for finding in findings) == expected
    assert all(finding.cure and finding.measured < finding.limit for finding in findings)
    assert all(solid.BoundBox.isInside(*finding.point) for finding in findings)
