/* Prints blends.inc, the table behind the continuation.
 *
 * Each Gram polynomial is fitted on [0, 9] by a trigonometric series of period 70, once with the
 * even wavenumbers below 32 and once with the odd. Half a period on, the first fit repeats and the
 * second changes sign, so half their sum falls from the polynomial to zero over points 10..34.
 * The fits are far too ill-conditioned for double precision. */
#include <stdio.h>
#include <stdlib.h>

#include <mpfr.h>

enum { WINDOW = 10, BLEND = 25, PERIOD = 70, FITTED = 150, MODES = 32, BITS = 400 };
enum { ROWS = FITTED + BLEND, COLUMNS = MODES + WINDOW };

/* Columns hold the series' terms, then the polynomials. Rows hold the fitted points, then the
 * blend's points, which take no part in inner products but follow every column operation. */
typedef struct {
    mpfr_t cells[COLUMNS][ROWS], blends[WINDOW][BLEND];
    mpfr_t x, a, b;
} workspace;

static void set_abscissa(mpfr_t x, unsigned long row)
{
    mpfr_set_ui(x, row < FITTED ? row * (WINDOW - 1) : WINDOW + row - FITTED, MPFR_RNDN);
    mpfr_div_ui(x, x, row < FITTED ? FITTED - 1 : 1, MPFR_RNDN);
}

/* Returns the count of terms. */
static size_t fill_series(workspace *w, unsigned long parity)
{
    size_t column = 0;
    for (unsigned long k = parity; k < MODES; k += 2) {
        for (unsigned long row = 0; row < ROWS; row++) {
            set_abscissa(w->x, row);
            mpfr_const_pi(w->a, MPFR_RNDN);
            mpfr_mul(w->x, w->x, w->a, MPFR_RNDN);
            mpfr_mul_ui(w->x, w->x, 2 * k, MPFR_RNDN);
            mpfr_div_ui(w->x, w->x, PERIOD, MPFR_RNDN);
            mpfr_sin_cos(w->cells[column + 1][row], w->cells[column][row], w->x, MPFR_RNDN);
        }
        column += k == 0 ? 1 : 2;
    }
    return column;
}

static void set_coupling(mpfr_t out, unsigned long d)
{
    mpfr_set_ui(out, d * d * ((unsigned long)WINDOW * WINDOW - d * d), MPFR_RNDN);
    mpfr_div_ui(out, out, d ? 16 * d * d - 4 : 1, MPFR_RNDN);
    mpfr_sqrt(out, out, MPFR_RNDN);
}

static void fill_polynomials(workspace *w)
{
    for (unsigned long row = 0; row < ROWS; row++) {
        set_abscissa(w->x, row);
        mpfr_sub_d(w->x, w->x, (WINDOW - 1) / 2.0, MPFR_RNDN);
        mpfr_set_ui(w->a, WINDOW, MPFR_RNDN);
        mpfr_rec_sqrt(w->cells[MODES][row], w->a, MPFR_RNDN);
        for (unsigned long d = 1; d < WINDOW; d++) {
            set_coupling(w->a, d - 1);
            set_coupling(w->b, d);
            mpfr_fmms(w->a, w->x, w->cells[MODES + d - 1][row], w->a, w->cells[MODES + d - 2][row],
                      MPFR_RNDN);
            mpfr_div(w->cells[MODES + d][row], w->a, w->b, MPFR_RNDN);
        }
        for (size_t d = 0; row >= FITTED && d < WINDOW; d++)
            mpfr_set_zero(w->cells[MODES + d][row], 1);
    }
}

static void inner_product(workspace *w, size_t i, size_t j, mpfr_t out)
{
    mpfr_set_zero(out, 1);
    for (size_t row = 0; row < FITTED; row++)
        mpfr_fma(out, w->cells[i][row], w->cells[j][row], out, MPFR_RNDN);
}

/* Modified Gram-Schmidt. It leaves minus each polynomial's fit in the blend's rows. */
static void fit(workspace *w, size_t terms)
{
    for (size_t i = 0; i < terms; i++) {
        inner_product(w, i, i, w->b);
        for (size_t j = i + 1; j < COLUMNS; j++) {
            inner_product(w, i, j, w->a);
            mpfr_div(w->a, w->a, w->b, MPFR_RNDN);
            mpfr_neg(w->a, w->a, MPFR_RNDN);
            for (size_t row = 0; row < ROWS; row++)
                mpfr_fma(w->cells[j][row], w->a, w->cells[i][row], w->cells[j][row], MPFR_RNDN);
        }
    }
    for (size_t d = 0; d < WINDOW; d++)
        for (size_t k = 0; k < BLEND; k++)
            mpfr_sub(w->blends[d][k], w->blends[d][k], w->cells[MODES + d][FITTED + k], MPFR_RNDN);
}

static void start_number(mpfr_t number)
{
    mpfr_init2(number, BITS);
    mpfr_set_zero(number, 1);
}

static void visit_numbers(workspace *w, void (*visit)(mpfr_t number))
{
    for (size_t j = 0; j < COLUMNS; j++)
        for (size_t row = 0; row < ROWS; row++)
            visit(w->cells[j][row]);
    for (size_t d = 0; d < WINDOW; d++)
        for (size_t k = 0; k < BLEND; k++)
            visit(w->blends[d][k]);
    visit(w->x);
    visit(w->a);
    visit(w->b);
}

int main(void)
{
    workspace *w = malloc(sizeof *w);
    if (!w)
        return EXIT_FAILURE;
    visit_numbers(w, start_number);
    for (unsigned long parity = 0; parity < 2; parity++) {
        const size_t terms = fill_series(w, parity);
        fill_polynomials(w);
        fit(w, terms);
    }

    printf(
        "/* Printed by make_blends.c. Row d blends the Gram polynomial of degree d to zero. */\n");
    for (size_t d = 0; d < WINDOW; d++) {
        for (size_t k = 0; k < BLEND; k++) {
            const char *comma = k % 4 == 3 ? ",\n" : ",";
            printf("%s%23.16e%s", k == 0 ? "{" : " ", mpfr_get_d(w->blends[d][k], MPFR_RNDN) / 2,
                   k + 1 == BLEND ? "},\n" : comma);
        }
    }
    visit_numbers(w, mpfr_clear);
    free(w);
    mpfr_free_cache();
    return fflush(stdout) == 0 ? EXIT_SUCCESS : EXIT_FAILURE;
}
