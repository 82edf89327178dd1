"""The synthesised checks, held against the simulation and against programs of the test's own."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

from freecad_bendplan.sheet.builder import profile_part
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.surfaces import surface_at
from freecad_bendplan.tolerance.analysis import analyse
from freecad_bendplan.tolerance.deviations import Rows
from freecad_bendplan.tolerance.gauge import gauge_of
from freecad_bendplan.tolerance.process import Process
from freecad_bendplan.tolerance.synthesis import synthesise
from freecad_bendplan.tolerance.synthesis.guarantee import WIDEST
from freecad_bendplan.tolerance.tags import Kind, Tolerance
from freecad_bendplan.tolerance.terms import Source, Term
from tests.planning.parts import rectangle, with_outline
from tests.tolerance import simulation
from tests.tolerance.random_jobs import errors_from, random_job, seeds, shop_errors
from tests.tolerance.shop_floor import (
    channel,
    channel_from_flange,
    edge,
    in_order,
    main_face,
    on_edge,
)

ERRORS = ErrorBounds(0.1, 0.04, 0.25)


class Inspector:
    """Finds, and really makes, the worst parts that pass some of the checks."""

    def __init__(self, job, bounds):
        self.job = job
        self.synthesis = synthesise(job.part, job.setups, job.tolerances, bounds)
        self.checks = self.synthesis.inspections
        tags = [t for t in job.tolerances if t.name not in self.synthesis.unguarded]
        blocks = [gauge_of(job.part, tag).rows for tag in tags]
        drawing = Process(job.part, job.setups, bounds).sensitivity(Rows.stack(blocks))
        self.tags = [tag for tag, block in zip(tags, blocks) for _ in range(len(block))]
        extra = [t for c in self.checks if c.stroke == 0 for t in self.blank_terms(c)]
        terms = list(dict.fromkeys([*drawing.terms, *extra]))
        self.terms = [term for term in terms if term.source.bound(bounds)]
        self.sizes = np.array([term.source.bound(bounds) for term in self.terms])
        columns = dict(zip(drawing.terms, drawing.coefficients.T))
        empty = np.zeros(len(self.tags))
        self.demands = np.array([columns.get(term, empty) for term in self.terms]).T * self.sizes
        small = 1e-4 / self.sizes.max()
        self.slopes = [
            [(reading / small, turn) for reading, turn in self.signed(small * step)]
            for step in np.eye(len(self.terms))
        ]

    @staticmethod
    def blank_terms(check):
        what, _, name = check.toleranced.partition(" ")
        if what == "thickness":
            return [Term(Source.THICKNESS)]
        return [Term(Source.CUT, 0, name, axis) for axis in ("xy" if what == "hole" else [""])]

    def run(self, errors, read, read_blank):
        values = dict(zip(self.terms, errors * self.sizes))
        readings = [
            read_blank([values[t] for t in self.blank_terms(c)]) for c in self.synthesis.after(0)
        ]
        making = simulation.make(self.job.part, self.job.setups, errors_from(self.job.part, values))
        for stroke, pieces in enumerate(making, 1):
            setup = self.job.setups[stroke - 1]
            readings += [read(*pieces, setup, check) for check in self.synthesis.after(stroke)]
        return readings, pieces

    def signed(self, errors):
        """For each check: what its points read, and how a free turn of the gauge moves them."""

        def read(*arguments):
            made, drawn, normal = simulation.targets_on_datums(*arguments)
            return (made - drawn) @ normal, np.cross(simulation.Z, drawn - drawn[0]) @ normal

        def read_blank(values):
            turns = np.arange(16) * np.pi / 16
            ways = np.column_stack([np.cos(turns), np.sin(turns)]) / np.cos(np.pi / 32)
            return (ways @ values if len(values) == 2 else np.array(values)), 0

        return self.run(errors, read, read_blank)[0]

    def worst(self, values, rows, most=100):
        """The errors that pass checks of these values and take a demand furthest past its limit."""
        count, blocks = len(self.terms), []
        for index, (check, value) in enumerate(zip(self.checks, values)):
            readings = np.array([slope[index][0] for slope in self.slopes]).T
            free = np.zeros((len(readings), 2 * len(values)))
            if check.kind.is_orientation and np.isfinite(value):
                free[:, 2 * index], value = value, value / 2
                free[:, 2 * index + 1] = self.slopes[0][index][1] * value * (len(check.datums) == 1)
            if np.isfinite(value):
                blocks.append(np.hstack([readings, free]) / value)
        limits = np.vstack([np.zeros((1, count + 2 * len(values))), *blocks])
        best = (0.0, None, None)
        for row in rows:
            share = np.pad(self.demands[row] / self.tags[row].limit, (0, 2 * len(values)))
            box = [(-most, most)] * count + [(None, None)] * (2 * len(values))
            found = linprog(
                -share, np.vstack([limits, -limits]), np.ones(2 * len(limits)), bounds=box
            )
            best = max(best, (-found.fun, found.x[:count], self.tags[row]), key=lambda b: b[0])
            if best[0] > 1.05:
                break
        return best

    def made(self, errors):
        """The share of each check's value, and of each tolerance, that a real part takes."""
        readings, pieces = self.run(errors, simulation.inspected, np.linalg.norm)
        used = {tag.name: simulation.deviation(*pieces, tag) / tag.limit for tag in set(self.tags)}
        return np.array(readings) / [check.value for check in self.checks], used

    def rows_guarded_by(self, check):
        return [row for row, tag in enumerate(self.tags) if tag.name in check.guards]


def tightened(seed, bounds):
    job = random_job(seed, 3 + seed % 4)
    tags = [t for t in job.tolerances if len(t.references) < 3]
    tags = [t for t in tags if len(gauge_of(job.part, t).rows) <= 8][seed % 3 :: 3]
    results = analyse(job.part, job.setups, tags, bounds)
    tags = [t.with_limit(1.5 * r.worst_case) for t, r in zip(tags, results) if r.worst_case > 1e-8]
    return replace(job, tolerances=tags)


@seeds(3, 30)
def test_the_checks_are_enough_each_is_needed_and_none_could_be_wider(seed):
    bounds = shop_errors(1e-4) if seed % 2 else ErrorBounds(1e-5, 4e-6, 5e-5)
    inspector = Inspector(tightened(seed, bounds), bounds)
    values = np.array([check.value for check in inspector.checks])
    assert len(values)
    share, errors, _ = inspector.worst(values, range(len(inspector.tags)))
    assert share < 1.002
    random = np.random.RandomState(seed)
    for trial in [errors, *random.normal(size=(4, len(errors)))]:
        passed, used = inspector.made(trial / inspector.made(trial)[0].max())
        assert passed.max() == pytest.approx(1, abs=0.01)
        assert max(used.values()) < 1.01
    for index, check in enumerate(inspector.checks):
        rows, others = inspector.rows_guarded_by(check), np.arange(len(values)) != index
        share, errors, tag = inspector.worst(np.where(others, values, np.inf), rows)
        assert share > 1, check
        scale = min(1, 1.05 / share)
        passed, used = max(
            (inspector.made(s * errors) for s in (scale, -scale)), key=lambda m: m[1][tag.name]
        )
        assert passed[others].max(initial=0) < 1.01
        assert used[tag.name] > scale * share - 0.01
        if check.value < 0.98 * WIDEST * check.process:
            assert inspector.worst(np.where(others, values, 1.05 * values), rows)[0] > 0.988, check


def most_used_by_passing_parts(seed, most, most_unfelt):
    """The errors that a tolerance feels go to ``most`` times their bounds, the rest less far."""
    bounds = shop_errors() if seed % 2 else ErrorBounds(0.1, 0.04, 0.5)
    inspector, shares = Inspector(tightened(seed, bounds), bounds), []
    values = np.array([check.value for check in inspector.checks])
    for tag in set(inspector.tags):
        rows = [row for row, each in enumerate(inspector.tags) if each is tag]
        _, errors, _ = inspector.worst(values, rows, most=most)
        felt = np.abs(inspector.demands[rows]).max(axis=0) > 1e-6 * tag.limit
        errors = np.where(felt, errors, np.clip(errors, -most_unfelt, most_unfelt))
        for trial in (errors, -errors):
            _, used = inspector.made(trial / max(inspector.made(trial)[0].max(), 1))
            shares.append(used[tag.name])
    return max(shares)


@pytest.mark.parametrize("seed", [3, 18, 45])
def test_the_checks_leave_room_for_second_order_terms(seed):
    """Without that room, parts that pass overspend a tolerance of each job by 2 to 5 %."""
    assert most_used_by_passing_parts(seed, 2, 2) < 1.002


@seeds(2, 120)
def test_with_a_shops_errors_the_worst_parts_that_pass_the_checks_meet_the_drawing(seed):
    assert max(most_used_by_passing_parts(seed, most, 1) for most in (2, WIDEST)) < 1.01


def checks_of(kind, reference, toleranced, limit, errors=ERRORS):
    part = channel()
    tag = Tolerance("tag", kind, (reference(part),), toleranced(part), limit)
    synthesis = synthesise(part, channel_from_flange(part), [tag], errors)
    assert synthesis.complete
    return synthesis.inspections


def top(flange):
    return lambda part: main_face(part, flange)


def test_a_width_needs_the_gauged_flanges_angle_and_a_location():
    square, located = checks_of(Kind.POSITION, top("F1"), top("F3"), 0.6)
    assert (square.stroke, square.kind) == (1, Kind.PERPENDICULARITY)
    assert square.datums == ("bottom face of F1",)
    assert (located.stroke, located.kind, located.toleranced) == (
        2,
        Kind.POSITION,
        "bottom face of F3",
    )
    assert located.datums == ("bottom face of F2", "bottom face of F1")
    assert located.nominal == pytest.approx(101)
    # The fingers touch 25 from the first flange's end, and the two checks use up the ±0.6,
    # but for what is kept back for second-order terms.
    assert located.value + 25 * np.radians(square.angle) == pytest.approx(0.594, abs=0.002)


def test_a_length_is_read_at_the_outer_edge_and_not_at_a_longer_windows():
    part = profile_part([30, 60], [90])
    foot = 30 + part.bends[0].allowance
    outline = [
        (0, foot),
        (80, foot),
        (80, foot + 50),
        (60, foot + 60),
        (20, foot + 60),
        (0, foot + 50),
    ]
    part = with_outline(part, "F2", outline, [rectangle(10, foot + 15, 70, foot + 35)])
    end = surface_at(part, (40, 33, 63))
    tag = Tolerance("height", Kind.POSITION, (main_face(part, "F1"),), end, 0.5)
    setups = in_order(("B1", "F1", on_edge(part, "F1", 0)))
    checks = synthesise(part, setups, [tag], ERRORS).inspections
    assert [check.toleranced for check in checks if check.kind is Kind.POSITION] == [end.label]


def test_only_orientation_is_checked_where_only_rotations_matter():
    checks = checks_of(Kind.PARALLELISM, top("F1"), top("F3"), 0.4)
    assert [(check.stroke, check.kind) for check in checks] == [
        (1, Kind.PERPENDICULARITY),
        (2, Kind.PERPENDICULARITY),
    ]
    assert sum(np.radians(check.angle) for check in checks) * 28.5 == pytest.approx(0.4, abs=0.002)


def test_a_stroke_without_influence_is_not_checked():
    (check,) = checks_of(Kind.ANGLE, top("F2"), top("F3"), 1.0)
    assert check.stroke == 2
    assert check.angle == pytest.approx(1.0, abs=0.005)


def test_a_tolerance_that_no_bend_affects_is_checked_on_the_blank():
    sides = (lambda part: edge(part, "F1", 1), lambda part: edge(part, "F1", 3))
    assert checks_of(Kind.DISTANCE, *sides, 0.3) == ()
    checks = checks_of(Kind.DISTANCE, *sides, 0.3, replace(ERRORS, cut=0.1))
    assert [(check.stroke, check.value) for check in checks] == [(0, 0.15), (0, 0.15)]
