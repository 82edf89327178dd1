"""Running the command line as a user does, and making its input."""

import json
import subprocess
import sys
from pathlib import Path

from freecad_bendplan.paths import resource_path

CHECKOUT = Path(__file__).resolve().parents[2]


def bendplan(*arguments, cwd=CHECKOUT):
    command = [sys.executable, "-m", "freecad_bendplan", *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, capture_output=True, text=True, timeout=900)
    assert "Traceback" not in done.stdout + done.stderr
    return done


def example(name):
    return resource_path("examples", name)


def result(folder, stem):
    return json.loads((folder / f"{stem}.json").read_text())


def names_in(folder):
    return sorted(path.name for path in folder.iterdir())


def job_file(folder, **keys):
    path = folder / "job.json"
    path.write_text(json.dumps({"format": 1, **keys}))
    return path
