"""Each folder includes only those below it. docs/architecture.md explains the layers."""

import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOLVER = ["base", "linalg", "geometry", "field", "operator", "space", "estimate", "steady", "time"]
RUNTIME = [
    "core",
    "formula",
    "values",
    "table",
    "model",
    "meshing",
    "fields",
    "interp",
    "methods",
    "plan",
    "io",
    "plot",
    "builtins",
    "api",
]
LAYERS = [*SOLVER, "lang", *RUNTIME]


def allowed(source, included):
    """Both are paths from solver/ or runtime/."""
    own, other = source.parts[0], included.parts[0]
    if own == "cli":  # the command is a host like any other
        return False
    if own == "mpi":
        return other in ("base", "core", "cli", "mpi")
    if other == "space" and own in ("steady", "time"):
        return source.parts[1] == "adi" and included.parts[1] == "line"
    if other == "methods" and own != "methods":
        return len(included.parts) == 2 and LAYERS.index(own) > LAYERS.index(other)
    return other in LAYERS[: LAYERS.index(own) + 1]


def faults():
    for top in ("solver", "runtime"):
        for path in sorted((ROOT / top).glob("*/**/*.[ch]")):
            source = path.relative_to(ROOT / top)
            for name in re.findall(r'^#include "(.+/.+)"', path.read_text(), re.MULTILINE):
                if not allowed(source, Path(name)):
                    yield f"{top}/{source} must not include {name}"


assert not allowed(Path("steady/newton.c"), Path("space/line/line.h"))
assert not allowed(Path("plan/driver.c"), Path("methods/cut/walls.h"))
assert not allowed(Path("model/model.c"), Path("plan/plan.h"))
sys.exit("\n".join(faults()) or 0)
