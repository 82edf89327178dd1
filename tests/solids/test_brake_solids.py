"""The kinematics as the kernel sees them: the tools touch the part and never enter it."""

import pytest

from freecad_bendplan.exchange.shop_files import load_shop
from freecad_bendplan.sheet.builder import profile_part
from freecad_bendplan.solids.brake_solids import stroke_solids
from tests.brake.strokes import air_bend, flatten


def assert_resting(part, stroke, progress):
    shape, tools = stroke_solids(part, stroke, load_shop(), progress)
    assert shape.isValid() and all(solid.isValid() and solid.Volume > 0 for solid in tools.Solids)
    for tool in tools.Solids[:2]:
        assert shape.common(tool).Volume < 1e-3
        # The profile's chords lie up to 0.02 inside the true arcs, which the part rests on.
        assert shape.distToShape(tool)[0] < 0.021


@pytest.mark.parametrize("progress", [0.0, 0.02, 0.55, 1.0])
@pytest.mark.parametrize(
    ("thickness", "radius", "angle", "punch", "die"),
    [
        (2, 2, 90, "Straight H120", "V12"),
        (1, 0, -90, "Gooseneck H120", "V6 T"),
        (1, 0.2, 140, "Acute H220", "V8 acute"),
        (2, 20, -90, "Straight H120", "V25"),
        (3, 12, 100, "Radius R12 H120", "V32 acute"),
        (3, 4.8, 90, "Radius R5 H120", "V40"),
    ],
)
def test_an_air_bend_rests_on_die_and_punch(thickness, radius, angle, punch, die, progress):
    part = profile_part([50, 60], [angle], thickness=thickness, radius=radius)
    assert_resting(part, air_bend(part, "B1", punch, die), progress)


@pytest.mark.parametrize("progress", [0.0, 0.5, 1.0])
@pytest.mark.parametrize(("radius", "leg", "angle"), [(0.0, 8, 180), (1, 30, 180), (1, 8, 170)])
def test_a_hem_is_flattened_between_die_and_punch(radius, leg, angle, progress):
    part = profile_part([50, leg], [angle], thickness=1, radius=radius)
    assert_resting(part, flatten(part, "B1", fold_x=4.0), progress)


def test_the_kernel_sees_a_return_flange_in_a_straight_punch_but_not_in_a_gooseneck():
    part = profile_part([35, 25, 35], [90, 90])
    volumes = []
    for punch in ("Straight H120", "Gooseneck H120"):
        stroke = air_bend(part, "B2", punch, "V12", formed=["B1"])
        shape, tools = stroke_solids(part, stroke, load_shop(), 1.0)
        volumes.append(shape.common(tools.Solids[0]).Volume)
    assert volumes[0] > 100 and volumes[1] < 1e-3
