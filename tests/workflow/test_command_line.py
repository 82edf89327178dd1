import math
import os
import shutil
import subprocess

import FreeCAD
import Part
import pytest

from freecad_bendplan.cli import main
from tests.workflow.running import CHECKOUT, bendplan, example, job_file, names_in, result


def block():
    stepped = Part.makeBox(40, 30, 20).cut(Part.makeBox(15, 30, 8))
    return stepped.cut(Part.makeCylinder(4, 12, FreeCAD.Vector(28, 15, 8)))


def test_plan_writes_what_the_interface_promises(tmp_path):
    job = example("channel.job.json")
    done = bendplan("plan", example("channel.step"), "--job", job, "--solids", "--out", tmp_path)
    assert (done.returncode, done.stderr) == (0, "")
    assert names_in(tmp_path) == [
        "channel",
        *(f"channel.{s}" for s in ("csv", "dxf", "html", "json")),
    ]
    assert len(names_in(tmp_path / "channel")) == 8
    data = result(tmp_path, "channel")
    assert (data["format"], data["status"], data["thickness"]) == (1, "ok", 2.0)
    assert {"read", "unfold", "plan"} <= set(data["seconds"])
    assert sorted(bend for step in data["steps"] for bend in step["bends"]) == ["B1", "B2"]
    assert data["tolerances"]
    assert all(0 < each["worst_case"] <= each["limit"] for each in data["tolerances"])
    assert any(step["inspection"] for step in data["steps"])
    skin = Part.read(str(example("channel.step"))).Shells[0]
    points = [bend["point"] for bend in data["bends"]]
    points += [point for step in data["steps"] for point in step["contacts"]]
    assert len(points) == 6
    assert max(Part.Vertex(*point).distToShape(skin)[0] for point in points) < 1e-3
    part, tools = (Part.read(str(tmp_path / f"channel/2-{n}after.brep")) for n in ("", "tools-"))
    assert part.distToShape(tools)[0] < 0.05
    assert sum(part.common(tool).Volume for tool in tools.Solids) < 1e-3


def test_unfold_then_fold_gives_the_part_again(tmp_path):
    folder = tmp_path / "pièces à plier"
    folder.mkdir()
    source = shutil.copy(example("bracket.step"), folder / "équerre 1.STP")
    assert bendplan("unfold", source, "--k-factor", "0,5", "--out", folder).returncode == 0
    volume = Part.read(str(example("bracket.step"))).Volume
    data = result(folder, "équerre 1")
    assert data["flat"]["area"] * 2.0 == pytest.approx(volume, rel=1e-4)
    bend = data["bends"][0]
    assert bend["allowance"] == pytest.approx(math.pi / 2 * (bend["inner_radius"] + 1.0))
    flat = folder / "équerre 1.dxf"
    assert (
        bendplan("fold", flat, "--thickness", 2, "--k-factor", 0.5, "--out", folder).returncode == 0
    )
    assert Part.read(str(folder / "équerre 1.step")).Volume == pytest.approx(volume, rel=1e-4)


def test_bad_parts_do_not_stop_a_batch(tmp_path):
    block().exportStep(str(tmp_path / "block.step"))
    (tmp_path / "letter.step").write_text("Dear shop,")
    (tmp_path / "twin").mkdir()
    block().exportBrep(str(tmp_path / "twin" / "Bracket.brep"))
    moved = Part.read(str(example("channel.step"))).translated(FreeCAD.Vector(500, 0, 0))
    pair = Part.Compound([Part.read(str(example("bracket.step"))), moved])
    pair.exportStep(str(tmp_path / "pair.step"))
    names = ("block.step", "letter.step", "absent.step", "pair.step", "twin/Bracket.brep")
    out = tmp_path / "out"
    done = bendplan("unfold", example("bracket.step"), *(tmp_path / n for n in names), "--out", out)
    assert done.returncode == 2
    stems = ("bracket", "pair-1", "pair-2")
    assert names_in(out) == ["block.json", *(f"{n}.{s}" for n in stems for s in ("dxf", "json"))]
    assert result(out, "block")["status"] == "refused"
    assert len(done.stderr.splitlines()) == 4
    assert "would overwrite the results" in done.stderr
    assert "3 ok, 1 refused, 3 failed" in done.stdout
    assert "[6/6]" in done.stdout + done.stderr


def test_nothing_stale_is_left_when_a_part_gets_worse(tmp_path):
    source, out = shutil.copy(example("channel.step"), tmp_path), tmp_path / "out"
    assert bendplan("plan", source, "--out", out).returncode == 0
    (out / "channel.svg").write_text("the user's own")
    width = {"name": "width", "reference": [80, 0, 15], "toleranced": [80, 60, 15]}
    job = job_file(tmp_path, tolerances=[{**width, "plus_minus": 0.001}])
    done = bendplan("plan", source, "--job", job, "--out", out)
    assert done.returncode == 1
    assert result(out, "channel")["status"] == "infeasible"
    assert "width" in done.stdout
    assert "Do not run" in (out / "channel.html").read_text()
    assert "channel.csv" not in names_in(out)
    block().exportStep(source)
    assert bendplan("plan", source, "--out", out).returncode == 2
    assert names_in(out) == ["channel.json", "channel.svg"]


def test_an_input_or_a_newer_result_is_never_overwritten(tmp_path):
    job = job_file(tmp_path).rename(tmp_path / "bracket.json")
    newer = tmp_path / "channel.json"
    newer.write_text('{"format": 2, "files": []}')
    parts = example("bracket.step"), example("channel.step")
    done = bendplan("unfold", *parts, "--job", job, "--out", tmp_path)
    assert done.returncode == 2
    assert "is an input" in done.stderr
    assert "format 2" in done.stderr
    assert (job.read_text(), newer.read_text()) == ('{"format": 1}', '{"format": 2, "files": []}')
    assert names_in(tmp_path) == ["bracket.json", "channel.json"]


@pytest.mark.parametrize(
    ("options", "keys", "cause"),
    [
        (["--k-factor", "nan"], {}, "must be a number"),
        (["--k-factor", "-0.3"], {}, "negative"),
        (["--k-factor", "1.3"], {}, "halve it"),
        (["--preset", "plasma"], {}, "no preset"),
        (["--colour", "red"], {}, "unrecognized"),
        ([], {"material": "cheese"}, "cheese"),
        ([], {"machine": "Huge"}, "Huge"),
        ([], {"kfactor": 0.4}, 'did you mean "k_factor"'),
        ([], {"errors": {"angle": -1}}, "at least 0"),
        ([], {"format": 2}, "update BendPlan"),
        ([], {"steps": [{"bend": "B9"}]}, "no bend 'B9'"),
        (
            [],
            {"tolerances": [{"reference": "Face1", "toleranced": "Face999", "plus_minus": 1}]},
            "Face999",
        ),
    ],
)
def test_bad_input_gets_one_sentence_and_writes_nothing(tmp_path, capsys, options, keys, cause):
    job, out = job_file(tmp_path, **keys), tmp_path / "out"
    arguments = ["plan", example("channel.step"), "--job", job, "--out", out, *options]
    assert main(list(map(str, arguments))) == 2
    said = capsys.readouterr()
    assert (said.out, len(said.err.splitlines())) == ("", 1)
    assert cause in said.err
    assert not out.exists()


def test_without_ezdxf_all_but_the_dxf_is_written(tmp_path, monkeypatch):
    (tmp_path / "ezdxf.py").write_text("raise ImportError('not installed')")
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    out = tmp_path / "out"
    done = bendplan("plan", example("bracket.step"), "--also", "svg", "--out", out)
    assert done.returncode == 2
    assert "ezdxf" in done.stderr
    assert names_in(out) == [f"bracket.{suffix}" for suffix in ("csv", "html", "json", "svg")]


def test_the_script_plans_the_example_from_any_folder_with_no_display(tmp_path):
    environment = {k: v for k, v in os.environ.items() if not k.endswith("DISPLAY")}
    script = CHECKOUT / "scripts" / "bendplan"
    done = subprocess.run(script, cwd=tmp_path, env=environment, capture_output=True, text=True)
    assert done.returncode == 0
    assert str(tmp_path / "bendplan-example") in done.stdout
    assert result(tmp_path / "bendplan-example", "chassis")["status"] == "ok"


def test_a_sharp_cornered_solid_needs_its_radius(tmp_path):
    source = tmp_path / "sharp.brep"
    Part.makeBox(40, 50, 30).cut(Part.makeBox(40, 50, 30, FreeCAD.Vector(2, 0, 2))).exportBrep(
        str(source)
    )
    assert "--sharp-radius" in bendplan("unfold", source, "--out", tmp_path).stderr
    assert bendplan("unfold", source, "--sharp-radius", 3, "--out", tmp_path).returncode == 0
    assert [bend["inner_radius"] for bend in result(tmp_path, "sharp")["bends"]] == [3.0]
