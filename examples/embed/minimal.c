/* The smallest host: set a parameter, solve, and read a number.
 *
 *     cc minimal.c $(pkg-config --cflags --libs fcs) */
#include <stdio.h>

#include <fcs.h>

static const char script[] = "problem rod(u) on interval(0..1) { -u'' = load; u = 0 on boundary }\n"
                             "let peak = max(solve(rod))";

int main(void)
{
    fcs_state *state = fcs_open();
    if (!state)
        return 1;
    double peak = 0;
    const int failed = fcs_set_number(state, "load", 4) || fcs_run_string(state, script, "rod") ||
                       fcs_get_number(state, "peak", &peak);
    fprintf(stderr, "%s%s", fcs_warnings(state), fcs_error_message(state));
    if (!failed)
        printf("peak = %g\n", peak);
    fcs_close(state);
    return failed;
}
