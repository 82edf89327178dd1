import math

import Part
import pytest
from FreeCAD import Vector

from freecad_bendplan.errors import InputError
from freecad_bendplan.solids.faces import face_at, point_on_face
from tests.solids.recognition import solids as s


@pytest.fixture(scope="module")
def bracket():
    """Its base has a hole at the centre, and its ends are L-shaped."""
    return s.refined(s.cut(s.profile((40, 25)), s.rod(30, 20, 25, (-1, 3))))


def test_each_face_is_found_again_from_its_point(bracket):
    solid = s.placed(bracket)
    for number, face in enumerate(solid.Faces, start=1):
        point = point_on_face(solid, f"Face{number}")
        assert Part.Vertex(Vector(*point)).distToShape(face)[0] < 1e-6
        assert face_at(solid, point) == f"Face{number}"


def test_plain_face_gives_its_centre(bracket):
    assert point_on_face(bracket, face_at(bracket, (44.2, 3, 9)).lower()) == pytest.approx(
        (44, 25, 16.5)
    )


def test_point_on_an_edge_means_the_larger_face(bracket):
    assert face_at(bracket, (0, 25, 0)) == face_at(bracket, (2, 25, 0))


@pytest.mark.parametrize("point", [(20, 25, 0), (0, 0, 900), (0, math.nan, 0), (1, 2)])
def test_point_on_no_face(bracket, point):
    with pytest.raises(InputError, match="point"):
        face_at(bracket, point)


@pytest.mark.parametrize("name", ["Face0", "Face99", "Edge1", "?Face3", ""])
def test_no_such_face(bracket, name):
    with pytest.raises(InputError, match="Face1 to Face11"):
        point_on_face(bracket, name)
