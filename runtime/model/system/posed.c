#include "model/system/posed.h"

#include <math.h>

#include "formula/algebra.h"
#include "model/unknowns.h"
#include "space/interval/symbol.h"
#include "values/solution.h"

enum { PLACES = 5, GROWTH_DIRECTIONS = 4, DIRECTIONS = 36, SOLID_PLANES = 4 };

/* A smaller part of the terms that an entry came from is rounding error. */
#define CANCELLED 1e-12

typedef struct {
    size_t count;
    bool is_known, varies;
    struct {
        size_t row;
        const formula *of;
        double coefficient;
    } items[MAX_UNKNOWNS * MAX_TERMS];
    constant_term directed[MAX_UNKNOWNS * MAX_TERMS];
} frozen_terms;

static bool freeze(const probe *p, const linear_form *form, size_t row, size_t least_order,
                   frozen_terms *out)
{
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        if (is_unknown_constant(t->of) || space_order(t->of) < least_order)
            continue;
        out->items[out->count].row = row;
        out->items[out->count].of = t->of;
        REQUIRE(probe_value(p, t->coefficient, &out->items[out->count].coefficient));
        out->varies |= t->coefficient->op != F_CONSTANT;
        if (isfinite(out->items[out->count].coefficient))
            out->count++;
        else
            out->is_known &= space_order(t->of) < form_order(form);
    }
    return true;
}

/* The waves that are tried go round half a circle, in so many turns. In a solid they do so in each
 * of several planes through the x axis. */
static size_t wave_count(const model *m, size_t turns)
{
    return m->dimension == 2 ? turns : turns * SOLID_PLANES;
}

static xyz wave_direction(size_t number, size_t turns)
{
    const size_t plane = number / turns;
    const double angle = M_PI * (double)(number % turns) / (double)turns,
                 tilt = M_PI * (double)plane / SOLID_PLANES;
    return (xyz){{cos(angle), sin(angle) * cos(tilt), sin(angle) * sin(tilt)}};
}

static double directed_coefficient(const frozen_terms *f, size_t i, xyz direction)
{
    double coefficient = f->items[i].coefficient;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        coefficient *= pow(direction.of[k], f->items[i].of->orders[k]);
    return coefficient;
}

static bool grows_somehow(fcs_state *state, const model *m, frozen_terms *f, double duration,
                          bool *grows)
{
    const shape *box = &m->problem->domain->shape;
    const frozen_system along = {.size = m->problem->unknown_count,
                                 .count = f->count,
                                 .terms = f->directed,
                                 .length = xyz_box_size(shape_bounds(box)),
                                 .duration = duration};
    for (size_t turn = 0; turn < wave_count(m, GROWTH_DIRECTIONS) && !*grows; turn++) {
        for (size_t i = 0; i < f->count; i++) {
            const formula *of = f->items[i].of;
            f->directed[i] = (constant_term){
                .row = f->items[i].row,
                .of = {of->index, space_order(of), of->orders[AXIS_T]},
                .coefficient = directed_coefficient(f, i, wave_direction(turn, GROWTH_DIRECTIONS))};
        }
        REQUIRE(check_solver(state, symbol_is_ill_posed(&along, grows), model_equation_span(m)));
    }
    return true;
}

static bool check_growth_with(fcs_state *state, const model *m, double duration, frozen_terms *f)
{
    const formula *starts[MAX_UNKNOWNS] = {0};
    for (size_t k = 0; k < MAX_UNKNOWNS; k++)
        starts[k] = m->initial[k][0].state;
    for (size_t i = 0; i == 0 || (i < PLACES && f->varies); i++) {
        probe p;
        bool grows = false;
        REQUIRE(probe_inside(state, m, i, &p));
        p.unknowns = starts;
        f->count = 0;
        f->is_known = true;
        for (size_t e = 0; e < m->problem->unknown_count; e++)
            REQUIRE(freeze(&p, m->equations[e], e, 0, f));
        REQUIRE(!f->is_known || grows_somehow(state, m, f, duration, &grows));
        if (grows)
            return FAIL(state, model_equation_span(m),
                        "this problem is ill-posed near %s: the shorter a wave is, the faster it "
                        "grows",
                        point_text(m->dimension, p.at).text) ||
                   NOTE(state, "check the signs of the highest derivatives: dt(u) = lap(u) and "
                               "dt(u) = -lap(lap(u)) are well posed, and their opposites are not");
    }
    return true;
}

bool check_growth(fcs_state *state, const model *m, double duration)
{
    frozen_terms *f = NULL;
    const bool passed =
        (ALLOCATE(f, 1) || NO_MEMORY(state)) && check_growth_with(state, m, duration, f);
    free(f);
    return passed;
}

typedef double symbol_matrix[MAX_UNKNOWNS][MAX_UNKNOWNS];

/* By elimination, in which an entry that cancels is zero. */
static int determinant_sign(size_t size, symbol_matrix a)
{
    int sign = 1;
    for (size_t k = 0; k < size; k++) {
        size_t best = k;
        for (size_t i = k; i < size; i++)
            best = fabs(a[i][k]) > fabs(a[best][k]) ? i : best;
        if (a[best][k] == 0)
            return 0;
        sign *= (a[best][k] < 0) != (best != k) ? -1 : 1;
        for (size_t j = k; j < size; j++) {
            const double swapped = a[best][j];
            a[best][j] = a[k][j];
            a[k][j] = swapped;
        }
        for (size_t i = k + 1; i < size; i++) {
            for (size_t j = size; j-- > k;) {
                const double rest = a[i][j] - a[i][k] / a[k][k] * a[k][j];
                a[i][j] = fabs(rest) > CANCELLED * fabs(a[i][j]) ? rest : 0;
            }
        }
    }
    return sign;
}

static int symbol_sign(const pde_system *s, const frozen_terms *f, xyz direction)
{
    symbol_matrix a = {{0}}, sizes = {{0}};
    for (size_t i = 0; i < f->count; i++) {
        const size_t row = f->items[i].row, column = f->items[i].of->index;
        const double per_rate = pow(s->duration, -f->items[i].of->orders[AXIS_T]);
        a[row][column] += per_rate * directed_coefficient(f, i, direction);
        sizes[row][column] += per_rate * fabs(f->items[i].coefficient);
    }
    for (size_t i = 0; i < s->size; i++) {
        for (size_t j = 0; j < s->size; j++)
            a[i][j] = fabs(a[i][j]) > CANCELLED * sizes[i][j] ? a[i][j] : 0;
        if (s->components[i].role != ROLE_DIFFUSIVE)
            a[i][i] = 1;
    }
    return determinant_sign(s->size, a);
}

static bool check_ellipticity_at(const pde_system *s, const probe *p, frozen_terms *f)
{
    source_span span = s->components->span;
    f->count = 0;
    f->is_known = true;
    for (size_t k = s->size; k-- > 0;) {
        if (s->components[k].role != ROLE_DIFFUSIVE)
            continue;
        span = s->components[k].span;
        const problem_line line = {
            .residual = divergence_form_expanded(&s->state->formulas, &s->equations[k]),
            .span = span};
        linear_form form;
        REQUIRE(form_read(s->state, line.residual, &line, &form) && freeze(p, &form, k, 2, f));
        for (const term *t = form.terms; t < form.terms + form.count; t++)
            f->is_known &= space_order(t->of) < 2 || !(t->coefficient->uses & USES_UNKNOWN);
    }
    for (size_t turn = 1; turn <= wave_count(s->model, DIRECTIONS) && f->is_known; turn++)
        if (symbol_sign(s, f, wave_direction(turn % wave_count(s->model, DIRECTIONS), DIRECTIONS)) *
                symbol_sign(s, f, xyz_axis(0)) <=
            0)
            return FAIL(s->state, span,
                        "these equations are not elliptic near %s: their second derivatives vanish "
                        "on a wave at about %.0f degrees to the x axis, so with conditions on "
                        "every wall the problem is ill-posed",
                        point_text(s->model->dimension, p->at).text,
                        180.0 * (double)(turn % DIRECTIONS) / DIRECTIONS);
    return true;
}

bool check_ellipticity(const pde_system *s)
{
    frozen_terms *f = NULL;
    bool passed = ALLOCATE(f, 1) || NO_MEMORY(s->state);
    for (size_t i = 0; passed && (i == 0 || (i < PLACES && f->varies)); i++) {
        probe p;
        passed = probe_inside(s->state, s->model, i, &p) && check_ellipticity_at(s, &p, f);
    }
    free(f);
    return passed;
}
