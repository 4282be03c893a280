"""fcs, given only a tolerance, against tuned NGSolve programs at equal accuracy, on one thread.

Usage: python3 bench/with_ngsolve.py build/fcs [PROBLEM]...

This Python needs the ngsolve package. Runs of the two alternate, each in a new process, and each
keeps its best. Both time themselves, from the geometry to the answer.
"""

import os
import subprocess
import sys
from pathlib import Path
from statistics import geometric_mean
from typing import NamedTuple

FOLDER = Path(__file__).parent / "peers"
ENVIRONMENT = dict(os.environ, OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1", MKL_NUM_THREADS="1")
ROUNDS = 3

TARGETS = {
    "poisson2d": (1e-4, 1e-8),
    "heat2d": (1e-4, 1e-8),
    "wave2d": (1e-2, 1e-4),
    "lshape": (1e-4, 1e-8),
    "inclusion": (1e-4, 1e-8),
    "plate": (1e-4, 1e-7),
    "cylinder": (1e-4, 1e-7),
    "drum": (1e-4, 1e-8),
}
# Their targets are for numbers made from the field, which converge faster than tol requires.
DERIVED = ("lshape", "inclusion", "plate", "cylinder", "drum")
TOLERANCES = [10.0**-digits for digits in range(2, 11)]


class Run(NamedTuple):
    seconds: float
    error: float


def run(command: list[str]) -> Run:
    output = subprocess.check_output(command, env=ENVIRONMENT, text=True)
    _, error, _, seconds = output.split()
    return Run(float(seconds), float(error))


def fcs(program: str, problem: str, tol: float) -> list[str]:
    settings = ["-D", f"tol={tol:g}", *([] if problem in DERIVED else ["-D", "free=true"])]
    return [program, "--threads", "1", "--quiet", *settings, str(FOLDER / f"{problem}.fcs")]


def tolerance_for(program: str, problem: str, target: float) -> float:
    """The target itself, or for a derived number the loosest power of ten that meets it."""
    if problem not in DERIVED:
        return target
    enough = (tol for tol in TOLERANCES if run(fcs(program, problem, tol)).error <= target)
    return next(enough, TOLERANCES[-1])


def cell(best: Run, target: float) -> str:
    missed = f" (missed: {best.error:.1e})" if best.error > target else ""
    return f"{1e3 * best.seconds:.1f} ms{missed}"


def compare(program: str, problem: str, target: float) -> float:
    """Prints a row, and returns NGSolve's time over that of fcs."""
    tol = tolerance_for(program, problem, target)
    peer = [sys.executable, str(FOLDER / "tuned_ngsolve.py"), problem, f"{target:g}"]
    rounds = [(run(peer), run(fcs(program, problem, tol))) for _ in range(ROUNDS)]
    theirs, ours = min(pair[0] for pair in rounds), min(pair[1] for pair in rounds)
    ratio = theirs.seconds / ours.seconds
    cells = [problem, f"{target:.0e}", cell(theirs, target), f"{tol:.0e}", cell(ours, target)]
    print(f"| {' | '.join(cells).replace('e-0', 'e-')} | {ratio:.2f} |", flush=True)
    return ratio


def main(program: str, problems: list[str]) -> None:
    print("| Problem | Error | NGSolve | `tol` | fcs | Ratio |\n|---|---|---|---|---|---|")
    ratios = [compare(program, name, target) for name in problems for target in TARGETS[name]]
    print(f"\nThe geometric mean of the ratios is {geometric_mean(ratios):.2f}.")


if __name__ == "__main__":
    if len(sys.argv) < 2 or not set(sys.argv[2:]) <= set(TARGETS):
        sys.exit(f"{__doc__}\nThe problems are {', '.join(TARGETS)}.")
    main(sys.argv[1], sys.argv[2:] or list(TARGETS))
