"""Importing the proxy classes just before a document needs them.

Recent FreeCAD restores a proxy only if its module is imported already or lies under a Mod folder,
which that of a pip install does not, and saving after a failed restore loses the proxy for good.
Importing them all at start-up would make FreeCAD slower to start, so this waits for a document.
"""

from __future__ import annotations

import importlib
from typing import Any, Iterator

import FreeCAD

import freecad_bendplan


class _FirstRestore:
    done = False

    def slotCreatedObject(self, obj: Any) -> None:
        """A document's objects are all created before any of their properties is read."""
        if not self.done and obj.Document.Restoring and "Python" in obj.TypeId:
            self.done = True
            _import_proxies()


def install() -> None:
    FreeCAD.addDocumentObserver(_FirstRestore())


def _import_proxies() -> None:
    from freecad_bendplan.objects.base import Proxy

    # Every kind of object is made by a public function.
    for name in freecad_bendplan.__all__:
        getattr(freecad_bendplan, name)
    for proxy in _subclasses(Proxy) if FreeCAD.GuiUp else ():
        importlib.import_module(proxy.VIEW.rpartition(".")[0])


def _subclasses(cls: Any) -> Iterator[Any]:
    for subclass in cls.__subclasses__():
        yield subclass
        yield from _subclasses(subclass)
