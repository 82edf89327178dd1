import json

import pytest

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange import tolerance_report as report
from freecad_bendplan.exchange.tolerance_records import (
    read_errors,
    read_tolerances,
    resolve_tolerances,
)
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.tolerance.analysis import analyse
from freecad_bendplan.tolerance.monte_carlo import estimate_yield
from freecad_bendplan.tolerance.synthesis import synthesise
from freecad_bendplan.tolerance.tags import Kind
from tests.tolerance.shop_floor import channel, channel_from_flange, edge, main_face

PART = channel()
FACES = {
    "Face1": main_face(PART, "F1"),
    "Face2": main_face(PART, "F2"),
    "Face3": main_face(PART, "F3"),
    "Face4": edge(PART, "F3", 2),
    "Face5": edge(PART, "F2", 1),
}
WIDTH = {"name": "width", "reference": "Face1", "toleranced": list(FACES["Face3"].point)}


def read(*entries):
    entries = read_tolerances(json.loads(json.dumps(entries)), "the job")
    return resolve_tolerances(entries, PART, lambda name: FACES[name].point)


@pytest.mark.parametrize(
    ("keys", "kind", "limits"),
    [
        ({"plus_minus": 0.3}, Kind.POSITION, (0.3, 0.3)),
        ({"kind": "Position", "zone": 0.6}, Kind.POSITION, (0.3, 0.3)),
        ({"kind": "distance", "plus": 0.3, "minus": 0.1}, Kind.DISTANCE, (0.3, 0.1)),
        ({"kind": "dimension", "plus": "0,3", "minus": -0.1}, Kind.DISTANCE, (0.3, 0.1)),
        ({"upper": 0.3, "lower": -0.1}, Kind.POSITION, (0.3, 0.1)),
        ({"kind": "parallel", "zone": 0.4}, Kind.PARALLELISM, (0.4, 0.4)),
        ({"kind": "parallelism", "plus_minus": 0.4}, Kind.PARALLELISM, (0.4, 0.4)),
        ({"kind": "angle", "value": 1}, Kind.ANGLE, (1, 1)),
    ],
)
def test_kinds_and_limits(keys, kind, limits):
    (tolerance,) = read({**WIDTH, **keys})
    assert (tolerance.kind, tolerance.limits) == (kind, limits)
    assert tolerance.toleranced.is_same(FACES["Face3"])


@pytest.mark.parametrize("key", ["reference", "datums"])
def test_a_datum_system_of_names_and_points(key):
    datums = ["Face2", list(FACES["Face1"].point), "Face5"]
    (tolerance,) = read({key: datums, "toleranced": "Face3", "zone": 1})
    assert [datum.flange for datum in tolerance.references] == ["F2", "F1", "F2"]
    assert tolerance.name == "tolerance 1"


def test_the_convention_orders_two_faces():
    (tolerance,) = read({"faces": ["Face4", "Face2"], "plus_minus": 0.2})
    assert tolerance.references[0].is_same(FACES["Face2"])


@pytest.mark.parametrize(
    ("keys", "reason"),
    [
        ({}, 'Give "plus_minus"'),
        ({"plus": 0.1}, 'Give "plus_minus"'),
        ({"plus_minus": 0.1, "minus": 0.1}, "not both"),
        ({"plus_minus": -1}, "greater than 0"),
        ({"plus_minus": float("nan")}, "finite"),
        ({"upper": 0.3, "lower": 0.1}, "leave out the model's own size"),
        ({"plusminus": 1}, 'did you mean "plus_minus"'),
        ({"plus_minus": 1, "kind": "flatness"}, "must be one of position"),
        ({"plus_minus": 1, "toleranced": [1, 2]}, "3 numbers"),
        ({"plus_minus": 1, "toleranced": 7}, "a name such as"),
        ({"plus_minus": 1, "reference": []}, "3 numbers"),
        ({"plus_minus": 1, "toleranced": None}, 'lacks the key "toleranced"'),
        ({"plus_minus": 1, "datums": ["Face2"]}, "not both"),
        ({"plus_minus": 1, "toleranced": [500, 0, 0]}, r'"width" .*\(500, 0, 0\) lies on no face'),
        ({"plus_minus": 1, "toleranced": "Face2"}, "no one distance"),
    ],
)
def test_a_bad_entry_gets_its_reason(keys, reason):
    with pytest.raises(InputError, match=reason):
        read({**WIDTH, **keys})


def test_names_are_not_shared():
    with pytest.raises(InputError, match="Two tolerances"):
        read({**WIDTH, "zone": 1}, {**WIDTH, "zone": 2})


def test_errors_fall_back_on_the_machines():
    machine = ErrorBounds(0.2, 0.05, 1.0)
    assert read_errors({"angle": 0, "cut": "0,1"}, "x", machine) == ErrorBounds(
        0.2, 0.05, 0, 0, 0.1
    )
    for data, reason in (
        ({"angle": -1}, "at least 0"),
        ({"skew": 90}, "at most"),
        ([], "an object"),
    ):
        with pytest.raises(InputError, match=reason):
            read_errors(data, "the errors")


def test_results_as_data_and_as_sentences():
    job = (
        PART,
        channel_from_flange(PART),
        read({**WIDTH, "plus_minus": 0.6}),
        ErrorBounds(angle=0.25),
    )
    (result,) = analyse(*job)
    record = json.loads(json.dumps(report.result_record(result)))
    assert (record["name"], record["limit"]) == ("width", 0.6)
    assert record["worst_case"] == pytest.approx(0.378, abs=0.001)
    assert sum(i["consumed"] for i in record["influences"]) == pytest.approx(0.378, abs=0.001)
    first, second = json.loads(
        json.dumps([*map(report.inspection_record, synthesise(*job).inspections)])
    )
    assert "bottom face of F2 stands at 90° ±0.39° to the bottom face of F1" in first["instruction"]
    assert (
        f"all of the bottom face of F3 is 101 ±{second['value']} mm from" in second["instruction"]
    )
    estimate = estimate_yield(*job)
    assert json.loads(json.dumps(report.yield_record(estimate)))["share"] == 1
    assert "at least 99.98 %" in report.yield_sentence(estimate)
    assert "three standard deviations" in report.yield_sentence(estimate)
