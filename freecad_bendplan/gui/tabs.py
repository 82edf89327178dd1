"""Tabs for a task panel, which scrolls as a whole."""

from __future__ import annotations

from typing import Any

from freecad_bendplan.gui.qt import QtCore, QtWidgets


class FittedTabs(QtWidgets.QTabWidget):
    """As high as the page on show. Left alone, Qt squeezes a page whose labels wrap."""

    def __init__(self) -> None:
        super().__init__()
        self._later = QtCore.QTimer(self)
        self._later.setSingleShot(True)
        self._later.timeout.connect(self._fit)

    def add_page(self, page: Any, title: str) -> None:
        self.addTab(page, title)
        page.installEventFilter(self)

    def eventFilter(self, page: Any, event: Any) -> bool:
        kinds = QtCore.QEvent
        if event.type() in (kinds.Show, kinds.Resize, kinds.LayoutRequest):
            self._later.start(0)
        return False

    def _fit(self) -> None:
        page = self.currentWidget()
        wrapped = page.heightForWidth(page.width())
        wanted = wrapped if wrapped > 0 else page.sizeHint().height()
        frame = 2 * self.style().pixelMetric(QtWidgets.QStyle.PM_DefaultFrameWidth)
        self.setFixedHeight(wanted + self.tabBar().sizeHint().height() + frame)
