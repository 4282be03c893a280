#include "methods/elements/continuation.h"

#define PATH_TOLERANCE 1e-3
#define ROUGHEST 0.03 /* a rougher solution may lead the path astray */
#define AIM 0.3       /* of that, when the mesh is refined */

#define FIRST_STRIDE 0.1
#define LEAST_STRIDE 1e-7
#define LEAST_ADVANCE 2e-3 /* of the way so far; a path that slows to this has met a fold */
#define AFTER_SUCCESS 2.0
#define AFTER_FAILURE 0.25

enum { MOST_RUNS = 120, MOST_ELEMENTS = 3000 };

typedef struct {
    mesh_problem *problem;
    const marking *limits;
    const solution *blank;
    stage reached;
    double parameter; /* of that stage */
} path;

/* It passes if Newton's method diverges, and leaves the path as it was. */
static bool try_parameter(path *way, double parameter)
{
    mesh_problem *p = way->problem;
    const request *r = p->request;
    stage next;
    p->shortfall = 1 - parameter;
    const bool solved =
        stage_run(p, PATH_TOLERANCE, parameter > 0 ? &way->reached : NULL, way->blank, &next) &&
        check_solver(r->state, stage_judge(p, &next, NULL), r->span);
    if (!solved) {
        stage_release(&next);
        return p->has_diverged && parameter > 0;
    }
    explain(r, "continuation: reached %.3g of the nonlinear terms", parameter);
    stage_release(&way->reached);
    way->reached = next;
    way->parameter = parameter;
    return true;
}

static bool refine_roughly(const path *way, double roughest)
{
    mesh_problem *p = way->problem;
    mesh *m = &p->layout.mesh;
    if (!way->limits || way->reached.largest < roughest || m->elements.count > MOST_ELEMENTS)
        return true;
    marking how = *way->limits;
    how.goal = AIM * roughest;
    return check_solver(p->request->state,
                        refine_mesh(m, way->reached.indicators, p->corners, &how, &(bool){false}),
                        p->request->span);
}

/* A mesh that has barely resolved the solution has folds of its own, so failures tighten it. */
static bool follow(path *way)
{
    mesh_problem *p = way->problem;
    double stride = FIRST_STRIDE, roughest = ROUGHEST;
    REQUIRE(try_parameter(way, 0) && refine_roughly(way, roughest));
    for (size_t runs = 0; way->parameter < 1; runs++) {
        REQUIRE(try_parameter(way, fmin(way->parameter + stride, 1)));
        stride *= p->has_diverged ? AFTER_FAILURE : AFTER_SUCCESS;
        roughest *= p->has_diverged && stride < FIRST_STRIDE * way->parameter ? AIM : 1;
        if (stride < fmax(LEAST_STRIDE, LEAST_ADVANCE * way->parameter) || runs == MOST_RUNS)
            return FAIL(p->request->state, model_equation_span(p->request->model),
                        "Newton's method did not converge: a solution exists with %.3g times the "
                        "nonlinear terms, but could not be followed further",
                        way->parameter) ||
                   NOTE(p->request->state, "there may be none; or give solve(..., guess = ...), or "
                                           "follow the problem in time");
        REQUIRE(p->has_diverged || way->parameter == 1 || refine_roughly(way, roughest));
    }
    return true;
}

bool continue_from_linear(mesh_problem *p, const marking *limits, double tolerance,
                          const solution *blank, stage *out)
{
    path way = {.problem = p, .limits = limits, .blank = blank};
    *out = (stage){.worst = 0};
    const bool followed = follow(&way);
    p->shortfall = 0;
    const bool solved = followed && stage_run(p, tolerance, &way.reached, blank, out);
    stage_release(&way.reached);
    return solved;
}
