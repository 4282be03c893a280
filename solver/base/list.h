/* Arrays that grow. One starts as zeros, and its owner frees its items. */
#ifndef SOLVER_LIST_H
#define SOLVER_LIST_H

#include <stdint.h>

#include "base/base.h"

#define NO_INDEX SIZE_MAX

#define LIST_OF(type)                                                                              \
    struct {                                                                                       \
        type *items;                                                                               \
        size_t count, capacity;                                                                    \
    } /* NOLINT(bugprone-macro-parentheses) */

/* Appends an item, which must not be read from the list itself. As TRY does, it returns from the
 * function when memory runs out. */
#define PUSH(list, ...)                                                                            \
    do {                                                                                           \
        if ((list).count == (list).capacity) {                                                     \
            const size_t room_ = 2 * (list).capacity + 16;                                         \
            __typeof__((list).items) grown_ = realloc((list).items, room_ * sizeof *grown_);       \
            if (!grown_)                                                                           \
                return SOLVER_NO_MEMORY;                                                           \
            (list).items = grown_;                                                                 \
            (list).capacity = room_;                                                               \
        }                                                                                          \
        (list).items[(list).count] = (__VA_ARGS__);                                                \
        (list).count++;                                                                            \
    } while (0)

#define SORT(list, compare)                                                                        \
    do {                                                                                           \
        if ((list).count > 1)                                                                      \
            qsort((list).items, (list).count, sizeof *(list).items, compare);                      \
    } while (0)

typedef LIST_OF(size_t) size_list;

static inline int compare_numbers(double a, double b)
{
    return (a > b) - (a < b);
}

static inline int compare_sizes(size_t a, size_t b)
{
    return (a > b) - (a < b);
}

/* The representative of i, in a forest of disjoint sets. */
static inline size_t set_of(size_t *parents, size_t i)
{
    while (parents[i] != i) {
        parents[i] = parents[parents[i]];
        i = parents[i];
    }
    return i;
}

/* The lower representative stands for both. */
static inline void join_sets(size_t *parents, size_t a, size_t b)
{
    const size_t first = set_of(parents, a), second = set_of(parents, b);
    parents[larger(first, second)] = smaller(first, second);
}

#endif
