/* Complex products are real ones on the two columns of each vector. */
#include "steady/krylov.h"

#include <cblas.h>
#include <limits.h>
#include <math.h>
#include <string.h>

#include "base/vector.h"

/* Parts of a vector's norm that are left when it has been made orthogonal. */
#define CANCELLED 0.01  /* then it is done again, against the whole basis */
#define DEPENDENT 1e-12 /* then it is rounding error, and is dropped */
#define NEGATIVE 1e-6   /* a larger imaginary norm is no rounding error */

#define FLOP_WORK 1e-10 /* seconds of a nominal machine */

typedef struct {
    size_t first, count;
} span;

double krylov_bytes(const resolvent *op, double count)
{
    enum { COPIES = 3, SQUARES = 12 }; /* with the modes, and LAPACK's work */
    const double length = (double)(resolvent_parts(op) * op->size);
    return sizeof(double) * count * (COPIES * length + SQUARES * count);
}

static bool resize(double **array, size_t count)
{
    double *grown = realloc(*array, at_least_one(count) * sizeof *grown);
    *array = grown ? grown : *array;
    return grown != NULL;
}

static solver_status reserve(krylov_basis *b, size_t count)
{
    if (count <= b->capacity)
        return SOLVER_OK;
    const size_t capacity = count + count / 2 + 8 * b->block, parts = resolvent_parts(b->op);
    if (b->length > INT_MAX ||
        !memory_suffices(&b->memory, krylov_bytes(b->op, (double)capacity) -
                                         krylov_bytes(b->op, (double)b->capacity)))
        return SOLVER_TOO_LARGE;
    double complex *projected = NULL;
    if (!resize(&b->vectors, capacity * b->length) || !resize(&b->weighted, capacity * b->length) ||
        !resize(&b->products, parts * parts * capacity * b->block) ||
        !ALLOCATE(projected, capacity * capacity))
        return SOLVER_NO_MEMORY;
    for (size_t j = 0; j < b->applied; j++)
        memcpy(projected + j * capacity, b->projected + j * b->capacity,
               b->count * sizeof *projected);
    free(b->projected);
    b->projected = projected;
    b->capacity = capacity;
    return SOLVER_OK;
}

static double *vector_at(const krylov_basis *b, size_t i)
{
    return b->vectors + i * b->length;
}

static double *weighted_at(const krylov_basis *b, size_t i)
{
    return b->weighted + i * b->length;
}

/* Writes z as it acts on the two parts of a vector, in a matrix of so many rows. */
static void embed(double complex z, size_t rows, double *block)
{
    block[0] = block[rows + 1] = creal(z);
    block[1] = -cimag(z);
    block[rows] = cimag(z);
}

/* Takes from new vectors their parts along old ones, and adds the coefficients to columns of H. */
static void project_out(const krylov_basis *b, span old, span new, bool is_weighed,
                        double complex *columns)
{
    const size_t parts = resolvent_parts(b->op), rows = parts * old.count;
    const int n = (int)b->op->size, m = (int)rows, k = (int)(parts * new.count);
    if (old.count == 0)
        return;
    cblas_dgemm(CblasColMajor, CblasTrans, CblasNoTrans, m, k, n, 1, weighted_at(b, old.first), n,
                vector_at(b, new.first), n, 0, b->products, m);
    for (size_t j = 0; j < new.count; j++) {
        for (size_t i = 0; i < old.count; i++) {
            double *own = b->products + parts * (j * rows + i);
            double complex z = own[0];
            if (parts == 2) {
                z = __builtin_complex(own[0] + own[rows + 1], own[rows] - own[1]);
                embed(z, rows, own);
            }
            columns[j * b->capacity + old.first + i] += z;
        }
    }
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, k, m, -1, vector_at(b, old.first), n,
                b->products, m, 1, vector_at(b, new.first), n);
    if (is_weighed)
        cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, k, m, -1,
                    weighted_at(b, old.first), n, b->products, m, 1, weighted_at(b, new.first), n);
    b->op->work += FLOP_WORK * 4 * (double)n * m * k;
}

static solver_status weigh(const krylov_basis *b, span own)
{
    return b->op->weigh(b->op, resolvent_parts(b->op) * own.count, vector_at(b, own.first),
                        weighted_at(b, own.first));
}

static double square_norm(const krylov_basis *b, size_t i)
{
    return vector_dot(1, b->length, vector_at(b, i), weighted_at(b, i));
}

/* Vector i is orthogonal to those before `block_start`. It joins the basis, unless it is in its
 * span. */
static solver_status adopt(krylov_basis *b, size_t block_start, size_t i, double complex *column)
{
    const span own = {i, 1};
    const double before = square_norm(b, i);
    project_out(b, (span){block_start, b->count - block_start}, own, true, column);
    if (square_norm(b, i) < CANCELLED * CANCELLED * before) {
        project_out(b, (span){0, b->count}, own, false, column);
        TRY(weigh(b, own));
    }
    const double left = square_norm(b, i);
    const double whole =
        fabs(left) + vector_dot(1, 2 * b->count, (const double *)column, (const double *)column);
    if (!isfinite(whole))
        return SOLVER_SINGULAR;
    if (left < -NEGATIVE * NEGATIVE * whole)
        return SOLVER_UNSTABLE;
    if (left <= DEPENDENT * DEPENDENT * whole)
        return SOLVER_OK;
    column[b->count] = sqrt(left);
    vector_combine(1, b->length, 1 / sqrt(left), vector_at(b, i), 0, vector_at(b, b->count));
    vector_combine(1, b->length, 1 / sqrt(left), weighted_at(b, i), 0, weighted_at(b, b->count));
    b->count++;
    return SOLVER_OK;
}

static solver_status adopt_block(krylov_basis *b, span new, double complex *columns)
{
    TRY(weigh(b, new));
    for (size_t j = 0; j < new.count; j++)
        TRY(adopt(b, new.first, new.first + j, columns + j * b->capacity));
    return SOLVER_OK;
}

/* The images of noise have no part in the null space of T. */
solver_status krylov_start(krylov_basis *b, resolvent *op, size_t block, memory_gauge memory)
{
    *b = (krylov_basis){
        .op = op, .memory = memory, .length = resolvent_parts(op) * op->size, .block = block};
    TRY(reserve(b, 2 * block));
    vector_noise(0, block * b->length, vector_at(b, block));
    TRY(weigh(b, (span){block, block}));
    TRY(op->apply(op, block, vector_at(b, block), weighted_at(b, block), b->vectors));
    if (op->balance)
        op->balance(op, b->vectors);
    TRY(adopt_block(b, (span){0, block}, b->projected));
    memset(b->projected, 0, block * b->capacity * sizeof *b->projected);
    return SOLVER_OK;
}

/* Gram and Schmidt's process, twice. For a self-adjoint T only the last two blocks have more than
 * rounding error in the new one, so the first pass takes just those, as Lanczos did. */
solver_status krylov_extend(krylov_basis *b)
{
    const span new = {b->count, b->count - b->applied};
    TRY(reserve(b, new.first + new.count));
    TRY(b->op->apply(b->op, new.count, vector_at(b, b->applied), weighted_at(b, b->applied),
                     vector_at(b, new.first)));
    double complex *columns = b->projected + b->applied * b->capacity;
    const size_t recent = b->op->is_self_adjoint ? smaller(b->count, 2 * b->block) : b->count;
    project_out(b, (span){b->count - recent, recent}, new, false, columns);
    project_out(b, (span){0, b->count}, new, false, columns);
    b->applied = b->count;
    return adopt_block(b, new, columns);
}

void krylov_free(krylov_basis *b)
{
    free(b->vectors);
    free(b->weighted);
    free(b->projected);
    free(b->products);
    *b = (krylov_basis){.op = NULL};
}

solver_status krylov_combine(const krylov_basis *b, size_t count,
                             const double complex *coefficients, size_t parts, double *out)
{
    const size_t own_parts = resolvent_parts(b->op), rows = own_parts * b->count;
    double *factors = NULL;
    if (!ALLOCATE(factors, rows * parts * count))
        return SOLVER_NO_MEMORY;
    for (size_t j = 0; j < count; j++) {
        for (size_t i = 0; i < b->count; i++) {
            const double complex z = coefficients[j * b->count + i];
            double *own = factors + j * parts * rows + i * own_parts;
            own[0] = creal(z);
            if (own_parts == 2)
                embed(z, rows, own);
            else if (parts == 2)
                own[rows] = cimag(z);
        }
    }
    const int n = (int)b->op->size;
    cblas_dgemm(CblasColMajor, CblasNoTrans, CblasNoTrans, n, (int)(parts * count), (int)rows, 1,
                b->vectors, n, factors, (int)rows, 0, out, n);
    free(factors);
    return SOLVER_OK;
}
