import math

import numpy as np
import pytest

from freecad_bendplan.errors import InputError
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.tolerance.monte_carlo import Distribution, estimate_yield
from freecad_bendplan.tolerance.tags import Kind, Tolerance
from tests.tolerance import simulation
from tests.tolerance.shop_floor import channel, channel_from_flange, edge, main_face

PART = channel()
SETUPS = channel_from_flange(PART)


def width(*limits):
    return Tolerance(
        "width", Kind.POSITION, (main_face(PART, "F1"),), main_face(PART, "F3"), *limits
    )


def test_one_error_gives_the_textbook_shares():
    errors = ErrorBounds(0.3, 0, 0)

    def share(tag, **options):
        return estimate_yield(PART, SETUPS, [tag], errors, **options).share

    assert share(width(0.1)) == pytest.approx(math.erf(1 / math.sqrt(2)), abs=0.01)
    assert share(width(0.0, 0.5)) == pytest.approx(0.5, abs=0.01)
    assert share(width(0.15, 0.06), distribution=Distribution.UNIFORM) == pytest.approx(
        0.35, abs=0.01
    )


def test_agrees_with_parts_made_by_the_simulation():
    errors, random = ErrorBounds(0.1, 0.04, 0.25), np.random.RandomState(3)
    leg = Tolerance("leg", Kind.POSITION, (main_face(PART, "F2"),), edge(PART, "F3", 2), 0.08)
    tags, good = [width(0.1), leg], []
    for _ in range(300):
        drawn = simulation.Errors()
        for stroke in (1, 2):
            for source in ("position", "length", "angle"):
                drawn.strokes[source, stroke] = random.normal() * getattr(errors, source) / 3
        made = simulation.finished(PART, SETUPS, drawn)
        good.append([simulation.deviation(*made, tag) <= tag.limit for tag in tags])
    estimate = estimate_yield(PART, SETUPS, tags, errors)
    assert estimate.share == pytest.approx(np.all(good, axis=1).mean(), abs=0.06)
    assert list(estimate.by_tolerance.values()) == pytest.approx(np.mean(good, axis=0), abs=0.06)
    assert estimate.share < min(estimate.by_tolerance.values())


def test_the_seed_decides_and_a_clean_run_still_has_a_lower_bound():
    def run(limit, **options):
        return estimate_yield(PART, SETUPS, [width(limit)], ErrorBounds(), samples=3001, **options)

    assert run(0.2, seed=1) == run(0.2, seed=1)
    assert run(0.2, seed=1).share != run(0.2, seed=2).share
    assert run(5.0).share == 1
    assert run(5.0).interval[0] == pytest.approx(1 - 3.84 / 3005, abs=1e-5)
    with pytest.raises(InputError, match="seed"):
        run(0.2, seed=-1)
