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

#define STATE_TEST(name) cmocka_unit_test_setup_teardown(name, open_state, close_state)

int main(void)
{
    const struct CMUnitTest tests[] = {STATE_TEST(a_host_overrides_params),
                                       STATE_TEST(an_error_loses_nothing),
                                       STATE_TEST(garbage_is_collected_and_the_rest_is_kept)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
