"""The reverse bending sequence: unfold the finished part, stroke by stroke, down to the blank.

First any plan is found, depth first. A dead end is explained by the few bends that cause it, and
only undoing one of those can help, so the search jumps back over all others and remembers the
pattern. Then branch and bound looks for better plans, straying ever farther from the first choice.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections import defaultdict
from dataclasses import replace
from typing import Iterable, Iterator

from freecad_bendplan.planning.clock import Clock, OutOfTimeError
from freecad_bendplan.planning.costs import Tail
from freecad_bendplan.planning.plan import Cost
from freecad_bendplan.planning.ways import Problem, Way
from freecad_bendplan.tolerance.budget import Budget

# A way that none of its first so many toolsets fits is tried after all the others.
PLAIN_TOOLSETS = 3
# The best plan and its alternatives.
KEPT_PLANS = 3
# A step of the search is this much work, against 1 for a look at geometry.
STEP_WORK = 0.3
# The shares of the progress bar at which the two phases end.
FOUND, IMPROVED = 0.5, 0.9


class _WorkDoneError(Exception):
    pass


class Search:
    """One search of a problem. What it learns of geometry serves every set of tolerances."""

    def __init__(self, problem: Problem, clock: Clock) -> None:
        self._problem, self._clock = problem, clock
        self._dead_ends: dict[int, set[int]] = defaultdict(set)
        self._failed: dict[int, list[tuple[Budget, int]]] = defaultdict(list)
        self._plans: dict[tuple[object, ...], tuple[Cost, Tail]] = {}
        self._bound: Cost | None = None
        self._work_limit = self._work_allowed = self._steps = 0.0
        self._cut_short = False
        self._culprits = 0
        # A bit beyond those of the states, for failures that hold only with one budget.
        self._overspent = 1 << 2 * problem.operations.count
        self._suspects = 0

    @property
    def plans(self) -> list[Tail]:
        """The best first."""
        return [tail for _, tail in sorted(self._plans.values(), key=lambda plan: plan[0])]

    def find(self, start: Tail) -> Tail | None:
        """Any plan, or None if there is none."""
        return self._find(start, self._problem.operations.finished, math.inf)

    def find_quickly(self, start: Tail, suspects: int, work: float) -> Tail | None:
        """Blaming only the bits ``suspects`` for an overspent tolerance. It may miss a plan."""
        with contextlib.suppress(_WorkDoneError):
            return self._find(start, suspects, work)
        return None

    def find_by_forecast(self, start: Tail, width: int) -> Tail | None:
        """Keeping, stroke by stroke, so many tails that promise the widest margins."""
        self._forget_plans()
        beam = [start] if start.budget.feasible else []
        while beam and all(tail.state for tail in beam):
            tails = [
                earlier
                for tail in beam
                for way in self._ranked(tail)
                if not self._dead_end(tail.state & ~way.operation.bits)
                for earlier in self._preceding(tail, way)
            ]
            tails.sort(key=lambda tail: (round(tail.budget.forecast, 3), -tail.budget.usage))
            beam = tails[:width]
        found = next((tail for tail in beam if not tail.state), None)
        if found:
            self._keep(found)
        return found

    def _find(self, start: Tail, suspects: int, work: float) -> Tail | None:
        self._failed.clear()
        self._forget_plans()
        self._suspects, self._work_limit = self._overspent | suspects, self._work() + work
        found = self._descend(start) if start.budget.feasible else self._suspects
        if isinstance(found, int):
            self._culprits = found
            return None
        self._keep(found)
        return found

    def improve(self, start: Tail, work: float) -> bool:
        """Look for better plans until so much work is done. True if the best is proved so."""
        self._work_allowed, self._work_limit = work, self._work() + work
        try:
            for detours in itertools.count():
                self._cut_short = False
                self._branch(start, detours)
                if not self._cut_short:
                    break
        except _WorkDoneError:
            return False
        return True

    def dead_end(self, start: Tail, work: float) -> int:
        """For a start with no plan: a state of few bends that no stroke can lead to.

        Bends are left flat one by one for as long as the rest fail for reasons of their own.
        """
        self.find(start)
        state, limit = start.state & self._culprits, self._work() + work
        operations = self._problem.operations
        with contextlib.suppress(OutOfTimeError):
            for bend in reversed(range(operations.count)):
                fewer = state & ~operations.widened(1 << bend)
                if fewer == state or self._work() > limit or self.find(replace(start, state=fewer)):
                    continue
                if not self._culprits & start.state & ~fewer:
                    state = fewer & self._culprits
        tail = replace(start, state=state)
        while tail.state:
            way = next((way for way in self._ranked(tail) if next(way.moves(), None)), None)
            if way is None:
                break
            tail = replace(tail, state=tail.state & ~way.operation.bits)
        return tail.state

    def _descend(self, tail: Tail) -> Tail | int:
        """A whole plan, or the bits of the state that make it a dead end."""
        if not tail.state:
            return tail
        failures = (
            bits for budget, bits in self._failed[tail.state] if budget.dominates(tail.budget)
        )
        known = self._dead_end(tail.state) or next(failures, 0)
        if known:
            return known
        if self._work() > self._work_limit:
            raise _WorkDoneError
        operations = self._problem.operations
        left = bin(tail.state).count("1") / bin(operations.finished).count("1")
        self._clock.report(FOUND * (1.0 - left), "Looking for a plan")
        ways = self._ranked(tail)
        culprits = 0 if ways else operations.finished
        while way := next(self._plain_first(tail, ways, culprits), None):
            ways.remove(way)
            found = self._descend_by(tail, way)
            if isinstance(found, Tail) or not found & way.operation.bits:
                # A dead end that this stroke has no part in is here already.
                return found
            culprits |= found | operations.entangled(found & operations.finished)
        if culprits & self._overspent:
            self._failed[tail.state].append((tail.budget, culprits))
        else:
            self._dead_ends[culprits].add(tail.state & culprits)
        return culprits

    def _descend_by(self, tail: Tail, way: Way) -> Tail | int:
        known = self._dead_end(tail.state & ~way.operation.bits)
        if known:
            return known
        culprits = self._suspects | way.operation.bits
        for earlier in self._preceding(tail, way):
            found = self._descend(earlier)
            if isinstance(found, Tail) or earlier.budget is tail.budget:
                return found
            if not found & self._overspent:
                return found
            culprits |= found
        return culprits if next(way.moves(), None) else way.blame | way.operation.bits

    def _branch(self, tail: Tail, detours: int) -> None:
        if not tail.state:
            self._keep(tail)
            return
        left = (self._work_limit - self._work()) / self._work_allowed
        if left <= 0.0:
            raise _WorkDoneError
        share = IMPROVED if math.isnan(left) else IMPROVED - (IMPROVED - FOUND) * left
        self._clock.report(share, "Looking for a better plan")
        for taken, earlier in enumerate(self._promising(tail)):
            self._branch(earlier, detours - taken)
            if taken == detours:
                self._cut_short = True
                return

    def _promising(self, tail: Tail) -> Iterator[Tail]:
        """The preceding set-ups that could still lead to a plan worth keeping."""
        least = tail.least_cost(self._problem)
        ways = (way for way in self._ranked(tail) if self._may_pay(tail, least, way))
        for way in self._plain_first(tail, ways, 0):
            if self._work() > self._work_limit:
                raise _WorkDoneError
            for earlier in self._preceding(tail, way) if self._may_pay(tail, least, way) else ():
                if self._bound is None or earlier.least_cost(self._problem) < self._bound:
                    yield earlier

    def _may_pay(self, tail: Tail, least: Cost, way: Way) -> bool:
        before = tail.state & ~way.operation.bits
        if self._bound is not None:
            strokes = len(tail.moves) + 1 + self._problem.operations.least_strokes(before)
            handling = least.handling + tail.handling_of(way)
            if not replace(least, strokes=strokes, handling=handling) < self._bound:
                return False
        return not self._dead_end(before)

    def _preceding(self, tail: Tail, way: Way) -> Iterator[Tail]:
        """A set-up is dropped when it overspends a tolerance, or when a firmer one does as well."""
        budgets: list[Budget] = []
        for move in way.moves():
            self._clock.tick()
            self._steps += STEP_WORK
            budget = tail.budget_before(move)
            if budget.feasible and not any(firmer.dominates(budget) for firmer in budgets):
                budgets.append(budget)
                yield tail.preceded_by(move, budget)
            if budget is tail.budget:
                return

    def _ranked(self, tail: Tail) -> list[Way]:
        """By what is known without a look at the geometry."""
        operations = self._problem.operations

        def promise(way: Way) -> tuple[float, ...]:
            strokes = operations.least_strokes(tail.state & ~way.operation.bits)
            inner = min(way.share_behind, 1.0 - way.share_behind)
            return strokes, tail.handling_of(way), -round(way.length), -round(inner, 3)

        return sorted(self._problem.ways(tail.state), key=promise)

    def _plain_first(self, tail: Tail, ways: Iterable[Way], among: int) -> Iterator[Way]:
        """Those that undo any of the bits ``among``, if some are given; awkward ones last."""
        awkward = []
        for way in ways:
            if among and not way.operation.bits & among:
                continue
            self._clock.tick()
            mounted = (team.bay.toolset for team in tail.rack.mounted)
            plain = itertools.islice(way.toolsets(), PLAIN_TOOLSETS)
            fits = map(way.fit, itertools.chain(filter(way.allows, mounted), plain))
            if any(fit and not fit.compromises for fit in fits) and way.meeting is None:
                yield way
            else:
                awkward.append(way)
        yield from awkward

    def _dead_end(self, state: int) -> int:
        return next((bits for bits, known in self._dead_ends.items() if state & bits in known), 0)

    def _forget_plans(self) -> None:
        self._plans, self._bound = {}, None

    def _keep(self, tail: Tail) -> None:
        key = tuple((move.way.operation.bits, move.way.gauge_flange) for move in tail.moves)
        cost = tail.least_cost(self._problem)
        if key not in self._plans or cost < self._plans[key][0]:
            self._plans[key] = cost, tail
        best = sorted(self._plans.items(), key=lambda item: item[1][0])[:KEPT_PLANS]
        self._plans = dict(best)
        self._bound = best[-1][1][0] if len(best) == KEPT_PLANS else None

    def _work(self) -> float:
        return self._problem.work + self._steps
