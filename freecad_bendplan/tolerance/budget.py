"""What is left of every tolerance as strokes are undone, backwards from the finished part.

This is the tolerance trees in the form that the search needs: all their open nodes summed into
one array. Undoing a set-up charges its own errors, which is final, and rewrites the rest in terms
of the state before it. ``tree`` spells the same sums out node by node.
"""

from __future__ import annotations

from functools import cached_property
from typing import Hashable, Sequence

import numpy as np

from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.sheet.setup import Setup, Touch
from freecad_bendplan.sheet.transform import Array
from freecad_bendplan.tolerance.contacts import touched_bend
from freecad_bendplan.tolerance.deviations import NEGLIGIBLE, Rows
from freecad_bendplan.tolerance.gauge import gauge_of
from freecad_bendplan.tolerance.model import model_of
from freecad_bendplan.tolerance.positioning import setup_map
from freecad_bendplan.tolerance.tags import Tolerance
from freecad_bendplan.tolerance.terms import SETUP_SOURCES, Stacking, Term

# A worst case may pass its limit by this much, in mm or degrees: it is only rounding.
SLACK = 1e-7


class Budget:
    """An immutable state of the search. Begin with ``start``; ``undo`` gives the next."""

    def __init__(
        self, books: _Books, owners: Array, open_rows: Array, spent: Array, settled: Array
    ) -> None:
        self._books = books
        # For each row of a tree that is still open: its tolerance, coefficients and penalties.
        self._owners = owners
        self._rows = open_rows
        self._spent = spent
        # For each tolerance, the largest penalty of its finished rows.
        self._settled = settled

    @classmethod
    def start(
        cls,
        part: SheetPart,
        tolerances: Sequence[Tolerance],
        errors: ErrorBounds,
        stacking: Stacking = Stacking.WORST_CASE,
    ) -> Budget:
        """The finished part's state. A tolerance that no bend affects is settled at once."""
        books = _Books(part, tolerances, errors, stacking)
        blocks = [gauge_of(part, tolerance).rows for tolerance in tolerances]
        rows = Rows.stack(blocks or [Rows(np.zeros((0, books.model.width)))])
        owners = np.repeat(np.arange(len(blocks)), [len(block) for block in blocks]).astype(int)
        # No finger rests in a hole, so nothing can cancel a hole's error.
        spent = np.zeros(len(rows))
        for hole in {term.subject for term in rows.blank if term.axis}:
            columns = [c for term, c in rows.blank.items() if term.axis and term.subject == hole]
            spent += (errors.cut * np.linalg.norm(columns, axis=0)) ** books.power
        return cls(books, owners, books.dense(rows), spent, np.zeros(len(blocks)))._closed()

    def undo(self, setup: Setup) -> Budget:
        """The state before a set-up. For a hem give the pre-bend's set-up, once."""
        books = self._books
        if not len(self._owners):
            return self
        columns = books.columns(setup.bends)
        coefficients = self._rows[:, columns]
        if not coefficients.any():
            return self
        effects = coefficients @ books.step(setup)
        rows = effects[:, 4:]
        rows = _widened(rows, self._rows.shape[1]) + _widened(self._rows, rows.shape[1])
        rows[:, columns] = 0.0
        spent = self._spent + books.charge(effects[:, :4])
        return Budget(books, self._owners, rows, spent, self._settled)._closed()

    def _closed(self) -> Budget:
        """With the rows that no bend affects any more charged for the blank and set aside."""
        books = self._books
        self._rows[np.abs(self._rows) < NEGLIGIBLE] = 0.0
        is_open = self._rows[:, : books.model.width].any(axis=1)
        if is_open.all():
            return self
        done = ~is_open
        totals = self._spent[done] + books.charge(self._rows[done, books.model.width :])
        settled = self._settled.copy()
        np.maximum.at(settled, self._owners[done], totals)
        return Budget(
            books, self._owners[is_open], self._rows[is_open], self._spent[is_open], settled
        )

    @cached_property
    def _charged(self) -> Array:
        charged = self._settled.copy()
        np.maximum.at(charged, self._owners, self._spent)
        return charged

    @cached_property
    def feasible(self) -> bool:
        """False once any tolerance is overspent, which no earlier stroke can mend."""
        return bool((self._charged <= self._books.allowed).all())

    @property
    def finished(self) -> bool:
        """Whether every tree is evaluated, so that ``undo`` changes nothing more."""
        return not len(self._owners)

    @property
    def worst_cases(self) -> Array:
        """For each tolerance a lower bound, which is exact once the part is flat."""
        return self._charged ** (1.0 / self._books.power)

    @property
    def margins(self) -> Array:
        return self._books.limits - self.worst_cases

    @cached_property
    def usage(self) -> float:
        """The largest share of any limit that is spent. It never falls."""
        return float((self.worst_cases / (self._books.limits + SLACK)).max(initial=0.0))

    @property
    def broken(self) -> tuple[str, ...]:
        """The names of the tolerances that are overspent."""
        overspent = self._charged > self._books.allowed
        return tuple(name for name, over in zip(self._books.names, overspent) if over)

    @cached_property
    def key(self) -> Hashable:
        """Equal for states that any further strokes will charge alike."""
        rounded = np.round(self._rows, 7)
        rows, columns = np.nonzero(rounded)
        return tuple(a.tobytes() for a in (self._owners, rows, columns, rounded[rows, columns]))

    def dominates(self, other: Budget) -> bool:
        """Whether no further strokes can leave any tolerance worse off here than there."""
        return self is other or (
            len(self._spent) == len(other._spent)
            and bool((self._spent <= other._spent + NEGLIGIBLE).all())
            and bool((self._settled <= other._charged + NEGLIGIBLE).all())
            and self.key == other.key
        )


class _Books:
    """What the states of one search share. Errors are scaled by their bounds."""

    def __init__(
        self,
        part: SheetPart,
        tolerances: Sequence[Tolerance],
        errors: ErrorBounds,
        stacking: Stacking,
    ) -> None:
        self.model = model_of(part)
        self.names = [tolerance.name for tolerance in tolerances]
        self.power = 2 if stacking is Stacking.RSS else 1
        self.limits = np.array([tolerance.limit for tolerance in tolerances], dtype=float)
        self.allowed = (self.limits + SLACK) ** self.power
        self._errors = errors
        self._own_bounds = np.array([source.bound(errors) for source in SETUP_SOURCES])
        # An edge gets its column when it is first met: few of them are ever gauged.
        self._blank_columns: dict[Term, int] = {}
        self._columns: dict[tuple[str, ...], slice | Array] = {}
        self._steps: dict[Hashable, Array] = {}

    def charge(self, scaled: Array) -> Array:
        return (np.abs(scaled) if self.power == 1 else scaled * scaled).sum(axis=1)

    def columns(self, bends: tuple[str, ...]) -> slice | Array:
        if bends not in self._columns:
            spans = [self.model.columns(bend) for bend in bends]
            self._columns[bends] = spans[0] if len(spans) == 1 else np.r_[tuple(spans)]
        return self._columns[bends]

    def dense(self, rows: Rows) -> Array:
        width, places = self.model.width, self._blank_columns
        blank = {
            places.setdefault(term, width + len(places)): column * bound
            for term, column in rows.blank.items()
            for bound in [term.source.bound(self._errors)]
            if bound and not term.axis
        }
        matrix = _widened(rows.bends, width + len(places)).copy()
        for place, column in blank.items():
            matrix[:, place] = column
        return matrix

    def step(self, setup: Setup) -> Array:
        """Takes a set-up's parameters to its own four errors, then to the earlier state."""
        key = (setup.bends, setup.gauge_flange, setup.contacts, self._felt(setup))
        step = self._steps.get(key)
        if step is None:
            mapped = setup_map(self.model, setup)
            step = np.hstack([mapped.own * self._own_bounds, self.dense(mapped.inherited)])
            self._steps[key] = step
        return step

    def _felt(self, setup: Setup) -> Hashable:
        """The formed bends that make a difference to a set-up."""
        model = self.model
        flanges = [contact.flange for contact in setup.contacts]
        flanges += [model.part.bend(bend).parent for bend in setup.bends[1:]]
        crossed = [model.formed_between(setup.gauge_flange, to, setup.formed) for to in flanges]
        on_bends = [contact for contact in setup.contacts if contact.touch is Touch.BEND]
        return (*crossed, *(touched_bend(model, c, setup.formed).id for c in on_bends))


def _widened(matrix: Array, width: int) -> Array:
    missing = width - matrix.shape[1]
    return np.hstack([matrix, np.zeros((len(matrix), missing))]) if missing > 0 else matrix
