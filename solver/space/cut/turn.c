/* Moving data between the slabs and the lines that cross them. */
#include <string.h>

#include "space/cut/share.h"

VECTORISED static void pack(const grid_share *share, const line_pass *pass)
{
    double *restrict to = share->packed;
    const double weight = pass->added_weight;
    for (const point_run *run = share->runs; run < share->runs + share->run_count;
         to += run++->count) {
        const double *input = pass->input + run->first;
        if (!pass->added)
            memcpy(to, input, run->count * sizeof *to);
        else
            for (size_t i = 0; i < run->count; i++)
                to[i] = input[i] + weight * pass->added[run->first + i];
    }
}

/* What is carried comes first, as it reads the inputs that the others may overwrite. */
VECTORISED static void unpack(const grid_share *share, const line_pass *pass)
{
    const double *r = share->packed, *input = pass->input,
                 *added = pass->skip_added ? NULL : pass->added;
    const double added_weight = pass->added_weight, carried_weight = pass->carried_weight,
                 sum_weight = pass->sum_weight;
    for (const point_run *run = share->runs; run < share->runs + share->run_count;
         r += run++->count) {
        const size_t first = run->first, count = run->count;
        if (pass->carried)
#pragma omp simd
            for (size_t i = 0; i < count; i++)
                pass->carried[first + i] =
                    carried_weight * r[i] -
                    (added ? input[first + i] + added_weight * added[first + i] : input[first + i]);
        if (pass->result)
            memcpy(pass->result + first, r, count * sizeof *r);
        if (pass->sum)
            for (size_t i = 0; i < count; i++)
                pass->sum[first + i] += sum_weight * r[i];
    }
}

static solver_status send_out(const grid_share *share, const line_pass *pass, double *lines)
{
    pack(share, pass);
    return share->team->exchange(share->team, share->packed, share->slab_starts, lines,
                                 share->line_starts)
               ? SOLVER_OK
               : SOLVER_STOPPED;
}

solver_status share_turn(const grid_share *share, const double *slab, double *lines)
{
    return send_out(share, &(line_pass){slab}, lines);
}

/* A scheme may recover from a failed solve, so all ranks must see the same status. */
solver_status share_pass(const grid_axis *axis, const line_pass *pass,
                         solver_status (*method)(const void *context, const line_pass *pass),
                         const void *context)
{
    const grid_share *share = axis->share;
    if (!share)
        return method(context, pass);
    if (axis->turned)
        TRY(send_out(share, pass, share->input));
    const line_pass turned = {share->input, .walls = pass->walls, .result = share->result,
                              .coupled = pass->coupled, .all_walls = pass->all_walls};
    double status = method(context, axis->turned ? &turned : pass);
    TRY(status == SOLVER_NO_MEMORY ? SOLVER_NO_MEMORY
                                   : team_reduce(share->team, TEAM_MAX, 1, &status));
    if (!axis->turned || status != SOLVER_OK)
        return (solver_status)status;
    if (!share->team->exchange(share->team, share->result, share->line_starts, share->packed,
                               share->slab_starts))
        return SOLVER_STOPPED;
    unpack(share, pass);
    return SOLVER_OK;
}

solver_status share_gather(const grid_share *share, const double *slab, double *all)
{
    team *t = share->team;
    const size_t *firsts = share->firsts;
    memcpy(all + firsts[t->rank], slab, (firsts[t->rank + 1] - firsts[t->rank]) * sizeof *all);
    for (size_t rank = 0; rank < t->size; rank++)
        if (!t->broadcast(t, rank, (firsts[rank + 1] - firsts[rank]) * sizeof *all,
                          (unsigned char *)(all + firsts[rank])))
            return SOLVER_STOPPED;
    return SOLVER_OK;
}
