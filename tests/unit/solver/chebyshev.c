/* The tables of Viswanath, "Spectral integration of linear boundary value problems", in each form.
 */
#include "space/chebyshev/adapt.h"
#include "space/chebyshev/series_field.h"
#include "testing.h"

typedef struct example example;
struct example {
    double a[MAX_ORDER + 1];
    double slope, centre; /* a[1] gains slope * (x - centre) */
    double (*source)(const example *e, double x);
    double (*exact)(const example *e, double x);
};

static const bvp_form forms[] = {BVP_BEST_FORM, BVP_UNFACTORED, BVP_GREENGARD};

static solver_status sample(void *context, size_t function, size_t count, const double *x,
                            double *values)
{
    const example *e = context;
    const size_t order = e->a[4] != 0 ? 4 : 2;
    for (size_t j = 0; j < count; j++)
        values[j] = function <= order
                        ? e->a[function] + (function == 1) * e->slope * (x[j] - e->centre)
                    : e->source ? e->source(e, x[j])
                                : 0;
    return SOLVER_OK;
}

/* On [-1, 1], with the exact end values, and zero slopes if it is of fourth order. */
static bvp_problem pose(example *e, bvp_form form)
{
    const size_t half = e->a[4] != 0 ? 2 : 1;
    bvp_problem problem = {2 * half,         -1,          1, .low_conditions = half, .form = form,
                           .sample = sample, .context = e};
    for (size_t i = 0; i < 2 * half; i++) {
        problem.conditions[i].weights[i % half] = 1;
        problem.conditions[i].constant = i % half ? 0 : -e->exact(e, i ? 1 : -1);
    }
    return problem;
}

/* At the field's samples, which are the Chebyshev points of each piece. Frees the solution. */
static double error_of(const example *e, bvp *b)
{
    field *f = NULL;
    assert_ok(series_field_new(b, &f));
    double worst = 0;
    for (size_t i = 0; i < f->samples.count; i++) {
        double x[MAX_DIMENSION], u = 0;
        point_set_get(&f->samples, i, x);
        assert_ok(f->evaluate(f, 0, (unsigned char[]){0, 0, 0}, x, &u));
        worst = worse(worst, u - e->exact(e, x[0]));
    }
    field_free(f);
    bvp_free(b);
    return worst;
}

/* Piece i has modes[i] modes. */
static double error_on(example *e, bvp_form form, size_t count, const double *breaks,
                       const size_t *modes)
{
    const bvp_problem problem = pose(e, form);
    piece *pieces[8] = {0};
    for (size_t i = 0; i < count; i++)
        assert_ok(piece_new(&problem, breaks[i], breaks[i + 1], modes[i], &pieces[i]));
    bvp b;
    assert_ok(bvp_factor(&problem, count, breaks, 0, &(bvp){.count = count, .pieces = pieces}, &b));
    assert_ok(bvp_solve(&b));
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        bvp one = {&problem, 1, calloc(1, sizeof(piece *))};
        assert_holds(one.pieces != NULL);
        one.pieces[0] = b.pieces[i];
        b.pieces[i] = NULL;
        worst = worse(worst, error_of(e, &one));
    }
    bvp_free(&b);
    return worst;
}

static double error_with(example *e, bvp_form form, size_t modes)
{
    return error_on(e, form, 1, (double[]){-1, 1}, &modes);
}

static double adapt(const bvp_problem *problem, double tolerance, bvp *b)
{
    break_list breaks = {0};
    bvp_estimate estimate;
    assert_ok(breaks_tidy(&breaks, problem->low, problem->high));
    assert_ok(bvp_adapt(&(solver_context){1}, problem, tolerance, &breaks, b, &estimate));
    free(breaks.x);
    return estimate.error;
}

static double sine(const example *e, double x)
{
    (void)e;
    return sin(M_PI * x);
}

static double sine_source(const example *e, double x)
{
    return (e->a[0] - M_PI * M_PI) * sin(M_PI * x);
}

static void table_3_1_needs_no_resolved_greens_function(void **state)
{
    (void)state;
    static const size_t modes[] = {32, 128, 1024, 4096};
    example e = {{-1e12, 0, 1}, .source = sine_source, .exact = sine};
    for (size_t f = 0; f < COUNT(forms); f++) {
        assert_below(error_with(&e, forms[f], 16), 1e-10); /* the error of a sine's 16 terms */
        for (size_t i = 0; i < COUNT(modes); i++)
            assert_below(error_with(&e, forms[f], modes[i]), 1e-12);
    }
}

static double two_layers(const example *e, double x)
{
    (void)e;
    return 1 - 2 * exp(-1e6 * (1 - fabs(x))) + exp(-2e6 * (1 - fabs(x)));
}

static double uniform_load(const example *e, double x)
{
    (void)x;
    return e->a[0];
}

static void table_3_2_has_layers_of_fourth_order(void **state)
{
    (void)state;
    example e = {{4e24, 0, -5e12, 0, 1}, .source = uniform_load, .exact = two_layers};
    assert_near(error_with(&e, BVP_BEST_FORM, 1024), 0.863351, 0.002);
    assert_near(error_with(&e, BVP_BEST_FORM, 8192), 2.14e-7, 0.05e-7);
    assert_below(error_with(&e, BVP_BEST_FORM, 16384), 8.7e-10);
    assert_below(error_with(&e, BVP_BEST_FORM, 131072), 2.6e-8);

    /* The table is for factored forms. The others lose digits on one piece, and Greengard's, whose
     * unknown is of size 1e24, loses all of them; on graded pieces each is accurate. */
    assert_below(error_with(&e, BVP_UNFACTORED, 16384), 1e-6);
    for (size_t f = 0; f < COUNT(forms); f++) {
        const bvp_problem problem = pose(&e, forms[f]);
        bvp b;
        adapt(&problem, 1e-8, &b);
        assert_below(error_of(&e, &b), 1e-8);
    }
}

static double wall_layer(const example *e, double x)
{
    const double rate = -e->a[1];
    return 1 + exp(rate * (x - copysign(1, rate)));
}

static void table_4_1_matches_pieces(void **state)
{
    (void)state;
    static const struct {
        size_t modes[3];
        double second_break, printed;
    } rows[] = {{{16, 1024, 32}, 0.5, 5.81e-6},
                {{16, 4096, 32}, 0.5, 4.07e-11},
                {{32, 128, 32}, 0.999, 4.5e-11},
                {{32, 64, 32}, 0.9999, 4.33e-11},
                {{32, 32, 32}, 0.99995, 4.66e-11}};
    example e = {{0, -1e6, 1}, .exact = wall_layer};
    for (size_t i = 0; i < COUNT(rows); i++) {
        const double breaks[] = {-1, rows[i].second_break, 0.99999, 1};
        assert_below(error_on(&e, BVP_BEST_FORM, 3, breaks, rows[i].modes), 1.05 * rows[i].printed);
        /* The table is for the factored form. The others need the middle piece resolved. */
        for (size_t f = 1; f < COUNT(forms) && i > 0; f++)
            assert_below(error_on(&e, forms[f], 3, breaks, rows[i].modes), i == 2 ? 1e-7 : 1e-10);
    }
}

static double inner_layer(const example *e, double x)
{
    return erf((x - e->centre) / sqrt(2 * e->a[2]));
}

static void section_4_2_has_an_internal_layer(void **state)
{
    (void)state;
    static const double grids[][3] = {
        {32, 5, 1e-10}, {32, 3, 1.2e-8}, {32, 7, 8.6e-9}, {24, 5, 3e-7}};
    example e = {{0, 0, 1e-12}, 1, .exact = inner_layer};
    for (size_t i = 0; i < COUNT(grids); i++) {
        const size_t m = (size_t)grids[i][0];
        assert_below(error_on(&e, BVP_BEST_FORM, 5,
                              (double[]){-1, -8e-6, -3e-6, grids[i][1] * 1e-6, 8e-6, 1},
                              (size_t[]){m, m, m, m, m}),
                     grids[i][2]);
    }
}

static double standing_wave(const example *e, double x)
{
    return cos(sqrt(e->a[0]) * x + 1);
}

static void zeros_of_bessel_functions_are_harmless(void **state)
{
    (void)state;
    static const double zeros[] = {2.404825557695773, 3.831705970207512, 5.520078110286311};
    for (size_t i = 0; i < COUNT(zeros) * COUNT(forms); i++) {
        example e = {{pow(zeros[i / COUNT(forms)], 2), 0, 1}, .exact = standing_wave};
        assert_below(error_with(&e, forms[i % COUNT(forms)], 32), 1e-13);
    }
}

static void operators_are_factored_only_when_that_is_accurate(void **state)
{
    (void)state;
    monic factors[MAX_ORDER];
    assert_int_equal(monic_factor(&(monic){4, {4e24, 0, -5e12, 0}}, factors), 2);
    assert_near(factors[0].c[0], -4e12, 1e-2);
    assert_int_equal(monic_factor(&(monic){3, {-2e6, 2 - 2e6, 2 - 1e6}}, factors),
                     2); /* (D - 1e6)(D^2 + 2D + 2) */
    assert_near(factors[1].c[1], 2, 1e-14);
    assert_int_equal(monic_factor(&(monic){3, {-1.331, 3.63, -3.3}}, factors), 1); /* (D - 1.1)^3 */
}

static void random_layers_meet_the_requested_error(void **state)
{
    (void)state;
    uint64_t seed = 6;
    for (int trial = 0; trial < 120; trial++) {
        const double width = pow(10, uniform(&seed, -8, -1.7)),
                     tolerance = pow(10, uniform(&seed, -11, -3));
        const example inner = {
            {0, 0, width * width}, 1, uniform(&seed, -0.8, 0.8), .exact = inner_layer};
        const example wall = {{0, (trial % 4 == 1 ? 1 : -1) / width, 1}, .exact = wall_layer};
        example e = trial % 2 ? wall : inner;
        const bvp_problem problem = pose(&e, BVP_BEST_FORM);
        bvp b;
        const double estimate = adapt(&problem, tolerance, &b);
        assert_below((double)b.count, estimate > tolerance ? 400 : 200);
        const double error = error_of(&e, &b);
        assert_below(error, fmax(tolerance, 2 * estimate));
        /* Away from 0, rounding x alone moves an inner layer by 1e-16. */
        assert_below(estimate, fmax(tolerance, trial % 2 ? 0 : 1e-15 / width));
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(table_3_1_needs_no_resolved_greens_function),
        cmocka_unit_test(table_3_2_has_layers_of_fourth_order),
        cmocka_unit_test(table_4_1_matches_pieces),
        cmocka_unit_test(section_4_2_has_an_internal_layer),
        cmocka_unit_test(zeros_of_bessel_functions_are_harmless),
        cmocka_unit_test(operators_are_factored_only_when_that_is_accurate),
        cmocka_unit_test(random_layers_meet_the_requested_error)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
