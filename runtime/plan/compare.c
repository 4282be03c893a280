#include <math.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "model/fields.h"
#include "plan/data.h"

bool solutions_new(const request *r, solution **out)
{
    const problem *p = r->model->problem;
    for (size_t i = 0; i < p->unknown_count; i++, out = &(*out)->next) {
        REQUIRE(solution_new(r->state, p->domain, r->time_count, r->times, out));
        (*out)->name = p->unknowns[i];
        (*out)->has_rates = r->model->time_order[i] == 2;
    }
    return true;
}

void solutions_swap(solution *a, solution *b)
{
    for (; a && b; a = a->next, b = b->next) {
        const solution first = *a, second = *b;
        *a = second;
        *b = first;
        a->header = first.header;
        a->next = first.next;
        b->header = second.header;
        b->next = second.next;
    }
}

void solutions_empty(solution *s)
{
    for (; s; s = s->next) {
        field_free(s->field);
        s->field = NULL;
    }
}

static bool largest_on(const request *r, const formula *f, point_set points, double *values,
                       double *largest, double place[MAX_DIMENSION])
{
    REQUIRE(data_sample_unchecked(r, f, points, values));
    size_t best = 0;
    *largest = 0;
    for (size_t i = 0; i < points.count; i++) {
        best = fabs(values[i]) > *largest ? i : best;
        *largest = fmax(*largest, fabs(values[i]));
    }
    point_set_get(&points, best, place);
    return true;
}

static bool note_difference(const request *r, const solution *fine, const solution *coarse,
                            difference *out)
{
    formula_pool *pool = &r->state->formulas;
    /* The fine samples see singular corners best, but in 3D interpolating to them costs too much.
     */
    const point_set points = (r->model->dimension < 3 ? fine : coarse)->field->samples;
    double *values = vector_new(points.count);
    bool compared = values || NO_MEMORY(r->state);
    for (size_t i = 0; compared && i < at_least_one(r->time_count); i++) {
        if (r->time_count && r->times[i] == r->model->start)
            continue;
        const formula *u = formula_field(pool, fine, i);
        double size = 0, change = 0, place[MAX_DIMENSION] = {0};
        compared =
            largest_on(r, u, points, values, &size, place) &&
            largest_on(r, MINUS(u, formula_field(pool, coarse, i)), points, values, &change, place);
        size = fmax(size, fine->least_size);
        if (!(change > out->relative * fmax(size, change)))
            continue;
        *out = (difference){change / fmax(size, change)};
        message_add(&out->description, ": %.1e near %s", change,
                    point_text(r->model->dimension, place).text);
        if (r->time_count)
            message_add(&out->description, " at t = %g", r->times[i]);
        message_add(&out->description, ", in a field of size %.1e", size);
    }
    free(values);
    return compared;
}

bool solutions_differ_by(const request *r, const solution *fine, const solution *coarse,
                         difference *out)
{
    *out = (difference){0};
    for (; fine && coarse; fine = fine->next, coarse = coarse->next)
        REQUIRE(note_difference(r, fine, coarse, out));
    return true;
}

bool estimate_by_trial(const request *r,
                       bool (*run)(const request *trial, void *context, solution *coarse),
                       void *context, solution *out)
{
    out->error = 0;
    return add_error_of_trial(r, run, context, out);
}

bool add_error_of_trial(const request *r,
                        bool (*run)(const request *trial, void *context, solution *coarse),
                        void *context, solution *out)
{
    request trial = *r;
    trial.trial = true;
    trial.solver.context = &trial;
    solution *coarse = NULL;
    REQUIRE(solutions_new(r, &coarse));
    difference worst = {1};
    if (run(&trial, context, coarse))
        REQUIRE(solutions_differ_by(r, out, coarse, &worst));
    else if (r->state->status != FCS_ERROR)
        return false;
    solutions_empty(coarse);
    out->error = fmin(fmax(out->error, worst.relative), 1);
    explain(r, "error: about %.1e, from a second run", out->error);
    if (out->error > (r->tolerance_given ? r->tolerance : 1e-2))
        plan_warn(r, r->span, "the estimated error is %.1e with %s%s", out->error, out->method,
                  worst.description.text);
    return true;
}
