#include "base/fft.h"

#include <fftw3.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>

#include "base/vector.h"

struct fft_plan {
    size_t length;
    fftw_plan forward, backward;
    fft_plan *next;
};

/* FFTW's planner is not thread-safe, so the process has one cache and one lock. */
static struct {
    pthread_mutex_t lock;
    fft_plan *plans;
} cache = {PTHREAD_MUTEX_INITIALIZER, NULL}; /* NOLINT(*-non-const-global-variables) */

/* Few lengths, so that planning stays cheap. Those with a factor of 3 are left out, because the
 * plans that FFTW estimates for them run at half the speed. */
size_t fft_fast_length(size_t count)
{
    static const size_t factors[] = {8, 10, 14};
    for (size_t power = 1;; power *= 2)
        for (size_t i = 0; i < sizeof factors / sizeof *factors; i++)
            if (factors[i] * power >= count)
                return factors[i] * power;
}

/* FFTW_ESTIMATE picks the same algorithm in every run, so results repeat to the bit. */
static fft_plan *make_plan(size_t length)
{
    fft_plan *plan = calloc(1, sizeof *plan);
    double *in = vector_new(2 * length), *out = vector_new(2 * length);
    if (plan && in && out) {
        const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;
        fftw_complex *from = (fftw_complex *)in, *to = (fftw_complex *)out;
        plan->length = length;
        plan->forward = fftw_plan_dft_1d((int)length, from, to, FFTW_FORWARD, flags);
        plan->backward = fftw_plan_dft_1d((int)length, to, from, FFTW_BACKWARD, flags);
    }
    free(in);
    free(out);
    if (!plan || (plan->forward && plan->backward))
        return plan;
    fftw_destroy_plan(plan->forward);
    fftw_destroy_plan(plan->backward);
    free(plan);
    return NULL;
}

const fft_plan *fft_plan_for(size_t length)
{
    if (length > INT_MAX || pthread_mutex_lock(&cache.lock) != 0)
        return NULL;
    fft_plan *plan = cache.plans;
    while (plan && plan->length != length)
        plan = plan->next;
    if (!plan) {
        plan = make_plan(length);
        if (plan) {
            plan->next = cache.plans;
            cache.plans = plan;
        }
    }
    return pthread_mutex_unlock(&cache.lock) == 0 ? plan : NULL;
}

double fft_wavenumber(size_t length, size_t mode)
{
    const double signed_mode = 2 * mode <= length ? (double)mode : (double)mode - (double)length;
    return 2 * M_PI * signed_mode / (double)length;
}

VECTORISED static void multiply(size_t length, const double *restrict symbol, double *restrict z)
{
    for (size_t k = 0; k < length; k++) {
        z[2 * k] *= symbol[k];
        z[2 * k + 1] *= symbol[k];
    }
}

void fft_filter(const fft_plan *plan, const double *symbol, double *z, double *work)
{
    fftw_execute_dft(plan->forward, (fftw_complex *)z, (fftw_complex *)work);
    multiply(plan->length, symbol, work);
    fftw_execute_dft(plan->backward, (fftw_complex *)work, (fftw_complex *)z);
}
