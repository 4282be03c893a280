#include "model/boundary.h"

#include <math.h>

#include "model/unknowns.h"
#include "values/solution.h"

/* Places count as the same within this part of the domain's side, plus so many of its slacks. */
#define HAIR_PART 1e-10
#define HAIR_SLACKS 4

/* A line that mentions only constants counts as mentioning every field. */
static bool find_fields(const problem *p, const problem_line *line, unsigned *out)
{
    leaf_list leaves;
    *out = line->residual->uses & USES_VARYING ? 0 : ~0U;
    REQUIRE(find_unknowns(1, &line->residual, &leaves));
    for (size_t i = 0; i < leaves.count; i++)
        if (!is_unknown_constant(leaves.items[i]))
            *out |= 1U << (leaves.items[i]->index >> p->is_complex);
    free(leaves.items);
    return true;
}

bool boundary_init(fcs_state *state, const problem *p, boundary *out)
{
    *out =
        (boundary){.state = state, .problem = p, .face_owner = shape_face_owner(&p->domain->shape)};
    REQUIRE((ALLOCATE(out->tests, p->line_count) && ALLOCATE(out->used, p->line_count) &&
             ALLOCATE(out->fields, p->line_count)) ||
            NO_MEMORY(state));
    for (size_t i = 0; i < p->line_count; i++)
        if ((p->lines[i].where &&
             !kernel_compile(&state->formulas, p->lines[i].where, &out->tests[i])) ||
            (is_boundary_line(&p->lines[i]) && !find_fields(p, &p->lines[i], &out->fields[i])))
            return NO_MEMORY(state);
    return true;
}

void boundary_free(boundary *b)
{
    for (size_t i = 0; b->tests && i < b->problem->line_count; i++)
        kernel_free(&b->tests[i]);
    free(b->tests);
    free(b->used);
    free(b->fields);
    *b = (boundary){0};
}

static double hair(const boundary *b, size_t axis)
{
    const shape *s = &b->problem->domain->shape;
    return HAIR_PART * (s->high[axis] - s->low[axis]) + HAIR_SLACKS * shape_slack(s);
}

static int face_of(const boundary *b, const wall *w)
{
    return w->label.owner == b->face_owner ? w->label.face : NO_FACE;
}

static bool selects(const boundary *b, const problem_line *line, const wall *w, size_t axis)
{
    if (line->kind == LINE_AT)
        return axis == line->axis && fabs(w->x[axis] - line->at) <= hair(b, axis);
    const int face = face_of(b, w);
    return line->kind == LINE_ON &&
           (line->everywhere || (face != NO_FACE && line->faces >> face & 1) ||
            (line->parts && shape_owns(&line->parts->shape, w->label)));
}

bool boundary_match(const boundary *b, const wall *w, size_t axis, size_t room, size_t *lines,
                    size_t *count)
{
    const double *const point[] = {&w->x[0], &w->x[1], &w->x[2]};
    *count = 0;
    unsigned covered = 0;
    for (int pass = 0; pass < 2; pass++) {
        for (size_t i = 0; i < b->problem->line_count; i++) {
            const problem_line *line = &b->problem->lines[i];
            double holds = pass ? line->kind == LINE_ELSEWHERE && !(b->fields[i] & covered)
                                : selects(b, line, w, axis);
            if (holds == 1 && line->where)
                REQUIRE(check_solver(b->state, kernel_run(&b->tests[i], 1, point, 0, &holds),
                                     line->span));
            if (holds != 1)
                continue;
            if (*count < room)
                lines[*count] = i;
            ++*count;
            b->used[i] = true;
            covered |= pass ? 0 : b->fields[i];
        }
    }
    return true;
}

static bool fail_to_choose(const boundary *b, const wall *w, size_t count, const size_t lines[2])
{
    const problem *p = b->problem;
    message place = {.length = 0}, other = {.length = 0};
    if (face_of(b, w) != NO_FACE)
        message_add(&place, "on the face '%s', ", face_name(w->label.face));
    message_add(&place, "at %s", point_text(p->domain->shape.dimension, w->x).text);
    if (count == 0)
        return FAIL(b->state, p->span, "a boundary condition is missing %s", place.text) ||
               NOTE(b->state, "'%s = ... elsewhere' covers whatever the other conditions leave",
                    p->unknowns[0]);
    message_add_place(&other, p->lines[lines[0]].span);
    return FAIL(b->state, p->lines[lines[1]].span,
                "this condition is surplus: another already holds %s", place.text) ||
           NOTE(b->state,
                "the other is at %s; no condition overrides another, but one may say 'elsewhere'",
                other.text);
}

bool boundary_choose(const boundary *b, const wall *w, size_t axis, size_t *line)
{
    size_t lines[2] = {0}, count = 0;
    REQUIRE(boundary_match(b, w, axis, 2, lines, &count));
    *line = lines[0];
    const size_t dimension = b->problem->domain->shape.dimension;
    for (unsigned signs = 0; count != 1 && signs < 1U << dimension; signs++) {
        wall beside = *w;
        for (size_t k = 0; k < dimension; k++) {
            const bool slides = k != axis || (w->label.face == NO_FACE && dimension > 1);
            beside.x[k] += slides * (signs >> k & 1 ? 1 : -1) * hair(b, k) / (double)(k + 2);
        }
        size_t nearby = 0;
        REQUIRE(boundary_match(b, &beside, axis, 1, line, &nearby));
        if (nearby == 1)
            return true;
    }
    return count == 1 || fail_to_choose(b, w, count, lines);
}

bool boundary_check_used(const boundary *b)
{
    for (size_t i = 0; i < b->problem->line_count; i++) {
        const problem_line *line = &b->problem->lines[i];
        if (is_boundary_line(line) && !b->used[i])
            return FAIL(b->state, line->span,
                        "this condition is surplus: it holds on no part of the boundary") ||
                   (line->kind == LINE_ON && b->problem->domain->shape.dimension > 1 &&
                    NOTE(b->state, "or its part is too small for the grid to see"));
    }
    return true;
}
