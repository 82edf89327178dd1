"""Fault F14: what is not sheet is refused in a sentence that names the faces and the reason."""

import Part
import pytest
from FreeCAD import Vector

from freecad_bendplan import limits
from freecad_bendplan.errors import InputError
from freecad_bendplan.solids.recognition import recognise
from tests.solids.recognition import solids as s
from tests.solids.recognition.measures import refused


def along_y(solid, x, z):
    return [e for e in solid.Edges if all((x, z) == (v.X, v.Z) for v in e.Vertexes)]


def sharp_angle():
    return s.prism([0, 44, 44 + 34j, 42 + 34j, 42 + 2j, 2j])


def test_round_tube():
    refused(s.cut(s.rod(30, 0, 0, (0, 80)), s.rod(26, 0, 0, (-1, 81))), "closed tube")


def test_square_tube():
    faces = refused(s.refined(s.profile((30, 20, 30, 20, 0), (90,) * 4, width=90)), "closed loop")
    assert all(isinstance(face.Surface, Part.Cylinder) for face in faces)


def test_sharp_square_tube():
    tube = s.cut(s.box((0, 30), (0, 90), (0, 20)), s.box((2, 28), (-1, 91), (2, 18)))
    refused(tube, "closed loop", sharp_radius=1)


def test_tray_with_closed_corners():
    tray = s.cut(s.box((0, 80), (0, 60), (0, 20)), s.box((2, 78), (2, 58), (2, 21)))
    refused(tray, "closed corner", sharp_radius=1)


@pytest.mark.parametrize("height", [8, 40])
def test_drawn_tray(height):
    outer, inner = s.box((0, 80), (0, 60), (0, 99)), s.box((2, 78), (2, 58), (2, 99))
    shell = outer.makeFillet(5, outer.Edges).cut(inner.makeFillet(3, inner.Edges))
    refused(s.one(shell.common(s.box((0, 80), (0, 60), (0, height)))), "doubly curved")


def test_conical_flange():
    refused(s.revolved([0, 30, 40 + 10j, 38.6 + 11.4j, 29.2 + 2j, 2j], 0, 0), "stands out")


@pytest.mark.parametrize("height", [4, 30])
def test_tee(height):
    tee = s.fused(s.box((0, 40), (0, 90), (0, 2)), s.box((19, 21), (0, 90), (0, height)))
    refused(s.refined(tee), "web", sharp_radius=1)


def test_rolled_angle_whose_corner_runs_on_without_a_leg():
    angle = s.cut(s.profile(radius=0, width=90), s.box((30, 50), (40, 99), (2, 60)))
    refused(s.refined(angle), "section")


def test_solid_gusset():
    gusset = s.prism([30 + 1j, 40 + 1j, 43 + 4j, 43 + 14j], 2)
    gusset.translate(Vector(0, 20, 0))
    refused(s.refined(s.fused(s.profile(), gusset)), "web")


@pytest.mark.parametrize("radii", [(3, 3), (0, 3), (6, 0)])
def test_corner_whose_faces_are_not_concentric(radii):
    solid = sharp_angle()
    for radius, corner in zip(radii, ((44, 0), (42, 2))):
        solid = solid.makeFillet(radius, along_y(solid, *corner)) if radius else solid
    refused(s.one(solid), "concentric", sharp_radius=1)


def test_f9_bend_that_is_no_arc():
    def skin(inset):
        poles = [(40, inset), (47, inset), (50 - inset, 3), (50 - inset, 10)]
        curve = Part.BezierCurve()
        curve.setPoles([Vector(x, 0, z) for x, z in poles])
        return curve.toShape()

    ends = [Part.makeLine((40, 0, 0), (40, 0, 2)), Part.makeLine((48, 0, 10), (50, 0, 10))]
    bend = Part.Face(Part.Wire(Part.sortEdges([skin(0), skin(2), *ends])[0]))
    legs = s.box((0, 40), (0, 50), (0, 2)), s.box((48, 50), (0, 50), (10, 40))
    refused(s.fused(bend.extrude(Vector(0, 50, 0)), *legs), "free-form")


def test_legs_of_different_thickness():
    thick = s.fused(s.profile(), s.box((43, 45), (0, 50), (10, 44)))
    refused(s.refined(thick), "stands out")


@pytest.mark.parametrize(
    "solid",
    [s.box((0, 20), (0, 25), (0, 30)), s.box((0, 10), (0, 10), (0, 300)), s.rod(10, 0, 0, (0, 6))],
)
def test_blocks_and_bars(solid):
    refused(solid, "block, bar")


@pytest.mark.parametrize("solid", [Part.makeSphere(10), s.rod(10, 0, 0, (0, 80))])
def test_ball_and_shaft(solid):
    refused(solid, "no two flat")


def test_plate_with_a_pocket():
    solid = s.cut(s.box((0, 80), (0, 60), (0, 8)), s.box((10, 30), (10, 30), (4, 9)))
    (floor,) = refused(solid, "machined")
    assert floor.Area == pytest.approx(400)


def test_heavy_plate_with_a_counterbore():
    plate = s.cut(s.box((0, 80), (0, 60), (0, 12)), s.rod(6, 20, 20))
    assert recognise(plate).part.thickness == 12
    refused(s.cut(plate, s.rod(11, 20, 20, (6, 13))), "machined")


def test_plate_drilled_from_the_edge():
    drill = Part.makeCylinder(2, 20, Vector(0, 30, 4), Vector(1, 0, 0))
    refused(s.cut(s.box((0, 80), (0, 60), (0, 8)), drill), "within the thickness")


def test_square_nut():
    refused(s.cut(s.box((0, 13), (0, 13), (0, 4)), s.rod(7, 6.5, 6.5)), "block")


def test_flanged_bush():
    refused(
        s.revolved([8, 14, 14 + 1.5j, 9.5 + 1.5j, 9.5 + 9j, 8 + 9j], 0, 0), "closed tube|turned"
    )


def test_wedge():
    refused(s.prism([0, 80, 80 + 4j, 50 + 4j, 0.5j]), "machined")


def test_one_solid_is_needed():
    two = Part.Compound([s.profile(), s.placed(s.profile())])
    for shape in (two, Part.makePlane(5, 5), Part.Shape()):
        with pytest.raises(InputError, match="One solid"):
            recognise(shape)


@pytest.mark.parametrize(("limit", "word"), [("FACES", "faces"), ("BENDS", "bends")])
def test_limits(monkeypatch, limit, word):
    monkeypatch.setattr(limits, limit, 3)
    with pytest.raises(InputError, match=f"limit of 3 {word}"):
        recognise(s.tray())
