"""The plane problems of this folder in NGSolve, with the cheapest settings found for each target.

Usage: python3 tuned_ngsolve.py PROBLEM TARGET

It prints the error and the seconds as the fcs scripts do. The imports and the measuring of the
error are not timed. ../with_ngsolve.py runs it, with one thread for BLAS.
"""

import math
import sys
import time
from collections.abc import Callable
from typing import Any, NamedTuple

import ngsolve as ng  # type: ignore[import-untyped]
import numpy as np
from netgen.geom2d import SplineGeometry  # type: ignore[import-untyped]
from ngsolve import cos, ds, dx, exp, grad, pi, sin, x, y
from numpy.polynomial import chebyshev, laguerre

# A problem solves itself, and returns the function that measures its error.
Measure = Callable[[], float]


class Layering(NamedTuple):
    """Geometric layers at a re-entrant corner, and perhaps one at each other corner."""

    layers: int
    ratio: float
    at_all_corners: bool


def coarse_mesh(geometry: Any, size: float, grading: float = 0.9) -> Any:
    """Netgen's defaults refine far more than elements of high degree need."""
    return ng.Mesh(
        geometry.GenerateMesh(
            maxh=size, grading=grading, curvaturesafety=0.1, segmentsperedge=0.1, optsteps2d=1
        )
    )


def superellipse(a: float, b: float, power: int, size: float) -> Any:
    """Eight conic arcs are meshed, and their elements are then moved onto the true wall."""
    corner = 2 ** (-1 / power)  # the wall meets the diagonal here,
    knee = 2 * corner - 1  # and its tangent there meets the bounding box here
    quarter = [1 + 0j, complex(1, knee), complex(corner, corner), complex(knee, 1)]
    geometry = SplineGeometry()
    places = [place * 1j**turn for turn in range(4) for place in quarter]
    points = [geometry.AppendPoint(a * place.real, b * place.imag) for place in places]
    for i in range(0, 16, 2):
        geometry.Append(["spline3", points[i], points[i + 1], points[(i + 2) % 16]], bc="wall")
    mesh = coarse_mesh(geometry, size)
    stretch = ((x / a) ** power + (y / b) ** power) ** (-1 / power) - 1
    shift = ng.GridFunction(ng.VectorH1(mesh, order=4, low_order_space=False))
    shift.Set(stretch * ng.CF((x, y)), definedon=mesh.Boundaries("wall"), dual=True)
    mesh.SetDeformation(shift)
    return mesh


def space_on(mesh: Any, degree: int, walls: str = ".*", **options: Any) -> Any:
    return ng.H1(mesh, order=degree, dirichlet=walls, low_order_space=False, **options)


def with_wall_values(space: Any, values: Any) -> Any:
    field = ng.GridFunction(space)
    field.Set(values, ng.BND, dual=True)
    return field


def moments(space: Any, density: Any) -> Any:
    return ng.LinearForm(density * space.TestFunction() * dx).Assemble().vec


def assemble(integrand: Any, condense: bool = False, symmetric: bool = True) -> Any:
    options = {"symmetric": symmetric, "symmetric_storage": symmetric, "condense": condense}
    return ng.BilinearForm(integrand * dx, **options).Assemble()


def factor(space: Any, integrand: Any, symmetric: bool = True) -> Callable[[Any, Any], None]:
    """Eliminates the insides of the elements, and factors the rest.

    The solver that it returns fills in a vector that has only wall values, and destroys the load.
    """
    form = assemble(integrand, condense=True, symmetric=symmetric)
    method = "sparsecholesky" if symmetric else "umfpack"
    inverse = form.mat.Inverse(space.FreeDofs(coupling=True), inverse=method)

    def solve(unknowns: Any, load: Any) -> None:
        load.data += form.harmonic_extension_trans * load
        load.data -= form.mat * unknowns
        unknowns.data += inverse * load
        unknowns.data += form.harmonic_extension * unknowns
        unknowns.data += form.inner_solve * load

    return solve


def field_error(field: Any, exact: Any, degree: int) -> float:
    """The largest error over the largest size, on a lattice in each element."""
    n = 2 * degree
    lattice = [(i / n, j / n) for i in range(n + 1) for j in range(n + 1 - i)]
    rule = ng.IntegrationRule(lattice, [0.0] * len(lattice))
    points = field.space.mesh.MapToAllElements(rule, ng.VOL)
    return float(abs((field - exact)(points)).max() / abs(exact(points)).max())


def poisson2d(degree: int, size: float, hole_size: float) -> Measure:
    geometry = SplineGeometry()
    geometry.AddCircle((0, 0), 1)
    geometry.AddCircle((0.3, 0.1), 0.25, leftdomain=0, rightdomain=1, maxh=hole_size)
    mesh = coarse_mesh(geometry, size)
    mesh.Curve(3)
    space = space_on(mesh, degree)
    u, v = space.TnT()
    ripple, swell = sin(12 * x) * cos(9 * y), exp(x * y)
    field = with_wall_values(space, ripple + swell)
    load = moments(space, (12**2 + 9**2) * ripple - (x * x + y * y) * swell)
    factor(space, grad(u) * grad(v))(field.vec, load)
    return lambda: field_error(field, ripple + swell, degree)


def restricted_pade(stages: int) -> tuple[float, list[float]]:
    """The g and w for which exp(z) is near the sum of w[j] / (1 - g z)^(j + 1).

    With r = 1 / (1 - g z), exp(z) = exp((1 - 1 / r) / g), which Laguerre's generating function
    expands in powers of 1 - r. The series is cut at the power `stages`. It vanishes at r = 0 when
    1 / g is a root of the last polynomial, and a middle root makes it stable for z < 0.
    """
    root = laguerre.lagroots([0] * stages + [1])[(stages + 1) // 2]
    series = np.diff(laguerre.lagvander(root, stages)[0], prepend=0).tolist()
    weights = [
        (-1) ** power * sum(math.comb(n, power) * c for n, c in enumerate(series))
        for power in range(1, stages + 1)
    ]
    return float(1 / root), weights


def heat2d(degree: int, size: float, stages: int) -> Measure:
    """One step, as a sum of repeated implicit Euler solves.

    The data are the real part of exp(i omega t) times fixed shapes. That factor takes the same
    Euler steps as the solution, so the moving wall values cost no order.
    """
    until, omega = 0.1, 2 * pi
    space = space_on(superellipse(0.45, 0.25, 6, size), degree)
    u, v = space.TnT()
    fraction, weights = restricted_pade(stages)
    step = fraction * until
    capacity, conductivity = x + y + 1, 2 * x + y / 2 + 2
    phase = pi * (3 * x * x + 2 * y * y)
    sine, cosine = sin(phase), cos(phase)
    # The source is along * cos(phase + omega t) + across * sin(phase + omega t).
    along = omega * capacity - pi * (10 * conductivity + 12 * x + 2 * y)
    across = pi**2 * conductivity * (36 * x * x + 16 * y * y)
    walls = [with_wall_values(space, shape).vec for shape in (sine, cosine)]
    sources = [
        moments(space, along * cosine + across * sine),
        moments(space, across * cosine - along * sine),
    ]
    mass = assemble(capacity * u * v).mat
    solve = factor(space, capacity * u * v + step * conductivity * grad(u) * grad(v))
    field, load = ng.GridFunction(space), moments(space, capacity * sine)
    stage = load.CreateVector()
    for j, weight in enumerate(weights):
        if j > 0:
            load.data = mass * stage
        turn = (1 - 1j * omega * step) ** -(j + 1)
        load.data += step * turn.real * sources[0] + step * turn.imag * sources[1]
        stage.data = turn.real * walls[0] + turn.imag * walls[1]
        solve(stage, load)
        field.vec.data += weight * stage
    return lambda: field_error(field, sin(phase + omega * until), degree)


def wave_series(terms: int, band: float, pole: float) -> list[list[float]]:
    """Pairs of Chebyshev coefficients of cos(w) and sin(w) / w, in (pole^2 - w^2) / (pole^2 + w^2).

    They are fitted below the band, and a small penalty keeps the sums bounded above it.
    """
    w = band * np.sin(np.linspace(0, pi / 2, 4 * terms + 1)[1::2])
    basis = chebyshev.chebvander((pole**2 - w**2) / (pole**2 + w**2), terms)
    gram = basis.T @ basis + 1e-10 * np.identity(terms + 1)
    pairs = np.linalg.solve(gram, basis.T @ np.stack([np.cos(w), np.sin(w) / w], axis=1))
    return [[float(first), float(second)] for first, second in pairs]


def wave2d(degree: int, size: float, terms: int, pole_ratio: float) -> Measure:
    """u(1) = cos(w) u(0) + sin(w) / w du/dt(0), where w^2 = -lap, from one factorisation."""
    k = math.sqrt(85) * pi
    pole = pole_ratio * k
    space = space_on(superellipse(1, 1, 4, size), degree)
    u, v = space.TnT()
    field, velocity = ng.GridFunction(space), ng.GridFunction(space)
    field.Set(sin(k * x) + sin(k * y), dual=True)
    velocity.Set(-k * (cos(k * x) + cos(k * y)), dual=True)
    mass = assemble(u * v).mat
    solve = factor(space, u * v + pole**-2 * grad(u) * grad(v))
    # The wall values have the one frequency k, so the resolvent only scales them.
    on_wall = pole**2 / (pole**2 + k**2) * ng.Projector(space.FreeDofs(), False)
    latest, earlier, load, resolved = (ng.GridFunction(space).vec for _ in range(4))
    series = wave_series(terms, 1.1 * k, pole)
    latest.data = series[terms][0] * field.vec + series[terms][1] * velocity.vec
    for n in reversed(range(terms)):  # Clenshaw's recurrence, in twice the resolvent less 1
        load.data = mass * latest
        resolved.data = on_wall * latest
        solve(resolved, load)
        earlier *= -1
        earlier.data += (2 if n > 0 else 1) * (2 * resolved - latest)
        earlier.data += series[n][0] * field.vec + series[n][1] * velocity.vec
        latest, earlier = earlier, latest
    field.vec.data = latest
    return lambda: field_error(field, sin(k * (x - 1)) + sin(k * (y - 1)), degree)


def tapered_space(mesh: Any, degree: int, taper: float) -> Any:
    """The degree falls by `taper` for each halving of an element's size, down to 2."""
    space = space_on(mesh, degree, order_policy=ng.ORDER_POLICY.VARIABLE)
    areas = ng.Integrate(1, mesh, order=0, element_wise=True).NumPy()
    halvings = np.log2(areas.max() / areas) / 2
    for i in np.argsort(halvings).tolist():  # the smaller neighbour has the last word on an edge
        own = max(2, math.ceil(degree - taper * halvings[i]))
        space.SetOrder(ng.NodeId(ng.ELEMENT, i), own)
        for edge in mesh[ng.ElementId(i)].edges:
            space.SetOrder(edge, own)
    space.UpdateDofTables()
    return space


def lshape_space(degree: int, size: float, layering: Layering, taper: float) -> Any:
    geometry = SplineGeometry()
    corners = [geometry.AppendPoint(0, 0, hpref=1)]
    share = 1.5 / layering.layers if layering.at_all_corners else 0
    for place in [(1, 0), (1, 1), (-1, 1), (-1, -1), (0, -1)]:
        corners.append(geometry.AppendPoint(*place, hpref=share))
    for i, corner in enumerate(corners):
        geometry.Append(["line", corner, corners[(i + 1) % len(corners)]])
    mesh = coarse_mesh(geometry, size)
    mesh.RefineHP(layering.layers, layering.ratio)
    return tapered_space(mesh, degree, taper) if taper else space_on(mesh, degree)


def drum(space: Any, steps: int, shift: float) -> Measure:
    """Band Lanczos with shift and invert, from two vectors because 5 pi^2 is a double value."""
    known = [9.6397238440219, 15.197251926454, 2 * pi**2, 29.521481114145, 31.912635957138]
    known += [41.474509890215, 44.948487781351, 5 * pi**2, 5 * pi**2, 56.709609887385]
    u, v = space.TnT()
    mass = assemble(u * v).mat
    solve = factor(space, grad(u) * grad(v) - shift * u * v)
    image, load = mass.CreateColVector(), mass.CreateColVector()
    new, weighted = image.FV().NumPy(), load.FV().NumPy()
    basis, loads = np.empty((2, steps + 2, space.ndof))
    projected = np.zeros((steps + 2, steps + 2))
    seeds = [moments(space, seed).FV().NumPy() for seed in (exp(2 * x + y), sin(4 * y - x + 1))]
    for j in range(steps + 2):
        weighted[:], new[:] = seeds[j] if j < 2 else loads[j - 2], 0
        solve(image, load)
        for _ in range(2):
            overlaps = loads[:j] @ new
            new -= overlaps @ basis[:j]
            projected[:j, j] += overlaps
        load.data = mass * image
        norm = math.sqrt(new @ weighted)
        basis[j], loads[j] = new / norm, weighted / norm
    values = shift + 1 / np.linalg.eigvalsh(projected[:steps, 2:], "U")
    lowest = np.sort(values[values > 0])[: len(known)]
    return lambda: float(abs(lowest / known - 1).max())


def lshape(space: Any) -> Measure:
    mesh = space.mesh
    u, v = space.TnT()
    field, weights = ng.GridFunction(space), moments(space, 1)
    factor(space, grad(u) * grad(v))(field.vec, weights.CreateVector(copy=True))
    value, integral = float(field(mesh(-0.5, 0.5))), float(ng.InnerProduct(weights, field.vec))
    return lambda: max(abs(value / 0.13105296203056 - 1), abs(integral / 0.21407580268653 - 1))


def inclusion(degree: int, size: float, circle_size: float) -> Measure:
    """With a unit drop across the square, the flux is the energy, whose error is the smaller."""
    geometry = SplineGeometry()
    geometry.AddRectangle((-1, -1), (1, 1), bcs=("bottom", "right", "top", "left"))
    geometry.AddCircle((0, 0), 0.5, leftdomain=2, rightdomain=1, bc="circle", maxh=circle_size)
    mesh = coarse_mesh(geometry, size)
    mesh.Curve(degree)
    space = space_on(mesh, degree, "left|right")
    u, v = space.TnT()
    conductivity = ng.CF([1, 100])
    field = with_wall_values(space, (1 + x) / 2)
    factor(space, conductivity * grad(u) * grad(v))(field.vec, ng.GridFunction(space).vec)
    flux = float(ng.Integrate(conductivity * grad(field) * grad(field), mesh, order=2 * degree))
    return lambda: abs(flux / 1.4769198423693 - 1)


def plate(degree: int, size: float, hole_size: float, peak_size: float, grading: float) -> Measure:
    """The edge of the hole is free, so the peak stress there is E du/dx."""
    geometry = SplineGeometry()
    corners = [geometry.AppendPoint(*place) for place in [(1, 0), (4, 0), (4, 4), (0, 4)]]
    corners.append(geometry.AppendPoint(0, 1, maxh=peak_size))
    for i, wall in enumerate(["bottom", "right", "top", "left"]):
        geometry.Append(["line", corners[i], corners[i + 1]], bc=wall)
    arc = ["spline3", corners[-1], geometry.AppendPoint(1, 1), corners[0]]
    geometry.Append(arc, bc="hole", maxh=hole_size)
    mesh = coarse_mesh(geometry, size, grading)
    mesh.Curve(degree)
    walls = {"dirichletx": "left", "dirichlety": "bottom"}
    space = ng.VectorH1(mesh, order=degree, low_order_space=False, **walls)
    u, v = space.TnT()
    nu, strain = 0.3, ng.Sym(grad(u))
    stress = ((1 - nu) * strain + nu * ng.Trace(strain) * ng.Id(2)) / (1 - nu**2)
    field, load = ng.GridFunction(space), ng.LinearForm(v[0] * ds("right")).Assemble().vec
    factor(space, ng.InnerProduct(stress, grad(v)).Compile())(field.vec, load)
    peak = float(grad(field)(mesh(0, 1))[0])
    return lambda: abs(peak / 3.583215970832 - 1)


def flow_state(mesh: Any, degree: int) -> Any:
    walls = "wall|inlet|body"
    velocity = ng.VectorH1(mesh, order=degree, dirichlet=walls, low_order_space=False)
    return ng.GridFunction(velocity * space_on(mesh, degree - 1, ""))


def copy_skeleton(low: Any, high: Any) -> None:
    """The bases are hierarchical, so the coefficients of vertices and edges carry over."""
    mesh = low.space.mesh
    source, target = low.vec.FV().NumPy(), high.vec.FV().NumPy()
    target[: mesh.nv] = source[: mesh.nv]
    few, many = low.space.globalorder - 1, high.space.globalorder - 1
    on_edges = target[mesh.nv :][: mesh.nedge * many].reshape(mesh.nedge, many)
    on_edges[:, :few] = source[mesh.nv :][: mesh.nedge * few].reshape(mesh.nedge, few)


def settle_flow(state: Any, tol: float) -> Any:
    """Newton's method, which keeps a Jacobian while it converges fast. Returns the residual."""
    nu, speed, fast = 1e-3, 0.3, 0.3
    (u, p), (v, q) = state.space.TnT()
    w = state.components[0]
    stokes = nu * ng.InnerProduct(grad(u), grad(v)) - ng.Trace(grad(u)) * q - ng.Trace(grad(v)) * p
    equations = ng.BilinearForm((stokes + grad(u) * u * v).Compile() * dx, nonassemble=True)
    jacobian = (stokes + (grad(u) * w + grad(w) * u) * v).Compile()
    residual, change = state.vec.CreateVector(), state.vec.CreateVector()
    solve, latest = None, math.inf
    equations.Apply(state.vec, residual)
    while latest >= tol:
        solve = solve or factor(state.space, jacobian, symmetric=False)
        change[:] = 0
        solve(change, residual)
        state.vec.data -= change
        size = float(abs(change.FV().NumPy()[: state.space.mesh.nv]).max()) / speed
        if size > fast * min(latest, 1):
            solve = None
        latest = size
        equations.Apply(state.vec, residual)
    return residual


def cylinder(degrees: tuple[int, int], size: float, grading: float, tol: float) -> Measure:
    """A rough solution starts the fine one. The drag is the residual of momentum on the body."""
    geometry = SplineGeometry()
    geometry.AddRectangle((0, 0), (2.2, 0.41), bcs=("wall", "outlet", "wall", "inlet"))
    geometry.AddCircle((0.2, 0.2), 0.05, leftdomain=0, rightdomain=1, bc="body", maxh=0.05)
    mesh = coarse_mesh(geometry, size, grading)
    mesh.Curve(degrees[1])
    rough, fine = (flow_state(mesh, degree) for degree in degrees)
    inflow = ng.CF((1.2 * y * (0.41 - y) / 0.41**2, 0))
    rough.components[0].Set(inflow, definedon=mesh.Boundaries("inlet"))
    settle_flow(rough, 0.15)
    for axis in range(2):
        copy_skeleton(rough.components[0].components[axis], fine.components[0].components[axis])
    copy_skeleton(rough.components[1], fine.components[1])
    residual = settle_flow(fine, tol)
    test = ng.GridFunction(fine.space)
    test.components[0].Set(ng.CF((1, 0)), definedon=mesh.Boundaries("body"))
    drag = -2 / (0.2**2 * 0.1) * float(ng.InnerProduct(residual, test.vec))
    return lambda: abs(drag / 5.57953523384 - 1)


TUNED: dict[tuple[str, float], Callable[[], Measure]] = {
    ("poisson2d", 1e-4): lambda: poisson2d(degree=11, size=0.55, hole_size=1),
    ("poisson2d", 1e-8): lambda: poisson2d(degree=12, size=0.3, hole_size=0.2),
    ("heat2d", 1e-4): lambda: heat2d(degree=8, size=0.5, stages=5),
    ("heat2d", 1e-8): lambda: heat2d(degree=14, size=0.22, stages=8),
    ("wave2d", 1e-2): lambda: wave2d(degree=7, size=0.22, terms=42, pole_ratio=1.25),
    ("wave2d", 1e-4): lambda: wave2d(degree=10, size=0.22, terms=48, pole_ratio=1.1),
    ("lshape", 1e-4): lambda: lshape(lshape_space(4, 0.8, Layering(4, 0.4, True), taper=0)),
    ("lshape", 1e-8): lambda: lshape(lshape_space(9, 0.6, Layering(10, 0.3, True), taper=0.5)),
    ("drum", 1e-4): lambda: drum(lshape_space(7, 0.7, Layering(1, 0.05, False), 0), 20, shift=30),
    ("drum", 1e-8): lambda: drum(lshape_space(9, 0.6, Layering(9, 0.15, False), 0.5), 26, shift=43),
    ("inclusion", 1e-4): lambda: inclusion(degree=4, size=0.5, circle_size=0.35),
    ("inclusion", 1e-8): lambda: inclusion(degree=8, size=0.7, circle_size=0.5),
    ("plate", 1e-4): lambda: plate(degree=3, size=4, hole_size=0.8, peak_size=0.1, grading=0.9),
    ("plate", 1e-7): lambda: plate(degree=6, size=1.5, hole_size=0.4, peak_size=0.05, grading=0.8),
    ("cylinder", 1e-4): lambda: cylinder(degrees=(2, 5), size=0.3, grading=0.4, tol=3e-3),
    ("cylinder", 1e-7): lambda: cylinder(degrees=(4, 8), size=0.25, grading=0.5, tol=1e-5),
}


def main(problem: str, target: str) -> None:
    ng.SetNumThreads(1)
    ng.SetHeapSize(200_000_000)
    ng.ngsglobals.msg_level = 0
    solve = TUNED[problem, float(target)]
    start = time.perf_counter()
    measure = solve()
    seconds = time.perf_counter() - start
    print("error", measure(), "seconds", seconds)


if __name__ == "__main__":
    main(*sys.argv[1:])
