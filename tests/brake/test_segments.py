import math
from dataclasses import replace

import pytest

from freecad_bendplan.brake.bodies import punch_bodies
from freecad_bendplan.brake.segments import compose
from freecad_bendplan.brake.stroke import Stretch
from freecad_bendplan.brake.tool import Horns
from freecad_bendplan.exchange.shop_files import load_shop


@pytest.fixture
def punch():
    stock = (10.0, 15.0, 20.0, 40.0, 50.0, 200.0, 300.0)
    return replace(load_shop().punches[0], segments=stock, horns=Horns(100, 25, 12))


def test_the_longest_length_that_fits_from_the_fewest_pieces(punch):
    assert compose(punch, 240, 254) == (200, 50)
    assert compose(punch, 0, math.inf) == (300, 200, 50, 40, 20, 15, 10)


def test_the_length_nearest_to_the_one_wanted(punch):
    assert sum(compose(punch, 20, 500, wanted=76)) == 75
    assert sum(compose(punch, 20, 500, wanted=1)) == 20


def test_none_when_no_sum_fits(punch):
    assert compose(punch, 0, 9) is None
    assert compose(punch, 11, 14) is None
    assert compose(punch, 140, 195) is None


def test_pieces_on_the_bed_are_not_used_twice(punch):
    assert compose(punch, 50, 50, taken=[Stretch(0, (50.0,))]) == (40, 10)
    assert compose(punch, 50, 50, taken=[Stretch(0, (50.0, 40.0))]) is None


def test_horns_stand_at_the_ends_and_run_out(punch):
    assert compose(punch, 0, 250, horns=(True, True)) == (100, 50, 100)
    assert compose(punch, 0, 105, horns=(False, True)) == (100,)
    assert compose(punch, 0, 190, horns=(True, True)) is None
    left_in_use = [Stretch(0, (100.0,), (True, False))]
    assert compose(punch, 0, 250, horns=(True, False), taken=left_in_use) is None
    assert compose(load_shop().die("V12"), 0, 250, horns=(True, False)) is None


def test_a_horn_is_relieved_above_its_toe(punch):
    body, toe = punch_bodies(punch, Stretch(10, (100.0, 50.0), (True, False)))
    assert (body.start, body.end, toe.start, toe.end) == (35, 160, 10, 35)
    assert toe.profile[:, 1].max() == pytest.approx(12)


def test_the_shipped_stock_makes_every_multiple_of_five_up_to_the_bed():
    shop = load_shop()
    for tool in (shop.punches[0], shop.dies[0]):
        assert all(compose(tool, length, length) for length in range(5, 3101, 5))
