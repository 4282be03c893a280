"""Usage: mpi.py FCS FCS_MPI    Runs scripts on several ranks of this machine, against one process."""
import os
import pathlib
import signal
import subprocess
import sys
import time

from running import HERE, attempt

ENVIRONMENT = dict(os.environ, OMPI_ALLOW_RUN_AS_ROOT="1", OMPI_ALLOW_RUN_AS_ROOT_CONFIRM="1",
                   OMPI_MCA_btl="self,vader", OMPI_MCA_btl_vader_single_copy_mechanism="none",
                   OMPI_MCA_mpi_yield_when_idle="1")


def start(ranks, *arguments):
    return subprocess.Popen(["mpirun", "--quiet", "--oversubscribe", "--bind-to", "none", "-n", str(ranks), sys.argv[2],
                             "--threads", "1", *arguments], env=ENVIRONMENT, text=True,
                            stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


def finish(job):
    try:
        printed, said = job.communicate(timeout=900)
    finally:
        job.terminate()
    return job.returncode, printed, said


def agrees(code, counts=(2, 3)):
    status, printed, said = attempt(code)
    for ranks in counts:
        own = finish(start(ranks, "-e", code))
        assert (own[0], own[2].replace("<code>", "<stdin>")) == (status, said), (code, ranks, own, said)
        for line, expected in zip(own[1].splitlines(), printed.splitlines(), strict=True):
            assert all(a == b or abs(float(a) - float(b)) < 1e-9 for a, b in zip(line.split(), expected.split(), strict=True)), \
                (ranks, line, expected)
    return status, printed, said


assert agrees((HERE / "mpi/shared.fcs").read_text(), (2, 3, 5))[0] == 0

ROD = 'fn rod(a) { problem p(u) on interval(0..1) { u\'\' = a; u = 0 on boundary }; return solve(p) }\n'
assert agrees(ROD + """
    fn item(a) { print("item", a); return [a, format("%d", a), a > 2, 1..a, rod(a)] }
    for [a, text, big, span, u] in sweep(item, 1..5) { print(a, text, big, span, u(0.5), u.error) }
    let calls = 0
    fn counted(a) { print(a); calls = calls + a; return calls }
    let scaled(a) = a * x
    fn saving(a) { save(rod(a), format("%d.h5", a)); return load(format("%d.h5", a))(0.5) }
    fn nested(a) { let total = 0; for b in sweep(rod, [a, 2*a]) { total = total + b(0.5) }; return total }
    print(sweep(counted, 1..4), sweep(scaled, 1..3), sweep(saving, 1..2), sweep(nested, 1..2), sweep(rod, []))
    plot(rod(1)); plot(rod(1), "rod.svg")""")[0] == 0
assert sorted(path.name for path in pathlib.Path().iterdir()) == ["1.h5", "2.h5", "rod.svg"]
assert agrees(ROD + """fn item(a) { return [a + 2i, rod(a) + 1i * rod(1)] }
    for [c, w] in sweep(item, 1..3) { print(c, w(0.5), w.error, w) }""")[0] == 0
assert agrees("""domain hole = disk([0.3, 0], 0.2)
    fn drum(a) {
        problem p(u) on disk([0, 0], 1) - hole { dtt(u) = lap(u) + a; u = 0 on boundary; u = 0 at t = 0; dt(u) = 0 at t = 0 }
        return solve(p, until = 0.2, keep = 2, space = elements(h = 1, degree = 4))
    }
    for u in sweep(drum, 1..3) { print(u.mesh, u(0, 0.5, t = 0.1), dt(u)(0, 0.5), integral(dn(u), over = hole)) }
    fn mesh_of(a) { return drum(a).mesh }
    print(sweep(mesh_of, 1..2))""")[0] == 0
assert "gaussian" in finish(start(2, "-e", """problem p(u) on rectangle(0..1, 0..1) {
    dtt(u) = lap(u); u = 0 on boundary; u = sin(pi*x) * sin(pi*y) at t = 0; dt(u) = 0 at t = 0 }
    print(solve(p, until = 1, space = patches(elements = 2, points = 10), time = rexi()).method)"""))[1]

assert agrees("""import mechanics
    problem p(u, v, w) on extrude(disk([0, 0], 1), 0..2) {
        let stress = solid_stress([u, v, w], 1, 0.3)
        div(stress) = [0, 0, 1]; [u, v, w] = 0 at z = 0; dot(normal, stress) = [0, 0, 0] elsewhere
    }
    let [u, v, w] = solve(p, tol = 0.05)
    print(w(0, 0, 2), u(0.5, 0, 1), w.points)
    problem q(c) on box(0..1, 0..1, 0..2) { unknown k; -lap(c) = k * c; c = 0 on boundary }
    print(eigen(q, count = 1, tol = 1e-2, space = elements())[0][0])""")[0] == 0

# Faults that only the last rank meets, or only the first.
DISK = "problem p(u) on disk([0, 0], 1) { dt(u) = lap(u) + %s; u = 0 on boundary; u = 0 at t = 0 }\n"
MARCH = "solve(p, until = 1, space = gram(h = 0.1), time = adi(step = 0.01))"
for code in [DISK % "sqrt(0.8 - y)" + MARCH, DISK % "sqrt(0.8 - y * sin(pi*t))" + MARCH, 'print(1); assert(false, "no")',
             'save([1], "nowhere/a.csv"); while true { }', "print(kk)"]:
    assert agrees(code)[0] == 1
assert "advection" in agrees(DISK % "(if y > 0.8 then 40 else 0) * dx(u)" + MARCH)[2]
status, _, said = finish(start(3, "-e", 'fn f(a) { assert(a != 2, "two"); while true { } }; sweep(f, 1..3)'))
assert status == 1 and said.count("error:") == 1 and "two" in said, said
assert finish(start(2, "-"))[0] == 2

for code in [DISK % "1" + 'print("go"); solve(p, until = 1e9, space = gram(h = 0.1), time = adi(step = 0.01))',
             'fn f(a) { while a == 1 { }; return a }; print("go"); sweep(f, 1..3)']:
    job = start(3, "-e", code)
    assert job.stdout.readline() == "go\n"
    time.sleep(0.3)
    ranks = subprocess.run(["pgrep", "-P", str(job.pid)], capture_output=True, check=True).stdout.split()
    os.kill(int(ranks[-1]), signal.SIGINT)
    status, _, said = finish(job)
    assert status == 130 and said.count("interrupted") == 1, (status, said)
