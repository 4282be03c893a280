/* What every part of the solver library shares: statuses, allocation and the caller's context. */
#ifndef SOLVER_BASE_H
#define SOLVER_BASE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdlib.h>

enum { MAX_DIMENSION = 3 };

typedef enum {
    SOLVER_OK,
    SOLVER_NO_MEMORY,
    SOLVER_STOPPED, /* a callback asked to stop, and its owner knows why */
    SOLVER_NOT_CONVERGED,
    SOLVER_SINGULAR,
    SOLVER_UNSTABLE,
    SOLVER_MALFORMED,    /* arrays from an archive do not fit together */
    SOLVER_NOT_PERIODIC, /* opposite faces of a periodic domain do not match */
    SOLVER_TOO_LARGE,    /* for a library's 32-bit indices */
    SOLVER_NO_SPECTRUM,  /* LAPACK's iteration for eigenvalues or singular values failed */
    SOLVER_BAD_CALL,     /* a library rejected an argument */
    SOLVER_NO_MESH       /* walls or interfaces could not be followed */
} solver_status;

#define TRY(call)                                                                                  \
    do {                                                                                           \
        const solver_status tried_ = (call);                                                       \
        if (tried_ != SOLVER_OK)                                                                   \
            return tried_;                                                                         \
    } while (0)

/* States what the code relies on and no input can break. It is checked in every build, as going on
 * could give a wrong answer. */
#define INVARIANT(condition) ((condition) ? (void)0 : abort())

/* A zeroed array of `count` elements for `pointer`; true on success. */
#define ALLOCATE(pointer, count)                                                                   \
    (((pointer) = calloc(at_least_one(count), sizeof *(pointer))) != NULL)

static inline size_t at_least_one(size_t count)
{
    return count ? count : 1;
}

static inline size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* The choice of a vector width is made as the program loads, before a sanitizer is ready. */
#if defined(__SANITIZE_THREAD__)
#define NO_VECTOR_DISPATCH
#elif defined(__clang__)
#if __clang_major__ < 14 || __has_feature(thread_sanitizer) || __has_feature(address_sanitizer)
#define NO_VECTOR_DISPATCH
#endif
#endif

/* Compiles a function once for each x86-64 vector width, and picks one when the program loads.
 * Clang and GCC 11 pick by a single feature: "fma" brings 256-bit arithmetic with it, where "avx2"
 * would leave out fused multiply-adds.
 *
 * The function must be static, with a name that no other has: Clang 14 cannot call one from another
 * file, yet exports a symbol for each. */
#if !defined(__x86_64__) || !defined(__GLIBC__) || defined(NO_VECTOR_DISPATCH)
#define VECTORISED
#elif defined(__clang__) || __GNUC__ < 12
#define VECTORISED __attribute__((target_clones("avx512f", "fma", "default")))
#else
#define VECTORISED __attribute__((target_clones("arch=x86-64-v4", "arch=x86-64-v3", "default")))
#endif

/* A part of a VECTORISED function, which must be compiled with it. */
#define VECTOR_PART static inline __attribute__((always_inline))

typedef struct team team;

typedef struct {
    int threads;
    /* Told the fraction done, on the calling thread. Any status but SOLVER_OK ends the work. */
    solver_status (*progress)(void *context, double fraction);
    void *context;
    team *team; /* for the methods that can use one; may be NULL */
} solver_context;

static inline solver_status report_progress(const solver_context *solver, double fraction)
{
    return solver->progress ? solver->progress(solver->context, fraction) : SOLVER_OK;
}

/* Says how many bytes are to be had. That takes longer than a small solve, so it is asked late. */
typedef struct {
    double (*available)(void *context);
    void *context;
} memory_gauge;

static inline bool memory_suffices(const memory_gauge *gauge, double bytes)
{
    const double modest = 4e6;
    return bytes < modest || !gauge->available || bytes < gauge->available(gauge->context);
}

/* Points whose coordinates are produced on demand, a block at a time, from any thread. */
typedef struct {
    size_t count;
    void (*locate)(const void *context, size_t first, size_t count, double *const x[MAX_DIMENSION]);
    const void *context;
} point_set;

static inline void point_set_get(const point_set *points, size_t i, double x[MAX_DIMENSION])
{
    double *const columns[] = {&x[0], &x[1], &x[2]};
    points->locate(points->context, i, 1, columns);
}

/* Data on a fixed set of points. A source with no `fill` is zero. */
typedef struct {
    solver_status (*fill)(void *context, double time, double *values);
    void *context;
    bool steady;
} data_source;

#endif
