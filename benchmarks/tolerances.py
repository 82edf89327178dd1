"""What tolerances add to planning, and the time and memory of what follows the plan."""

import argparse
import functools
import itertools
import sys
import time
import tracemalloc

import numpy as np

from benchmarks.planning import chassis, tolerances_of
from freecad_bendplan.errors import InputError
from freecad_bendplan.exchange.materials import find_material
from freecad_bendplan.exchange.shop_files import load_shop
from freecad_bendplan.planning.plan import Pin
from freecad_bendplan.planning.planner import plan_bends
from freecad_bendplan.sheet.error_bounds import ErrorBounds
from freecad_bendplan.sheet.surfaces import surfaces_of
from freecad_bendplan.tolerance.analysis import analyse
from freecad_bendplan.tolerance.gauge import check_tolerance
from freecad_bendplan.tolerance.monte_carlo import estimate_yield
from freecad_bendplan.tolerance.synthesis import synthesise
from freecad_bendplan.tolerance.tags import Kind, Tolerance

BENDS = 10
ERRORS = {
    "position, length, angle": ErrorBounds(0.1, 0.04, 0.5),
    "all six": ErrorBounds(0.1, 0.04, 0.5, 0.05, 0.05, 0.05),
}
KINDS = (Kind.POSITION, Kind.DISTANCE, Kind.PARALLELISM, Kind.PERPENDICULARITY, Kind.ANGLE)
# Limits are this many times the worst cases of a plan that is known to exist.
ROOM = 1.1
WIDTHS = (0.67, 0.6)


def random_tags(part, count):
    """Seeded, of five kinds, each between faces of two flanges."""
    surfaces, random, tags = surfaces_of(part), np.random.RandomState(0), []
    for kind in itertools.islice(itertools.cycle(KINDS), count):
        while True:
            reference, face = (surfaces[i] for i in random.randint(len(surfaces), size=2))
            tag = Tolerance(f"T{len(tags) + 1}", kind, (reference,), face, 1000.0)
            try:
                check_tolerance(part, tag)
            except InputError:
                continue
            if reference.flange != face.flange:
                tags.append(tag)
                break
    return tags


def planned(tags, errors):
    """From nothing: a new part and a new shop share no cache with an earlier run."""
    part, shop, material = chassis(BENDS), load_shop(), find_material()
    start = time.process_time()
    result = plan_bends(part, shop, material, tolerances=tags, errors=errors)
    return part, result, time.process_time() - start


@functools.lru_cache(maxsize=None)
def contrary_setups():
    """Of a plan that lays the part the other way round from the planner's wherever it can."""
    part, shop, material = chassis(BENDS), load_shop(), find_material()
    plan, pins = plan_bends(part, shop, material).plan, []
    for setup in plan.setups:
        bend = part.bend(setup.bends[0])
        other = bend.parent if setup.gauge_flange == bend.child else bend.child
        pin = Pin(bend.id, gauge_flange=other, ordered=False)
        found = plan_bends(part, shop, material, pins=[*pins, pin], effort=0).plan
        if found is not None:
            plan, pins = found, [*pins, pin]
    return plan.setups


def timed(function, *arguments):
    start = time.process_time()
    return function(*arguments), time.process_time() - start


def peak_memory(job):
    """In MB. Tracing makes the work several times slower."""
    tracemalloc.start()
    planned(*job[2:])
    synthesise(*job)
    estimate_yield(*job)
    peak = tracemalloc.get_traced_memory()[1] / 1e6
    tracemalloc.stop()
    return peak


def measure(count, errors, contrary, traced):
    part, free, without = planned((), errors)
    tags = random_tags(part, count)
    results = analyse(part, contrary_setups() if contrary else free.plan.setups, tags, errors)
    tags = [tag.with_limit(ROOM * r.worst_case + 0.01) for tag, r in zip(tags, results)]
    broken = sum(not result.holds for result in analyse(part, free.plan.setups, tags, errors))
    part, result, held = planned(tags, errors)
    if result.plan is None:
        return f"{broken} | {without:.2f} | {held:.2f}, {result.status.value} | | | | |"
    job = part, result.plan.setups, tags, errors
    synthesise(*job[:2], tags[:1], errors)  # imports scipy, which a process does once
    (synthesis, inspecting), (_, sampling) = timed(synthesise, *job), timed(estimate_yield, *job)
    peak = f"{peak_memory(job):.0f}" if traced else ""
    return (
        f"{broken} | {without:.2f} | {held:.2f} | {held / without:.1f} | "
        f"{len(synthesis.inspections)} | {inspecting:.2f} | {sampling:.2f} | {peak}"
    )


def print_widths(errors):
    """One tolerance just above what any plan holds, and just below it."""
    print("\n| Width (± mm) | Status | Tightest (± mm) | Proved | Time (s) |")
    print("|---" * 5 + "|")
    width = tolerances_of(chassis(BENDS))[0]
    for limit in WIDTHS:
        _, result, seconds = planned([width.with_limit(limit)], errors)
        shortfalls = result.advice.shortfalls if result.advice else ()
        advised = "".join(f"{each.tightest} | {each.proved}" for each in shortfalls) or "|"
        print(f"| {limit} | {result.status.value} | {advised} | {seconds:.1f} |", flush=True)


def main(arguments):
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tolerances", type=int, default=20, help="the usual number")
    parser.add_argument("--no-contrary", action="store_true", help="leave the hard searches out")
    options = parser.parse_args(arguments)
    print(
        "| Tolerances | Errors | Limits from | Broken by the plan without | Plan without (s) "
        "| Plan with (s) | Ratio | Checks | Synthesis (s) | Monte Carlo (s) | Peak memory (MB) |"
    )
    print("|---" * 11 + "|")
    (few, every), count = ERRORS, options.tolerances
    cases = [(count, few, False), (count, every, False), (10 * count, few, False)]
    cases += [] if options.no_contrary else [(count, few, True), (count, every, True)]
    for count, name, contrary in cases:
        limits = "a contrary plan" if contrary else "the plan without"
        figures = measure(count, ERRORS[name], contrary, traced=name == few and not contrary)
        print(f"| {count} | {name} | {limits} | {figures} |", flush=True)
    if not options.no_contrary:
        print_widths(ERRORS[few])


if __name__ == "__main__":
    main(sys.argv[1:])
