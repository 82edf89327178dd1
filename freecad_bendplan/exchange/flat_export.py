"""Writing a part's flat pattern as DXF, SVG, IGES or STEP."""

from __future__ import annotations

from pathlib import Path

from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.dxf.writer import dxf_text
from freecad_bendplan.exchange.output import whole_file, write_text
from freecad_bendplan.exchange.pattern.cad import face_and_lines, plate_and_lines
from freecad_bendplan.exchange.pattern.layout import check_can_be_cut, lay_out
from freecad_bendplan.exchange.pattern.presets import PRESETS, Role, preset_named
from freecad_bendplan.exchange.pattern.svg import svg_text
from freecad_bendplan.sheet.blank import blank_of
from freecad_bendplan.sheet.part import SheetPart

__all__ = ["PRESETS", "SUFFIXES", "export_flat"]

_TEXT_FORMATS = {".dxf": dxf_text, ".svg": svg_text}
_IGES = (".iges", ".igs")
SUFFIXES = (*_TEXT_FORMATS, *_IGES, ".step", ".stp")


def export_flat(
    path: str | Path,
    part: SheetPart,
    *,
    preset: str = "default",
    units: str = "mm",
    name: str = "",
    material: str = "",
) -> None:
    """Write the flat pattern in the format that the path's suffix names.

    ``preset`` is a key of ``PRESETS`` and ``units`` is "mm" or "inch"; ``name`` and ``material``
    go into the notes.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(
            f"The name of a flat pattern must end in one of {', '.join(SUFFIXES)},"
            f" and {Path(path).name} does not."
        )
    chosen = preset_named(preset)
    shows_overlap = suffix in _TEXT_FORMATS and Role.OVERLAP in chosen.layers
    check_can_be_cut(blank_of(part), shows_overlap=shows_overlap)
    layout = lay_out(part, chosen, units, name=name, material=material)
    if suffix in _TEXT_FORMATS:
        write_text(path, _TEXT_FORMATS[suffix](layout))
        return
    with whole_file(path) as temporary:
        if suffix in _IGES:
            face_and_lines(layout).exportIges(str(temporary))
        else:
            plate_and_lines(layout).exportStep(str(temporary))
        if not temporary.stat().st_size:
            raise InputError(f"{path} cannot be written: the CAD kernel wrote nothing.")
