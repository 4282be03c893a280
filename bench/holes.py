"""Time and peak memory for a plate with 100 holes and with 1,000: whole processes, on one thread.

Usage: python3 bench/holes.py build/fcs
"""

import os
import subprocess
import sys
import time
from pathlib import Path
from typing import NamedTuple

SCRIPT = Path(__file__).with_suffix(".fcs")
PLATES = [(10, 10), (40, 25)]  # columns and rows of holes
ROUNDS = 3


class Run(NamedTuple):
    seconds: float
    megabytes: float
    unknowns: int
    error: float


def run(program: str, columns: int, rows: int) -> Run:
    sizes = ["-D", f"columns={columns}", "-D", f"rows={rows}"]
    command = [program, "--threads", "1", "--quiet", *sizes, str(SCRIPT)]
    start = time.perf_counter()
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as child:
        assert child.stdout
        output = child.stdout.read()
        _, status, usage = os.wait4(child.pid, 0)
    seconds = time.perf_counter() - start
    if status:
        sys.exit(f"the plate with {columns * rows} holes failed")
    unknowns, error = output.split()
    return Run(seconds, usage.ru_maxrss * 1024 / 1e6, int(unknowns), float(error))


def main(program: str) -> None:
    print("| Holes | Unknowns | `u.error` | Time | Memory |\n|---|---|---|---|---|")
    for columns, rows in PLATES:
        best = min(run(program, columns, rows) for _ in range(ROUNDS))
        print(
            f"| {columns * rows:,} | {best.unknowns:,} | {best.error:.1e} "
            f"| {best.seconds:.2f} s | {best.megabytes:,.0f} MB |",
            flush=True,
        )


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
