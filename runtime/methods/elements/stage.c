/* Each component's error is relative to its own size, unless that size is all error. Then it is
 * relative to the size that the other terms of its equations would give it. */
#include "methods/elements/stage.h"

#include "base/vector.h"
#include "space/elements/coupled.h"

#define LEAST_WAVE_SIZE 0.01 /* of its largest, where it passes through zero */
#define FLOOR_PART 0.3       /* of the least size, for the iterations of the next run */

/* Parts of the implied size. Below the first a component may be zero, below the second it may be
 * rounding error, and below the third it is. */
#define SMALL 0.03
#define TINY 1e-9
#define ROUNDING 1e-13

/* In a solid no scale is less than this part. A bent beam bulges by a thousandth of its deflection,
 * and to find that to its own size would take far more layers than all the rest. */
#define LEAST_IN_SOLID 0.1

/* Parts of the component's own size, that show it to be error: its indicator in a first run, and
 * its change from a run before. */
#define ROUGH 0.05
#define UNSETTLED 0.5
#define SHRUNK 0.6 /* of its size before */

bool stage_run(mesh_problem *p, double tolerance, const stage *before, const solution *blank,
               stage *out)
{
    const request *given = p->request;
    request own = *given;
    own.tolerance = tolerance;
    own.warnings = &out->warnings;
    own.solver.context = &own;
    *out = (stage){.facts = *blank};
    p->request = &own;
    const bool solved = solve_on_mesh(p, before ? &before->answer : NULL, &out->answer,
                                      &out->findings, &out->facts);
    p->request = given;
    return solved;
}

void stage_release(stage *s)
{
    expansion_free(&s->answer);
    expansion_free(&s->findings.corrections);
    free(s->sizes);
    free(s->measures);
    free(s->vanishes);
    free(s->indicators);
    *s = (stage){.worst = 0};
}

error_measure stage_measure(mesh_problem *p, const stage *s)
{
    return (error_measure){.references = &p->references,
                           .corners = p->corners,
                           .length = p->layout.length,
                           .periods = p->layout.periods,
                           .snapshots = s->measures};
}

static solver_status indicate(mesh_problem *p, const stage *measured, stage *s)
{
    const error_measure measure = stage_measure(p, measured);
    TRY(find_indicators(&s->answer, &measure, s->indicators));
    for (size_t i = 0; i < s->answer.mesh.elements.count; i++)
        s->worst = s->indicators[i].error > s->indicators[s->worst].error ? i : s->worst;
    s->largest = fmax(s->indicators[s->worst].error, s->findings.step_error);
    return SOLVER_OK;
}

static bool is_rate(const mesh_problem *p, size_t own_snapshot)
{
    return own_snapshot >= at_least_one(p->request->time_count) &&
           own_snapshot < request_snapshots(p->request);
}

/* Sets each component's peak too. The two parts of a complex unknown share their sizes. */
static solver_status find_sizes(mesh_problem *p, stage *s, double *peaks)
{
    const pde_system *system = &p->layout.system;
    const error_measure measure = stage_measure(p, s);
    const size_t each = snapshots_each(p);
    for (size_t i = 0; i < s->answer.snapshots; i++) {
        const component_role role = system->components[i / each].role;
        s->measures[i].is_derivative = role == ROLE_PRESSURE || role == ROLE_DEFINED;
        s->measures[i].is_passing = i % each >= request_snapshots(p->request) && marches_coupled(p);
        if (!is_rate(p, i % each))
            TRY(expansion_size(&s->answer, i, &measure, &s->sizes[i]));
    }
    if (!isfinite(vector_largest(s->answer.snapshots, s->sizes)))
        return SOLVER_UNSTABLE;
    for (size_t i = 0; i < s->answer.snapshots; i++) {
        s->sizes[i] =
            fmax(s->sizes[i], s->sizes[system->components[i / each].partner * each + i % each]);
        peaks[i / each] = fmax(peaks[i / each], s->sizes[i]);
    }
    return SOLVER_OK;
}

/* No other snapshot has been given its size yet. */
static solver_status is_all_error(mesh_problem *p, stage *s, const stage *before, size_t i,
                                  double implied, bool *is)
{
    const double size = s->sizes[i];
    *is = size < ROUNDING * implied;
    if (*is || size >= SMALL * implied)
        return SOLVER_OK;
    const error_measure measure = stage_measure(p, s);
    double change = 0;
    s->measures[i].size = size;
    TRY(before ? expansion_change(&s->answer, &before->answer, &measure, &change)
               : find_indicators(&s->answer, &measure, s->indicators));
    s->measures[i].size = 0;
    for (size_t e = 0; !before && e < s->answer.mesh.elements.count; e++)
        *is |= s->indicators[e].error > ROUGH;
    if (before)
        *is = s->vanishes[i] = change > UNSETTLED && (size < SHRUNK * before->sizes[i] ||
                                                      before->vanishes[i] || size < TINY * implied);
    return SOLVER_OK;
}

static bool carries_waves(const pde_system *s)
{
    bool carries = model_time_order(s->model) == 2;
    for (size_t k = 0; k < s->size; k++)
        carries |= s->size > 1 && s->components[k].role == ROLE_TRANSPORTED &&
                   s->components[k].time_order > 0;
    return carries;
}

/* Each kept time has its own size, and a probe the largest. */
static solver_status choose_sizes(mesh_problem *p, stage *s, const stage *before, double *chosen)
{
    const pde_system *system = &p->layout.system;
    const size_t each = snapshots_each(p), asked = request_snapshots(p->request);
    double peaks[MAX_UNKNOWNS] = {0}, implied[MAX_UNKNOWNS];
    size_t partners[MAX_UNKNOWNS];
    TRY(find_sizes(p, s, peaks));
    for (size_t k = 0; k < system->size; k++)
        partners[k] = system->components[k].partner;
    implied_sizes(&s->findings.strengths, system->size, partners, peaks, implied);
    const double least_part = carries_waves(system) ? LEAST_WAVE_SIZE : 0;
    s->facts.least_size = least_part * peaks[0];
    for (size_t i = 0; i < s->answer.snapshots; i++) {
        const size_t k = i / each;
        bool is_zero = false;
        if (is_rate(p, i % each) || !system->components[k].is_wanted)
            continue;
        if (i % each < asked)
            TRY(is_all_error(p, s, before, i, implied[k], &is_zero));
        chosen[i] = is_zero ? implied[k] : fmax(s->sizes[i], least_part * peaks[k]);
        if (p->layout.mesh.dimension == 3)
            chosen[i] = fmax(chosen[i], LEAST_IN_SOLID * implied[k]);
        if (i % each >= asked)
            chosen[i] = fmax(peaks[k], vector_largest(asked, chosen + k * each));
    }
    return SOLVER_OK;
}

solver_status stage_judge(mesh_problem *p, stage *s, stage *before)
{
    const size_t count = s->answer.snapshots, each = snapshots_each(p);
    double *chosen = NULL;
    const bool allocated =
        ALLOCATE(s->sizes, count) && ALLOCATE(s->measures, count) && ALLOCATE(s->vanishes, count) &&
        ALLOCATE(s->indicators, s->answer.mesh.elements.count) && ALLOCATE(chosen, count);
    const solver_status status = allocated ? choose_sizes(p, s, before, chosen) : SOLVER_NO_MEMORY;
    vector_clear(MAX_UNKNOWNS, p->floors);
    for (size_t i = 0; status == SOLVER_OK && i < count; i++) {
        const size_t partner = p->layout.system.components[i / each].partner * each + i % each;
        double *floor = &p->floors[i / each];
        const double size = s->measures[i].size = fmax(chosen[i], chosen[partner]);
        if (size > 0 && (*floor == 0 || FLOOR_PART * size < *floor))
            *floor = FLOOR_PART * size;
    }
    free(chosen);
    TRY(status);
    if (before && p->layout.system.size > 1)
        TRY(indicate(p, s, before));
    return indicate(p, s, s);
}

double stage_imbalance(const mesh_problem *p, const stage *s)
{
    const pde_system *system = &p->layout.system;
    const size_t each = snapshots_each(p);
    double largest = 0;
    for (size_t i = 0; i < s->answer.snapshots; i++) {
        const double change = s->findings.imbalances[i / each];
        if (system->components[i / each].role == ROLE_DIFFUSIVE && i % each + 1 == each &&
            change > 0 && system->components[i / each].is_wanted)
            largest = fmax(largest, change / (change + s->measures[i].size));
    }
    return largest;
}
