#include "model/water.h"

#include <math.h>

enum { VALUE = 2, KINDS }; /* after the derivatives in x and y */

/* Relative; the two terms may differ by this, as they are scaled. */
#define ROTATION_ROUNDING 1e-13

/* d(unknown i)/dt is the sum of rates[i][j][kind] times that kind of term in unknown j. */
typedef struct {
    const linear_form *equations[WATER_PARTS];
    double rates[WATER_PARTS][WATER_PARTS][KINDS], divisors[WATER_PARTS];
} first_order;

static size_t kind_of(const formula *of)
{
    if (space_order(of) == 0)
        return VALUE;
    return of->orders[0] ? 0 : 1;
}

static bool read_equation(const linear_form *form, first_order *out, refusal *why)
{
    const source_span span = form->line->span;
    const term *rate = NULL;
    if (form->nonlinear)
        return REFUSE(why, span, "it is nonlinear");
    for (const term *t = form->terms; t < form->terms + form->count; t++) {
        if (t->coefficient->op != F_CONSTANT)
            return REFUSE(why, span,
                          "a coefficient of %s is not constant, as shallow water's must be",
                          t->of->name);
        if (space_order(t->of) + t->of->orders[AXIS_T] > 1)
            return REFUSE(why, span, "it has a second derivative of %s, and shallow water has none",
                          t->of->name);
        if (t->of->orders[AXIS_T] && (rate || out->equations[t->of->index]))
            return REFUSE(why, span,
                          "each equation must give the rate of change of its own unknown");
        if (t->of->orders[AXIS_T])
            rate = t;
    }
    if (!rate)
        return REFUSE(why, span, "this equation has no derivative in time");
    const size_t i = rate->of->index;
    out->equations[i] = form;
    out->divisors[i] = -rate->coefficient->number;
    for (const term *t = form->terms; t < form->terms + form->count; t++)
        if (t != rate)
            out->rates[i][t->of->index][kind_of(t->of)] = t->coefficient->number / out->divisors[i];
    return true;
}

/* The height is the unknown whose rate has a derivative of each of the others. */
static bool find_roles(const first_order *f, size_t roles[WATER_PARTS])
{
    for (size_t i = 0; i < (size_t)2 * WATER_PARTS; i++) {
        roles[0] = i / 2;
        roles[1] = (i / 2 + 1 + i % 2) % WATER_PARTS;
        roles[2] = (i / 2 + 2 - i % 2) % WATER_PARTS;
        if (f->rates[roles[0]][roles[1]][0] != 0 && f->rates[roles[0]][roles[2]][1] != 0)
            return true;
    }
    return false;
}

static bool check_terms(const model *m, const first_order *f, const size_t roles[WATER_PARTS],
                        refusal *why)
{
    for (size_t n = 0; n < (size_t)WATER_PARTS * WATER_PARTS * KINDS; n++) {
        const size_t i = n / KINDS / WATER_PARTS, j = n / KINDS % WATER_PARTS, kind = n % KINDS;
        const bool belongs = kind == VALUE ? i * j == 2 : i * j == 0 && i + j == kind + 1;
        const char *name = m->problem->unknowns[roles[j]];
        const source_span span = f->equations[roles[i]]->line->span;
        if (belongs || f->rates[roles[i]][roles[j]][kind] == 0)
            continue;
        if (kind != VALUE)
            return REFUSE(why, span, "the term in d%c(%s) is not one of shallow water's",
                          "xy"[kind], name);
        return REFUSE(why, span,
                      "the term in %s adds or removes energy, so the operator is not skew-adjoint",
                      name);
    }
    return true;
}

bool water_read(const model *m, water_form *out, refusal *why)
{
    const source_span whole = m->problem->span;
    const char *const *names = m->problem->unknowns;
    if (m->problem->unknown_count != WATER_PARTS || m->dimension != 2)
        return REFUSE(why, model_equation_span(m),
                      "it has more than one unknown, and is not linear shallow water in 2D");
    first_order f = {{0}};
    for (size_t i = 0; i < WATER_PARTS; i++)
        REQUIRE(read_equation(m->equations[i], &f, why));
    const size_t *roles = out->unknowns;
    if (!find_roles(&f, out->unknowns))
        return REFUSE(why, whole, "it is not shallow water: no equation has a divergence");
    REQUIRE(check_terms(m, &f, roles, why));
    out->scales[0] = 1;
    for (size_t k = 0; k < 2; k++) {
        const double push = f.rates[roles[k + 1]][roles[0]][k],
                     spread = f.rates[roles[0]][roles[k + 1]][k];
        if (!(push * spread > 0))
            return REFUSE(
                why, f.equations[roles[k + 1]]->line->span,
                "d%c(%s) here must have the sign that d%c(%s) has in the equation for %s; "
                "otherwise waves grow, and the operator is not skew-adjoint",
                "xy"[k], names[roles[0]], "xy"[k], names[roles[k + 1]], names[roles[0]]);
        out->speeds[k] = sqrt(push * spread);
        out->scales[k + 1] = push / out->speeds[k];
    }
    const double ratio = out->scales[2] / out->scales[1];
    out->rotation = f.rates[roles[1]][roles[2]][VALUE] * ratio;
    if (fabs(out->rotation + f.rates[roles[2]][roles[1]][VALUE] / ratio) >
        ROTATION_ROUNDING * fabs(out->rotation))
        return REFUSE(why, f.equations[roles[2]]->line->span,
                      "the two rotation terms are not equal and opposite, so the operator is not "
                      "skew-adjoint");
    for (size_t k = 0; k < WATER_PARTS; k++) {
        out->equations[k] = f.equations[roles[k]];
        out->source_scales[k] = 1 / (f.divisors[roles[k]] * out->scales[k]);
    }
    return true;
}
