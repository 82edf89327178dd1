"""Planning a part's strokes, and checking a plan of the user's own."""

from __future__ import annotations

import contextlib
from dataclasses import replace
from typing import Callable, Sequence

from freecad_bendplan.brake.collision import Collision, check_stroke
from freecad_bendplan.brake.collision.blocks import blocks_of
from freecad_bendplan.brake.shop import Shop
from freecad_bendplan.errors import InputError
from freecad_bendplan.planning.clock import Clock, OutOfTimeError, Progress
from freecad_bendplan.planning.costs import Tail
from freecad_bendplan.planning.forcing import forced_plan
from freecad_bendplan.planning.obstructions import NO_PLAN, obstructions_of, summary
from freecad_bendplan.planning.plan import Obstruction, Pin, Plan, PlanResult, Status
from freecad_bendplan.planning.remarks import remarks
from freecad_bendplan.planning.search import FOUND, IMPROVED, Search
from freecad_bendplan.planning.strokes import lay_out
from freecad_bendplan.planning.tolerance_advice import Advice, Attempt, advise
from freecad_bendplan.planning.ways import Problem
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.material import Material
from freecad_bendplan.sheet.part import SheetPart
from freecad_bendplan.tolerance.analysis import analyse
from freecad_bendplan.tolerance.budget import Budget
from freecad_bendplan.tolerance.tags import Tolerance
from freecad_bendplan.tolerance.terms import Stacking

DEFAULT_TIME_LIMIT = 60.0
# The work spent on better plans at an effort of 1, in looks at geometry of about 1 ms each.
IMPROVING_WORK = 160.0
IMPROVING_WORK_PER_BEND = 12.0
# The same for narrowing down why there is no plan.
EXPLAINING_WORK = 800.0
# Before the complete search under tolerances come a quick one, and then beams of these widths.
QUICK_WORK_PER_BEND = 100.0
BEAM_WIDTHS = (1, 4)


def plan_bends(
    part: SheetPart,
    shop: Shop,
    material: Material,
    *,
    tolerances: Sequence[Tolerance] = (),
    errors: ErrorBounds | None = None,
    stacking: Stacking = Stacking.WORST_CASE,
    pins: Sequence[Pin] = (),
    time_limit: float = DEFAULT_TIME_LIMIT,
    effort: float = 1.0,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> PlanResult:
    """Strokes that make the part without a collision and hold its tolerances.

    ``errors`` default to the machine's. ``effort`` scales the work spent on improving the first
    plan: 0 for none, ``math.inf`` until it is proved best or ``time_limit`` seconds are up.
    ``progress`` gets a share from 0 to 1 and a message; once ``cancelled`` returns true a
    CancelledError is raised.
    """
    if not (time_limit >= 0.0 and effort >= 0.0):
        raise InputError("The time limit and the effort must be 0 or more.")
    clock = Clock(time_limit, progress, cancelled)
    planner = _Planner(Problem(part, shop, material, pins), errors, stacking, clock)
    try:
        result = planner.plan(tolerances, effort)
    except OutOfTimeError:
        message = f"No plan was found in {time_limit:g} s, and there may be one: allow more time."
        if planner.advice:
            message = f"{message} {planner.advice.message}".strip()
        result = PlanResult(Status.UNDECIDED, message, advice=planner.advice)
    clock.report(1.0, "Done")
    return result


def check_plan(
    part: SheetPart,
    shop: Shop,
    material: Material,
    pins: Sequence[Pin],
    *,
    tolerances: Sequence[Tolerance] = (),
    errors: ErrorBounds | None = None,
    stacking: Stacking = Stacking.WORST_CASE,
    time_limit: float = DEFAULT_TIME_LIMIT,
    progress: Progress | None = None,
    cancelled: Callable[[], bool] | None = None,
) -> PlanResult:
    """As ``plan_bends``, but if the pins cannot work the nearest thing to them is still returned.

    That plan carries its collisions and its overspent tolerances, and the status is not ``OK``.
    """
    result = plan_bends(
        part,
        shop,
        material,
        tolerances=tolerances,
        errors=errors,
        stacking=stacking,
        pins=pins,
        time_limit=time_limit,
        progress=progress,
        cancelled=cancelled,
    )
    if result.status is Status.OK:
        return result
    clock = Clock(time_limit, None, cancelled)
    planner = _Planner(Problem(part, shop, material, pins), errors, stacking, clock)
    return replace(result, plan=planner.nearest_plan(tolerances))


class _Planner:
    def __init__(
        self, problem: Problem, errors: ErrorBounds | None, stacking: Stacking, clock: Clock
    ) -> None:
        self._problem, self._stacking, self._clock = problem, stacking, clock
        self._errors = errors or problem.shop.machine.errors
        self._search = Search(problem, clock)
        self.advice: Advice | None = None

    def plan(self, tolerances: Sequence[Tolerance], effort: float) -> PlanResult:
        start = self._start(tolerances)
        work = IMPROVING_WORK + IMPROVING_WORK_PER_BEND * len(self._problem.part.bends)
        while self._could_begin() and self._find(tolerances):
            proved = False
            with contextlib.suppress(OutOfTimeError):
                proved = effort > 0.0 and self._search.improve(start, effort * work)
            self._clock.report(IMPROVED, "Checking the plan")
            self.advice = None
            plans = [self._checked(tail, tolerances) for tail in self._search.plans]
            if not plans[0].collisions:
                others = tuple(plan for plan in plans[1:] if not plan.collisions)
                return PlanResult(Status.OK, "", plans[0], others, proved_best=proved)
            self._clock.tick()
        return self._explained(tolerances)

    def nearest_plan(self, tolerances: Sequence[Tolerance]) -> Plan:
        start, tail = self._start(()), None
        with contextlib.suppress(OutOfTimeError):
            tail = self._search.find(start) if self._could_begin() else None
        plan = self._checked(tail or forced_plan(self._problem, start), tolerances)
        usage = max((result.usage for result in plan.tolerances), default=0.0)
        return replace(plan, cost=replace(plan.cost, usage=usage))

    def _start(self, tolerances: Sequence[Tolerance]) -> Tail:
        """De Vin's second function: tolerances that no bend affects are settled at the start."""
        budget = Budget.start(self._problem.part, tolerances, self._errors, self._stacking)
        return Tail(self._problem.operations.finished, budget)

    def _could_begin(self) -> bool:
        """The search meets the pinned strokes last, so see first whether they can be made."""
        operations = self._problem.operations
        pinned = sum(operations.ordered)
        if not pinned or operations.companions(operations.ordered) != pinned:
            return True
        return self._search.find(self._pinned_start()) is not None

    def _pinned_start(self) -> Tail:
        return replace(self._start(()), state=sum(self._problem.operations.ordered))

    def _find(self, tolerances: Sequence[Tolerance]) -> bool:
        """Tolerances hide the causes of dead ends, so the geometry is settled without them."""
        if self._search.find(self._start(())) is None:
            return False
        if not tolerances or self._find_quickly(tolerances):
            return True
        # The proof may take all the time that there is, so have the advice ready first.
        self.advice = self._advise(tolerances, thorough=False)
        start = self._start(tolerances)
        if any(self._search.find_by_forecast(start, width) for width in BEAM_WIDTHS):
            return True
        return self._search.find(start) is not None

    def _find_quickly(self, tolerances: Sequence[Tolerance]) -> Tail | None:
        """Reordering only the bends between the toleranced faces."""
        part = self._problem.part
        work = QUICK_WORK_PER_BEND * len(part.bends) + 1.0
        between = (
            bend.id
            for tolerance in tolerances
            for reference in tolerance.references
            for bend in part.path_between(reference.flange, tolerance.toleranced.flange)
        )
        suspects = self._problem.operations.widened(blocks_of(part).mask(between))
        return self._search.find_quickly(self._start(tolerances), suspects, work)

    def _checked(self, tail: Tail, tolerances: Sequence[Tolerance]) -> Plan:
        """De Vin's fifth function: each stroke as it will stand on the machine, checked afresh."""
        problem, moves = self._problem, tail.moves[::-1]
        strokes, stations = lay_out(moves, tail.rack.teams)
        collisions: list[Collision] = []
        for move, stroke in zip(moves, strokes):
            found = check_stroke(problem.part, stroke, problem.shop)
            if found:
                problem.rejected[move.way.state, move.setup] = stroke, found[0]
            collisions.extend(found)
        setups = [stroke.setup for stroke in strokes]
        results = analyse(problem.part, setups, tolerances, self._errors, self._stacking)
        changes = stations[-1].mounting - 1 if stations else 0
        cost = replace(tail.least_cost(problem), tool_changes=changes, stations=len(stations))
        return Plan(strokes, stations, tuple(collisions), results, cost, remarks(moves, strokes))

    def _explained(self, tolerances: Sequence[Tolerance]) -> PlanResult:
        """The search is exhausted, so running out of time now only shortens the explanation."""
        obstructions: tuple[Obstruction, ...] = ()
        message = "No plan holds all the tolerances together." if self.advice else NO_PLAN
        with contextlib.suppress(OutOfTimeError):
            if self.advice:
                self.advice = self._advise(tolerances, thorough=True)
            else:
                start = self._start(()) if self._could_begin() else self._pinned_start()
                state = self._search.dead_end(start, EXPLAINING_WORK)
                obstructions = obstructions_of(self._problem.ways(state))
                message = summary(obstructions)
        if self.advice and self.advice.message:
            return PlanResult(Status.INFEASIBLE, self.advice.message, advice=self.advice)
        return PlanResult(Status.INFEASIBLE, message, obstructions=obstructions)

    def _advise(self, tolerances: Sequence[Tolerance], thorough: bool) -> Advice:
        def attempt(some: Sequence[Tolerance]) -> Attempt:
            tail = self._find_quickly(some) if some else self._search.find(self._start(()))
            if tail is None and thorough:
                tail = self._search.find(self._start(some))
            setups = [move.setup for move in reversed(tail.moves)] if tail else None
            return Attempt(setups, thorough)

        self._clock.report(FOUND, "Working out what can be held")
        return advise(self._problem.part, tolerances, self._errors, self._stacking, attempt)
