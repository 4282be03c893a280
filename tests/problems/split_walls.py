"""Rectangles with a value on part of a face and a flux on the rest, with exact solutions."""
from .pieces import against_exact, problem, uniform


def split_face(pick, exact, value, flux):
    """X runs along the face from the place where it splits, and Y is the distance from the face."""
    split = pick.choice([0.5, uniform(pick, 0.15, 0.85)])
    face, along, inward, side = pick.choice([("bottom", "x", "y", 0), ("top", "x", "1 - y", 1),
                                             ("left", "y", "x", 0), ("right", "y", "1 - x", 1)])
    places = [0, split - 0.01, split - 1e-4, split, split + 1e-4, split + 0.01, 1]
    probes = [[place, side] if along == "x" else [side, place] for place in places]
    lines = ["lap(u) = 0",
             f"u = {value} on {face} where X >= 0", f"dn(u) = {flux} on {face} where X < 0", "u = exact elsewhere"]
    return f"""let [X, Y, level] = [{along} - {split}, {inward}, {pick.choice([0, 1, 20])}]
let exact = level + {exact}
{problem("rectangle(0..1, 0..1)", lines)}
{against_exact(probes)}"""


def singular(pick):
    """The harmonic r^(1/2) sin(theta/2), which such a wall makes from almost any data."""
    return split_face(pick, "sqrt((hypot(X, Y) - X) / 2)", value="level", flux="0")


def smooth(pick):
    k = uniform(pick, 1, 4)
    return split_face(pick, f"cos({k} * X + 1) * exp(-{k} * Y)", value="exact", flux="dn(exact)")
