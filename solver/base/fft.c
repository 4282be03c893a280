#include "base/fft.h"

#include <fftw3.h>
#include <limits.h>
#include <math.h>
#include <pthread.h>

#include "base/vector.h"

typedef enum { COMPLEX_TRANSFORM, COSINE_TRANSFORM, REAL_TRANSFORM } transform_kind;

struct fft_plan {
    size_t length, rows;
    transform_kind kind;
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
static fft_plan *make_plan(size_t length, size_t rows, transform_kind kind)
{
    fft_plan *plan = calloc(1, sizeof *plan);
    double *in = vector_new(2 * length * rows), *out = vector_new(2 * length * rows);
    if (plan && in && kind == COSINE_TRANSFORM) {
        const unsigned flags = FFTW_ESTIMATE | FFTW_UNALIGNED;
        *plan = (fft_plan){length, rows, kind,
                           fftw_plan_r2r_1d((int)length, in, in, FFTW_REDFT10, flags),
                           fftw_plan_r2r_1d((int)length, in, in, FFTW_REDFT01, flags)};
    } else if (plan && in && out && kind == REAL_TRANSFORM) {
        const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;
        fftw_complex *spectrum = (fftw_complex *)out;
        *plan = (fft_plan){length, rows, kind,
                           fftw_plan_dft_r2c_2d((int)rows, (int)length, in, spectrum, flags),
                           fftw_plan_dft_c2r_2d((int)rows, (int)length, spectrum, in, flags)};
    } else if (plan && in && out) {
        const unsigned flags = FFTW_ESTIMATE | FFTW_DESTROY_INPUT;
        fftw_complex *from = (fftw_complex *)in, *to = (fftw_complex *)out;
        plan->length = length;
        plan->rows = rows;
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

static const fft_plan *find_plan(size_t length, size_t rows, transform_kind kind)
{
    if (length > INT_MAX / rows || pthread_mutex_lock(&cache.lock) != 0)
        return NULL;
    fft_plan *plan = cache.plans;
    while (plan && (plan->length != length || plan->rows != rows || plan->kind != kind))
        plan = plan->next;
    if (!plan) {
        plan = make_plan(length, rows, kind);
        if (plan) {
            plan->next = cache.plans;
            cache.plans = plan;
        }
    }
    return pthread_mutex_unlock(&cache.lock) == 0 ? plan : NULL;
}

const fft_plan *fft_plan_for(size_t length)
{
    return find_plan(length, 1, COMPLEX_TRANSFORM);
}

const fft_plan *cosine_plan_for(size_t length)
{
    return find_plan(length, 1, COSINE_TRANSFORM);
}

const fft_plan *real_plan_for(size_t length, size_t rows)
{
    return find_plan(length, rows, REAL_TRANSFORM);
}

void real_analyse(const fft_plan *plan, double *values, double *spectrum)
{
    fftw_execute_dft_r2c(plan->forward, values, (fftw_complex *)spectrum);
}

void real_synthesise(const fft_plan *plan, double *spectrum, double *values)
{
    fftw_execute_dft_c2r(plan->backward, (fftw_complex *)spectrum, values);
}

void cosine_analyse(const fft_plan *plan, double *values)
{
    fftw_execute_r2r(plan->forward, values, values);
    vector_combine(1, plan->length, 1 / (double)plan->length, values, 0, values);
    values[0] /= 2;
}

void cosine_synthesise(const fft_plan *plan, double *coefficients)
{
    vector_combine(1, plan->length - 1, 0.5, coefficients + 1, 0, coefficients + 1);
    fftw_execute_r2r(plan->backward, coefficients, coefficients);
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
