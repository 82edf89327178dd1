"""A tagged face is found again after an edit, or not at all."""

import pytest

from freecad_bendplan.objects.tracking.fingerprint import FaceIndex
from freecad_bendplan.sheet.builder import PartBuilder
from freecad_bendplan.sheet.surfaces import surface_at


def bracket(holes=(10, 30, 50), length=100.0, leg=40.0, angle=90.0, thickness=2.0, diameter=6.0):
    builder = PartBuilder(length, 60.0, thickness)
    builder.add_flange("F1", 2, leg, angle)
    for x in holes:
        builder.add_hole("F1", (x, 20.0), diameter)
    return builder.build()


def follow(point, edited):
    part = bracket()
    return FaceIndex(edited).find(FaceIndex(part).fingerprint(surface_at(part, point)))


@pytest.mark.parametrize(
    ("edited", "x"),
    [
        (bracket(), 30),
        (bracket(length=150.0, thickness=3.0), 30),
        (bracket(holes=(60, 80, 100), length=150.0), 80),
        (bracket(holes=(10, 31, 50), diameter=8.0), 31),
        (bracket(holes=(30, 50)), 30),
        (bracket(holes=(10, 20, 30, 50)), 30),
    ],
)
def test_a_hole_is_found_again(edited, x):
    assert follow((30, 20, 0), edited).point == pytest.approx((x, 20, 0))


@pytest.mark.parametrize(
    "edited",
    [
        bracket(holes=(10, 50)),
        bracket(holes=(10, 50), length=120.0),
        bracket(holes=(30, 50, 70)),
        bracket(holes=(10, 50, 70)),
        bracket(holes=()),
    ],
)
def test_a_hole_is_never_taken_for_its_neighbour(edited):
    assert follow((30, 20, 0), edited) is None


def test_the_end_of_a_leg_follows_its_length_and_angle():
    found = follow((50, 63, 43), bracket(leg=70.0, angle=-90.0))
    assert found.point == pytest.approx((50, 63, -73))


def test_a_main_face_keeps_its_side():
    assert follow((70, 40, -1), bracket(thickness=4.0)).point[2] == pytest.approx(-2.0)
