/* Processes that share a solve. Every rank makes the same calls in the same order, and a NULL team
 * is a process on its own.
 *
 * Once any rank has failed, the calls do nothing and report so, until all have reached `settle`. A
 * reduction then gives the rank's own part, and the next check of progress ends the work. */
#ifndef SOLVER_TEAM_H
#define SOLVER_TEAM_H

#include "base/list.h"

typedef enum { TEAM_SUM, TEAM_MAX } reduction;

typedef struct {
    uint32_t row, column;
    double value;
} team_entry;

/* A sparse matrix that is the sum of every rank's entries. Of a definite one, each pair of mirrored
 * entries is given once. */
typedef struct {
    size_t size;
    bool is_definite;
    LIST_OF(team_entry) entries;
} team_matrix;

typedef struct team_factors team_factors;

struct team {
    size_t rank, size;
    size_t neighbours; /* the ranks on this machine, with this one */
    bool (*reduce)(team *self, reduction how, size_t count, double *values);
    /* Rank r is sent what lies from starts[r] up to starts[r + 1], and is received from likewise.
     */
    bool (*exchange)(team *self, const double *sent, const size_t *sent_starts, double *received,
                     const size_t *received_starts);
    bool (*broadcast)(team *self, size_t root, size_t count, unsigned char *bytes);
    /* Whether another rank has failed. Unless it must look `now`, it looks only now and then. */
    bool (*is_stopped)(team *self, bool now);
    /* False if any rank failed. Sets the lowest that did so by itself, or `size` if none did. */
    bool (*settle)(team *self, bool failed, bool by_itself, size_t *culprit);

    /* SOLVER_SINGULAR also if it is not definite as was said. */
    solver_status (*factor)(team *self, const team_matrix *a, team_factors **out);
    /* In place, on vectors that follow one another and are the same on every rank. */
    solver_status (*solve)(team *self, team_factors *f, size_t columns, double *x);
    /* This alone needs no other rank. */
    void (*release)(team *self, team_factors *f);
};

static inline size_t team_size(const team *t)
{
    return t ? t->size : 1;
}

static inline size_t team_rank(const team *t)
{
    return t ? t->rank : 0;
}

solver_status team_reduce(team *t, reduction how, size_t count, double *values);
double team_sum(team *t, double own);
double team_max(team *t, double own);

/* Gives every rank a failure that any has had. A lack of memory or a stop is the rank's own, and
 * the others learn of it at once as of any rank that has failed. */
solver_status team_agree(team *t, solver_status own);

/* As vector_dot and vector_largest, of vectors that the ranks hold parts of. */
double team_dot(team *t, int threads, size_t count, const double *x, const double *y);
double team_largest(team *t, size_t count, const double *x);

/* Whether any rank has found something. If so, all get the lowest such rank's values. */
bool team_first(team *t, bool found, size_t count, double *values);

#endif
