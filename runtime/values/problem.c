#include "values/problem.h"

static void trace_problem(heap *h, const object *self)
{
    const problem *p = (const problem *)self;
    heap_mark(h, &p->chunk->header);
    heap_mark(h, &p->domain->header);
    for (size_t i = 0; i < p->constant_count; i++)
        heap_mark(h, (const object *)p->constants[i].integrand);
    for (size_t i = 0; i < p->line_count; i++) {
        heap_mark(h, (const object *)p->lines[i].residual);
        heap_mark(h, (const object *)p->lines[i].parts);
        heap_mark(h, (const object *)p->lines[i].where);
    }
}

static void release_problem(object *self)
{
    free(((problem *)self)->lines);
}

static const object_type problem_type = {trace_problem, release_problem};

bool problem_new(fcs_state *state, const domain *on, size_t line_count, problem **out)
{
    problem *p = (problem *)heap_new(&state->heap, &problem_type, sizeof *p);
    if (!p || !ALLOCATE(p->lines, line_count))
        return NO_MEMORY(state);
    p->chunk = state->chunk;
    p->domain = on;
    p->dimension = on->shape.dimension;
    p->line_count = line_count;
    *out = p;
    return value_pin(state, (value){VALUE_PROBLEM, .problem = p});
}

size_t problem_declared(const problem *p, size_t indices[MAX_UNKNOWNS])
{
    size_t count = 0;
    for (size_t i = 0; i < p->unknown_count + p->constant_count; i++) {
        if (i >= p->unknown_count && p->constants[i - p->unknown_count].kind != CONSTANT_DECLARED)
            continue;
        indices[count++] = i;
        i += p->is_complex;
    }
    return count;
}

const formula *problem_unknown(formula_pool *pool, const problem *p, size_t index)
{
    return formula_intern(pool, &(formula){.op = F_UNKNOWN,
                                           .index = index,
                                           .number = index >= p->unknown_count,
                                           .name = p->unknowns[index],
                                           .dimension = p->dimension});
}

bool problem_add_constant(fcs_state *state, problem *p, const char *name, unknown_constant constant,
                          value *out)
{
    if (p->dimension == 0)
        return FAIL(state, constant.span,
                    "a problem in time alone has no unknown constants, and no integrals") ||
               NOTE(state, "pose it on an interval, with x for the time");
    size_t i = constant.integrand ? 0 : p->constant_count;
    while (i < p->constant_count && !(p->constants[i].integrand == constant.integrand &&
                                      p->constants[i].kind == constant.kind))
        i++;
    if (p->unknown_count + i == MAX_UNKNOWNS)
        return FAIL(state, constant.span,
                    "a problem has at most %d real unknowns, counting its constants and integrals",
                    MAX_UNKNOWNS);
    if (i == p->constant_count) {
        p->constants[p->constant_count++] = constant;
        p->unknowns[p->unknown_count + i] = name;
    }
    return from_formula(state, problem_unknown(&state->formulas, p, p->unknown_count + i), false,
                        constant.span, out);
}

/* The room doubles whenever the count is a power of two. */
bool problem_add_line(fcs_state *state, problem *p, const problem_line *line)
{
    if ((p->line_count & (p->line_count - 1)) == 0) {
        problem_line *grown = realloc(p->lines, 2 * at_least_one(p->line_count) * sizeof *grown);
        REQUIRE(grown || NO_MEMORY(state));
        p->lines = grown;
    }
    p->lines[p->line_count++] = *line;
    heap_charge(&state->heap, &p->header, sizeof *line);
    return true;
}
