"""The base of the view providers: icon, children in the tree, and double-click to edit."""

from __future__ import annotations

from typing import Any, ClassVar

from freecad_bendplan.gui.command import errors_shown
from freecad_bendplan.gui.icons import icon_path
from freecad_bendplan.objects.base import DocumentObject, Stateless

ViewObject = Any


class ViewProvider(Stateless):
    """A subclass's dotted path is saved in documents, so it can never move."""

    ICON: ClassVar[str] = "BendPlan"

    def adopt(self, view: ViewObject) -> None:
        """Take over the view of a new object, or of one that was saved without a GUI."""
        view.Proxy = self
        self.view = view
        # FreeCAD hides all that was saved without a GUI.
        view.Visibility = True
        self.style(view)

    def style(self, view: ViewObject) -> None:
        """Set the colours that the user may then change."""

    def children(self, obj: DocumentObject) -> list[DocumentObject]:
        return []

    def edit(self, obj: DocumentObject) -> None:
        """Open the object's panel."""

    def attach(self, view: ViewObject) -> None:
        self.view = view

    def getIcon(self) -> str:
        failed = hasattr(self, "view") and getattr(self.view.Object, "Problem", False)
        return icon_path("BendPlan_Problem" if failed else self.ICON)

    def claimChildren(self) -> list[DocumentObject]:
        return self.children(self.view.Object) if hasattr(self, "view") else []

    def updateData(self, obj: DocumentObject, name: str) -> None:
        if name == "Problem":
            obj.ViewObject.signalChangeIcon()

    def canDelete(self, linked: DocumentObject) -> bool:
        """Whether what this links to may go without a warning: a job takes its members along."""
        return bool(linked == getattr(self.view.Object, "Job", None))

    def doubleClicked(self, view: ViewObject) -> bool:
        with errors_shown():
            view.Object.Proxy.require(view.Object)
            self.edit(view.Object)
        return True
