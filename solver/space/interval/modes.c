#include "space/interval/modes.h"

#include "base/vector.h"

#define POINT_WORK 4e-9 /* for each transform */
#define CALL_WORK 1e-6

/* out += factor * (i k)^order * modes. */
VECTORISED static void add_derivative(const mode_operator *op, double factor, derivative_id id,
                                      const double *restrict modes, double *restrict out)
{
    const size_t order = id.space;
    const double *powers = op->powers[order][id.in_y];
    const double signed_factor = order % 4 < 2 ? factor : -factor;
    if (order % 2 == 0) {
        for (size_t j = 0; j < op->points; j++)
            out[j] += signed_factor * powers[j] * modes[j];
        return;
    }
    for (size_t j = 0; j < op->points; j += 2) {
        out[j] -= signed_factor * powers[j] * modes[j + 1];
        out[j + 1] += signed_factor * powers[j + 1] * modes[j];
    }
}

static void synthesise(mode_operator *op, derivative_id id, const double *state, double *values)
{
    if (!state) {
        vector_clear(op->points, values);
        return;
    }
    const double *modes = state + id.component * op->points;
    if (id.space > 0) {
        vector_clear(op->points, op->spectrum);
        add_derivative(op, 1, id, modes, op->spectrum);
    }
    transform_synthesise(&op->fourier, id.space > 0 ? op->spectrum : modes, values);
    op->base.work += POINT_WORK * (double)op->points;
}

static solver_status evaluate(mode_operator *op, evaluation_kind kind, double time, motion at)
{
    const pointwise_function *f = &op->system->equations;
    for (size_t j = 0; j < f->input_count; j++)
        synthesise(op, f->inputs[j], at.of[f->inputs[j].time], op->planes + j * op->points);
    op->base.work += CALL_WORK + POINT_WORK * (double)(op->points * f->rows);
    return f->evaluate(f->context, kind, time, op->points, op->arrays, op->results);
}

static solver_status residual(implicit_operator *base, double time, motion at, double *out)
{
    mode_operator *op = (mode_operator *)base;
    const interval_system *system = op->system;
    TRY(evaluate(op, EVALUATE_VALUES, time, at));
    for (size_t row = 0; row < system->size; row++)
        transform_analyse(&op->fourier, op->results[row], out + row * op->points);
    for (const constant_term *t = system->terms; t < system->terms + system->term_count; t++)
        if (at.of[t->of.time])
            add_derivative(op, t->coefficient, t->of,
                           at.of[t->of.time] + t->of.component * op->points,
                           out + t->row * op->points);
    return SOLVER_OK;
}

/* The sum of the modes' sizes, which bounds a function and is near its size if they are in phase.
 */
VECTORISED static double sum_of_modes(const mode_operator *op, derivative_id id,
                                      const double *modes)
{
    const double *powers = op->powers[id.space][id.in_y];
    double sum = 0;
#pragma omp simd reduction(+ : sum)
    for (size_t j = 0; j < op->points; j++)
        sum += fabs(powers[j] * modes[j]);
    return M_SQRT2 * sum;
}

static double size_of(const mode_operator *op, derivative_id id, motion at)
{
    const double *y = at.of[id.time];
    return y ? sum_of_modes(op, id, y + id.component * op->points) : 0;
}

static void imply_scales(mode_operator *op, double time, motion at)
{
    const interval_system *system = op->system;
    double sizes[MOST_COMPONENTS];
    size_t count = 0;
    for (size_t row = 0; row < system->size; row++) {
        sizes[row] = size_of(op, (derivative_id){.component = row}, at);
        for (const constant_term *t = op->terms; t < op->terms + mode_term_count(system); t++)
            if (t->row == row)
                op->sizes[count++] =
                    (term_size){row, t->of, fabs(t->coefficient), size_of(op, t->of, at)};
    }
    scales_imply(&op->scales, system, time, count, op->sizes, sizes);
}

static solver_status linearise(implicit_operator *base, double time, motion at)
{
    mode_operator *op = (mode_operator *)base;
    const pointwise_function *f = &op->system->equations;
    TRY(evaluate(op, EVALUATE_SLOPES, time, at));
    for (size_t s = 0; s < f->slope_count; s++) {
        double sum = 0;
        for (size_t j = 0; j < op->points; j++)
            sum += isfinite(op->results[s][j]) ? op->results[s][j] : 0;
        op->terms[op->system->term_count + s] = (constant_term){
            f->slopes[s].row, f->inputs[f->slopes[s].input], sum / (double)op->points};
    }
    imply_scales(op, time, at);
    return SOLVER_OK;
}

/* Each state costs a transform, so only the first and the last are looked at. */
static void measure(implicit_operator *base, size_t count, const double *states)
{
    mode_operator *op = (mode_operator *)base;
    double sizes[MOST_COMPONENTS];
    for (size_t k = 0; k < op->system->size; k++) {
        sizes[k] = 0;
        for (size_t i = 0; i < count; i += at_least_one(count - 1)) {
            synthesise(op, (derivative_id){.component = k}, states + i * base->size, op->planes);
            sizes[k] = fmax(sizes[k], vector_largest(op->points, op->planes));
        }
    }
    scales_set(&op->scales, op->system, sizes);
}

static double norm(const implicit_operator *base, const double *change, norm_scope among)
{
    const mode_operator *op = (const mode_operator *)base;
    double largest = 0;
    for (size_t k = 0; k < op->system->size; k++) {
        if (!component_counts(&op->system->components[k], among))
            continue;
        const double size =
            sum_of_modes(op, (derivative_id){.component = k}, change + k * op->points);
        largest = isfinite(size) ? fmax(largest, size / op->scales.of[k]) : INFINITY;
    }
    return largest;
}

static solver_status finds_leap(implicit_operator *base, size_t count, const double *states,
                                bool *leapt)
{
    mode_operator *op = (mode_operator *)base;
    *leapt = false;
    for (size_t k = 0; k < op->system->size && !base->linear; k++) {
        TRY(levels_cover(&op->system->levels, k, op->scales.of[k], &op->levels[k]));
        for (size_t i = 0; i < count && has_bands(&op->levels[k]); i++) {
            synthesise(op, (derivative_id){.component = k}, states + i * base->size,
                       op->planes + i % 2 * op->points);
            *leapt |= i > 0 && levels_are_leapt(&op->levels[k], op->points, op->planes,
                                                op->planes + op->points);
        }
    }
    return SOLVER_OK;
}

void modes_note_values(mode_operator *op, const double *state)
{
    for (size_t k = 0; k < op->system->size; k++) {
        synthesise(op, (derivative_id){.component = k}, state, op->planes);
        scales_visit(&op->scales, k, op->points, op->planes);
    }
    op->scales.has_visited = true;
}

static void free_planes(mode_operator *op)
{
    transform_free(&op->fourier);
    free(op->x[0]);
    free(op->x[1]);
    free(op->planes);
    free(op->spectrum);
    for (size_t order = 0; order <= HIGHEST_ORDER; order++) {
        for (size_t in_y = 0; in_y <= order; in_y++) {
            free(op->powers[order][in_y]);
            op->powers[order][in_y] = NULL;
        }
    }
}

static solver_status need_powers(mode_operator *op, derivative_id id)
{
    const interval_system *system = op->system;
    const point_counts counts = op->fourier.counts;
    if (op->powers[id.space][id.in_y])
        return SOLVER_OK;
    double *powers = op->powers[id.space][id.in_y] = vector_reserve(op->points);
    if (!powers)
        return SOLVER_NO_MEMORY;
    for (size_t j = 0; j < op->points; j++) {
        const size_t in_x = j % counts.along[0] / 2;
        const double in_y = (double)row_mode(counts, j / counts.along[0]);
        powers[j] = 1;
        for (size_t i = 0; i < id.space; i++)
            powers[j] *= i < id.in_y ? 2 * M_PI * in_y / (system->y_high - system->y_low)
                                     : first_wavenumber(system) * (double)in_x;
    }
    return SOLVER_OK;
}

solver_status modes_resize(mode_operator *op, point_counts counts)
{
    const interval_system *system = op->system;
    const pointwise_function *f = &system->equations;
    const size_t results = larger(f->rows, f->slope_count), points = point_total(counts);
    free_planes(op);
    op->points = points;
    op->base.size = system->size * points;
    op->arrays[0] = op->x[0] = vector_reserve(points);
    op->arrays[1] = op->x[1] = vector_reserve(points);
    op->planes = vector_new(larger(f->input_count + results, 2) * points);
    op->spectrum = vector_new(points);
    if (!op->x[0] || !op->x[1] || !op->planes || !op->spectrum)
        return SOLVER_NO_MEMORY;
    TRY(transform_init(&op->fourier, counts));
    for (size_t j = 0; j < points; j++) {
        const size_t column = j % counts.along[0], row = j / counts.along[0];
        op->x[0][j] =
            system->low + (system->high - system->low) * (double)column / (double)counts.along[0];
        op->x[1][j] = system->y_low +
                      (system->y_high - system->y_low) * (double)row / (double)counts.along[1];
    }
    TRY(need_powers(op, (derivative_id){.space = 0}));
    for (size_t j = 0; j < f->input_count; j++)
        TRY(need_powers(op, f->inputs[j]));
    for (size_t j = 0; j < system->term_count; j++)
        TRY(need_powers(op, system->terms[j].of));
    for (size_t j = 0; j < f->input_count; j++)
        op->arrays[MAX_DIMENSION + j] = op->planes + j * points;
    for (size_t j = 0; j < results; j++)
        op->results[j] = op->planes + (f->input_count + j) * points;
    return SOLVER_OK;
}

solver_status modes_new(const interval_system *system, const mode_settings *settings,
                        mode_operator **out)
{
    INVARIANT(system->size <= MOST_MODE_COMPONENTS);
    if (!ALLOCATE(*out, 1))
        return SOLVER_NO_MEMORY;
    mode_operator *op = *out;
    op->system = system;
    op->settings = *settings;
    op->base = (implicit_operator){.time_order = system_time_order(system),
                                   .linear = system->linear,
                                   .fixed_jacobian = system->fixed_jacobian,
                                   .residual = residual,
                                   .linearise = linearise,
                                   .factor = modes_factor,
                                   .solve = modes_solve,
                                   .measure = measure,
                                   .norm = norm,
                                   .finds_leap = finds_leap,
                                   .regrid = modes_regrid};
    op->arrays = calloc(MAX_DIMENSION + system->equations.input_count, sizeof(const double *));
    op->results = calloc(system->size + system->equations.slope_count, sizeof(double *));
    if (!op->arrays || !op->results || !ALLOCATE(op->terms, mode_term_count(system)) ||
        !ALLOCATE(op->sizes, mode_term_count(system)))
        return SOLVER_NO_MEMORY;
    for (size_t i = 0; i < system->term_count; i++)
        op->terms[i] = system->terms[i];
    return modes_resize(op, settings->first);
}

void modes_free(mode_operator *op)
{
    if (!op)
        return;
    for (size_t slot = 0; slot < FACTOR_SLOTS; slot++)
        free(op->factors[slot].inverses);
    for (size_t k = 0; k < MOST_MODE_COMPONENTS; k++)
        free(op->levels[k].x);
    free_planes(op);
    free(op->terms);
    free(op->sizes);
    free(op->arrays);
    free(op->results);
    free(op);
}
