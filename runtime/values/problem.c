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

static const object_type problem_type = {trace_problem, NULL};

bool problem_new(fcs_state *state, const domain *on, size_t line_count, problem **out)
{
    problem *p = (problem *)heap_new(&state->heap, &problem_type,
                                     sizeof *p + line_count * sizeof(problem_line));
    if (!p)
        return NO_MEMORY(state);
    p->chunk = state->chunk;
    p->domain = on;
    p->line_count = line_count;
    *out = p;
    return value_pin(state, (value){VALUE_PROBLEM, .problem = p});
}
