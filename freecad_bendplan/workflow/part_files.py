"""The files that a batch writes for one part."""

from __future__ import annotations

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.flat_export import export_flat
from freecad_bendplan.exchange.output import refuse_overwriting, write_text
from freecad_bendplan.exchange.result_file import FORMAT, Record, write_result
from freecad_bendplan.exchange.setup_sheet import write_program_csv, write_setup_sheet
from freecad_bendplan.exchange.text import check_format
from freecad_bendplan.planning.planned import Planned
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.solids.brake_solids import stroke_solids
from freecad_bendplan.workflow.request import Request

FLAT_SUFFIXES = {"dxf": ".dxf", "svg": ".svg", "iges": ".flat.iges", "step": ".flat.step"}
_SUFFIXES = (".json", ".html", ".csv", *FLAT_SUFFIXES.values())
_STROKE_SOLID = re.compile(r"/[0-9]+-(tools-)?(before|after)\.brep")


class PartFiles:
    """The result is written last and lists the others.

    What an earlier result listed and this run did not write again is removed, so that an old
    flat pattern or program is never left to pass for the part as it is now.
    """

    def __init__(self, request: Request, stem: str) -> None:
        self._request = request
        self._stem = stem
        self._written: list[str] = []
        self._refuse_inputs(".json", ".dxf")
        self._earlier = self._listed_earlier()

    def write_flat(self, kind: str, part: SheetPart, material: str) -> None:
        suffix, request = FLAT_SUFFIXES[kind], self._request
        self._refuse_inputs(suffix)
        export_flat(
            self._path(suffix),
            part,
            preset=request.preset,
            units=request.units,
            name=self._stem,
            material=material,
        )
        self._written.append(suffix)

    def write_plan(self, planned: Planned) -> None:
        self._refuse_inputs(".html", ".csv")
        write_setup_sheet(self._path(".html"), planned, units=self._request.units)
        self._written.append(".html")
        if planned.can_be_run:
            write_program_csv(self._path(".csv"), planned, units=self._request.units)
            self._written.append(".csv")
        if self._request.solids:
            self._write_solids(planned)

    def finish(self, record: Record) -> None:
        for suffix in self._earlier - set(self._written):
            with suppress(InputError, FileNotFoundError):
                self._refuse_inputs(suffix)
                self._path(suffix).unlink()
        files = [self._stem + suffix for suffix in self._written]
        write_result(self._path(".json"), {**record, "files": files})

    def _write_solids(self, planned: Planned) -> None:
        for number, stroke in enumerate(planned.plan.strokes, 1):
            for moment, progress in (("before", 0.0), ("after", 1.0)):
                shapes = stroke_solids(planned.part, stroke, planned.shop, progress)
                for prefix, shape in zip(("", "tools-"), shapes):
                    suffix = f"/{number}-{prefix}{moment}.brep"
                    self._refuse_inputs(suffix)
                    write_text(self._path(suffix), shape.exportBrepToString())
                    self._written.append(suffix)

    def _path(self, suffix: str) -> Path:
        return self._request.out / (self._stem + suffix)

    def _refuse_inputs(self, *suffixes: str) -> None:
        refuse_overwriting(map(self._path, suffixes), self._request.inputs)

    def _listed_earlier(self) -> set[str]:
        """Only names that this class could have written, whatever the file says."""
        try:
            earlier: Any = json.loads(self._path(".json").read_bytes())
            version, names = earlier["format"], [str(name) for name in earlier["files"]]
        except (OSError, ValueError, LookupError, TypeError, RecursionError):
            return set()
        check_format(version, f"The result {self._path('.json')}", FORMAT)
        suffixes = {name[len(self._stem) :] for name in names if name.startswith(self._stem)}
        return {each for each in suffixes if each in _SUFFIXES or _STROKE_SOLID.fullmatch(each)}
