"""Usage: pictures.py FCS    Checks what `plot` draws, by its pixels and its text."""
import math
import pathlib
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

drawn = run(HEAT + "plot(T); plot(sin(x), over = 0..6)")
assert "@@@" in drawn and "\033" not in drawn and any("\u2801" <= c <= "\u28ff" for c in drawn)
run('plot(1, "flat.png", over = 0..1); plot([5], "one.png"); plot(1e200 * x, "huge.png"); plot(1 / x, "pole.png", over = -1..1)')
assert "cannot be shown" in attempt('plot([1, 0, 2], "a.png", log = "y")')[2]
for code, cause in [('plot(T, "a.jpg")', ".png"), ('plot(sin(x), "a.gif")', "keep"), ('plot([T, T], "a.png")', "only curves"),
                    ('plot(ball([0, 0, 0], 1), slice = z == 3)', "misses"), ("plot([1, 2], [3, 4])", "x = xs"),
                    ("plot([1, 2], x = [1, 2, 3])", "3 values"), ("plot(sin)", "f(x)"), ("plot([])", "nothing to draw")]:
    refused(HEAT * ("T" in code) + code, cause)
