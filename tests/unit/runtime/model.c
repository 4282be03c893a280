/* The canonical form of problems that scripts declare, and its views. */
#include <string.h>

#include "interp/scope.h"
#include "model/faces.h"
#include "model/ode.h"
#include "model/second_order.h"
#include "model/state_inputs.h"
#include "model/water.h"
#include "testing.h"

#define SQUARE_DOMAIN " on rectangle(0..1, 0..1) "
#define ROUNDING 1e-14

/* Formulas are compared at this point, and where every unknown and its derivatives are STATE. */
#define X 0.3
#define Y 0.6
#define STATE 2.0

typedef struct {
    fcs_state *state;
    formula_pool *pool;
    model model;
} fixture;

static int open_fixture(void **context)
{
    fixture *f = calloc(1, sizeof *f);
    *context = f;
    if (!f)
        return 1;
    f->state = fcs_open();
    f->pool = f->state ? &f->state->formulas : NULL;
    return !f->state;
}

static int close_fixture(void **context)
{
    fixture *f = *context;
    model_free(&f->model);
    fcs_close(f->state);
    free(f);
    return 0;
}

static value run_for(fixture *f, const char *script, const char *name)
{
    assert_ok(fcs_run_string(f->state, script, "test"));
    const char *interned = NULL;
    assert_holds(intern_name(f->state, name, &interned));
    const value *found = scope_find(f->state->globals, interned);
    assert_holds(found != NULL);
    return *found;
}

/* The script declares a problem named p. */
static bool try_model(fixture *f, const char *script)
{
    model_free(&f->model);
    const value declared = run_for(f, script, "p");
    assert_holds(declared.kind == VALUE_PROBLEM);
    return model_read(f->state, declared.problem, &f->model);
}

static const model *read_model(fixture *f, const char *script)
{
    assert_holds(try_model(f, script));
    return &f->model;
}

static double value_of(const fixture *f, const formula *of)
{
    double result = NAN;
    of = formula_at_state(f->pool, of, STATE);
    assert_holds(of != NULL);
    assert_ok(formula_evaluate(of, (const double[AXES]){X, Y}, &result, &(stray_point){0}));
    return result;
}

#define assert_formula(f, of, expected) assert_near(value_of(f, of), expected, ROUNDING)

static void assert_says(const message *said, const char *words)
{
    if (!strstr(said->text, words))
        fail_msg("expected '%s' in '%s'", words, said->text);
}

static void coefficients_are_keyed_by_unknown(void **context)
{
    enum { U, V };
    fixture *f = *context;
    const model *m = read_model(f, "problem p(u, v)" SQUARE_DOMAIN "{"
                                   "2*dxx(u) + 3*dxx(v) + x*v = 7; dyy(v) = 5*u;"
                                   "4*dn(u) + 6*dn(v) = 0 on boundary }");
    assert_false(model_is_scalar(m));
    assert_formula(f, form_coefficient(f->pool, m->equations[0], U, 0, 2), 2);
    assert_formula(f, form_coefficient(f->pool, m->equations[0], V, 0, 2), 3);
    assert_formula(f, form_coefficient(f->pool, m->equations[0], U, 0, 0), 0);
    assert_formula(f, form_coefficient(f->pool, m->equations[0], V, 0, 0), X);
    assert_formula(f, form_coefficient(f->pool, m->equations[1], U, 1, 2), 0);
    assert_formula(f, form_coefficient(f->pool, m->equations[1], U, 0, 0), -5);
    for (size_t unknown = U; unknown <= V; unknown++) {
        const formula *of_slope = form_normal_coefficient(f->pool, &m->forms[2], unknown);
        assert_formula(f, formula_on_face(f->pool, of_slope, 1, 0), unknown == U ? 4 : 6);
    }
    const formula *leaf = model_derivative(f->pool, m, V, 0, 2);
    assert_formula(f, formula_derivative(f->pool, m->equations[0]->line->residual, leaf), 3);
}

static void each_unknown_has_its_own_time_order(void **context)
{
    fixture *f = *context;
    const model *m = read_model(f, "problem p(u, v) on interval(0..1) { dt(u) = v; dtt(v) = u;"
                                   "u = 1 at t = 2; 2*v = x at t = 2; dt(v) = t at t = 2 }");
    assert_int_equal(m->time_order[0], 1);
    assert_int_equal(m->time_order[1], 2);
    assert_int_equal(model_time_order(m), 2);
    assert_near(m->start, 2, 0);
    assert_formula(f, m->initial[1][0].state, X / 2);
    assert_formula(f, m->initial[1][1].state, 2);
}

static void each_unknown_gets_its_own_answer(void **context)
{
    fixture *f = *context;
    const char *script = "problem p(h, u, v) on rectangle(0..1, 0..1, periodic = true) {"
                         "dt(h) + dx(u) + dy(v) = 0; dt(u) = -dx(h); dt(v) = -dy(h);"
                         "h = 1 at t = 0; u = 2 at t = 0; v = 3 at t = 0 }\n"
                         "let [first, second, third] = solve(p, until = 0.1)";
    const model *m = read_model(f, script);
    const solution *first = run_for(f, "", "first").formula->solution;
    for (size_t unknown = 0; unknown < WATER_PARTS; unknown++) {
        const formula *leaf = model_derivative(f->pool, m, unknown, 0, 0);
        assert_near(value_of(f, formula_of_answer(f->pool, leaf, first, 0)), (double)unknown + 1,
                    1e-9);
    }
}

static void terms_may_stand_on_either_side(void **context)
{
    static const char *const scripts[] = {
        "problem p(u) on interval(0..1) { dt(u) = 3*u'' + x*u' - u + 5; u = 0 at t = 0 }",
        "problem p(u) on interval(0..1) { u - 5 - x*u' = 3*u'' - dt(u); u = 0 at t = 0 }",
        ("problem p(u) on interval(0..1) { 0 = 2*(u'' + 2*u'' + 5 - dt(u) + x*u' - u);"
         "u = 0 at t = 0 }")};
    fixture *f = *context;
    for (size_t i = 0; i < COUNT(scripts); i++) {
        second_order s;
        assert_holds(second_order_read(f->state, read_model(f, scripts[i]), &s));
        assert_int_equal(s.time_order, 1);
        assert_null(s.rate);
        assert_formula(f, s.diffusion[0], 3);
        assert_formula(f, s.drift[0], X);
        assert_formula(f, s.reaction, -1);
        assert_formula(f, s.source, 5);
    }
}

static void fluxes_stay_marked(void **context)
{
    fixture *f = *context;
    const model *m = read_model(f, "problem p(u) on interval(0..1) { -2*dx((1 + x)*u') = 6 }");
    assert_int_equal(scalar_equation(m)->flux_count, 1);
    flux_form form;
    assert_holds(flux_form_read(f->state, m, false, &form));
    assert_formula(f, form.conductivity[0], 1 + X);
    assert_formula(f, form.drift[0], 0);
    assert_formula(f, form.source, 3);
    ode_form continuous[MAX_ORDER];
    assert_holds(ode_continuous_quantities(f->state, m, continuous));
    assert_formula(f, continuous[0].weights[0], 1);
    assert_formula(f, continuous[1].weights[1], 1 + X);

    m = read_model(f, "problem p(u) on interval(0..1) { (1 + x)*u'' + u' = 0 }");
    assert_int_equal(scalar_equation(m)->flux_count, 0);
    assert_holds(flux_form_read(f->state, m, false, &form));
    assert_formula(f, form.conductivity[0], 1);
    assert_formula(f, form.drift[0], 1 / (1 + X));
}

static void nonlinearity_is_found(void **context)
{
    static const struct {
        const char *script;
        bool nonlinear;
    } cases[] = {{"problem p(u) on interval(0..1) { u'' = sin(x)*u + abs(x - 0.5) }", false},
                 {"problem p(u) on interval(0..1) { u'' = u^2 }", true},
                 {"problem p(u) on interval(0..1) { u'' = floor(u) }", true},
                 {"problem p(u) on interval(0..1) { u'' = (if u > 0 then 1 else 0) }", true},
                 {"problem p(u, v) on interval(0..1) { u'' = x*v; v'' = u^2 }", false},
                 {"problem p(u, v) on interval(0..1) { u'' = u*v; v'' = u }", true}};
    for (size_t i = 0; i < COUNT(cases); i++)
        assert_int_equal(read_model(*context, cases[i].script)->equations[0]->nonlinear,
                         cases[i].nonlinear);
}

static void both_views_linearise_a_general_problem(void **context)
{
    fixture *f = *context;
    const model *m =
        read_model(f, "problem p(u) on interval(0..1) { 2*dt(u) = u'' + u^3; u = x at t = 0 }");
    assert_string_equal(scalar_name(m), "u");
    assert_formula(f, scalar_initial(m, 0)->state, X);
    second_order strong;
    flux_form weak;
    assert_holds(second_order_read(f->state, m, &strong));
    assert_holds(flux_form_read(f->state, m, false, &weak));
    assert_formula(f, strong.rate, (STATE + pow(STATE, 3)) / 2);
    assert_formula(f, strong.reaction, 3 * STATE * STATE / 2);
    assert_formula(f, weak.mass, 2);
    assert_formula(f, weak.lower, pow(STATE, 3));
    assert_formula(f, weak.reaction, 3 * STATE * STATE);
}

static void faces_take_dirichlet_and_robin_conditions(void **context)
{
    fixture *f = *context;
    const model *m = read_model(f, "problem p(u) on interval(0..1) { dx(3*u') = 0;"
                                   "2*u = 8 on left; 2*dn(u) + 4*u = 10 on right }");
    flux_form form;
    face_condition faces[MAX_DIMENSION][2] = {0};
    assert_holds(flux_form_read(f->state, m, false, &form));
    assert_holds(face_conditions_read(f->state, m, &form, faces));
    assert_true(faces[0][0].dirichlet);
    assert_formula(f, faces[0][0].datum, 4);
    assert_false(faces[0][1].dirichlet);
    assert_formula(f, faces[0][1].robin, 3 * 2);
    assert_formula(f, faces[0][1].datum, 3 * 5);
    const formula *slope = formula_on_face(f->pool, solved_for_slope(f->pool, &m->forms[2]), 0, 1);
    assert_formula(f, slope, 5 - 2 * STATE);
    assert_formula(f, robin_coefficient(f->pool, m, slope), 2);
}

typedef struct {
    const char *script, *words;
} bad_problem;

static void the_scalar_view_says_why_it_refuses(void **context)
{
    static const bad_problem cases[] = {
        {"problem p(u, v)" SQUARE_DOMAIN "{ lap(u) = v; lap(v) = u }", "more than one unknown"},
        {"problem p(u)" SQUARE_DOMAIN "{ lap(u) + dx(dy(u)) = 0 }", "mixed derivative"},
        {"problem p(u)" SQUARE_DOMAIN "{ dxx(u) + dy(u) = 0 }", "no second derivative in y"},
        {"problem p(u) on interval(0..1) { u''' = 0 }", "order 3"},
        {"problem p(u) on interval(0..1) { u'' = 0; u^2 = 1 on boundary }", "nonlinear"}};
    for (size_t i = 0; i < COUNT(cases); i++) {
        refusal why;
        assert_false(second_order_fits(read_model(*context, cases[i].script), &why));
        assert_says(&why.reason, cases[i].words);
    }
}

static void ill_formed_problems_are_errors(void **context)
{
    static const bad_problem cases[] = {
        {"problem p(u, v) on interval(0..1) { u'' = v }", "fewer equations"},
        {"problem p(u) on interval(0..1) { u'' = 0; u' = 1 }", "more equations"},
        {"problem p(u) on interval(0..1) { u'' = t }", "depends on t"},
        {"problem p(u) on interval(0..1) { dtt(u) = u''; u = 0 at t = 0 }", "add: dt(u)"},
        {"problem p(u) on interval(0..1) { dt(u) = u''; dt(u) = 0 at t = 0 }", "has no dtt(u)"}};
    fixture *f = *context;
    for (size_t i = 0; i < COUNT(cases); i++) {
        assert_false(try_model(f, cases[i].script));
        assert_says(&f->state->error, cases[i].words);
    }
}

static void an_unknown_of_another_problem_is_an_error(void **context)
{
    fixture *f = *context;
    const char *script =
        "fn inner(w) { problem q(a) on interval(0..1) { a'' = w; a = 0 on boundary }\n"
        "return solve(q) }\n"
        "problem p(u, v) on interval(0..1) { u'' = inner(v); v'' = 0 }";
    assert_int_equal(fcs_run_string(f->state, script, "test"), FCS_ERROR);
    assert_says(&f->state->error, "'v' is an unknown of another problem");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, open_fixture, close_fixture)

int main(void)
{
    const struct CMUnitTest tests[] = {TEST(coefficients_are_keyed_by_unknown),
                                       TEST(each_unknown_has_its_own_time_order),
                                       TEST(each_unknown_gets_its_own_answer),
                                       TEST(terms_may_stand_on_either_side),
                                       TEST(fluxes_stay_marked),
                                       TEST(nonlinearity_is_found),
                                       TEST(both_views_linearise_a_general_problem),
                                       TEST(faces_take_dirichlet_and_robin_conditions),
                                       TEST(the_scalar_view_says_why_it_refuses),
                                       TEST(ill_formed_problems_are_errors),
                                       TEST(an_unknown_of_another_problem_is_an_error)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
