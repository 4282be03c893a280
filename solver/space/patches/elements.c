#include "space/patches/elements.h"

#include <cblas.h>
#include <math.h>
#include <omp.h>

#include "base/vector.h"

enum { SHARED_WORK = 1 << 13 }; /* the points that are worth waking threads for */

/* The part of an array in some elements of the last axis. It is contiguous. */
typedef struct {
    size_t first_element, elements, first, size;
} slab;

static slab slab_of(const element_operator *op, size_t first, size_t count)
{
    const size_t each = op->size / op->grid->axes[op->grid->dimension - 1].elements;
    return (slab){first, count, first * each, count * each};
}

static slab whole(const element_operator *op)
{
    return slab_of(op, 0, op->grid->axes[op->grid->dimension - 1].elements);
}

static double width_of(const tensor_axis *a, size_t element)
{
    return a->edges[element + 1] - a->edges[element];
}

static solver_status init_matrices(const tensor_axis *a, element_axis *out)
{
    const size_t p = a->points;
    if (!ALLOCATE(out->derivative, 3 * p * p))
        return SOLVER_NO_MEMORY;
    out->divergence = out->derivative + p * p;
    out->stiffness = out->divergence + p * p;
    for (size_t i = 0; i < p; i++) {
        for (size_t j = 0; j < p; j++) {
            const size_t at = out->stride == 1 ? j * p + i : i * p + j;
            out->derivative[at] = a->derivative[i * p + j];
            out->divergence[at] = a->derivative[j * p + i] * a->weights[j] / a->weights[i];
        }
    }
    cblas_dgemm(out->stride == 1 ? CblasColMajor : CblasRowMajor, CblasNoTrans, CblasNoTrans,
                (int)p, (int)p, (int)p, 1, out->divergence, (int)p, out->derivative, (int)p, 0,
                out->stiffness, (int)p);
    return SOLVER_OK;
}

static void apply(const self_adjoint_operator *op, double a, const double *x, double *y,
                  double *work)
{
    elements_apply(elements_of(op), a, x, y, work);
}

static double dot(const self_adjoint_operator *op, const double *x, const double *y)
{
    return elements_dot(elements_of(op), x, y);
}

static void project(const self_adjoint_operator *op, double *x)
{
    elements_join(elements_of(op), x);
}

static void noise(const self_adjoint_operator *op, double *x)
{
    vector_noise(0, op->size, x);
    for (size_t i = 0; i < op->size; i++)
        x[i] /= sqrt(elements_of(op)->weights[i]);
    project(op, x);
}

solver_status elements_init(element_operator *op, const tensor_grid *grid, int threads)
{
    *op = (element_operator){.grid = grid, .size = 1, .threads = threads};
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        op->axes[k] = (element_axis){grid->axes[k].elements * grid->axes[k].points, op->size};
        op->size *= op->axes[k].length;
    }
    op->base = (self_adjoint_operator){
        .size = op->size, .apply = apply, .dot = dot, .project = project, .noise = noise};
    for (size_t k = 0; k < grid->dimension; k++) {
        TRY(init_matrices(&grid->axes[k], &op->axes[k]));
        op->axes[k].conductivity = vector_new(op->size);
        if (!op->axes[k].conductivity)
            return SOLVER_NO_MEMORY;
    }
    op->mass = vector_new(op->size);
    op->restoring = vector_new(op->size);
    op->inverse_mass = vector_new(op->size);
    op->weights = vector_new(op->size);
    return op->mass && op->restoring && op->inverse_mass && op->weights ? SOLVER_OK
                                                                        : SOLVER_NO_MEMORY;
}

void elements_free(element_operator *op)
{
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        free(op->axes[k].conductivity);
        free(op->axes[k].derivative);
    }
    free(op->mass);
    free(op->restoring);
    free(op->inverse_mass);
    free(op->weights);
    *op = (element_operator){0};
}

/* Where the ith point of a face is in an array. */
static size_t face_point(const element_operator *op, size_t face, size_t i)
{
    const element_axis *a = &op->axes[face / 2];
    return i % a->stride + (i / a->stride * a->length + face % 2 * (a->length - 1)) * a->stride;
}

void elements_add_flux(const element_operator *op, size_t face, const double *values, double *x)
{
    const tensor_axis *a = &op->grid->axes[face / 2];
    const double depth = a->weights[0] * width_of(a, face % 2 ? a->elements - 1 : 0);
    for (size_t i = 0; i < op->size / op->axes[face / 2].length; i++)
        x[face_point(op, face, i)] += values[i] / depth;
}

void elements_set_face(const element_operator *op, size_t face, const double *values, double *x)
{
    for (size_t i = 0; i < op->size / op->axes[face / 2].length; i++)
        x[face_point(op, face, i)] = values ? values[i] : 0;
}

VECTORISED static void join_axis(const element_operator *op, size_t axis, size_t size, double *x)
{
    const tensor_axis *a = &op->grid->axes[axis];
    const size_t stride = op->axes[axis].stride, plane = stride * op->axes[axis].length;
    for (size_t e = !a->periodic; e < a->elements && !a->fourier; e++) {
        const size_t before = (e + a->elements - 1) % a->elements;
        const double share = width_of(a, e) / (width_of(a, e) + width_of(a, before));
        double *restrict low = x + ((before + 1) * a->points - 1) * stride, *restrict high =
                                                                                x + e * a->points *
                                                                                        stride;
        for (size_t i = 0; stride == 1 && i < size; i += plane)
            low[i] = high[i] = low[i] + share * (high[i] - low[i]);
        for (size_t first = 0; stride > 1 && first < size; first += plane)
            for (size_t i = first; i < first + stride; i++)
                low[i] = high[i] = low[i] + share * (high[i] - low[i]);
    }
}

static bool is_held(const element_operator *op, size_t face)
{
    const tensor_axis *a = &op->grid->axes[face / 2];
    return face % 2 ? a->first + a->count < a->nodes : a->first > 0;
}

static void average(const element_operator *op, double *x)
{
    for (size_t k = 0; k < op->grid->dimension; k++)
        join_axis(op, k, op->size, x);
}

void elements_join(const element_operator *op, double *x)
{
    average(op, x);
    for (size_t face = 0; face < 2 * op->grid->dimension; face++)
        if (is_held(op, face))
            elements_set_face(op, face, NULL, x);
}

void elements_finish(element_operator *op)
{
    average(op, op->mass);
    for (size_t i = 0; i < op->size; i++) {
        op->inverse_mass[i] = 1 / op->mass[i];
        op->restoring[i] /= op->mass[i];
        op->weights[i] = op->mass[i];
        for (size_t k = 0; k < MAX_DIMENSION; k++) {
            const tensor_axis *a = &op->grid->axes[k];
            const size_t at = i / op->axes[k].stride % op->axes[k].length;
            op->weights[i] *= a->weights[at % a->points] * width_of(a, at / a->points);
        }
    }
    elements_join(op, op->inverse_mass);
    elements_join(op, op->restoring);
    op->floating = vector_largest(op->size, op->restoring) == 0;
    for (size_t k = 0; k < op->grid->dimension; k++) {
        op->axes[k].uniform = vector_is_uniform(op->size, op->axes[k].conductivity);
        op->floating &= !is_held(op, 2 * k) && !is_held(op, 2 * k + 1);
    }
}

/* y = a matrix x / width^power + b y, along an axis. The arrays start at the slab. */
static void multiply(const element_operator *op, size_t axis, slab part, const double *matrix,
                     int power, double a, const double *x, double b, double *y)
{
    const tensor_axis *along = &op->grid->axes[axis];
    const bool last = axis + 1 == op->grid->dimension;
    const size_t stride = op->axes[axis].stride, plane = stride * op->axes[axis].length,
                 planes = last ? 1 : part.size / plane, first = last ? part.first_element : 0;
    const int p = (int)along->points;
    for (size_t e = first; e < (last ? first + part.elements : along->elements); e++) {
        const double width = width_of(along, e);
        double scale = a;
        if (power > 0)
            scale /= power == 2 ? width * width : width;
        const size_t start = (e - first) * along->points * stride;
        if (stride == 1)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, (int)planes, p, p, scale,
                        x + start, (int)plane, matrix, p, b, y + start, (int)plane);
        for (size_t i = 0; stride > 1 && i < planes; i++)
            cblas_dgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, p, (int)stride, p, scale, matrix,
                        p, x + start + i * plane, (int)stride, b, y + start + i * plane,
                        (int)stride);
    }
}

void elements_multiply(const element_operator *op, size_t axis, const double *matrix, double a,
                       const double *x, double b, double *y)
{
    multiply(op, axis, whole(op), matrix, 0, a, x, b, y);
}

void elements_derive(const element_operator *op, size_t axis, bool weak, double a, const double *x,
                     double *y)
{
    const double *matrix = weak ? op->axes[axis].divergence : op->axes[axis].derivative;
    for (size_t e = 0; e < op->grid->axes[op->grid->dimension - 1].elements; e++) {
        const slab part = slab_of(op, e, 1);
        multiply(op, axis, part, matrix, 1, weak ? -a : a, x + part.first, 1, y + part.first);
    }
}

VECTORISED static void gather_slab(const element_operator *op, slab part, double a,
                                   const double *restrict x, const double *restrict sum,
                                   double *restrict y)
{
    const double *inverse_mass = op->inverse_mass + part.first,
                 *restoring = op->restoring + part.first;
    if (op->floating)
        for (size_t i = 0; i < part.size; i++)
            y[i] += a * inverse_mass[i] * sum[i];
    else
        for (size_t i = 0; i < part.size; i++)
            y[i] += a * (inverse_mass[i] * sum[i] + restoring[i] * x[i]);
}

/* The arrays start at the slab. */
static void apply_slab(const element_operator *op, slab part, double a, const double *x, double *y,
                       double *work)
{
    double *sum = work, *flux = work + part.size;
    for (size_t k = 0; k < op->grid->dimension; k++) {
        const element_axis *axis = &op->axes[k];
        if (axis->uniform) {
            multiply(op, k, part, axis->stiffness, 2, axis->conductivity[0], x, k > 0, sum);
            continue;
        }
        multiply(op, k, part, axis->derivative, 1, 1, x, 0, flux);
        vector_multiply(part.size, axis->conductivity + part.first, flux);
        multiply(op, k, part, axis->divergence, 1, 1, flux, k > 0, sum);
    }
    gather_slab(op, part, a, x, sum, y);
    for (size_t k = 0; k + 1 < op->grid->dimension; k++)
        join_axis(op, k, part.size, y);
}

void elements_apply(const element_operator *op, double a, const double *x, double *y, double *work)
{
    const size_t last = op->grid->dimension - 1, count = op->grid->axes[last].elements;
#pragma omp parallel for num_threads(                                                              \
    op->size < SHARED_WORK ? 1 : (int)smaller((size_t)op->threads, count))
    for (size_t e = 0; e < count; e++) {
        const slab part = slab_of(op, e, 1);
        apply_slab(op, part, a, x + part.first, y + part.first,
                   work + 2 * (size_t)omp_get_thread_num() * part.size);
    }
    join_axis(op, last, op->size, y);
}

VECTORISED static double weighted_dot(size_t count, const double *weights, const double *x,
                                      const double *y)
{
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t i = 0; i < count; i++)
        sum += weights[i] * x[i] * y[i];
    return sum;
}

double elements_dot(const element_operator *op, const double *x, const double *y)
{
    return weighted_dot(op->size, op->weights, x, y);
}
