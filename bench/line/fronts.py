"""Moving fronts, against SciPy's BDF on differences of order 4 with a sparse Jacobian.

Usage: python3 bench/line/fronts.py build/fcs [ANOTHER_FCS]

Each equation is dt(u) = F(u)'' + G(u)', with u given on the left and uniform near the right end. SciPy
gets the fewest even points, and then the loosest tolerance, that meet the target.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

import numpy as np
from equal_error import Array, relative_error, report, run_fcs, time_fcs, time_peer
from scipy import sparse
from scipy.integrate import solve_ivp
from scipy.interpolate import make_interp_spline

Pointwise = Callable[[Array], tuple[Array, Array]]  # a function and its derivative


@dataclass
class Front:
    script: str
    length: float
    until: float
    target: float
    diffused: Pointwise
    carried: Pointwise
    start: Callable[[Array], Array]


FRONTS = {
    "Burgers' shock": Front(
        """problem p(u) on interval(0..1) { dt(u) + u*u' = 1e-3*u''; u = 1 - x on boundary
           u = 0.5 - 0.5*tanh((x - 0.2)/4e-3) at t = 0 }""", 1, 1, 1e-6,
        lambda u: (1e-3 * u, 1e-3 + 0 * u), lambda u: (-u * u / 2, -u),
        lambda x: 0.5 - 0.5 * np.tanh((x - 0.2) / 4e-3)),
    "a solute": Front(
        """problem p(u) on interval(0..100) { dt(u) + 1e-5*u' = 1e-7*u''; u = 1 on left; dn(u) = 0 on right
           u = 0 at t = 0 }""", 100, 5e6, 1e-6,
        lambda u: (1e-7 * u, 1e-7 + 0 * u), lambda u: (-1e-5 * u, -1e-5 + 0 * u), lambda x: 1.0 * (x == 0)),
    "a wetting front": Front(
        """problem p(u) on interval(0..4) { dt(u) = div(exp(6*(u - 1))*grad(u)); u = 1 on left; dn(u) = 0 on right
           u = 0 at t = 0 }""", 4, 1, 1e-3,
        lambda u: (np.exp(6 * (u - 1)) / 6, np.exp(6 * (u - 1))), lambda u: (0 * u, 0 * u), lambda x: 1.0 * (x == 0)),
}


def differences(points: int, spacing: float, order: int) -> sparse.csr_matrix:
    """The end rows are zero, which holds the values there. The rows beside them are one-sided."""
    def weights(offsets: Array) -> Array:
        return np.linalg.solve(np.vander(offsets, increasing=True).T, order * np.eye(len(offsets))[order])

    matrix = sparse.diags(weights(np.arange(-2.0, 3)), range(-2, 3), (points, points)).tolil()
    matrix[[0, 1, -2, -1], :] = 0
    matrix[1, :6] = weights(np.arange(-1.0, 5))
    matrix[-2, -6:] = weights(np.arange(-4.0, 2))
    return matrix.tocsr() / spacing**order


def solve(front: Front, places: Array, points: int, tol: float) -> Array:
    x = np.linspace(0, front.length, points)
    first, second = differences(points, x[1], 1), differences(points, x[1], 2)
    result = solve_ivp(
        lambda _, u: second @ front.diffused(u)[0] + first @ front.carried(u)[0], (0, front.until), front.start(x),
        method="BDF", t_eval=[front.until], rtol=tol, atol=tol,
        jac=lambda _, u: (second @ sparse.diags(front.diffused(u)[1]) + first @ sparse.diags(front.carried(u)[1])))
    values: Array = make_interp_spline(x, result.y[:, -1], k=5)(places)
    return values


def time_scipy(front: Front, places: Array, exact: Array) -> float:
    points = 400
    while relative_error(solve(front, places, points, front.target / 1000), exact) > front.target / 1.5:
        points = int(1.4 * points)
    return time_peer(partial(solve, front, places, points), front.target / 3.0 ** np.arange(8), exact, front.target)


def main(program: str, others: list[str]) -> None:
    for name, front in FRONTS.items():
        places, until = np.linspace(0, front.length, 2001), f"until = {front.until}"
        exact = run_fcs(program, front.script, f"tol = {front.target / 1000}, {until}", places)[1]
        own = time_fcs(program, front.script, until, places, exact, front.target)
        report(name, front.target, own, time_scipy(front, places, exact))
        for other in others:
            report(f"{name}, by {other}", front.target, own,
                   run_fcs(other, front.script, f"tol = {front.target}, {until}", places)[0])


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
