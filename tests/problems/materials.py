"""Coefficients and sources that jump, and thin parts, with exact solutions."""
import math
from itertools import pairwise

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


def contrast(pick):
    return log_uniform(pick, 1e-6, 1e6)


def outer_shape(pick):
    """Each holds the disk of radius 0.7 about any frame's origin."""
    return pick.choice(["rectangle(-1..1, -1..1)", "disk([0, 0], 1)", "ellipse([0, 0], [1.6, 1])"])


def by_radius(radii, values):
    """The formula that has values[i] inside radii[i], and the last value outside them all."""
    return "".join(f"if r < {radius} then {value} else " for radius, value in zip(radii, values)) + str(values[-1])


def layered_dipole(pick, radii):
    """Concentric layers in a uniform field. In each, u = (a + b / r^2) X."""
    frame, conductivities = random_frame(pick), [log_uniform(pick, 1e-3, 1e3) for _ in radii] + [1]
    if len(radii) == 1:
        conductivities[0] = contrast(pick)
    a, b, pieces = 1, 0, ["X"]
    for radius, (inner, outer) in zip(radii, pairwise(conductivities)):
        value, slope = a + b / radius**2, inner / outer * (a - b / radius**2)
        a, b = (value + slope) / 2, (value - slope) / 2 * radius**2
        pieces.append(f"({a} + {b} / r^2) * X")
    return f"""{polar_declaration(frame)}
let k = {by_radius(radii, conductivities)}
let exact = {by_radius(radii, pieces)}
{problem(outer_shape(pick), ["div(k * grad(u)) = 0", "u = exact on boundary"])}
{against_exact(ring_probes(frame, [0, *radii, 1.1 * radii[-1]]))}"""


def round_inclusion(pick):
    return layered_dipole(pick, [log_uniform(pick, 0.003, 0.6)])


def rings(pick):
    return layered_dipole(pick, sorted(size / 100 for size in pick.sample(range(5, 62), pick.choice([2, 3, 5]))))


def coating(pick):
    radius = uniform(pick, 0.2, 0.6)
    return layered_dipole(pick, [radius, radius + log_uniform(pick, 1e-4, 1e-2)])


def elliptic_inclusion(pick):
    """The field inside is uniform. Outside, X + iY = c cosh(mu + i nu)."""
    frame, long = random_frame(pick), uniform(pick, 0.3, 0.65)
    short = long * log_uniform(pick, 0.03, 0.9)
    probes = [frame.point(size * long * math.cos(nu), size * short * math.sin(nu))
              for size in (0.5, 1, 1.02) for nu in (0, 0.1, 1.5, math.pi, 4)]
    return f"""{frame.declaration()}
let [a, b, inner] = [{long}, {short}, {contrast(pick)}]
let c = sqrt(a^2 - b^2)
let major = (hypot(X - c, Y) + hypot(X + c, Y)) / 2
let slope = (a + b) / (a + inner * b)
let inside = (X / a)^2 + (Y / b)^2 < 1
let exact = if inside then slope * X else X + (slope - 1) * X * a * (a + b) / (major * (major + sqrt(major^2 - c^2)))
{problem(outer_shape(pick), ["div((if inside then inner else 1) * grad(u)) = 0", "u = exact on boundary"])}
{against_exact(probes)}"""


def film(pick):
    """A straight film across a plate, with heat flowing both through it and along it."""
    frame, thickness = random_frame(pick), log_uniform(pick, 1e-5, 1e-2)
    probes = [frame.point(part * thickness, along) for part in (-1, 0, 0.5, 1, 2) for along in (-0.6, 0, 0.5)]
    return f"""{frame.declaration()}
let [d, inner, m] = [{thickness}, {log_uniform(pick, 1e-5, 1e3)}, {uniform(pick, 0.5, 3)}]
let [value, flux] = [cosh(m * d) + sinh(m * d) / inner, inner * sinh(m * d) + cosh(m * d)]
let across = if X < 0 then exp(m * X) else if X < d then cosh(m * X) + sinh(m * X) / inner
    else value * cosh(m * (X - d)) + flux * sinh(m * (X - d))
let exact = across * cos(m * Y + 1)
{problem(outer_shape(pick), ["div((if 0 < X < d then inner else 1) * grad(u)) = 0", "u = exact on boundary"])}
{against_exact(probes)}"""


def eccentric_gap(pick):
    """A cylinder that nearly touches the pipe around it. The circles share the inverse points p and 1 / p."""
    frame, radius, gap = random_frame(pick), uniform(pick, 0.1, 0.8), log_uniform(pick, 1e-5, 0.1)
    centre = 1 - radius - gap
    spread = gap * (2 * radius + gap) / (2 * centre)
    pole = 1 / (1 + spread + math.sqrt(spread * (2 + spread)))
    probes = [frame.polar(1 - part * gap, side * math.sqrt(gap)) for part in (0.1, 0.5, 0.9) for side in (0, 1, -3)]
    return f"""{frame.declaration()}
let potential(a, b) = log(hypot(a - {pole}, b) / hypot(1 - {pole} * a, {pole} * b))
let exact = potential(X, Y) / potential({centre - radius}, 0)
domain core = disk({frame.point(centre, 0)}, {radius})
{problem(f"disk({frame.point(0, 0)}, 1) - core", ["lap(u) = 0", "u = 1 on core", "u = 0 elsewhere"])}
{against_exact(probes)}"""


def heater(pick):
    """A source that fills a disk, or one side of a line."""
    frame, radius = random_frame(pick), log_uniform(pick, 1e-3, 0.6)
    source, exact = pick.choice([
        ("if r < a then 2 / a^2 else 0", "if r < a then (1 - (r / a)^2) / 2 - log(a) else -log(r)"),
        ("if X > a then 2 else 0", "Y - max(X - a, 0)^2")])
    return f"""{polar_declaration(frame)}
let a = {radius}
let exact = {exact}
{problem(outer_shape(pick), [f"-lap(u) = {source}", "u = exact on boundary"])}
{against_exact(ring_probes(frame, [0, radius, 1.1 * radius]))}"""


def strip(pick):
    """A long fin with Robin sides and a hot end."""
    frame, height = random_frame(pick), log_uniform(pick, 1e-3, 0.1)
    corners = turned_box(frame, 1, height)
    lines = ["lap(u) = 0", "u = exact on boundary where X < 1e-12 or X > 1 - 1e-12",
             f"dn(u) = -m * tan(m * {height / 2}) * u elsewhere"]
    return f"""{frame.declaration()}
let m = {log_uniform(pick, 1, 2 / height)}
let exact = exp(-m * X) * cos(m * (Y - {height / 2}))
{problem(f"polygon({corners})", lines)}
{against_exact(outline_probes(corners))}"""
