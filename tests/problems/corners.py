"""Corners of cut domains, with exact solutions."""
import math

from .pieces import against_exact, outline_probes, problem, random_frame, uniform


def sector(pick, degrees):
    """The leading harmonic r^p sin(p theta) of a sector, whose bisector is the X axis."""
    frame, opening = random_frame(pick), math.radians(degrees)
    half, power = opening / 2, math.pi / opening
    exact, walls = pick.choice([
        (f"r^{power} * cos({power} * theta)", ["u = level on wedge"]),
        (f"r^{power} * sin({power} * theta)", ["dn(u) = 0 on wedge"]),
        (f"r^{power / 2} * sin({power / 2} * (theta + {half}))",
         ["u = level on wedge where Y <= 0", "dn(u) = 0 elsewhere"])])
    wedge = [frame.point(0, 0)] + [frame.polar(2, half * part / 2) for part in range(-2, 3)]
    probes = [frame.polar(radius, side) for radius in (0, 0.001, 0.03, 0.5, 1) for side in (-half, half)]
    return f"""{frame.declaration()}
let [r, theta, level] = [hypot(X, Y), atan2(Y, X), {pick.choice([0, 1])}]
let exact = level + {exact}
domain rim = disk({frame.point(0, 0)}, 1)
domain wedge = polygon({wedge})
{problem("rim * wedge", ["lap(u) = 0", "u = exact on rim", *walls])}
{against_exact(probes)}"""


def reentrant(pick):
    return sector(pick, pick.choice([270, 270, uniform(pick, 190, 340)]))


def convex(pick):
    return sector(pick, pick.choice([60, 90, 120, uniform(pick, 30, 170)]))


def polygon(pick):
    """A smooth solution, so any loss at a corner is the grid's own."""
    frame, count = random_frame(pick), pick.choice([3, 3, 4, 5])
    corners = [frame.polar(uniform(pick, 0.7, 1), 2 * math.pi * (i + uniform(pick, -0.15, 0.15)) / count)
               for i in range(count)]
    wall = pick.choice(["u = exact", "dn(u) = dn(exact)", "dn(u - exact) = -2 * (u - exact)"])
    lines = ["lap(u) - u = lap(exact) - exact", f"{wall} on boundary"]
    return f"""let exact = 1 + sin({uniform(pick, 1, 4)} * x + {uniform(pick, 1, 4)} * y + 1)
{problem(f"polygon({corners})", lines)}
{against_exact(outline_probes(corners))}"""


def sixty_degrees(pick):
    """Lame's modes of an equilateral triangle with flux walls. Its height is 3/2, and d is the distance to a side."""
    frame = random_frame(pick)
    corners = [frame.polar(1, 2 * math.pi * i / 3) for i in range(3)]
    exact, lines, settings = pick.choice([
        ("1 + mode", ["u - lap(u) = 1 + (1 + k^2) * mode"], ""),
        ("1 + mode * exp(-t)", ["k^2 * dt(u) = lap(u)", "u = exact at t = 0"], "until = 0.5, ")])
    return f"""{frame.declaration()}
let d = 0.5 + [X, -X / 2 + sqrt(0.75) * Y, -X / 2 - sqrt(0.75) * Y]
let k = {pick.choice([1, 1, 2])} * 2 * pi / 1.5
let mode = sum(cos(k * d)) / 3
let exact = {exact}
{problem(f"polygon({corners})", [*lines, "dn(u) = 0 on boundary"])}
{against_exact(outline_probes(corners), settings)}"""
