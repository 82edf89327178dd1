"""Planning a job: pins, one's own order, alternatives, exports, and knowing when it is stale."""

import json

import pytest

import freecad_bendplan as bendplan
from freecad_bendplan.objects.opening import example_names
from freecad_bendplan.solids.reading import read_solids
from tests.objects.models import (
    LEFT_EDGE,
    LEFT_OUTSIDE,
    RIGHT_OUTSIDE,
    add_model,
    bend_near,
    channel_job,
    channel_shape,
    contents,
    reshape,
)

EXPORTS = {"export_setup_sheet": "s.html", "export_program": "p.csv", "export_result": "r.json"}


@pytest.fixture
def job(document):
    job = channel_job(document)
    bendplan.add_tag(job, LEFT_OUTSIDE, RIGHT_OUTSIDE, 1.0, name="width")
    return job


def order(job):
    return [stroke.bends[0] for stroke in bendplan.plan_of(job).plan.strokes]


def test_a_plan_is_exported_in_every_form(job, tmp_path):
    assert len(bendplan.plan_job(job).Strokes) == 2
    for function, name in {**EXPORTS, "export_flat": "f.dxf"}.items():
        getattr(bendplan, function)(job, tmp_path / name)
    result = json.loads((tmp_path / "r.json").read_text())
    assert [step["bends"][0] for step in result["steps"]] == order(job)
    assert any(step["inspection"] for step in result["steps"])
    assert "width" in (tmp_path / "s.html").read_text(encoding="utf-8")
    assert "BENDS_" in (tmp_path / "f.dxf").read_text()
    assert result["steps"][0]["punch"] in (tmp_path / "p.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda job: setattr(job.Source, "Shape", channel_shape(leg=31.0)), "model"),
        (lambda job: bendplan.set_material(job, "5052"), "material"),
        (lambda job: bendplan.set_machine(job, "Small"), "machine"),
        (lambda job: setattr(job, "AngleError", 0.1), "errors"),
        (lambda job: bendplan.override_bend(job, "B1", k_factor=0.2), "allowances"),
        (lambda job: setattr(job.Document.Tag, "Plus", 0.1), "tolerances"),
        (lambda job: bendplan.add_tag(job, RIGHT_OUTSIDE, LEFT_OUTSIDE, 2.0), "tolerances"),
        (lambda job: job.Document.removeObject("Tag"), "tolerances"),
        (lambda job: bendplan.set_tolerancing(job, stacking="RSS"), "tolerances"),
        (lambda job: bendplan.pin_order(job, ["B2"]), "pins"),
    ],
)
def test_a_plan_that_is_out_of_date_says_why_and_is_never_exported(job, tmp_path, change, cause):
    plan = bendplan.plan_job(job)
    change(job)
    for function, name in EXPORTS.items():
        with pytest.raises(bendplan.InputError, match=f"out of date, since the {cause}"):
            getattr(bendplan, function)(job, tmp_path / name)
    assert (plan.Status, plan.Strokes) == ("out of date", [])
    assert list(tmp_path.iterdir()) == []


def test_a_plan_is_good_again_when_the_change_is_taken_back(job):
    plan = bendplan.plan_job(job)
    reshape(job, channel_shape(leg=31.0))
    reshape(job, channel_shape())
    assert plan.Status == "ok"


def test_an_infeasible_plan_names_the_tolerance_and_has_no_sheet(job, tmp_path):
    bendplan.edit_tag(job.Document.Tag, plus=0.01)
    plan = bendplan.plan_job(job)
    assert plan.Status == "infeasible"
    assert '"width"' in plan.Message
    assert bendplan.plan_of(job).result.advice.shortfalls[0].tightest > 0.01
    with pytest.raises(bendplan.InputError, match="no plan that can be run"):
        bendplan.export_setup_sheet(job, tmp_path / "s.html")


def test_pins_are_kept_and_the_rest_is_planned(job):
    left = bend_near(job, 0)
    bendplan.pin_order(job, [left])
    bendplan.pin_bend(job, left, die="v16", gauge=LEFT_EDGE)
    bendplan.plan_job(job)
    first = bendplan.plan_of(job).plan.strokes[0]
    assert (first.bends, first.die.tool) == ((left,), "V16")
    assert first.setup.gauge_flange == bendplan.part_of(job).bend(left).child


def test_pins_follow_their_bends_or_are_flagged(document):
    job = channel_job(document, lips=1)
    lip, right = bend_near(job, -6), bend_near(job, 53)
    bendplan.pin_order(job, [right, lip])
    reshape(job, channel_shape(leg=100.0, lips=2))
    bendplan.plan_job(job)
    assert order(job)[:2] == [right, lip]
    reshape(job, channel_shape())
    with pytest.raises(bendplan.InputError, match=f"{lip} is pinned but is no longer"):
        bendplan.plan_job(job)
    bendplan.unpin(job, lip)
    bendplan.pin_bend(job, bend_near(job, 0), gauge=LEFT_EDGE)
    reshape(job, channel_shape(leg=40.0))
    with pytest.raises(bendplan.InputError, match="pinned before the model changed"):
        bendplan.plan_job(job)


def test_ones_own_plan_comes_back_with_its_collisions_and_has_no_sheet(document, tmp_path):
    job = channel_job(document, web=20.0, leg=60.0)
    for bend in ("B1", "B2"):
        bendplan.pin_bend(job, bend, punch=bendplan.shop_of(job).punches[0].name)
    assert bendplan.check_order(job, ["B2", "B1"]).Status == "infeasible"
    assert order(job) == ["B2", "B1"]
    assert {hit.bends for hit in bendplan.plan_of(job).plan.collisions} == {("B1",)}
    with pytest.raises(bendplan.InputError, match="no plan that can be run"):
        bendplan.export_program(job, tmp_path / "p.csv")


def test_an_alternative_becomes_the_plan_and_the_best_can_be_had_back(document):
    job = channel_job(document, lips=2)
    bendplan.plan_job(job)
    found = bendplan.plan_of(job).result
    bendplan.choose_alternative(job, 1)
    assert bendplan.plan_of(job).plan.strokes == found.alternatives[0].strokes
    bendplan.choose_alternative(job, 0)
    assert bendplan.plan_of(job).plan.strokes == found.plan.strokes


def test_iso_2768_rss_and_monte_carlo(job):
    bendplan.plan_job(job)
    worst = bendplan.plan_of(job).plan.tolerances[0].worst_case
    assert bendplan.estimate_yield(job, samples=500, distribution="uniform").share == 1.0
    bendplan.set_tolerancing(job, stacking="RSS", general_class="v")
    bendplan.plan_job(job)
    width, *general = bendplan.plan_of(job).plan.tolerances
    assert width.worst_case < worst
    assert len(general) == 5


def test_a_job_file_is_read_whole_or_not_at_all(job, tmp_path):
    path = tmp_path / "job.json"
    width = {"name": "width", "reference": LEFT_OUTSIDE, "toleranced": RIGHT_OUTSIDE}
    settings = {
        "format": 1,
        "material": "5052",
        "k_factor": 0.35,
        "errors": {"angle": 0.2},
        "tolerances": [{**width, "plus_minus": 0.7}],
    }
    before = contents(job.Document)
    path.write_text(json.dumps({**settings, "steps": [{"bend": "B9"}]}))
    with pytest.raises(bendplan.InputError, match="no bend 'B9'"):
        bendplan.import_job(job, path)
    assert contents(job.Document) == before
    path.write_text(json.dumps({**settings, "steps": [{"bend": "B2"}]}))
    bendplan.import_job(job, path)
    bendplan.plan_job(job)
    found = bendplan.plan_of(job)
    assert [(each.name, each.limit) for each in found.plan.tolerances] == [("width", 0.7)]
    assert (order(job)[0], found.errors.angle) == ("B2", 0.2)
    assert found.part.bends[0].k_factor(2.0) == pytest.approx(0.35)


@pytest.mark.slow
@pytest.mark.parametrize("name", example_names())
def test_every_example_opens_and_plans(document, name):
    plan = bendplan.plan_job(bendplan.open_example(name))
    assert plan.Status == "ok", plan.Message


@pytest.mark.parametrize("case", ["channel-from-flange", "hat", "paper-figure-10"])
def test_a_document_gives_the_expected_values_of_the_tolerance_cases(document, shared, case):
    folder = shared / "tolerance-cases"
    job = bendplan.make_job(add_model(document, read_solids(folder / f"{case}.step")[0]))
    bendplan.import_job(job, folder / f"{case}.job.json")
    bendplan.plan_job(job)
    expected = json.loads((folder / f"{case}.expected.json").read_text())
    found = {each.name: each.worst_case for each in bendplan.plan_of(job).plan.tolerances}
    assert found == pytest.approx(expected, abs=0.01 * job.BendCount)
