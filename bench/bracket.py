"""An elastic bracket by fcs and by NGSolve, at equal error, on one thread and with the meshing.

Usage: python3 bench/bracket.py build/fcs

This Python needs the ngsolve package. The error is that of the movement of the top. NGSolve gets the
fastest of several settings that is as accurate as fcs was.
"""

import itertools
import os
import subprocess
import sys
import time
from pathlib import Path
from typing import Any, NamedTuple

SCRIPT = Path(__file__).parent / "peers" / "bracket.fcs"
YOUNG, POISSON = 210e3, 0.3
ROUNDS = 3


class Settings(NamedTuple):
    degree: int
    size: float
    layers: int  # toward the inner edge and the rims of the bore


class Run(NamedTuple):
    seconds: float
    movement: float


REFERENCE = Settings(degree=6, size=10, layers=4)
CANDIDATES = [Settings(*each) for each in itertools.product((2, 3, 4), (40, 15), (0, 1, 2, 3))]


def mesh_bracket(settings: Settings) -> Any:
    import ngsolve as ng
    from netgen import occ

    bore = occ.Cylinder((20, 45, -1), occ.Z, r=8, h=12)
    bore.faces.name = "bore"
    part = occ.Box((0, 0, 0), (40, 60, 8)) + occ.Box((0, 0, 0), (40, 8, 50)) - bore
    part.faces.Max(occ.Z).name = "top"
    part.edges.Nearest((20, 8, 8)).hpref = 1
    part.faces["bore"].edges.Min(occ.Z).hpref = 1
    part.faces["bore"].edges.Max(occ.Z).hpref = 1
    mesh = ng.Mesh(occ.OCCGeometry(part).GenerateMesh(maxh=settings.size, curvaturesafety=1))
    if settings.layers:
        mesh.RefineHP(settings.layers, factor=0.2)
    mesh.Curve(settings.degree)
    return mesh


def by_ngsolve(settings: Settings) -> Run:
    import ngsolve as ng

    start = time.perf_counter()
    mesh = mesh_bracket(settings)
    space = ng.VectorH1(mesh, order=settings.degree, dirichlet="bore")
    u, v = space.TnT()
    strain = ng.Sym(ng.Grad(u))
    swelling = POISSON / (1 - 2 * POISSON) * ng.Trace(strain) * ng.Id(3)
    work = ng.InnerProduct(YOUNG / (1 + POISSON) * (strain + swelling), ng.Sym(ng.Grad(v)))
    form = ng.BilinearForm(work.Compile() * ng.dx, symmetric=True, condense=True).Assemble()
    load = ng.LinearForm(-10 * v[1] * ng.ds("top")).Assemble()
    answer = ng.GridFunction(space)
    answer.vec.data = form.mat.Inverse(space.FreeDofs(True), inverse="sparsecholesky") * load.vec
    answer.vec.data += form.harmonic_extension * answer.vec
    return Run(time.perf_counter() - start, answer(mesh(20, 4, 50))[1])


def by_fcs(program: str, tol: float) -> Run:
    command = [program, "--threads", "1", "--quiet", "-D", f"tol={tol}", str(SCRIPT)]
    movement, seconds = map(float, subprocess.check_output(command).split())
    return Run(seconds, movement)


def main(program: str) -> None:
    os.environ.update(OMP_NUM_THREADS="1", OPENBLAS_NUM_THREADS="1")  # before NGSolve is imported
    exact = by_ngsolve(REFERENCE).movement
    tried = sorted((by_ngsolve(settings), settings) for settings in CANDIDATES)
    print(f"The top moves by {exact:.6f}.\n")
    print("| `tol` | Error | fcs | NGSolve | Ratio |\n|---|---|---|---|---|")
    for tol in (1e-2, 3e-3):
        ours = min(by_fcs(program, tol) for _ in range(ROUNDS))
        error = abs(ours.movement / exact - 1)
        best = next((s for run, s in tried if abs(run.movement / exact - 1) <= error), REFERENCE)
        theirs = min(by_ngsolve(best) for _ in range(ROUNDS))
        print(f"| {tol:g} | {error:.1e} | {ours.seconds:.2f} s | {theirs.seconds:.2f} s, {best} "
              f"| {theirs.seconds / ours.seconds:.2f} |", flush=True)


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    main(sys.argv[1])
