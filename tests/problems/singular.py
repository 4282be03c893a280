"""Points where the gradient is unbounded, with exact solutions and probes that close in on the point."""
import math

from .pieces import (
    against_exact,
    log_uniform,
    polar_declaration,
    problem,
    random_frame,
    uniform,
)

CLOSING_RADII = [1e-12, 1e-9, 1e-6, 1e-4, 0.01, 0.3]


def centred_frame(pick):
    """Near any other origin, rounding hides a crack's width and spoils a low power of r."""
    return random_frame(pick)._replace(x=0, y=0)


def faded_within(radius):
    """The error, hidden from `max` where the rounding of a point's place decides it. The probes still look there."""
    return f"gap * min(1, (r / {radius})^2)"


def closing_probes(frame, angles):
    return [frame.point(0, 0)] + [frame.polar(radius, angle) for radius in CLOSING_RADII for angle in angles]


def wedge_domains(frame, half):
    """Declares `rim` and `wedge`, whose intersection is the sector where |theta| < half."""
    wedge = [frame.point(0, 0)] + [frame.polar(2, half * part / 2) for part in range(-2, 3)]
    return f"domain rim = disk({frame.point(0, 0)}, 1)\ndomain wedge = polygon({wedge})"


def like_walls(pick, half):
    """Two harmonics of a sector with the same condition on both walls."""
    power, second = math.pi / (2 * half), uniform(pick, -1, 1)
    shape, wall = pick.choice([("sin", "u = level"), ("cos", "dn(u) = 0")])
    first, other = (f"r^{n * power} * {shape}({n * power} * (theta + {half}))" for n in (1, 2))
    return f"{first} + {second} * {other}", [f"{wall} on wedge"]


def unlike_walls(_pick, half):
    power = math.pi / (4 * half)
    return (f"r^{power} * sin({power} * (theta + {half}))",
            ["u = level on wedge where Y <= 0", "dn(u) = 0 elsewhere"])


def corner(pick, degrees, walls, make_frame=random_frame, blur=1e-14):
    """A corner whose bisector is the X axis, closed by an arc or by a random polygon."""
    frame, half = make_frame(pick), math.radians(degrees) / 2
    exact, conditions = walls(pick, half)
    outline = [frame.polar(uniform(pick, 0.7, 1), 2 * math.pi * (i + uniform(pick, -0.2, 0.2)) / 6) for i in range(6)]
    return f"""{polar_declaration(frame)}
let level = {pick.choice([0, 1])}
let exact = level + {exact}
{wedge_domains(frame, half)}
{pick.choice(["", f"rim = polygon({outline})"])}
{problem("rim * wedge", ["lap(u) = 0", "u = exact on rim", *conditions])}
{against_exact(closing_probes(frame, [-0.9 * half, 0, 0.9 * half]), searched=faded_within(blur))}"""


def reentrant(pick):
    return corner(pick, pick.choice([270, uniform(pick, 181, 300), uniform(pick, 181, 350)]), like_walls)


def convex(pick):
    return corner(pick, uniform(pick, 20, 179), like_walls)


def mixed(pick):
    return corner(pick, pick.choice([270, uniform(pick, 60, 340)]), unlike_walls, centred_frame)


def crack(pick):
    return corner(pick, 360 - log_uniform(pick, 1e-4, 3), like_walls, centred_frame, blur=1e-8)


def motz(pick):
    """A value changes to a flux on a straight wall or, by a Moebius map of the half plane, on a circle."""
    frame = random_frame(pick)
    if pick.random() < 0.5:
        domain = f"polygon({[frame.point(*at) for at in [(-1, 0), (uniform(pick, 0.4, 1), 0), (1, 1), (-1, 1)]]})"
        exact, flux_part = "sqrt(r) * sin(atan2(abs(Y), X) / 2)", "X < 0 and Y < 1e-9"
    else:
        domain = f"disk({frame.point(0, 1)}, 1) - disk({frame.point(0, 2)}, 1)"
        exact = "sqrt(r / hypot(X, Y - 2)) * sin(atan2(abs(2 * Y - r^2), 2 * X) / 2)"
        flux_part = "X < 0 and hypot(X, Y - 2) > 1 + 1e-9"
    lines = ["lap(u) = 0", f"dn(u) = 0 on boundary where {flux_part}", "u = exact elsewhere"]
    return f"""{polar_declaration(frame)}
let exact = {pick.choice([0, 1])} + {exact}
{problem(domain, lines)}
{against_exact(closing_probes(frame, [0.4, 1.5, 2.7]))}"""


def kellogg(pick):
    """Four quadrants of two conductivities, where u grows like r^power."""
    frame = centred_frame(pick)
    domain = pick.choice(["rectangle(-1..1, -1..1)", "disk([0, 0], 1)"])
    return f"""{polar_declaration(frame)}
let power = {uniform(pick, 0.3, 0.95)}
let [s, c] = [sin(power * pi / 4), cos(power * pi / 4)]
let upper(a) = if a < pi / 2 then -s * cos(power * (a - pi / 4)) else c * sin(power * (a - 3 * pi / 4))
let exact = r^power * (if theta >= 0 then upper(theta) else -upper(theta + pi))
let k = {pick.choice(["if X * Y > 0", "if X > 0 and Y > 0 or X < 0 and Y < 0"])} then (c / s)^2 else 1
{problem(domain, ["div(k * grad(u)) = 0", "u = exact on boundary"])}
{against_exact(closing_probes(frame, [0, 0.8, 2, 4]), searched=faded_within(1e-14))}"""


def hot_side(pick):
    """A rectangle with one side at 1 and the rest at 0, by images. Where the value jumps, tol does not hold."""
    height = uniform(pick, 0.5, 2)
    walls = pick.choice([["u = 1 on bottom", "u = 0 elsewhere"], ["u = if y > 0 then 0 else 1 on boundary"]])
    probes = [[x, y] for x in (0.005, 0.5, 0.995) for y in (0, 0.005, height / 2)]
    return f"""let strip(depth) = 2 / pi * atan2(sin(pi * x), sinh(pi * depth))
let exact = 0
for n in 0..9 {{ exact = exact + strip(2 * n * {height} + y) - strip(2 * (n + 1) * {height} - y) }}
{problem(f"rectangle(0..1, 0..{height})", ["lap(u) = 0", *walls])}
{against_exact(probes, searched="if hypot(min(x, 1 - x), y) < 0.003 then 0 else gap")}"""
