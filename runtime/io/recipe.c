#include "io/recipe.h"

#include <math.h>
#include <string.h>

#include "base/vector.h"
#include "formula/walk.h"
#include "geometry/solid/mesh_archive.h"
#include "io/text.h"
#include "values/derived.h"
#include "values/solution.h"

static const char *const shape_steps[] = {[SHAPE_BOX] = "box",
                                          [SHAPE_ELLIPSOID] = "ellipsoid",
                                          [SHAPE_OUTLINE] = "polygon",
                                          [SHAPE_REGION] = "region",
                                          [SHAPE_PART] = "part",
                                          [SHAPE_MOVED] = "moved",
                                          [SHAPE_PRISM] = "prism",
                                          [SHAPE_REVOLUTION] = "revolution",
                                          [SHAPE_UNION] = "union",
                                          [SHAPE_DIFFERENCE] = "difference",
                                          [SHAPE_INTERSECTION] = "intersection"};

static const char *step_of(formula_op op)
{
    switch (op) {
    case F_CONSTANT:
        return "number";
    case F_COORDINATE:
        return "coordinate";
    case F_SELECT:
        return "if";
    case F_NOT:
        return "not";
    case F_NEGATE:
        return "negate";
    default:
        return op > F_SELECT ? op_name(op) : NULL;
    }
}

typedef struct {
    fcs_state *state;
    source_span span;
    FILE *out;
    size_t lines;
} writer;

static void write_numbers(const writer *w, size_t count, const double *numbers)
{
    for (size_t i = 0; i < count; i++) {
        fputc(' ', w->out);
        write_number(w->out, numbers[i]);
    }
}

static bool write_formula(writer *w, const formula *f)
{
    formula_walk walk;
    bool written = walk_formula(f, &walk) || NO_MEMORY(w->state);
    for (size_t i = 0; written && i < walk.count; i++) {
        const formula *node = walk.steps[i].node;
        written =
            step_of(node->op) || FAIL(w->state, w->span,
                                      "this field's domain is defined by another field, by data or "
                                      "by a C function, so it cannot be kept in an .h5 file");
        fputs(written ? step_of(node->op) : "", w->out);
        write_numbers(w, !node->operands[0],
                      &(double){node->op == F_CONSTANT ? node->number : (double)node->index});
        for (size_t k = 0; k < operand_count(node); k++)
            fprintf(w->out, " %zu", w->lines + walk.steps[i].operands[k]);
        fputc('\n', w->out);
    }
    w->lines += walk.count;
    free(walk.steps);
    return written;
}

static solver_status write_table(void *context, const char *name, number_table numbers)
{
    (void)name;
    write_numbers(context, 1, &(double){(double)numbers.rows});
    write_numbers(context, numbers.rows * numbers.columns, numbers.values);
    return SOLVER_OK;
}

static bool write_solid(writer *w, const shape *s)
{
    const similarity *by = &s->derived.placement;
    if (s->kind == SHAPE_PRISM)
        write_numbers(w, 2, (const double[]){s->low[2], s->high[2]});
    if (s->kind == SHAPE_MOVED) {
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            write_numbers(w, MAX_DIMENSION, by->axes[k].of);
        write_numbers(w, 1, &by->scale);
        write_numbers(w, MAX_DIMENSION, by->shift.of);
    }
    return s->kind != SHAPE_PART ||
           check_solver(
               w->state,
               solid_store(&s->part->mesh, NULL, &(archive){.put = write_table, .context = w}),
               w->span);
}

static bool write_domain(writer *w, const domain *d)
{
    const shape *s = &d->shape;
    double parts[2] = {0};
    size_t count = 0;
    REQUIRE(check_stack(w->state, w->span));
    const bool curved = s->kind == SHAPE_OUTLINE && s->outline.path.position;
    size_t part_count = 0;
    if (s->kind == SHAPE_REGION || d->base)
        part_count = 1;
    else if (curved || d->parts[0])
        part_count = 2;
    for (; count < part_count; count++) {
        const domain *part = d->base ? d->base : d->parts[count];
        REQUIRE(part ? write_domain(w, part) : write_formula(w, d->kernels[count].source));
        parts[count] = (double)w->lines - 1;
    }
    fputs(curved ? "curve" : shape_steps[s->kind], w->out);
    write_numbers(w, count, parts);
    for (size_t k = 0; k < s->dimension; k++) {
        if (s->kind == SHAPE_BOX || s->kind == SHAPE_REGION)
            write_numbers(w, s->kind == SHAPE_BOX ? 3 : 2,
                          (const double[]){s->low[k], s->high[k], s->periodic[k]});
        if (s->kind == SHAPE_ELLIPSOID)
            write_numbers(w, 2, (const double[]){s->ellipsoid.centre[k], s->ellipsoid.radii[k]});
    }
    if (curved)
        write_numbers(w, 2, (const double[]){d->parameters.low, d->parameters.high});
    for (size_t i = 0; s->kind == SHAPE_OUTLINE && !curved && i < s->outline.edges; i++)
        write_numbers(w, 2, s->outline.vertices[i].x);
    REQUIRE(write_solid(w, s));
    fputc('\n', w->out);
    w->lines++;
    return true;
}

bool recipe_write(fcs_state *state, const domain *d, source_span span, FILE *out)
{
    return write_domain(&(writer){state, span, out}, d);
}

typedef struct {
    fcs_state *state;
    source_span span;
    value *made;
    size_t lines;
    double *numbers; /* of the current line */
    size_t count;
} reader;

static bool sound(const reader *r, bool condition)
{
    return condition || check_solver(r->state, SOLVER_MALFORMED, r->span);
}

static bool earlier(const reader *r, size_t i, value_kind kind, value *out)
{
    REQUIRE(sound(r, i < r->count && r->lines > 0 && is_count(r->numbers[i], 0, r->lines - 1)));
    *out = r->made[(size_t)r->numbers[i]];
    return sound(r, out->kind == kind);
}

static bool read_formula(const reader *r, formula_op op, const formula **out)
{
    formula_pool *pool = &r->state->formulas;
    const bool unary = op == F_NOT || (op >= F_NEGATE && op < F_ATAN2);
    value parts[3] = {{0}};
    size_t wanted = 2;
    if (op < F_SELECT || unary)
        wanted = 1;
    else if (op == F_SELECT)
        wanted = 3;
    REQUIRE(sound(r, r->count == wanted));
    REQUIRE(op != F_COORDINATE || sound(r, is_count(r->numbers[0], 0, AXIS_T)));
    for (size_t i = 0; op >= F_SELECT && i < smaller(r->count, 3); i++)
        REQUIRE(earlier(r, i, VALUE_FORMULA, &parts[i]));
    if (op == F_CONSTANT)
        *out = formula_constant(pool, r->numbers[0]);
    else if (op == F_COORDINATE)
        *out = formula_leaf(pool, op, (size_t)r->numbers[0]);
    else if (op == F_SELECT)
        *out = formula_select(pool, parts[0].formula, parts[1].formula, parts[2].formula);
    else if (unary)
        *out = formula_unary(pool, op, parts[0].formula);
    else
        *out = formula_binary(pool, op, parts[0].formula, parts[1].formula);
    return *out || NO_MEMORY(r->state);
}

/* A box, an ellipsoid or a region, with two or three numbers for each axis. */
static bool read_by_axes(const reader *r, shape_kind kind, domain *d)
{
    const size_t skipped = kind == SHAPE_REGION, each = kind == SHAPE_BOX ? 3 : 2,
                 dimension = r->count / each;
    double pairs[2][MAX_DIMENSION] = {{0}};
    value test;
    REQUIRE(sound(r, r->count % each == skipped && dimension >= (kind == SHAPE_BOX ? 1U : 2U) &&
                         dimension <= MAX_DIMENSION));
    for (size_t k = 0; k < dimension; k++) {
        const double *own = r->numbers + skipped + each * k;
        REQUIRE(sound(r, own[1] > (kind == SHAPE_ELLIPSOID ? 0 : own[0]) &&
                             isfinite(fabs(own[1]) + fabs(own[0]))));
        pairs[0][k] = own[0];
        pairs[1][k] = own[1];
    }
    if (kind == SHAPE_REGION)
        return earlier(r, 0, VALUE_FORMULA, &test) &&
               sound(r, is_test(test) && !((test.formula->uses & USES_VARIABLE) >> dimension)) &&
               domain_set_region(r->state, d, test.formula, dimension, pairs[0], pairs[1]);
    d->shape = (kind == SHAPE_BOX ? shape_box : shape_ellipsoid)(dimension, pairs[0], pairs[1]);
    for (size_t k = 0; kind == SHAPE_BOX && k < dimension; k++)
        d->shape.periodic[k] = r->numbers[3 * k + 2] != 0;
    return true;
}

static bool read_polygon(const reader *r, domain *d)
{
    vertex *corners = NULL;
    REQUIRE(sound(r, r->count >= 6 && r->count % 2 == 0) &&
            (ALLOCATE(corners, r->count / 2) || NO_MEMORY(r->state)));
    bool finite = true;
    for (size_t i = 0; i < r->count; i++)
        finite &= isfinite(corners[i / 2].x[i % 2] = r->numbers[i]);
    const bool read =
        sound(r, finite) && domain_set_polygon(r->state, d, r->count / 2, corners, r->span);
    free(corners);
    return read;
}

static bool read_curve(const reader *r, domain *d)
{
    value path[2];
    for (size_t k = 0; k < 2; k++)
        REQUIRE(earlier(r, k, VALUE_FORMULA, &path[k]) &&
                sound(r, (path[k].formula->uses & USES_VARIABLE) == USES_TIME));
    return sound(r, r->count == 4 && r->numbers[2] < r->numbers[3] &&
                        isfinite(r->numbers[3] - r->numbers[2])) &&
           domain_set_curve(r->state, d, path[0].formula, path[1].formula,
                            (range){r->numbers[2], r->numbers[3]}, r->span);
}

/* Its axes must be those of a rotation that keeps to the domain's own dimensions. */
static bool read_moved(const reader *r, const domain *base, value *out)
{
    const double rounding = 1e-9, *numbers = r->numbers + 1;
    REQUIRE(sound(r, r->count == 14 && shape_is_primitive(&base->shape)));
    const similarity by = {
        .axes = {xyz_from(numbers), xyz_from(numbers + 3), xyz_from(numbers + 6)},
        .scale = numbers[9],
        .shift = xyz_from(numbers + 10)};
    bool is_sound = by.scale > 0 && fabs(xyz_determinant(by.axes) - 1) < rounding;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        is_sound &=
            fabs(xyz_length(by.axes[k]) - 1) < rounding &&
            (k < base->shape.dimension || (by.axes[k].of[k] > 1 - rounding && by.shift.of[k] == 0));
    return sound(r, is_sound) && domain_move(r->state, base, &by, r->span, out);
}

static bool read_derived(const reader *r, shape_kind kind, value *out)
{
    value base;
    REQUIRE(earlier(r, 0, VALUE_DOMAIN, &base));
    if (kind == SHAPE_MOVED)
        return read_moved(r, base.domain, out);
    if (kind == SHAPE_REVOLUTION)
        return domain_revolve(r->state, base.domain, r->span, out);
    return sound(r, r->count == 3 && r->numbers[1] < r->numbers[2] &&
                        isfinite(r->numbers[2] - r->numbers[1])) &&
           domain_extrude(r->state, base.domain, (range){r->numbers[1], r->numbers[2]}, r->span,
                          out);
}

/* The tables follow one another in what is left of a line, each after its count of rows. */
static solver_status read_table(void *context, const char *name, size_t columns, number_table *out)
{
    reader *rest = context;
    (void)name;
    MUST(rest->count > 0 && is_count(rest->numbers[0], 1, (rest->count - 1) / columns));
    *out = (number_table){(size_t)rest->numbers[0], columns, rest->numbers + 1};
    rest->numbers += 1 + out->rows * columns;
    rest->count -= 1 + out->rows * columns;
    return isfinite(vector_largest(out->rows * columns, out->values)) ? SOLVER_OK
                                                                      : SOLVER_MALFORMED;
}

static bool read_part(const reader *r, domain *d)
{
    reader rest = *r;
    mesh m;
    const bool read =
        check_solver(r->state,
                     solid_restore(&(archive){.get = read_table, .context = &rest}, NULL, &m),
                     r->span) &&
        domain_set_part(r->state, d, &m, r->span);
    mesh_free(&m);
    return read;
}

static bool read_step(const reader *r, const char *name, value *out)
{
    *out = (value){VALUE_FORMULA};
    for (formula_op op = 0; op < FORMULA_OPS; op++)
        if (step_of(op) && strcmp(step_of(op), name) == 0)
            return read_formula(r, op, &out->formula);
    shape_kind kind = 0;
    while (kind <= SHAPE_INTERSECTION && strcmp(shape_steps[kind], name) != 0)
        kind++;
    value a, b;
    if (kind >= SHAPE_UNION && kind <= SHAPE_INTERSECTION)
        return earlier(r, 0, VALUE_DOMAIN, &a) && earlier(r, 1, VALUE_DOMAIN, &b) &&
               domain_combine(r->state, kind, a.domain, b.domain, r->span, out);
    if (kind >= SHAPE_MOVED && kind <= SHAPE_REVOLUTION)
        return read_derived(r, kind, out);
    domain *d = NULL;
    REQUIRE(domain_new(r->state, &d));
    *out = (value){VALUE_DOMAIN, .domain = d};
    if (kind > SHAPE_INTERSECTION)
        return sound(r, strcmp(name, "curve") == 0) && read_curve(r, d);
    if (kind == SHAPE_PART)
        return read_part(r, d);
    return kind == SHAPE_OUTLINE ? read_polygon(r, d) : read_by_axes(r, kind, d);
}

static bool read_lines(reader *r, const char *text)
{
    for (; *text; text++, r->lines++) {
        char name[16] = "", *end = NULL;
        const size_t length = strcspn(text, " \n");
        memcpy(name, text, smaller(length, sizeof name - 1));
        for (text += length, r->count = 0; *text == ' ' && text[1] > ' '; text = end)
            r->numbers[r->count++] = strtod(text + 1, &end);
        REQUIRE(check_interrupt(r->state) && sound(r, *text == '\n') &&
                read_step(r, name, &r->made[r->lines]));
    }
    return sound(r, r->lines > 0 && r->made[r->lines - 1].kind == VALUE_DOMAIN);
}

bool recipe_read(fcs_state *state, const char *text, source_span span, const domain **out)
{
    reader r = {state, span};
    size_t lines = 0, spaces = 0;
    for (const char *c = text; *c; c++) {
        lines += *c == '\n';
        spaces += *c == ' ';
    }
    const bool read =
        ((ALLOCATE(r.made, lines) && ALLOCATE(r.numbers, spaces)) || NO_MEMORY(state)) &&
        read_lines(&r, text);
    *out = read ? r.made[r.lines - 1].domain : NULL;
    free(r.made);
    free(r.numbers);
    return read;
}
