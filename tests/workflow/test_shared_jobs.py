"""The command line on other people's parts, and on cases that another model worked out."""

import json

import pytest

from tests.workflow.running import bendplan, result

FIRST_PARTS = (
    "openamr-motor-bracket",
    "quiver-busbar",
    "laser4diy-chamber-left",
    "thelio-psu-bracket",
)
CASES = ("channel-from-edges", "channel-from-flange", "hat", "paper-figure-10")
# The cases pivot angle errors at the midline's sharp corner, and we at the middle of the arc.
ALLOWED_PER_BEND = 0.01


def test_real_parts_get_a_flat_a_plan_and_a_sheet(shared, tmp_path):
    parts = [shared / "parts" / f"{name}.step" for name in FIRST_PARTS]
    assert bendplan("plan", *parts, "--out", tmp_path).returncode == 0
    for name in FIRST_PARTS:
        data = result(tmp_path, name)
        assert data["files"] == [f"{name}.{suffix}" for suffix in ("dxf", "html", "csv")]
        assert data["collisions"] == []
        made = {bend for step in data["steps"] for bend in step["bends"]}
        assert made == {bend["id"] for bend in data["bends"]} != set()


@pytest.mark.parametrize("name", CASES)
def test_tolerance_cases_give_their_expected_values(shared, tmp_path, name):
    case = shared / "tolerance-cases" / name
    done = bendplan("plan", f"{case}.step", "--job", f"{case}.job.json", "--out", tmp_path)
    assert done.returncode == 0
    data = result(tmp_path, name)
    expected = json.loads(case.with_suffix(".expected.json").read_text())
    found = {each["name"]: each["worst_case"] for each in data["tolerances"]}
    assert found == pytest.approx(expected, abs=ALLOWED_PER_BEND * len(data["bends"]))
