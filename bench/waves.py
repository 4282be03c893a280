"""Tables 2 and 3 of Haut et al., on 12 x 12 elements of 16 points. Usage: waves.py FCS [THREADS]"""
import os
import subprocess
import sys

SCRIPT = os.path.join(os.path.dirname(os.path.abspath(__file__)), "waves.fcs")
THREADS = sys.argv[2] if len(sys.argv) > 2 else "1"


def run(**params):
    """The set-up time, the best time for the step, the error and the peak memory in MB."""
    command = [sys.argv[1], "--threads", THREADS, SCRIPT]
    for name, value in params.items():
        command += ["-D", f"{name}={value}"]
    results = []
    for _ in range(1 if params["scheme_name"] == "rk4" else 3):
        child = subprocess.Popen(command, stdout=subprocess.PIPE)
        figures = [float(word) for word in child.stdout.read().split()]
        results.append(figures + [os.wait4(child.pid, 0)[2].ru_maxrss / 1e3])
    return min(results, key=lambda figures: figures[1])


print("case       scheme     set-up s    step s     error        MB  rk4 / step")
for case, params in [("Table 2", dict(table=2, band=54)), ("Table 3", dict(table=3, band=90)),
                     ("lopsided", dict(table=3, band=90, lopsided=1))]:
    trial = run(scheme_name="rk4", rk4_step=3e-4, **params)
    for name in ["unitary", "gaussian", "polyexp"]:
        figures = run(scheme_name=name, **params)
        rows = [(name, figures)]
        if name != "polyexp":
            # The error of rk4 goes as the fourth power of its step.
            step = 3e-4 * (figures[2] / trial[2]) ** 0.25
            rows.append(("rk4", run(scheme_name="rk4", rk4_step=step, **params)))
        for label, row in rows:
            ratio = f"{rows[-1][1][1] / row[1]:.1f}" if row is not rows[-1][1] else ""
            print(f"{case:10} {label:9} {row[0]:9.2f} {row[1]:9.3f} {row[2]:9.1e} {row[3]:9.0f}  {ratio}",
                  flush=True)
