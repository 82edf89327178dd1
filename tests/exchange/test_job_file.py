import json
import random
from pathlib import Path

import pytest

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.job_file import read_job_file
from freecad_bendplan.sheet.allowance import Method
from freecad_bendplan.sheet.builder import profile_part
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.pose import outer_point
from tests.workflow.running import bendplan, example, job_file, result

FORMAT_1 = Path(__file__).parents[1] / "fixtures" / "format-1.job.json"


def test_a_format_1_job_still_gives_its_plan(tmp_path):
    done = bendplan("plan", example("channel.step"), "--job", FORMAT_1, "--out", tmp_path)
    assert done.returncode == 0
    data = result(tmp_path, "channel")
    assert [bend["rule"] for bend in data["bends"]] == [
        "K = 0.4 (given)",
        "allowance 4.5 mm (override)",
    ]
    assert [point[1:] for point in data["steps"][0]["contacts"]] == [pytest.approx([1, 30])] * 2
    assert next(step["die"] for step in data["steps"] if step["bends"] == ["B2"]) == "V16"
    assert [(each["name"], each["limit"]) for each in data["tolerances"]] == [("width", 0.8)]


def test_capitals_and_utf16_change_nothing(tmp_path):
    shouted = tmp_path / "job.json"
    text = FORMAT_1.read_text().upper().replace("WIDTH", "width").replace("MEDIUM", "Medium")
    shouted.write_text(text.replace("0.4,", '"0,4",'), encoding="utf-16")
    assert read_job_file(shouted) == read_job_file(FORMAT_1)


def test_errors_left_out_are_the_machine_s(tmp_path):
    job = read_job_file(job_file(tmp_path, errors={"angle": 0, "cut": None}))
    assert job.error_bounds(ErrorBounds(position=0.3, cut=0.2)) == ErrorBounds(
        0.3, angle=0, cut=0.2
    )


def test_a_figure_implies_its_method_and_two_are_refused(tmp_path):
    assert read_job_file(job_file(tmp_path, din_k=0.8)).base_rule().method is Method.DIN_6935
    with pytest.raises(InputError, match="DIN k is given"):
        read_job_file(job_file(tmp_path, din_k=0.8, k_factor=0.4)).base_rule()


def test_one_bend_cannot_be_overridden_by_id_and_by_point(tmp_path):
    part = profile_part([40, 40], [90])
    places = ("b1", outer_point(part, part.bends[0]).tolist())
    job = job_file(tmp_path, overrides=[{"bend": place, "k_factor": 0.3} for place in places])
    with pytest.raises(InputError, match="B1 twice"):
        read_job_file(job).overrides_for(part)


def slots(data):
    for key in data if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], (dict, list)):
            yield from slots(data[key])


def test_any_wrong_value_is_read_or_gets_one_line(tmp_path):
    generator = random.Random(8)
    wrong = [None, True, -1, 1e300, float("nan"), "", "x\ny", [], [[]], {}, {"a": 1}, [1, 2]]
    refused = 0
    for _ in range(400):
        data = json.loads(FORMAT_1.read_text())
        holder, key = generator.choice(list(slots(data)))
        holder[key] = generator.choice(wrong)
        try:
            read_job_file(job_file(tmp_path, **data)).base_rule()
        except InputError as error:
            assert "\n" not in str(error)
            refused += 1
    assert refused > 250
