/* CMocka, and what every unit test shares. */
#ifndef TESTS_TESTING_H
#define TESTS_TESTING_H

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

#define COUNT(array) (sizeof(array) / sizeof *(array))

/* CMocka leaves a failed test by longjmp. The abort tells the static analyser so. */
#define assert_holds(condition)                                                                    \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fail_msg("%s", #condition);                                                            \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

#define assert_ok(call) assert_holds((call) == 0)

#define assert_between(actual, low, high)                                                          \
    check_between(actual, low, high, #actual, __FILE__, __LINE__)
#define assert_below(actual, limit) assert_between(actual, -INFINITY, limit)
#define assert_near(actual, expected, tolerance)                                                   \
    assert_between(actual, (expected) - (tolerance), (expected) + (tolerance))

static inline void check_between(double actual, double low, double high, const char *text,
                                 const char *file, int line)
{
    if (actual >= low && actual <= high)
        return;
    print_error("%s is %.17g, outside [%.17g, %.17g]\n", text, actual, low, high);
    _fail(file, line);
}

/* SplitMix64, so that seeded cases are the same everywhere. */
static inline double uniform(uint64_t *seed, double low, double high)
{
    uint64_t z = *seed += 0x9E3779B97F4A7C15U;
    z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9U;
    z = (z ^ z >> 27) * 0x94D049BB133111EBU;
    return low + (high - low) * (double)((z ^ z >> 31) >> 11) / 0x1p53;
}

/* Like fmax, but a NaN is the worst of all. */
static inline double worse(double worst, double error)
{
    return isnan(error) ? INFINITY : fmax(worst, fabs(error));
}

#endif
