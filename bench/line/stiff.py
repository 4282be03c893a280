"""Stiff problems in time alone, from Hairer and Wanner's book, against SciPy's solve_ivp.

Usage: python3 bench/line/stiff.py build/fcs

SciPy gets exact Jacobians, an absolute tolerance that suits each unknown, and the best of its three
stiff methods. The error is the largest at 40 times.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from equal_error import Array, report, run_fcs, time_fcs, time_peer, tolerances
from scipy.integrate import solve_ivp


@dataclass
class Problem:
    names: str
    slopes: list[str]
    jacobian: list[list[str]]
    start: list[float]
    end: float

    def script(self) -> str:
        slopes = ", ".join(self.slopes)
        return f"problem p({self.names}) {{ dt([{self.names}]) = [{slopes}]; [{self.names}] = {self.start} at t = 0 }}"

    def compiled(self, formulas: list[str] | list[list[str]]) -> Callable[[float, Array], Array]:
        body = str(formulas).replace("'", "")
        function = eval(f"lambda {self.names}: {body}")
        return lambda _, y: function(*y.tolist())


PROBLEMS = {
    "Robertson": Problem(
        "a, b, c", ["-0.04*a + 1e4*b*c", "0.04*a - 1e4*b*c - 3e7*b*b", "3e7*b*b"],
        [["-0.04", "1e4*c", "1e4*b"], ["0.04", "-1e4*c - 6e7*b", "-1e4*b"], ["0", "6e7*b", "0"]], [1, 0, 0], 1e5),
    "Van der Pol": Problem(
        "a, b", ["b", "1e3*(1 - a*a)*b - a"], [["0", "1"], ["-2e3*a*b - 1", "1e3*(1 - a*a)"]], [2, 0], 2000),
    "the Oregonator": Problem(
        "a, b, c", ["77.27*(b + a*(1 - 8.375e-6*a - b))", "(c - (1 + a)*b)/77.27", "0.161*(a - c)"],
        [["77.27*(1 - 1.675e-5*a - b)", "77.27*(1 - a)", "0"], ["-b/77.27", "-(1 + a)/77.27", "1/77.27"],
         ["0.161", "0", "-0.161"]], [1, 2, 3], 360),
}


def solve(p: Problem, times: Array, sizes: Array, method: str, tol: float) -> Array:
    result = solve_ivp(p.compiled(p.slopes), (0, p.end), p.start, method=method, t_eval=times, rtol=tol,
                       atol=tol * sizes / 100, jac=p.compiled(p.jacobian))
    values: Array = result.y if result.success else np.full((len(sizes), len(times)), np.nan)
    return values


def main(program: str) -> None:
    for name, p in PROBLEMS.items():
        times = np.linspace(0, p.end, 41)[1:]
        until = f"until = {p.end}"
        exact = run_fcs(program, p.script(), f"tol = 1e-12, {until}", times)[1]
        sizes = np.abs(exact).max(axis=1)
        for target in (1e-6, 1e-9):
            peer = min(time_peer(partial(solve, p, times, sizes, method), tolerances(100 * target), exact, target)
                       for method in ("LSODA", "Radau", "BDF"))
            report(name, target, time_fcs(program, p.script(), until, times, exact, target), peer)


if __name__ == "__main__":
    main(sys.argv[1])
