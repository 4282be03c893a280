#include "values/problem.h"

static void trace_problem(heap *h, const object *self)
{
    const problem *p = (const problem *)self;
    heap_mark(h, &p->chunk->header);
    heap_mark(h, &p->domain->header);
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
