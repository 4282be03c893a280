"""Heat and waves on cut domains, with exact solutions."""
import math

from .operators import holed_plate
from .pieces import (
    against_exact,
    log_uniform,
    outline_probes,
    polar_declaration,
    problem,
    random_frame,
    ring_probes,
    turned_box,
    uniform,
)
from .singular import closing_probes, wedge_domains

DRUM_ZEROS = [(0, 2.404825557695773), (1, 3.8317059702075125), (2, 5.135622301840683), (0, 8.653727912911013),
              (1, 10.173468135062722)]  # Bessel's order, and a zero
TERMS = 40  # of a Fourier series, which is enough from t = 0.002


def bessel_series(order, wavenumber):
    """A multiple of J(order, wavenumber * r), for any real order."""
    series = "1"
    for term in range(16, 0, -1):
        series = f"1 - {wavenumber**2 / (4 * term * (term + order))} * r^2 * ({series})"
    return f"r^{order} * ({series})"


def sector_mode(pick, equation, in_time, start):
    """A separable solution of wavenumber k that is singular at the corner of a sector."""
    frame, half, wavenumber = random_frame(pick), math.radians(uniform(pick, 100, 300)) / 2, uniform(pick, 1, 4)
    power = math.pi / (2 * half)
    shape, wall = pick.choice([("cos", "u = 0"), ("sin", "dn(u) = 0")])
    return f"""{polar_declaration(frame)}
let k = {wavenumber}
let exact = {bessel_series(power, wavenumber)} * {shape}({power} * theta) * {in_time}
{wedge_domains(frame, half)}
{problem("rim * wedge", [equation, "u = exact on rim", f"{wall} on wedge", *start])}
{against_exact(closing_probes(frame, [0, 0.9 * half]), f"until = {uniform(pick, 0.02, 0.25)}, ")}"""


def sector_heat(pick):
    return sector_mode(pick, "dt(u) = lap(u)", "exp(-k^2 * t)", ["u = exact at t = 0"])


def sector_wave(pick):
    return sector_mode(pick, "dtt(u) = 16 * lap(u)", "cos(4 * k * t)", ["u = exact at t = 0", "dt(u) = 0 at t = 0"])


def annulus_heat(pick):
    frame, radius = random_frame(pick), log_uniform(pick, 0.02, 0.8)
    lines = ["dt(u) = lap(u)", "u = 0 on core", "dn(u - exact) = 3 * (exact - u) elsewhere", "u = exact at t = 0"]
    return f"""{polar_declaration(frame)}
let [a, n, k] = [{radius}, {pick.choice([0, 1, 2])}, {uniform(pick, 1, 6)}]
let radial = besselj(n, k * r) * bessely(n, k * a) - bessely(n, k * r) * besselj(n, k * a)
let exact = radial * cos(n * theta) * exp(-k^2 * t)
domain core = disk({frame.point(0, 0)}, a)
{problem(f"disk({frame.point(0, 0)}, 1) - core", lines)}
{against_exact(ring_probes(frame, [radius, 1.1 * radius, 1]), f"until = {uniform(pick, 0.2, 2)} / k^2, ")}"""


def initial_jump(pick):
    """A hot rectangle in the corner of an insulated square."""
    frame, until = random_frame(pick), log_uniform(pick, 0.002, 0.1)
    corners = turned_box(frame, 1, 1)
    lines = ["dt(u) = lap(u)", "dn(u) = 0 on boundary", "u = if X < a and Y < b then 1 else 0 at t = 0"]
    return f"""{frame.declaration()}
let [a, b] = [{uniform(pick, 0.1, 0.9)}, {uniform(pick, 0.1, 0.9)}]
let k = pi * linspace(1, {TERMS}, {TERMS})
let spread(s, edge) = edge + sum(2 * sin(k * edge) / k * cos(k * s) * exp(-k^2 * {until}))
let exact = spread(X, a) * spread(Y, b)
{problem(f"polygon({corners})", lines)}
{against_exact(outline_probes(corners), f"until = {until}, ")}"""


def switched(pick):
    """One end of an insulated bar is heated from the start, and is turned down later."""
    frame, switch, after = random_frame(pick), uniform(pick, 0.01, 0.2), log_uniform(pick, 0.002, 0.1)
    corners = turned_box(frame, 1, uniform(pick, 0.1, 1))
    lines = ["dt(u) = lap(u)", f"u = if t < {switch} then 1 else 0.25 on boundary where X < 1e-12",
             "dn(u) = 0 elsewhere", "u = 0 at t = 0"]
    return f"""{frame.declaration()}
let k = pi * (linspace(1, {TERMS}, {TERMS}) - 0.5)
let heated(time) = 1 - sum(2 / k * sin(k * X) * exp(-k^2 * time))
let exact = heated({switch + after}) - 0.75 * heated({after})
{problem(f"polygon({corners})", lines)}
{against_exact(outline_probes(corners), f"until = {switch + after}, ")}"""


def drum(pick):
    """A mode that turns about the centre, and may be damped."""
    frame, (order, zero) = random_frame(pick), pick.choice(DRUM_ZEROS)
    lines = ["dtt(u) + 2 * damping * dt(u) = lap(u)", "u = 0 on boundary",
             "u = exact at t = 0", "dt(u) = dt(exact) at t = 0"]
    return f"""{polar_declaration(frame)}
let [n, k, damping] = [{order}, {zero}, {pick.choice([0, uniform(pick, 0.05, 0.5)])}]
let exact = besselj(n, k * r) * cos(n * theta - sqrt(k^2 - damping^2) * t) * exp(-damping * t)
{problem(f"disk({frame.point(0, 0)}, 1)", lines)}
{against_exact(ring_probes(frame, [0, 0.5, 1]), f"until = {uniform(pick, 0.5, 4)}, ")}"""


def travelling(pick):
    """A plane wave that the walls let in and out."""
    frame = random_frame(pick)
    domains, probes = holed_plate(pick, frame)
    wall = pick.choice(["u = exact", "dn(u) = dn(exact)"])
    lines = ["dtt(u) = lap(u)", f"{wall} on hole", "u = exact elsewhere",
             "u = exact at t = 0", "dt(u) = dt(exact) at t = 0"]
    return f"""{frame.declaration()}
let exact = {pick.choice([f"sin({uniform(pick, 1, 8)} * (X - t))", "exp(-6 * (X + 0.8 - t)^2)"])}
{domains}
{problem("plate", lines)}
{against_exact(probes, f"until = {uniform(pick, 0.3, 1.5)}, ")}"""
