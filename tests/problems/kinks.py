"""Waves with kinks, against d'Alembert's solution."""
from .pieces import against_exact, problem, uniform


def folded(place):
    """The point of 0..1 of which `place` is an image in the two ends."""
    return abs((place + 1) % 2 - 1)


def string(pick):
    """The first shape is continued oddly through fixed ends, and evenly through free ones."""
    peak, width = pick.choice([0.5, uniform(pick, 0.3, 0.7)]), uniform(pick, 0.1, 0.28)
    shape, kinks = pick.choice([
        (f"min(s / {peak}, (1 - s) / (1 - {peak}))", [0, peak, 1]),
        (f"max(0, 1 - abs(s - {peak}) / {width})", [peak - width, peak, peak + width]),
        (f"max(0, 1 - ((s - {peak}) / {width})^2)", [peak - width, peak + width])])
    end, parity = pick.choice([("u = 0", "sign(image(s))"), ("dn(u) = 0", "1")])
    # The string is nowhere near flat at these times, so that a relative error means something.
    until = pick.choice([1, 2, uniform(pick, 0.05, 0.3), uniform(pick, 0.7, 1.3)])
    probes = [[folded(kink + way * until)] for kink in kinks for way in (-1, 1)]
    lines = ["dtt(u) = u''", f"{end} on boundary", "u = shape(x) at t = 0", "dt(u) = 0 at t = 0"]
    space = pick.choice(["", "", "space = gram(), "])
    return f"""let shape(s) = {shape}
let image(s) = (s + 1) % 2 - 1
let continued(s) = {parity} * shape(abs(image(s)))
let exact = (continued(x - {until}) + continued(x + {until})) / 2
{problem("interval(0..1)", lines)}
{against_exact(probes, f"until = {until}, {space}")}"""
