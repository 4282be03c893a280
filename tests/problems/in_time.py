"""Problems in time alone, against closed forms."""
from .pieces import uniform


def against_all(lines, exact, until):
    """The worst of the unknowns, each on its own scale."""
    names = ", ".join("abc"[:len(exact)])
    solved = "solve(p, until = until, tol = tol)"
    body = "\n    ".join(lines)
    return f"""let until = {until}
let exact = [{", ".join(exact)}]
problem p({names}) {{
    {body}
}}
let results = {solved if len(exact) > 1 else f"[{solved}]"}
let [worst, estimate] = [0, 0]
for k in 0..{len(exact) - 1} {{
    worst = max(worst, max(abs(results[k] - exact[k])) / max(abs(results[k])))
    estimate = max(estimate, results[k].error)
}}
print(worst, estimate, results[0].method)
"""


def decay_chain(pick):
    """Bateman's solution, with rates up to nine orders of size apart."""
    p, q = 10.0 ** pick.randint(-3, 6), 3 * 10.0 ** pick.randint(-3, 6)
    middle = f"{p} / ({q} - {p}) * (exp(-{p} * t) - exp(-{q} * t))"
    lines = [f"dt(a) = -{p} * a", f"dt(b) = {p} * a - {q} * b", "[a, b] = [1, 0] at t = 0"]
    return against_all(lines, [f"exp(-{p} * t)", middle], uniform(pick, 1, 20) / min(p, q))


def resonance(pick):
    w = uniform(pick, 1, 30)
    lines = [f"dtt(a) + {w}^2 * a = cos({w} * t)", "[a, dt(a)] = 0 at t = 0"]
    return against_all(lines, [f"t * sin({w} * t) / (2 * {w})"], uniform(pick, 1, 20))


def limit_cycle(pick):
    """The normal form of Hopf's bifurcation, from near its unstable centre."""
    start, w = 10.0 ** pick.randint(-8, -1), uniform(pick, 1, 10)
    radius = f"1 / sqrt(1 + (1 / {start}^2 - 1) * exp(-2 * t))"
    lines = [f"dt([a, b]) = (1 - a^2 - b^2) * [a, b] + {w} * [-b, a]", f"[a, b] = [{start}, 0] at t = 0"]
    return against_all(lines, [f"{radius} * cos({w} * t)", f"{radius} * sin({w} * t)"], uniform(pick, 5, 30))


def algebraic(pick):
    """A stiff follower of a cubic's root."""
    rate, w = 10.0 ** pick.randint(0, 8), uniform(pick, 0.5, 5)
    lines = [f"dt(a) = {rate} * (b - a) + {w} * cos({w} * t)",
             f"b^3 + b = sin({w} * t)^3 + sin({w} * t)", "a = 1 at t = 0"]
    return against_all(lines, [f"sin({w} * t) + exp(-{rate} * t)", f"sin({w} * t)"], uniform(pick, 2, 10))


def any_kind(pick):
    return pick.choice([decay_chain, resonance, limit_cycle, algebraic])(pick)
