"""Time and peak memory at a usual size and at ten times that.

Usage: python3 bench/scaling.py build/fcs
"""
import os
import pathlib
import subprocess
import sys
import tempfile
import time


def script(folder, size):
    return "".join(f"let a{i} = sin({i}) + {i} * 2\n" for i in range(size))


def table(folder, size):
    with open(folder / "d.csv", "w") as file:
        file.write("x,y\n")
        file.writelines(f"{i * 0.37},{i % 91 / 7}\n" for i in range(size))
    return 'let d = table("d.csv"); interpolate(d.x, d.y)'


def polygon(folder, size):
    return f"""let corners = []
        for i in 1..{size} {{ corners = append(corners, [cos(2*pi*i / {size}), sin(2*pi*i / {size})]) }}
        problem p(u) on polygon(corners) {{ lap(u) = 1; dn(u) = -30 * u on boundary }}
        solve(p, space = gram(h = 0.05))(0, 0)"""


def run(path):
    start = time.perf_counter()
    _, status, usage = os.wait4(subprocess.Popen([sys.argv[1], "--threads", "1", path]).pid, 0)
    assert status == 0
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e6


def measure(make, size):
    with tempfile.TemporaryDirectory() as name:
        path = pathlib.Path(name) / "a.fcs"
        path.write_text(make(path.parent, size))
        return min(run(path) for _ in range(3))


print("| Input | Size | Time | Memory | Ten times the size |\n|---|---|---|---|---|")
for kind, usual in [(table, 200000), (polygon, 10000), (script, 50000)]:
    small, large = measure(kind, usual), measure(kind, 10 * usual)
    print(f"| a {kind.__name__} | {usual:,} | {small[0]:.2f} s | {small[1]:.0f} MB | {large[0]:.2f} s, {large[1]:.0f} MB |")
