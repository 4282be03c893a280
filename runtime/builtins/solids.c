/* Domains that are made from others: by moving them, by sweeping them, or from a CAD file. */
#include "builtins/library.h"
#include "core/files.h"
#include "meshing/step.h"
#include "values/derived.h"

enum { DOMAIN, AMOUNT, CENTRE, AXIS };

static bool need_domain(const invocation *call, const domain **out)
{
    REQUIRE(need_kind(call, DOMAIN, VALUE_DOMAIN, "a domain"));
    *out = call->arguments[DOMAIN].value.domain;
    return true;
}

/* With as many coordinates as the domain. One that was left out is the origin. */
static bool need_vector(const invocation *call, size_t i, size_t dimension, xyz *out)
{
    static const char *const wanted[] = {"a number", "two numbers [x, y]",
                                         "three numbers [x, y, z]"};
    *out = (xyz){{0}};
    if (!is_given(call, i) || read_numbers(call->arguments[i].value, dimension, out->of))
        return true;
    return dimension == 1 ? need_number(call, i, out->of)
                          : WRONG_ARGUMENT(call, i, wanted[dimension - 1]);
}

static bool translate(const invocation *call, value *out)
{
    const domain *d = NULL;
    xyz shift;
    REQUIRE(need_domain(call, &d) && need_vector(call, AMOUNT, d->shape.dimension, &shift));
    const similarity by = similarity_shifting(shift);
    return domain_move(call->state, d, &by, call->span, out);
}

static bool scale(const invocation *call, value *out)
{
    const domain *d = NULL;
    double factor = 1;
    xyz centre;
    REQUIRE(need_domain(call, &d) && need_positive(call, AMOUNT, &factor) &&
            need_vector(call, CENTRE, d->shape.dimension, &centre));
    const similarity by = similarity_scaling(factor, centre);
    return domain_move(call->state, d, &by, call->span, out);
}

static bool need_axis(const invocation *call, size_t dimension, xyz *out)
{
    *out = xyz_axis(2);
    if (dimension == 2)
        return !is_given(call, AXIS) || FAIL(call->state, call->arguments[AXIS].span,
                                             "a 2D domain turns in its plane, and takes no axis");
    if (!is_given(call, AXIS))
        return FAIL(call->state, call->span,
                    "a solid needs an axis to turn about, such as axis = [0, 0, 1]");
    const value given = call->arguments[AXIS].value;
    if (given.kind == VALUE_FORMULA && given.formula->op == F_COORDINATE &&
        given.formula->index < MAX_DIMENSION)
        *out = xyz_axis(given.formula->index);
    else if (!read_numbers(given, MAX_DIMENSION, out->of) || !isnormal(xyz_length(*out)))
        return WRONG_ARGUMENT(call, AXIS, "x, y or z, or a direction such as [1, 1, 0]");
    *out = xyz_unit(*out);
    return true;
}

static bool rotate(const invocation *call, value *out)
{
    const domain *d = NULL;
    double angle = 0;
    xyz centre, axis;
    REQUIRE(need_domain(call, &d) &&
            (d->shape.dimension > 1 || WRONG_ARGUMENT(call, DOMAIN, "a domain in 2D or 3D")));
    REQUIRE(need_number(call, AMOUNT, &angle) &&
            need_vector(call, CENTRE, d->shape.dimension, &centre) &&
            need_axis(call, d->shape.dimension, &axis));
    const similarity by = similarity_turning(angle, axis, centre);
    return domain_move(call->state, d, &by, call->span, out);
}

static bool extrude(const invocation *call, value *out)
{
    const domain *d = NULL;
    range extent = {0};
    return need_domain(call, &d) && need_extent(call, AMOUNT, &extent.low, &extent.high) &&
           domain_extrude(call->state, d, extent, call->arguments[DOMAIN].span, out);
}

static bool revolve(const invocation *call, value *out)
{
    const domain *d = NULL;
    return need_domain(call, &d) &&
           domain_revolve(call->state, d, call->arguments[DOMAIN].span, out);
}

/* Of a coordinate, what is below the error of the walls is zero. */
static double rounded(double x, xyz_box box)
{
    return fabs(x) < 1e-5 * xyz_box_size(box) ? 0 : x;
}

static void tell_unit(const invocation *call, const domain *d, const char *name)
{
    const mesh *m = &d->shape.part->mesh;
    message text = {.length = 0};
    message_add_place(&text, call->span);
    message_add(&text, ": note: '%s' is in %s, and spans", name, d->step->unit->name);
    const xyz_box box = solid_extent(m);
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        message_add(&text, "%s %c = %.4g..%.4g", k ? "," : "", "xyz"[k],
                    rounded(box.low.of[k], box), rounded(box.high.of[k], box));
    message_add(&text, "\n");
    host_diagnostic(call->state, FCS_SEVERITY_NOTE, text.text);
}

static bool load_domain(const invocation *call, value *out)
{
    message path;
    domain *d = NULL;
    REQUIRE(find_input(call, true, &path) && domain_new(call->state, &d));
    *out = (value){VALUE_DOMAIN, .domain = d};
    REQUIRE(domain_load_step(call->state, d, path.text, call->arguments[0].span));
    tell_unit(call, d, call->arguments[0].value.string->text);
    return true;
}

const builtin solid_builtins[] = {{"translate", {"domain", "by"}, 2, translate},
                                  {"rotate", {"domain", "angle", "centre", "axis"}, 2, rotate},
                                  {"scale", {"domain", "factor", "centre"}, 2, scale},
                                  {"extrude", {"domain", "z"}, 2, extrude},
                                  {"revolve", {"domain"}, 1, revolve},
                                  {"load_domain", {"file"}, 1, load_domain},
                                  {NULL}};
