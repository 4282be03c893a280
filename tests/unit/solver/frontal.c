/* The multifrontal solver on seeded random pieces, and ranks by elimination. */
#include "linalg/frontal.h"

#include "base/vector.h"
#include "linalg/echelon.h"
#include "testing.h"

/* Each piece has the unknowns at the corners of one square of a grid. */
enum { SIDE = 9, PER_NODE = 5, WIDTH = 4 * PER_NODE, PIECES = SIDE * SIDE };
enum { UNKNOWNS = (SIDE + 1) * (SIDE + 1) * PER_NODE, ENTRIES = WIDTH * WIDTH };

typedef struct {
    dense_piece pieces[PIECES];
    uint32_t rows[PIECES][WIDTH];
    double entries[2][PIECES][ENTRIES];
    double exact[2][UNKNOWNS], sides[2][UNKNOWNS];
    pivot_turn turns[UNKNOWNS];
} grid_system;

static void add_piece(grid_system *g, size_t index, bool is_complex)
{
    const split_array entries = {g->entries[0][index], is_complex ? g->entries[1][index] : NULL};
    const split_array exact = {g->exact[0], is_complex ? g->exact[1] : NULL};
    const split_array sides = {g->sides[0], is_complex ? g->sides[1] : NULL};
    uint32_t *rows = g->rows[index];
    for (size_t i = 0; i < WIDTH; i++) {
        const size_t corner = i / PER_NODE;
        const size_t node = (index / SIDE + corner / 2) * (SIDE + 1) + index % SIDE + corner % 2;
        rows[i] = (uint32_t)(node * PER_NODE + i % PER_NODE);
        entries.real[i * (WIDTH + 1)] += WIDTH; /* so that it needs no pivoting */
    }
    if (index % 2)
        rows[1] = NO_ROW;
    for (size_t entry = 0; entry < ENTRIES; entry++) {
        const uint32_t column = rows[entry / WIDTH], row = rows[entry % WIDTH];
        if (column != NO_ROW && row != NO_ROW)
            split_set(sides, row,
                      split_get(sides, row) + split_get(entries, entry) * split_get(exact, column));
    }
    g->pieces[index] =
        (dense_piece){.count = WIDTH, .stride = WIDTH, .rows = rows, .entries = entries};
}

static void fronts_solve_a_sum_of_pieces(void **unused)
{
    (void)unused;
    const solver_context solver = {.threads = 1};
    for (size_t parts = 1; parts <= 2; parts++) {
        grid_system *g = test_calloc(1, sizeof *g);
        for (size_t part = 0; part < parts; part++) {
            vector_noise(part, UNKNOWNS, g->exact[part]);
            for (size_t i = 0; i < PIECES; i++)
                vector_noise(1000 * (2 * i + part + 1), ENTRIES, g->entries[part][i]);
        }
        for (size_t i = 0; i < PIECES; i++)
            add_piece(g, i, parts == 2);
        for (size_t i = 0; i < UNKNOWNS; i++)
            g->turns[i] = i % PER_NODE == 2 ? PIVOT_LATE : PIVOT_EARLY;
        const front_kind kind = parts == 2 ? FRONTS_COMPLEX : FRONTS_REAL;
        frontal_factors f;
        assert_int_equal(frontal_analyse(&f, kind, UNKNOWNS, PIECES, g->pieces, g->turns),
                         SOLVER_OK);
        assert_int_equal(frontal_factor(&solver, &f, g->pieces), SOLVER_OK);
        frontal_forward(&f, parts, (double *)g->sides);
        frontal_backward(&f, parts, (double *)g->sides);
        for (size_t i = 0; i < parts * UNKNOWNS; i++)
            assert_below(
                fabs(g->sides[i / UNKNOWNS][i % UNKNOWNS] - g->exact[i / UNKNOWNS][i % UNKNOWNS]),
                1e-12);
        frontal_free(&f);
        test_free(g);
    }
}

static void a_rank_does_not_depend_on_units(void **unused)
{
    (void)unused;
    echelon *e = test_calloc(1, sizeof *e);
    e->columns = 3;
    assert_true(echelon_add(e, &(echelon_row){.entries = {0.1, 0.2e-20, 0.3e20}}));
    assert_true(echelon_add(e, &(echelon_row){.entries = {0.4e-9, 0.5e-29, 0.6e11}}));
    assert_false(echelon_add(e, &(echelon_row){.entries = {0.7, 0.8e-20, 0.9e20}}));
    size_t found = 0;
    for (size_t column = 0; column < e->columns; column++) {
        double v[MOST_ECHELON_COLUMNS];
        if (!echelon_null_vector(e, column, v))
            continue;
        found++;
        assert_below(fabs(v[1] / v[0] / -2e20 - 1) + fabs(v[2] / v[0] / 1e-20 - 1), 1e-12);
    }
    assert_int_equal(found, 1);
    test_free(e);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(fronts_solve_a_sum_of_pieces),
                                       cmocka_unit_test(a_rank_does_not_depend_on_units)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}
