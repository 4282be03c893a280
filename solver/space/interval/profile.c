#include "space/interval/profile.h"

#include <string.h>

#include "base/vector.h"
#include "linalg/clenshaw.h"
#include "space/chebyshev/series_field.h"

solver_status profile_new(size_t components, size_t count, size_t terms, profile *out)
{
    *out = (profile){.components = components, .count = count, .terms = terms};
    const bool allocated = ALLOCATE(out->edges, count + 1) && ALLOCATE(out->scales, components) &&
                           ALLOCATE(out->series, components * count * terms);
    return allocated ? SOLVER_OK : SOLVER_NO_MEMORY;
}

void profile_free(profile *p)
{
    free(p->edges);
    free(p->scales);
    free(p->series);
    *p = (profile){.count = 0};
}

/* A component with a derivative is its low edge plus an integral, which makes it continuous. The
 * integral's series is that of the values, but for the term that vanishes at the nodes. */
static void expand(const piece_operator *op, size_t k, size_t which, const double *state,
                   double *series)
{
    const component *c = &op->system->components[k];
    const bool integrates = c->order > 0;
    const double *values = state + nodes_at(op, k, integrates, which);
    const double factor = integrates ? piece_length(&op->pieces[which]) : 1;
    for (size_t j = 0; j <= op->rule.count && !c->is_constant; j++)
        series[j] =
            factor * weighted_sum(op->rule.count, op->rule.to_series[integrates][j], values);
    if (integrates)
        series[0] += state[edge_at(op, which) + op->place_of[k]];
}

solver_status profile_of_pieces(const piece_operator *op, size_t components, const double *state,
                                profile *out)
{
    TRY(profile_new(components, op->count, op->rule.count + 1, out));
    for (size_t i = 0; i < op->count; i++) {
        out->edges[i] = op->pieces[i].low;
        for (size_t k = 0; k < components; k++)
            expand(op, k, i, state, profile_series(out, k, i));
    }
    out->edges[op->count] = op->system->high;
    memcpy(out->scales, op->scales.reported, components * sizeof *out->scales);
    return SOLVER_OK;
}

/* At a point so far from another, which keeps the digits of a narrow piece. */
static double value_at(const profile *p, size_t k, size_t which, double from, double offset)
{
    const double low = p->edges[which], length = p->edges[which + 1] - low;
    return chebyshev_sum(p->terms - 1, profile_series(p, k, which),
                         2 * (from - low + offset) / length - 1);
}

profile_gap profiles_differ_by(const profile *fine, const profile *coarse, size_t k)
{
    profile_gap gap = {0, fine->edges[0]};
    for (size_t j = 0; j < fine->terms; j++) {
        const double part = (1 - cos(M_PI * ((double)j + 0.5) / (double)fine->terms)) / 2;
        for (size_t i = 0, other = 0; i < fine->count; i++) {
            const double low = fine->edges[i], offset = part * (fine->edges[i + 1] - low);
            while (other + 1 < coarse->count && coarse->edges[other + 1] < low + offset)
                other++;
            const double size =
                fabs(value_at(fine, k, i, low, offset) - value_at(coarse, k, other, low, offset));
            if (!(size <= gap.size))
                gap = (profile_gap){size, low + offset};
        }
    }
    gap.size /= fine->scales[k];
    return gap;
}

solver_status profiles_common_edges(size_t count, const profile *all, break_list *out)
{
    *out = (break_list){0};
    for (const profile *p = all; p < all + count; p++) {
        const size_t known = out->count;
        for (size_t i = 0, j = 0; i <= p->count; i++) {
            while (j < known && out->x[j] < p->edges[i])
                j++;
            if (j == known || out->x[j] != p->edges[i])
                TRY(breaks_add(out, p->edges[i]));
        }
        if (out->count > known)
            vector_sort(out->count, out->x);
    }
    return SOLVER_OK;
}

/* The same polynomial on a part of its piece, by a cosine transform. `cosines` holds cos(j angle_m)
 * at m * terms + j. */
static void restrict_series(const profile *p, size_t k, size_t which, const double *edges,
                            const double *cosines, double *out)
{
    const size_t terms = p->terms;
    if (edges[0] == p->edges[which] && edges[1] == p->edges[which + 1]) {
        memcpy(out, profile_series(p, k, which), terms * sizeof *out);
        return;
    }
    for (size_t m = 0; m < terms; m++) {
        const double offset = (edges[1] - edges[0]) * (1 + cosines[m * terms + 1]) / 2;
        const double weight = 2 * value_at(p, k, which, edges[0], offset) / (double)terms;
        for (size_t j = 0; j < terms; j++)
            out[j] += weight * cosines[m * terms + j];
    }
    out[0] /= 2;
}

solver_status field_of_profiles(size_t count, const profile *all, size_t k, const break_list *edges,
                                bool periodic, field **out)
{
    const size_t pieces = edges->count - 1, terms = all[0].terms;
    double cosines[(MOST_NODES + 1) * (MOST_NODES + 1)] = {0}, *series = NULL;
    for (size_t m = 0; m < terms && count > 1; m++)
        for (size_t j = 0; j < terms; j++)
            cosines[m * terms + j] = cos(M_PI * (double)j * ((double)m + 0.5) / (double)terms);
    if (!ALLOCATE(series, count * pieces * terms))
        return SOLVER_NO_MEMORY;
    for (size_t s = 0; s < count; s++) {
        for (size_t i = 0, own = 0; i < pieces; i++) {
            while (all[s].edges[own + 1] <= edges->x[i])
                own++;
            restrict_series(&all[s], k, own, edges->x + i, cosines,
                            series + (s * pieces + i) * terms);
        }
    }
    const solver_status status = series_field_of_snapshots(
        edges->x, count, (number_table){count * pieces, terms, series}, periodic, out);
    free(series);
    return status;
}
