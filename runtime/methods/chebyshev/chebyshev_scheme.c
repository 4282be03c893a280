#include "methods/chebyshev/chebyshev_scheme.h"

#include "methods/scheme.h"

static bool chebyshev(const invocation *call, value *out)
{
    size_t points = 0;
    const value breaks = call->arguments[CHEBYSHEV_BREAKS].value;
    REQUIRE(need_count(call, CHEBYSHEV_POINTS, 3, MAX_LIST_LENGTH, &points));
    REQUIRE(need_kind(call, CHEBYSHEV_BREAKS, VALUE_LIST, "a list of numbers"));
    for (size_t i = 0; breaks.kind == VALUE_LIST && i < breaks.list->count; i++)
        if (breaks.list->items[i].kind != VALUE_NUMBER)
            return FAIL(call->state, call->arguments[CHEBYSHEV_BREAKS].span,
                        "a break is a number, but item %zu is %s", i,
                        value_description(breaks.list->items[i]));
    return make_scheme(call, out);
}

const builtin chebyshev_scheme = {.name = "chebyshev",
                                  .parameters = {"points", "breaks"},
                                  .run = chebyshev,
                                  .variant = SCHEME_SPACE};

bool add_given_breaks(const request *r, break_list *breaks)
{
    const shape *interval = &r->model->problem->domain->shape;
    const value given = r->space ? r->space->arguments[CHEBYSHEV_BREAKS] : (value){VALUE_NOTHING};
    for (size_t i = 0; given.kind == VALUE_LIST && i < given.list->count; i++) {
        const double x = given.list->items[i].number;
        if (x < interval->low[0] || x > interval->high[0])
            return FAIL(r->state, r->span, "the break at %.15g is outside the interval", x);
        REQUIRE(check_solver(r->state, breaks_add(breaks, x), r->span));
    }
    return true;
}
