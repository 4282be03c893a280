"""Systems of any order on an interval, against closed forms of problems that have no made-up source."""
import cmath
import math

from .pieces import log_uniform, uniform

UNKNOWNS = ["u", "v", "w"]


def against_all(domain, lines, exact, settings="", constant=None):
    """The worst of the unknowns, each on its own scale. `constant` is the value of an unknown c."""
    names = UNKNOWNS[:len(exact)]
    solved = f"solve(p, {settings}tol = tol)"
    body = "\n    ".join(lines)
    last = "" if constant is None else f"worst = max(worst, abs(results[{len(exact)}] / ({constant}) - 1))\n"
    return f"""let exact = [{", ".join(exact)}]
let [{", ".join(name.upper() for name in names)}] = exact
problem p({", ".join(names)}) on {domain} {{
    {body}
}}
let results = {solved if len(exact) > 1 or last else f"[{solved}]"}
let [worst, estimate] = [0, 0]
for k in 0..{len(exact) - 1} {{
    worst = max(worst, max(abs(results[k] - exact[k])) / max(abs(results[k])))
    estimate = max(estimate, results[k].error)
}}
{last}print(worst, estimate, results[0].method)
"""


def interval(low, high, periodic=False):
    return f"interval({low:.17g}..{high:.17g}{', periodic = true' if periodic else ''})"


def until(time, scheme=None):
    return f"until = {time:.4g}, " + (f"time = {scheme}, " if scheme else "")


def one_of(*kinds):
    return lambda pick: pick.choice(kinds)(pick)


def bisect(function, low, high):
    """The root of a function that rises through zero."""
    for _ in range(100):
        middle = (low + high) / 2
        low, high = (middle, high) if function(middle) < 0 else (low, middle)
    return low


def bratu(pick):
    """The lower branch, which folds at s = 1.1997."""
    s = uniform(pick, 0.1, 1.17)
    lines = [f"u'' + 2 * ({s} / cosh({s}))^2 * exp(u) = 0", "u = 0 on boundary"]
    return against_all(interval(-1, 1), lines, [f"2 * log(cosh({s}) / cosh({s} * x))"])


def polytrope(pick):
    """Lane and Emden's equation of index 5."""
    lines = ["u'' + 2 / x * u' + u^5 = 0", "[u, u'] = [1, 0] on left"]
    return against_all(interval(0, log_uniform(pick, 1, 100)), lines, ["1 / sqrt(1 + x^2 / 3)"])


def double_layer(pick):
    """Gouy and Chapman's, in SI units."""
    debye, wall = log_uniform(pick, 1e-10, 1e-7), uniform(pick, 0.02, 0.4)
    g = f"tanh({wall} / 0.1) * exp(-x / {debye})"
    lines = [f"u'' = 0.025 / {debye}^2 * sinh(u / 0.025)", "u = U on boundary"]
    return against_all(interval(0, 1e-6), lines, [f"0.05 * log((1 + {g}) / (1 - {g}))"])


def corner_layer(pick):
    width, place = log_uniform(pick, 1e-4, 0.1), uniform(pick, 0.2, 0.8)
    distance = f"abs(x - {place})"
    exact = f"{distance} + {width} * log(1 + exp(-2 * {distance} / {width}))"
    return against_all(interval(0, 1), [f"{width} * u'' + u'^2 = 1", "u = U on boundary"], [exact])


def pellet(pick):
    """A reaction of order n that starves the inside."""
    n, width = pick.choice([2, 3, 5]), log_uniform(pick, 1e-5, 0.1)
    power = 2 / (n - 1)
    lines = [f"{width}^2 * u'' = {power * (power + 1)} * u^{n}", "u = U on boundary"]
    return against_all(interval(0, 1), lines, [f"(1 + x / {width})^(-{power})"])


def catenary(pick):
    a = log_uniform(pick, 0.3, 5)
    lines = ["unknown c", "c * u'' = sqrt(1 + u'^2)", "u = 0 on boundary",
             f"integral(sqrt(1 + u'^2)) = 2 * {a} * sinh(1 / {a})"]
    exact = f"{a} * (cosh(x / {a}) - cosh(1 / {a}))"
    return against_all(interval(-1, 1), lines, [exact], "guess = [x^2 - 1, 1], ", constant=a)


def hartmann(pick):
    """Flow across a magnetic field at a given rate, with the pressure gradient unknown."""
    h = log_uniform(pick, 1, 300)
    scale = f"{h} / ({h} - tanh({h}))"
    exact = [f"{scale} * (1 - cosh({h} * x) / cosh({h}))",
             f"{scale} * (sinh({h} * x) / cosh({h}) - x * tanh({h}))"]
    lines = ["unknown c", f"u'' + {h} * v' + c = 0", f"v'' + {h} * u' = 0", "[u, v] = 0 on boundary", "mean(u) = 1"]
    return against_all(interval(-1, 1), lines, exact, constant=f"{scale} * {h} * tanh({h})")


def stretched_string(pick):
    """A stiff string whose tension comes from its own stretching, and the area under it."""
    k, sag = pick.randint(1, 4) * math.pi, log_uniform(pick, 0.1, 30)
    load = sag * k**4 * (1 + sag**2 / 2)
    lines = [f"dx(u, 4) - integral(u'^2) * u'' = {load} * sin({k} * x)", "v' = u",
             "[u, u''] = 0 on boundary", "v = 0 on left"]
    return against_all(interval(0, 1), lines, [f"{sag} * sin({k} * x)", f"{sag / k} * (1 - cos({k} * x))"])


def two_walls(pick):
    """Two conductivities that rise with the temperature, by Kirchhoff's transform u + u^2 / 2."""
    ratio, place, hot = log_uniform(pick, 1e-4, 1e4), uniform(pick, 0.1, 0.9), log_uniform(pick, 0.1, 30)
    flux = (hot + hot**2 / 2) / (place + (1 - place) / ratio)
    exact = f"sqrt(1 + 2 * {flux} * (min(x, {place}) + max(0, x - {place}) / {ratio})) - 1"
    lines = [f"dx((if x < {place} then 1 else {ratio}) * (1 + u) * u') = 0", "u = 0 on left", f"u = {hot} on right"]
    return against_all(interval(0, 1), lines, [exact])


def barrier(pick):
    """A plane wave that meets a step, which it may be too weak to climb."""
    k, height = uniform(pick, 2, 40), uniform(pick, -3, 3)
    beyond = k * cmath.sqrt(1 - height)
    q = f"({beyond.real} + {beyond.imag}i)"
    exact = (f"if x < 0 then exp({k}i * x) + ({k} - {q}) / ({k} + {q}) * exp(-{k}i * x) "
             f"else 2 * {k} / ({k} + {q}) * exp(1i * {q} * x)")
    lines = [f"u'' + {k}^2 * (if x < 0 then 1 else 1 - ({height})) * u = 0",
             f"u' + {k}i * u = 2 * {k}i * exp({k}i * x) on left", f"u' = 1i * {q} * u on right"]
    return against_all(interval(-1, uniform(pick, 0.3, 2)), lines, [exact])


def viscous_shock(pick):
    viscosity, speed = log_uniform(pick, 1e-3, 0.1), uniform(pick, 0.2, 1.5)
    lines = [f"dt(u) + u * u' = {viscosity} * u''", "u = U on boundary", "u = U at t = 0"]
    exact = f"{speed} - tanh((x - {speed} * t) / (2 * {viscosity}))"
    return against_all(interval(-1, 2), lines, [exact], until(uniform(pick, 0.2, 1)))


def nagumo(pick):
    a, width = uniform(pick, 0.05, 0.45), log_uniform(pick, 0.003, 0.1)
    speed = width * (1 - 2 * a)
    lines = [f"dt(u) = 2 * {width}^2 * u'' + u * (1 - u) * (u - {a})", "u = U on boundary", "u = U at t = 0"]
    exact = f"(1 - tanh((x - {speed} * t) / (4 * {width}))) / 2"
    return against_all(interval(-1, 2), lines, [exact], until(uniform(pick, 0.1, 1) / speed))


def fisher(pick):
    """Ablowitz and Zeppetella's wave, which runs into an unstable state."""
    lines = ["dt(u) = u'' + u * (1 - u)", "u = U on boundary", "u = U at t = 0"]
    exact = "1 / (1 + exp(x / sqrt(6) - 5 * t / 6))^2"
    return against_all(interval(-30, uniform(pick, 50, 100)), lines, [exact], until(uniform(pick, 2, 20)))


def cottrell(pick):
    """An electrode that turns all of u into v from the first instant, in SI units."""
    first, second = log_uniform(pick, 1e-10, 1e-8), log_uniform(pick, 1e-10, 1e-8)
    lines = [f"dt(u) = {first} * u''", f"dt(v) = {second} * v''", f"[u, {first} * u' + {second} * v'] = 0 on left",
             "[u, v] = [1, 0] on right", "[u, v] = [1, 0] at t = 0"]
    exact = [f"erf(x / sqrt(4 * {first} * t))", f"sqrt({first} / {second}) * erfc(x / sqrt(4 * {second} * t))"]
    return against_all(interval(0, 0.005), lines, exact, until(log_uniform(pick, 0.01, 10)))


def burgers_step(pick):
    """A step from 1 to 0, by Cole and Hopf's transform."""
    viscosity = log_uniform(pick, 0.01, 0.1)
    spread = f"sqrt(4 * {viscosity} * t)"
    behind = f"erfc((x - t) / {spread})"
    exact = f"{behind} / ({behind} + exp((x - t / 2) / (2 * {viscosity})) * erfc(-x / {spread}))"
    lines = [f"dt(u) + u * u' = {viscosity} * u''", "u = 1 on left", "u = 0 on right",
             "u = (if x < 0 then 1 else 0) at t = 0"]
    return against_all(interval(-uniform(pick, 4, 5), 5), lines, [exact], until(uniform(pick, 0.2, 1)))


def stefan(pick):
    """Neumann's melting front at c, in a coordinate that follows it."""
    number, time = log_uniform(pick, 0.05, 10), round(uniform(pick, 2, 50))
    rate = bisect(lambda r: math.sqrt(math.pi) * r * math.exp(r * r) * math.erf(r) - number, 0, 3)
    lines = ["unknown c", "dt(u) = u'' / c^2 + x * dt(c) / c * u'", "u = 1 on left", "u = 0 on right",
             f"dt(c) = -{number} * u' / c on right", f"[u, c] = [U, {2 * rate}] at t = 1"]
    return against_all(interval(0, 1), lines, [f"1 - erf({rate} * x) / erf({rate})"], until(time),
                       constant=2 * rate * math.sqrt(time))


def consolidation(pick):
    """Terzaghi's soil under a sudden load, before the drainage has reached its base. u has no inertia."""
    modulus, spread = log_uniform(pick, 1e6, 1e9), uniform(pick, 0.01, 0.15)
    s = f"(x / sqrt(4e-9 * {modulus} * t))"
    exact = [f"1e5 / {modulus} * sqrt(4e-9 * {modulus} * t) * (exp(-{s}^2) / sqrt(pi) - {s} * erfc({s}))",
             f"1e5 * erf({s})"]
    lines = [f"dx({modulus} * u' - v) = 0", "dt(u') = 1e-9 * v''", f"[v, {modulus} * u'] = [0, -1e5] on left",
             "[u, v'] = 0 on right", "u = 0 at t = 0"]
    return against_all(interval(0, 1), lines, exact, until(spread**2 / (4e-9 * modulus)))


def space_charge(pick):
    """A cloud that its own field v spreads. The field obeys Burgers' equation."""
    d, speed = log_uniform(pick, 0.01, 0.3), uniform(pick, -1, 1)
    s = f"(x - ({speed}) * t) / (2 * {d})"
    lines = [f"dt(u) + dx(u * v) = {d} * u''", "v' = -u", "u = U on boundary", "v = V on left", "u = U at t = 0"]
    exact = [f"1 / (2 * {d} * cosh({s})^2)", f"{speed} - tanh({s})"]
    return against_all(interval(-2, 2), lines, exact, until(uniform(pick, 0.2, 1)))


def stretched_pulse(pick):
    """Transport at a speed that grows with x."""
    width = log_uniform(pick, 0.02, 0.2)
    lines = ["dt(u) + dx(x * u) = 0", "u = U on left", "u = U at t = 0"]
    exact = f"exp(-t - ((x * exp(-t) - 0.9) / {width})^2)"
    return against_all(interval(1, 4), lines, [exact], until(uniform(pick, 0.3, 1.4)))


def echo(pick, scheme=None):
    """A pulse of sound between walls, by images, in SI units."""
    width, place = log_uniform(pick, 0.02, 0.06), uniform(pick, 0.4, 0.6)
    centres = [side * place + 2 * n for side in (1, -1) for n in (-1, 0, 1, 2)]
    right, left = ("(" + " + ".join(f"exp(-((x {sign} 340 * t - ({centre})) / {width})^2)" for centre in centres) + ")"
                   for sign in "-+")
    lines = ["dt(u) + 1.2 * 340^2 * v' = 0", "1.2 * dt(v) + u' = 0", "v = 0 on boundary", "[u, v] = [U, 0] at t = 0"]
    exact = [f"{right} + {left}", f"({right} - {left}) / (1.2 * 340)"]
    return against_all(interval(0, 1), lines, exact, until(uniform(pick, 0.1, 1.9) / 340, scheme))


def cantilever(pick, scheme=None):
    """One of its first modes, where cos(k) cosh(k) = -1."""
    n = pick.randint(1, 4)
    k = bisect(lambda k: (-1) ** n * (math.cos(k) * math.cosh(k) + 1), (n - 1) * math.pi, n * math.pi)
    ratio = (math.cosh(k) + math.cos(k)) / (math.sinh(k) + math.sin(k))
    shape = f"cosh({k} * x) - cos({k} * x) - {ratio} * (sinh({k} * x) - sin({k} * x))"
    lines = ["dtt(u) + dx(u, 4) = 0", "[u, u'] = 0 on left", "[u'', u'''] = 0 on right",
             "u = U at t = 0", "dt(u) = 0 at t = 0"]
    phase = pick.randint(1, 10) * math.pi + uniform(pick, -1, 1)
    return against_all(interval(0, 1), lines, [f"({shape}) * cos({k}^2 * t)"], until(phase / k**2, scheme))


def coherent_state(pick, scheme=None):
    """A packet that swings in a harmonic well."""
    a = uniform(pick, 0.5, 4)
    exact = f"exp(-(x - {a} * cos(t))^2 / 2 - 1i * (t / 2 + {a} * x * sin(t) - {a}^2 * sin(2 * t) / 4))"
    lines = ["1i * dt(u) = -u'' / 2 + x^2 / 2 * u", "u = 0 on boundary", "u = U at t = 0"]
    return against_all(interval(-12, 12), lines, [exact], until(uniform(pick, 0.5, 7), scheme))


def on_whole_line(pick, equation, exact, ends, time):
    """A solution that is lost in rounding at both ends, so that they may as well be joined."""
    periodic = pick.random() < 0.5
    lines = [equation, *([] if periodic else ends), "u = U at t = 0"]
    return against_all(interval(-40, 40, periodic), lines, [exact], until(time))


def kdv_soliton(pick):
    k = uniform(pick, 0.5, 1.2)
    exact = f"2 * {k}^2 / cosh({k} * (x - 4 * {k}^2 * t))^2"
    ends = ["u = 0 on boundary", "u' = 0 on right"]
    return on_whole_line(pick, "dt(u) + 6 * u * u' + u''' = 0", exact, ends, uniform(pick, 0.3, 1.5))


def nls_soliton(pick):
    a, speed = uniform(pick, 0.9, 2), uniform(pick, -2, 2)
    exact = f"{a} / cosh({a} * (x - ({speed}) * t)) * exp(1i * ({speed} * x + ({a}^2 - ({speed})^2) * t / 2))"
    equation = "1i * dt(u) + u'' / 2 + abs(u)^2 * u = 0"
    return on_whole_line(pick, equation, exact, ["u = 0 on boundary"], uniform(pick, 0.5, 3))


def nls_breather(pick):
    """Satsuma and Yajima's bound pair."""
    exact = "4 * exp(0.5i * t) * (cosh(3*x) + 3 * exp(4i * t) * cosh(x)) / (cosh(4*x) + 4 * cosh(2*x) + 3 * cos(4*t))"
    equation = "1i * dt(u) + u'' / 2 + abs(u)^2 * u = 0"
    return on_whole_line(pick, equation, exact, ["u = 0 on boundary"], uniform(pick, 0.3, 1.6))


def by_rexi(pick):
    return pick.choice([echo, cantilever, coherent_state])(pick, "rexi()")


two_point = one_of(bratu, polytrope)
layer = one_of(double_layer, corner_layer, pellet)
constrained = one_of(catenary, hartmann, stretched_string)
jump = one_of(two_walls, barrier)
front = one_of(viscous_shock, nagumo, fisher, stefan)
incompatible = one_of(cottrell, burgers_step)
quasistatic = one_of(consolidation, space_charge)
transport = one_of(stretched_pulse, echo)
soliton = one_of(kdv_soliton, nls_soliton, nls_breather)
