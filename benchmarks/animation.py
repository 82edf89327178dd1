"""What a frame of the animation costs in FreeCAD's window, for 20 bends and ten times as many."""

import argparse
import os
import resource
import sys
import tempfile
import time
import traceback
from pathlib import Path

FRAMES = 400
DRAWN_FRAMES = 20


def stairs(bends):
    """A perforated profile with one stroke for each bend, set up by hand to spare the planner."""
    from freecad_bendplan.brake.stroke import Finger
    from freecad_bendplan.sheet.builder import PartBuilder
    from tests.brake.strokes import air_bend

    builder, flange = PartBuilder(200.0, 30.0), "F1"
    for number in range(bends):
        flange = builder.add_flange(flange, 2, 30.0, (90.0, -90.0)[number % 2])
        for x in range(20, 200, 40):
            builder.add_hole(flange, (x, 15.0), 6.0)
    part = builder.build()
    names = [bend.id for bend in part.bends]
    fingers = (Finger(32.0, 0.1, -80.0), Finger(32.0, 0.1, 80.0))
    return part, [
        air_bend(part, name, "Straight H120", "V12", formed=names[:made], fingers=fingers)
        for made, name in enumerate(names)
    ]


def measure(bends):
    """A row of the table. Frames are a thirtieth of a second apart, in the last strokes."""
    import FreeCAD

    from freecad_bendplan.exchange.shop_files import load_shop
    from freecad_bendplan.gui.animation.cameras import View
    from freecad_bendplan.gui.animation.stage import Stage
    from freecad_bendplan.gui.animation.timeline import Timeline
    from freecad_bendplan.gui.qt import QtWidgets

    (part, strokes), shop, document = stairs(bends), load_shop(), FreeCAD.newDocument()
    start = time.thread_time()
    timeline = Timeline(part, strokes, shop)
    stage = Stage(document, timeline)
    stage.look(View.WORK)
    times = [timeline.duration - frame / 30.0 for frame in range(FRAMES, -1, -1)]
    stage.show(timeline.frame_at(times[0]))
    opening, updates = time.thread_time() - start, []
    for seconds in times:
        start = time.thread_time()
        stage.show(timeline.frame_at(seconds))
        updates.append(1000.0 * (time.thread_time() - start))
    QtWidgets.QApplication.processEvents()
    start = time.perf_counter()
    for seconds in times[-DRAWN_FRAMES:]:
        stage.show(timeline.frame_at(seconds))
        stage.view.redraw()
        QtWidgets.QApplication.processEvents()
    drawn = 1000.0 * (time.perf_counter() - start) / DRAWN_FRAMES
    stage.close()
    FreeCAD.closeDocument(document.Name)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024.0
    mean = sum(updates) / len(updates)
    return (
        f"| {bends} | {opening:.2f} | {mean:.1f} | {max(updates):.1f} | {drawn:.0f} | {peak:.0f} |"
    )


def inside_freecad():
    try:
        rows = [measure(int(bends)) for bends in os.environ["BENDPLAN_BENDS"].split()]
        Path(os.environ["BENDPLAN_TABLE"]).write_text("\n".join(rows))
    except BaseException:
        os.write(2, traceback.format_exc().encode())
        raise
    finally:
        os._exit(0)


def main(arguments):
    from tests.gui.launch import run_freecad

    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--bends", nargs="+", default=["20", "200"])
    bends = " ".join(parser.parse_args(arguments).bends)
    with tempfile.TemporaryDirectory() as folder:
        script, table = Path(folder) / "script.py", Path(folder) / "table.md"
        script.write_text(
            "from PySide import QtCore\n"
            "from benchmarks.animation import inside_freecad\n"
            "QtCore.QTimer.singleShot(500, inside_freecad)\n"
        )
        run_freecad(script, env={"BENDPLAN_BENDS": bends, "BENDPLAN_TABLE": str(table)})
        print(
            "| Bends | Opening (s) | Update, mean (ms) | Update, worst (ms)"
            " | Update and software drawing (ms) | FreeCAD's peak memory (MB) |"
        )
        print("|---|---|---|---|---|---|")
        print(table.read_text())


if __name__ == "__main__":
    main(sys.argv[1:])
