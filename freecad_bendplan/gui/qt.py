"""The one import of Qt, and what differs between PySide2 and PySide6."""

from __future__ import annotations

import importlib
from typing import Any

import FreeCAD
from PySide import QtCore, QtGui, QtSvg

try:
    from PySide import QtWidgets
except ImportError:  # FreeCAD 0.20 keeps the widgets in QtGui.
    QtWidgets = QtGui

__all__ = [
    "QT_TRANSLATE_NOOP",
    "Qt",
    "QtCore",
    "QtGui",
    "QtSvg",
    "QtWidgets",
    "flag_value",
    "mouse_point",
    "print_support",
    "run_dialog",
    "translate",
]

Qt = QtCore.Qt


def translate(context: str, text: str) -> str:
    """Give it literals, so that lupdate finds them. Panels and messages use "BendPlan"."""
    return str(FreeCAD.Qt.translate(context, text))


def QT_TRANSLATE_NOOP(context: str, text: str) -> str:
    """Mark a text that FreeCAD translates itself: menu texts, tips and toolbar names."""
    return text


def flag_value(flags: Any) -> int:
    return int(getattr(flags, "value", flags))


def mouse_point(event: Any) -> Any:
    return event.position().toPoint() if hasattr(event, "position") else event.pos()


def print_support() -> Any:
    """From the binding behind FreeCAD's wrapper, which leaves it out. None if not installed."""
    try:
        return importlib.import_module(f"{QtCore.QObject.__module__.split('.')[0]}.QtPrintSupport")
    except ImportError:
        return None


def run_dialog(dialog: Any) -> int:
    return flag_value(dialog.exec() if hasattr(dialog, "exec") else dialog.exec_())
