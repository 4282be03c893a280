#include "space/elements/steady.h"

#include "base/vector.h"

/* Thin elements and high contrasts lose digits in the matrices, but not in the residual, so a few
 * rounds of iterative refinement win them back. */
enum { MOST_REFINEMENTS = 8 };
#define SETTLED 0.01 /* of the tolerance */

typedef struct {
    element_system *system;
    const steady_request *how;
    element_factors factors;
    size_t pinned; /* the unknown that stands in for a Dirichlet condition, if there is a sink */
    double *change, *drain; /* the second is the response to the sink */
    double *image, leak,
        taken; /* what of the sink the pinned row misses, and how much is added so far */
} steady_solver;

/* Solves with the pinned unknown held at zero. Sets *unbalanced to the residual of its row. */
static solver_status solve_pinned(steady_solver *s, double *b_then_x, double *unbalanced)
{
    *unbalanced = b_then_x[s->pinned];
    b_then_x[s->pinned] = 0;
    TRY(element_factors_solve(&s->factors, 1, b_then_x, b_then_x));
    s->system->dirichlet[s->pinned] = false;
    const solver_status status =
        element_system_apply(s->system, (const double[]){1, 0, 0}, 1, b_then_x, s->image);
    *unbalanced -= s->image[s->pinned];
    return status;
}

static solver_status correct(steady_solver *s)
{
    const size_t n = space_size(s->system->space);
    if (!s->how->sink)
        return element_factors_solve(&s->factors, 1, s->change, s->change);
    double unbalanced = 0;
    vector_combine(1, n, -s->taken, s->how->sink, 1, s->change);
    TRY(solve_pinned(s, s->change, &unbalanced));
    vector_combine(1, n, -unbalanced / s->leak, s->drain, 1, s->change);
    s->taken += unbalanced / s->leak;
    return SOLVER_OK;
}

/* The vertex with the most area is pinned, as a tiny cell would hold the rest only weakly. */
static size_t choose_pinned(const element_space *space, const double *sink)
{
    size_t best = space->vertex_functions[0];
    for (size_t v = 1; v < mesh_vertex_count(space->mesh); v++)
        best = fabs(sink[space->vertex_functions[v]]) > fabs(sink[best])
                   ? space->vertex_functions[v]
                   : best;
    return best;
}

static solver_status refine(steady_solver *s, double time, double *u, steady_outcome *out)
{
    const size_t n = space_size(s->system->space);
    if (s->how->sink) {
        s->pinned = choose_pinned(s->system->space, s->how->sink);
        s->system->dirichlet[s->pinned] = true;
    }
    const solver_status status =
        element_factors_init(&s->factors, s->system, (const double complex[]){1, 0, 0},
                             s->how->room - element_matrix_bytes(s->system->space));
    *out = (steady_outcome){.rounding = INFINITY,
                            .bytes = s->factors.bytes,
                            .flops = s->factors.flops,
                            .definite = s->factors.definite};
    TRY(status);
    if (s->how->sink) {
        vector_combine(1, n, 1, s->how->sink, 0, s->drain);
        TRY(solve_pinned(s, s->drain, &s->leak));
    }
    vector_clear(n, u);
    for (int round = 0; round < MOST_REFINEMENTS; round++) {
        TRY(element_system_residual(s->system, time, (element_state){{round > 0 ? u : NULL}},
                                    s->change));
        if (!isfinite(vector_largest(n, s->change)))
            return round > 0 ? SOLVER_SINGULAR : SOLVER_UNSTABLE;
        TRY(correct(s));
        vector_combine(1, n, 1, s->change, 1, u);
        const double change = vector_largest(n, s->change), before = out->rounding;
        out->rounding = change > 0 ? change / vector_largest(n, u) : 0;
        if (out->rounding <= SETTLED * s->how->tolerance || out->rounding > before / 2)
            break;
    }
    const double drained = s->how->sink ? fabs(s->taken) * vector_largest(n, s->drain) : 0;
    out->imbalance = drained > 0 ? drained / (drained + vector_largest(n, u)) : 0;
    return isfinite(out->rounding) ? SOLVER_OK : SOLVER_SINGULAR;
}

solver_status element_solve_steady(element_system *system, double time, const steady_request *how,
                                   double *u, steady_outcome *out)
{
    const size_t n = space_size(system->space);
    TRY(element_system_linearise(system, time, (element_state){{NULL}}));
    system->accuracy = SETTLED * SETTLED * how->tolerance;
    steady_solver s = {
        .system = system, .how = how, .change = vector_reserve(how->sink ? 3 * n : n)};
    if (!s.change)
        return SOLVER_NO_MEMORY;
    if (how->sink) {
        s.drain = s.change + n;
        s.image = s.drain + n;
    }
    const solver_status status = refine(&s, time, u, out);
    element_factors_free(&s.factors);
    free(s.change);
    return status;
}

static bool anchors(const integrand *f)
{
    bool found = f && f->dirichlet;
    for (size_t i = 0; f && i < f->entry_count; i++)
        found |= f->entries[i].column == JET_VALUE;
    return found;
}

solver_status find_floating_piece(const element_system *s, size_t *floating, size_t *pieces)
{
    const element_space *space = s->space;
    const size_t count = mesh_vertex_count(space->mesh);
    size_t *sets = NULL; /* and then whether each is anchored */
    if (!ALLOCATE(sets, 2 * count))
        return SOLVER_NO_MEMORY;
    for (size_t v = 0; v < count; v++)
        sets[v] = v;
    for (const cell *c = space->cells; c < space->cells + space->cell_count; c++)
        for (size_t k = 1; k < mesh_corners(space->mesh); k++)
            join_sets(sets, c->element->vertices[0], c->element->vertices[k]);
    for (const cell *c = space->cells; c < space->cells + space->cell_count; c++) {
        bool anchored = anchors(&s->form->materials[element_material(space->mesh, c->element)]);
        for (size_t side = 0; side < mesh_corners(space->mesh); side++)
            anchored |= anchors(wall_integrand(s, c, side));
        sets[count + set_of(sets, c->element->vertices[0])] |= anchored;
    }
    *floating = NO_INDEX;
    *pieces = 0;
    for (size_t v = 0; v < count; v++) {
        *pieces += sets[v] == v;
        *floating = sets[v] == v && !sets[count + v] ? v : *floating;
    }
    free(sets);
    return SOLVER_OK;
}
