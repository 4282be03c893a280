"""Usage: pictures.py FCS    Checks what `plot` draws, by its pixels and its text."""
import math
import pathlib
import re
import xml.etree.ElementTree

import numpy as np
from PIL import Image
from running import attempt, refused, run

HEAT = """problem p(T) on disk([0, 0], 1) { dt(T) = lap(T); T = 0 on boundary; T = besselj(0, 2.404825557695773 * hypot(x, y)) at t = 0 }
    let T = solve(p, until = 0.2, keep = 4, tol = 1e-3)
"""


def pixels(image):
    return np.asarray(image.convert("RGB")).astype(int)


def left_of_the_bar(name):
    colours = pixels(Image.open(name))
    tinted = np.ptp(colours, axis=2) > 8
    columns = np.flatnonzero(tinted.any(axis=0))
    tinted[:, columns[np.argmax(np.diff(columns) > 20)] + 1:] = False
    return colours, tinted


def words(name):
    return [text.text for text in xml.etree.ElementTree.parse(name).iter("{http://www.w3.org/2000/svg}text")]


run(HEAT + """plot(T, "T.png"); plot(T, "T.gif"); plot(T, "T.pdf"); plot(T, "T.svg", title = "<a> & \\"ρ\\"")
    plot(x + y, "signed.png", over = ellipse([0, 0], [2, 1]))
    plot([T(y = 0), T(y = 0, t = 0), x^2], "lines.svg")
    plot([1e-2, 1e-9], "log.svg", x = [1, 1000], log = "xy")
    plot(box(0..1, 0..2, 0..3) - ball([0, 1, 1], 0.5), "cut.svg", slice = x == 0)""")

colours, tinted = left_of_the_bar("T.png")
rows, columns = np.nonzero(tinted)
radius = np.ptp(rows) / 2
assert abs(np.ptp(columns) / 2 - radius) <= 1 and abs(tinted.sum() / (math.pi * radius**2) - 1) < 0.01, "a smooth disk"
assert abs(colours[int(rows.mean()), int(columns.mean())] - [0xFD, 0xE7, 0x25]).max() < 4, "viridis"
colours, tinted = left_of_the_bar("signed.png")
rows, columns = np.nonzero(tinted)
assert abs(np.ptp(columns) / np.ptp(rows) - 2) < 0.02 and colours[int(rows.mean()), int(columns.mean())].min() > 235

animation, centres = Image.open("T.gif"), []
for frame in range(animation.n_frames):
    animation.seek(frame)
    centres.append(pixels(animation)[animation.height // 2, int(0.45 * animation.width)][1])
assert len(centres) == 5 and (np.diff(centres) < 0).all(), "one scale for all frames"
assert pathlib.Path("T.pdf").read_bytes().startswith(b"%PDF")
assert {'<a> & "ρ"', "T", "x", "y", "−0.5", "0.5"} <= set(words("T.svg"))
assert {"T(x, 0), t = 0.2", "T(x, 0), t = 0", "x^2"} <= set(words("lines.svg"))
assert {"10⁻⁸", "100"} <= set(words("log.svg")) and {"x = 0", "y", "z"} <= set(words("cut.svg"))

run(HEAT + 'plot(dx(T), "slope.svg"); plot([(T - 273.15)(y = 0), dx(T)(y = 0)], "both.svg")')
assert "dx(T)" in words("slope.svg") and {"T(x, 0) - 273.15", "dx(T)(x, 0)"} <= set(words("both.svg"))

run(HEAT + """plot(T + 1i*x, "z.svg"); plot(T + 1i*x, "z.png"); plot(1i*T + t, "z.gif"); plot((T + 1i)(y = 0), "zline.gif")
    problem turn(c) { dt(c) = 1i * c; c = 1 at t = 0 }
    let c = solve(turn, until = 6)
    plot([c, abs(c)], "c.svg"); plot([c, 2], "named.svg", labels = ["a", "b"]); plot(c, "each.svg", labels = ["a", "b"])
    plot([1, 2i, -1], "list.svg"); plot(x + 1i*y, "plane.svg")""")
assert "real(T + 1i*x)" in words("z.svg") and {"real(x + 1i*y)", "y"} <= set(words("plane.svg"))
assert abs(left_of_the_bar("z.png")[1].sum() / left_of_the_bar("T.png")[1].sum() - 1) < 0.01, "the real part"
assert Image.open("z.gif").n_frames == Image.open("zline.gif").n_frames == 5
assert {"real(c(t))", "imag(c(t))", "t"} <= set(words("c.svg")) and {"real(list)", "imag(list)"} <= set(words("list.svg"))
assert {"real(a)", "imag(a)", "b"} <= set(words("named.svg")) and {"a", "b"} <= set(words("each.svg"))
assert "imag(x + 1i)" in run("plot(x + 1i)")

ELL = """problem p(u) on rectangle(-1..1, -1..1) - rectangle(0..1, 0..1) { -lap(u) = 2; u = 0 on boundary }
    let u = solve(p, space = %s)
"""


def mesh_ink(space):
    """Where the lines are, within the axes, by rows from the top."""
    summary = run(ELL % space + 'plot(u.mesh, "m.png"); plot(u.mesh, "m.svg"); plot(u.mesh, "m.pdf"); print(u.mesh)')
    colours = pixels(Image.open("m.png"))
    rows, columns = np.nonzero(np.ptp(colours, axis=2) > 8)
    return summary, colours[rows.min():rows.max(), columns.min():columns.max(), 0] < 170


summary, ink = mesh_ink("elements(h = 1, degree = 4, layers = 6)")
half = len(ink) // 2
assert re.fullmatch(r"<mesh of \d+ elements, with \d+ points>\n", summary) and not ink[5:half - 5, half + 5:-5].any()
assert ink[half:half + 20, half - 20:half].mean() > 3 * ink[half + 100:-100, 100:half - 100].mean() > 0, "graded"
summary, ink = mesh_ink("gram(h = 0.1)")
assert "grid cells" in summary and not ink[5:half - 5, half + 5:-5].any(), "clipped"
assert 19 <= np.median((np.diff(ink[half + 5:-5, 3:-3].astype(int)) > 0).sum(axis=1)) <= 20
BOX = "problem p(u) on %s { lap(u) = 1; u = 0 on boundary }; let u = solve(p, space = %s)\n"
drawn = run(BOX % ("box(0..1, 0..1, 0..1)", "legendre(elements = [2, 3, 1], points = 4)") +
            'print(u.mesh); plot(u.mesh); plot(u.mesh, "m.svg", slice = x == 0.2)')
assert "2 by 3 by 1 elements" in drawn and "z = 0.5" in drawn and "⡇" in drawn and "x = 0.2" in words("m.svg")
run(BOX % ("interval(0..1)", "chebyshev(points = 9, breaks = [0.9, 0.99])") + 'plot(u.mesh, "m.svg", log = "y")')
assert "spacing" in words("m.svg")
for code, cause in [("u.mesh + 1", "a mesh"), ("u.mesh.points", "a mesh has no"), ("u.mesh[0]", "a mesh"), ("u.mesh(0, 0)", "a mesh"),
                    ('save(u.mesh, "m.vtu")', "a mesh"), ("max(u.mesh)", "a mesh"), ("plot([u.mesh, u])", "alone"), ("u.mess", "mesh"),
                    ('plot(u.mesh, "m.gif")', "does not move"), ("plot(u.mesh, slice = x == 0)", "3D"),
                    ("plot(u.mesh, limits = 0..1)", "no use"), ("plot(normal[0] * u)", "normal")]:
    refused(ELL % "elements(h = 1, degree = 2)" + f"let a = {code}", cause, ":3:")

drawn = run(HEAT + "plot(T); plot(sin(x), over = 0..6)")
assert "@@@" in drawn and "\033" not in drawn and any("\u2801" <= c <= "\u28ff" for c in drawn)
run('plot(1, "flat.png", over = 0..1); plot([5], "one.png"); plot(1e200 * x, "huge.png"); plot(1 / x, "pole.png", over = -1..1)')
assert "cannot be shown" in attempt('plot([1, 0, 2], "a.png", log = "y")')[2]
for code, cause in [('plot(T, "a.jpg")', ".png"), ('plot(sin(x), "a.gif")', "keep"), ('plot([T, T], "a.gif")', "one map"),
                    ('plot(ball([0, 0, 0], 1), slice = z == 3)', "misses"), ("plot([1, 2], [3, 4])", "x = xs"),
                    ("plot([1, 2], x = [1, 2, 3])", "3 values"), ("plot(sin)", "f(x)"), ("plot([])", "nothing to draw")]:
    refused(HEAT * ("T" in code) + code, cause)

DRUM = """problem p(u) on rectangle(0..pi, 0..pi) { unknown k; -lap(u) = k * u; u = 0 on boundary }
    let [values, modes] = eigen(p, count = 3, tol = 1e-8)
"""
run(DRUM + 'plot(modes, "m.svg", title = "Drum"); plot(modes, "l.svg", labels = ["a", "b", "c"]); plot(modes, "m.png"); plot(modes)')
assert words("m.svg").count("5") == 2 and words("m.svg").count("y") == 3 and "Drum" in words("m.svg")
assert {"a", "b", "c"} <= set(words("l.svg"))
places = [text.get("transform") for text in xml.etree.ElementTree.parse("m.svg").iter() if text.text == "y"]
assert len(set(places)) == 3
refused(DRUM + 'plot(modes, "m.png", labels = ["a"])', "one string for each map")

# From the x axis a brick shows its side of 2 by 1, where u = y rises to the right.
BRICK = "problem p(u) on box(0..4, 0..2, 0..1) { lap(u) = 0; u = y on boundary }; let u = solve(p, space = %s)\n"
for space in ["elements()", "legendre(1, 4)"]:
    run(BRICK % space + 'plot(u, "s.png", view = [0, 0]); plot(u.mesh, "m.svg", view = [30, 20]); plot(u, view = [30, 20])')
    colours, tinted = left_of_the_bar("s.png")
    rows, columns = np.flatnonzero(tinted.any(axis=1)), np.flatnonzero(tinted.any(axis=0))
    greens = colours[rows[len(rows) // 2], columns[5:-5], 1]
    assert abs(len(columns) / len(rows) - 2) < 0.02 and greens[-1] > 10 * greens[0] and np.diff(greens).min() > -2
    assert {"x", "y", "z"} <= set(words("m.svg"))
for code, cause in [("plot(u, view = 3)", "azimuth"), ("plot(u, view = [0, 0], slice = x == 1)", "not both"),
                    ("plot(sin(x), view = [0, 0])", "in 3D")]:
    refused(BRICK % "legendre(1, 4)" + code, cause)
