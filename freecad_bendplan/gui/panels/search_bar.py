"""A search on its own thread, with a progress bar and a button that stops it."""

from __future__ import annotations

import threading
from concurrent.futures import Future

from freecad_bendplan.errors import BendPlanError
from freecad_bendplan.gui.editors.form import button
from freecad_bendplan.gui.qt import QtCore, QtWidgets, translate
from freecad_bendplan.objects.plan import Outcome
from freecad_bendplan.objects.search import Search

_POLL_MILLISECONDS = 30


class _Run:
    """The thread touches neither FreeCAD nor Qt: the bar looks in on it."""

    def __init__(self, search: Search) -> None:
        self.progress = (0.0, "")
        self.stop = threading.Event()
        self.answer: Future[Outcome] = Future()
        threading.Thread(target=self._work, args=(search,), daemon=True).start()

    def _work(self, search: Search) -> None:
        try:
            self.answer.set_result(search.run(self._report, self.stop.is_set))
        except Exception as error:  # noqa: BLE001 - raised again on the window's thread
            self.answer.set_exception(error)

    def _report(self, share: float, message: str) -> None:
        self.progress = share, message


class SearchBar(QtWidgets.QWidget):
    """``failed`` carries the reason, or nothing if the user stopped the search."""

    found = QtCore.Signal(object)
    failed = QtCore.Signal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setObjectName("search")
        self._run: _Run | None = None
        self._bar = QtWidgets.QProgressBar()
        self._timer = QtCore.QTimer(self)
        self._timer.timeout.connect(self._look)
        layout = QtWidgets.QHBoxLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self._bar, 1)
        layout.addWidget(button("stop", translate("BendPlan", "Stop"), self._stop))
        self.hide()

    @property
    def is_running(self) -> bool:
        return self._run is not None

    def start(self, search: Search) -> None:
        self.abandon()
        self._run = _Run(search)
        self._bar.setValue(0)
        self._timer.start(_POLL_MILLISECONDS)
        self.show()

    def abandon(self) -> None:
        if self._run is not None:
            self._run.stop.set()
        self._run = None
        self._timer.stop()
        self.hide()

    def _stop(self) -> None:
        self.abandon()
        self.failed.emit("")

    def _look(self) -> None:
        run = self._run
        if run is None:
            return
        share, message = run.progress
        self._bar.setValue(round(100 * share))
        self._bar.setFormat(message)
        if not run.answer.done():
            return
        self.abandon()
        try:
            outcome = run.answer.result()
        except BendPlanError as error:
            self.failed.emit(str(error))
        except Exception:
            self.failed.emit(translate("BendPlan", "The search failed: see the report view."))
            raise
        else:
            self.found.emit(outcome)
