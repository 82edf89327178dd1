import math

import pytest

from freecad_bendplan.errors import InputError
from freecad_bendplan.sheet.builder import PartBuilder
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.tolerance.gauge import check_tolerance, gauge_of
from freecad_bendplan.tolerance.pairs import propose_reference
from freecad_bendplan.tolerance.tags import Kind, Tolerance
from tests.tolerance.shop_floor import edge, hole, main_face


@pytest.fixture(scope="module")
def part():
    builder = PartBuilder(100, 60)
    for side, angle in ((0, 90), (2, 90), (1, 60)):
        builder.add_hole(builder.add_flange("F1", side, 30, angle), (50, 15), 5)
    builder.add_hole("F1", (20, 20), 5)
    return builder.build()


@pytest.fixture(scope="module")
def faces(part):
    names = {"base": "F1", "front": "F2", "back": "F3", "leaning": "F4"}
    found = {name: main_face(part, flange) for name, flange in names.items()}
    found.update({f"{name}-hole": hole(part, flange) for name, flange in names.items()})
    return {**found, "side": edge(part, "F1", 3), "leaning-end": edge(part, "F4", 2)}


def tag(faces, kind, names, *limits):
    *references, toleranced = (faces[name] for name in names.split())
    return Tolerance("tag", kind, tuple(references), toleranced, *(limits or [0.5]))


@pytest.mark.parametrize(
    ("kind", "names", "reason"),
    [
        (Kind.POSITION, "base base", "its own reference"),
        (Kind.POSITION, "base front", "stands at 90° .* no one distance"),
        (Kind.DISTANCE, "base leaning", "stands at 60°"),
        (Kind.POSITION, "base side", "no one distance"),
        (Kind.POSITION, "base base-hole", "runs square through"),
        (Kind.POSITION, "leaning-hole base", "make it the reference"),
        (Kind.DISTANCE, "base-hole front-hole", "not parallel"),
        (Kind.PARALLELISM, "base front", "calls for perpendicularity"),
        (Kind.PERPENDICULARITY, "front back", "calls for parallelism"),
        (Kind.PERPENDICULARITY, "base leaning", "calls for angularity"),
        (Kind.PERPENDICULARITY, "base base-hole", "too short to have a direction"),
        (Kind.POSITION, "front back base-hole", "fixes nothing"),
        (Kind.POSITION, "base front side", "do not locate"),
        (Kind.POSITION, "base front leaning", "do not locate"),
        (Kind.ANGLE, "base side front", "one reference face"),
        (Kind.DISTANCE, "base front side", "parallel lines"),
        (Kind.DISTANCE, "base front side back", "calls for a position"),
        (Kind.POSITION, "base front side back leaning", "one to three"),
    ],
)
def test_a_pair_that_makes_no_sense_is_refused_with_the_reason(part, faces, kind, names, reason):
    with pytest.raises(InputError, match=f'^The tolerance "tag" cannot be used: .*{reason}'):
        check_tolerance(part, tag(faces, kind, names))


@pytest.mark.parametrize(
    ("kind", "names", "limits", "reason"),
    [
        (Kind.POSITION, "front back", (math.nan,), "finite"),
        (Kind.POSITION, "front back", (0.3, -0.1), "enclose"),
        (Kind.POSITION, "front back", (0.0,), "no room"),
        (Kind.PARALLELISM, "front back", (0.3, 0.1), "one width"),
        (Kind.POSITION, "front-hole back-hole", (0.3, 0.1), "round"),
        (Kind.ANGLE, "front back", (0.3, 0.1), "must be equal"),
    ],
)
def test_limits_that_make_no_sense_are_refused(part, faces, kind, names, limits, reason):
    with pytest.raises(InputError, match=reason):
        check_tolerance(part, tag(faces, kind, names, *limits))


@pytest.mark.parametrize(
    ("kind", "names", "nominal"),
    [
        (Kind.POSITION, "front back", 64),
        (Kind.POSITION, "base front-hole", 17),
        (Kind.POSITION, "base-hole front", 22),
        (Kind.POSITION, "base front base-hole", 22),
        (Kind.DISTANCE, "base leaning-end", 0.5 + 30 * math.sin(math.pi / 3)),
        (Kind.DISTANCE, "base front back", 64),
        (Kind.ANGLE, "base leaning", 120),
        (Kind.ANGLE, "leaning base", 120),
    ],
)
def test_the_nominal_size(part, faces, kind, names, nominal):
    assert gauge_of(part, tag(faces, kind, names)).nominal == pytest.approx(nominal)


def test_the_convention_prefers_main_faces_then_the_most_used_then_the_larger(faces):
    def proposed(first, second, others=()):
        reference, _ = propose_reference(faces[first], faces[second], others)
        return next(name for name in (first, second) if faces[name] is reference)

    assert proposed("base-hole", "front") == "front"
    assert proposed("leaning-end", "base") == "base"
    assert proposed("base-hole", "side") == "side"
    assert proposed("front", "base") == "base"
    assert proposed("front", "back") == "front"
    assert proposed("front", "back", [tag(faces, Kind.POSITION, "back base-hole")]) == "back"


@pytest.mark.parametrize("bound", [-0.1, math.nan, math.inf])
def test_an_error_bound_is_finite_and_not_negative(bound):
    with pytest.raises(InputError, match="skew error"):
        ErrorBounds(skew=bound)
