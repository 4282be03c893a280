/* A slow mode takes Duhamel's integral by Gauss's rule. A fast one has a polynomial particular
 * solution, the sum of (-d/dt)^k h / rate^(k + 1), or the same in second derivatives. */
#include "time/rexi/duhamel.h"

#include <math.h>

#include "linalg/clenshaw.h"
#include "linalg/quadrature.h"

duhamel_rule duhamel_rule_of(size_t time_order)
{
    duhamel_rule rule = {.time_order = time_order};
    quadrature_rule(RULE_GAUSS, DUHAMEL_POINTS, rule.nodes, rule.weights);
    return rule;
}

/* That sum magnifies rounding error by about exp(degree^2 / (2 frequency half_length)). */
static bool is_fast(const driven_mode *m, double half_length)
{
    const double frequency = m->rule->time_order == 1 ? fabs(m->rate) : sqrt(fabs(m->rate));
    return frequency * half_length > fmax((double)(m->piece->degree * m->piece->degree) / 8, 1e-3);
}

driven_mode driven_mode_of(const duhamel_rule *rule, const data_piece *piece, double rate,
                           size_t rank, const double *parts)
{
    const size_t degree = piece->degree;
    const double half_length = (piece->end - piece->start) / 2;
    driven_mode m = {.rule = rule, .piece = piece, .rate = rate};
    double term[DATA_DEGREE + 1] = {0}, slope[DATA_DEGREE + 1];
    for (size_t k = 0; k < rank; k++)
        for (size_t j = 0; j <= degree; j++)
            term[j] += parts[k] * piece->terms[k][j];
    m.fast = rank == 0 || is_fast(&m, half_length);
    for (size_t j = 0; !m.fast && j <= degree; j++)
        m.series[j] = term[j];
    for (size_t order = 0; m.fast && rank > 0 && order <= degree; order++) {
        const bool counts = order % rule->time_order == 0;
        for (size_t j = 0; counts && j + order <= degree; j++) {
            term[j] /= order ? -rate : rate;
            m.series[j] += term[j];
        }
        chebyshev_derivative(degree - order, term, half_length, slope);
        for (size_t j = 0; j + order <= degree; j++)
            term[j] = slope[j];
    }
    chebyshev_derivative(degree, m.series, half_length, m.slope);
    return m;
}

/* z and z' after a time, from an impulse. */
static void response(const driven_mode *m, double time, double out[2])
{
    if (m->rule->time_order == 1) {
        out[0] = exp(-m->rate * time);
        out[1] = 0;
        return;
    }
    const double angle = sqrt(fabs(m->rate)) * time;
    const double sine = m->rate > 0 ? sin(angle) : sinh(angle);
    out[0] = angle > 0 ? time * sine / angle : time;
    out[1] = m->rate > 0 ? cos(angle) : cosh(angle);
}

static void drift(const driven_mode *m, double time, double z[2])
{
    double g[2];
    response(m, time, g);
    const double value = z[0], slope = z[1];
    z[0] = m->rule->time_order == 1 ? g[0] * value : g[1] * value + g[0] * slope;
    z[1] = g[1] * slope - m->rate * g[0] * value;
}

static void add_particular(const driven_mode *m, double time, double sign, double z[2])
{
    z[0] += sign * chebyshev_sum(m->piece->degree, m->series, piece_place(m->piece, time));
    z[1] += sign * chebyshev_sum(m->piece->degree, m->slope, piece_place(m->piece, time));
}

void driven_mode_advance(const driven_mode *m, double from, double to, double z[2])
{
    if (m->fast) {
        add_particular(m, from, -1, z);
        drift(m, to - from, z);
        add_particular(m, to, 1, z);
        return;
    }
    drift(m, to - from, z);
    for (size_t i = 0; i < DUHAMEL_POINTS; i++) {
        const double wait = (to - from) * m->rule->nodes[i];
        const double push =
            (to - from) * m->rule->weights[i] *
            chebyshev_sum(m->piece->degree, m->series, piece_place(m->piece, to - wait));
        double g[2];
        response(m, wait, g);
        z[0] += push * g[0];
        z[1] += push * g[1];
    }
}
