"""Deferred corrections on boxes: scaling, and example 7.3 of Beylkin's report beside SciPy.

Usage: python3 bench/boxes.py build/fcs

SciPy integrates the same Lobatto-element operator, given as a sparse Jacobian. Each solver is timed
on one thread, at the cheapest of the settings tried that has a time error under 1e-8, relative to the
largest value, on a lattice of nodes.
"""
import os
import subprocess
import sys
import time

os.environ["OPENBLAS_NUM_THREADS"] = "1"
import numpy as np
import scipy.sparse as sparse
from numpy.polynomial import legendre
from scipy.integrate import solve_ivp

FCS = [sys.argv[1], "--threads", "1"]
POINTS, ELEMENTS, TARGET = 16, (16, 8), 1e-8


def scaling():
    script = os.path.join(os.path.dirname(__file__), "box_scaling.fcs")
    for dimension, sizes in ((2, (32, 101)), (3, (5, 11))):
        for elements in sizes:
            run = subprocess.Popen(FCS + [f"-Ddimension={dimension}", f"-Delements={elements}", script],
                                   stdout=subprocess.PIPE)
            points, seconds = map(float, run.stdout.read().split())
            peak = 1024 * os.wait4(run.pid, 0)[2].ru_maxrss
            print(f"{dimension}D {points:8.0f} points   {1e9 * seconds / points:5.0f} ns and "
                  f"{peak / points:5.0f} bytes a point")


def axis(elements, conductivity):
    """The interior nodes, and the operator on them."""
    top = legendre.Legendre.basis(POINTS - 1)
    s = np.concatenate([[-1], top.deriv().roots(), [1]])
    weights = 2 / (POINTS * (POINTS - 1) * top(s) ** 2)
    d = np.outer(top(s), 1 / top(s)) / (s[:, None] - s + np.eye(POINTS))
    d -= np.diag(d.sum(1))
    half, count = np.pi / elements / 2, elements * (POINTS - 1) + 1
    x, mass, stiffness = np.zeros(count), np.zeros(count), np.zeros((count, count))
    for e in range(elements):
        own = slice(e * (POINTS - 1), e * (POINTS - 1) + POINTS)
        x[own] = half * (2 * e + 1 + s)
        mass[own] += half * weights
        stiffness[own, own] += d.T @ np.diag(weights * conductivity(x[own])) @ d / half
    return x[1:-1], sparse.csr_matrix((-stiffness / mass[:, None])[1:-1, 1:-1])


def run_fcs(order, steps, tol):
    script = f"""problem heat(u) on rectangle(0..pi, 0..pi) {{
            dt(u) = div((1.1 + sin(4*x)) * (1.1 + cos(8*y)) * grad(u))
            u = 0 on boundary; u = sin(10*x) * (cos(2*y) - cos(4*y)) at t = 0 }}
        let u = solve(heat, until = 0.1, space = legendre({list(ELEMENTS)}, {POINTS}),
                      time = sdc({order}, 0.1 / {steps}), tol = {tol})
        print(u.seconds)
        for i in 1..15 {{ for j in 1..7 {{ print(u(i*pi/16, j*pi/8)) }} }}"""
    numbers = np.array(subprocess.check_output(FCS + ["-e", script]).split(), float)
    return numbers[0], numbers[1:]


def run_scipy(method, rtol):
    start = time.perf_counter()
    a, b = (lambda x: 1.1 + np.sin(4 * x)), (lambda y: 1.1 + np.cos(8 * y))
    (x, along_x), (y, along_y) = axis(ELEMENTS[0], a), axis(ELEMENTS[1], b)
    matrix = (sparse.kron(along_x, sparse.diags(b(y))) + sparse.kron(sparse.diags(a(x)), along_y)).tocsc()
    initial = np.outer(np.sin(10 * x), np.cos(2 * y) - np.cos(4 * y))
    end = solve_ivp(lambda _, u: matrix @ u, (0, 0.1), initial.ravel(), method, t_eval=[0.1],
                    jac=matrix, rtol=rtol, atol=rtol / 10).y.reshape(initial.shape)
    edges = slice(POINTS - 2, None, POINTS - 1)
    return time.perf_counter() - start, end[edges, edges].ravel()


def example():
    reference = run_fcs(10, 4, 1e-11)[1]
    trials = {"fcs": (run_fcs, [(8, 4, 1e-7), (6, 8, 1e-7), (8, 4, 1e-8)]),
              "SciPy BDF": (run_scipy, [("BDF", 1e-8), ("BDF", 1e-9), ("BDF", 1e-10)]),
              "SciPy Radau": (run_scipy, [("Radau", 1e-5), ("Radau", 1e-6), ("Radau", 1e-7)])}
    for name, (run, settings) in trials.items():
        for setting in settings:
            seconds, values = run(*setting)
            error = np.abs(values - reference).max() / np.abs(reference).max()
            print(f"{name} {setting}: {seconds:.2f} s, error {error:.1e}", flush=True)
            if error < TARGET:
                break


scaling()
example()
