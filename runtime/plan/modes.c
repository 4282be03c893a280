#include "plan/modes.h"

#include <string.h>

#include "fields/extremum.h"
#include "formula/algebra.h"
#include "plan/compare.h"
#include "values/solution.h"

static bool keep_parts(const mode_source *from, size_t k, solution *parts[2])
{
    const request *r = &from->query->request;
    const size_t columns = r->model->problem->is_complex ? 1 : from->found->parts;
    for (size_t part = 0; part < columns; part++) {
        REQUIRE(parts[part] || solutions_new(r, &parts[part]));
        solutions_empty(parts[part]);
        REQUIRE(from->finder->keep(from->query, from->context,
                                   eigenpairs_mode(from->found, k) + part * from->found->size,
                                   parts[part]));
    }
    return true;
}

/* The imaginary part may be NULL. */
static bool raise_to_peak(const request *r, const solution *real, const solution *imaginary,
                          double complex *best)
{
    formula_pool *pool = &r->state->formulas;
    const formula *parts[] = {formula_field(pool, real, 0),
                              imaginary ? formula_field(pool, imaginary, 0) : NUMBER(0)};
    const formula *square = PLUS(SQUARE(parts[0]), SQUARE(parts[1]));
    double at[AXES] = {0}, height = 0, values[2];
    REQUIRE((square || NO_MEMORY(r->state)) &&
            field_extremum_at(r->state, square, 1, r->span, &height, at));
    for (size_t part = 0; part < 2; part++)
        REQUIRE(evaluate_at(r->state, parts[part], at, r->span, &values[part]));
    if (sqrt(height) > cabs(*best))
        *best = __builtin_complex(values[0], values[1]);
    return true;
}

static bool summit_of_fields(const mode_source *from, size_t k, solution *parts[2],
                             double complex *out)
{
    const request *r = &from->query->request;
    const problem *p = r->model->problem;
    REQUIRE(keep_parts(from, k, parts));
    for (size_t i = 0; i < p->unknown_count; i += p->is_complex ? 2 : 1) {
        const solution *real = solution_for(parts[0], i);
        const solution *other = parts[1] ? solution_for(parts[1], i) : NULL;
        REQUIRE(raise_to_peak(r, real, p->is_complex ? real->next : other, out));
    }
    return true;
}

/* Such a value shifts a field when that is made. */
static bool has_point_value(const problem *p)
{
    bool has = false;
    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++)
        has |= line->kind == LINE_POINT;
    return has;
}

bool make_mode(const mode_source *from, size_t k, solution *parts[2])
{
    const request *r = &from->query->request;
    double complex summit = 0;
    if (from->finder->summit && !has_point_value(r->model->problem))
        REQUIRE(from->finder->summit(from->query, from->context, from->found, k, &summit));
    else
        REQUIRE(summit_of_fields(from, k, parts, &summit));
    eigenpairs_scale(from->found, k, 1 / summit);
    REQUIRE(keep_parts(from, k, parts) && check_interrupt(r->state));
    const double seconds = team_max(r->state->team, wall_seconds() - r->started);
    for (size_t part = 0; part < 2; part++) {
        for (solution *s = parts[part]; s; s = s->next) {
            s->steps = from->facts->steps;
            s->error = from->facts->error;
            s->tolerance = fmax(r->tolerance, s->error);
            s->seconds = seconds;
            memcpy(s->method, from->facts->method, sizeof s->method);
            heap_charge(&r->state->heap, &s->header, s->field->bytes);
        }
    }
    return true;
}

void note_eigenvalue(double complex eigenvalue, solution *parts[2])
{
    for (size_t part = 0; part < 2; part++) {
        for (solution *s = parts[part]; s; s = s->next) {
            s->is_mode = true;
            s->eigenvalue[0] = creal(eigenvalue);
            s->eigenvalue[1] = cimag(eigenvalue);
        }
    }
}
