"""One edit of a designed tray, at the usual number of holes and ten times it."""

import argparse
import sys
import time
import tracemalloc

import freecad_bendplan as bendplan
from freecad_bendplan.solids.kernel import load_freecad

PITCH = 12.0
ROWS = 10


def perforated_tray(document, holes):
    """Four walls, each with a return flange."""
    columns = max(holes // ROWS, 1)
    sizes = {"length": max(columns, ROWS) * PITCH + 40.0, "width": ROWS * PITCH + 40.0}
    part = bendplan.make_design(document, **sizes)
    for edge in bendplan.plate_edges(part):
        bendplan.add_wall(bendplan.add_wall(part, edge, length=40), "Tip", length=15)
    grid = {"count_x": columns, "count_y": ROWS, "pitch_x": PITCH, "pitch_y": PITCH}
    bendplan.add_hole(part, 26, 26, diameter=5, **grid)
    return part


def main(arguments):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--holes", type=int, nargs="+", default=[50, 500])
    load_freecad()
    import FreeCAD

    print("| Holes | Bends | Edit, with solid and rules (s) | Peak Python memory (MB) |")
    print("|---|---|---|---|")
    for holes in parser.parse_args(arguments).holes:
        document = FreeCAD.newDocument()
        part = perforated_tray(document, holes)
        start = time.process_time()
        bendplan.edit_design(part, thickness=1.5)
        seconds = time.process_time() - start
        tracemalloc.start()
        bendplan.edit_design(part, thickness=1.0)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        bends = len(part.Proxy.sheet_part(part).bends)
        print(f"| {holes} | {bends} | {seconds:.2f} | {peak:.1f} |")
        FreeCAD.closeDocument(document.Name)


if __name__ == "__main__":
    main(sys.argv[1:])
