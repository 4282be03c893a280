/* Eigenvalues on elements. The error of a value is about the square of its mode's, so it is taken
 * to be in proportion to the sum of the squares of the indicators. The change between two runs
 * gives the factor. */
#include "base/vector.h"
#include "core/resources.h"
#include "formula/walk.h"
#include "methods/elements/adapt.h"
#include "methods/elements/coupled.h"
#include "methods/elements/first_mesh.h"
#include "methods/elements/results.h"
#include "methods/finder.h"
#include "methods/scheme.h"
#include "model/system/posed.h"
#include "space/elements/resolvent.h"
#include "space/elements/summit.h"

/* Over the count of modes, this factor is assumed until it is measured, and is the least that is
 * believed. */
#define FIRST_FACTOR 3.0
/* A corner's error is local, and was measured to move a value as a smooth one a fifth as large
 * does. */
#define CORNER_DISCOUNT 0.8
#define SAFETY_FACTOR 4.0 /* as the factor is larger in slender elements */
#define MODE_SAFETY 3.0   /* on a mode's largest indicator */
#define UNRESOLVED 0.3    /* a mode with a larger indicator may stand for none at all */
#define HOPELESS 1.0      /* and one with a larger one says little of what is needed */
#define LEAST_GAIN 3.0    /* of a refinement, for its change to show the error before it */
#define LONGEST_LEAP 1e-4 /* no more is asked of one, as decays are only estimates */

#define HALF_WAVES_ACROSS 2.4 /* of an element of the first mesh */

enum { SETS_OF_MATRICES = 5 }; /* A, B, the weight, and complex factors */

typedef struct {
    mesh_problem problem;
    request quiet;
    marking limits;
    bool is_pointwise; /* the error of a value is as large as that of its mode */
    mesh_run run;
    element_system mass;
    element_resolvent op;
    expansion mode; /* has each component of each of two parts */
    indicator *indicators;
    double largest, squares, squares_before, factor;
} element_search;

static bool accepts(const mode_request *q, refusal *why)
{
    const model *m = q->request.model;
    REQUIRE(domain_suits_elements(&q->request, why));
    pde_system system = {.size = 0};
    const bool accepted = pde_system_read(q->request.state, m, 1 / q->problem->unit, &system, why);
    pde_system_free(&system);
    return accepted;
}

/* By Weyl's law, a domain of area A has about k^2 A / (4 pi) modes below the wave number k, and one
 * of volume V about k^3 V / (6 pi^2). */
static double size_for_modes(const mode_request *q)
{
    const shape *box = &q->request.model->problem->domain->shape;
    const xyz sides = xyz_minus(xyz_from(box->high), xyz_from(box->low));
    const double per_area = (double)q->count / (sides.of[0] * sides.of[1]);
    const double at_target = M_PI * half_waves_at_target(q) / xyz_box_size(shape_bounds(box));
    if (box->dimension == 2)
        return HALF_WAVES_ACROSS * M_PI / hypot(sqrt(4 * M_PI * per_area), at_target);
    const double in_solid = cbrt(6 * M_PI * M_PI * per_area / sides.of[2]);
    const double in_slab = sqrt(4 * M_PI * (double)q->count) / xyz_box_size(shape_bounds(box));
    return HALF_WAVES_ACROSS / 2 * M_PI / hypot(fmin(in_solid, 2 * in_slab), at_target);
}

static double least_factor(const mode_request *q)
{
    return FIRST_FACTOR / (double)q->count;
}

/* A first run that resolves the smooth part of the modes shows which corners need layers. */
static void raise_first_degrees(mesh *m, double tolerance)
{
    const size_t rise = (size_t)fmin(fmax(-log10(tolerance) / 2 - 1, 0), m->dimension == 2 ? 3 : 0);
    for (element *e = m->elements.items; e < m->elements.items + m->elements.count; e++)
        e->degree += rise;
}

static bool may_be_unbounded(const formula *node)
{
    if (node->op == F_POWER)
        return node->operands[0]->uses & USES_SPACE && node->operands[1]->number < 0;
    if (node->op == F_DIVIDE)
        return node->operands[1]->uses & USES_SPACE;
    return node->op == F_LOG && node->uses & USES_SPACE;
}

/* Quadrature misses a potential such as 1 / r by as much as the mode misses its cusp, not by the
 * square. */
static bool has_singular_potential(fcs_state *state, const model *m, bool *has)
{
    for (size_t e = 0; e < m->problem->unknown_count; e++) {
        const linear_form *form = m->equations[e];
        for (const term *t = form->terms; t < form->terms + form->count; t++) {
            formula_walk walk;
            REQUIRE(walk_formula(t->coefficient, &walk) || NO_MEMORY(state));
            for (size_t i = 0; i < walk.count && space_order(t->of) == 0; i++)
                *has |= may_be_unbounded(walk.steps[i].node);
            free(walk.steps);
        }
    }
    return true;
}

static bool start(const mode_request *q, void *context, bool *is_fixed)
{
    element_search *s = context;
    mesh_problem *p = &s->problem;
    const request *r = p->request = &q->request;
    pde_system *system = &p->layout.system;
    *is_fixed = mesh_is_fixed(r);
    REQUIRE(
        pde_system_read(r->state, r->model, 1 / q->problem->unit, system, &(refusal){.span = {0}}));
    REQUIRE(system->is_classical || check_ellipticity(system));
    REQUIRE(lay_out_mesh(p, *is_fixed ? INFINITY : size_for_modes(q)));
    if (isnan(scheme_number(r->space, ELEMENTS_DEGREE)))
        raise_first_degrees(&p->layout.mesh, r->tolerance);
    s->limits = marking_limits(p);
    s->limits.wants_derivative = false;
    REQUIRE(has_singular_potential(r->state, r->model, &s->is_pointwise));
    s->limits.is_for_energy = !s->is_pointwise;
    s->factor = least_factor(q);
    return *is_fixed || prepare_mesh(p, &s->limits);
}

static void close_operator(element_search *s)
{
    element_resolvent_free(&s->op);
    element_system_free(&s->mass);
    element_system_free(&s->run.system);
    element_space_free(&s->run.space);
    expansion_free(&s->mode);
}

static element_pencil pencil_of(const mode_request *q, element_search *s)
{
    const pde_system *system = &s->problem.layout.system;
    element_pencil how = {.mass = &s->mass,
                          .tolerance = q->request.tolerance,
                          .room = s->run.room,
                          .wants_complex_shift = cimag(q->target) != 0};
    for (size_t k = 0; k < system->size; k++) {
        how.is_in_mass[k] = system->components[k].time_order > 0;
        how.partners[k] = system->components[k].partner;
    }
    return how;
}

static solver_status open_systems(const mode_request *q, element_search *s)
{
    const compiled_form *forms = s->problem.forms;
    const solver_context *solver = &q->request.solver;
    const element_pencil how = pencil_of(q, s);
    TRY(element_system_init(&s->run.system, solver, &s->run.space, &forms[FORM_EQUATION].form));
    TRY(element_system_init(&s->mass, solver, &s->run.space, &forms[FORM_MASS].form));
    TRY(expansion_init(&s->mode, s->run.space.mesh, 2 * s->run.space.components));
    s->mode.unknowns = space_size(&s->run.space);
    return element_resolvent_init(&s->op, &s->run.system, &how);
}

static bool open_resolvent(const mode_request *q, void *context, resolvent **out, solution *facts)
{
    element_search *s = context;
    mesh_problem *p = &s->problem;
    const request *r = &q->request;
    compiled_form *form = NULL;
    close_operator(s);
    s->run = (mesh_run){.problem = p, .out = facts};
    REQUIRE(problem_form(p, FORM_MASS, &form) && problem_form(p, FORM_DEFINITIONS, &form) &&
            problem_form(p, FORM_EQUATION, &form));
    REQUIRE(check_solver(r->state,
                         element_space_init(&s->run.space, &p->layout.mesh, &p->references,
                                            p->layout.system.size, r->solver.team),
                         r->span));
    const double bytes = SETS_OF_MATRICES * element_matrix_bytes(&s->run.space);
    REQUIRE(check_memory(r, bytes, "its %zu elements", s->run.space.cell_count));
    s->run.room = memory_available(r->state) - bytes;
    describe_mesh(&s->run);
    *out = &s->op.base;
    return check_form(form, open_systems(q, s));
}

static bool check(void *context, solver_status status)
{
    const element_search *s = context;
    const bordered_factors *f = &s->op.factors;
    const bool lacks_room = status == SOLVER_TOO_LARGE && !f->work;
    return !lacks_room ||
           check_factors(&s->run, &s->problem.forms[FORM_EQUATION], status, f->inner.bytes);
}

/* Into the first snapshots of s->mode, or the second. */
static solver_status expand(element_search *s, const double *column, size_t part)
{
    const pde_system *system = &s->problem.layout.system;
    for (size_t k = 0; k < system->size; k++) {
        double *modes = expansion_modes(&s->mode, part * system->size + k);
        TRY(expand_component(&s->run, 0, column, k, modes));
    }
    return SOLVER_OK;
}

static size_t columns_of(const element_search *s, const eigenpairs *found)
{
    return s->op.has_complex_unknowns ? 1 : found->parts;
}

static solver_status expand_mode(element_search *s, const eigenpairs *found, size_t k)
{
    for (size_t part = 0; part < columns_of(s, found); part++)
        TRY(expand(s, eigenpairs_mode(found, k) + part * found->size, part));
    return SOLVER_OK;
}

/* Of s->mode. A pressure is left out, as it may be unbounded at a corner where the value feels
 * little. */
static solver_status indicate(element_search *s, size_t columns, indicator *out)
{
    mesh_problem *p = &s->problem;
    const pde_system *system = &p->layout.system;
    snapshot_measure measures[2 * MAX_UNKNOWNS] = {{0}};
    const error_measure measure = {.references = &p->references,
                                   .corners = p->corners,
                                   .length = p->layout.length,
                                   .periods = p->layout.periods,
                                   .snapshots = measures,
                                   .corner_discount = s->is_pointwise ? 0 : CORNER_DISCOUNT};
    double sizes[MAX_UNKNOWNS] = {0}, typical[MAX_UNKNOWNS] = {0};
    for (size_t i = 0; i < columns * system->size; i++) {
        const size_t k = i % system->size;
        const pde_component *c = &system->components[k];
        double size = 0;
        if (!c->is_wanted || c->role == ROLE_PRESSURE || c->role == ROLE_DEFINED)
            continue;
        TRY(expansion_size(&s->mode, i, &measure, &size));
        sizes[k] = sizes[c->partner] = fmax(sizes[k], size);
        typical[k] = s->op.typical[k];
    }
    raise_mode_sizes(system->size, typical, sizes);
    for (size_t i = 0; i < columns * system->size; i++)
        measures[i].size = sizes[i % system->size];
    return find_indicators(&s->mode, &measure, out);
}

/* Each element gets the indicator of the mode that is worst there. */
static solver_status indicate_all(element_search *s, const eigenpairs *found, indicator *own,
                                  double *mode_errors)
{
    const size_t elements = s->mode.mesh.elements.count;
    for (size_t k = 0; k < found->count; k++) {
        TRY(expand_mode(s, found, k));
        TRY(indicate(s, columns_of(s, found), own));
        mode_errors[k] = 0;
        for (size_t i = 0; i < elements; i++) {
            mode_errors[k] = fmax(mode_errors[k], MODE_SAFETY * own[i].pointwise);
            s->indicators[i] = own[i].error > s->indicators[i].error ? own[i] : s->indicators[i];
        }
    }
    s->squares_before = s->squares;
    s->largest = s->squares = 0;
    for (size_t i = 0; i < elements; i++) {
        s->largest = fmax(s->largest, s->indicators[i].error);
        s->squares += pow(s->indicators[i].error, 2);
    }
    return SOLVER_OK;
}

/* Without symmetry the error is the product of those of the mode and of its adjoint, which is not
 * known. So nothing is assumed then, and the error is at least the whole change. */
static bool judge(const mode_request *q, void *context, const eigenpairs *found,
                  mode_verdict *verdict)
{
    element_search *s = context;
    const size_t elements = s->mode.mesh.elements.count;
    indicator *own = NULL;
    free(s->indicators);
    const solver_status status = ALLOCATE(s->indicators, elements) && ALLOCATE(own, elements)
                                     ? indicate_all(s, found, own, verdict->mode_errors)
                                     : SOLVER_NO_MEMORY;
    free(own);
    REQUIRE(check_form(&s->problem.forms[FORM_DEFINITIONS], status));
    if (!isfinite(verdict->change) || s->largest > UNRESOLVED)
        return true;
    if (s->is_pointwise) {
        verdict->error = fmax(s->largest, verdict->unsettled);
        return true;
    }
    const double gained = fmax(s->squares_before - s->squares, s->squares);
    s->factor = fmax(gained > 0 ? verdict->change / gained : 0, least_factor(q));
    const double modelled = SAFETY_FACTOR * s->factor * s->squares;
    verdict->error =
        s->op.base.is_self_adjoint && modelled < verdict->change ? modelled : verdict->unsettled;

    return true;
}

/* The largest goal at which the model meets half the tolerance, if each leaf comes to half of it.
 */
static double goal_for(const element_search *s, double tolerance)
{
    const double nearest = s->largest * (s->largest > HOPELESS ? sqrt(LONGEST_LEAP) : LONGEST_LEAP);
    double goal = s->largest / LEAST_GAIN;
    if (s->is_pointwise)
        return fmax(fmin(goal, tolerance), nearest);
    while (goal > nearest) {
        double squares = 0;
        for (size_t i = 0; i < s->mode.mesh.elements.count; i++)
            squares += pow(fmin(s->indicators[i].error, goal / 2), 2);
        if (SAFETY_FACTOR * s->factor * squares < tolerance / 2)
            break;
        goal /= M_SQRT2;
    }
    return goal;
}

/* Every degree rises too, so that the change shows any error that the indicators miss. */
static bool refine(const mode_request *q, void *context, const eigenpairs *found, bool *has_refined)
{
    element_search *s = context;
    marking how = s->limits;
    (void)found;
    how.goal = goal_for(s, q->request.tolerance);
    how.least_gain = 1;
    return check_solver(
        q->request.state,
        refine_mesh(&s->problem.layout.mesh, s->indicators, s->problem.corners, &how, has_refined),
        q->request.span);
}

/* Only the first mode gets to say that some level is free. */
static bool keep(const mode_request *q, void *context, const double *column, solution *out)
{
    element_search *s = context;
    REQUIRE(check_solver(q->request.state, expand(s, column, 0), q->request.span) &&
            make_fields(&s->problem, &s->mode, out));
    s->quiet = q->request;
    s->quiet.trial = true;
    s->problem.request = &s->quiet;
    return true;
}

static bool summit(const mode_request *q, void *context, const eigenpairs *found, size_t k,
                   double complex *out)
{
    element_search *s = context;
    const problem *posed = q->request.model->problem;
    solver_status status = expand_mode(s, found, k);
    for (size_t i = 0; status == SOLVER_OK && i < posed->unknown_count;
         i += posed->is_complex ? 2 : 1) {
        const size_t other = found->parts == 2 ? s->problem.layout.system.size + i : NO_INDEX;
        status = raise_to_summit(&s->mode, i, posed->is_complex ? i + 1 : other,
                                 &s->problem.references, out);
    }
    return check_solver(q->request.state, status, q->request.span);
}

static void release(void *context)
{
    element_search *s = context;
    close_operator(s);
    free(s->indicators);
    mesh_problem_free(&s->problem);
}

const mode_finder element_finder = {.scheme = &elements_scheme,
                                    .dimensions = 1U << 2 | 1U << 3,
                                    .shares_ranks = true,
                                    .accepts = accepts,
                                    .context_size = sizeof(element_search),
                                    .start = start,
                                    .open = open_resolvent,
                                    .check = check,
                                    .judge = judge,
                                    .refine = refine,
                                    .keep = keep,
                                    .summit = summit,
                                    .release = release};
