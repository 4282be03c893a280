#include <math.h>

#include "builtins/library.h"
#include "values/domain.h"
#include "values/solution.h"

static bool start_domain(const invocation *call, domain **d, value *out)
{
    REQUIRE(domain_new(call->state, d));
    *out = (value){VALUE_DOMAIN, .domain = *d};
    return true;
}

static bool read_periodic(const invocation *call, size_t i, shape *s)
{
    const value v = call->arguments[i].value;
    for (size_t k = 0; k < s->dimension; k++)
        s->periodic[k] = v.kind == VALUE_BOOLEAN && v.boolean;
    bool valid = v.kind == VALUE_NOTHING || v.kind == VALUE_BOOLEAN || v.kind == VALUE_LIST;
    for (size_t j = 0; valid && v.kind == VALUE_LIST && j < v.list->count; j++) {
        const value axis = v.list->items[j];
        valid = axis.kind == VALUE_FORMULA && axis.formula->op == F_COORDINATE &&
                axis.formula->index < s->dimension;
        if (valid)
            s->periodic[axis.formula->index] = true;
    }
    return valid ||
           WRONG_ARGUMENT(call, i, "true, false, or a list of the domain's axes such as [x]");
}

static bool box(const invocation *call, value *out)
{
    const size_t dimension = call->self->required;
    double low[MAX_DIMENSION] = {0}, high[MAX_DIMENSION] = {0};
    domain *d = NULL;
    for (size_t k = 0; k < dimension; k++)
        REQUIRE(need_extent(call, k, &low[k], &high[k]));
    REQUIRE(start_domain(call, &d, out));
    d->shape = shape_box(dimension, low, high);
    return read_periodic(call, dimension, &d->shape);
}

static bool finish_ellipsoid(const invocation *call, size_t dimension, const double *radii,
                             value *out)
{
    double centre[MAX_DIMENSION];
    domain *d = NULL;
    if (!read_numbers(call->arguments[0].value, dimension, centre))
        return WRONG_ARGUMENT(call, 0, dimension == 2 ? "a point [x, y]" : "a point [x, y, z]");
    REQUIRE(start_domain(call, &d, out));
    d->shape = shape_ellipsoid(dimension, centre, radii);
    return true;
}

static bool round_shape(const invocation *call, value *out)
{
    double radius = 0;
    return need_positive(call, 1, &radius) &&
           finish_ellipsoid(call, (size_t)call->self->variant,
                            (const double[]){radius, radius, radius}, out);
}

static bool ellipse(const invocation *call, value *out)
{
    double radii[2];
    if (!read_numbers(call->arguments[1].value, 2, radii) || radii[0] <= 0 || radii[1] <= 0)
        return WRONG_ARGUMENT(call, 1, "two positive numbers [a, b]");
    return finish_ellipsoid(call, 2, radii, out);
}

static bool polygon(const invocation *call, value *out)
{
    const value points = call->arguments[0].value;
    if (points.kind != VALUE_LIST || points.list->count < 3)
        return WRONG_ARGUMENT(call, 0, "a list of three or more points [x, y]");
    domain *d = NULL;
    vertex *corners = NULL;
    REQUIRE(start_domain(call, &d, out) &&
            (ALLOCATE(corners, points.list->count) || NO_MEMORY(call->state)));
    bool made = true;
    for (size_t i = 0; made && i < points.list->count; i++)
        made = read_numbers(points.list->items[i], 2, corners[i].x) ||
               FAIL(call->state, call->arguments[0].span,
                    "item %zu of this list is not a point [x, y]", i);
    made = made && domain_set_polygon(call->state, d, points.list->count, corners, call->span);
    free(corners);
    return made;
}

static bool region(const invocation *call, value *out)
{
    const size_t dimension = is_given(call, 3) ? 3 : 2;
    const value test = call->arguments[0].value;
    if (!is_test(test) || (test.formula->uses & USES_VARIABLE) >> dimension)
        return WRONG_ARGUMENT(call, 0,
                              dimension == 2 ? "an inequality in x and y alone"
                                             : "an inequality in x, y and z alone");
    double low[MAX_DIMENSION] = {0}, high[MAX_DIMENSION] = {0};
    domain *d = NULL;
    for (size_t k = 0; k < dimension; k++)
        REQUIRE(need_extent(call, k + 1, &low[k], &high[k]));
    return start_domain(call, &d, out) &&
           domain_set_region(call->state, d, test.formula, dimension, low, high);
}

static bool curve(const invocation *call, value *out)
{
    range parameters = {0};
    domain *d = NULL;
    REQUIRE(need_extent(call, 2, &parameters.low, &parameters.high) && start_domain(call, &d, out));
    for (size_t k = 0; k < 2; k++) {
        const value v = call->arguments[k].value;
        if (v.kind != VALUE_FORMULA || is_test(v) || (v.formula->uses & USES_VARIABLE) != USES_TIME)
            return WRONG_ARGUMENT(call, k, "a formula in t alone");
    }
    return domain_set_curve(call->state, d, call->arguments[0].value.formula,
                            call->arguments[1].value.formula, parameters, call->span);
}

const builtin domain_builtins[] = {{"interval", {"x", "periodic"}, 1, box},
                                   {"rectangle", {"x", "y", "periodic"}, 2, box},
                                   {"box", {"x", "y", "z", "periodic"}, 3, box},
                                   {"disk", {"centre", "radius"}, 2, round_shape, 2},
                                   {"ball", {"centre", "radius"}, 2, round_shape, 3},
                                   {"ellipse", {"centre", "radii"}, 2, ellipse},
                                   {"polygon", {"points"}, 1, polygon},
                                   {"region", {"test", "x", "y", "z"}, 3, region},
                                   {"curve", {"x", "y", "t"}, 3, curve},
                                   {NULL}};
