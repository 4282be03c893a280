"""Usage: limits.py FCS [sanitized]    Scripts as people save them, and scripts past every limit."""
import pathlib
import resource
import subprocess
import sys

from running import FCS, attempt, refused, run

SCRIPT = '#!/usr/bin/env fcs\n# 20 °C, à la carte\nlet k = 2\nif k > 1 {\n\tprint(k, "é")\n}'
for saved in [*(SCRIPT.encode(name) for name in ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252"]),
              SCRIPT.replace("\n", "\r\n").encode(), SCRIPT.replace("\n", "\r").encode(), SCRIPT.replace("\n", "\r\n").encode("utf-16")]:
    pathlib.Path("saved.fcs").write_bytes(saved)
    assert run('import "saved.fcs"') == "2 é\n", saved
assert run("let [ρ, Δ_t, µ] = [1, 2, 3]; print(ρ \u2212\u00a0Δ_t\u2009*\u2009µ)") == "-5\n"
for code, name in [("print(\u201ca\u201d)", "curly quote"), ("print(1 \u2013 2)", "dash"), ("print(x\u2019)", "prime"),
                   ("print(2 × 3)", "multiplication"), ("print(x²)", "superscript"), ("print(∇)", "U+2207")]:
    refused(code, name)
assert attempt('print("ρe\u0301温度", \tkk)')[2].splitlines()[2] == " " * 16 + "\t^~"


def confine():
    if len(sys.argv) < 3:  # a sanitizer needs terabytes of addresses
        resource.setrlimit(resource.RLIMIT_AS, (1500 << 20, 1500 << 20))


MILLION = 1000000
TREE = "let a = [1, 1]; for i in 1..60 { a = [a, a] }\n"
DEEP = "let a = 1; for i in 1..1000000 { a = [a] }\n"
pathlib.Path("a.fcs").write_text('import "b.fcs"')
pathlib.Path("b.fcs").write_text('import "a.fcs"')
for code, cause in [
        ("print(" + "(" * MILLION + "1" + ")" * MILLION + ")", "nested too deeply"),
        ("print(" + "+".join("x" * MILLION) + ")", "nested too deeply"),
        ("print(" + "-" * MILLION + "1)", "nested too deeply"),
        ("print(" + "^".join("1" * MILLION) + ")", "nested too deeply"),
        ("print(" + "if true then 1 else " * MILLION + "1)", "nested too deeply"),
        ("print(x" + "'" * MILLION + ")", "order"),
        ("fn f(n) { return f(n + 1) }; f(0)", "too deep"),
        ("print(dx(sin(x), 400))", "0 to 100"),
        ("print(sin(x)" + "'" * 400 + ")", "order"),
        ("let f = x; while true { f = sin(f) }", "too large"),
        ("linspace(0, 1, 1e15)", "100000000"),
        ("for i in 1..1e300 { }", "too long"),
        ('format("%n", 1)', "must start"), ('format("%999999999d", 1)', "must start"), ('format("%s%s", 1)', "more values"),
        ('let s = "a"; while true { s = format("%s%s", s, s) }', "too long"),
        (TREE + "print(a)", "too long"), (DEEP + "print(a)", "nested too deeply"),
        (DEEP + "print(a + 1)", "nested too deeply"), (DEEP + "print(a == a)", "nested too deeply"),
        ("domain d = disk([0, 0], 1); while true { d = d + d }", "at most 5000"),
        ('import "a.fcs"', "cycle"), ('import "/dev/zero"', "too large"), ('table("/dev/zero")', "too large"),
        (f'import "{FCS}"', "not a text file"),
        ("problem p(u) on box(0..1, 0..1, 0..1) { lap(u) = 1; u = 0 on boundary }; solve(p, space = gram(h = 1e-4))", "too large"),
        *([(TREE + "print(a + 1)", "out of memory"), ("let a = linspace(0, 1, 1e8)", "out of memory"),
           ("let a = []; while true { a = append(a, [1]) }", "out of memory")] if len(sys.argv) < 3 else [])]:
    refused(code, cause, preexec_fn=confine, timeout=300)

assert run("print((" + "+".join("x" * 5000) + ")(1))") == "5000\n"
assert run("let a = []; for i in 1..300000 { a = append(a, i) }; print(sum(a))") == "45000150000\n"
assert run("let a = append([1], 2); let [b, c] = [append(a, 3), append(a, 4)]; print(a, b, c)") == "[1, 2] [1, 2, 3] [1, 2, 4]\n"
centre = run("""let corners = []
    for i in 1..20000 { corners = append(corners, [cos(2*pi*i / 20000), sin(2*pi*i / 20000)]) }
    problem p(u) on polygon(corners) { lap(u) = 1; dn(u) = -30 * u on boundary }
    print(solve(p, space = gram(h = 0.05))(0, 0))""")
assert abs(float(centre) + 1 / 4 + 1 / 60) < 1e-7  # as on the disk

# With no room for its factors, a solid is solved by iteration, to the same answer.
BLOCK = """import mechanics
    problem p(u, v, w) on box(0..4, 0..2, 0..2) {
        let stress = solid_stress([u, v, w], 1, 0.3)
        div(stress) = [0, 0, 1]; [u, v, w] = 0 at x = 0; dot(normal, stress) = [0, 0, 0] elsewhere
    }
    print(solve(p, space = elements(h = 0.34, degree = 3, layers = 0))[2](4, 1, 1))"""
if len(sys.argv) < 3:
    tight = subprocess.run([FCS, "--threads", "1", "--explain", "-e", BLOCK], capture_output=True, text=True, check=True,
                           preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_AS, (700 << 20, 700 << 20)))
    assert "conjugate gradients" in tight.stdout + tight.stderr
    assert abs(float(tight.stdout.split()[-1]) / float(run(BLOCK)) - 1) < 1e-6
