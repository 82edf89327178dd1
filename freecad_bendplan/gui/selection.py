"""What the user has selected: a job, a model, faces."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Callable

import FreeCAD
import FreeCADGui
import Part

from freecad_bendplan.errors import InputError
from freecad_bendplan.gui.qt import QtCore, translate
from freecad_bendplan.objects.base import Document, DocumentObject
from freecad_bendplan.objects.job import Job, bring_up_to_date
from freecad_bendplan.objects.source import model_object
from freecad_bendplan.solids.documents import shape_of
from freecad_bendplan.solids.faces import face_at, point_on_face


@dataclass(frozen=True)
class Pick:
    """A selected face: the object that shows it, and a point well inside it, where it is shown."""

    obj: DocumentObject
    point: tuple[float, float, float]

    def face_of(self, job: DocumentObject) -> str:
        """Its name in the job's model."""
        if job.Source not in (self.obj, model_object(self.obj), *self.obj.InListRecursive):
            text = translate("BendPlan", "Pick a face of {model}, not of {other}.")
            raise InputError(text.format(model=job.Source.Label, other=self.obj.Label))
        return face_at(shape_of(job.Source), self.point)


def jobs_in(document: Document | None) -> list[DocumentObject]:
    return [obj for obj in document.findObjects(Job.TYPE) if Job.owns(obj)] if document else []


def selected_jobs() -> list[DocumentObject]:
    """The jobs that are selected themselves, or through their model or one of their members."""
    chosen = FreeCADGui.Selection.getSelection()
    owners = [getattr(obj, "Job", obj) for obj in chosen]
    jobs = jobs_in(FreeCAD.ActiveDocument)
    models = [model_object(obj) for obj in chosen]
    holders = [holder for obj in chosen for holder in obj.InListRecursive]
    return (
        [job for job in jobs if job in owners]
        or [job for job in jobs if job.Source in models]
        or [job for job in jobs if job.Source in holders]
    )


def current_job() -> DocumentObject:
    """The selected job, or the document's only one."""
    jobs = selected_jobs() or jobs_in(FreeCAD.ActiveDocument)
    if not jobs:
        raise InputError(translate("BendPlan", "Select a sheet solid and make a job first."))
    if len(jobs) > 1:
        raise InputError(translate("BendPlan", "Select one of the jobs in the tree first."))
    Job.require(jobs[0])
    return jobs[0]


def sound_job() -> DocumentObject:
    """The current job, up to date. Raises what is wrong with it."""
    job = current_job()
    bring_up_to_date(job)
    return job


def picked_faces() -> list[Pick]:
    """In the order of the clicks."""
    picks = []
    for chosen in FreeCADGui.Selection.getSelectionEx("", 0):
        for path in chosen.SubElementNames:
            shape = Part.getShape(chosen.Object, path, needSubElement=True)
            if not path.endswith(".") and not shape.isNull() and shape.ShapeType == "Face":
                picks.append(Pick(_shown_by(chosen.Object, path), point_on_face(shape, "Face1")))
    return picks


def _shown_by(top: DocumentObject, path: str) -> DocumentObject:
    """The outermost link on the way to a face, or else the object that has it."""
    way = top.getSubObjectList(path)
    return next((obj for obj in way if obj.isDerivedFrom("App::Link")), way[-1])


class FaceClicks:
    """Until it is stopped, takes each face that is selected and hands it to ``clicked``."""

    def __init__(self, clicked: Callable[[Pick], None]) -> None:
        self._clicked = clicked
        # The selection may not be changed, nor the document, while it is telling of a change.
        self._later = QtCore.QTimer()
        self._later.setSingleShot(True)
        self._later.timeout.connect(self._take)
        FreeCADGui.Selection.clearSelection()
        FreeCADGui.Selection.addObserver(self)

    def stop(self) -> None:
        self._later.stop()
        FreeCADGui.Selection.removeObserver(self)

    def addSelection(self, *_: Any) -> None:
        self._later.start(0)

    def _take(self) -> None:
        picks = picked_faces()
        if picks:
            FreeCADGui.Selection.clearSelection()
        for pick in picks:
            self._clicked(pick)
