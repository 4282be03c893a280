"""fcs against SciPy's solve_bvp on problems from Cash's stiff test set, at equal accuracy.

Usage: python3 bench/cash.py build/fcs

Each solver gets the loosest tolerance, and SciPy the best starting mesh, that brings the relative
error under the target. SciPy is given exact Jacobians. Times are the best of several solves.
"""
import subprocess
import sys
import time

import numpy as np
from scipy.integrate import solve_bvp
from scipy.special import erf

EPS = 1e-3
NAMES = dict(eps=EPS, pi=np.pi, cos=np.cos, sin=np.sin, exp=np.exp, erf=erf, sqrt=np.sqrt)

# a2 u'' + a1 u' + a0 u = f on -1..1, as (a2, a1, a0, f, exact).
PROBLEMS = {
    4: ("eps", "1", "-(1 + eps)", "0", "exp(x - 1) + exp(-(1 + eps)*(1 + x)/eps)"),
    6: ("eps", "x", "0", "-eps*pi^2*cos(pi*x) - pi*x*sin(pi*x)",
        "cos(pi*x) + erf(x/sqrt(2*eps))/erf(1/sqrt(2*eps))"),
    9: ("eps + x^2", "4*x", "2", "0", "1/(eps + x^2)"),
    14: ("eps", "0", "-1", "-(eps*pi^2 + 1)*cos(pi*x)",
         "cos(pi*x) + exp((x - 1)/sqrt(eps)) + exp(-(x + 1)/sqrt(eps))"),
}


def time_fcs(program, problem, target):
    a2, a1, a0, f, exact = problem
    for tol in target * 0.1 ** np.arange(4):
        script = f"""let eps = {EPS}; let exact = {exact}
            problem p(u) on interval(-1..1) {{
                ({a2})*u'' + ({a1})*u' + ({a0})*u = {f}; u = exact on boundary }}
            let seconds(i) = solve(p, tol = {tol}).seconds
            let u = solve(p, tol = {tol})
            print(min(sweep(seconds, 1..20)), max(abs(u - exact)) / max(abs(u)))"""
        seconds, error = map(float, subprocess.check_output([program, "-e", script]).split())
        if error < target:
            return seconds
    return np.inf


def time_scipy(problem, target):
    a2, a1, a0, f, exact = (eval("lambda x: 0*x + " + e.replace("^", "**"), NAMES) for e in problem)
    points = np.linspace(-1, 1, 20001)

    def slope(x, y):
        return np.vstack([y[1], (f(x) - a1(x) * y[1] - a0(x) * y[0]) / a2(x)])

    def jacobian(x, _):
        return np.array([[0 * x, 1 + 0 * x], [-a0(x) / a2(x), -a1(x) / a2(x)]])

    def ends(low, high):
        return np.array([low[0] - exact(-1.0), high[0] - exact(1.0)])

    def run(nodes, tol):
        start = time.perf_counter()
        result = solve_bvp(slope, ends, np.linspace(-1, 1, nodes), np.zeros((2, nodes)),
                           fun_jac=jacobian, tol=tol, max_nodes=100000)
        seconds = time.perf_counter() - start
        error = np.abs(result.sol(points)[0] - exact(points)).max() / np.abs(exact(points)).max()
        return seconds if error < target else np.inf

    best = np.inf
    for nodes in (11, 101, 1001):
        for tol in 10 ** -np.arange(1, 11, 0.5):
            if run(nodes, tol) < np.inf:
                best = min(best, *(run(nodes, tol) for _ in range(5)))
                break
    return best


for number, case in PROBLEMS.items():
    for accuracy in (1e-6, 1e-10):
        ours, theirs = time_fcs(sys.argv[1], case, accuracy), time_scipy(case, accuracy)
        print(f"problem {number:2}  error {accuracy:.0e}  fcs {1e3 * ours:5.2f} ms  "
              f"SciPy {1e3 * theirs:6.1f} ms  ratio {theirs / ours:5.1f}")
