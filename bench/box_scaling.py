"""The time and memory a point of deferred corrections, at two sizes in 2D and in 3D, on one thread.

Usage: python3 bench/box_scaling.py build/fcs
"""
import os
import subprocess
import sys

FCS = [sys.argv[1], "--threads", "1"]

script = os.path.join(os.path.dirname(__file__), "box_scaling.fcs")
for dimension, sizes in ((2, (32, 101)), (3, (5, 11))):
    for elements in sizes:
        run = subprocess.Popen(FCS + [f"-Ddimension={dimension}", f"-Delements={elements}", script],
                               stdout=subprocess.PIPE)
        points, seconds = map(float, run.stdout.read().split())
        peak = 1024 * os.wait4(run.pid, 0)[2].ru_maxrss
        print(f"{dimension}D {points:8.0f} points   {1e9 * seconds / points:5.0f} ns and "
              f"{peak / points:5.0f} bytes a point")
