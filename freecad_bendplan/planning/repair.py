"""Mending a plan that overspends tolerances, by changing one stroke's gauge or place at a time.

A whole plan's worst cases are exact, where the search knows only bounds, so this often finds in
seconds what the search would take minutes for. It proves nothing.
"""

from __future__ import annotations

import math
from typing import Iterator, Tuple

import numpy as np

from freecad_bendplan.planning.clock import Clock
from freecad_bendplan.planning.costs import Tail
from freecad_bendplan.planning.operations import Operation
from freecad_bendplan.planning.problem import Problem
from freecad_bendplan.planning.ways import Move

# Judging one stroke of a plan is this much work, against 1 for a look at geometry.
STROKE_WORK = 0.15
# A change must win this share of a limit.
LEAST_GAIN = 1e-4

# The last stroke first, as in a tail.
Moves = Tuple[Move, ...]


class Repair:
    """``start`` is the finished part with the tolerances to hold."""

    def __init__(self, problem: Problem, clock: Clock, start: Tail, work: float) -> None:
        self._problem, self._clock, self._start = problem, clock, start
        self._limit = problem.work + work
        self._weights = np.ones(len(start.budget.margins))

    def mended(self, plan: Tail) -> Tail:
        """One that holds every tolerance, or else the nearest to that which was met."""
        moves, best = plan.moves, self._tail(plan.moves)
        # With nothing to trade one tolerance against, a second round would find the same.
        for _ in self._weights:
            moves = self._descended(moves)
            tail = self._tail(moves)
            if tail.budget.feasible:
                return self._eased(tail)
            best = min(best, tail, key=lambda tail: tail.budget.usage)
            if self._problem.work > self._limit:
                break
            self._weights[tail.budget.overspent > 0.0] *= 3.0
        return best

    def _descended(self, moves: Moves) -> Moves:
        """Changed until no one change helps. Gauges come first, since they need no new states."""
        score, distance = self._score(moves), 0
        while score > 0.0 and distance < len(moves) and self._problem.work <= self._limit:
            before = score
            for index in range(len(moves)):
                for other in self._neighbours(moves, index, distance):
                    found = self._score(other)
                    if found < score - LEAST_GAIN or not found:
                        moves, score = other, found
                if not score or self._problem.work > self._limit:
                    break
            distance = 0 if score < before else distance + 1
        return moves

    def _eased(self, tail: Tail) -> Tail:
        """With the awkward gauges taken back that the tolerances turn out not to need."""
        for index in range(len(tail.moves)):
            others = map(self._tail, self._neighbours(tail.moves, index, 0))
            holding = (other for other in others if other.budget.feasible)
            tail = min([tail, *holding], key=lambda tail: (tail.compromises, tail.handling))
        return tail

    def _score(self, moves: Moves) -> float:
        self._clock.tick()
        self._problem.work += STROKE_WORK * len(moves)
        return float(self._tail(moves).budget.overspent @ self._weights)

    def _tail(self, moves: Moves) -> Tail:
        tail = self._start
        for move in moves:
            tail = tail.preceded_by(move, tail.budget_before(move))
        return tail

    def _neighbours(self, moves: Moves, index: int, distance: int) -> Iterator[Moves]:
        """One stroke made in any way so many places off, and those it passes much as before."""
        for place in sorted({index - distance, index + distance}.intersection(range(len(moves)))):
            order = [*moves[:index], *moves[index + 1 :]]
            order.insert(place, moves[index])
            state, choices = self._start.state, []
            for position, move in enumerate(order):
                options = [move]
                if position == place:
                    options = self._moves(state, move.way.operation)
                elif state != move.way.state:
                    options = self._moves(state, move.way.operation)
                    options = sorted(options, key=lambda other: _unlike(move, other))[:1]
                if not options:
                    break
                choices.append(options)
                state &= ~move.way.operation.bits
            else:
                firsts = [options[0] for options in choices]
                for move in choices[place]:
                    yield (*firsts[:place], move, *firsts[place + 1 :])

    def _moves(self, state: int, operation: Operation) -> list[Move]:
        self._clock.tick()
        ways = (way for way in self._problem.ways(state) if way.operation == operation)
        return [move for way in ways for move in way.moves()]


def _unlike(first: Move, second: Move) -> tuple[bool, float]:
    """The other way round is least alike; then how far apart the contacts are in the blank."""
    pairs = zip(first.gauging.contacts, second.gauging.contacts)
    apart = sum(math.dist(one.point, other.point) for one, other in pairs)
    return first.way.gauge_flange != second.way.gauge_flange, apart
