import numpy as np
import pytest

from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.tolerance.analysis import analyse
from freecad_bendplan.tolerance.budget import Budget
from freecad_bendplan.tolerance.tags import Kind, Tolerance
from freecad_bendplan.tolerance.terms import Stacking
from tests.tolerance.random_jobs import random_job, random_setups, seeds, shop_errors
from tests.tolerance.shop_floor import (
    channel,
    channel_from_edges,
    channel_from_flange,
    edge,
    main_face,
)

ERRORS = ErrorBounds(0.1, 0.04, 0.25)


@seeds(6, 60)
@pytest.mark.parametrize("stacking", Stacking)
def test_the_search_ends_on_the_analysis_and_never_overshoots_it(seed, stacking):
    job, random = random_job(seed, 3 + seed % 4), np.random.RandomState(seed)
    start = Budget.start(job.part, job.tolerances, shop_errors(), stacking)
    for setups in (job.setups, *(random_setups(random, job.part) for _ in range(3))):
        states = [start]
        for setup in reversed(list(dict.fromkeys(setups))):
            states.append(states[-1].undo(setup))
        results = analyse(job.part, setups, job.tolerances, shop_errors(), stacking)
        assert states[-1].finished
        assert states[-1].worst_cases == pytest.approx([r.worst_case for r in results], abs=1e-7)
        assert (np.diff([state.worst_cases for state in states], axis=0) >= -1e-12).all()
        assert states[-1].broken == tuple(r.name for r in results if not r.holds)


def width(part, limit):
    return Tolerance("width", Kind.POSITION, (main_face(part, "F1"),), main_face(part, "F3"), limit)


def test_a_set_up_is_dropped_as_soon_as_a_value_goes_negative():
    part = channel()
    last = channel_from_edges(part)[-1]
    tight, loose = (Budget.start(part, [width(part, v)], ERRORS).undo(last) for v in (0.26, 0.28))
    assert (tight.feasible, tight.broken, tight.finished) == (False, ("width",), False)
    assert loose.feasible


def test_finished_trees_are_skipped():
    part = channel()
    first, last = channel_from_edges(part)
    leg = Tolerance("leg", Kind.POSITION, (main_face(part, "F2"),), edge(part, "F3", 2), 1.0)
    state = Budget.start(part, [leg], ERRORS).undo(last)
    assert state.finished
    assert state.undo(first) is state


def test_a_tolerance_that_no_bend_affects_is_settled_at_the_start():
    part = channel()
    sheet = Tolerance(
        "t", Kind.DISTANCE, (main_face(part, "F2"),), main_face(part, "F2", "bottom"), 0.03
    )
    state = Budget.start(part, [sheet], ErrorBounds(thickness=0.05))
    assert (state.finished, state.feasible, state.worst_cases[0]) == (True, False, 0.05)
    nothing = Budget.start(part, [], ERRORS)
    assert (nothing.finished, nothing.feasible, nothing.usage) == (True, True, 0)


def test_dominance_needs_the_same_future_and_no_more_spent():
    part = channel()
    start = Budget.start(part, [width(part, 1.0)], ERRORS)
    plans = channel_from_edges(part), channel_from_flange(part)
    edges, flange = (start.undo(plan[1]) for plan in plans)
    assert edges.worst_cases == pytest.approx(flange.worst_cases)
    assert edges.key != flange.key
    assert not edges.dominates(flange) and not flange.dominates(edges)
    assert edges.dominates(start.undo(plans[0][1]))
    edges, flange = edges.undo(plans[0][0]), flange.undo(plans[1][0])
    assert flange.dominates(edges) and not edges.dominates(flange)
