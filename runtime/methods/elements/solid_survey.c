#include "methods/elements/solid_survey.h"

#include "meshing/script.h"
#include "meshing/solid_mesher.h"
#include "methods/elements/labels.h"

static bool check_tests(const request *r, solid_survey *out, refusal *why)
{
    const problem *p = r->model->problem;
    for (const problem_line *line = p->lines; line < p->lines + p->line_count; line++) {
        bool are_all = true;
        REQUIRE(
            !line->where ||
            check_solver(r->state,
                         add_switch_surfaces(r->state, line->where, shape_bounds(&p->domain->shape),
                                             line->span, &out->surfaces, &are_all),
                         line->span));
        if (!are_all)
            return REFUSE(why, line->span,
                          "in a solid, a test after 'where' must change on planes, spheres or "
                          "round cylinders");
    }
    return true;
}

bool survey_solid(const request *r, solid_survey *out, refusal *why)
{
    fcs_state *state = r->state;
    const problem *p = r->model->problem;
    const shape *s = &p->domain->shape;
    bool is_exact = false;
    *out = (solid_survey){.follows_all = true};
    (void)REFUSE(why, p->span, "its solid could not be read");
    if (s->periodic[0] || s->periodic[1] || s->periodic[2])
        return REFUSE(why, p->span, "its solid is periodic");
    REQUIRE(check_solver(state, is_exact_solid(state, p->domain, &is_exact), p->span));
    if (!is_exact)
        return REFUSE(why, p->span,
                      "its solid has a region that planes, spheres and round cylinders do not "
                      "bound; build it by extrude or revolve");
    for (int on_walls = 0; on_walls < 2; on_walls++) {
        const formula *all = all_formulas(&state->formulas, r->model, on_walls);
        out->interfaces = out->surfaces.count;
        REQUIRE(check_solver(state,
                             add_switch_surfaces(state, all, shape_bounds(s), p->span,
                                                 &out->surfaces, &out->follows_all),
                             p->span));
    }
    REQUIRE(out->follows_all || check_tests(r, out, why));
    REQUIRE(check_solver(state, is_made_of_bricks(s, &out->surfaces, &out->is_bricks), p->span));
    const char *obstacle = out->is_bricks ? NULL : gmsh_obstacle(state);
    return !obstacle || REFUSE(why, p->span, "%s", obstacle);
}

bool solid_fits(const request *r, refusal *why)
{
    solid_survey survey;
    const bool fits = survey_solid(r, &survey, why);
    free(survey.surfaces.items);
    return fits;
}

bool solid_follows_jumps(const request *r)
{
    solid_survey survey;
    refusal why;
    const bool follows = survey_solid(r, &survey, &why) && survey.follows_all;
    free(survey.surfaces.items);
    return follows;
}
