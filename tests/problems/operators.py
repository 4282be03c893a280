"""Steady equations other than Laplace's on cut domains, with exact solutions."""
import math

from .pieces import (
    against_exact,
    log_uniform,
    polar_declaration,
    problem,
    random_frame,
    ring_probes,
    uniform,
)
from .singular import closing_probes, wedge_domains


def holed_plate(pick, frame):
    """Declares `hole` and `plate`, and gives points on the hole's wall and near it."""
    radius = uniform(pick, 0.05, 0.5)
    outer = pick.choice(["rectangle(-1..1, -1..1)", "disk([0, 0], 1)", "polygon([[-2, -1], [2, -1], [0, 2]])"])
    return (f"domain hole = disk({frame.point(0, 0)}, {radius})\ndomain plate = {outer} - hole",
            ring_probes(frame, [radius, 1.2 * radius]))


def anisotropic(pick):
    """The conductivity is `ratio` along X and 1 along Y."""
    frame = random_frame(pick)
    domains, probes = holed_plate(pick, frame)
    lines = ["div(flux(u)) = 0", "dot(normal, flux(u)) = dot(normal, flux(exact)) on hole", "u = exact elsewhere"]
    return f"""{frame.declaration()}
let [ratio, m] = [{log_uniform(pick, 1, 1000)}, {uniform(pick, 1, 4)}]
let along = [{math.cos(frame.angle)}, {math.sin(frame.angle)}]
let flux(f) = grad(f) + (ratio - 1) * dot(along, grad(f)) * along
let exact = exp(m * X / sqrt(ratio)) * cos(m * Y + 1)
{domains}
{problem("plate", lines)}
{against_exact(probes)}"""


def robin(pick):
    """A multipole about a hole that is cooled with any Biot number."""
    frame, radius, order = random_frame(pick), log_uniform(pick, 0.01, 0.6), pick.choice([1, 2, 3])
    lines = ["lap(u) = 0", "a * dn(u) = biot * (2 - u) on hole", "dn(u - exact) = exact - u elsewhere"]
    return f"""{polar_declaration(frame)}
let [a, n, biot] = [{radius}, {order}, {log_uniform(pick, 1e-3, 1e5)}]
let exact = 2 + (1 + biot * log(r / a)) / (1 + biot) + (r^n + (n - biot) / (n + biot) * (a^2 / r)^n) * cos(n * theta)
domain hole = disk({frame.point(0, 0)}, a)
{problem("rectangle(-1..1, -1..1) - hole", lines)}
{against_exact(ring_probes(frame, [radius, 1.2 * radius]))}"""


def boundary_layer(pick):
    """A stream into a straight wall, or out of a ring through its rim."""
    frame, width = random_frame(pick), log_uniform(pick, 1e-4, 0.05)
    corners = [frame.point(*at) for at in [(0, -0.5), (1, -0.5), (1, 0.5), (0, 0.5)]]
    domain, stream, exact = pick.choice([
        (f"polygon({corners})", "X", "exp((X - 1) / width) * (1 + Y) + Y"),
        (f"disk({frame.point(0, 0)}, 1) - disk({frame.point(0, 0)}, 0.4)", "log(r)", "1 + r^(1 / width)")])
    lines = [f"dot(grad({stream}), grad(u)) - width * lap(u) = 0", "u = exact on boundary"]
    probes = [frame.polar(1 - depth * width, angle) for depth in (0, 0.3, 1, 3, 10) for angle in (0, 0.2, -0.4)]
    return f"""{polar_declaration(frame)}
let width = {width}
let exact = {exact}
{problem(domain, lines)}
{against_exact(probes)}"""


def helmholtz(pick):
    frame = random_frame(pick)
    domains, probes = holed_plate(pick, frame)
    wall = pick.choice(["u = exact", "dn(u) = dn(exact)"])
    return f"""{polar_declaration(frame)}
let k = {uniform(pick, 2, 25)}
let exact = cos(k * X) + bessely(0, k * r)
{domains}
{problem("plate", ["lap(u) + k^2 * u = 0", f"{wall} on hole", "u = exact elsewhere"])}
{against_exact(probes)}"""


def kirchhoff(pick):
    """The integral of the conductivity over u is the harmonic w of a sector."""
    frame, half = random_frame(pick), math.radians(uniform(pick, 60, 280)) / 2
    power = math.pi / (2 * half)
    conductivity, exact = pick.choice([("exp(u)", "log(1 + w)"), ("(1 + u)", "sqrt(1 + 2 * w) - 1"),
                                       ("(1 + u)^3", "(1 + 4 * w)^0.25 - 1")])
    return f"""{polar_declaration(frame)}
let w = {log_uniform(pick, 0.3, 10)} * r^{power} * cos({power} * theta)
let exact = {exact}
{wedge_domains(frame, half)}
{problem("rim * wedge", [f"div({conductivity} * grad(u)) = 0", "u = exact on rim", "u = 0 on wedge"])}
{against_exact(closing_probes(frame, [0, 0.9 * half]))}"""


def periodic(pick):
    """A row of line charges, each inside a hole, which may cut the periodic faces."""
    centre, radius = pick.choice([0, uniform(pick, 0, 1), 0.5]), log_uniform(pick, 0.01, 0.35)
    wall = pick.choice(["u = exact", "dn(u) = dn(exact)"])
    holes = " + ".join(f"disk([{centre + shift}, 0], {radius})" for shift in (-1, 0, 1))
    probes = [[place, side] for place in (0, centre, 1) for side in (-radius, 1.1 * radius)]
    return f"""let exact = log(sinh(pi * y)^2 + sin(pi * (x - {centre}))^2)
domain holes = {holes}
{problem("rectangle(0..1, -0.6..0.7, periodic = [x]) - holes", ["lap(u) = 0", f"{wall} on holes", "u = exact elsewhere"])}
{against_exact(probes)}"""


def moved(pick):
    """An L shape of any size, far from the origin, with a solution of any size."""
    size = log_uniform(pick, 1e-7, 1e6)
    x, y = (size * pick.choice([0, 3, -100, 1000]) for _ in range(2))
    notch = f"rectangle({x}..{x + 2 * size}, {y - 2 * size}..{y})"
    domain = f"rectangle({x - size}..{x + size}, {y - size}..{y + size}) - notch"
    probes = [[x - size * distance, y + size * distance] for distance in (0, 1e-9, 1e-6, 1e-3, 0.5)]
    return f"""let [X, Y] = [x - {x}, y - {y}] / {size}
let exact = {log_uniform(pick, 1e-12, 1e12)} * hypot(X, Y)^(2 / 3) * cos(2 / 3 * atan2(X + Y, Y - X))
domain notch = {notch}
{problem(domain, [f"{log_uniform(pick, 1e-12, 1e12)} * lap(u) = 0", "u = 0 on notch", "u = exact elsewhere"])}
{against_exact(probes)}"""
