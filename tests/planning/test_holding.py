"""Plans under tight tolerances, and proofs that there are none."""

import pytest

from freecad_bendplan.exchange.materials import find_material
from freecad_bendplan.planning.clock import Clock
from freecad_bendplan.planning.holding import Holding
from freecad_bendplan.planning.plan import Status
from freecad_bendplan.planning.problem import Problem
from freecad_bendplan.planning.repair import Repair
from freecad_bendplan.planning.search import Search
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.tolerance.analysis import analyse
from freecad_bendplan.tolerance.tags import Kind, Tolerance
from freecad_bendplan.tolerance.terms import Stacking
from tests.planning import parts
from tests.tolerance.shop_floor import main_face

ERRORS = ErrorBounds(0.1, 0.04, 0.5)
TRAY = parts.tray()


def across(first, second, limit):
    faces = (main_face(TRAY, first),), main_face(TRAY, second)
    return Tolerance(f"{first} to {second}", Kind.POSITION, *faces, limit)


def holding_of(clock):
    problem = Problem(TRAY, parts.shop(), find_material(), ())
    search = Search(problem, clock)
    return problem, search, Holding(problem, search, ERRORS, Stacking.WORST_CASE, clock)


def test_repair_mends_a_plan_that_misses_two_tolerances():
    clock, tags = Clock(600, None, None), [across("F2", "F4", 0.7), across("F3", "F5", 0.7)]
    problem, search, holding = holding_of(clock)
    free = search.find(holding.start(()))
    assert not any(result.holds for result in analyse(TRAY, free.setups, tags, ERRORS))
    mended = Repair(problem, clock, holding.start(tags), 1000).mended(free)
    assert mended.state == 0 and mended.compromises == 0
    assert all(result.holds for result in analyse(TRAY, mended.setups, tags, ERRORS))


def test_the_tightest_value_is_proved_and_can_be_held():
    refused = parts.plan(TRAY, tolerances=[across("F2", "F4", 0.6)], errors=ERRORS)
    (shortfall,) = refused.advice.shortfalls
    assert refused.status is Status.INFEASIBLE and shortfall.proved
    # One stroke's own errors, the far wall's lean, and half the lean of the wall gauged.
    assert shortfall.tightest == pytest.approx(0.14 + 0.363 + 0.175, abs=0.01)
    for slack, status in ((0.0, Status.OK), (-0.001, Status.INFEASIBLE)):
        tag = across("F2", "F4", shortfall.tightest + slack)
        assert parts.plan(TRAY, tolerances=[tag], errors=ERRORS).status is status


def test_a_limit_that_is_ruled_out_stays_so_when_time_runs_out():
    clock, tags = Clock(600, None, None), [across("F2", "F4", 0.2)]
    _, _, holding = holding_of(clock)
    assert not holding.find(tags)
    clock._deadline = 0.0
    holding.advise(tags, thorough=True)
    assert holding.advice.message.startswith('No plan holds "F2 to F4" to ±0.2 mm')
    assert "found in the time allowed" in holding.advice.message
