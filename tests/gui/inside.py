"""Run by FreeCAD: pytest, once the event loop has started."""

import json
import os
import sys
from pathlib import Path

import FreeCADGui
import pytest
from PySide import QtCore


def run_tests():
    try:
        FreeCADGui.getMainWindow().setGeometry(0, 0, 1600, 1000)
        # FreeCAD sends Python's output to its report view.
        sys.stdout, sys.stderr = sys.__stdout__, sys.__stderr__
        arguments = json.loads(os.environ["BENDPLAN_PYTEST"])
        status = pytest.main(["-o", "faulthandler_timeout=300", *arguments])
        sys.stdout.flush()
        Path(os.environ["BENDPLAN_VERDICT"]).write_text(str(int(status)))
    finally:
        os._exit(0)


QtCore.QTimer.singleShot(0, run_tests)
