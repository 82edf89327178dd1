"""Recognising and unfolding: perforated plates, and real parts beside the SheetMetal add-on."""

import argparse
import importlib
import math
import sys
import time
import tracemalloc
from pathlib import Path

from freecad_bendplan.errors import BendPlanError
from freecad_bendplan.solids.kernel import load_freecad

load_freecad()

import FreeCAD  # noqa: E402
import Part  # noqa: E402

from freecad_bendplan.sheet.blank import blank_of  # noqa: E402
from freecad_bendplan.solids.reading import read_solids  # noqa: E402
from freecad_bendplan.solids.recognition import recognise  # noqa: E402

PITCH = 8.0
# The add-on counts as right when its flat has the part's volume to within this share.
VOLUME_TOLERANCE = 0.01
START_FACES = 3


def perforated_plate(holes):
    columns = math.ceil(math.sqrt(holes))
    side = columns * PITCH
    face = Part.makePlane(side, side)
    centres = [[(n + 0.5) * PITCH for n in divmod(index, columns)] for index in range(holes)]
    down = FreeCAD.Vector(0, 0, -1)
    face.cutHoles([Part.Wire(Part.makeCircle(2, FreeCAD.Vector(*xy, 0), down)) for xy in centres])
    return face.extrude(FreeCAD.Vector(0, 0, 2))


def unfold(solid):
    return blank_of(recognise(solid).part)


def timed(function, *arguments, repeats=1):
    """The last result and the least processor time."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = function(*arguments)
        times.append(time.process_time() - start)
    return result, min(times)


def report_plates(counts):
    print("| Holes | Recognise and unfold (s) | Times the first | Peak memory (MB) |")
    print("|---|---|---|---|")
    first = None
    for holes in counts:
        solid = perforated_plate(holes)
        blank, seconds = timed(unfold, solid, repeats=3)
        assert len(blank.holes) == holes
        tracemalloc.start()
        unfold(solid)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        first = first or seconds
        print(f"| {holes} | {seconds:.3f} | {seconds / first:.1f} | {peak:.1f} |")


class AddOn:
    """The SheetMetal add-on's unfolder, which needs FreeCAD 1.0, networkx and a start face."""

    def __init__(self, folder):
        # It imports from Draft, which a plain Python does not find by itself on Debian.
        modules = Path(FreeCAD.getResourceDir()) / "Mod"
        sys.path.extend(map(str, (folder, modules.parent / "Ext", modules, *modules.iterdir())))
        self._unfolder = importlib.import_module("SheetMetalNewUnfolder")
        self._rule = self._unfolder.BendAllowanceCalculator.from_single_value(0.5, "ansi")
        self._feature = FreeCAD.newDocument().addObject("Part::Feature")

    def seconds(self, solid):
        """From the first of the largest flat faces that gives a right flat; None if none does."""
        self._feature.Shape = solid
        flats = [(-face.Area, n) for n, face in enumerate(solid.Faces, 1) if face.findPlane()]
        for _, number in sorted(flats)[:START_FACES]:
            try:
                result, seconds = timed(
                    self._unfolder.getUnfold, self._rule, self._feature, f"Face{number}"
                )
            except Exception:  # noqa: BLE001 - it fails in many ways, and each means "not handled"
                continue
            if abs(result[1].Volume / solid.Volume - 1.0) < VOLUME_TOLERANCE:
                return seconds
        return None


def report_parts(folder, add_on):
    print("\n| Part | Faces | Bends | Volume error (%) | BendPlan (s) | SheetMetal (s) | Ratio |")
    print("|---|---|---|---|---|---|---|")
    pairs = []
    for path in sorted(folder.glob("*.step")):
        solid, *others = read_solids(path)
        if others:
            continue
        try:
            part = recognise(solid).part
        except BendPlanError:
            continue
        blank, ours = timed(unfold, solid)
        volume = blank.area * part.thickness + sum(mark.volume for mark in part.marks)
        theirs = add_on.seconds(solid) if add_on else None
        pairs.extend([(ours, theirs)] if theirs else [])
        beside = f"{theirs:.3f} | {theirs / ours:.1f}" if theirs else "- | -"
        print(
            f"| {path.stem} | {len(solid.Faces)} | {len(part.bends)}"
            f" | {100.0 * (volume / solid.Volume - 1.0):+.3f} | {ours:.3f} | {beside} |",
            flush=True,
        )
    if pairs:
        ours, theirs = map(sum, zip(*pairs))
        print(f"| All {len(pairs)} that both unfold | | | | {ours:.2f} | {theirs:.2f}", end="")
        print(f" | {theirs / ours:.1f} |")


def main(arguments):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--holes", type=int, nargs="*", default=[200, 2000])
    parser.add_argument("--parts", type=Path, help="a folder of .step files")
    parser.add_argument("--sheetmetal", type=Path, help="the SheetMetal add-on's folder")
    options = parser.parse_args(arguments)
    if options.sheetmetal and not options.parts:
        parser.error("--sheetmetal needs --parts")
    report_plates(options.holes)
    if options.parts:
        report_parts(options.parts, AddOn(options.sheetmetal) if options.sheetmetal else None)


if __name__ == "__main__":
    main(sys.argv[1:])
