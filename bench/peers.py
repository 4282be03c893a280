"""fcs against tuned FreeFEM scripts, at equal accuracy: whole processes, on one thread.

Usage: python3 bench/peers.py build/fcs [PROBLEM]...

It needs Debian's freefem++ and libfreefem++. Runs of the two alternate, and each keeps its best.
"""
import os
import pathlib
import subprocess
import sys
import time

FOLDER = pathlib.Path(__file__).parent / "peers"
ENVIRONMENT = dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")
ENVIRONMENT.setdefault("FF_LOADPATH", "/usr/lib/freefem++")
ROUNDS = 3

# The problem, the target, and the cheapest settings found for FreeFEM and for fcs.
CASES = [
    ("heat2d", 1e-4, "22 5 0", "h=0.04 order=3 steps=1"),
    ("heat2d", 1e-6, "54 16 1", "h=0.017 order=5 steps=1"),
    ("heat2d", 1e-8, "146 56 1", "h=0.0096 order=6 steps=1"),
    ("wave2d", 1e-2, "66 115", "h=0.019 steps=165"),
    ("wave2d", 1e-4, "165 320", "h=0.0105 steps=290"),
    ("poisson2d", 1e-4, "61", "h=0.036"),
    ("poisson2d", 1e-6, "158", "h=0.018"),
    ("poisson2d", 1e-8, "400", "h=0.01"),
    ("heat3d", 1e-3, "3 30 -0.07 20", "h=0.115 order=4"),
    ("heat3d", 1e-5, "11 120 0.08 42", "h=0.05 order=5"),
]


def run(command):
    start = time.perf_counter()
    done = subprocess.run(command, env=ENVIRONMENT, check=True, capture_output=True, text=True,
                          stdin=subprocess.DEVNULL)
    return time.perf_counter() - start, float(done.stdout.split("error")[1].split()[0])


def fcs(program, problem, target, settings):
    defines = [word for setting in f"tol={target} {settings}".split() for word in ("-D", setting)]
    return [program, "--threads", "1", "--quiet", *defines, FOLDER / f"{problem}.fcs"]


def main(program, *chosen):
    print("| Problem | Target | FreeFEM | `gram`, tuned | Ratio | `gram`, given `tol` | Ratio |")
    print("|---|---|---|---|---|---|---|")
    for problem, target, arguments, settings in CASES:
        if chosen and problem not in chosen:
            continue
        commands = [["FreeFem++", "-nw", "-ne", "-v", "0", FOLDER / f"{problem}.edp", *arguments.split()],
                    fcs(program, problem, target, settings), fcs(program, problem, target, "h=0")]
        rounds = [[run(command) for command in commands] for _ in range(ROUNDS)]
        best = [min(results) for results in zip(*rounds)]
        cells = [f"{1e3 * seconds:.0f} ms" + (f" (missed: {error:.1e})" if error > target else "")
                 for seconds, error in best]
        print(f"| {problem} | {target:.0e} | {cells[0]} | {cells[1]} | {best[0][0] / best[1][0]:.0f} "
              f"| {cells[2]} | {best[0][0] / best[2][0]:.1f} |", flush=True)


if __name__ == "__main__":
    main(*sys.argv[1:])
