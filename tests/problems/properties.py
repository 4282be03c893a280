"""Checks that need no exact solution. Each prints a lower bound on the true error."""
from .pieces import problem, uniform

# Each is symmetric in x, spans about -1..1, and holds PROBES. L is the unit of length.
SHAPES = ["rectangle(-L..L, -L..L)",
          "disk([0, 0], L)",
          "rectangle(-L..L, -L..L) - disk([0, 0.6*L], {size}*L)",
          "rectangle(-L..L, -L..L) - rectangle(-{size}*L..{size}*L, 0.4*L..2*L)",
          "polygon(L * [[-1, -1], [1, -1], [0.4 + {size}, 1], [-0.4 - {size}, 1]])"]
PROBES = [[0.1, -0.9], [0.6, -0.7], [0.7, 0.1], [0.3, 0.3], [0.5, 0.8]]
LOWEST, HIGHEST = 1, 3  # of the data in `solver`


def shape(pick):
    return pick.choice(SHAPES).format(size=uniform(pick, 0.1, 0.3))


def solver(pick, data=None):
    """Declares solved(L, U, level), for convection and diffusion of level + U * data, symmetric in x."""
    data = data or f"2 + cos({uniform(pick, 1, 4)} * X) * sin({uniform(pick, 1, 3)} * Y + 1)"
    walls = pick.choice([
        ["u = data on boundary"],
        ["L * dn(u) = 3 * (data - u) on boundary"],
        [f"u = data on boundary where Y < {uniform(pick, -0.6, 0.2)}", "dn(u) = 0 elsewhere"]])
    transport = f"L^2 * div((1 + X^2) * grad(u)) - {pick.choice([0, uniform(pick, 1, 8)])} * L * dy(u)"
    lines, settings = [f"{transport} = 0", *walls], ""
    if pick.random() < 0.25:
        lines, settings = [f"{transport} = dt(u)", "u = data at t = 0", *walls], "until = 0.1, "
    return f"""fn solved(L = 1, U = 1, level = 0) {{
let [X, Y] = [x / L, y / L]
let data = level + U * ({data})
{problem(shape(pick), lines)}
return solve(p, {settings}tol = tol)
}}
let u = solved()"""


def maximum_principle(pick):
    return f"""{solver(pick)}
print(max(0, max(u) - {HIGHEST}, {LOWEST} - min(u)) / max(abs(u)), u.error, u.method)
"""


def constant(pick):
    value = pick.choice([1, -7, 293.15, 1e6])
    return f"""{solver(pick, str(value))}
print(max(abs(u - {value})) / max(abs(u)), u.error, u.method)
"""


def disagreement(other, size, estimate):
    """Two values that should agree differ by at most the sum of their errors."""
    return f"""let worst = 0
for [a, b] in {PROBES} {{ worst = max(worst, abs(u(a, b) - ({other}))) }}
print(worst / (max(abs(u)) + {size}), {estimate}, u.method)
"""


def symmetry(pick):
    return f"""{solver(pick)}
{disagreement("u(-a, b)", "max(abs(u))", "u.error")}"""


def added_constant(pick):
    level = pick.choice([-2, 10, 273.15])
    return f"""{solver(pick)}
let v = solved(level = {level})
{disagreement(f"v(a, b) - {level}", "max(abs(v))", "max(u.error, v.error)")}"""


def changed_units(pick):
    length, size = (pick.choice([1e-9, 0.0254, 1e3, 1e12]) for _ in range(2))
    return f"""{solver(pick)}
let [L, U] = [{length}, {size}]
let v = solved(L, U)
{disagreement("v(a * L, b * L) / U", "max(abs(v)) / U", "max(u.error, v.error)")}"""


def conservation(pick):
    """Insulated walls keep the heat in. Subtracting the first state makes one quadrature serve both."""
    lines = ["dt(u) = div((1 + x^2) * grad(u))", "dn(u) = 0 on boundary", "u = first at t = 0"]
    return f"""let L = 1
let first = 2 + sin({uniform(pick, 1, 4)} * x + {uniform(pick, 1, 3)} * y + 1)
{problem(shape(pick), lines)}
let u = solve(p, until = {uniform(pick, 0.05, 0.3)}, tol = tol)
print(abs(mean(u - first)) / max(abs(u)), u.error, u.method)
"""
