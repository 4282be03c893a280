"""Usage: solids.py FCS    STEP files, and what happens when Gmsh is missing, fails or hangs."""
import os
import pathlib
import signal
import subprocess
import time

from running import FCS, attempt, refused, run

POISSON = "problem p(u) on %s { -lap(u) = 1; u = 0 on boundary }\n"
PAIR = "problem p(u, v) on %s { lap(u) = v; lap(v) = 0; [u, v] = [x^2, 2] on boundary }\n"
BALL = "ball([0, 0, 0], 1)"


def make_step(name, solids):
    pathlib.Path("part.geo").write_text(f'SetFactory("OpenCASCADE");\n{solids}\nSave "part.step";\n')
    subprocess.run(["gmsh", "part.geo", "-"], check=True, capture_output=True)
    return pathlib.Path("part.step").rename(name)


def with_gmsh(body):
    """An environment whose only Gmsh is this shell script, or which has none."""
    for folder in ["programs", "temporary"]:
        pathlib.Path(folder).mkdir(exist_ok=True)
    program = pathlib.Path("programs/gmsh").resolve()
    program.unlink(missing_ok=True)
    if body:
        program.write_text(f"#!/bin/sh\n{body}\n")
        program.chmod(0o755)
    return dict(os.environ, PATH=str(program.parent), TMPDIR=os.path.abspath("temporary"))


def a_part_has_its_exact_walls():
    make_step("a'; Exit; {ball}.step", "Sphere(1) = {1, 2, 3, 2};")
    status, _, said = attempt(POISSON % "load_domain(\"a'; Exit; {ball}.step\")" + """let u = solve(p, tol = 1e-4)
        assert(abs(u(1, 2, 4) - 1/2) < 7e-5 and abs(integral(u) - 128 * pi / 45) < 1e-3)
        save(u, "part.h5"); assert(load("part.h5")(1, 2, 4) == u(1, 2, 4))""")
    assert status == 0 and "millimetres" in said and "warning" not in said, said


def a_part_can_be_moved_and_cut():
    make_step("brick.step", "Box(1) = {0, 0, 0, 4, 2, 2};")
    status, _, said = attempt(POISSON % 'scale(load_domain("brick.step"), 0.5) - box(1..3, -1..2, -1..2)' +
                              "assert(abs(solve(p, tol = 1e-3)(0.5, 0.5, 0.5) - 0.0562128) < 6e-5)")
    assert status == 0 and "warning" not in said, said


def damaged_files_are_refused():
    text = make_step("brick.step", "Box(1) = {0, 0, 0, 1, 1, 1};").read_text()
    half = text[:len(text) // 2]
    for damaged, word in [(half, "damaged"), ("solid brick", "not a STEP file"),
                          (half + "\nENDSEC;\nEND-ISO-10303-21;\n", "error")]:
        pathlib.Path("damaged.step").write_text(damaged)
        refused('load_domain("damaged.step")', word)


def without_gmsh_boxes_and_scalars_work():
    bare = with_gmsh(None)
    run(PAIR % "box(0..1, 0..1, 0..1)" + "assert(abs(solve(p)[0](0.5, 0.2, 0.1) - 0.25) < 1e-9)", env=bare)
    assert "gram" in run(POISSON % BALL + "print(solve(p, tol = 1e-2).method)", env=bare)
    refused(PAIR % BALL + "solve(p)", "the package is gmsh", env=bare)


def a_failure_is_reported():
    for body, words in [("exit 3", "status 3"), ("kill -KILL $$", "crashed"), ("echo 'Error   : no room'", "no room")]:
        refused(PAIR % BALL + "solve(p)", "Gmsh", words, env=with_gmsh(body))
        assert not os.listdir("temporary")


def an_interrupt_ends_gmsh():
    mark = pathlib.Path("started").resolve()
    hanging = with_gmsh(f"echo $$ > '{mark}.new'; /bin/mv '{mark}.new' '{mark}'; exec /bin/sleep 600")
    with subprocess.Popen([FCS, "-e", PAIR % BALL + "solve(p)"], env=hanging, stderr=subprocess.DEVNULL) as job:
        while not mark.exists():
            assert job.poll() is None
            time.sleep(0.01)
        job.send_signal(signal.SIGINT)
        assert job.wait(timeout=30) != 0
    assert not pathlib.Path("/proc", mark.read_text().strip()).exists() and not os.listdir("temporary")


a_part_has_its_exact_walls()
a_part_can_be_moved_and_cut()
damaged_files_are_refused()
without_gmsh_boxes_and_scalars_work()
a_failure_is_reported()
an_interrupt_ends_gmsh()
