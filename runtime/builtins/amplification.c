/* The growth factor of a scheme in time. */
#include <math.h>

#include "builtins/library.h"
#include "methods/scheme.h"
#include "time/adi/adi.h"

static bool rexi_growth(const invocation *call, const scheme *s, double complex z, value *out)
{
    const rexi_settings settings = {rexi_scheme_poles(s), scheme_number(s, WAVE_STEP),
                                    scheme_number(s, REXI_BAND), 1e-10};
    if (!(settings.step * settings.band <= (settings.kind == POLES_UNITARY ? 200 : 1e5)))
        return FAIL(
            call->state, call->arguments[0].span,
            "the growth factor of rexi needs a step and a band, whose product is at most 200 "
            "for unitary poles and 1e5 for Gaussian ones");
    *out = number_value(0);
    return check_solver(call->state, rexi_amplification(&settings, z, &out->number), call->span);
}

static bool amplification(const invocation *call, value *out)
{
    double re = 0, im = 0;
    const value v = call->arguments[0].value;
    if (v.kind != VALUE_SCHEME || v.scheme->maker->variant != SCHEME_TIME)
        return WRONG_ARGUMENT(call, 0, "a scheme in time, such as sdc(order = 4)");
    REQUIRE(need_number(call, 1, &re) && need_number(call, 2, &im));
    if (v.scheme->maker == &rexi_scheme)
        return rexi_growth(call, v.scheme, re + im * I, out);
    if (v.scheme->maker == &rk4_scheme || v.scheme->maker == &polyexp_scheme) {
        *out =
            number_value(v.scheme->maker == &rk4_scheme ? rk4_amplification(re + im * I) : exp(re));
        return true;
    }
    if (v.scheme->maker == &adi_scheme) {
        const value runs = v.scheme->arguments[ADI_RICHARDSON];
        *out = number_value(
            adi_amplification(runs.kind == VALUE_NUMBER ? (size_t)runs.number : 1, re, im));
        return true;
    }
    sdc_rule rule;
    sdc_scheme_rule(v.scheme, USUAL_SDC_ORDER, &rule);
    *out = number_value(sdc_amplification(&rule, re, im));
    return true;
}

const builtin amplification_builtins[] = {
    {"amplification", {"scheme", "re", "im"}, 3, amplification}, {NULL}};
