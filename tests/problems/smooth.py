"""Smooth manufactured problems of every kind, in units from 1e-15 to 1e17."""

BOXES = ["interval(0..L)", "rectangle(0..L, 0..0.7*L)", "box(0..L, 0..0.8*L, 0..0.6*L)"]
FACES = ["left", "right", "bottom", "top", "back", "front"]
CURVED = ["disk([0.5*L, 0.4*L], 0.6*L)", "ellipse([0.5*L, 0.5*L], [0.7*L, 0.45*L])",
          "rectangle(0..L, 0..0.9*L)", "polygon([[0, 0], [L, 0.1*L], [1.1*L, 0.9*L], [0.1*L, 0.8*L]])",
          "region((x/L - 0.5)^4 + (y/L - 0.5)^4 < 0.07, -L..2*L, -L..2*L)"]


def condition(pick, kinds, flux):
    return {"value": "u = exact",
            "flux": f"{flux}dn(u) = {flux}dn(exact)",
            "robin": f"{flux}dn(u - exact) = -{pick.uniform(0.5, 20):.2f} / L * (u - exact)",
            "varying": "dn(u - exact) = -(2 + sin(3*S)) / L * (u - exact)",
            "radiation": "dn(u - exact) = -(u^4 - exact^4) / (8 * U^3 * L)"}[pick.choice(kinds)]


def smooth_state(pick, dimension, evolves):
    phase = " + ".join(f"{pick.uniform(1, 6 if dimension < 3 else 3):.2f}*{axis}" for axis in "XYZ"[:dimension])
    bump = f"exp(-{pick.uniform(1, 30 if dimension < 3 else 3):.1f} * (X - {pick.uniform(0.2, 0.8):.2f})^2)"
    motion = f" - {pick.uniform(1, 8):.2f}*S" if evolves else ""
    return f"2 + 0.6 * sin({phase}{motion} + 1) + 0.4 * {bump}"


def manufactured(pick):
    kind = pick.choice(["steady"] * 4 + ["heat"] * 4 + ["wave"])
    curved = pick.random() < 0.45
    dimension = 2 if curved else pick.choice([1, 1, 1, 2, 2, 2] + [3] * (kind == "steady"))
    special = None if curved or kind == "wave" else pick.choice([None, None, "layers", "axis", "pulse"])
    nonlinear = pick.random() < 0.4
    exact = smooth_state(pick, dimension, kind != "steady")
    k = pick.choice(["1", "1 + X^2/2", "exp(sin(2*X) / 2)"] + ["1.5 + sin(2*S + X)"] * (kind != "steady"))
    if special == "layers":  # the flux is continuous, and the solution has a kink
        ratio = 10 ** pick.uniform(-2, 2)
        k = f"if X < 0.4 then 1 else {ratio:.4g}"
        exact = f"2 + sin(3*(X - 0.4)) / (if X < 0.4 then {max(1, 1 / ratio):.17g} else {max(1, 1 / ratio):.17g} * {ratio:.4g})"
        exact += " * cos(2*Y)" * (dimension > 1) + " * cos(3*S)" * (kind != "steady")
    elif special == "axis":
        k, exact = "1", "2 + cos(4*X) / 2" + " * sin(2*Y + 1)" * (dimension > 1) + " * cos(3*S)" * (kind != "steady")
    elif special == "pulse" and kind == "heat":
        exact += f" + sin(2*X) * exp(-((S - {pick.uniform(0.9, 0.99):.3f}) / 0.01)^2)"
    conductivity = "k" + " * (v / U)^2 / 4" * (nonlinear and kind != "wave" and pick.random() < 0.5)
    axes = "[" + ", ".join(["1", "3", "0.5"][:dimension]) + "] * " if pick.random() < 0.25 else ""
    terms = [f"L^2 * div({axes}({conductivity}) * grad(v))"]
    if special == "axis":
        terms = [pick.choice([f"L^2 * (lap(v) + {pick.choice([1, 2])} / x * dx(v))", "L^2 * div(x * grad(v)) / x"])]
    if pick.random() < 0.4:
        terms.append(f"{pick.uniform(-8, 8) / (1 + 7 * (kind == 'wave')):.2f} * L * dx(v)")
    if nonlinear:
        terms.append(pick.choice(["-v^3 / U^2", "-U * exp(v / U)", "-U * sin(v / U) - 2 * v"]))
    elif pick.random() < 0.5:
        terms.append(f"-{pick.uniform(0.1, 30):.2f} * v")
    rate = {"steady": "0", "heat": pick.choice(["T * dt(v)", "(2 + X) * T * dt(v)"]),
            "wave": "T^2 * dtt(v)" + pick.choice(["", " + 2 * T * dt(v)"])}[kind]
    kinds = ["value", "value", "flux", "robin"]
    kinds += ["varying"] * (kind == "heat") + ["radiation"] * (nonlinear and kind != "wave")
    anchoring = [name for name in kinds if name != "flux"]
    if curved:
        shape = pick.choice(CURVED)
        domain = f"{shape} - hole"
        lines = [f"{condition(pick, anchoring, '')} on hole", f"{condition(pick, kinds, '')} elsewhere"]
    else:
        domain = BOXES[dimension - 1]
        lines = [f"{condition(pick, anchoring if face == 'right' else kinds, 'k * ')} on {face}"
                 for face in FACES[:2 * dimension]]
        if special == "axis":
            lines[0] = "dn(u) = 0 on left"
    lines += ["u = exact at t = 0"] * (kind != "steady") + ["dt(u) = dt(exact) at t = 0"] * (kind == "wave")
    length, period, size = (10.0 ** pick.choice([0, 0, -15, -6, 3, 17]) for _ in range(3))
    times = "" if kind == "steady" else "until = T, keep = [0.37 * T], "
    checks = "error_of(u)" if kind == "steady" else "max(error_of(u), error_of(u(t = 0.37 * T)))"
    body = "\n    ".join(lines)
    return f"""let [L, T, U] = [{length}, {period}, {size}]
let [X, Y, Z, S] = [x / L, y / L, z / L, t / T]
let exact = U * ({exact})
let k = {k}
let residual(v) = {rate} - ({" + ".join(terms)})
domain hole = disk([{pick.uniform(0.4, 0.6):.3f}*L, {pick.uniform(0.4, 0.5):.3f}*L], {pick.uniform(0.12, 0.2):.3f}*L)
problem p(u) on {domain} {{
    residual(u) = residual(exact)
    {body}
}}
let u = solve(p, {times}tol = tol)
let error_of(v) = max(abs(v - exact)) / max(abs(v))
print({checks}, u.error, u.method)
"""
