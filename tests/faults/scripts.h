/* Small scripts that between them use every method and every kind of file. */
#ifndef TESTS_FAULT_SCRIPTS_H
#define TESTS_FAULT_SCRIPTS_H

#define PROBLEM(on, lines) "problem p(u) on " on " {" lines "}\n"
#define HEAT "dt(u) = lap(u) + t; u = x on boundary; u = x at t = 0"
#define WAVE "dtt(u) = lap(u); u = 0 on boundary; u = 0 at t = 0; dt(u) = x * (1 - x) at t = 0"
#define DISK "disk([0, 0], 1)"
#define SQUARE "rectangle(0..1, 0..1)"
#define CUBE "box(0..1, 0..1, 0..1)"
#define LINE "interval(0..1)"
#define WEDGE "polygon([[0, 0], [1, 0], [0, 1]])"
#define DART "polygon([[0, 0], [2, 0], [0.8, 0.8], [0, 2]])"
#define MODES "unknown k; lap(u) + k * u = 0; u = 0 on boundary"
#define COARSE "space = elements(h = 9, degree = 2, layers = 0)"
#define TINY "elements = 2, points = 4"

static const char *const scripts[] = {
    "import signals; fn f(a, b = 2) { return [a, b] }; let s = format(\"%s\", dx(pulse(x) * x))\n"
    "for [a, b] in sweep(f, 1..2) { assert(len(append([a], b)) == 2) }; help(f); print(s, fc())",
    PROBLEM(
        LINE,
        "((if x < 0.5 then 1 else 2) * u')' = 1; u = 0 on boundary") "let u = solve(p); save(u, "
                                                                     "\"u.h5\"); print(max(u), "
                                                                     "norm(load(\"u.h5\"))); "
                                                                     "plot(u)",
    PROBLEM(DISK, HEAT) "solve(p, until = 0.1, space = fc(h = 0.15), time = adi(step = 0.05))",
    PROBLEM(LINE, "div((1 + x) * grad(u)) = 1; u = 0 on boundary") "solve(p, space = fc(h = 0.03))",
    PROBLEM(LINE, WAVE) "solve(p, until = 0.1, space = gram(h = 0.05), time = adi(step = 0.01))",
    PROBLEM("curve(cos(t), sin(t), 0..2*pi)",
            WAVE) "let u = solve(p, until = 0.1, keep = 1, space = gram(h = 0.25), time = rk4(step "
                  "= 0.05))\n"
                  "save(u, \"u.h5\"); save(load(\"u.h5\"), \"u.pvd\"); save(u, \"u.npy\"); save(u, "
                  "\"u.csv\"); table(\"u.csv\")",
    PROBLEM("region(x^2 + y^2 < 1, -1..1, -1..1)",
            "lap(u) = 1; dn(u) = -u / 10 on boundary") "solve(p, space = gram(h = 0.3))",
    PROBLEM(DISK, "lap(u) + 60 * u = 1; u = 0 on boundary") "solve(p, space = gram(h = 0.2))",
    PROBLEM(LINE, "u'' = u^3; u = 1 on boundary") "solve(p, space = gram(), tol = 1e-2)",
    PROBLEM(DISK,
            HEAT) "solve(p, until = 0.1, space = gram(h = 0.3), time = sdc(step = 0.1, order = 2))",
    "let k = interpolate([0, 1, 2, 3], [1, 2, 2, 3], kind = \"spline\")\n" PROBLEM(
        LINE, "dt(u) = (k(u) * u')'; u = x on boundary; u = x at t = 0") "solve(p, until = 0.01, "
                                                                         "tol = 1e-2)",
    PROBLEM(SQUARE, HEAT) "print(integral(solve(p, until = 0.1, space = legendre(" TINY
                          "), time = sdc(step = 0.1)), over = \"top\"))",
    PROBLEM("interval(0..1, periodic = true)",
            "u'' = u + sin(2*pi*x)") "solve(p, space = fourier(points = 8))",
    PROBLEM(SQUARE, "lap(u) = 1; u = 0 on boundary") "let u = solve(p, space = patches(" TINY "))\n"
                                                     "plot(u(y = 0.5), \"u.svg\"); plot(" DISK
                                                     ", \"u.pdf\"); plot(x * y)",
    PROBLEM(SQUARE, WAVE) "for s in [polyexp(step = 0.1), rk4(step = 0.01), rexi(step = 0.1, poles "
                          "= \"unitary\"), rexi(step = 0.1, poles = \"gaussian\")] {\n"
                          "solve(p, until = 0.1, space = patches(" TINY "), time = s) }",
    PROBLEM(LINE, WAVE) "plot(solve(p, until = 0.1, keep = 1, tol = 1e-2), \"u.gif\")",
    "problem p(h, u, v) on rectangle(0..1, 0..1, periodic = true) { dt(h) = -dx(u) - dy(v); dt(u) "
    "= v - dx(h); dt(v) = -u - dy(h)\n"
    "h = sin(2*pi*x) at t = 0; u = 0 at t = 0; v = 0 at t = 0 }; solve(p, until = 0.1, space = "
    "fourier(points = 4), time = rexi(step = 0.1))",
    "problem p(a, b) { let U = [a, b]; dt(U) = dot(transpose(identity(2)), curl(x + y)) * U; U = "
    "[1, 1] at t = 0 }\n"
    "print(max(solve(p, until = 0.1, tol = 1e-2)[0]))",
    "problem q(c) { dt(c) = 1i * c; c = 1 at t = 0 }; let c = solve(q, until = 0.1, tol = 1e-2)\n"
    "problem p(u) on interval(0..1) { u'' = 1; u = 0 on boundary }; let u = solve(p)\n"
    "save(u + 1i*u, \"w.h5\"); let w = load(\"w.h5\"); save(w, \"w.npy\"); save(c, \"c.csv\")\n"
    "print(w, c.error, mean(u + 1i), asin(1i*x), format(\"%g\", w(0.5))); plot([w, [1, 2i]])\n"
    "print(interpolate([0, 1], [1, 1i])(0.5))",
    "problem p(u) on interval(0..1) { unknown c; dx((1 + abs(x - 0.5)) * u') = c * exp(u); u = 0 "
    "on "
    "left; u' = 1 on right; integral(u) = 0.2 }; solve(p, tol = 1e-2)",
    "problem p(u) on interval(0..1) { u' = u^2; u = 0.1 on left }; solve(p, tol = 1e-1)",
    "problem p(u) on interval(0..1) { dt(u) + u' = 0; u = x - t on left; u = x at t = 0 }\n"
    "save(solve(p, until = 0.1, keep = 1, tol = 1e-2), \"u.h5\"); load(\"u.h5\")",
    "problem p(u) on interval(0..2*pi, periodic = true) { dt(u) = u'; u = sin(x) at t = 0 }\n"
    "solve(p, until = 0.1, tol = 1e-2, time = rexi())",
    "problem p(u, v, p) on " SQUARE
    " { let U = [u, v]; dot(U, grad(U)) + grad(p) = lap(U) + [y, 0]\n"
    "div(U) = 0; U = 0 on boundary }; let [u, v, q] = solve(p, space = elements(h = 9, degree = 3, "
    "layers = 0)); save([u, v], \"u.vtu\")",
    PROBLEM(WEDGE,
            "1i * dt(u) = lap(u); dn(u) = 0 on boundary; u = x at t = 0") "solve(p, until = 0.01, "
                                                                          "tol = 1e-2, " COARSE ")",
    PROBLEM(WEDGE, "lap(lap(u)) = 1; [u, dn(u)] = 0 on boundary") "solve(p, space = elements(h = "
                                                                  "9, degree = 4, layers = 0))",
    "problem p(u, v) on rectangle(0..2*pi, 0..2*pi, periodic = true) { dt([u, v]) = lap([u, v]) + "
    "[v, u]\n"
    "[u, v] = [sin(x), 1] at t = 0 }; solve(p, until = 0.01, tol = 1e-2)",
    PROBLEM(WEDGE, MODES) "let found = eigen(p, count = 2, tol = 0.1); save(found, \"u.h5\"); "
                          "plot(load(\"u.h5\")[1])",
    PROBLEM("interval(0..1)",
            "unknown k; u'' + 1i * x * u + k * u = 0; u = 0 on boundary") "eigen(p, count = 1, tol "
                                                                          "= 0.1)",
    PROBLEM("rectangle(0..1, 0..1)", MODES) "eigen(p, count = 1, space = legendre(1, 4))",
    PROBLEM("interval(0..1)", MODES) "eigen(p, count = 1, tol = 0.1, space = gram(h = 0.05))",
    PROBLEM(DART, "lap(u) = 1; u = 0 on boundary") "solve(p, space = elements(), tol = 3e-2)",
    PROBLEM(CUBE, "lap(u) = 1; u = 0 on boundary") "solve(p, space = legendre(1, 4))",
    PROBLEM(CUBE, "lap(u) = 1; u = 0 on boundary") "plot(solve(p, " COARSE "), view = [30, 20])",
    PROBLEM(DISK, "lap(u) + dx(u) = u^3; dn(u) = 1 - u on boundary") "solve(p, " COARSE
                                                                     ", tol = 1e-2)",
    PROBLEM(WEDGE, HEAT) "solve(p, until = 0.1, " COARSE ", tol = 1e-2)",
    PROBLEM(WEDGE, "dtt(u) + dt(u) = lap(u); dn(u) = 0 on boundary; u = x at t = 0; dt(u) = 0 at t "
                   "= 0") "solve(p, until = 0.1, " COARSE ", time = sdc(step = 0.1, order = 2))",
    PROBLEM("region(x^2 + y^2 < 1, -2..2, -2..2)",
            "lap(u) = x; dn(u) = 0 on boundary") "solve(p, " COARSE ")",
    PROBLEM(
        WEDGE,
        "div((if x < 0.5 then 1 else 2) * grad(u)) = 1; u = 0 on boundary") "save(solve(p, " COARSE
                                                                            "), \"u.h5\"); let u = "
                                                                            "load(\"u.h5\"); "
                                                                            "save(u, \"u.vtu\")\n"
                                                                            "print(u.mesh, max(u), "
                                                                            "integral(u), "
                                                                            "integral(dn(u), over "
                                                                            "= \"boundary\")); "
                                                                            "plot(u.mesh)"};

#endif
