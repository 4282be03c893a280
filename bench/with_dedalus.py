"""Example 7.3 of Beylkin's report in fcs and in Dedalus, on one thread, with errors in space and time.

Usage: python3 bench/with_dedalus.py build/fcs MODES STEPS

Dedalus gets MODES Chebyshev modes on each axis, the whole operator implicit, and STEPS steps of RK443.
Errors are against a finer fcs run, relative to the largest value, on a lattice of points.
"""
import logging
import os
import subprocess
import sys
import time

os.environ["OMP_NUM_THREADS"] = os.environ["OPENBLAS_NUM_THREADS"] = "1"
import dedalus.public as d3
import numpy as np

logging.disable(logging.INFO)


def run_fcs(elements, points, order, steps, tol):
    script = f"""problem heat(u) on rectangle(0..pi, 0..pi) {{
            dt(u) = div((1.1 + sin(4*x)) * (1.1 + cos(8*y)) * grad(u))
            u = 0 on boundary; u = sin(10*x) * (cos(2*y) - cos(4*y)) at t = 0 }}
        let u = solve(heat, until = 0.1, space = legendre({elements}, {points}),
                      time = sdc({order}, 0.1 / {steps}), tol = {tol})
        print(u.seconds)
        for i in 1..12 {{ for j in 1..12 {{ print(u(i*pi/13, j*pi/13)) }} }}"""
    words = subprocess.check_output([sys.argv[1], "--threads", "1", "-e", script]).split()
    return float(words[0]), np.array(words[1:], float)


def run_dedalus(modes, steps):
    start = time.perf_counter()
    coordinates = d3.CartesianCoordinates("x", "y")
    space = d3.Distributor(coordinates, dtype=np.float64)
    bx, by = (d3.ChebyshevT(coordinates[name], modes, (0, np.pi)) for name in "xy")
    x, y = space.local_grids(bx, by)
    top_x, top_y = bx.derivative_basis(2), by.derivative_basis(2)
    u, a, b = space.Field(bases=(bx, by)), space.Field(bases=bx), space.Field(bases=by)
    a["g"], b["g"] = 1.1 + np.sin(4 * x), 1.1 + np.cos(8 * y)
    sides = [space.Field(bases=basis) for basis in (by, by, bx, bx)]
    corners = [space.Field() for _ in range(4)]

    def dx(f):
        return d3.Differentiate(f, coordinates["x"])

    def dy(f):
        return d3.Differentiate(f, coordinates["y"])

    tau = sum(d3.Lift(side, basis, mode)
              for side, basis, mode in zip(sides, (top_x, top_x, top_y, top_y), (-1, -2, -1, -2)))
    problem = d3.IVP([u] + sides + corners)
    problem.add_equation((d3.TimeDerivative(u) - b * dx(a * dx(u)) - a * dy(b * dy(u)) + tau, 0))
    # The four faces repeat each corner's value, and the four side terms overlap there.
    for end in (0, np.pi):
        problem.add_equation((u(y=end), 0))
    for end, (first, second) in zip((0, np.pi), (corners[:2], corners[2:])):
        problem.add_equation((u(x=end) + d3.Lift(first, by, -1) + d3.Lift(second, by, -2), 0))
    for side in sides[:2]:
        for end in (0, np.pi):
            problem.add_equation((side(y=end), 0))
    solver = problem.build_solver(d3.RK443, ncc_cutoff=1e-10)
    u["g"] = np.sin(10 * x) * (np.cos(2 * y) - np.cos(4 * y))
    for _ in range(steps):
        solver.step(0.1 / steps)
    seconds = time.perf_counter() - start
    lattice = np.pi * np.arange(1, 13) / 13
    return seconds, np.array([u(x=p)(y=q).evaluate()["g"].item() for p in lattice for q in lattice])


reference = run_fcs([16, 24], 22, 8, 5, 1e-9)[1]
for name, run, setting in (("fcs", run_fcs, ([8, 8], 12, 4, 6, 1e-3)),
                           ("fcs", run_fcs, ([8, 16], 24, 8, 4, 1e-7)),
                           ("Dedalus", run_dedalus, (int(sys.argv[2]), int(sys.argv[3])))):
    seconds, values = run(*setting)
    error = np.abs(values - reference).max() / np.abs(reference).max()
    print(f"{name} {setting}: {seconds:.2f} s, error {error:.1e}", flush=True)
