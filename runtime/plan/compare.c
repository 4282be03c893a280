#include "plan/compare.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "formula/algebra.h"
#include "methods/data.h"
#include "values/solution.h"

bool solutions_new(const request *r, solution **out)
{
    const problem *p = r->model->problem;
    const bool in_time = p->dimension == 0;
    domain *run = NULL;
    REQUIRE(!in_time || domain_new_interval(
                            r->state, (range){r->model->start, r->times[r->time_count - 1]}, &run));
    for (size_t i = 0; i < p->unknown_count + p->constant_count; i++, out = &(*out)->next) {
        REQUIRE(solution_new(r->state, in_time ? run : p->domain, in_time ? 0 : r->time_count,
                             r->times, out));
        (*out)->name = p->unknowns[i];
        (*out)->in_time = in_time;
        (*out)->has_rates = r->model->time_order[i] == 2 && !in_time;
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

typedef struct {
    double size;
    double place[MAX_DIMENSION];
} extreme;

/* Raises `largest` to the largest magnitude of f on some points. */
static bool largest_on(const request *r, const formula *f, point_set points, extreme *largest)
{
    double *values = vector_new(points.count);
    const bool sampled = values ? data_sample_unchecked(r, f, points, values) : NO_MEMORY(r->state);
    size_t best = points.count;
    for (size_t i = 0; sampled && i < points.count; i++) {
        if (fabs(values[i]) > largest->size) {
            largest->size = fabs(values[i]);
            best = i;
        }
    }
    if (best < points.count)
        point_set_get(&points, best, largest->place);
    free(values);
    return sampled;
}

/* Raises *relative, which is a member of `out`, and describes the worst so far. */
static void note(const request *r, size_t snapshot, extreme found, double size, double *relative,
                 difference *out)
{
    const double own = found.size < size ? found.size / size : found.size > 0;
    const bool worst = own > fmax(out->relative, out->defect);
    *relative = fmax(*relative, own);
    if (!worst)
        return;
    const short_text place = point_text(r->model->dimension, found.place);
    message_clear(&out->description);
    if (isinf(found.size)) {
        message_add(&out->description, ", which has no points near %s", place.text);
        return;
    }
    message_add(&out->description, ": %.1e near %s", found.size, place.text);
    if (r->time_count)
        message_add(&out->description, " at t = %g", r->times[snapshot]);
    message_add(&out->description, ", in a field of size %.1e", size);
}

static bool note_difference(const request *r, const solution *fine, const solution *coarse,
                            size_t snapshot, const inspection *known, difference *out)
{
    formula_pool *pool = &r->state->formulas;
    /* The fine samples see singular corners best, but in 3D interpolating to them costs too much.
     */
    const point_set points = (r->model->dimension < 3 ? fine : coarse)->field->samples;
    const formula *u = formula_field(pool, fine, snapshot);
    const formula *gap = MINUS(u, formula_field(pool, coarse, snapshot));
    extreme size = {.size = fine->least_size}, change = {0}, defect = {.size = known->defect};
    memcpy(defect.place, known->place, sizeof defect.place);
    REQUIRE(largest_on(r, u, points, &size) && largest_on(r, gap, points, &change));
    REQUIRE(known->doubtful.count == 0 || largest_on(r, gap, known->doubtful, &change));
    note(r, snapshot, change, size.size, &out->relative, out);
    note(r, snapshot, defect, size.size, &out->defect, out);
    return true;
}

bool solutions_differ_by(const request *r, const method *m, void *context, const solution *fine,
                         const solution *coarse, difference *out)
{
    *out = (difference){0};
    for (; fine && coarse; fine = fine->next, coarse = coarse->next) {
        for (size_t i = 0; i < at_least_one(r->time_count); i++) {
            if (r->time_count && r->times[i] == r->model->start)
                continue;
            inspection known = {.defect = 0};
            REQUIRE(!m->inspect || m->inspect(r, context, fine, i, &known));
            REQUIRE(note_difference(r, fine, coarse, i, &known, out));
        }
    }
    return true;
}
