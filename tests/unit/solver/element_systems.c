/* Systems of two components on curved elements, against exact solutions. Each has constant
 * coefficients, r = load - C (u, du/dx, du/dy), with a load that makes the chosen u its solution.
 */
#include <string.h>

#include "base/vector.h"
#include "geometry/plane/grading.h"
#include "linalg/blas.h"
#include "meshing.h"
#include "space/elements/steady.h"

enum { COMPONENTS = 2, PLANE_JET = JET_Y + 1, ROWS = COMPONENTS * PLANE_JET, PARTS = 3 };

typedef struct {
    double c[ROWS][ROWS];
    unsigned dirichlet[PARTS]; /* on the left side, on the hole and on the rest */
    bool definite;
} linear_case;

/* Component k is the sine of wave_numbers[k] . (1, x, y). */
static const double wave_numbers[COMPONENTS][PLANE_JET] = {{0.3, 2, 1}, {1.1, -1, 2.5}};

/* The derivative along two of (nothing, x, y). */
static double exact(size_t component, size_t first, size_t second, double x, double y)
{
    const double *k = wave_numbers[component];
    return (first ? k[first] : 1) * (second ? k[second] : 1) *
           sin(k[0] + k[1] * x + k[2] * y + M_PI / 2 * ((first > 0) + (second > 0)));
}

/* A row of C times the exact jets, or its derivative along an axis. */
static double exact_flux(const linear_case *c, size_t row, size_t along, double x, double y)
{
    double sum = 0;
    for (size_t j = 0; j < ROWS; j++)
        sum += c->c[row][j] * exact(j / PLANE_JET, j % PLANE_JET, along, x, y);
    return sum;
}

typedef struct {
    const linear_case *of;
    jacobian_entry entries[ROWS * ROWS];
    integrand inside, walls[PARTS];
    weak_form form;
} case_form;

/* A row of C as one of the form's, which leaves room for z. */
static size_t form_row(size_t row)
{
    return row / PLANE_JET * TEST_SIZE + row % PLANE_JET;
}

static double coefficient_of(const case_form *f, jacobian_entry e)
{
    const size_t row = e.row / TEST_SIZE * PLANE_JET + e.row % TEST_SIZE;
    return f->of->c[row][e.column / JET_SIZE * PLANE_JET + e.column % JET_SIZE];
}

static solver_status evaluate_inside(const void *context, result_kind what, size_t count,
                                     const double *const *arrays, double time,
                                     double *const *results)
{
    (void)time;
    const case_form *f = context;
    for (size_t p = 0; p < count; p++) {
        const double x = arrays[ARRAY_X][p], y = arrays[ARRAY_X + 1][p];
        for (size_t row = 0; what == RESULT_RESIDUAL && row < ROWS; row++)
            results[form_row(row)][p] = row % PLANE_JET ? 0
                                                        : exact_flux(f->of, row, 0, x, y) -
                                                              exact_flux(f->of, row + 1, 1, x, y) -
                                                              exact_flux(f->of, row + 2, 2, x, y);
        for (size_t i = 0; i < f->inside.entry_count; i++) {
            const jacobian_entry e = f->entries[i];
            if (what == RESULT_RESIDUAL)
                results[e.row][p] -= coefficient_of(f, e) * arrays[ARRAY_JETS + e.column][p];
            else
                results[i][p] = coefficient_of(f, e);
        }
    }
    return SOLVER_OK;
}

/* A component that a wall does not give has the exact flux there. */
static solver_status evaluate_wall(const void *context, result_kind what, size_t count,
                                   const double *const *arrays, double time, double *const *results)
{
    (void)time;
    const case_form *f = context;
    for (size_t p = 0; p < count; p++) {
        const double x = arrays[ARRAY_X][p], y = arrays[ARRAY_X + 1][p];
        for (size_t k = 0; what == RESULT_DIRICHLET && k < COMPONENTS; k++)
            results[k][p] = exact(k, 0, 0, x, y);
        for (size_t row = 0; what == RESULT_RESIDUAL && row < ROWS; row++)
            results[form_row(row)][p] =
                row % PLANE_JET
                    ? 0
                    : arrays[ARRAY_NORMAL][p] * exact_flux(f->of, row + 1, 0, x, y) +
                          arrays[ARRAY_NORMAL + 1][p] * exact_flux(f->of, row + 2, 0, x, y);
    }
    return SOLVER_OK;
}

static void form_init(case_form *f, const linear_case *c)
{
    *f = (case_form){.of = c};
    size_t count = 0;
    for (size_t row = 0; row < ROWS; row++)
        for (size_t j = 0; j < ROWS; j++)
            if (c->c[row][j] != 0)
                f->entries[count++] = (jacobian_entry){
                    .row = form_row(row), .column = j / PLANE_JET * JET_SIZE + j % PLANE_JET};
    f->inside = (integrand){.has_load = true,
                            .entry_count = count,
                            .entries = f->entries,
                            .evaluate = evaluate_inside,
                            .context = f};
    for (size_t i = 0; i < PARTS; i++)
        f->walls[i] = (integrand){.dirichlet = c->dirichlet[i],
                                  .has_load = true,
                                  .evaluate = evaluate_wall,
                                  .context = f};
    f->form = (weak_form){.components = COMPONENTS,
                          .most_entries = count,
                          .materials = &f->inside,
                          .parts = f->walls};
}

static solver_status part_of(void *context, xy on_wall, xy inside, wall_label label, size_t axis,
                             size_t *out)
{
    (void)context, (void)inside, (void)axis;
    *out = label.face == NO_FACE ? 1 : creal(on_wall) < -1 + 1e-9 ? 0 : 2;
    return SOLVER_OK;
}

/* A square with a round hole. Neighbours differ in degree, from `degree` to two more. */
static mesh plate_mesh(size_t degree, size_t bisections)
{
    const shape square = rectangle(-1, 1, -1, 1), hole = disk_at(0.1, 0.2, 0.4);
    const shape plate = shape_combine(SHAPE_DIFFERENCE, &square, &hole);
    sketch s = sketch_of(&plate);
    mesh m;
    assert_ok(add_walls(&s, &plate));
    assert_ok(mesh_sketch(&s, &(outline_labels){.material = one_material, .part = part_of}, &m));
    for (size_t round = 0; round < bisections; round++)
        for (size_t i = m.elements.count; i-- > 0;)
            assert_ok(is_leaf(&m.elements.items[i]) && mesh_bisect(&m, i));
    for (size_t i = 0; i < m.elements.count; i++)
        m.elements.items[i].degree = degree + i % 3;
    return m;
}

static double largest_error(const element_space *space, const double *u)
{
    static const double places[][2] = {{0, 0}, {0.5, 0}, {0.3, 0.7}, {0, 0.2}, {0.3, 0.3}};
    mode_recurrences recurrences;
    mode_recurrences_init(2, &recurrences);
    double *modes = vector_new(space->link_count), worst = 0;
    assert_holds(modes);
    for (size_t k = 0; k < COMPONENTS; k++) {
        space_to_modes(space, u, k, modes);
        for (size_t i = 0; i < space->cell_count * COUNT(places); i++) {
            const cell *c = &space->cells[i / COUNT(places)];
            const double r = places[i % COUNT(places)][0], s = places[i % COUNT(places)][1];
            const xy p =
                triangle_point(root_shape(space->mesh, c->element), &c->element->part, r, s, NULL);
            const double at[MAX_CORNERS] = {1 - r - s, r, s};
            worst = worse(worst, modes_sum(&recurrences, c->element->degree, modes + c->first, at) -
                                     exact(k, 0, 0, creal(p), cimag(p)));
        }
    }
    free(modes);
    return worst;
}

/* Refinement would hide a wrong matrix or wrong factors, so each is checked on its own: A u is the
 * residual at 0, and one solve gives u back. */
static void check_matrices(element_system *s, const double *u)
{
    const double stiffness[TIME_ORDERS] = {1};
    const size_t n = space_size(s->space);
    double *load = vector_new(2 * n);
    assert_holds(load);
    double *image = load + n;
    element_factors factors;
    assert_ok(element_system_residual(s, 0, (element_state){{NULL}}, load));
    assert_ok(element_system_apply(s, stiffness, 1, u, image));
    for (size_t i = 0; i < n; i++)
        assert_near(image[i], load[i], 1e-10);
    assert_ok(element_factors_init(&factors, s, (const double complex[TIME_ORDERS]){1}, INFINITY));
    assert_ok(element_factors_solve(&factors, 2, load, load));
    for (size_t i = 0; i < 2 * n; i++)
        assert_near(load[i], u[i % n], 1e-9);
    element_factors_free(&factors);
    free(load);
}

typedef struct {
    size_t size;
    double *u, error;
} answer;

static answer solve_case(const linear_case *c, size_t degree, size_t bisections, int threads)
{
    const solver_context solver = {.threads = threads};
    mesh m = plate_mesh(degree, bisections);
    case_form f;
    form_init(&f, c);
    reference_set references = {.dimension = 2};
    element_space space;
    element_system system;
    steady_outcome outcome;
    assert_ok(element_space_init(&space, &m, &references, COMPONENTS, NULL));
    assert_ok(element_system_init(&system, &solver, &space, &f.form));
    answer out = {.size = space_size(&space), .u = vector_new(space_size(&space))};
    assert_holds(out.u);
    assert_ok(element_solve_steady(
        &system, 0, &(steady_request){.tolerance = 1e-12, .room = INFINITY}, out.u, &outcome));
    assert_int_equal(outcome.definite, c->definite);
    check_matrices(&system, out.u);
    out.error = largest_error(&space, out.u);
    element_system_free(&system);
    element_space_free(&space);
    references_free(&references);
    mesh_free(&m);
    return out;
}

/* -lap(w) + shift w = f, for w = u0 + i u1. */
static linear_case helmholtz(double real, double imaginary)
{
    return (linear_case){.c = {{real, 0, 0, -imaginary},
                               {[1] = 1},
                               {[2] = 1},
                               {imaginary, 0, 0, real},
                               {[4] = 1},
                               {[5] = 1}},
                         .dirichlet = {3, 0, 3}};
}

/* Plane strain. The left side gives only u0, the hole only u1, and the rest neither. */
static linear_case elasticity(double lambda, double mu)
{
    return (linear_case){.c = {[1] = {[1] = lambda + 2 * mu, [5] = lambda},
                               [2] = {[2] = mu, [4] = mu},
                               [4] = {[2] = mu, [4] = mu},
                               [5] = {[1] = lambda, [5] = lambda + 2 * mu}},
                         .dirichlet = {1, 2, 0},
                         .definite = true};
}

static void check_convergence(linear_case c)
{
    double before = INFINITY;
    for (size_t degree = 1; degree <= 13; degree += 3) {
        const answer a = solve_case(&c, degree, 0, 1);
        assert_below(a.error, before / 25);
        before = a.error;
        free(a.u);
    }
    assert_below(before, 1e-11);
}

static void a_complex_shift_converges_spectrally(void **unused)
{
    (void)unused;
    check_convergence(helmholtz(2, 30));
    check_convergence(helmholtz(-400, 3)); /* the insides of cells are indefinite too */
}

static void elasticity_converges_spectrally(void **unused)
{
    (void)unused;
    check_convergence(elasticity(2, 1));
}

static void threads_change_no_bit(void **unused)
{
    (void)unused;
    const linear_case cases[] = {helmholtz(2, 30), elasticity(2, 1)};
    for (size_t i = 0; i < COUNT(cases); i++) {
        const answer one = solve_case(&cases[i], 6, 3, 1), three = solve_case(&cases[i], 6, 3, 3);
        assert_memory_equal(one.u, three.u, one.size * sizeof *one.u);
        free(one.u);
        free(three.u);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_complex_shift_converges_spectrally),
                                       cmocka_unit_test(elasticity_converges_spectrally),
                                       cmocka_unit_test(threads_change_no_bit)};
    (void)blas_confine();
    return cmocka_run_group_tests(tests, NULL, NULL);
}
