"""Periodic KdV and Kuramoto-Sivashinsky equations, against Dedalus.

Usage: OMP_NUM_THREADS=1 python3 bench/line/periodic.py build/fcs

Dedalus takes the linear terms implicitly, as in its own KdV example. It gets the fewest modes and steps
that meet the target, and the best of two schemes. Only its steps are timed, and not its set-up.
"""

import logging
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass

import dedalus.public as d3
import numpy as np
from equal_error import Array, relative_error, report, run_fcs, time_fcs


@dataclass
class Problem:
    linear: str  # as both programs write it
    start_script: str
    start: Callable[[Array], Array]
    length: float
    until: float
    modes: list[int]


PROBLEMS = {
    "KdV": Problem("0.000484*dx(dx(dx(u)))", "cos(pi*x)", lambda x: np.cos(np.pi * x), 2, 3.6 / np.pi,
                   [96, 128, 160, 192, 256]),
    "Kuramoto-Sivashinsky": Problem(
        "dx(dx(u)) + dx(dx(dx(dx(u))))", "cos(x/16) * (1 + sin(x/16))", lambda x: np.cos(x / 16) * (1 + np.sin(x / 16)),
        32 * np.pi, 60, [128, 160, 192, 256, 320]),
}
POINTS = 512
MOST_STEPS = 300000


def solve(p: Problem, modes: int, scheme: str, steps: int) -> tuple[float, Array]:
    coordinate = d3.Coordinate("x")
    distributor = d3.Distributor(coordinate, dtype=np.float64)
    basis = d3.RealFourier(coordinate, size=modes, bounds=(0, p.length), dealias=3 / 2)
    u = distributor.Field(name="u", bases=basis)
    u["g"] = p.start(distributor.local_grid(basis))
    problem = d3.IVP([u], namespace={"u": u, "dx": lambda f: d3.Differentiate(f, coordinate)})
    problem.add_equation(f"dt(u) + {p.linear} = -dx(u*u)/2")
    solver = problem.build_solver(getattr(d3, scheme))
    start = time.perf_counter()
    for _ in range(steps):
        solver.step(p.until / steps)
    seconds = time.perf_counter() - start
    u.change_scales(POINTS / modes)
    return seconds, u["g"].copy()


def time_dedalus(p: Problem, scheme: str, exact: Array, target: float) -> float:
    """Both schemes' errors fall at least as the square of the step, which guides the search."""
    steps, error = 500, np.inf
    while not error <= target / 1.2 and steps < MOST_STEPS:
        steps = int(steps * min(max((1.2 * error / target) ** 0.25, 1.2), 3)) if np.isfinite(error) else 2 * steps
        error = relative_error(solve(p, p.modes[-1], scheme, steps)[1], exact)
    for modes in p.modes:
        seconds, values = solve(p, modes, scheme, steps)
        if relative_error(values, exact) <= target:
            return seconds
    return np.inf


def main(program: str) -> None:
    logging.disable(logging.INFO)
    np.seterr(all="ignore")
    for name, p in PROBLEMS.items():
        script = f"""problem p(u) on interval(0..{p.length}, periodic = true) {{
            dt(u) + {p.linear} + u*u' = 0; u = {p.start_script} at t = 0 }}"""
        places, until = p.length * np.arange(POINTS) / POINTS, f"until = {p.until}"
        exact = run_fcs(program, script, f"tol = 1e-9, {until}", places)[1]
        for target in (1e-3, 1e-6):
            peer = min(time_dedalus(p, scheme, exact, target) for scheme in ("RK443", "SBDF4"))
            report(name, target, time_fcs(program, script, until, places, exact, target), peer)


if __name__ == "__main__":
    main(sys.argv[1])
