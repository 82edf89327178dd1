"""A job, its allowances, its flat pattern and its unfolded state, as the model changes."""

import math
from dataclasses import replace

import FreeCAD
import numpy as np
import Part
import pytest

import freecad_bendplan as bendplan
from freecad_bendplan.exchange.shop_files import find_machine, save_machine
from freecad_bendplan.gui.posing import PosedPart
from freecad_bendplan.objects.job import layout_of
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.surfaces import surfaces_of
from freecad_bendplan.solids.faces import point_on_face
from freecad_bendplan.solids.reading import read_solids
from freecad_bendplan.solids.recognition import SharpCornerError
from tests.objects import models
from tests.objects.models import add_model, bend_near, channel_job, channel_shape, contents, reshape

REAL_PARTS = [
    *("bendfm-3", "cadex-enclosure", "nist-ctc03-ap242", "openamr-motor-bracket"),
    *("prusa-psu-holder", "quiver-busbar", "thelio-psu-bracket", "zynthian-bottom"),
]


def allowances(job):
    return {bend.id: bend.allowance for bend in bendplan.part_of(job).bends}


def sachs(k_factor, radius=2.0, thickness=2.0):
    return math.pi / 2 * (radius + k_factor * thickness)


def shifted(shape, x):
    shape.translate(FreeCAD.Vector(x, 0, 0))
    return shape


def test_a_job_recognises_its_solid(document):
    job = channel_job(document)
    assert (job.Label, job.BendCount, job.Material) == ("Channel job", 2, "DC01")
    assert job.Thickness.Value == pytest.approx(2.0)


def test_a_solid_that_is_no_sheet_leaves_no_job(document):
    model = add_model(document, Part.makeSphere(10))
    with pytest.raises(bendplan.NotSheetError):
        bendplan.make_job(model)
    assert document.Objects == [model]


def test_a_sharp_cornered_solid_needs_its_radius(document):
    model = add_model(document, models.sharp_shape())
    with pytest.raises(SharpCornerError):
        bendplan.make_job(model)
    job = bendplan.make_job(model, sharp_radius=1.5)
    bendplan.set_sharp_radius(job, 2.7)
    assert bendplan.part_of(job).bends[0].inner_radius == pytest.approx(2.7)


def test_a_job_keeps_to_its_solid_when_the_solids_are_reordered(document):
    angle, channel = shifted(models.angle_shape(), 200), channel_shape()
    model = add_model(document, Part.Compound([angle, channel]))
    with pytest.raises(bendplan.InputError, match="holds 2 solids"):
        bendplan.make_job(model)
    job = bendplan.make_job(model, solid=2)
    reshape(job, Part.Compound([channel_shape(leg=35.0), angle]))
    assert (job.Problem, job.BendCount) == ("", 2)
    reshape(job, Part.Compound([angle]))
    assert "can no longer be told" in job.Problem


def test_the_flat_follows_the_model(document):
    job = channel_job(document)
    bendplan.set_allowances(job, k_factor=0.4)
    flat = bendplan.make_flat(job)
    reshape(job, channel_shape(leg=45.0, holes=[20]))
    length = 50 + 2 * 45 + 2 * sachs(0.4)
    assert (flat.Length.Value, flat.Width.Value) == pytest.approx((length, 80))
    assert flat.Shape.Area == pytest.approx(80 * length - math.pi * 9)
    assert flat.Shape.BoundBox.XMin > 80


def test_a_model_that_stops_being_sheet_leaves_no_old_flat_behind(document, tmp_path):
    job = channel_job(document)
    flat = bendplan.make_flat(job)
    reshape(job, Part.makeSphere(10))
    assert flat.Problem
    assert flat.Shape.isNull()
    with pytest.raises(bendplan.InputError):
        bendplan.export_flat(job, tmp_path / "flat.svg")
    reshape(job, channel_shape())
    assert (flat.Problem, sorted(allowances(job))) == ("", ["B1", "B2"])


def test_a_link_is_a_model_where_it_is_shown(document):
    link = document.addObject("App::Link", "Link")
    link.LinkedObject = add_model(document, channel_shape())
    link.Placement.Base = FreeCAD.Vector(0, 0, 100)
    state = bendplan.unfold_bends(bendplan.make_job(link))
    assert state.Shape.BoundBox.Center.z == pytest.approx(100)


@pytest.mark.parametrize("fixed_y", [25, -3])
def test_one_bend_unfolds_with_either_plate_held(document, fixed_y):
    job = channel_job(document)
    bend = bendplan.part_of(job).bend(bend_near(job, 0))
    state = bendplan.unfold_bends(job, bend.id, fixed=bend.parent if fixed_y > 0 else bend.child)
    assert state.Shape.isValid()
    inside = [FreeCAD.Vector(40, 25, 0), FreeCAD.Vector(40, -3, 20)]
    assert [state.Shape.isInside(p, 0.01, True) for p in inside] == [fixed_y > 0, fixed_y < 0]


def test_all_bends_unfold_and_refold(document):
    job = channel_job(document, lips=2)
    assert bendplan.unfold_bends(job).Shape.BoundBox.ZLength == pytest.approx(2.0)
    assert bendplan.refold_bends(job).Shape.Volume == pytest.approx(job.Source.Shape.Volume)


def test_every_rule_of_allowance_reaches_the_part(document, tmp_path):
    job = channel_job(document)
    bendplan.set_allowances(job, "din 6935")
    assert allowances(job)["B1"] == pytest.approx(sachs(0.325))
    table = tmp_path / "shop.csv"
    table.write_text("thickness,radius,angle,deduction\n2,2,90,3.5\n")
    bendplan.set_allowances(job, table=table)
    table.unlink()
    bendplan.override_bend(job, "B2", allowance=4.0)
    assert allowances(job) == pytest.approx({"B1": 8 - 3.5, "B2": 4.0})
    bendplan.override_bend(job, "B2")
    bendplan.set_allowances(job)
    assert "DC01" in bendplan.part_of(job).bend("B2").rule


def test_an_override_stays_on_its_bend_when_another_flange_becomes_the_largest(document):
    job = channel_job(document)
    bendplan.override_bend(job, bend_near(job, 53), k_factor=0.2)
    reshape(job, channel_shape(leg=120.0, lips=1))
    marked = [bend.id for bend in bendplan.part_of(job).bends if "override" in bend.rule]
    assert marked == [bend_near(job, 53)]


def test_an_override_whose_bend_is_gone_or_changed_stops_the_job(document):
    job = channel_job(document, lips=1)
    lip, other = bend_near(job, -6), bend_near(job, 53)
    bendplan.override_bend(job, lip, k_factor=0.3)
    bendplan.override_bend(job, other, deduction=3.6)
    reshape(job, channel_shape(angle=60.0))
    with pytest.raises(bendplan.InputError, match=f"{lip} has an override but is no longer"):
        bendplan.part_of(job)
    bendplan.override_bend(job, lip)
    assert "was given for another thickness, radius or angle" in job.Problem
    bendplan.override_bend(job, other, deduction=1.5)
    assert job.Problem == ""


def test_a_job_keeps_its_copy_of_the_library_until_it_is_renewed(document, tmp_path, user_library):
    bendplan.save_material(replace(bendplan.find_material("DC01"), name="Ours", aliases=()))
    save_machine(replace(find_machine("Small"), name="Old brake", errors=ErrorBounds(position=0.3)))
    job = channel_job(document)
    bendplan.set_material(job, "ours")
    bendplan.set_machine(job, "old brake")
    for path in user_library.rglob("*.json"):
        path.unlink()
    job = models.reopened(document, tmp_path / "job.FCStd").Job
    job.touch()
    assert bendplan.plan_job(job).Status == "ok"
    assert (job.Material, job.Machine, job.PositionError.Value) == ("Ours", "Old brake", 0.3)


def test_a_job_follows_a_designed_part_and_its_material(document):
    design = bendplan.make_design(document, length=80, width=50, thickness=2)
    wall = bendplan.add_wall(design, "Front", length=30)
    job = bendplan.make_job(wall)
    design.Material = "5052"
    bendplan.add_wall(design, "Back", length=30)
    assert (job.Source, job.BendCount) == (design, 2)
    assert "5052" in job.Material


@pytest.mark.parametrize(
    ("function", "arguments", "options", "reason"),
    [
        ("set_material", ["cheese"], {}, "no material"),
        ("set_machine", ["cheese"], {}, "no machine"),
        ("set_allowances", [], {"k_factor": 1.3}, "halve it"),
        ("set_allowances", ["table"], {}, "needs a bend table"),
        ("set_allowances", ["DIN 6935"], {"k_factor": 0.4}, "one method"),
        ("override_bend", ["B9"], {"k_factor": 0.4}, "no bend 'B9'"),
        ("override_bend", ["B1"], {"k_factor": 0.4, "allowance": 4}, "one number"),
        ("override_bend", ["B1"], {"deduction": 50}, "leaves no metal"),
        ("set_errors", [], {"position": math.nan}, "finite"),
        ("set_errors", [], {"postion": 0.1}, "postion"),
        ("set_tolerancing", [], {"general_class": "x"}, "must be one of"),
        ("unfold_bends", ["B1"], {"fixed": "F9"}, "no flange"),
        ("add_tag", ["Face99", "Face1", 0.1], {}, "no face"),
        ("add_tag", [models.LEFT_OUTSIDE, models.WEB_UNDERSIDE, 0.1], {}, "no one distance"),
        ("add_tag", [models.LEFT_OUTSIDE, models.RIGHT_OUTSIDE, "0.1"], {}, "must be a number"),
        ("pin_order", [["B1", "B7"]], {}, "no bend 'B7'"),
        ("pin_bend", ["B1"], {"punch": "spoon"}, "no punch"),
        ("pin_bend", ["B1"], {"gauge_flange": "F9"}, "F9"),
        ("pin_bend", ["B1"], {"gauge": (0, 0, 900)}, "not on the part"),
        ("check_order", [["B1", "B1"]], {}, "more often"),
        ("choose_alternative", [1], {}, "not been planned"),
    ],
)
def test_a_failed_call_names_its_cause_and_changes_nothing(
    document, function, arguments, options, reason
):
    job = channel_job(document)
    document.UndoMode = 0
    before = contents(document)
    with pytest.raises(bendplan.InputError, match=reason):
        getattr(bendplan, function)(job, *arguments, **options)
    assert contents(document) == before


def test_nothing_comes_from_a_model_that_failed_to_recompute(document):
    cut = document.addObject("Part::Cut", "Cut")
    cut.Base, cut.Tool = add_model(document, channel_shape()), document.addObject("Part::Cylinder")
    cut.Tool.Placement.Base = FreeCAD.Vector(40, 25, -5)
    job = bendplan.make_job(cut)
    document.RecomputesFrozen = True
    area, cut.Tool.Radius = bendplan.part_of(job).area, 4
    assert bendplan.part_of(job).area == pytest.approx(area - 12 * math.pi)
    cut.Tool.Radius = 0
    with pytest.raises(bendplan.InputError, match="Cylinder failed to recompute"):
        bendplan.part_of(job)


def test_a_folded_drawing_keeps_its_blank_unless_the_job_says_otherwise(document, tmp_path):
    job = channel_job(document)
    bendplan.set_allowances(job, k_factor=0.25)
    bendplan.export_flat(job, tmp_path / "flat.dxf")
    folded = bendplan.make_job(bendplan.fold_dxf(document, tmp_path / "flat.dxf", thickness=2))
    assert list(allowances(folded).values()) == pytest.approx([sachs(0.25)] * 2, abs=0.01)
    bendplan.set_allowances(folded, k_factor=0.5)
    assert list(allowances(folded).values()) == pytest.approx([sachs(0.5)] * 2, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize("name", REAL_PARTS)
def test_a_real_part_keeps_its_ids_and_faces_when_it_is_moved_and_drilled(document, shared, name):
    (solid,) = read_solids(shared / "parts" / f"{name}.step")
    job = bendplan.make_job(add_model(document, solid))
    old = layout_of(job)
    faces = surfaces_of(old.model.part)[:: max(1, len(surfaces_of(old.model.part)) // 40)]
    largest = max(
        (f for f in solid.Faces if isinstance(f.Surface, Part.Plane)), key=lambda f: f.Area
    )
    place, normal = FreeCAD.Vector(*point_on_face(largest, "Face1")), largest.normalAt(0, 0)
    depth = old.part.thickness + 0.2
    drilled = solid.cut(Part.makeCylinder(0.3, depth, place + normal * 0.1, normal * -1))
    moved = FreeCAD.Placement(FreeCAD.Vector(30, -70, 11), FreeCAD.Rotation(33, 21, 130))
    job.Source.Shape = drilled
    document.recompute()
    job.Source.Placement = moved.multiply(job.Source.Placement)
    part = bendplan.part_of(job)
    for bend in old.part.bends:
        expected = moved.multVec(FreeCAD.Vector(*middle_of(old.part, bend.id)))
        assert middle_of(part, bend.id) == pytest.approx(tuple(expected), abs=0.01)
    for face in faces:
        found = layout_of(job).faces.find(old.faces.fingerprint(face))
        expected = moved.multVec(FreeCAD.Vector(*np.mean([c.point for c in face.corners], axis=0)))
        assert found is not None, face.label
        centre = np.mean([corner.point for corner in found.corners], axis=0)
        assert centre == pytest.approx(
            tuple(expected), abs=0.01 if face.cut else 0.2 * solid.BoundBox.DiagonalLength
        )


def middle_of(part, bend):
    return PosedPart(part).middle(part.bend(bend))
