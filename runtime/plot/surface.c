/* Triangles are projected along the line of sight, and a depth buffer keeps the nearest. */
#include "plot/surface.h"

#include "geometry/xyz.h"
#include "values/solution.h"

#define AMBIENT 0.45 /* the light on a wall that the lamp only grazes */
#define BORDER 0.01  /* round the solid, as a part of its size */
#define SEAM 1e-6    /* of a triangle: neighbours overlap by this, so no pixel falls between */

enum { RIGHTWARD, UPWARD, NEARER };

typedef struct {
    map_data *map;
    xyz axes[MAX_DIMENSION]; /* of the screen */
    xyz corner;              /* the bottom left one, along those axes */
    double pixel;            /* its side */
    cell_mesh cells;
    double *values;   /* at the cells' points; NULL if the walls are plain */
    double *nearness; /* of what each pixel shows, in pixels */
} camera;

static void aim(camera *c, viewpoint from)
{
    const double azimuth = from.azimuth * M_PI / 180, elevation = from.elevation * M_PI / 180;
    c->axes[NEARER] =
        (xyz){{cos(elevation) * cos(azimuth), cos(elevation) * sin(azimuth), sin(elevation)}};
    c->axes[RIGHTWARD] = (xyz){{-sin(azimuth), cos(azimuth), 0}};
    c->axes[UPWARD] = xyz_cross(c->axes[NEARER], c->axes[RIGHTWARD]);
    for (size_t k = 0; k < MAX_DIMENSION; k++) {
        c->map->compass[k][ACROSS] = c->axes[RIGHTWARD].of[k];
        c->map->compass[k][UP] = c->axes[UPWARD].of[k];
    }
}

static xyz along_axes(const camera *c, const double *point)
{
    xyz turned;
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        turned.of[k] = xyz_dot(c->axes[k], xyz_from(point));
    return turned;
}

/* In pixels. */
static xyz project(const camera *c, const double *point)
{
    return xyz_times(1 / c->pixel, xyz_minus(along_axes(c, point), c->corner));
}

/* The figure's scales count pixels. */
static void frame_solid(camera *c, size_t pixels, figure *fig)
{
    const point_list *points = &c->cells.points;
    xyz_box box = xyz_box_at(along_axes(c, points->x[0]));
    for (size_t i = 1; i < points->count; i++)
        box = xyz_box_union(box, xyz_box_at(along_axes(c, points->x[i])));
    box = xyz_box_grown(box, BORDER * xyz_box_size(box));
    const xyz sides = xyz_minus(box.high, box.low);
    c->corner = box.low;
    c->pixel = fmax(sides.of[RIGHTWARD], sides.of[UPWARD]) / (double)pixels;
    c->map->columns = (size_t)ceil(sides.of[RIGHTWARD] / c->pixel);
    c->map->rows = (size_t)ceil(sides.of[UPWARD] / c->pixel);
    fig->scales[ACROSS] = (scale){0, (double)c->map->columns, false, ""};
    fig->scales[UP] = (scale){0, (double)c->map->rows, false, ""};
}

/* Lambert's law, with a lamp above the viewer's left shoulder. */
static double light_on(xyz normal)
{
    const xyz lamp = xyz_unit((xyz){{-0.3, 0.5, 1}});
    return AMBIENT + (1 - AMBIENT) * fabs(xyz_dot(xyz_unit(normal), lamp));
}

static void paint_triangle(camera *c, const int64_t corners[3])
{
    map_data *map = c->map;
    const xyz origin = project(c, c->cells.points.x[corners[0]]);
    const xyz b = project(c, c->cells.points.x[corners[1]]);
    const xyz d = project(c, c->cells.points.x[corners[2]]);
    const xyz frame[] = {xyz_minus(b, origin), xyz_minus(d, origin), xyz_axis(NEARER)};
    const xyz normal = xyz_cross(frame[0], frame[1]);
    if (normal.of[NEARER] == 0)
        return;
    const double light = light_on(normal);
    const xyz_box box =
        xyz_box_union(xyz_box_at(origin), xyz_box_union(xyz_box_at(b), xyz_box_at(d)));
    const size_t last_row = smaller((size_t)box.high.of[UPWARD], map->rows - 1);
    const size_t last_column = smaller((size_t)box.high.of[RIGHTWARD], map->columns - 1);
    for (size_t row = (size_t)box.low.of[UPWARD]; row <= last_row; row++) {
        for (size_t column = (size_t)box.low.of[RIGHTWARD]; column <= last_column; column++) {
            const xyz centre = {{(double)column + 0.5, (double)row + 0.5, 0}};
            const xyz at = xyz_solve(frame, xyz_minus(centre, origin));
            const double weights[] = {1 - at.of[0] - at.of[1], at.of[0], at.of[1]};
            const double nearness = -at.of[NEARER];
            const size_t i = row * map->columns + column;
            if (fmin(weights[0], fmin(weights[1], weights[2])) < -SEAM ||
                nearness <= c->nearness[i])
                continue;
            c->nearness[i] = nearness;
            map->lights[i] = light;
            if (!c->values)
                continue;
            map->values[i] = 0;
            for (size_t k = 0; k < 3; k++)
                map->values[i] += weights[k] * c->values[corners[k]];
        }
    }
}

/* A triangle, or the sides of a tetrahedron or of a hexahedron. */
static void paint_cell(camera *c, const int64_t *corners, int64_t count)
{
    static const size_t of_tetrahedron[][3] = {{0, 1, 2}, {0, 1, 3}, {0, 2, 3}, {1, 2, 3}};
    static const size_t of_hexahedron[][3] = {{0, 1, 2}, {0, 2, 3}, {4, 5, 6}, {4, 6, 7},
                                              {0, 1, 5}, {0, 5, 4}, {1, 2, 6}, {1, 6, 5},
                                              {2, 3, 7}, {2, 7, 6}, {3, 0, 4}, {3, 4, 7}};
    const size_t(*triangles)[3] = count == 8 ? of_hexahedron : of_tetrahedron;
    const int64_t triangle_count = count == 3 ? 1 : 2 * count - 4; /* by Euler's formula */
    for (int64_t i = 0; i < triangle_count; i++) {
        const size_t *own = triangles[i];
        paint_triangle(c, (const int64_t[]){corners[own[0]], corners[own[1]], corners[own[2]]});
    }
}

static bool is_visible(const camera *c, xyz at)
{
    const double slack = 8; /* pixels: a line on a steep or curved wall dips behind its facets */
    const size_t column = smaller((size_t)fmax(at.of[RIGHTWARD], 0), c->map->columns - 1);
    const size_t row = smaller((size_t)fmax(at.of[UPWARD], 0), c->map->rows - 1);
    return at.of[NEARER] + slack >= c->nearness[row * c->map->columns + column];
}

/* Adds the stretches of a segment that no wall hides. */
static bool add_visible(const camera *c, xyz from, xyz to)
{
    const size_t steps = (size_t)xyz_distance(from, to) + 1;
    const xyz step = xyz_times(1 / (double)steps, xyz_minus(to, from));
    bool was_visible = false;
    for (size_t i = 0; i <= steps; i++) {
        const bool visible = i < steps && is_visible(c, xyz_add(from, (double)i + 0.5, step));
        const xyz at = xyz_add(from, (double)i, step);
        if (visible != was_visible)
            REQUIRE(points_add(&c->map->mesh,
                               (const double[]){at.of[RIGHTWARD], at.of[UPWARD], visible}));
        was_visible = visible;
    }
    return true;
}

static solver_status add_mesh_lines(const camera *c, const field *f)
{
    point_list ends = {0};
    solver_status status = f->draw(f, &ends);
    for (size_t i = 0; status == SOLVER_OK && i + 1 < ends.count; i += 2)
        if (!add_visible(c, project(c, ends.x[i]), project(c, ends.x[i + 1])))
            status = SOLVER_NO_MEMORY;
    free(ends.x);
    return status;
}

/* A field that does not know its walls gives all its cells, and the outer ones hide the rest. */
static solver_status cover(fcs_state *state, const view *v, cell_mesh *out)
{
    const field *f = v->of->field;
    const solver_context solver = state_solver(state);
    const section whole = {.shape = v->shape, .dimension = MAX_DIMENSION, .axes = {0, 1, 2}};
    return f->skin ? f->skin(f, out) : f->tessellate(f, &whole, &solver, out);
}

static bool photograph(fcs_state *state, camera *c, figure *fig, const formula *f, source_span span)
{
    map_data *map = c->map;
    const size_t total = map->columns * map->rows;
    const formula *now = NULL;
    REQUIRE((ALLOCATE(map->lights, total) && ALLOCATE(c->nearness, total)) || NO_MEMORY(state));
    if (f) {
        REQUIRE((ALLOCATE(map->values, total) && ALLOCATE(c->values, c->cells.points.count)) ||
                NO_MEMORY(state));
        REQUIRE(frame_formula(state, fig, 0, f, span, &now) &&
                sample_formula(state, now, points_as_set(&c->cells.points), span, c->values));
        for (size_t i = 0; i < total; i++)
            map->values[i] = NAN;
    }
    int64_t first = 0;
    for (size_t i = 0; i < c->cells.ends.count; first = c->cells.ends.items[i++])
        paint_cell(c, c->cells.corners.items + first, c->cells.ends.items[i] - first);
    for (size_t i = 0; f && i < total; i++)
        scale_take_in(&fig->scales[VALUES], map->values[i]);
    return true;
}

bool surface_sample(fcs_state *state, figure *fig, const view *v, viewpoint from, const formula *f,
                    size_t pixels, source_span span)
{
    camera c = {.map = &fig->map};
    aim(&c, from);
    bool sampled = check_solver(state, cover(state, v, &c.cells), span) &&
                   (c.cells.ends.count > 0 ||
                    FAIL(state, span, "there is nothing to draw: the domain is empty"));
    if (sampled)
        frame_solid(&c, pixels, fig);
    sampled = sampled && photograph(state, &c, fig, f, span);
    if (sampled && !f && v->of->field->draw)
        sampled = check_solver(state, add_mesh_lines(&c, v->of->field), span);
    cells_free(&c.cells);
    free(c.values);
    free(c.nearness);
    return sampled;
}
