"""Eigenproblems whose whole spectra have closed forms, with a random count and a random target."""
import cmath
import math

import numpy as np

from .pieces import log_uniform, uniform

ORDERS = 40  # along each direction; enough for the values that are asked for


def bessel_squares(order, count=ORDERS):
    """The squares of the zeros of J, from the matrix of its recurrence, after Ikebe."""
    n = order + 2 * np.arange(1, 3 * count + 60)
    beside = 1 / ((n[:-1] + 1) * np.sqrt(n[:-1] * (n[:-1] + 2)))
    matrix = np.diag(2 / (n**2 - 1)) + np.diag(beside, 1) + np.diag(beside, -1)
    return (4 / np.linalg.eigvalsh(matrix)[::-1][:count]).tolist()


def literal(value):
    return f"{value.real!r} + {value.imag!r} * 1i" if value.imag else repr(value.real)


def script(pick, declaration, spectrum, most=25):
    """A target is 0, a value itself, or a point among them. Prints the worst error of a value."""
    count = pick.choice([1, 2, 6, pick.randint(3, most)])
    among = sorted(spectrum, key=abs)[pick.randrange(most)]
    near = pick.choice([0, 0, among, among * uniform(pick, 0.8, 1.2)])
    known = sorted(spectrum, key=lambda value: abs(value - near))[: count + 1]
    return f"""{declaration}
let [near, known] = [{literal(near)}, [{", ".join(map(literal, known))}]]
let [values, modes] = eigen(p, count = {count}, near = near, tol = tol)
let worst = 0
for k in 0..{count - 1} {{
    worst = max(worst, abs(abs(values[k] - near) - abs(known[k] - near)))
    worst = max(worst, min(abs(values[k] - known)))
}}
print(worst / {max(map(abs, known[:count])) or abs(known[-1])!r}, 0, "eigen")
"""


def wave_numbers(length, held):
    """With 0, 1 or 2 ends held, and the others free."""
    return [(n + held / 2) * math.pi / length for n in range(ORDERS)]


def rectangle(pick):
    sides = [log_uniform(pick, 0.01, 100)]
    sides.append(sides[0] * pick.choice([1, 2, uniform(pick, 0.1, 1)]))
    held = [pick.randrange(3), pick.randrange(3)]
    faces = [("left", "right"), ("bottom", "top")]
    walls = [
        f"{'u' if end < held[axis] else 'dn(u)'} = 0 on {faces[axis][end]}"
        for axis in range(2)
        for end in range(2)
    ]
    along, across = (wave_numbers(sides[axis], held[axis]) for axis in range(2))
    declaration = f"""problem p(u) on rectangle(0..{sides[0]}, 0..{sides[1]}) {{
    unknown lambda; -lap(u) = lambda * u; {"; ".join(walls)} }}"""
    return script(pick, declaration, [a * a + b * b for a in along for b in across])


def sector_of(pick):
    """A domain, its held walls, and its spectrum. One straight side may be free."""
    angle, is_mixed = uniform(pick, 0.6, 6), pick.random() < 0.4
    rim = [[3 * math.cos(angle * k / 6), 3 * math.sin(angle * k / 6)] for k in range(7)]
    orders = [(n - is_mixed / 2) * math.pi / angle for n in range(1, ORDERS)]
    free = "dn(W) = 0 on boundary where abs(y) < 1e-12 * x; " if is_mixed else ""
    return (
        f"disk([0, 0], 1) * polygon({[[0, 0], *rim]})",
        f"{free}W = 0 elsewhere",
        [square for order in orders for square in bessel_squares(order, 12)],
    )


def sector(pick):
    domain, walls, spectrum = sector_of(pick)
    declaration = f"problem p(W) on {domain} {{ unknown lambda; lap(W) + lambda * W = 0; {walls} }}"
    return script(pick, declaration, spectrum)


def coupled(pick):
    """Two species in very different units, which may oscillate together."""
    domain, walls, squares = sector_of(pick)
    slow, unit = uniform(pick, 0.5, 1), log_uniform(pick, 1e-6, 1e6)
    feed, drain = uniform(pick, 1, 8), uniform(pick, -8, 8)
    declaration = f"""problem p(u, v) on {domain} {{
    unknown lambda
    let W = [u, v]
    lambda * u = lap(u) + {feed * unit!r} * v
    lambda * v = {slow} * lap(v) + {drain / unit!r} * u
    {walls} }}"""
    spectrum = [
        (sign * cmath.sqrt((1 - slow) ** 2 * k * k + 4 * feed * drain) - (1 + slow) * k) / 2
        for k in squares
        for sign in (1, -1)
    ]
    return script(pick, declaration, spectrum, most=10)


def drift(pick):
    """A real drift is not self-adjoint as it stands. An imaginary one is."""
    length, factor = uniform(pick, 1, 3), pick.choice([1, 1, 1j, 1 + 1j])
    speeds = [factor * uniform(pick, -6, 6) for _ in range(2)]
    declaration = f"""problem p(u) on rectangle(0..{length}, 0..1) {{
    unknown lambda
    dot([{", ".join(map(literal, speeds))}], grad(u)) - lap(u) = lambda * u
    u = 0 on boundary }}"""
    rise = sum(speed * speed for speed in speeds) / 4
    spectrum = [a * a + b * b + rise for a in wave_numbers(length, 2) for b in wave_numbers(1, 2)]
    return script(pick, declaration, spectrum, most=12)


def plate(pick):
    """A simply supported plate vibrates or buckles."""
    length, buckles = uniform(pick, 1, 3), pick.random() < 0.5
    load = "-lambda * dxx(w)" if buckles else "lambda * w"
    declaration = f"""problem p(w) on rectangle(0..{length}, 0..1) {{
    unknown lambda; lap(lap(w)) = {load}; [w, lap(w)] = 0 on boundary }}"""
    spectrum = [
        (a * a + b * b) ** 2 / (a * a if buckles else 1)
        for a in wave_numbers(length, 2)
        for b in wave_numbers(1, 2)
    ]
    return script(pick, declaration, spectrum, most=10)


def line(pick):
    """Bessel's, Euler's and Bloch's equations, and a beam."""
    order, end, phase = uniform(pick, 0.5, 4), log_uniform(pick, 2, 1000), uniform(pick, -1, 1)
    held = "u = 0 on boundary"
    domain, lines, spectrum = pick.choice(
        [
            (
                "0..1",
                f"dx(x * u') = ({order**2!r} / x - lambda * x) * u; {held}",
                bessel_squares(order),
            ),
            (
                f"1..{end}",
                f"-x^2 * u'' = lambda * u; {held}",
                [0.25 + k * k for k in wave_numbers(math.log(end), 2)],
            ),
            (
                "0..2 * pi, periodic = true",
                f"{phase**2!r} * u - u'' - {2 * phase} * 1i * u' = lambda * u",
                [(n + phase) ** 2 for n in range(-ORDERS, ORDERS)],
            ),
            (
                f"0..{end}",
                f"dx(u, 4) = lambda * u; {held}; u'' = 0 on boundary",
                [k**4 for k in wave_numbers(end, 2)],
            ),
        ]
    )
    declaration = f"problem p(u) on interval({domain}) {{ unknown lambda; {lines} }}"
    return script(pick, declaration, spectrum, most=15)
