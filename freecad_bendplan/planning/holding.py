"""Finding a plan that holds the tolerances, or proving that none does, the cheapest way first."""

from __future__ import annotations

import contextlib
import math
from typing import Sequence

from freecad_bendplan.brake.collision.blocks import blocks_of
from freecad_bendplan.planning.clock import Clock, OutOfTimeError
from freecad_bendplan.planning.costs import Tail
from freecad_bendplan.planning.problem import Problem
from freecad_bendplan.planning.repair import Repair
from freecad_bendplan.planning.search import FOUND, Search
from freecad_bendplan.planning.tolerance_advice import STEP, Advice, Attempt, advise
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.setup import Setup
from freecad_bendplan.tolerance.budget import Budget
from freecad_bendplan.tolerance.tags import SLACK, Tolerance
from freecad_bendplan.tolerance.terms import Stacking

# Before the complete search under tolerances come a quick one and a repair, with so much work.
QUICK_WORK_PER_BEND = 60.0
REPAIR_WORK_PER_BEND = 500.0
# A limit above this share of the tightest value found is about as hard to rule out as that value.
NEAR_MISS = 0.85


class Holding:
    """Searches under tolerances, which remember each other's plans and proofs.

    ``advice`` is the best so far, and None until the tolerances have stood in the way.
    """

    def __init__(
        self,
        problem: Problem,
        search: Search,
        errors: ErrorBounds,
        stacking: Stacking,
        clock: Clock,
    ) -> None:
        self._problem, self._search, self._clock = problem, search, clock
        self._errors, self._stacking = errors, stacking
        self._plans: list[Sequence[Setup]] = []
        self._impossible: list[Sequence[Tolerance]] = []
        self._not_quick: set[tuple[Tolerance, ...]] = set()
        self.advice: Advice | None = None

    def start(self, tolerances: Sequence[Tolerance]) -> Tail:
        """De Vin's second function: tolerances that no bend affects are settled at the start."""
        budget = Budget.start(self._problem.part, tolerances, self._errors, self._stacking)
        return Tail(self._problem.operations.finished, budget)

    def find(self, tolerances: Sequence[Tolerance]) -> bool:
        """Whether there is a plan, which the search then holds."""
        self._plans, self.advice = [], None
        # Tolerances hide the causes of dead ends, so the geometry is settled without them.
        free = self._completely(())
        if free is None:
            return False
        if not tolerances or self._quickly(tolerances) or self._repaired(free, tolerances):
            return True
        # The proof may take all the time that there is, so have the advice ready first.
        self.advise(tolerances, thorough=False)
        if self._is_impossible(tolerances):
            return False
        return not self._one_fails_alone(tolerances) and bool(self._completely(tolerances))

    def advise(self, tolerances: Sequence[Tolerance], *, thorough: bool) -> None:
        """Renew ``advice``. What is not proved when time runs out is said not to be."""

        def attempt(some: Sequence[Tolerance]) -> Attempt:
            with contextlib.suppress(OutOfTimeError):
                if not self._is_impossible(some):
                    tail = self._quickly(some) or (self._completely(some) if thorough else None)
                    if tail:
                        return Attempt(tail.setups)
            return Attempt(None, self._is_impossible(some))

        self._clock.report(FOUND, "Working out what can be held")
        job = self._problem.part, tolerances, self._errors, self._stacking
        self.advice = advise(*job, attempt, known=tuple(self._plans))

    def _one_fails_alone(self, tolerances: Sequence[Tolerance]) -> bool:
        """One tolerance feels fewer bends than all do, so its proof is the shorter.

        A near miss is tried just below the tightest value found, which then proves that too.
        """
        shortfalls = self.advice.shortfalls if self.advice else ()
        by_name = {tolerance.name: tolerance for tolerance in tolerances}
        alone = (shortfall for shortfall in shortfalls if not shortfall.beside)
        for shortfall in sorted(alone, key=lambda shortfall: shortfall.factor):
            tolerance = by_name[shortfall.name]
            better = shortfall.tightest - STEP
            near = NEAR_MISS * better < tolerance.limit < better
            for limit in [better, tolerance.limit] if near else [tolerance.limit]:
                if not self._completely([tolerance.with_limit(limit)]):
                    return True
        return False

    def _quickly(self, tolerances: Sequence[Tolerance]) -> Tail | None:
        """Reordering only the bends between the toleranced faces."""
        if tuple(tolerances) in self._not_quick:
            return None
        part, start = self._problem.part, self.start(tolerances)
        if not start.budget.feasible:
            self._impossible.append(tolerances)
        between = (
            bend.id
            for tolerance in tolerances
            for reference in tolerance.references
            for bend in part.path_between(reference.flange, tolerance.toleranced.flange)
        )
        suspects = self._problem.operations.widened(blocks_of(part).mask(between))
        work = QUICK_WORK_PER_BEND * len(part.bends) + 1.0
        tail = self._search.find_quickly(start, suspects, work)
        if tail is None:
            self._not_quick.add(tuple(tolerances))
        return self._noted(tail)

    def _repaired(self, plan: Tail, tolerances: Sequence[Tolerance]) -> bool:
        if self._is_impossible(tolerances):
            return False
        work = REPAIR_WORK_PER_BEND * len(self._problem.part.bends)
        mended = Repair(self._problem, self._clock, self.start(tolerances), work).mended(plan)
        self._search.adopt(mended)
        self._noted(mended)
        return mended.budget.feasible

    def _completely(self, tolerances: Sequence[Tolerance]) -> Tail | None:
        if self._is_impossible(tolerances):
            return None
        tail = self._search.find(self.start(tolerances))
        if tail is None:
            self._impossible.append(tolerances)
        return self._noted(tail)

    def _noted(self, tail: Tail | None) -> Tail | None:
        if tail:
            self._plans.append(tail.setups)
        return tail

    def _is_impossible(self, tolerances: Sequence[Tolerance]) -> bool:
        """Whether they ask all that some set asks which no plan holds."""
        limits = {_measured(tolerance): tolerance.limit for tolerance in tolerances}
        return any(
            all(limits.get(_measured(t), math.inf) <= t.limit + SLACK / 10.0 for t in failed)
            for failed in self._impossible
        )


def _measured(tolerance: Tolerance) -> Tolerance:
    """Equal for tolerances that differ only in their limits."""
    return tolerance.with_limit(1.0)
