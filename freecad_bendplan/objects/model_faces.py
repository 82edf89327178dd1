"""From the faces of a job's model to the part's surfaces, and back."""

from __future__ import annotations

from typing import Any, Sequence, Union

import numpy as np

from freecad_bendplan.errors import InputError
from freecad_bendplan.objects.base import DocumentObject
from freecad_bendplan.objects.job import layout_of
from freecad_bendplan.objects.source import source_solids
from freecad_bendplan.objects.values import as_point
from freecad_bendplan.sheet.surfaces import Surface, SurfaceKind, surface_at
from freecad_bendplan.sheet.transform import Array
from freecad_bendplan.solids.faces import face_at, point_on_face
from freecad_bendplan.solids.reading import shape_of

Face = Union[str, Sequence[float]]

# A face whose corners are all within this of a surface, in mm, may be a part of it.
_ON_SURFACE = 0.02


def point_of(job: DocumentObject, face: Face) -> tuple[float, float, float]:
    """``face`` is a name in the job's model, or a point already."""
    if isinstance(face, str):
        return as_point(point_on_face(shape_of(job.Source), face), "A face")
    return as_point(face, "A face that is not a name")


def surface_of(job: DocumentObject, face: Face) -> Surface:
    point = point_of(job, face)
    try:
        return surface_at(layout_of(job).model.part, point)
    except InputError as error:
        if not isinstance(face, str):
            raise
        raise InputError(f"{face} lies {str(error).partition(' lies ')[2]}") from error


def solid_of(job: DocumentObject) -> Any:
    return source_solids(job.Source)[layout_of(job).model.solid - 1]


def faces_on(job: DocumentObject, surface: Surface) -> list[Any]:
    """The model's faces that make up a surface; a CAD system may have split it."""
    solid, part = solid_of(job), layout_of(job).model.part
    found = []
    for face in solid.Faces:
        if _may_lie_on(surface, np.array([tuple(vertex.Point) for vertex in face.Vertexes])):
            try:
                if surface_at(part, point_on_face(face, "Face1")).is_same(surface):
                    found.append(face)
            except InputError:
                continue
    return found


def name_of_surface(job: DocumentObject, surface: Surface) -> Face:
    """The name of one of its faces in the model."""
    faces = faces_on(job, surface)
    return (
        face_at(shape_of(job.Source), point_on_face(faces[0], "Face1")) if faces else surface.point
    )


def _may_lie_on(surface: Surface, corners: Array) -> bool:
    offsets = corners.reshape(-1, 3) - surface.point
    heights = offsets @ surface.normal
    if surface.kind is SurfaceKind.HOLE:
        radii = np.linalg.norm(offsets - np.outer(heights, surface.normal), axis=1)
        return bool(np.all(np.abs(radii - surface.radius) < _ON_SURFACE))
    return bool(np.all(np.abs(heights) < _ON_SURFACE))
