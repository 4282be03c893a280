"""Manufactured systems in the plane, with random couplings, conditions, domains and units."""
from .pieces import log_uniform, uniform

# Each domain, and a test that picks part of its boundary.
DOMAINS = [
    ("rectangle(0..1.3, 0..1)", "x < 0.01"),
    ("disk([0.1, 0], 1) - disk([0.3, 0.1], 0.3)", "hypot(x - 0.3, y - 0.1) < 0.4"),
    ("ellipse([0, 0], [1.2, 0.7])", "y > 0.2"),
    ("polygon([[0, 0], [1.5, 0.2], [0.9, 0.7], [1.1, 1.3], [0, 1]])", "x < 0.01"),
    ("rectangle(-1..1, -0.5..0.5) - disk([1, 0.5], 0.6)", "y < -0.499"),
]


def smooth(pick):
    a, b, c = (uniform(pick, -3, 3) for _ in range(3))
    return f"(sin({a} * x + {b} * y + {c}) + exp({uniform(pick, -1, 1)} * x * y))"


def matrix(pick, size, largest):
    return [[uniform(pick, -largest, largest) for _ in range(size)] for _ in range(size)]


def script(pick, names, exact, operator, flux, settings=""):
    """`operator` and `flux` are formulas in the list W. Part of the wall gives W, and the rest the flux."""
    domain, held = pick.choice(DOMAINS)
    size = len(names)
    fluxes = size - (names[-1] == "p")
    given = f"[{', '.join(f'W[{k}]' for k in range(fluxes))}]"
    start = "given(W) = given(exact)(t = 0) at t = 0" if settings else ""
    return f"""let exact = [{", ".join(exact)}]
let given(W) = {given}
problem system({", ".join(names)}) on {domain} {{
    let W = [{", ".join(names)}]
    let operator(W) = {operator}
    let flux(W) = {flux}
    operator(W) = operator(exact)
    given(W) = given(exact) on boundary where {held}
    flux(W) = flux(exact) elsewhere
    {start}
}}
let results = solve(system, {settings}tol = tol)
let [worst, estimate] = [0, 0]
for k in 0..{size - 1} {{
    worst = max(worst, max(abs(results[k] - exact[k])) / max(abs(results[k])))
    estimate = max(estimate, results[k].error)
}}
print(worst, estimate, results[0].method)
"""


def species(pick, in_time=False):
    """Cross-diffusion, drift and reactions, among unknowns that may differ by 15 orders of size."""
    size = pick.choice([2, 3])
    units = [pick.choice([1, log_uniform(pick, 1e-8, 1e7)]) for _ in range(size)]
    scaled = f"(W / {units})"
    flow = f"(1 + x^2) * grad({scaled}) + grad(dot({matrix(pick, size, 0.3)}, {scaled}))"
    reaction = f"dot({matrix(pick, size, 0.3)}, {scaled}) + {pick.choice([scaled, f'{scaled}^3'])}"
    operator = f"dot({matrix(pick, size, 1)}, dx({scaled})) + {reaction} - div({flow})"
    motion = " * cos(x + 2 * t)" if in_time else ""
    exact = [f"{unit} * {smooth(pick)}{motion}" for unit in units]
    flux = f"dot(normal, {flow}) + {pick.choice([0, 2])} * {scaled}"
    if in_time:
        return script(pick, "uvw"[:size], exact, f"dt({scaled}) + {operator}", flux, "until = 0.5, ")
    return script(pick, "uvw"[:size], exact, operator, flux)


def evolving_species(pick):
    return species(pick, in_time=True)


def elastic(pick):
    modulus, length = log_uniform(pick, 1, 1e12), log_uniform(pick, 1e-9, 1)
    law = pick.choice(["plane_stress", "plane_strain"])
    stress = f"{law}(W, {modulus} * (2 + sin(x + y)), {uniform(pick, 0, 0.49)})"
    exact = [f"{length} * {smooth(pick)}" for _ in range(2)]
    return "import mechanics\n" + script(pick, "uv", exact, f"div({stress})", f"dot(normal, {stress})")


def flow(pick):
    velocity, stream = "[W[0], W[1]]", smooth(pick)
    viscosity = uniform(pick, 1, 4)
    inertia = f"{pick.choice([0, 1])} * dot({velocity}, grad({velocity}))"
    operator = f"append({inertia} + grad(W[2]) - {viscosity} * lap({velocity}), div({velocity}))"
    exact = [f"dy({stream})", f"-dx({stream})", f"10 * {smooth(pick)}"]
    return script(pick, "uvp", exact, operator, f"{viscosity} * dn({velocity}) - W[2] * normal")


def complex_waves(pick):
    k = uniform(pick, 1, 6)
    operator = f"lap(W) + {k}^2 * (1 + 0.1i) * W + 1i * dot({matrix(pick, 2, 1)}, W)"
    exact = [f"{smooth(pick)} * exp({uniform(pick, -4, 4)}i * x)" for _ in range(2)]
    return script(pick, "uv", exact, operator, f"dn(W) - {k}i * W")
