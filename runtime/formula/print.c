/* Formulas as text, in the language's own syntax. */
#include <math.h>

#include "formula/pair.h"
#include "formula/walk.h"

enum { MAX_PRINTED_NODES = 400, LONGEST_NAME = 128 };

typedef enum {
    CHOICE,
    DISJUNCTION,
    CONJUNCTION,
    NEGATION,
    COMPARISON,
    SUM,
    PRODUCT,
    SIGNED,
    EXPONENT,
    ATOM
} precedence;

typedef struct {
    FILE *out;
    size_t budget;
    const formula *labelled; /* the whole, if it is to be brief */
} printer;

static const char axis_names[] = "xyzt";

static precedence precedence_of(const formula *f)
{
    static const precedence levels[] = {
        [F_SELECT] = CHOICE,    [F_LESS] = COMPARISON, [F_LESS_EQUAL] = COMPARISON,
        [F_EQUAL] = COMPARISON, [F_AND] = CONJUNCTION, [F_OR] = DISJUNCTION,
        [F_NOT] = NEGATION,     [F_ADD] = SUM,         [F_SUBTRACT] = SUM,
        [F_MULTIPLY] = PRODUCT, [F_DIVIDE] = PRODUCT,  [F_REMAINDER] = PRODUCT,
        [F_POWER] = EXPONENT,   [F_NEGATE] = SIGNED};
    if (f->op == F_CONSTANT && f->number < 0)
        return SIGNED;
    return f->op >= F_SELECT && f->op <= F_NEGATE ? levels[f->op] : ATOM;
}

static void print_node(printer *p, const formula *f, precedence least);

static void print_arguments(printer *p, const formula *f, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++) {
        fputs(i == first ? "(" : ", ", p->out);
        print_node(p, f->operands[i], CHOICE);
    }
    const bool timed = f->op == F_FIELD && f->number != 0 && f != p->labelled;
    if (timed)
        fprintf(p->out, "%st = %g", end > first ? ", " : "(", f->solution->times[f->index]);
    fputs(timed || end > first ? ")" : "", p->out);
}

static const char *name_of(const formula *f)
{
    if (f->external)
        return f->external->name;
    return f->solution ? f->solution->name : f->name;
}

static void print_derivative(printer *p, const formula *f)
{
    for (size_t k = 0; k < AXES; k++)
        if (f->orders[k])
            fprintf(p->out, "d%c%.*s(", axis_names[k], f->orders[k] == 2, &axis_names[k]);
    fputs(name_of(f), p->out);
    for (size_t k = AXES; k-- > 0;) {
        if (f->orders[k] > 2)
            fprintf(p->out, ", %d", f->orders[k]);
        if (f->orders[k])
            fputs(")", p->out);
    }
    bool plain = p->labelled && f->op == F_FIELD;
    for (size_t k = 0; k < operand_count(f); k++)
        plain &= f->operands[k]->op == F_COORDINATE && f->operands[k]->index == k;
    print_arguments(p, f, 0, plain ? 0 : operand_count(f));
}

/* A complex unknown goes by its own name, and not by those of its parts. It is the argument of
 * `function`, unless that is NULL. False, with nothing printed, for any other pair. */
static bool print_complex_unknown(const printer *p, const char *function, formula_pair z)
{
    char name[LONGEST_NAME];
    if (!pair_unknown_name(z, name, sizeof name))
        return false;
    solution renamed = *z.real->solution;
    formula node = *z.real;
    renamed.name = name;
    node.solution = &renamed;
    printer own = *p;
    own.labelled = p->labelled == z.real ? &node : p->labelled;
    if (function)
        fprintf(p->out, "%s(", function);
    print_derivative(&own, &node);
    fputs(function ? ")" : "", p->out);
    return true;
}

static bool print_polar_part(const printer *p, const formula *f)
{
    const formula *a = f->operands[0], *b = f->operands[1];
    return (f->op == F_HYPOT && print_complex_unknown(p, "abs", (formula_pair){a, b})) ||
           (f->op == F_ATAN2 && print_complex_unknown(p, "arg", (formula_pair){b, a}));
}

static void print_atom(printer *p, const formula *f)
{
    if (f->op == F_COORDINATE || f->op == F_NORMAL) {
        fprintf(p->out, f->op == F_NORMAL ? "dn(%c)" : "%c", axis_names[f->index]);
    } else if (f->op == F_UNKNOWN || f->op == F_FIELD || f->op == F_CALL) {
        print_derivative(p, f);
    } else if (f->op == F_FLUX) {
        fprintf(p->out, "d%c", axis_names[f->index]);
        print_arguments(p, f, 1, 2);
    } else if (!print_polar_part(p, f)) {
        fputs(op_name(f->op), p->out);
        print_arguments(p, f, 0, operand_count(f));
    }
}

static void print_node(printer *p, const formula *f, precedence least)
{
    if (p->budget == 0) {
        fputs("...", p->out);
        return;
    }
    p->budget--;
    const precedence own = precedence_of(f);
    fputs(own < least ? "(" : "", p->out);
    if (f->op == F_CONSTANT) {
        fprintf(p->out, "%.*g", p->labelled ? 6 : 15, f->number);
    } else if (own == ATOM) {
        print_atom(p, f);
    } else if (own == CHOICE) {
        static const char *const words[] = {"if ", " then ", " else "};
        for (size_t i = 0; i < 3; i++) {
            fputs(words[i], p->out);
            print_node(p, f->operands[i], CHOICE);
        }
    } else if (!f->operands[1]) {
        fputs(op_name(f->op), p->out);
        print_node(p, f->operands[0], own == SIGNED ? PRODUCT : own);
    } else {
        print_node(p, f->operands[0], own == EXPONENT ? ATOM : own);
        fprintf(p->out, own >= PRODUCT ? "%s" : " %s ", op_name(f->op));
        print_node(p, f->operands[1], own == EXPONENT ? SIGNED : own + 1);
    }
    fputs(own < least ? ")" : "", p->out);
}

void formula_print(FILE *out, const formula *f)
{
    print_node(&(printer){out, MAX_PRINTED_NODES}, f, CHOICE);
}

void formula_print_briefly(FILE *out, const formula *f)
{
    print_node(&(printer){out, MAX_PRINTED_NODES, f}, f, CHOICE);
}

/* Prints the sign and the size of a term's constant factor, and gives the rest of it, or NULL. */
static const formula *print_imaginary_factor(printer *p, const formula *f, bool is_first)
{
    double factor = 1;
    if (f->op == F_CONSTANT) {
        factor = f->number;
        f = NULL;
    } else if (f->op == F_NEGATE) {
        factor = -1;
        f = f->operands[0];
    } else if (f->op == F_MULTIPLY && f->operands[0]->op == F_CONSTANT) {
        factor = f->operands[0]->number;
        f = f->operands[1];
    }
    if (!is_first)
        fputs(factor < 0 ? " - " : " + ", p->out);
    fprintf(p->out, "%.*gi", p->labelled ? 6 : 15, is_first ? factor : fabs(factor));
    return f;
}

void formula_print_complex(FILE *out, const formula *real, const formula *imaginary, bool briefly)
{
    printer p = {.out = out, .budget = MAX_PRINTED_NODES, .labelled = briefly ? real : NULL};
    if (print_complex_unknown(&p, NULL, (formula_pair){real, imaginary}))
        return;
    if (!formula_is(real, 0))
        print_node(&p, real, SUM);
    p = (printer){.out = out, .budget = MAX_PRINTED_NODES, .labelled = briefly ? imaginary : NULL};
    const formula *rest = print_imaginary_factor(&p, imaginary, formula_is(real, 0));
    if (!rest)
        return;
    fputs("*", out);
    print_node(&p, rest, SIGNED);
}
