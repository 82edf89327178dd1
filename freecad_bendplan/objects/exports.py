"""The public functions that write a job's files. None writes what is out of date."""

from __future__ import annotations

import importlib
from pathlib import Path

import FreeCAD

from freecad_bendplan.errors import InputError, MissingDependencyError
from freecad_bendplan.exchange import flat_export, result_file, setup_sheet
from freecad_bendplan.exchange.output import refuse_overwriting
from freecad_bendplan.objects.base import DocumentObject
from freecad_bendplan.objects.job import Job, findings_of, material_of, member_of, name_of, part_of
from freecad_bendplan.objects.plan import Plan
from freecad_bendplan.objects.preferences import load_preferences
from freecad_bendplan.objects.sequencing import plan_of
from freecad_bendplan.planning.planned import Planned


def export_flat(
    job: DocumentObject, path: str | Path, *, preset: str | None = None, units: str | None = None
) -> None:
    """Write the flat pattern as DXF, SVG, IGES or STEP, by the path's suffix.

    The ``preset`` of layers is "default", "cut-only", "sendcutsend", "delem", "cycad" or
    "inventor". It and the ``units``, "mm" or "inch", default to the preferences.
    """
    part, preferences = part_of(job), load_preferences()
    flat_export.export_flat(
        output_path(job, path),
        part,
        preset=preset or preferences.dxf_preset,
        units=units or preferences.dxf_units,
        name=name_of(job),
        material=material_of(job).name,
    )


def export_setup_sheet(job: DocumentObject, path: str | Path, *, units: str = "mm") -> None:
    """Write the set-up sheet as one HTML file, or with the GUI as PDF, by the path's suffix.

    The job needs a plan whose status is "ok". ``units`` are "mm" or "inch".
    """
    found, path = runnable_plan(job), output_path(job, path)
    suffix = path.suffix.lower()
    if suffix == ".pdf":
        _print_pdf(path, found, units)
    elif suffix in (".html", ".htm"):
        setup_sheet.write_setup_sheet(path, found, units=units)
    else:
        raise InputError(f"The name of a set-up sheet must end in .html or .pdf: {path.name}.")


def export_program(job: DocumentObject, path: str | Path, *, units: str = "mm") -> None:
    """Write the strokes as CSV, with their tools, gauge positions, angles and forces.

    The job needs a plan whose status is "ok". ``units`` are "mm" or "inch".
    """
    setup_sheet.write_program_csv(output_path(job, path), runnable_plan(job), units=units)


def export_result(job: DocumentObject, path: str | Path) -> None:
    """Write the bends and the blank as JSON, with the plan and its status if there is one."""
    result_file.write_result(output_path(job, path), result_of(job))


def result_of(job: DocumentObject) -> result_file.Record:
    part, plan = part_of(job), member_of(job, Plan)
    if plan is not None and plan.Outcome:
        return result_file.planned_record(plan_of(job))
    return result_file.unfolded_record(part, material_of(job), findings_of(job))


def runnable_plan(job: DocumentObject) -> Planned:
    found = plan_of(job)
    if not found.can_be_run:
        raise InputError(f"There is no plan that can be run. {found.result.message}")
    return found


def output_path(job: DocumentObject, path: str | Path) -> Path:
    Job.require(job)
    refuse_overwriting([path], [job.Document.FileName])
    return Path(path)


def _print_pdf(path: Path, found: Planned, units: str) -> None:
    if not FreeCAD.GuiUp:
        raise MissingDependencyError("PDF needs FreeCAD's window: write the sheet as .html here.")
    importlib.import_module("freecad_bendplan.gui.printing").write_pdf(path, found, units)
