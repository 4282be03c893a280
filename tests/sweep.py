"""The test of tol: seeded problems, solved with only a tolerance.

A run is missed when its true error is above both tol and u.error. The script of each run that is
missed or fails is printed, ready to run again, and the exit status is then 1.
"""
import argparse
import collections
import concurrent.futures
import random
import subprocess
import sys
import time
from collections.abc import Callable
from typing import NamedTuple

from problems import (
    corners,
    evolving,
    in_time,
    kinks,
    materials,
    on_interval,
    operators,
    properties,
    singular,
    small_features,
    smooth,
    spectra,
    split_walls,
    systems,
)
from problems.pieces import on_space


class Family(NamedTuple):
    script: Callable[[random.Random], str]
    tolerances: list
    routine: int = 0  # how many problems run when no family is named
    reached: float = 0  # the share of runs that must be within tol itself, and not merely honest


def on_gram(script):
    return on_space("gram()", script)


def on_elements(script, tolerances, routine=2):
    return Family(on_space("elements()", script), tolerances, routine)


TIGHT = [1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10]
ROUNDED = TIGHT[:5]  # r^(1/2) changes by 1e-8 within the rounding of a corner's place
MODERATE = [1e-2, 1e-3, 1e-4, 1e-5]
LOOSE = [3e-2, 1e-2, 3e-3, 1e-3]  # a singular solution converges too slowly for more
FAMILIES = {
    "smooth": Family(smooth.manufactured, TIGHT, routine=12, reached=0.95),
    "reentrant": Family(on_gram(corners.reentrant), LOOSE, routine=2),
    "convex": Family(on_gram(corners.convex), LOOSE, routine=8),
    "polygon": Family(on_gram(corners.polygon), MODERATE, routine=8),
    "sixty": Family(on_gram(corners.sixty_degrees), MODERATE, routine=3),
    "split": Family(on_gram(split_walls.singular), LOOSE, routine=8),
    "split-smooth": Family(on_gram(split_walls.smooth), TIGHT, routine=8),
    "kink": Family(kinks.string, LOOSE, routine=3),
    "in-time": Family(in_time.any_kind, TIGHT, routine=16, reached=1),
    "pin": Family(on_gram(small_features.pin), LOOSE),
    "slit": Family(on_gram(small_features.slit), LOOSE),
    "thin-wall": Family(on_gram(small_features.thin_wall), LOOSE, routine=3),
    "maximum": Family(properties.maximum_principle, LOOSE, routine=8),
    "constant": Family(properties.constant, MODERATE, routine=8),
    "symmetry": Family(properties.symmetry, LOOSE, routine=8),
    "conservation": Family(properties.conservation, LOOSE, routine=8),
    "shift": Family(properties.added_constant, LOOSE, routine=1),
    "units": Family(properties.changed_units, LOOSE, routine=2),
    "elements-reentrant": on_elements(singular.reentrant, ROUNDED),
    "elements-convex": on_elements(singular.convex, TIGHT),
    "elements-mixed": on_elements(singular.mixed, ROUNDED),
    "elements-crack": on_elements(singular.crack, TIGHT),
    "elements-motz": on_elements(singular.motz, ROUNDED),
    "elements-kellogg": on_elements(singular.kellogg, ROUNDED),
    "elements-hot-side": on_elements(singular.hot_side, TIGHT),
    "elements-polygon": on_elements(corners.polygon, TIGHT),
    "elements-sixty": on_elements(corners.sixty_degrees, TIGHT),
    "elements-pin": on_elements(small_features.pin, TIGHT),
    "elements-slit": on_elements(small_features.slit, TIGHT),
    "elements-thin-wall": on_elements(small_features.thin_wall, TIGHT),
    "elements-split": on_elements(split_walls.singular, ROUNDED),
    "elements-round-inclusion": on_elements(materials.round_inclusion, TIGHT),
    "elements-elliptic-inclusion": on_elements(materials.elliptic_inclusion, TIGHT),
    "elements-rings": on_elements(materials.rings, TIGHT),
    "elements-coating": on_elements(materials.coating, TIGHT),
    "elements-film": on_elements(materials.film, TIGHT),
    "elements-eccentric-gap": on_elements(materials.eccentric_gap, TIGHT),
    "elements-heater": on_elements(materials.heater, TIGHT),
    "elements-strip": on_elements(materials.strip, TIGHT),
    "elements-anisotropic": on_elements(operators.anisotropic, TIGHT),
    "elements-robin": on_elements(operators.robin, TIGHT),
    "elements-boundary-layer": on_elements(operators.boundary_layer, TIGHT, routine=0),
    "elements-helmholtz": on_elements(operators.helmholtz, TIGHT),
    "elements-kirchhoff": on_elements(operators.kirchhoff, TIGHT),
    "elements-periodic": on_elements(operators.periodic, TIGHT),
    "elements-moved": on_elements(operators.moved, ROUNDED),
    "elements-sector-heat": on_elements(evolving.sector_heat, ROUNDED),
    "elements-annulus-heat": on_elements(evolving.annulus_heat, TIGHT),
    "elements-initial-jump": on_elements(evolving.initial_jump, TIGHT),
    "elements-switched": on_elements(evolving.switched, TIGHT),
    "elements-sector-wave": on_elements(evolving.sector_wave, ROUNDED),
    "elements-drum": on_elements(evolving.drum, TIGHT),
    "elements-travelling": on_elements(evolving.travelling, TIGHT),
    "line-two-point": Family(on_interval.two_point, TIGHT, routine=4),
    "line-layer": Family(on_interval.layer, TIGHT, routine=6),
    "line-constrained": Family(on_interval.constrained, TIGHT, routine=6),
    "line-jump": Family(on_interval.jump, TIGHT, routine=6),
    "line-front": Family(on_interval.front, TIGHT, routine=6),
    "line-incompatible": Family(on_interval.incompatible, TIGHT, routine=2),
    "line-quasistatic": Family(on_interval.quasistatic, TIGHT, routine=2),
    "line-transport": Family(on_interval.transport, TIGHT, routine=2),
    "line-beam": Family(on_interval.cantilever, TIGHT, routine=2),
    "line-soliton": Family(on_interval.soliton, TIGHT, routine=2),
    "line-rexi": Family(on_interval.by_rexi, TIGHT, routine=3),
    "plane-species": Family(systems.species, TIGHT[:6], routine=4),
    "plane-evolving": Family(systems.evolving_species, TIGHT[:4], routine=1),
    "plane-elastic": Family(systems.elastic, TIGHT[:6], routine=4),
    "plane-flow": Family(systems.flow, TIGHT[:6], routine=4),
    "plane-complex": Family(systems.complex_waves, TIGHT[:6], routine=2),
    "eigen-rectangle": Family(spectra.rectangle, TIGHT, routine=6),
    "eigen-sector": Family(spectra.sector, TIGHT, routine=6),
    "eigen-coupled": Family(spectra.coupled, TIGHT[:5], routine=2),
    "eigen-drift": Family(spectra.drift, TIGHT[:6], routine=3),
    "eigen-plate": Family(spectra.plate, TIGHT[:6], routine=3),
    "eigen-line": Family(spectra.line, TIGHT, routine=8),
}
GROUPS = ["elements", "line", "plane", "eigen"]  # each names the families that start so
VERDICTS = ["within tol", "within u.error", "missed", "failed"]
USUAL_COUNT = 8  # of problems in a family that is named
SLOW_SECONDS = 5  # a run that takes longer is mentioned


class Run(NamedTuple):
    family: str
    seed: int
    tolerance: float

    def script(self):
        return f"param tol = {self.tolerance:g}\n" + FAMILIES[self.family].script(random.Random(self.seed))


def planned_runs(name, options):
    """Each problem takes tolerances spread over its family's, and the next problem takes the next ones."""
    family = FAMILIES[name]
    count = options.problems or (USUAL_COUNT if options.families else family.routine)
    choices = len(family.tolerances)
    each = min(options.tolerances, choices)
    return [Run(name, seed, family.tolerances[(seed + step * choices // each) % choices])
            for seed in range(options.first, options.first + count) for step in range(each)]


def judge(run, options):
    """The verdict on a run, and the evidence."""
    try:
        done = subprocess.run([options.fcs, "--threads", "1", "--quiet", "-"], input=run.script(),
                              capture_output=True, text=True, check=False, timeout=options.timeout)
    except subprocess.TimeoutExpired:
        return "failed", "out of time"
    messages = [line for line in done.stderr.splitlines() if "error:" in line or "warning:" in line]
    if done.returncode != 0:
        return "failed", messages[-1] if messages else f"exit status {done.returncode}"
    error, estimate, method = done.stdout.split(maxsplit=2)
    error, estimate = float(error), float(estimate)
    evidence = "; ".join([f"error {error:.1e}, u.error {estimate:.1e}, {method.strip()}", *messages[:1]])
    if error <= run.tolerance:
        return "within tol", evidence
    return "within u.error" if error <= estimate else "missed", evidence


def perform(run, options):
    start = time.perf_counter()
    verdict, evidence = judge(run, options)
    seconds = time.perf_counter() - start
    report = f"# {run.family} {run.seed}, tol {run.tolerance:g}: {verdict}, {seconds:.1f} s; {evidence}\n"
    if verdict in ("missed", "failed") and not options.brief:
        report += run.script() + "\n"
    if verdict != "within tol" or seconds > SLOW_SECONDS:
        print(report, end="", flush=True)
    return verdict


def family_passes(name, pool, options):
    start = time.perf_counter()
    runs = planned_runs(name, options)
    tally = collections.Counter(pool.map(lambda run: perform(run, options), runs))
    counts = ", ".join(f"{tally[verdict]} {verdict}" for verdict in VERDICTS)
    print(f"{name}: {len(runs)} runs in {time.perf_counter() - start:.1f} s: {counts}", flush=True)
    honest = tally["missed"] + tally["failed"] == 0
    return honest and tally["within tol"] >= FAMILIES[name].reached * len(runs)


def parse_options():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("fcs", help="the command to test")
    parser.add_argument("families", nargs="*", metavar="family",
                        help=f"all, {' or '.join(GROUPS)} for those that start so, or any of {', '.join(FAMILIES)}; with none, the routine subset")
    parser.add_argument("-n", "--problems", type=int, help=f"problems of each family ({USUAL_COUNT})")
    parser.add_argument("-t", "--tolerances", type=int, default=1, help="tolerances for each problem (1)")
    parser.add_argument("-j", "--jobs", type=int, default=1, help="runs at a time (1)")
    parser.add_argument("--first", type=int, default=0, help="the seed of the first problem (0)")
    parser.add_argument("--timeout", type=float, default=900, help="seconds after which a run has failed (900)")
    parser.add_argument("--brief", action="store_true", help="leave out the scripts of missed runs")
    parser.add_argument("--show", action="store_true", help="print the scripts and run nothing")
    options = parser.parse_intermixed_args()
    for name in options.families:
        if name not in FAMILIES and name not in ("all", *GROUPS):
            parser.error(f"there is no family '{name}'")
    return options


def main():
    options = parse_options()
    names = options.families or [name for name, family in FAMILIES.items() if family.routine]
    if "all" in names:
        names = list(FAMILIES)
    elif any(group in names for group in GROUPS):
        starts = tuple(f"{group}-" for group in GROUPS if group in names)
        names = [name for name in FAMILIES if name in names or name.startswith(starts)]
    if options.show:
        print("\n".join(run.script() for name in names for run in planned_runs(name, options)))
        return 0
    with concurrent.futures.ThreadPoolExecutor(options.jobs) as pool:
        passed = [family_passes(name, pool, options) for name in names]
    return 0 if all(passed) else 1


if __name__ == "__main__":
    sys.exit(main())
