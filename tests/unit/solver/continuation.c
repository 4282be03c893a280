#include "space/fc/continuation.h"

#include "base/fft.h"
#include "testing.h"

enum { LONGEST = 400 };

static double sample(double x)
{
    return exp(sin(5.4 * x - 2.7) - cos(2 * x));
}

/* The error of the trigonometric interpolant of the continued data, midway between the points. */
static double midpoint_error(size_t degree, size_t count, size_t period)
{
    fc_gram gram;
    fc_gram_init(&gram, degree);
    double f[LONGEST], continued[LONGEST], worst = 0;
    const double h = 1 / (double)(count - 1), n = (double)period;
    for (size_t j = 0; j < count; j++)
        continued[j] = f[j] = sample((double)j * h);
    fc_continue(&gram, f, count, period, continued, 1);
    for (size_t i = 0; i + 1 < count; i++) {
        double sum = 0;
        for (size_t j = 0; j < period; j++) {
            const double distance = (double)i + 0.5 - (double)j, angle = M_PI * distance / n;
            sum += continued[j] * ((i + j) % 2 ? -1 : 1) /
                   (n * (period % 2 ? sin(angle) : tan(angle)));
        }
        worst = worse(worst, sum - sample(((double)i + 0.5) * h));
    }
    return worst;
}

static double observed_order(size_t degree, size_t count)
{
    return log2(midpoint_error(degree, count, count + BLEND) /
                midpoint_error(degree, 2 * count - 1, 2 * count - 1 + BLEND));
}

static void has_orders_5_6_and_10(void **state)
{
    (void)state;
    assert_between(observed_order(4, 161), 4.5, 5.7);
    assert_between(observed_order(5, 161), 5.5, 6.7);
    assert_between(observed_order(9, 26), 9, 12);
}

static void padding_costs_no_accuracy(void **state)
{
    (void)state;
    assert_near(midpoint_error(5, 100, fft_fast_length(100 + 3 * BLEND)) /
                    midpoint_error(5, 100, 100 + BLEND),
                1, 0.01);
}

static void blends_have_their_known_sizes(void **state)
{
    (void)state;
    static const double sizes[] = {0.3162, 1.478, 7.996, 47.17, 292.98};
    fc_gram gram;
    fc_gram_init(&gram, 4);
    for (size_t d = 0; d < COUNT(sizes); d++) {
        double largest = 0;
        for (size_t k = 0; k < BLEND; k++) {
            double sum = 0;
            for (size_t j = 0; j < WINDOW; j++)
                sum += gram.basis[j][d] * gram.blend[j][k];
            largest = worse(largest, sum);
        }
        assert_near(largest / sizes[d], 1, 5e-4);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(has_orders_5_6_and_10),
                                       cmocka_unit_test(padding_costs_no_accuracy),
                                       cmocka_unit_test(blends_have_their_known_sizes)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
