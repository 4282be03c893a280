#include "values/solution.h"

#include <math.h>
#include <string.h>

#include "formula/interpolant.h"
#include "formula/walk.h"
#include "values/complex.h"
#include "values/domain.h"

static void trace_solution(heap *h, const object *self)
{
    heap_mark(h, ((const solution *)self)->domain);
    heap_mark(h, (const object *)((const solution *)self)->next);
}

static void release_solution(object *self)
{
    solution *s = (solution *)self;
    field_free(s->field);
    free(s->times);
}

static const object_type solution_type = {trace_solution, release_solution};

bool solution_new(fcs_state *state, const domain *on, size_t time_count, const double *times,
                  solution **out)
{
    solution *s = *out = (solution *)heap_new(&state->heap, &solution_type, sizeof *s);
    if (!s || !ALLOCATE(s->times, time_count))
        return NO_MEMORY(state);
    s->domain = &on->header;
    s->shape = &on->shape;
    s->time_count = time_count;
    s->error = s->visited[0] = s->visited[1] = NAN;
    for (size_t i = 0; i < time_count; i++)
        s->times[i] = times[i];
    return true;
}

void solutions_empty(solution *s)
{
    for (; s; s = s->next) {
        field_free(s->field);
        s->field = NULL;
    }
}

static bool is_moved(const formula *node)
{
    for (size_t k = 0; k < operand_count(node); k++)
        if (node->operands[k]->op != F_COORDINATE || node->operands[k]->index != k)
            return true;
    return false;
}

static size_t total_order(const formula *node)
{
    return (size_t)node->orders[0] + node->orders[1] + node->orders[2];
}

bool field_is_whole(const formula *node)
{
    return total_order(node) + node->orders[AXIS_T] == 0 && !is_moved(node);
}

bool is_whole_field(value v)
{
    if (v.kind == VALUE_COMPLEX)
        return is_whole_field(scalar_part(v, REAL_PART)) &&
               is_whole_field(scalar_part(v, IMAGINARY_PART));
    return v.kind == VALUE_FORMULA && v.formula->op == F_FIELD && field_is_whole(v.formula);
}

double whole_field_error(value v)
{
    if (v.kind != VALUE_COMPLEX)
        return v.formula->solution->error;
    const double real = whole_field_error(scalar_part(v, REAL_PART)),
                 imaginary = whole_field_error(scalar_part(v, IMAGINARY_PART));
    return isnan(real) || real > imaginary ? real : imaginary;
}

static void survey_node(const formula *node, field_survey *out)
{
    const solution *s = node->solution;
    const field *widest = out->widest ? out->widest->solution->field : NULL;
    out->partial |= is_moved(node) || (widest && out->widest->solution->shape != s->shape);
    if (!widest || s->field->dimension > widest->dimension ||
        (s->field->dimension == widest->dimension &&
         s->field->samples.count > widest->samples.count))
        out->widest = node;
    out->too_many_derivatives |= total_order(node) > s->field->max_order;
    if (s->time_count == 0)
        return;
    out->moving = field_moves(node) && (!out->moving || s->time_count > out->moving->time_count)
                      ? s
                      : out->moving;
    out->chosen |= !field_moves(node);
    const double time = s->times[node->index];
    out->one_time =
        !out->evolves || (out->one_time && fabs(time - out->time) <= 1e-12 * fabs(time));
    out->evolves = true;
    out->time = time;
}

bool survey_fields(fcs_state *state, const formula *f, field_survey *out)
{
    *out = (field_survey){0};
    if (f && !(f->uses & USES_FIELD))
        return true;
    formula_walk walk;
    REQUIRE(walk_formula(f, &walk) || NO_MEMORY(state));
    for (size_t i = 0; i < walk.count; i++)
        if (walk.steps[i].node->op == F_FIELD)
            survey_node(walk.steps[i].node, out);
    free(walk.steps);
    return true;
}

const formula *formula_along_x(formula_pool *pool, const formula *f)
{
    const formula *x = formula_leaf(pool, F_COORDINATE, 0);
    return x ? formula_substitute(pool, f, (const formula *const[AXES]){[AXIS_T] = x}) : NULL;
}

bool scalar_along_x(fcs_state *state, value *v)
{
    if (v->kind == VALUE_FORMULA)
        return (v->formula = formula_along_x(&state->formulas, v->formula)) || NO_MEMORY(state);
    if (v->kind != VALUE_COMPLEX)
        return true;
    value real = scalar_part(*v, REAL_PART), imaginary = scalar_part(*v, IMAGINARY_PART);
    return scalar_along_x(state, &real) && scalar_along_x(state, &imaginary) &&
           complex_new(state, real, imaginary, v);
}

bool history_as_profile(fcs_state *state, const formula **f, bool *was_history)
{
    field_survey fields = {0};
    REQUIRE(*f || NO_MEMORY(state));
    if (((*f)->uses & USES_VARIABLE) == USES_TIME)
        REQUIRE(survey_fields(state, *f, &fields));
    *was_history = fields.widest && fields.widest->solution->in_time && !fields.evolves;
    if (!*was_history)
        return true;
    *f = formula_along_x(&state->formulas, *f);
    return *f || NO_MEMORY(state);
}

bool histories_as_profiles(fcs_state *state, value *v)
{
    const formula *outline = scalar_outline(state, *v);
    bool was_history = false;
    REQUIRE(history_as_profile(state, &outline, &was_history));
    return !was_history || scalar_along_x(state, v);
}

bool bind_field_time(fcs_state *state, const formula *f, source_span span, const formula **out)
{
    bool was_history = false;
    *out = f;
    REQUIRE(history_as_profile(state, out, &was_history));
    if (was_history || !(f->uses & USES_TIME))
        return true;
    field_survey fields;
    REQUIRE(survey_fields(state, f, &fields));
    if (!fields.one_time)
        return FAIL(state, span,
                    "this depends on t, but its fields %s; give one, as in (...)(t = 1)",
                    fields.evolves ? "are at different times" : "have no time");
    *out = formula_at_time(&state->formulas, f, fields.time);
    return *out || NO_MEMORY(state);
}

/* The kept time nearest to `time`, and whether it is the same to rounding. */
static bool find_snapshot(const solution *s, double time, size_t *nearest)
{
    *nearest = 0;
    for (size_t i = 1; i < s->time_count; i++)
        if (fabs(s->times[i] - time) < fabs(s->times[*nearest] - time))
            *nearest = i;
    const double span = s->times[s->time_count - 1] - s->times[0];
    return fabs(s->times[*nearest] - time) <= 1e-12 * (fabs(time) + span);
}

static const formula *snapshot_rule(formula_pool *pool, const formula *node,
                                    const formula *const images[MAX_OPERANDS], const void *context)
{
    const formula *rebuilt = formula_rebuild(pool, node, images);
    if (!rebuilt || !field_moves(node))
        return rebuilt;
    formula moved = *rebuilt;
    moved.number = 1;
    find_snapshot(node->solution, *(const double *)context, &moved.index);
    return formula_intern(pool, &moved);
}

static bool select_time(fcs_state *state, const formula *time, source_span span, const formula **f)
{
    if (time->op != F_CONSTANT)
        return FAIL(state, span, "the time of a field must be a number");
    formula_walk walk;
    REQUIRE(walk_formula(*f, &walk) || NO_MEMORY(state));
    const solution *lacking = NULL;
    size_t nearest = 0;
    for (size_t i = 0; i < walk.count && !lacking; i++) {
        const solution *s = walk.steps[i].node->solution;
        if (field_moves(walk.steps[i].node) && !find_snapshot(s, time->number, &nearest))
            lacking = s;
    }
    free(walk.steps);
    if (lacking)
        return FAIL(state, span,
                    "the field was not kept at t = %.15g; the nearest kept time is %.15g",
                    time->number, lacking->times[nearest]) ||
               NOTE(state, "ask for it with solve(..., keep = [%.15g])", time->number);
    *f = formula_rewrite(&state->formulas, *f, snapshot_rule, &time->number);
    return *f || NO_MEMORY(state);
}

bool substitute_in_fields(fcs_state *state, const formula *f,
                          const formula *const coordinates[AXES], source_span span,
                          const formula **out)
{
    field_survey fields;
    if (f->uses & USES_NORMAL)
        return FAIL(state, span,
                    "dn and normal have a meaning only on a boundary; elsewhere use dx, dy or dz");
    REQUIRE(survey_fields(state, f, &fields));
    if (fields.widest && fields.widest->solution->in_time && coordinates[0] &&
        !coordinates[AXIS_T] && !(f->uses & USES_SPACE))
        return FAIL(state, span,
                    "this is a function of t, and a time is given by name, as in t = 1");
    for (size_t k = f->dimension; fields.widest && k < MAX_DIMENSION; k++)
        if (coordinates[k] && !(f->uses >> k & 1))
            return FAIL(state, span, "this field is %zuD, so it has no %c", f->dimension,
                        "xyz"[k]) ||
                   (fields.evolves && NOTE(state, "a time is given by name, as in u(0.5, t = 1)"));
    if (fields.evolves && coordinates[AXIS_T])
        REQUIRE(select_time(state, coordinates[AXIS_T], span, &f));
    *out = formula_substitute(&state->formulas, f, coordinates);
    REQUIRE(*out || NO_MEMORY(state));
    if (fields.one_time && !coordinates[AXIS_T] && !((*out)->uses & USES_SPACE))
        *out = formula_at_time(&state->formulas, *out, fields.time);
    return *out || NO_MEMORY(state);
}

static bool fail_outside(fcs_state *state, const stray_point *stray, source_span span)
{
    const shape *run = stray->solution->shape;
    if (stray->solution->in_time)
        return FAIL(state, span, "t = %.15g is outside the run, which is from %g to %g",
                    stray->point[0], run->low[0], run->high[0]);
    return FAIL(state, span, "the point %s is outside the field's domain",
                point_text(stray->solution->field->dimension, stray->point).text);
}

/* Finds an interpolant that is asked for a value outside its data at this point, and says so. */
static bool report_beyond_data(fcs_state *state, const formula *f, const double at[AXES],
                               source_span span)
{
    formula_walk walk;
    bool reported = !walk_formula(f, &walk) && !NO_MEMORY(state);
    for (size_t i = 0; i < walk.count && !reported; i++) {
        const formula *node = walk.steps[i].node;
        const interpolant *data = interpolant_of(node);
        for (size_t k = 0; data && !data->holds && !node->index &&
                           k < smaller(operand_count(node), 2) && !reported;
             k++) {
            double x = NAN;
            reported =
                formula_evaluate(node->operands[k], at, &x, &(stray_point){0}) == SOLVER_OK &&
                interpolant_lacks(data, k, x, 0);
            if (!reported)
                continue;
            report_error(state, span,
                         "an interpolant is asked for %.10g, outside its data, which run from "
                         "%.10g to %.10g",
                         x, data->knots[k][0], data->knots[k][data->counts[k] - 1]);
            report_note(state, "interpolate(..., outside = \"hold\") continues the end values");
        }
    }
    free(walk.steps);
    return reported;
}

bool evaluate_at(fcs_state *state, const formula *f, const double at[AXES], source_span span,
                 double *out)
{
    stray_point stray;
    REQUIRE(check_solver(state, formula_evaluate(f, at, out, &stray), span));
    if (!isnan(*out))
        return true;
    return stray.solution ? fail_outside(state, &stray, span)
                          : !report_beyond_data(state, f, at, span) &&
                                FAIL(state, span, "the formula is not a number at this point");
}

void report_not_finite(fcs_state *state, const formula *f, size_t dimension, const double at[AXES],
                       const char *what, source_span span)
{
    stray_point stray;
    double number = 0;
    if (!check_solver(state, formula_evaluate(f, at, &number, &stray), span) ||
        (isnan(number) && !stray.solution && report_beyond_data(state, f, at, span)))
        return;
    message when = {.length = 0};
    if (f->uses & USES_TIME)
        message_add(&when, ", t = %.8g", at[AXIS_T]);
    if (stray.solution)
        report_error(state, span, "%s needs a field at %s, which is outside that field's domain",
                     what, point_text(stray.solution->field->dimension, stray.point).text);
    else
        report_error(state, span, "%s is not finite at %s%s: it is %s there", what,
                     point_text(dimension, at).text, when.text,
                     isinf(number) ? "infinite" : "not a number");
    if (!stray.solution)
        report_note(
            state, "if it has a limit there, give that as a piece: if ... then limit else formula");
}

const char *const field_members[] = {"error",   "time",   "points", "steps", "setup_seconds",
                                     "seconds", "method", "mesh",   NULL};

bool field_member(fcs_state *state, value v, const char *name, source_span span, value *out)
{
    field_survey fields = {0};
    if (v.kind == VALUE_FORMULA || v.kind == VALUE_COMPLEX) {
        const formula *f = scalar_outline(state, v);
        REQUIRE((f || NO_MEMORY(state)) && survey_fields(state, f, &fields));
    }
    if (!fields.widest)
        return FAIL(state, span, "%s has no member '%s'", value_description(v), name);
    const solution *s = fields.widest->solution;
    if (strcmp(name, "method") == 0)
        return string_new(state, s->method, strlen(s->method), out);
    if (strcmp(name, "mesh") == 0) {
        *out = (value){VALUE_MESH, .mesh_of = s};
        return true;
    }

    REQUIRE(histories_as_profiles(state, &v));
    const bool whole = is_whole_field(v);
    const struct {
        double number;
        const char *lack;
    } members[] = {
        {whole ? whole_field_error(v) : NAN,
         whole ? "there is no error estimate: the scheme was fixed, so solve ran it just once"
               : "only a field that solve returned has an error estimate"},
        {fields.one_time ? fields.time : NAN,
         fields.evolves ? "these fields are at different times" : "a steady field has no time"},
        {(double)s->field->unknowns},
        {(double)s->steps},
        {s->setup_seconds},
        {s->seconds}};
    name_guess guess = {name};
    name_guess_offer(&guess, "method");
    name_guess_offer(&guess, "mesh");
    for (size_t i = 0; i < sizeof members / sizeof *members; i++) {
        *out = number_value(members[i].number);
        if (strcmp(name, field_members[i]) == 0)
            return !isnan(out->number) || FAIL(state, span, "%s", members[i].lack);
        name_guess_offer(&guess, field_members[i]);
    }
    return fail_unknown(state, span, "a field has no member", &guess);
}
