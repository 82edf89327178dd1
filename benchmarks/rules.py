"""The design rules on a perforated tray, at the usual number of holes and ten times it."""

import argparse
import math
import sys
import time
import tracemalloc

from freecad_bendplan.exchange.materials import find_material
from freecad_bendplan.rules import check_design
from freecad_bendplan.sheet.blank import blank_of
from freecad_bendplan.sheet.builder import PartBuilder

PITCH = 8.0


def perforated_tray(holes):
    """Every hole is too small, and the outer ones are too near a bend."""
    columns = math.ceil(math.sqrt(holes))
    builder = PartBuilder(columns * PITCH, columns * PITCH)
    for edge in range(4):
        builder.add_flange("F1", edge, 30.0)
    for index in range(holes):
        builder.add_hole("F1", [(each + 0.5) * PITCH for each in divmod(index, columns)], 1.5)
    return builder.build()


def main(arguments):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--holes", type=int, nargs="+", default=[200, 2000, 20000])
    material = find_material()
    print("| Holes | Findings | Design rules (s) | Peak memory (MB) |\n|---|---|---|---|")
    for holes in parser.parse_args(arguments).holes:
        part = perforated_tray(holes)
        # The blank is shared with the unfolding, which has its own benchmark.
        blank_of(part)
        start = time.process_time()
        findings = check_design(part, material)
        seconds = time.process_time() - start
        tracemalloc.start()
        check_design(part, material)
        peak = tracemalloc.get_traced_memory()[1] / 1e6
        tracemalloc.stop()
        print(f"| {holes} | {len(findings)} | {seconds:.3f} | {peak:.1f} |")


if __name__ == "__main__":
    main(sys.argv[1:])
