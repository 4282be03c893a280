"""Nonlinear two-point problems, against SciPy's solve_bvp.

Usage: python3 bench/line/two_point.py build/fcs

SciPy gets exact Jacobians, the same guess, and the best of three first meshes.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from equal_error import Array, report, run_fcs, time_fcs, time_peer, tolerances
from scipy.integrate import solve_bvp

Rows = list[Array | float]


@dataclass
class Problem:
    script: str
    guess_script: str
    length: float
    slope: Callable[..., Rows]
    jacobian: Callable[..., list[Rows]]
    ends: Callable[[Array, Array], list[float]]
    guess: Callable[[Array], Rows]
    wanted: list[int]


def rate(temperature: Array) -> Array:
    return 3.769911184e12 * np.exp(-19846 / temperature)


HEAT, WALL, COOLANT = 6.511664773e14 / 3.769911184e12, 0.2056315191, 1.696460033
PROBLEMS = {
    "Bratu": Problem(
        "problem p(u) on interval(0..1) { u'' + 3 * exp(u) = 0; u = 0 on boundary }", "0", 1,
        lambda u, v: [v, -3 * np.exp(u)],
        lambda u, v: [[0, 1], [-3 * np.exp(u), 0]],
        lambda a, b: [a[0], b[0]], lambda x: [0, 0], [0]),
    "Troesch": Problem(
        "problem p(u) on interval(0..1) { u'' = 10 * sinh(10 * u); u = x on boundary }", "x^10", 1,
        lambda u, v: [v, 10 * np.sinh(10 * u)],
        lambda u, v: [[0, 1], [100 * np.cosh(10 * u), 0]],
        lambda a, b: [a[0], b[0] - 1], lambda x: [x**10, 10 * x**9], [0]),
    "Blasius": Problem(
        "problem p(f) on interval(0..20) { dx(f, 3) + f * f'' / 2 = 0; [f, f'] = 0 on left; f' = 1 on right }",
        "x - 1 + exp(-x)", 20,
        lambda f, g, h: [g, h, -f * h / 2],
        lambda f, g, h: [[0, 1, 0], [0, 0, 1], [-h / 2, 0, -f / 2]],
        lambda a, b: [a[0], a[1], b[1] - 1], lambda x: [x - 1 + np.exp(-x), 1 - np.exp(-x), np.exp(-x)], [0]),
    "a viscous shock": Problem(
        "problem p(u) on interval(0..1) { 0.01 * u'' = u * u'; u = -x on boundary }", "-x", 1,
        lambda u, v: [v, 100 * u * v],
        lambda u, v: [[0, 1], [100 * v, 100 * u]],
        lambda a, b: [a[0], b[0] + 1], lambda x: [-x, -1], [0]),
    "a cooled reactor": Problem(
        f"""problem p(X, T, C) on interval(0..1) {{
            let r = 3.769911184e12 * exp(-19846 / T) * (1 - X)
            X' = r; T' = {WALL} * (C - T) + {HEAT} * r; C' = {COOLANT} * (C - T)
            [X, T] = [0, 673] on left; C = 200 on right }}""", "[x, 673, 800 - 600*x]", 1,
        lambda x, t, c: [rate(t) * (1 - x), WALL * (c - t) + HEAT * rate(t) * (1 - x), COOLANT * (c - t)],
        lambda x, t, c: [[-rate(t), rate(t) * (1 - x) * 19846 / t**2, 0],
                         [-HEAT * rate(t), HEAT * rate(t) * (1 - x) * 19846 / t**2 - WALL, WALL],
                         [0, -COOLANT, COOLANT]],
        lambda a, b: [a[0], a[1] - 673, b[2] - 200], lambda x: [x, 673, 800 - 600 * x], [0, 1, 2]),
}


def stacked(rows: Rows, x: Array) -> Array:
    out = np.empty((len(rows), len(x)))
    for i, row in enumerate(rows):
        out[i] = row
    return out


def solve(p: Problem, places: Array, nodes: int, tol: float) -> Array:
    mesh = np.linspace(0, p.length, nodes)
    result = solve_bvp(
        lambda x, y: stacked(p.slope(*y), x), lambda a, b: np.array(p.ends(a, b)), mesh,
        stacked(p.guess(mesh), mesh), tol=tol, max_nodes=20000,
        fun_jac=lambda x, y: np.array([stacked(row, x) for row in p.jacobian(*y)]))
    values: Array = result.sol(places)[p.wanted]
    return values


def main(program: str) -> None:
    np.seterr(all="ignore")
    for name, p in PROBLEMS.items():
        places = p.length * (1 - np.cos(np.linspace(0, np.pi, 301))) / 2
        guess = f"guess = {p.guess_script}"
        exact = run_fcs(program, p.script, f"tol = 1e-12, {guess}", places)[1]
        for target in (1e-6, 1e-10):
            peer = min(time_peer(partial(solve, p, places, nodes), tolerances(), exact, target)
                       for nodes in (11, 101, 1001))
            report(name, target, time_fcs(program, p.script, guess, places, exact, target), peer)


if __name__ == "__main__":
    main(sys.argv[1])
