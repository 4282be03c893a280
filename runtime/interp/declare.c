/* A problem declaration: each line becomes a residual and the place where it holds. */
#include "interp/declare.h"

#include <math.h>
#include <string.h>

#include "interp/evaluate.h"
#include "values/problem.h"

typedef struct {
    fcs_state *state;
    scope *outer, *names; /* `names` adds the unknowns */
    problem *problem;
    bool pending;
} declarer;

/* Evaluates to NULL where a skipped solve leaves the value open. */
static bool evaluate_formula(declarer *d, const ast *node, bool test, const formula **out)
{
    value v;
    *out = NULL;
    REQUIRE(evaluate(d->state, d->names, node, &v));
    d->pending |= v.kind == VALUE_PENDING;
    if (v.kind == VALUE_PENDING)
        return true;
    if (test ? !is_test(v) && v.kind != VALUE_BOOLEAN : !is_quantity(v))
        return FAIL(d->state, node->span, "expected %s, but this is %s",
                    test ? "a test such as y > 0" : "a number or a formula",
                    value_description(v)) ||
               (v.kind == VALUE_LIST && !test &&
                NOTE(d->state, "write one equation for each component"));
    *out = as_formula(d->state, v);
    REQUIRE((*out && heap_pin(&d->state->heap, &(*out)->header)) || NO_MEMORY(d->state));
    for (size_t k = d->problem->domain->shape.dimension; k < MAX_DIMENSION; k++)
        if ((*out)->uses >> k & 1)
            return FAIL(d->state, node->span, "this depends on %c, but the domain is %zuD",
                        "xyz"[k], d -> problem -> domain -> shape.dimension);
    return true;
}

static bool select_face(const declarer *d, const ast *name, int face, problem_line *line)
{
    const shape *box = domain_face_owner(d->problem->domain);
    const value *other = scope_find(d->outer, name->text);
    if (other && other->kind == VALUE_DOMAIN)
        return FAIL(d->state, name->span, "'%s' is both a face and a domain; rename the domain",
                    name->text);
    if (!box || (size_t)face >= 2 * box->dimension)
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
        } else if (face != NO_FACE && (domain_face_owner(d->problem->domain) || !named ||
                                       named->kind != VALUE_DOMAIN)) {
            REQUIRE(select_face(d, part, face, line));
        } else {
            REQUIRE(evaluate(d->state, d->outer, part, &v));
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
    if (line->axis != AXIS_T && line->axis >= d->problem->domain->shape.dimension)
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

static bool read_line(declarer *d, const ast *equation, problem_line *line)
{
    const formula *left = NULL, *right = NULL;
    line->span = equation->span;
    REQUIRE(evaluate_formula(d, equation->a, false, &left) &&
            evaluate_formula(d, equation->b, false, &right));
    if (left && right) {
        line->residual = formula_binary(&d->state->formulas, F_SUBTRACT, left, right);
        REQUIRE(line->residual || NO_MEMORY(d->state));
        if (!(line->residual->uses & USES_UNKNOWN))
            return FAIL(d->state, line->span, "no unknown is left in this line");
    }
    const ast *qualifier = equation->c;
    line->kind = qualifier ? LINE_ELSEWHERE : LINE_EQUATION;
    if (!qualifier || qualifier->kind == AST_ELSEWHERE)
        return true;
    return qualifier->kind == AST_ON ? read_on(d, qualifier, line) : read_at(d, qualifier, line);
}

static bool bind_unknowns(declarer *d, const ast *declaration)
{
    for (size_t k = 0; k < AXES; k++) {
        const char *name = NULL;
        REQUIRE(intern_name(d->state, (const char[]){"xyzt"[k], '\0'}, &name));
        if (scope_find(d->outer, name) != scope_own(d->state->builtins, name))
            return FAIL(d->state, declaration->span,
                        "a parameter or loop variable hides the coordinate '%s' here; rename it",
                        name);
    }
    REQUIRE(scope_new(d->state, d->outer, &d->names));
    for (const ast *name = declaration->a; name; name = name->next) {
        if (d->problem->unknown_count == MAX_UNKNOWNS)
            return FAIL(d->state, name->span, "a problem has at most %d unknowns", MAX_UNKNOWNS);
        const formula unknown = {.op = F_UNKNOWN,
                                 .index = d->problem->unknown_count,
                                 .name = name->text,
                                 .dimension = d->problem->domain->shape.dimension};
        value v;
        REQUIRE(from_formula(d->state, formula_intern(&d->state->formulas, &unknown), false,
                             name->span, &v));
        REQUIRE(scope_bind(d->state, d->names, name->text, v));
        d->problem->unknowns[d->problem->unknown_count++] = name->text;
    }
    return true;
}

bool declare_problem(fcs_state *state, scope *s, const ast *declaration, value *out)
{
    declarer d = {state, s};
    REQUIRE(evaluate(state, s, declaration->b, out));
    if (out->kind == VALUE_PENDING)
        return true;
    if (out->kind != VALUE_DOMAIN)
        return FAIL(state, declaration->b->span, "a problem is posed on a domain, but this is %s",
                    value_description(*out)) ||
               (out->kind == VALUE_RANGE && NOTE(state, "write interval(a..b)"));
    REQUIRE(problem_new(state, out->domain, ast_count(declaration->c), &d.problem));
    d.problem->name = declaration->text;
    d.problem->span = declaration->span;
    REQUIRE(bind_unknowns(&d, declaration));
    problem_line *line = d.problem->lines;
    for (const ast *equation = declaration->c; equation; equation = equation->next)
        REQUIRE(read_line(&d, equation, line++));
    *out = (value){d.pending ? VALUE_PENDING : VALUE_PROBLEM, .problem = d.problem};
    return true;
}
