#include <locale.h>
#include <malloc.h>
#include <string.h>

#include "core/state.h"
#include "testing.h"

static int open_state(void **state)
{
    *state = fcs_open();
    return !*state;
}

static int close_state(void **state)
{
    fcs_close(*state);
    return 0;
}

static double number_named(fcs_state *state, const char *name)
{
    double number = NAN;
    assert_ok(fcs_get_number(state, name, &number));
    return number;
}

static void a_host_overrides_params(void **state)
{
    assert_ok(fcs_set_number(*state, "h", 3));
    assert_ok(fcs_run_string(*state, "param h = 1; let twice = 2 * h", "host"));
    assert_near(number_named(*state, "twice"), 6, 0);
}

static void an_error_loses_nothing(void **state)
{
    assert_ok(fcs_run_string(*state, "let a = 4; let f(v) = sqrt(v) + later", "first"));
    assert_int_equal(fcs_run_string(*state, "let b = 5; print(f(-1))", "second"), FCS_ERROR);
    assert_non_null(strstr(fcs_error_message(*state), "first:1:23: error"));
    assert_ok(fcs_run_string(*state, "let later = 1; let c = f(a) + b", "third"));
    assert_string_equal(fcs_error_message(*state), "");
    assert_near(number_named(*state, "c"), 8, 0);
    double number = 0;
    assert_int_equal(fcs_get_number(*state, "f", &number), FCS_BAD_REQUEST);
}

static void garbage_is_collected_and_the_rest_is_kept(void **state)
{
    assert_ok(fcs_run_string(*state,
                             "fn churn(n) { for i in 1..n { fn cycle() { return [cycle, sin(i*x)] "
                             "}; cycle() }; return 1 }\n"
                             "problem p(u) on region(x^2 + y^2 < churn(9000), -1..1, -1..1) {\n"
                             "  lap(u) + 3*x = 3*x + churn(9000); u = (x^2 + y^2) / 4 on boundary "
                             "where x < 2 * churn(9000) }\n"
                             "let fields = [solve(p, space = fc(h = 0.2)), churn(9000)]\n"
                             "let result = (2*fields[0])(0.6, 0.8 * churn(200000))",
                             "churn"));
    assert_near(number_named(*state, "result"), 0.5, 1e-6);
    assert_below((double)((fcs_state *)*state)->heap.bytes, 4e6);
}

static void values_pass_both_ways(void **state)
{
    assert_ok(fcs_set_array(*state, "v", 2, (double[]){1, 2}));
    assert_ok(fcs_set_string(*state, "s", "1+1"));
    assert_ok(
        fcs_run_string(*state, "param s = 0; let w = 2 * v; let f(a, b) = [a, b] * v", "host"));
    const char *text = NULL;
    double numbers[2];
    size_t count = 0;
    assert_ok(fcs_get_string(*state, "s", &text));
    assert_string_equal(text, "1+1");
    assert_int_equal(fcs_get_array(*state, "w", 1, numbers, &count), FCS_BAD_REQUEST);
    assert_ok(fcs_get_array(*state, "w", count, numbers, &count));
    assert_near(numbers[1], 4, 0);
    assert_ok(fcs_call(*state, "f", 2, (double[]){3, 5}, 2, numbers));
    assert_near(numbers[1], 10, 0);
    assert_int_equal(fcs_call(*state, "f", 2, (double[]){3, 5}, 1, numbers), FCS_BAD_REQUEST);
    assert_int_equal(fcs_set_number(*state, "let", 1), FCS_BAD_REQUEST);
}

static double conductivity(void *context, const double *p)
{
    return 2 + sin(*(const double *)context * p[0]) * p[1];
}

static void c_functions_are_data_and_fields_outlive_their_names(void **state)
{
    double rate = 1.5;
    assert_ok(fcs_register(*state, "k", 2, conductivity, &rate));
    assert_ok(fcs_run_string(*state,
                             "problem p(u) on disk([0, 0], 1) {\n"
                             "div(k(x, y) * grad(u)) = div((2 + sin(1.5*x) * y) * grad(k(x, y)))\n"
                             "u = k(x, y) on boundary }\n"
                             "let u = solve(p, space = fc(0.04), tol = 1e-9)",
                             "host"));
    fcs_field *u = NULL;
    assert_ok(fcs_get_field(*state, "u", &u));
    assert_ok(fcs_run_string(*state, "u = 0; for i in 1..99 { linspace(0, 1, 1e4) }", "host"));
    const double *x = fcs_field_coordinates(u, 0), *y = fcs_field_coordinates(u, 1);
    assert_holds(x && y && !fcs_field_coordinates(u, 2));
    for (size_t i = 0; i < fcs_field_size(u); i++)
        assert_near(fcs_field_values(u)[i], conductivity(&rate, (double[]){x[i], y[i]}), 1e-6);
    double values[2];
    assert_ok(fcs_field_evaluate(u, 2, (double[]){0.31, 0.5, 1, 1}, values));
    assert_near(values[0], 2 + sin(1.5 * 0.31) * 0.5, 1e-6);
    assert_holds(isnan(values[1]));
    fcs_field_release(u);
}

static void element_fields_have_handles(void **state)
{
    assert_ok(fcs_run_string(*state,
                             "problem p(u) on disk([0, 0], 1) - disk([0, 0], 0.3) {\n"
                             "lap(u) = 0; u = exp(x) * cos(y) on boundary }\n"
                             "let u = solve(p, space = elements(), tol = 1e-9); let slope = dx(u)\n"
                             "let m = u.mesh; u = 0; for i in 1..99 { linspace(0, 1, 1e4) }",
                             "host"));
    fcs_field *slope = NULL;
    assert_int_equal(fcs_get_field(*state, "m", &slope), FCS_BAD_REQUEST);
    assert_ok(fcs_get_field(*state, "slope", &slope));
    const double *x = fcs_field_coordinates(slope, 0), *y = fcs_field_coordinates(slope, 1);
    assert_holds(x && y && fcs_field_dimension(slope) == 2 && fcs_field_size(slope) > 100);
    for (size_t i = 0; i < fcs_field_size(slope); i++)
        assert_near(fcs_field_values(slope)[i], exp(x[i]) * cos(y[i]), 1e-6);
    double values[2];
    assert_ok(fcs_field_evaluate(slope, 2, (double[]){0.6, 0.8, 0.1, 0.1}, values));
    assert_near(values[0], exp(0.6) * cos(0.8), 1e-6);
    assert_holds(isnan(values[1]));
    fcs_field_release(slope);
    assert_ok(fcs_run_string(*state,
                             "slope = 0; for i in 1..99 { linspace(0, 1, 1e4) }\n"
                             "let text = format(\"%s\", m)",
                             "a mesh keeps its field"));
}

static void complex_numbers_pass_both_ways(void **state)
{
    double real = 0, imaginary = 0;
    assert_ok(fcs_set_complex(*state, "k", 1, 2) || fcs_define(*state, "m", "3 - 1i"));
    assert_ok(fcs_run_string(
        *state, "param k = 0; param m = 1; let a = k * m; let b = 7; let f = k * x; let l = [k]",
        "host"));
    assert_ok(fcs_get_complex(*state, "a", &real, &imaginary));
    assert_holds(real == 5 && imaginary == 5);
    assert_ok(fcs_get_complex(*state, "b", &real, &imaginary));
    assert_holds(real == 7 && imaginary == 0);
    assert_int_equal(fcs_get_number(*state, "a", &real), FCS_BAD_REQUEST);
    assert_non_null(strstr(fcs_error_message(*state), "fcs_get_complex"));
    assert_int_equal(fcs_get_complex(*state, "f", &real, &imaginary), FCS_BAD_REQUEST);
    assert_int_equal(fcs_call(*state, "f", 1, (double[]){1}, 1, &real), FCS_BAD_REQUEST);
    assert_int_equal(fcs_get_array(*state, "l", 1, &real, &(size_t){0}), FCS_BAD_REQUEST);
    assert_int_equal(fcs_set_complex(*state, "k", 0, NAN), FCS_BAD_REQUEST);
    assert_ok(fcs_define(*state, "n", "1i * x"));
    assert_int_not_equal(fcs_run_string(*state, "param n = 1i", "host"), FCS_OK);
    assert_non_null(strstr(fcs_error_message(*state), "not a constant"));
}

static void complex_fields_have_a_handle_for_each_part(void **state)
{
    assert_ok(fcs_run_string(
        *state,
        "fn rod(n) { problem p(u) on interval(0..1) { u'' = 0; u = n * x on boundary }\n"
        "return solve(p, space = chebyshev(4 * n + 1)) }\n"
        "let w = rod(1) + 1i * rod(2); let half = x + 2i * rod(1); let u = rod(1)",
        "host"));
    fcs_field *real = NULL, *imaginary = NULL;
    assert_int_equal(fcs_get_field(*state, "w", &real), FCS_BAD_REQUEST);
    assert_non_null(strstr(fcs_error_message(*state), "fcs_get_complex_field"));
    static const struct {
        const char *name, *forget;
        double slope;
    } cases[] = {{"w", "w = 0", 2}, {"half", "half = 0", 2}, {"u", "u = 0", 0}};
    for (size_t k = 0; k < COUNT(cases); k++) {
        assert_ok(fcs_get_complex_field(*state, cases[k].name, &real, &imaginary));
        assert_ok(fcs_run_string(*state, cases[k].forget, "host"));
        assert_int_equal(fcs_field_size(real), fcs_field_size(imaginary));
        const double *x = fcs_field_coordinates(real, 0);
        for (size_t i = 0; i < fcs_field_size(real); i++) {
            assert_near(fcs_field_values(real)[i], x[i], 1e-13);
            assert_near(fcs_field_values(imaginary)[i], cases[k].slope * x[i], 1e-13);
        }
        fcs_field_release(imaginary);
        assert_ok(fcs_run_string(*state, "for i in 1..99 { linspace(0, 1, 1e4) }", "host"));
        double values[2];
        assert_ok(fcs_field_evaluate(real, 2, (double[]){0.3, 2}, values));
        assert_near(values[0], 0.3, 1e-13);
        assert_holds(isnan(values[1]) && fcs_field_dimension(real) == 1);
        fcs_field_release(real);
    }
    assert_int_equal(fcs_get_complex_field(*state, "w", &real, &imaginary), FCS_BAD_REQUEST);
    assert_holds(!real && !imaginary);
}

static double bump(void *context, const double *p)
{
    return 1 + exp(-pow(p[0] / *(const double *)context, 2));
}

static void c_functions_have_derivatives_at_any_scale(void **state)
{
    for (int power = -15; power <= 15; power += 3) {
        double width = pow(10, power);
        assert_ok(fcs_register(*state, "f", 1, bump, &width));
        assert_ok(fcs_set_number(*state, "w", width));
        assert_ok(fcs_run_string(*state, "let a = f(x)'(w) * w; let b = f(x)''(w) * w^2", "host"));
        assert_near(number_named(*state, "a"), -2 / M_E, 1e-10);
        assert_near(number_named(*state, "b"), 2 / M_E, 1e-8);
    }
}

static void gather(void *context, const char *text)
{
    message_add(context, "%s", text);
}

static void reenter(void *context, fcs_severity severity, const char *text)
{
    assert_holds(severity == FCS_SEVERITY_WARNING && strstr(text, "warning"));
    assert_int_equal(fcs_run_string(context, "", "inner"), FCS_BAD_REQUEST);
}

static void output_reaches_the_host_in_any_locale(void **state)
{
    message said = {.length = 0};
    assert_non_null(setlocale(LC_ALL, "de_DE.UTF-8"));
    fcs_on_output(*state, gather, &said);
    fcs_on_diagnostic(*state, reenter, *state);
    assert_ok(
        fcs_run_string(*state,
                       "print(0.5 * 1.5, format(\"%.1f\", 2.5))\n"
                       "problem p(u) on interval(0..1) { 1e-6*u'' = u - 1; u = 0 on boundary }\n"
                       "solve(p, space = chebyshev(9))",
                       "host"));
    message_add(&said, "%.1f", 0.5);
    assert_non_null(setlocale(LC_ALL, "C"));
    assert_string_equal(said.text, "0.75 2.5\n0,5");
    assert_non_null(strstr(fcs_warnings(*state), "host:3:1: warning"));
}

static void limits_hold_and_leave_the_state_usable(void **state)
{
    static const char *const refusals[][2] = {
        {"import \"/dev/null\"", "access to files"},
        {"fn f(n) { if n > 0 { f(n - 1) } }; f(10)", "over 10 calls"},
        {"linspace(0, 1, 1e6)", "limit of 5 MB"},
        {"problem p(u) on disk([0, 0], 1) { lap(u) = 1; u = 0 on boundary }; solve(p, space = "
         "fc(0.002))",
         "memory"},
        {"let a = []; while true { a = [a, 1, 2] }", "limit of 5 MB"}};
    assert_ok(fcs_set_option(*state, FCS_NO_FILES, 1) || fcs_set_option(*state, FCS_DEPTH, 10) ||
              fcs_set_option(*state, FCS_MEMORY, 5));
    for (size_t i = 0; i < COUNT(refusals); i++) {
        assert_int_not_equal(fcs_run_string(*state, refusals[i][0], "host"), FCS_OK);
        assert_non_null(strstr(fcs_error_message(*state), refusals[i][1]));
    }
    assert_ok(fcs_run_string(*state, "a = 0", "host"));
    assert_ok(
        fcs_run_string(*state, "import shapes; for i in 1..99 { linspace(0, 1, 5e4) }", "host"));
}

/* The grid alone is estimated at 65 MB, and the solve takes 126 MB. */
static void sparse_factors_count_towards_the_limit(void **state)
{
    static const char script[] =
        "problem p(u) on disk([0, 0], 1) { lap(u) + 200*u = 1; u = 0 on boundary }\n"
        "solve(p, space = gram(h = 0.005))";
    assert_ok(fcs_set_option(*state, FCS_MEMORY, 110));
    assert_int_equal(fcs_run_string(*state, script, "host"), FCS_ERROR);
    assert_non_null(strstr(fcs_error_message(*state), "sparse factors need"));
    assert_ok(fcs_set_option(*state, FCS_MEMORY, 200));
    assert_ok(fcs_run_string(*state, script, "host"));
}

static void many_solves_do_not_grow(void **state)
{
    double largest[2] = {0};
    for (int i = 0; i < 10000; i++) {
        fcs_field *u = NULL;
        assert_ok(fcs_set_number(*state, "load", i));
        assert_ok(
            fcs_run_string(*state,
                           "problem p(u) on interval(0..1) { u'' = load; u = 0 on boundary }\n"
                           "let u = solve(p, space = chebyshev(9))",
                           "host"));
        assert_ok(fcs_get_field(*state, "u", &u));
        fcs_field_release(u);
        const double held = (double)(mallinfo2().uordblks + ((fcs_state *)*state)->heap.bytes);
        largest[i >= 2000] = fmax(largest[i >= 2000], held);
    }
    assert_below(largest[1], largest[0] + 1e5);
}

#define STATE_TEST(name) cmocka_unit_test_setup_teardown(name, open_state, close_state)

int main(void)
{
    const struct CMUnitTest tests[] = {
        STATE_TEST(a_host_overrides_params),
        STATE_TEST(an_error_loses_nothing),
        STATE_TEST(values_pass_both_ways),
        STATE_TEST(c_functions_are_data_and_fields_outlive_their_names),
        STATE_TEST(element_fields_have_handles),
        STATE_TEST(complex_numbers_pass_both_ways),
        STATE_TEST(complex_fields_have_a_handle_for_each_part),
        STATE_TEST(c_functions_have_derivatives_at_any_scale),
        STATE_TEST(output_reaches_the_host_in_any_locale),
        STATE_TEST(limits_hold_and_leave_the_state_usable),
        STATE_TEST(sparse_factors_count_towards_the_limit),
        STATE_TEST(many_solves_do_not_grow),
        STATE_TEST(garbage_is_collected_and_the_rest_is_kept)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
