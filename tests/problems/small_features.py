"""Features smaller than a cell of the first grids, with exact solutions."""
import math

from .pieces import against_exact, problem, random_frame, uniform


def small_size(pick):
    return float(f"{10 ** pick.uniform(-3.5, -1.7):.2g}")


def around(pick, frame, wall):
    """Laplace's equation outside `feature`. A condition on the whole boundary does not name the feature."""
    outer = pick.choice([f"disk({frame.point(0, 0)}, 1)", "rectangle(-1..1, -1..1)"])
    lines = pick.choice([[f"{wall} on feature", "u = exact elsewhere"], ["u = exact on boundary"]])
    return problem(f"{outer} - feature", ["lap(u) = 0", *lines])


def pin(pick):
    frame, radius = random_frame(pick), small_size(pick)
    probes = [frame.polar(distance, angle) for distance in (radius, 3 * radius, 0.1) for angle in (0, 2, 4)]
    return f"""{frame.declaration()}
let exact = log(hypot(X, Y) / {radius})
domain feature = disk({frame.point(0, 0)}, {radius})
{around(pick, frame, "u = 0")}
{against_exact(probes)}"""


def slit(pick):
    """A thin ellipse, charged or across a stream. In elliptic coordinates, x + iy = c cosh(mu + i nu)."""
    frame = random_frame(pick)._replace(angle=0)
    long, short = uniform(pick, 0.2, 0.6), small_size(pick)
    exact, wall = pick.choice([("mu - wall", "u = 0"), ("Y * cosh(mu - wall) / sinh(mu)", "dn(u) = 0")])
    probes = [frame.point(long * math.cos(nu), short * math.sin(nu)) for nu in (0, 0.1, 1.5, math.pi, 4, 5)]
    return f"""{frame.declaration()}
let c = sqrt({long}^2 - {short}^2)
let wall = log(({long} + {short}) / c)
let cosh_mu = (hypot(X - c, Y) + hypot(X + c, Y)) / (2 * c)
let mu = log(cosh_mu + sqrt(cosh_mu^2 - 1))
let exact = {exact}
domain feature = ellipse({frame.point(0, 0)}, [{long}, {short}])
{around(pick, frame, wall)}
{against_exact(probes)}"""


def thin_wall(pick):
    """A wall right across the domain, with a different solution on each side."""
    frame, half = random_frame(pick), small_size(pick)
    exact, wall = pick.choice([("sin(2 * depth) * exp(2 * Y) * (2 + sign(X))", "u = 0"),
                               ("cos(2 * depth) * exp(2 * Y) + 3 * sign(X)", "dn(u) = 0")])
    corners = [frame.point(-half, -3), frame.point(half, -3), frame.point(half, 3), frame.point(-half, 3)]
    probes = [frame.point(side, along) for side in (-half, half) for along in (-0.6, 0, 0.3, 0.7)]
    return f"""{frame.declaration()}
let depth = abs(X) - {half}
let exact = {exact}
domain feature = polygon({corners})
{around(pick, frame, wall)}
{against_exact(probes)}"""
