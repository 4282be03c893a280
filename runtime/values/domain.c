#include "values/domain.h"

#include <string.h>

enum { STACK_PER_LEVEL = 400 };

static void trace_domain(heap *h, const object *self)
{
    const domain *d = (const domain *)self;
    heap_mark(h, (const object *)d->base);
    for (size_t i = 0; i < 2; i++)
        heap_mark(h, (const object *)d->parts[i]);
    for (size_t i = 0; i <= MAX_DIMENSION; i++)
        heap_mark(h, (const object *)d->kernels[i].source);
}

static void release_domain(object *self)
{
    domain *d = (domain *)self;
    shape_free(&d->shape);
    if (d->step)
        free(d->step->bytes);
    free(d->step);
    for (size_t i = 0; i <= MAX_DIMENSION; i++)
        kernel_free(&d->kernels[i]);
}

static const object_type domain_type = {trace_domain, release_domain};

bool domain_new(fcs_state *state, domain **out)
{
    *out = (domain *)heap_new(&state->heap, &domain_type, sizeof **out);
    return *out || NO_MEMORY(state);
}

bool domain_claim_stack(fcs_state *state, domain *d, size_t bytes)
{
    const size_t before = state->shape_stack;
    d->stack = bytes;
    state->shape_stack = larger(before, bytes + STACK_PER_LEVEL * (size_t)64);
    const bool fits = check_stack(state, state->statement);
    state->shape_stack = fits ? larger(before, bytes) : before;
    return fits;
}

static bool keeps_period(const shape *part, const shape *whole)
{
    for (size_t k = 0; k < whole->dimension; k++)
        if (part->periodic[k] && (part->low[k] != whole->low[k] || part->high[k] != whole->high[k]))
            return false;
    return true;
}

bool domain_combine(fcs_state *state, shape_kind kind, const domain *a, const domain *b,
                    source_span span, value *out)
{
    if (a->shape.dimension != b->shape.dimension)
        return FAIL(state, span, "cannot combine a %zuD domain with a %zuD one", a->shape.dimension,
                    b->shape.dimension);
    const shape combined = shape_combine(kind, &a->shape, &b->shape);
    if (combined.primitives > MAX_PRIMITIVES)
        return FAIL(state, span, "a domain is built from at most %d shapes", MAX_PRIMITIVES);
    if (!keeps_period(&a->shape, &combined) || !keeps_period(&b->shape, &combined))
        return FAIL(state, span, "this would change the length of a periodic axis");
    domain *d = NULL;
    REQUIRE(domain_new(state, &d) &&
            domain_claim_stack(state, d, larger(a->stack, b->stack) + STACK_PER_LEVEL));
    d->shape = combined;
    d->parts[0] = a;
    d->parts[1] = b;
    *out = (value){VALUE_DOMAIN, .domain = d};
    return true;
}

bool domain_shares_walls(const domain *whole, const domain *part)
{
    for (; part->parts[0]; part = part->parts[0])
        if (domain_shares_walls(whole, part->parts[1]))
            return true;
    return shape_includes(&whole->shape, &part->shape);
}

static const char *const face_names[] = {"left", "right", "bottom", "top", "back", "front"};

int face_named(const char *name)
{
    for (int face = 0; face < 2 * MAX_DIMENSION; face++)
        if (strcmp(face_names[face], name) == 0)
            return face;
    return NO_FACE;
}

const char *face_name(int face)
{
    return face_names[face];
}

bool domain_new_interval(fcs_state *state, range extent, domain **out)
{
    REQUIRE(domain_new(state, out));
    (*out)->shape = shape_box(1, (const double[MAX_DIMENSION]){extent.low},
                              (const double[MAX_DIMENSION]){extent.high});
    return true;
}
