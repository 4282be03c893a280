/* The mesh of a field, as lines for a figure. */
#include <math.h>

#include "plot/figure.h"
#include "values/field_mesh.h"

/* The parts inside the domain of a line that runs along free axis k. */
static solver_status add_grid_line(const view *v, size_t k, double place, crossing_list *crossings,
                                   point_list *out)
{
    enum { PROBES = 1200 }; /* along the line, for a shape that is known only by a test */
    double point[MAX_DIMENSION] = {0};
    point[k] = v->extents[k].low;
    point[1 - k] = place;
    crossings->count = 0;
    TRY(mark_inside(v, k, point, (v->extents[k].high - v->extents[k].low) / PROBES, 0, crossings,
                    NULL));
    for (size_t i = 0; i < crossings->count; i++) {
        point[k] = fmin(fmax(crossings->items[i].at, v->extents[k].low), v->extents[k].high);
        point[2] = i % 2 == 0;
        if (!points_add(out, point))
            return SOLVER_NO_MEMORY;
    }
    return SOLVER_OK;
}

bool mesh_sample(fcs_state *state, const view *v, source_span span, point_list *out)
{
    const field *f = v->of->field;
    if (f->draw)
        return check_solver(state, f->draw(f, out), span);
    crossing_list crossings = {0};
    bool drawn = true;
    for (size_t k = 0; drawn && k < 2; k++) {
        double *places = NULL;
        size_t count = 0;
        drawn = mesh_divisions(state, v->of, v->axes[1 - k], &count, &places);
        for (size_t i = 0; drawn && i < count; i++)
            drawn = check_solver(state, add_grid_line(v, k, places[i], &crossings, out), span);
        free(places);
    }
    free(crossings.items);
    return drawn;
}

bool spacing_sample(fcs_state *state, const solution *of, curve_data *out)
{
    REQUIRE(mesh_divisions(state, of, 0, &out->count, &out->x));
    REQUIRE(ALLOCATE(out->y, out->count) || NO_MEMORY(state));
    size_t kept = 0;
    for (size_t i = 0; i + 1 < out->count; i++) {
        const double width = out->x[i + 1] - out->x[i], middle = out->x[i] + width / 2;
        bool inside = false;
        REQUIRE(check_solver(
            state, shape_contains(of->shape, (const double[MAX_DIMENSION]){middle}, 0, &inside),
            state->statement));
        if (!inside)
            continue;
        out->x[kept] = middle;
        out->y[kept++] = width;
    }
    out->count = kept;
    out->marked = true;
    return true;
}
