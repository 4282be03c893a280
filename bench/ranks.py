"""Two ranks of one thread against one process: the seconds of a solve, and the peak memory of a rank.

Usage: python3 bench/ranks.py build/fcs-mpi
"""
import os
import pathlib
import subprocess
import sys

ENVIRONMENT = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1", OMPI_MCA_btl="self,vader")
SCRIPT = pathlib.Path(__file__).with_suffix(".fcs")


def run(ranks, case):
    job = subprocess.Popen(["mpirun", "-n", str(ranks), sys.argv[1], "--threads", "1", "-D", f"case={case}", SCRIPT],
                           env=ENVIRONMENT, stdout=subprocess.PIPE, stdin=subprocess.DEVNULL)
    seconds, value = map(float, job.stdout.read().split())
    return seconds, os.wait4(job.pid, 0)[2].ru_maxrss * 1024 / 1e6, value


print("| Solve | One | Two ranks | Ratio | Memory of one | Of each rank | Share | Difference |")
print("|---|---|---|---|---|---|---|---|")
for name in ["rexi", "sdc", "adi", "elements"]:
    one, two = map(min, zip(*[(run(1, name), run(2, name)) for _ in range(2)]))
    print(f"| `{name}` | {one[0]:.1f} s | {two[0]:.1f} s | {one[0] / two[0]:.2f} | {one[1]:.0f} MB | {two[1]:.0f} MB "
          f"| {two[1] / one[1]:.0%} | {abs(one[2] - two[2]):.0e} |", flush=True)
