"""The clock of the animation."""

from __future__ import annotations

import math
import time
from typing import Callable

from freecad_bendplan.gui.animation.timeline import Timeline
from freecad_bendplan.gui.qt import QtCore

_TICK_MILLISECONDS = 16
# After a stall the film goes on from where it was, not from where the wall clock has got to.
_LONGEST_TICK = 0.25
_INSTANT = 1e-6


class Player:
    """Calls ``changed`` whenever ``seconds`` or ``is_playing`` does."""

    def __init__(self, timeline: Timeline, changed: Callable[[], None]) -> None:
        self.seconds = 0.0
        self.speed = 1.0
        self._timeline, self._changed = timeline, changed
        self._contacts = sorted(timeline.first_contacts().values())
        self._last_tick = 0.0
        self._timer = QtCore.QTimer()
        self._timer.setInterval(_TICK_MILLISECONDS)
        self._timer.timeout.connect(self._tick)

    @property
    def is_playing(self) -> bool:
        return bool(self._timer.isActive())

    def toggle(self) -> None:
        """Pause, or play: from the start again if the film is over."""
        if self.is_playing:
            self.seek(self.seconds)
            return
        if self.seconds >= self._timeline.duration:
            self.seconds = 0.0
        self._last_tick = time.monotonic()
        self._timer.start()
        self._changed()

    def seek(self, seconds: float) -> None:
        """Pause there."""
        self.stop()
        self.seconds = min(max(seconds, 0.0), self._timeline.duration)
        self._changed()

    def step(self, direction: int) -> None:
        """To the next (+1) or previous (-1) start of a move, or first contact."""
        self._seek_among([*self._timeline.starts, *self._contacts], direction)

    def skip(self, direction: int) -> None:
        """To the moment at which the next (+1) or previous (-1) stroke is about to bend."""
        strokes = range(len(self._timeline.strokes))
        self._seek_among([self._timeline.pinch_of(stroke) for stroke in strokes], direction)

    def stop(self) -> None:
        self._timer.stop()

    def _seek_among(self, stops: list[float], direction: int) -> None:
        ahead = [stop for stop in stops if (stop - self.seconds) * direction > _INSTANT]
        self.seek(min(ahead, key=lambda stop: stop * direction, default=direction * math.inf))

    def _tick(self) -> None:
        now = time.monotonic()
        reached = self.seconds + min(now - self._last_tick, _LONGEST_TICK) * self.speed
        self._last_tick = now
        for stop in (*self._contacts, self._timeline.duration):
            if self.seconds < stop <= reached:
                self.seek(stop)
                return
        self.seconds = reached
        self._changed()
