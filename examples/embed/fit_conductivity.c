/* Finds the conductivity a + b x of a heated rod from three thermometers, by Gauss-Newton steps.
 * The conductivity is a C function, and each trial is one call of the script's function.
 *
 *     cc fit_conductivity.c $(pkg-config --cflags --libs fcs) -lm */
#include <math.h>
#include <stdio.h>

#include <fcs.h>

enum { SENSORS = 3, MOST_STEPS = 20 };

static const char script[] = "fn readings() {\n"
                             "    problem rod(u) on interval(0..1) {\n"
                             "        -dx(conductivity(x) * dx(u)) = 10\n"
                             "        u = 0 on boundary\n"
                             "    }\n"
                             "    return sweep(solve(rod, tol = 1e-8), [0.25, 0.5, 0.75])\n"
                             "}";

typedef struct {
    double a, b;
} material;

static void conductivity(void *context, size_t count, const double *const *x, double *k)
{
    const material *m = context;
    for (size_t i = 0; i < count; i++)
        k[i] = m->a + m->b * x[0][i];
}

static fcs_status predict(fcs_state *state, material *in_use, material trial, double *readings)
{
    *in_use = trial;
    return fcs_call(state, "readings", 0, NULL, SENSORS, readings);
}

/* Returns the length of the step, or NaN after an error. */
static double improve(fcs_state *state, material *in_use, const double *measured, material *fit)
{
    const double nudge = 1e-5;
    double here[SENSORS] = {0}, by_a[SENSORS] = {0}, by_b[SENSORS] = {0};
    double aa = 0, ab = 0, bb = 0, ar = 0, br = 0;
    if (predict(state, in_use, *fit, here) ||
        predict(state, in_use, (material){fit->a + nudge, fit->b}, by_a) ||
        predict(state, in_use, (material){fit->a, fit->b + nudge}, by_b))
        return NAN;
    for (int i = 0; i < SENSORS; i++) {
        const double a = (by_a[i] - here[i]) / nudge, b = (by_b[i] - here[i]) / nudge;
        aa += a * a;
        ab += a * b;
        bb += b * b;
        ar += a * (measured[i] - here[i]);
        br += b * (measured[i] - here[i]);
    }
    const double da = (bb * ar - ab * br) / (aa * bb - ab * ab), db = (br - ab * da) / bb;
    *fit = (material){fit->a + da, fit->b + db};
    return hypot(da, db);
}

static void show(void *context, fcs_severity severity, const char *text)
{
    (void)context;
    (void)severity;
    fputs(text, stderr);
}

int main(void)
{
    fcs_state *state = fcs_open();
    if (!state)
        return 1;
    fcs_on_diagnostic(state, show, NULL);
    material in_use, fit = {1, 0};
    double measured[SENSORS] = {0}, step = NAN;
    /* These readings are made up from a known material, which the fit should find. */
    if (!fcs_register_array(state, "conductivity", 1, conductivity, &in_use) &&
        !fcs_run_string(state, script, "rod") &&
        !predict(state, &in_use, (material){2, 0.7}, measured))
        step = INFINITY;
    for (int i = 0; i < MOST_STEPS && step > 1e-7; i++) {
        step = improve(state, &in_use, measured, &fit);
        printf("k = %.6f + %.6f x\n", fit.a, fit.b);
    }
    fcs_close(state);
    return !(step <= 1e-7);
}
