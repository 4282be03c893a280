/* A problem declaration: each line becomes a residual and the place where it holds. */
#include "interp/declare.h"

#include <math.h>
#include <string.h>

#include "interp/evaluate.h"
#include "interp/execute.h"
#include "interp/operators.h"
#include "values/complex.h"
#include "values/problem.h"

typedef struct {
    fcs_state *state;
    scope *outer, *names; /* `names` adds the unknowns and the problem's own names */
    problem *problem;
    bool pending, has_complex_data;
} declarer;

static bool fail_for_coordinate(const declarer *d, size_t axis, source_span span)
{
    const size_t dimension = d->problem->dimension;
    const char name = "xyz"[axis];
    if (dimension > 0)
        return FAIL(d->state, span, "this depends on %c, but the domain is %zuD", name, dimension);
    return FAIL(d->state, span, "this depends on %c, but the problem has no domain", name) ||
           NOTE(d->state, "give it one, as in: problem %s(...) on interval(0..1)",
                d->problem->name);
}

/* Gives NULL where a skipped solve leaves the value open. */
static bool read_formula(declarer *d, value v, source_span span, bool test, const formula **out)
{
    *out = NULL;
    d->pending |= v.kind == VALUE_PENDING;
    if (v.kind == VALUE_PENDING)
        return true;
    if (test ? !is_test(v) && v.kind != VALUE_BOOLEAN : !is_quantity(v))
        return FAIL(d->state, span, "expected %s, but this is %s",
                    test ? "a test such as y > 0" : "a number or a formula", value_description(v));
    *out = as_formula(d->state, v);
    REQUIRE((*out && heap_pin(&d->state->heap, &(*out)->header)) || NO_MEMORY(d->state));
    for (size_t k = d->problem->dimension; k < MAX_DIMENSION; k++)
        if ((*out)->uses >> k & 1)
            return fail_for_coordinate(d, k, span);
    return true;
}

static bool evaluate_formula(declarer *d, const ast *node, bool test, const formula **out)
{
    value v;
    return evaluate(d->state, d->names, node, &v) && read_formula(d, v, node->span, test, out);
}

static bool select_face(const declarer *d, const ast *name, int face, problem_line *line)
{
    const shape *box = shape_face_owner(&d->problem->domain->shape);
    const value *other = scope_find(d->outer, name->text);
    if (other && other->kind == VALUE_DOMAIN)
        return FAIL(d->state, name->span, "'%s' is both a face and a domain; rename the domain",
                    name->text);
    if (!shape_has_face(box, face))
        return FAIL(d->state, name->span, "this domain has no face '%s'", name->text) ||
               (!box &&
                NOTE(d->state, "select part of its boundary with: on boundary where x < 0"));
    if (box->periodic[face / 2])
        return FAIL(d->state, name->span, "the face '%s' is periodic, so it takes no condition",
                    name->text);
    line->faces |= 1U << face;
    return true;
}

static bool select_domain(const declarer *d, value part, source_span span, problem_line *line)
{
    REQUIRE(check_stack(d->state, span) && check_interrupt(d->state));
    if (part.kind == VALUE_LIST) {
        for (size_t i = 0; i < part.list->count; i++)
            REQUIRE(select_domain(d, part.list->items[i], span, line));
        return true;
    }
    if (part.kind != VALUE_DOMAIN)
        return FAIL(d->state, span, "'on' takes faces and domains, but this is %s",
                    value_description(part));
    if (!domain_shares_walls(d->problem->domain, part.domain))
        return FAIL(d->state, span,
                    "this domain is not one that the problem's domain was built from");
    value joined = part;
    if (line->parts)
        REQUIRE(domain_combine(d->state, SHAPE_UNION, line->parts, part.domain, span, &joined));
    line->parts = joined.domain;
    return true;
}

static bool read_on(declarer *d, const ast *qualifier, problem_line *line)
{
    line->kind = LINE_ON;
    for (const ast *part = qualifier->a; part; part = part->next) {
        const int face = part->kind == AST_NAME ? face_named(part->text) : NO_FACE;
        const value *named = face == NO_FACE ? NULL : scope_find(d->outer, part->text);
        value v;
        if (part->kind == AST_BOUNDARY) {
            line->everywhere = true;
        } else if (face != NO_FACE && (shape_face_owner(&d->problem->domain->shape) || !named ||
                                       named->kind != VALUE_DOMAIN)) {
            REQUIRE(select_face(d, part, face, line));
        } else {
            REQUIRE(evaluate(d->state, named ? d->outer : d->names, part, &v));
            d->pending |= v.kind == VALUE_PENDING;
            REQUIRE(v.kind == VALUE_PENDING || select_domain(d, v, part->span, line));
        }
    }
    REQUIRE(!qualifier->b || evaluate_formula(d, qualifier->b, true, &line->where));
    return !line->where || !(line->where->uses & (USES_TIME | USES_UNKNOWN | USES_NORMAL)) ||
           FAIL(d->state, qualifier->b->span,
                "the test after 'where' may depend only on x, y and z");
}

static bool read_at(declarer *d, const ast *qualifier, problem_line *line)
{
    const char *name = qualifier->a->text, *axes = "xyzt",
               *found = name[1] ? NULL : strchr(axes, name[0]);
    line->axis = found ? (size_t)(found - axes) : AXES;
    if (line->axis != AXIS_T && line->axis >= d->problem->dimension)
        return FAIL(d->state, qualifier->a->span,
                    "'at' takes t or one of the domain's coordinates");
    line->kind = line->axis == AXIS_T ? LINE_INITIAL : LINE_AT;
    const formula *place = NULL;
    REQUIRE(evaluate_formula(d, qualifier->b, false, &place));
    line->at = place ? place->number : 0;
    return !place || (place->op == F_CONSTANT && isfinite(line->at)) ||
           FAIL(d->state, qualifier->b->span, "the value after 'at %s =' must be a finite number",
                name);
}

/* at x = a, y = b */
static bool read_point(declarer *d, const ast *qualifier, problem_line *line)
{
    unsigned given = 0;
    size_t count = 0;
    for (const ast *own = qualifier; own; own = own->c, count++) {
        REQUIRE(read_at(d, own, line));
        given |= 1U << line->axis;
        if (line->axis != AXIS_T)
            line->point[line->axis] = line->at;
    }
    line->kind = LINE_POINT;
    return (count == d->problem->dimension && given + 1 == 1U << count) ||
           FAIL(d->state, qualifier->span,
                "a point needs each of the domain's coordinates once, as in: at x = 0, y = 0");
}

static bool read_place(declarer *d, const ast *qualifier, problem_line *line)
{
    if (qualifier->kind == AST_AT)
        return qualifier->c ? read_point(d, qualifier, line) : read_at(d, qualifier, line);
    if (d->problem->dimension == 0)
        return FAIL(d->state, qualifier->span,
                    "this problem has no domain, so it has no boundary") ||
               NOTE(d->state, "give it one, as in: problem %s(...) on interval(0..1)",
                    d->problem->name);
    line->kind = LINE_ELSEWHERE;
    return qualifier->kind == AST_ELSEWHERE || read_on(d, qualifier, line);
}

static bool add_line(declarer *d, const ast *equation, value left, value right)
{
    const formula *sides[2] = {0};
    problem_line line = {.kind = LINE_EQUATION, .span = equation->span};
    REQUIRE(read_formula(d, left, equation->a->span, false, &sides[0]) &&
            read_formula(d, right, equation->b->span, false, &sides[1]));
    if (sides[0] && sides[1]) {
        line.residual = formula_binary(&d->state->formulas, F_SUBTRACT, sides[0], sides[1]);
        REQUIRE(line.residual || NO_MEMORY(d->state));
        if (!(line.residual->uses & USES_UNKNOWN))
            return FAIL(d->state, line.span, "no unknown is left in this line");
        if (!(line.residual->uses & USES_VARYING) && !equation->c)
            line.kind = LINE_SCALAR;
    }
    if (line.kind == LINE_SCALAR && line.residual->uses & (USES_SPACE | USES_NORMAL))
        return FAIL(d->state, line.span,
                    "the unknowns of this line are all constants, so it cannot vary in space");
    return problem_add_line(d->state, d->problem, &line);
}

/* A complex equation is one for each part. A part may hold by itself, as in u conj(u) = 1. */
static bool add_parts(declarer *d, const ast *equation, value left, value right)
{
    if (left.kind != VALUE_COMPLEX && right.kind != VALUE_COMPLEX)
        return add_line(d, equation, left, right);
    d->has_complex_data = true;
    for (size_t k = 0; k < COMPLEX_PARTS && d->problem->is_complex; k++) {
        const value own = scalar_part(left, k), other = scalar_part(right, k);
        const bool holds = own.kind == VALUE_NUMBER && other.kind == VALUE_NUMBER &&
                           own.number == other.number && k == IMAGINARY_PART;
        REQUIRE(holds || add_line(d, equation, own, other));
    }
    return true;
}

static bool serves_every_item(value v)
{
    return v.kind == VALUE_PENDING || (v.kind == VALUE_NUMBER && v.number == 0);
}

/* An equation between lists is one for each item. */
static bool add_lines(declarer *d, const ast *equation, value left, value right)
{
    const bool in_left = left.kind == VALUE_LIST, in_right = right.kind == VALUE_LIST;
    if (!in_left && !in_right)
        return add_parts(d, equation, left, right);
    REQUIRE(check_stack(d->state, equation->span) && check_interrupt(d->state));
    size_t count = (in_left ? left : right).list->count;
    const value other = in_left ? right : left;
    if (in_left && in_right)
        REQUIRE(common_length(d->state, left.list, right.list, equation->span, &count));
    else if (!serves_every_item(other))
        return FAIL(d->state, equation->span, "one side of this is a list, but the other is %s",
                    value_description(other)) ||
               NOTE(d->state, "only a lone 0 serves for every item");
    if (count == 0)
        return FAIL(d->state, equation->span, "no unknown is left in this line");
    for (size_t i = 0; i < count; i++)
        REQUIRE(add_lines(d, equation, in_left ? left.list->items[i] : left,
                          in_right ? right.list->items[i] : right));
    return true;
}

static bool read_equation(declarer *d, const ast *equation)
{
    problem *p = d->problem;
    const size_t first = p->line_count;
    value left, right;
    REQUIRE(evaluate(d->state, d->names, equation->a, &left) && value_pin(d->state, left) &&
            evaluate(d->state, d->names, equation->b, &right) &&
            add_lines(d, equation, left, right));
    if (!equation->c || p->line_count == first)
        return true;
    REQUIRE(read_place(d, equation->c, &p->lines[first]));
    for (size_t i = first + 1; i < p->line_count; i++) {
        const formula *residual = p->lines[i].residual;
        p->lines[i] = p->lines[first];
        p->lines[i].residual = residual;
    }
    return true;
}

/* That of an unknown of a real problem, or of one part in a complex problem. */
static bool part_name(const declarer *d, const char *name, size_t part, const char **out)
{
    *out = name;
    message spelling = {.length = 0};
    message_add(&spelling, "%s(%s)", part == REAL_PART ? "real" : "imag", name);
    return !d->problem->is_complex || intern_name(d->state, spelling.text, out);
}

static bool add_field(declarer *d, const char *name, source_span span, value *out)
{
    problem *p = d->problem;
    if (p->unknown_count == MAX_UNKNOWNS)
        return FAIL(d->state, span, "a problem has at most %d unknowns%s",
                    MAX_UNKNOWNS / (p->is_complex ? COMPLEX_PARTS : 1),
                    p->is_complex ? " if they are complex" : "");
    p->unknowns[p->unknown_count++] = name;
    return from_formula(d->state, problem_unknown(&d->state->formulas, p, p->unknown_count - 1),
                        false, span, out);
}

static bool bind_unknown(declarer *d, const ast *name, bool is_constant)
{
    problem *p = d->problem;
    const unknown_constant constant = {.kind = CONSTANT_DECLARED, .span = name->span};
    if (scope_own(d->names, name->text))
        return FAIL(d->state, name->span, "the name '%s' is already in use in this problem",
                    name->text);
    value parts[COMPLEX_PARTS];
    for (size_t k = 0; k < (p->is_complex ? COMPLEX_PARTS : 1); k++) {
        const char *own = NULL;
        REQUIRE(part_name(d, name->text, k, &own));
        REQUIRE(is_constant ? problem_add_constant(d->state, p, own, constant, &parts[k])
                            : add_field(d, own, name->span, &parts[k]));
    }
    value whole = parts[REAL_PART];
    REQUIRE(!p->is_complex || complex_new(d->state, whole, parts[IMAGINARY_PART], &whole));
    return scope_bind(d->state, d->names, name->text, whole);
}

static bool bind_unknowns(declarer *d, const ast *names, bool are_constants)
{
    for (; names; names = names->next)
        REQUIRE(bind_unknown(d, names, are_constants));
    return true;
}

static bool check_coordinates(const declarer *d, source_span span)
{
    for (size_t k = 0; k < AXES; k++) {
        const char *name = NULL;
        REQUIRE(intern_name(d->state, (const char[]){"xyzt"[k], '\0'}, &name));
        if (scope_find(d->outer, name) != scope_own(d->state->builtins, name))
            return FAIL(d->state, span,
                        "a parameter or loop variable hides the coordinate '%s' here; rename it",
                        name);
    }
    return true;
}

static bool read_domain(fcs_state *state, scope *s, const ast *node, value *out)
{
    if (!node) {
        domain *stand_in = NULL;
        REQUIRE(domain_new_interval(state, (range){0, 1}, &stand_in));
        *out = (value){VALUE_DOMAIN, .domain = stand_in};
        return true;
    }
    REQUIRE(evaluate(state, s, node, out));
    if (out->kind == VALUE_DOMAIN || out->kind == VALUE_PENDING)
        return true;
    return FAIL(state, node->span, "a problem is posed on a domain, but this is %s",
                value_description(*out)) ||
           (out->kind == VALUE_RANGE && NOTE(state, "write interval(a..b)"));
}

static bool read_line(declarer *d, const ast *node)
{
    if (node->kind == AST_UNKNOWN)
        return bind_unknowns(d, node->a, true);
    return node->kind == AST_EQUATION ? read_equation(d, node)
                                      : execute_definition(d->state, d->names, node);
}

/* A real reading stops at the first line that is complex. */
static bool read_problem(declarer *d, const ast *declaration, const domain *on, bool is_complex)
{
    fcs_state *state = d->state;
    REQUIRE(problem_new(state, on, 0, &d->problem));
    d->problem->name = declaration->text;
    d->problem->span = declaration->span;
    d->problem->dimension = declaration->b ? d->problem->dimension : 0;
    d->problem->is_complex = is_complex;
    REQUIRE(scope_new(state, d->outer, &d->names) && bind_unknowns(d, declaration->a, false));
    problem *const enclosing = state->declaring;
    state->declaring = d->problem;
    bool read = true;
    for (const ast *node = declaration->c; read && node && d->has_complex_data == is_complex;
         node = node->next)
        read = read_line(d, node);
    state->declaring = enclosing;
    return read;
}

bool declare_problem(fcs_state *state, scope *s, const ast *declaration, value *out)
{
    declarer d = {.state = state, .outer = s};
    REQUIRE(read_domain(state, s, declaration->b, out));
    if (out->kind == VALUE_PENDING)
        return true;
    REQUIRE(check_coordinates(&d, declaration->span) &&
            read_problem(&d, declaration, out->domain, false));
    REQUIRE(!d.has_complex_data || read_problem(&d, declaration, out->domain, true));
    *out = (value){d.pending ? VALUE_PENDING : VALUE_PROBLEM, .problem = d.problem};
    return true;
}
