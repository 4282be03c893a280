"""Usage: files.py FCS    Reads what `save` writes with meshio, h5py and NumPy, and tries `load`."""
import csv
import math
import os
import pathlib
import random
import resource
import signal
import xml.etree.ElementTree

import h5py
import meshio
import numpy as np
from running import HERE, attempt, refused, run

WAVE = """
let exact = sin(2*x + y - 3*t)
problem p(θ) on %s {
    dtt(θ) = lap(θ) + dtt(exact) - lap(exact); θ = exact on boundary; θ = exact at t = 0; dt(θ) = dt(exact) at t = 0
}
let u = solve(p, until = 0.2, keep = 2, space = %s)
"""
RING = WAVE % ("disk([0, 0], 1) - disk([0.1, 0], 0.3)", "gram(h = 0.04), time = rk4(step = 0.004)")
SIMPLICES = {"line": [[0, 1]], "triangle": [[0, 1, 2]], "quad": [[0, 1, 2], [0, 2, 3]], "tetra": [[0, 1, 2, 3]],
             "hexahedron": [[0, a, b, 6] for a, b in [(1, 2), (2, 3), (3, 7), (7, 4), (4, 5), (5, 1)]]}


def exact(points, time=0.2):
    return np.sin(2 * points[:, 0] + points[:, 1] - 3 * time)


def measure(mesh, dimension):
    total = 0
    for block in mesh.cells:
        for corners in SIMPLICES[block.type]:
            points = mesh.points[block.data[:, corners], :dimension]
            sizes = np.linalg.det(points[:, 1:] - points[:, :1]) / math.factorial(dimension)
            assert sizes.min() > 0, block.type
            total += sizes.sum()
    return total


def arrays_agree(ring=RING, version=1):
    run(ring + """for kind in ["csv", "npy", "vtu", "pvd", "h5"] { save(u, format("a&b.%s", kind)) }
        save([x, y, u], "all.npy"); save(u(y = 0), "line.csv"); save([[1, 2], [0.1, 1e-300]], "n.csv", names = ["=a", "b,\\"c"])""")
    assert pathlib.Path("a&b.csv").read_text(encoding="utf-8").startswith("x,y,θ\n")
    rows = np.loadtxt("a&b.csv", delimiter=",", skiprows=1, encoding="utf-8")
    assert abs(rows[:, 2] - exact(rows)).max() < 1e-6
    with h5py.File("a&b.h5") as file:
        points, values = file["θ/points"][:], file["θ/values"][:]
        assert file["fcs_version"][0] == version and list(file["θ/times"]) == [0, 0.1, 0.2]
        assert abs(values[1] - exact(points, 0.1)).max() < 1e-6
        assert abs(file["θ/velocities"][2] + 3 * exact(points, 0.2 - math.pi / 6)).max() < 1e-4
    assert set(rows[:, 2]) <= set(values[2]), "digits must round-trip"
    x, y, grid = np.load("all.npy")
    assert np.array_equal(grid, np.load("a&b.npy"), equal_nan=True) and x[1, 0] > x[0, 0]
    assert np.isnan(grid[np.hypot(x, y) > 1.001]).all() and np.nanmax(abs(grid - np.sin(2 * x + y - 0.6))) < 1e-6
    line = np.loadtxt("line.csv", delimiter=",", skiprows=1, encoding="utf-8")
    assert abs(line[:, 1] - np.sin(2 * line[:, 0] - 0.6)).max() < 1e-6 and not (abs(line[:, 0] - 0.1) < 0.29).any()
    assert pathlib.Path("n.csv").read_text() == "\"'=a\",\"b,\"\"c\"\n1,0.1\n2,1e-300\n"
    parts = list(xml.etree.ElementTree.parse("a&b.pvd").iter("DataSet"))
    assert len(parts) == 3
    for name, time in [("a&b.vtu", 0.2)] + [(part.get("file"), float(part.get("timestep"))) for part in parts]:
        mesh = meshio.read(name)
        assert abs(mesh.point_data["θ"] - exact(mesh.points, time)).max() < 1e-5
        assert abs(measure(mesh, 2) / (0.91 * math.pi) - 1) < 1e-3


def arrays_of_elements_agree():
    arrays_agree(WAVE % ("disk([0, 0], 1) - disk([0.1, 0], 0.3)", "elements(h = 0.4, degree = 9), tol = 1e-8"), 2)


def expressions_are_spelt_out():
    names = {"u": "θ", "dx(u)": "dx(θ)", "dt(u)": "dt(θ)", "u - 273.15": "θ - 273.15", "u * dyy(u)": "θ*dyy(θ)",
             "u - u(t = 0)": "θ - θ(t = 0)", "u(x, -y)": "θ(x, -y)", "x * y": "value"}
    run(RING + f"""for kind in ["csv", "vtu", "pvd"] {{ save([{", ".join(names)}], format("named.%s", kind)) }}
        save([u(y = 0), dy(u)(y = 0)], "slice.csv")
        let long = u; for i in 1..40 {{ long = sin(long) + u }}; save([long, long], "long.csv")""")

    def header(name):
        with open(name, encoding="utf-8") as file:
            return next(csv.reader(file))

    assert header("named.csv") == ["x", "y", *names.values()]
    assert header("slice.csv") == ["x", "θ", "dy(θ)(x, 0)"]
    first, second = header("long.csv")[2:]
    assert first.endswith("…") and second == first + "_2"
    frame = next(xml.etree.ElementTree.parse("named.pvd").iter("DataSet")).get("file")
    for name in ["named.vtu", frame]:
        assert list(meshio.read(name).point_data) == list(names.values())


def lists_are_vectors():
    run("""problem p(u, v) on disk([0, 0], 1) { lap([u, v]) = 0; [u, v] = [-y, 2 * x] on boundary }
        let U = solve(p); save(U, "U.vtu"); save([U, div(U)], "more.vtu", names = ["U", "spread"])""")
    for name, key in [("U.vtu", "[u, v]"), ("more.vtu", "U")]:
        mesh = meshio.read(name)
        x, y, z = mesh.points.T
        assert abs(mesh.point_data[key] - np.stack([-y, 2 * x, z], axis=1)).max() < 1e-6


def cells_fill_the_domain():
    for shape, space, dimension, size in [
            ("interval(0..2)", "chebyshev()", 1, 2), ("rectangle(0..1, 0..2)", "legendre()", 2, 2),
            ("rectangle(0..1, 0..2, periodic = [x])", "legendre()", 2, 2), ("rectangle(0..1, 0..0.93)", "gram(h = 0.07)", 2, 0.93),
            ("box(0..1, 0..1, 0..1) - ball([0.5, 0.5, 0.5], 0.3)", "gram(h = 0.06)", 3, 1 - 0.036 * math.pi)]:
        run(f"""problem p(u) on {shape} {{ lap(u) = u - 3; u = 3 on boundary }}
            save(solve(p, space = {space}), "u.vtu", names = "a<\\"b")""")
        mesh = meshio.read("u.vtu")
        assert abs(measure(mesh, dimension) / size - 1) < 5e-3 and abs(mesh.point_data['a<"b'] - 3).max() < 1e-4, shape


FACES = {"tetra": [[0, 1, 2], [0, 1, 3], [0, 2, 3], [1, 2, 3]],
         "hexahedron": [[0, 1, 2, 3], [4, 5, 6, 7], [0, 1, 5, 4], [1, 2, 6, 5], [2, 3, 7, 6], [3, 0, 4, 7]]}


def surface(mesh):
    """The area of the faces that belong to one cell only, and the Euler characteristic of that surface."""
    area, edges = 0, []
    for kind, cells in mesh.cells_dict.items():
        faces = np.concatenate([cells[:, corners] for corners in FACES[kind]])
        _, first, owners = np.unique(np.sort(faces), axis=0, return_index=True, return_counts=True)
        assert owners.max() <= 2
        outer = faces[first[owners == 1]]
        following = np.roll(outer, 1, axis=1)
        area += np.linalg.norm(np.cross(mesh.points[outer], mesh.points[following]).sum(axis=1), axis=1).sum() / 2
        edges += [np.sort(np.stack([outer, following], axis=2))]
    ends = np.concatenate([each.reshape(-1, 2) for each in edges])
    return area, len(np.unique(ends)) - len(np.unique(ends, axis=0)) + sum(map(len, edges))


def cells_meet_face_to_face():
    cube = "box(0..1, 0..1, 0..1)"
    for shape, space, expected, walls in [
            *(("ball([0, 0, 0], 1)", f"gram(h = {h})", 4 * math.pi, 1) for h in [0.1, 1 / 9, 0.087]),
            (cube + " - ball([0.5, 0.5, 0.5], 0.3)", "gram(h = 0.05)", 6 + 0.36 * math.pi, 2), (cube, "legendre()", 6, 1)]:
        run(f"""problem p(u) on {shape} {{ lap(u) = u - 3; u = 3 on boundary }}; save(solve(p, space = {space}), "u.vtu")""")
        area, characteristic = surface(meshio.read("u.vtu"))
        assert abs(area / expected - 1) < 0.01 and characteristic == 2 * walls, (shape, space, area, characteristic)


def load_gives_the_same_bits():
    for shape, space in [
            ("star([0, 0], 1) - polygon([[-0.4, -0.4], [0.4, -0.4], [0, 0.2]])", "gram(h = 0.05), time = rk4(step = 0.01)"),
            ("rounded_rectangle(-1..1, -1..1, 0.4) * ellipse([0, 0], [1.2, 0.9])", "fc(h = 0.06), time = adi(step = 0.01)"),
            ("rectangle(-1..1, -1..1)", "patches(elements = 3, points = 8)")]:
        run("import shapes" + WAVE % (shape, space) + """save(u, "u.h5"); let v = load("u.h5")
            for f in [u - v, dt(u) - dt(v), dx(u) - dx(v), (u - v)(t = 0.1)] {
                assert(max(abs(f)) == 0 and integral(abs(f)) == 0 and f(0.123, 0.456) == 0)
            }
            assert(v.time == u.time and v.method == u.method and v.points == u.points and v.steps == u.steps)""")
    run("""problem p(u) on interval(0..1) { 1e-3 * u'' = u - x^2; u = 1 on boundary }
        let [u, w] = [solve(p), solve(p, space = chebyshev(points = 1025))]
        save([u, w], "u.h5"); let [a, b] = load("u.h5")
        assert(max(abs(u - a)) == 0 and w(0.37) == b(0.37) and a.error == u.error)""")
    run("""problem p(u) on interval(0..2*pi, periodic = true) { dtt(u) = u'' - sin(u); [u, dt(u)] = [cos(x), 0] at t = 0 }
        for pieces in [chebyshev(), fourier()] {
            let u = solve(p, until = 1, keep = 2, space = pieces); save(u, "u.h5"); let v = load("u.h5")
            for f in [u - v, dt(u - v), dx(u - v), (u - v)(t = 0.5)] { assert(max(abs(f)) == 0 and f(7) == 0) }
        }""")
    run(RING + """save(u, "u.h5"); let hole = disk([0.1, 0], 0.3)
        assert(integral(dn(load("u.h5")), over = hole) == integral(dn(u), over = hole))""")


PLATE = "domain hole = disk([0.4, 0.1], 0.2); domain plate = rectangle(-1..1, -1..1) - rectangle(-2..-0.5, 0..2) - hole\n"


def elements_load_with_the_same_bits():
    steady = "problem p(θ) on %s { div((if y < 0.3 then 1 else 5) * grad(θ)) = θ - 1; θ = cos(pi*x) * y on boundary }\n" \
             "let u = solve(p, tol = 1e-4, space = elements())\n"
    heat = "problem p(θ) on plate { dt(θ) = lap(θ) + t; θ = 0 on hole; dn(θ) = 0 elsewhere; θ = 0 at t = 0 }\n" \
           "let u = solve(p, until = 0.2, keep = 2, tol = 1e-3, space = elements())\n"
    for script, more, parts in [
            (steady % "plate", "", 'hole, "right"'), (heat, "(u - v)(t = 0.1)", "hole"),
            (WAVE % ("plate", "elements(h = 1, degree = 5)"), "dt(u - v), dt(u - v)(t = 0.1)", "hole"),
            (steady % "rectangle(-1..1, -1..1, periodic = true) - hole", "(u - v)(x + 2, y)", "hole"),
            (steady % "rectangle(-1..1, -1..1, periodic = [x])", "", '"top"'),
            (steady % "region(x^4 + y^4 < 1, -2..2, -2..2) - hole", "", "hole"),
            (steady % "curve(cos(t), 0.8 * sin(t) + 0.1 * cos(2*t), 0..2*pi) - hole", "", "hole"),
            (steady % "polygon([[-1, -1], [1, -1], [1, 1], [0, 0.7], [-1, 1]])", "", '"boundary"')]:
        run(PLATE + script + f"""save(u, "u.h5"); let v = load("u.h5"); save(v, "v.h5")
            for f in [u - v, dx(u - v), dyy(u - v)] {{ assert(max(abs(f)) == 0 and integral(abs(f)) < 1e-11) }}
            for f in [u - v, {more}] {{ assert(f(0.123, 0.456) == 0) }}
            for part in ["boundary", {parts}] {{
                assert(integral(dn(v) + normal[0] * v, over = part) == integral(dn(u) + normal[0] * u, over = part))
            }}
            assert(max(v) == max(u) and v.method == u.method and format("%s", v.mesh) == format("%s", u.mesh))
            save(u, "u.vtu"); save(v, "v.vtu"); save(u, "u.csv"); save(v, "v.csv")""")
        for kind in ["h5", "vtu", "csv"]:
            assert pathlib.Path("u." + kind).read_bytes() == pathlib.Path("v." + kind).read_bytes(), (script, kind)
        with h5py.File("u.h5") as file:
            assert file["fcs_version"][0] == 2


COMPLEX = RING + """problem q(v) on disk([0, 0], 1) - disk([0.1, 0], 0.3) { lap(v) = 0; v = x * y on boundary }
let v = solve(q, space = gram(h = 0.1)); let w = u + 1i*v
"""


def complex_values_are_saved_whole():
    def expected(points, time=0.2):
        return exact(points, time) + 1j * points[:, 0] * points[:, 1]

    run(COMPLEX + """for kind in ["csv", "npy", "vtu", "pvd"] { save(w, format("w.%s", kind), names = "w") }
        save([x, y, u + 1i*t], "all.npy"); save((2 + 1i*u)(y = 0), "line.csv")
        save([[1, 2], [3, 0.1 - 4i]], "n.csv", names = ["a", "b"]); save([1, 2i], "n.npy")
        problem turn(c) { dt(c) = 1i * c; c = 1 at t = 0 }
        let c = solve(turn, until = 1, tol = 1e-9); save([c, real(c), 1i * t], "c.csv")""")
    assert pathlib.Path("w.csv").read_text().startswith("x,y,real(w),imag(w)\n")
    rows = np.loadtxt("w.csv", delimiter=",", skiprows=1)
    assert abs(rows[:, 2] + 1j * rows[:, 3] - expected(rows)).max() < 1e-5
    x, y, timed = np.load("all.npy")
    grid = np.load("w.npy")
    assert grid.dtype == timed.dtype == np.complex128 and not x.imag.any()
    assert np.nanmax(abs(grid - np.sin(2 * x + y - 0.6) - 1j * x * y)) < 1e-5
    assert np.array_equal(timed.imag, np.where(np.isnan(timed.real), np.nan, 0.2), equal_nan=True)
    line = np.loadtxt("line.csv", delimiter=",", skiprows=1, encoding="utf-8")
    assert (line[:, 1] == 2).all() and abs(line[:, 2] - np.sin(2 * line[:, 0] - 0.6)).max() < 1e-6
    for name, time in [("w.vtu", 0.2), ("w_0001.vtu", 0.1)]:
        mesh = meshio.read(name)
        assert abs(mesh.point_data["real(w)"] + 1j * mesh.point_data["imag(w)"] - expected(mesh.points, time)).max() < 1e-4
    assert pathlib.Path("n.csv").read_text() == "a,real(b),imag(b)\n1,3,0\n2,0.1,-4\n" and list(np.load("n.npy")) == [1, 2j]
    assert pathlib.Path("c.csv").read_text().startswith("t,real(c),imag(c),real(c)_2,real(value),imag(value)\n")
    t, real, imaginary, _, _, ramp = np.loadtxt("c.csv", delimiter=",", skiprows=1).T
    assert abs(real + 1j * imaginary - np.exp(1j * t)).max() < 1e-8 and (ramp == t).all()


def complex_fields_load_with_the_same_bits():
    run(COMPLEX + """save([w, v], "w.h5", names = ["w", "v"]); let [back, plain] = load("w.h5")
        save([back, plain], "again.h5", names = ["w", "v"])
        for f in [w - back, dt(w - back), dx(w - back), (w - back)(t = 0.1), v - plain] {
            assert(max(abs(f)) == 0 and f(0.123, 0.456) == 0)
        }
        assert(back.time == w.time and back.points == w.points and integral(back) == integral(w))
        save(w, "alone.h5"); assert(load("alone.h5")(0.5, 0.5) == w(0.5, 0.5))""")
    assert pathlib.Path("w.h5").read_bytes() == pathlib.Path("again.h5").read_bytes()
    with h5py.File("w.h5") as file:
        assert file["fcs_version"][0] == 2
        assert abs(file["w/real/values"][2] - exact(file["w/real/points"][:])).max() < 1e-6
        assert abs(file["w/imag/values"][0] - file["w/imag/points"][:].prod(axis=1)).max() < 1e-5
    refused(COMPLEX + 'save(conj(w), "w.h5")', "expression")


def files_record_no_time():
    run("""problem p(u) on interval(0..1) { u'' = 1; u = 0 on boundary }; save(solve(p), "u.h5")""")
    with h5py.File("u.h5") as file:
        names = ["/"]
        file.visit(names.append)
        assert len(names) > 5
        for name in names:
            assert not file[name].id.get_create_plist().get_obj_track_times(), name


def triangle_edges(mesh):
    """The length of the edges that belong to one triangle only, and the Euler characteristic."""
    cells = mesh.cells_dict["triangle"]
    sides = np.stack([cells, np.roll(cells, 1, axis=1)], axis=2).reshape(-1, 2)
    assert len(np.unique(sides, axis=0)) == len(sides), "neighbours turn the same way"
    edges, owners = np.unique(np.sort(sides), axis=0, return_counts=True)
    ends = mesh.points[edges[owners == 1]]
    return np.linalg.norm(ends[:, 0] - ends[:, 1], axis=1).sum(), len(mesh.points) - len(edges) + len(cells)


def triangles_are_sound():
    for shape, space, diffusion, area, perimeter, holes in [
            ("rectangle(1000..1002, 0..2) - rectangle(1001..1002, 1..2)", "h = 1, degree = 3, layers = 30", 1, 3, 8, 0),
            ("disk([0, 0], 1) - disk([0.3, 0.4], 0.5)", "h = 3, degree = 6, layers = 12", 1, 0.75 * math.pi, 3 * math.pi, 0),
            ("disk([0, 0], 1) - disk([0, 0], 0.999)", "h = 3, degree = 8", 1, 0.001999 * math.pi, 3.998 * math.pi, 1),
            ("disk([0, 0], 1)", "", 1e-8, math.pi, 2 * math.pi, 0),
            ("rectangle(0..1, 0..1, periodic = true) - disk([0.5, 0.5], 0.2)", "h = 0.3, degree = 8", 1,
             1 - 0.04 * math.pi, 4 + 0.4 * math.pi, 1)]:
        run(f"""problem p(u) on {shape} {{ {diffusion} * lap(u) = u - 1; u = 0 on boundary }}
            save(solve(p, tol = 1e-3, space = elements({space})), "u.vtu")""")
        mesh = meshio.read("u.vtu")
        length, characteristic = triangle_edges(mesh)
        assert abs(measure(mesh, 2) / area - 1) < 5e-3 and abs(length / perimeter - 1) < 2e-3, (shape, length)
        assert characteristic == 1 - holes and np.isfinite(mesh.point_data["u"]).all(), shape


def old_formats_open():
    run(f"""let [cut, box, line] = load("{HERE}/formats/version-1.h5")
        let exact = sin(2*x + y - 3*t)
        assert(max(abs(cut - exact)) < 1e-3 and max(abs(dt(cut) - dt(exact))) < 1e-2 and cut.time == 0.2)
        assert(abs(cut(0.5, 0.1, t = 0.1) - sin(0.8)) < 1e-3 and abs(box(0.3, 0.4) - sin(0.6*pi) * 0.4) < 1e-3)
        assert(abs(line(0.3) - sinh(0.3) / sinh(1)) < 1e-12)""")
    run(f"""let [wave, strip, line] = load("{HERE}/formats/version-2.h5")
        let exact = sin(2*x + y - 3*t)
        assert(max(abs(wave - exact)) < 1e-2 and norm(dt(wave) - dt(exact)) < 0.1 and wave.time == 0.2)
        assert(abs(wave(0.5, -0.1, t = 0.1) - sin(0.6)) < 2e-3 and abs(integral(wave) / mean(wave) - 0.75*pi) < 1e-10)
        assert(abs(strip(0.3, 0.4) - 0.6) < 1e-12 and abs(integral(dn(strip), over = "top") - 0.5) < 1e-12)
        assert(abs(line(0.3) - sinh(0.3) / sinh(1)) < 1e-12)""")


def damage_is_found(version=1):
    whole = (HERE / f"formats/version-{version}.h5").read_bytes()
    show = 'let [a, b, c] = load("bad.h5"); print(integral(a + dt(a)), a(0.5, -0.1, t = 0.1), integral(b), integral(c), a.method)'
    pathlib.Path("bad.h5").write_bytes(whole)
    right, pick = run(show), random.Random(1)
    for _ in range(60):
        damaged = bytearray(whole)
        damaged[pick.randrange(len(whole) if pick.random() < 0.5 else 6000)] ^= 1 << pick.randrange(8)
        pathlib.Path("bad.h5").write_bytes(damaged)
        status, printed, said = attempt(show)
        assert (status, printed) == (0, right) or (status == 1 and "bad.h5" in said and said.count("\n") == 3), said
    for content, words in [(whole[:len(whole) // 2], "cut short"), (b"", "not an HDF5"), (b"x,y\n1,2\n" * 9, "not an HDF5")]:
        pathlib.Path("bad.h5").write_bytes(content)
        refused(show, words)
    for libver in ["earliest", "latest"]:
        with h5py.File("bad.h5", "w", libver=libver) as file:
            file["u"] = [1.0]
        refused(show, "not a file that fcs saved")


def damage_to_elements_is_found():
    damage_is_found(2)


def a_failed_write_loses_nothing():
    def fill_the_disk():
        signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    os.mkdir("kept")
    for name in ["u.csv", "u.npy", "u.vtu", "u.pvd", "u.h5", "u.png", "u.svg", "u.pdf", "u.gif"]:
        pathlib.Path("kept", name).write_text("earlier")
        verb = "plot" if name[2:] in "png svg pdf gif" else "save"
        refused(RING + f'{verb}(u, "kept/{name}")', "cannot write", "too large", preexec_fn=fill_the_disk)
        assert [path.read_text() for path in pathlib.Path("kept").iterdir()] == ["earlier"]
        pathlib.Path("kept", name).unlink()
    refused(RING + 'save(u, "nowhere/u.csv")', "No such file")
    refused(RING + 'save(u, "u.txt")', ".vtu")
    refused(RING + 'save(u - 1, "u.h5")', "expression")


def modes_keep_their_values():
    damped = """problem p(u, v) on %s { unknown s; s * u = v; s * v = lap(u) - 0.2 * v; u = 0 on boundary }
        let [values, modes] = eigen(p, count = 3, tol = 1e-4)
    """
    for domain in ["interval(0..pi)", "disk([0, 0], 1)"]:
        run(damped % domain + """save([values, modes], "m.h5"); save(modes, "alone.h5")
            let [again, loaded] = load("m.h5")
            assert(max(abs(again - values)) == 0 and max(abs(loaded[2][1] - modes[2][1])) == 0)
            assert(len(load("alone.h5")) == 3 and len(load("alone.h5")[0]) == 2)""")
    string = """problem p(u) on interval(0..pi) { unknown k; -u'' = k * u; u = 0 on boundary }
        let found = eigen(p, count = 2)
    """
    run(string + 'save(found, "m.csv"); save(found[1], "m.h5")')
    with open("m.csv") as file:
        names = next(csv.reader(file))[1:]
    assert np.allclose([float(name.split("(")[1][:-1]) for name in names], [1, 4])
    with h5py.File("m.h5") as file:
        assert np.allclose(file["u_2/eigenvalue"], [4, 0])
    refused(string + 'save(found, "m.npy")', "no place for the values")


for test in [modes_keep_their_values, arrays_agree, expressions_are_spelt_out, lists_are_vectors, cells_fill_the_domain, cells_meet_face_to_face,
             load_gives_the_same_bits, old_formats_open, damage_is_found, a_failed_write_loses_nothing,
             arrays_of_elements_agree, elements_load_with_the_same_bits, triangles_are_sound, damage_to_elements_is_found,
             files_record_no_time, complex_values_are_saved_whole, complex_fields_load_with_the_same_bits]:
    test()
