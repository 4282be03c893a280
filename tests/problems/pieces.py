"""Parts of scripts that several families share."""
import math
from typing import NamedTuple


class Frame(NamedTuple):
    """Coordinates X and Y, shifted and turned so that a feature has no special place on the grid."""
    x: float
    y: float
    angle: float

    def declaration(self):
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return (f"let X = {cos!r} * (x - {self.x}) + {sin!r} * (y - {self.y})\n"
                f"let Y = {cos!r} * (y - {self.y}) - {sin!r} * (x - {self.x})")

    def point(self, along, across):
        """[x, y] where X = along and Y = across."""
        cos, sin = math.cos(self.angle), math.sin(self.angle)
        return [self.x + cos * along - sin * across, self.y + sin * along + cos * across]

    def polar(self, radius, angle):
        return self.point(radius * math.cos(angle), radius * math.sin(angle))


def uniform(pick, low, high):
    """A random number that is short to print."""
    return round(pick.uniform(low, high), 3)


def random_frame(pick):
    """Users often line a shape up with the axes, so some frames do."""
    angle = pick.choice([0, math.pi / 4, uniform(pick, 0, 6.28), uniform(pick, 0, 6.28)])
    return Frame(uniform(pick, -0.2, 0.2), uniform(pick, -0.2, 0.2), angle)


def between(start, end, fraction):
    return [a + fraction * (b - a) for a, b in zip(start, end)]


def outline_probes(corners):
    """The corners of a polygon, and points of its sides near them and far from them."""
    sides = zip(corners, corners[1:] + corners[:1])
    return [between(start, end, fraction) for start, end in sides for fraction in (0, 0.003, 0.4, 0.997)]


def problem(domain, lines):
    body = "\n    ".join(lines)
    return f"problem p(u) on {domain} {{\n    {body}\n}}"


def against_exact(probes, settings="", searched="gap"):
    """Solves p and compares it with `exact`. `max` starts from the grid, which may not see the probes."""
    place = ", ".join(f"q[{axis}]" for axis in range(len(probes[0])))
    return f"""let u = solve(p, {settings}tol = tol)
let gap = abs(u - exact)
let worst = max({searched})
for q in {probes} {{ worst = max(worst, gap({place})) }}
print(worst / max(abs(u)), u.error, u.method)
"""


def on_space(space, family):
    """The family, with its method in space named."""
    return lambda pick: family(pick).replace("tol = tol)", f"space = {space}, tol = tol)")


def log_uniform(pick, low, high):
    """A random number that is short to print, with every decade as likely as the next."""
    return float(f"{math.exp(pick.uniform(math.log(low), math.log(high))):.2g}")


def polar_declaration(frame):
    return f"{frame.declaration()}\nlet [r, theta] = [hypot(X, Y), atan2(Y, X)]"


def ring_probes(frame, radii):
    return [frame.polar(radius, angle) for radius in radii for angle in (0, 1, 2.5, math.pi, 4.4)]


def turned_box(frame, width, height):
    """The corners of the rectangle where 0 < X < width and 0 < Y < height."""
    return [frame.point(0, 0), frame.point(width, 0), frame.point(width, height), frame.point(0, height)]
