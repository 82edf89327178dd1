"""The worked example: in FreeCAD's window where there is a display, else as a batch."""

from __future__ import annotations

import os
import shutil
import subprocess
import sys
from pathlib import Path

from freecad_bendplan.exchange.output import write_text
from freecad_bendplan.paths import resource_path, user_folder

EXAMPLE = "chassis"
_OUT = "bendplan-example"
_FIRST_WORKBENCH = """<?xml version="1.0" encoding="UTF-8" standalone="no" ?>
<FCParameters><FCParamGroup Name="Root"><FCParamGroup Name="BaseApp">
<FCParamGroup Name="Preferences"><FCParamGroup Name="General">
<FCText Name="AutoloadModule">PartWorkbench</FCText>
</FCParamGroup></FCParamGroup></FCParamGroup></FCParamGroup></FCParameters>
"""


def example_arguments() -> list[str]:
    """The command line that plans the example."""
    part, job = (resource_path("examples", EXAMPLE + suffix) for suffix in (".step", ".job.json"))
    return ["plan", str(part), "--job", str(job), "--out", _OUT]


def freecad_program() -> str | None:
    """FreeCAD's GUI, if there is one and a display to show it on."""
    displays = ("DISPLAY", "WAYLAND_DISPLAY")
    if sys.platform not in ("win32", "darwin") and not any(map(os.environ.get, displays)):
        return None
    folders = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    return shutil.which("freecad", path=folders) or shutil.which("FreeCAD", path=folders)


def open_in_freecad(program: str) -> int:
    command = [program, str(resource_path("worked-example.py"))]
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        # As root, the Start page of 0.20 aborts the program: open another workbench first.
        settings = user_folder() / "root-user.cfg"
        if not settings.exists():
            write_text(settings, _FIRST_WORKBENCH)
        command[1:1] = ["-u", str(settings)]
    package_parent = Path(__file__).resolve().parents[2]
    environment = {**os.environ, "BENDPLAN_PATH": str(package_parent)}
    return subprocess.run(command, env=environment, check=False).returncode
