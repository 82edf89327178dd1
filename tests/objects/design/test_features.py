"""Designed parts in a document: identity, edits, undo, files and jobs."""

import json

import FreeCAD
import pytest

import freecad_bendplan as bendplan
from freecad_bendplan.errors import InputError, NewerFormatError
from freecad_bendplan.exchange.rule_limits import save_rule_limits
from freecad_bendplan.objects.tag import tolerance_of
from freecad_bendplan.rules import RuleLimits
from tests.objects.design.parts import bounds, is_metal, tray
from tests.objects.models import contents, reopened


@pytest.fixture
def part(document):
    return bendplan.make_design(document, length=120, width=80)


def test_thickness_is_set_once_and_nominal_sizes_stay(document):
    part, _ = tray(document)
    bendplan.edit_design(part, thickness=3, material="5052-h32")
    assert bounds(part) == (0, 0, 0, 120, 80, 30)
    assert part.Material == "5052-H32"
    radii = {round(bend.inner_radius, 2) for bend in part.Proxy.sheet_part(part).bends}
    assert radii == {4.31}


def test_holes_move_with_their_plate(part):
    wall = bendplan.add_wall(part, "Back", length=40)
    bendplan.add_hole(wall, 30, 25, diameter=8, count_x=2, pitch_x=60)
    bendplan.edit_feature(part.Document.Base, width=100)
    bendplan.edit_feature(wall, direction="Down")
    assert [is_metal(part, (x, 99, 2 - 25)) for x in (30, 60, 90)] == [False, True, False]


def test_deleting_a_chamfer_closes_its_plate_again(part):
    wall = bendplan.add_wall(part, "Back")
    whole = part.Shape.Volume
    chamfer = bendplan.add_chamfer(wall, "Left/Tip", size=6)
    assert whole - part.Shape.Volume == pytest.approx(36)
    bendplan.delete_feature(chamfer)
    assert part.Shape.Volume == pytest.approx(whole)


def test_deleting_a_feature_takes_what_rests_on_it(part):
    chamfer = bendplan.add_chamfer(part, "Front/Right", size=30)
    bendplan.add_hem(bendplan.add_wall(part, chamfer.Key), "Tip")
    bendplan.add_wall(part, "Left")
    bendplan.delete_feature(chamfer)
    assert [feature.Name for feature in part.Features] == ["Base", "Wall3"]
    assert [bend.id for bend in part.Proxy.sheet_part(part).bends] == ["B3"]


def test_a_wall_whose_edge_is_gone_is_flagged_and_never_lands_on_another(part):
    document = part.Document
    wall = bendplan.add_wall(part, bendplan.add_chamfer(part, "Front/Right", size=30).Key)
    document.removeObject("Chamfer1")
    other = bendplan.add_chamfer(part, "Back/Left", size=30)
    assert other.Key == "Chamfer2"
    assert "no straight edge 'Chamfer1'" in wall.Problem
    assert part.Problem.startswith("Wall1: ")
    assert bounds(part)[5] == 2
    with pytest.raises(InputError, match="incomplete"):
        bendplan.make_job(part)
    bendplan.edit_feature(wall, edge=other.Key)
    assert (part.Problem, wall.Problem, bounds(part)[5]) == ("", "", 20)


def test_features_of_a_removed_plate_are_flagged(part):
    hole = bendplan.add_hole(bendplan.add_wall(part, "Back", length=30), 30, 18)
    part.Document.removeObject("Wall1")
    part.Document.recompute()
    assert "has been deleted" in hole.Problem
    assert is_metal(part, (30, 18, 1))


def test_a_broken_feature_does_not_stop_work_on_the_others(part):
    wall = bendplan.add_wall(part, "Back")
    wall.Length = 1
    bendplan.add_hole(part, 30, 30)
    assert "no flat" in wall.Problem
    bendplan.edit_feature(wall, length=25)
    assert part.Problem == ""


@pytest.mark.parametrize(
    ("attempt", "words"),
    [
        (lambda part, wall: bendplan.add_wall(part, "Back"), "has the bend B1"),
        (lambda part, wall: bendplan.add_wall(part, "Front", radius=-1), "0 or more"),
        (lambda part, wall: bendplan.add_wall(part, "Front", lenght=5), "no option 'lenght'"),
        (lambda part, wall: bendplan.add_wall(part, "Front", measure="Middle"), "one of Outer"),
        (lambda part, wall: bendplan.add_hole(wall, float("nan"), 5), "finite"),
        (lambda part, wall: bendplan.add_hole(part, 9, 9, count_x=900, count_y=9), "1 to 5000"),
        (lambda part, wall: bendplan.add_hole(part.Document.Hole1, 9, 9), "not a base plate"),
        (lambda part, wall: bendplan.add_slot(part, 30, 30, length=4, width=8), "as long as"),
        (lambda part, wall: bendplan.add_hem(wall, "Tip", kind="Closed", gap=2), "no gap"),
        (lambda part, wall: bendplan.add_relief(wall), "relieves nothing"),
        (lambda part, wall: bendplan.edit_feature(wall, length=12), "Hole1: It lies off"),
        (lambda part, wall: bendplan.edit_feature(wall, plate=wall), "depends on"),
        (lambda part, wall: bendplan.edit_design(part, thickness=0), "thickness"),
        (lambda part, wall: bendplan.edit_design(part, material="Cheese"), "Cheese"),
        (lambda part, wall: bendplan.delete_feature(wall.Plate), "base plate"),
        (lambda part, wall: bendplan.make_design(part.Document, width=0), "width"),
        (lambda part, wall: bendplan.make_design(part.Document, sketch=wall), "not a sketch"),
    ],
)
def test_a_refused_call_changes_nothing(part, attempt, words):
    wall = bendplan.add_wall(part, "Back", length=40)
    bendplan.add_hole(wall, 30, 30)
    before, volume = contents(part.Document), part.Shape.Volume
    with pytest.raises(InputError, match=words):
        attempt(part, wall)
    assert contents(part.Document) == before
    assert part.Shape.Volume == pytest.approx(volume)


def test_expressions_drive_features(part):
    document = part.Document
    front, back = (bendplan.add_wall(part, edge) for edge in ("Front", "Back"))
    back.setExpression("Length", "Wall1.Length * 2")
    front.setExpression("Radius", "hiddenref(SheetPart.Thickness) * 1.5")
    bendplan.edit_feature(front, length=25)
    part.Thickness = 3
    document.recompute()
    assert bounds(part)[5] == 50
    assert part.Proxy.sheet_part(part).bend("B1").inner_radius == 4.5
    with pytest.raises(InputError, match="set by the expression"):
        bendplan.edit_feature(back, length=10)


def test_undo_and_redo(part):
    document = part.Document
    document.openTransaction("wall")
    bendplan.add_wall(part, "Back", length=33)
    document.commitTransaction()
    document.undo()
    assert (bounds(part)[5], part.Proxy.sheet_part(part).bends) == (2, ())
    document.redo()
    document.recompute()
    assert (bounds(part)[5], part.Problem) == (33, "")


def test_a_saved_design_opens_and_edits(document, tmp_path):
    part, walls = tray(document)
    bendplan.add_hem(walls[0], "Tip", gap=1.5)
    definition = bendplan.part_definition(part)
    document = reopened(document, tmp_path / "tray.FCStd")
    assert bendplan.part_definition(document.SheetPart) == definition
    bendplan.edit_feature(document.Wall1, length=45)
    assert bounds(document.SheetPart)[5] == 45


def test_a_copy_of_a_part_keeps_to_its_own_features(part):
    bendplan.add_wall(part, bendplan.add_chamfer(part, "Front/Right", size=30).Key)
    copy = part.Document.copyObject(part, True)
    bendplan.edit_feature(copy.Features[-1], length=50)
    assert (bounds(part)[5], bounds(copy)[5]) == (20, 50)


def test_a_feature_of_a_newer_format_is_refused(part):
    wall = bendplan.add_wall(part, "Back")
    wall.FormatVersion = 2
    with pytest.raises(NewerFormatError):
        bendplan.edit_feature(wall, length=30)
    volume = part.Shape.Volume
    part.touch()
    part.Document.recompute()
    assert "newer" in part.Problem
    assert part.Shape.Volume == volume


def test_the_rules_run_as_the_design_changes(part):
    wall = bendplan.add_wall(part, "Back", length=30)
    hole = bendplan.add_hole(wall, 30, 18)
    assert part.Findings == []
    hole.Y = 9
    assert [finding.rule for finding in bendplan.design_findings(part)] == ["hole-near-bend"]


def test_a_part_that_runs_into_itself_is_found(part):
    for edge in ("Front", "Back"):
        bendplan.add_wall(bendplan.add_wall(part, edge), "Tip", length=50)
    assert bendplan.design_findings(part)[0].rule == "self-intersection"


def test_the_cure_adds_and_enlarges_reliefs_that_follow_the_thickness(part):
    bendplan.add_wall(part, "Back", left_inset=30)
    small = bendplan.add_relief(
        bendplan.add_wall(part, "Front", left_inset=20, width=40), width=0.4
    )
    assert len(part.Findings) == 3
    assert set(bendplan.cure_reliefs(part)) == {small, part.Document.Relief2}
    assert (part.Findings, part.Document.Relief2.Ends) == ([], "Left")
    bendplan.edit_design(part, thickness=3)
    assert (part.Findings, bendplan.cure_reliefs(part)) == ([], [])


def test_the_cure_keeps_to_the_shops_limits(part):
    save_rule_limits(RuleLimits(relief_width=1.5, relief_depth=1.0))
    bendplan.add_wall(part, "Back", left_inset=30)
    (relief,) = bendplan.cure_reliefs(part)
    assert (relief.Width.Value, relief.Depth.Value, part.Findings) == (3, 2, [])


def test_the_definition_names_features_and_relations(part, tmp_path):
    wall = bendplan.add_wall(part, "Back", angle=60)
    wall.Label = 'Rear "wall" ä'
    bendplan.add_hole(wall, 30, 12, diameter=4)
    bendplan.export_definition(part, tmp_path / "part.json")
    data = json.loads((tmp_path / "part.json").read_text("utf-8"))
    assert (data["format"], data["thickness"], data["material"]) == (1, 2, "DC01")
    base, wall, hole = data["features"]
    assert (base["id"], base["flange"]) == ("Base", "F1")
    wanted = {"label": 'Rear "wall" ä', "connected_to": "Base", "bend": "B1", "angle": 60}
    assert wanted.items() <= wall.items()
    assert (hole["feature"], hole["part_of"], hole["diameter"]) == ("Hole", "Wall1", 4)


def test_the_definition_is_not_written_over_its_own_document(part, tmp_path):
    saved = tmp_path / "part.FCStd"
    part.Document.saveAs(str(saved))
    with pytest.raises(InputError, match="not overwritten"):
        bendplan.export_definition(part, saved)
    assert saved.read_bytes().startswith(b"PK")


def test_a_job_follows_the_design_by_identity(part):
    front, back = (bendplan.add_wall(part, edge, length=30) for edge in ("Front", "Back"))
    part.Placement.Base = FreeCAD.Vector(0, 0, 100)
    job = bendplan.make_job(part)
    tag = bendplan.add_tag(job, (60, 40, 100), (60, 79, 130), 0.5)
    bendplan.delete_feature(front)
    bendplan.edit_design(part, thickness=1, material="304")
    bendplan.edit_feature(back, length=55)
    assert (job.Material, job.Thickness.Value, tag.Problem) == ("304", 1, "")
    assert tolerance_of(tag).toleranced.point[2] == pytest.approx(155)
    bendplan.delete_feature(back)
    bendplan.add_wall(part, "Back", length=55)
    assert tag.Problem != ""
