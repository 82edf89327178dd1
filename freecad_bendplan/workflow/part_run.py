"""One CAD file from reading to its result files, solid by solid."""

from __future__ import annotations

import time
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, Iterator

from freecad_bendplan.errors import BendPlanError, InputError, MissingDependencyError, NotSheetError
from freecad_bendplan.exchange.job_file import JobFile
from freecad_bendplan.exchange.result_file import planned_record, refusal_record, unfolded_record
from freecad_bendplan.exchange.shop_files import load_shop
from freecad_bendplan.exchange.tolerance_records import resolve_tolerances
from freecad_bendplan.planning.planned import Planned
from freecad_bendplan.planning.planner import DEFAULT_TIME_LIMIT, plan_bends
from freecad_bendplan.sheet.allowance import apply_allowances
from freecad_bendplan.sheet.blank import blank_of
from freecad_bendplan.sheet.finding import Finding, Severity
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.solids.faces import point_on_face
from freecad_bendplan.solids.reading import read_solids
from freecad_bendplan.solids.recognition import SharpCornerError, recognise
from freecad_bendplan.tolerance.general import general_tolerances
from freecad_bendplan.workflow.part_files import PartFiles
from freecad_bendplan.workflow.request import Outcome, Request, Verdict
from freecad_bendplan.workflow.settings import job_of
from freecad_bendplan.workflow.stages import assess, part_findings


def run_file(request: Request) -> Iterator[Outcome]:
    job = job_of(request)
    started = time.perf_counter()
    try:
        solids = _named_solids(request, job)
    except NotSheetError as error:
        yield _refuse(PartFiles(request, request.source.stem), request.source.stem, error, {})
        return
    reading = time.perf_counter() - started
    for name, solid in solids.items():
        try:
            yield _PartRun(request, job, name, solid, reading).outcome()
        except BendPlanError as error:
            yield Outcome(name, Verdict.FAILED, str(error))


def _named_solids(request: Request, job: JobFile) -> dict[str, Any]:
    source = request.source
    solids = read_solids(source)
    if job.solid is not None and job.solid > len(solids):
        raise InputError(f"The job is for solid {job.solid}, but {source.name} has {len(solids)}.")
    if len(solids) == 1:
        return {source.stem: solids[0]}
    if job.solid is None and job.names_geometry:
        raise InputError(
            f"{source.name} has {len(solids)} solids: say which one the job's faces and bends are"
            ' on, as "solid": 1.'
        )
    named = {
        f"{source.stem}-{number}": solid
        for number, solid in enumerate(solids, 1)
        if job.solid in (None, number)
    }
    for other in request.inputs:
        if other.stem.casefold() in map(str.casefold, named):
            raise InputError(f"A solid of {source.name} would get the same files as {other.name}.")
    return named


def _refuse(files: PartFiles, name: str, error: NotSheetError, seconds: Any) -> Outcome:
    message = (
        error.with_hint("--sharp-radius") if isinstance(error, SharpCornerError) else str(error)
    )
    files.finish({**refusal_record(message, error.faces), "seconds": seconds})
    return Outcome(name, Verdict.REFUSED, message)


class _PartRun:
    def __init__(
        self, request: Request, job: JobFile, name: str, solid: Any, reading: float
    ) -> None:
        self._request = request
        self._job = job
        self._name = name
        self._solid = solid
        self._rule = job.base_rule()
        self._files = PartFiles(request, name)
        self._seconds = {"read": reading, "unfold": 0.0, "plan": 0.0}

    def outcome(self) -> Outcome:
        try:
            part, findings = self._unfold()
            planned = self._plan(part, findings) if self._request.plan else None
            lacking = self._write_flats(part)
        except NotSheetError as error:
            return _refuse(self._files, self._name, error, self._seconds)
        if planned is None:
            record = unfolded_record(part, self._rule.material, findings)
            verdict, message = Verdict.OK, ""
        else:
            self._files.write_plan(planned)
            record, findings = planned_record(planned), planned.findings
            verdict, message = Verdict(planned.result.status.value), planned.result.message
        self._files.finish({**record, "seconds": self._seconds})
        return Outcome(
            self._name,
            Verdict.FAILED if lacking else verdict,
            lacking or message,
            bends=len(part.bends),
            strokes=len(planned.plan.strokes) if planned and planned.can_be_run else None,
            size=blank_of(part).size,
            warnings=sum(found.severity is not Severity.NOTE for found in findings),
            alerts=tuple(found.message for found in findings if found.severity is Severity.ERROR),
            seconds=sum(self._seconds.values()),
        )

    def _unfold(self) -> tuple[SheetPart, tuple[Finding, ...]]:
        with self._timed("unfold"):
            recognition = recognise(self._solid, sharp_radius=self._job.sharp_radius)
            rule = replace(self._rule, overrides=self._job.overrides_for(recognition.part))
            part = apply_allowances(recognition.part, rule)
            blank_of(part)
        with self._timed("rules"):
            return part, part_findings(part, rule.material, recognition.findings)

    def _plan(self, part: SheetPart, findings: tuple[Finding, ...]) -> Planned:
        job, material = self._job, self._rule.material
        shop = load_shop(job.machine)
        errors = job.error_bounds(shop.machine.errors)
        tolerances = resolve_tolerances(
            job.tolerances, part, lambda face: point_on_face(self._solid, face)
        )
        if job.general_tolerances is not None:
            tolerances += general_tolerances(part, job.general_tolerances)
        with self._timed("plan"):
            result = plan_bends(
                part,
                shop,
                material,
                tolerances=tolerances,
                errors=errors,
                stacking=job.stacking,
                pins=job.pins_for(part),
                time_limit=job.time_limit or DEFAULT_TIME_LIMIT,
            )
        with self._timed("inspection"):
            return assess(
                self._name,
                part,
                shop,
                material,
                result,
                tolerances=tolerances,
                errors=errors,
                findings=findings,
            )

    def _write_flats(self, part: SheetPart) -> str:
        """Returns why the DXF is missing, if it is: all else is still worth having."""
        lacking = ""
        for kind in dict.fromkeys(("dxf", *self._request.also)):
            try:
                self._files.write_flat(kind, part, self._rule.material.name)
            except MissingDependencyError as error:
                lacking = str(error)
        return lacking

    @contextmanager
    def _timed(self, stage: str) -> Iterator[None]:
        started = time.perf_counter()
        try:
            yield
        finally:
            self._seconds[stage] = time.perf_counter() - started
