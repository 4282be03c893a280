"""Timing two solvers at equal error. Each gets the cheapest of its settings that meets the target."""

import subprocess
import time
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Setting = TypeVar("Setting")
REPEATS = 5


def relative_error(found: Array, exact: Array) -> float:
    """Rows are unknowns, and each is on its own scale."""
    found, exact = np.atleast_2d(found), np.atleast_2d(exact)
    return float(np.max(np.abs(found - exact).max(axis=1) / np.abs(exact).max(axis=1)))


def run_fcs(program: str, problem: str, arguments: str, places: Array, repeats: int = 1) -> tuple[float, Array]:
    """The best time of solve(p, arguments), and the unknowns at values of x, or of t in time alone."""
    call = "f(a)" if " on " in problem.split("{")[0] else "f(t = a)"
    is_system = "," in problem.split(")")[0]
    solved = f"solve(p, {arguments})" if is_system else f"[solve(p, {arguments})]"
    script = f"""{problem}
        let [fields, best] = [[], 1e9]
        for i in 1..{repeats} {{ fields = {solved}; best = min(best, fields[0].seconds) }}
        print(best)
        for f in fields {{ for a in {places.tolist()} {{ print({call}) }} }}"""
    output = subprocess.check_output([program, "--quiet", "--threads", "1", "-e", script])
    numbers = np.array(output.split(), dtype=float)
    return float(numbers[0]), numbers[1:].reshape(-1, len(places))


def time_fcs(program: str, problem: str, arguments: str, places: Array, exact: Array, target: float) -> float:
    """fcs is asked for the target itself, and pays for its estimate of the error."""
    seconds, values = run_fcs(program, problem, f"tol = {target}, {arguments}", places, REPEATS)
    assert relative_error(values, exact) <= target, problem
    return seconds


def time_peer(solve: Callable[[Setting], Array], settings: Iterable[Setting], exact: Array, target: float) -> float:
    """The best time of the first setting that meets the target, or infinity."""
    for setting in settings:
        times: list[float] = []
        while len(times) < REPEATS and sum(times) < 2:
            start = time.perf_counter()
            values = solve(setting)
            times.append(time.perf_counter() - start)
            if not relative_error(values, exact) <= target:
                break
        else:
            return min(times)
    return np.inf


def tolerances(loosest: float = 1e-2, tightest: float = 1e-13) -> Array:
    """Half a power of ten apart."""
    return 10 ** np.arange(np.log10(loosest), np.log10(tightest) - 0.1, -0.5)


def report(name: str, target: float, own: float, peer: float) -> None:
    print(f"| {name} | {target:.0e} | {1e3 * peer:.3g} ms | {1e3 * own:.3g} ms | {peer / own:.1f} |", flush=True)
