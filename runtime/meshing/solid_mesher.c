#include "meshing/solid_mesher.h"

#include "geometry/solid/bricks.h"
#include "meshing/msh.h"
#include "meshing/script.h"

/* Of the solid's size. */
#define LONGEST_EDGE 0.51
#define SHORTEST_LIMIT (1 / 6.0) /* on the edges of a slender solid, */
#define SLENDERNESS 4.0          /* which are otherwise at most so many times its thickness */
#define SHORTEST_EDGE 1e-6
#define SAME_PLANE 1e-10

#define MOST_BRICKS 3e5
#define WALL_SHARE 0.2        /* of the tolerance */
#define LEAST_WALL_ERROR 1e-9 /* as OpenCASCADE is no more exact where surfaces meet */
#define LEAST_WALL_GAIN 4.0   /* from a finer mesh; less shows that the surfaces are no smoother */
#define FINE_TOLERANCE 2e-5   /* below which walls take the highest degree */
enum { USUAL_DEGREE = 6 };

/* Triangles to a whole turn of a curved surface. Thin curved walls need the later ones. */
static const int turn_steps[] = {7, 11, 16, 24, 36, 54};

static double longest_edge(const solid_request *how, xyz_box box)
{
    const xyz sides = xyz_minus(box.high, box.low);
    const double size = xyz_box_size(box),
                 thickness = fmin(fmin(sides.of[0], sides.of[1]), sides.of[2]);
    return fmin(how->longest,
                fmin(LONGEST_EDGE * size, fmax(SLENDERNESS * thickness, SHORTEST_LIMIT * size)));
}

static solver_status list_planes(const shape *s, const surface_list *surfaces,
                                 break_list planes[MAX_DIMENSION], bool *is_bricks)
{
    *is_bricks = true;
    for (size_t i = 0; i < surfaces->count; i++) {
        const surface *own = &surfaces->items[i];
        const size_t axis = xyz_main_axis(own->axis);
        *is_bricks &= own->kind == SURFACE_PLANE && fabs(own->axis.of[axis]) == 1;
        TRY(breaks_add(&planes[axis], own->point.of[axis]));
    }
    return add_brick_planes(s, planes, is_bricks);
}

static void free_planes(break_list planes[MAX_DIMENSION])
{
    for (size_t k = 0; k < MAX_DIMENSION; k++)
        free(planes[k].x);
}

solver_status is_made_of_bricks(const shape *s, const surface_list *surfaces, bool *is)
{
    break_list planes[MAX_DIMENSION] = {{NULL}};
    const solver_status status = list_planes(s, surfaces, planes, is);
    free_planes(planes);
    return status;
}

/* Merges the planes that differ by rounding, and divides the gaps that are too wide. */
static solver_status space_planes(break_list *planes, range extent, double longest, break_list *out)
{
    const double least = SAME_PLANE * (extent.high - extent.low), slack = 1 - 1e-9;
    TRY(breaks_tidy(planes, extent.low, extent.high));
    TRY(breaks_add(out, extent.low));
    for (size_t i = 1; i < planes->count; i++) {
        const double from = out->x[out->count - 1], gap = planes->x[i] - from,
                     steps = ceil(slack * gap / longest);
        if (gap < least || (i + 1 < planes->count && extent.high - planes->x[i] < least))
            continue;
        if (steps > MOST_BRICKS)
            return SOLVER_TOO_LARGE;
        for (size_t step = 1; step < (size_t)steps; step++)
            TRY(breaks_add(out, from + gap * (double)step / steps));
        TRY(breaks_add(out, planes->x[i]));
    }
    return SOLVER_OK;
}

static solver_status lay_bricks(const solid_request *how, rough_mesh *out)
{
    const shape *s = &how->domain->shape;
    break_list planes[MAX_DIMENSION] = {{NULL}}, spaced[MAX_DIMENSION] = {{NULL}};
    solver_status status = list_planes(s, how->surfaces, planes, &(bool){false});
    double count = 1;
    for (size_t k = 0; status == SOLVER_OK && k < MAX_DIMENSION; k++) {
        status = space_planes(&planes[k], (range){s->low[k], s->high[k]},
                              longest_edge(how, shape_bounds(s)), &spaced[k]);
        count *= (double)spaced[k].count - 1;
    }
    if (status == SOLVER_OK)
        status = count > MOST_BRICKS ? SOLVER_TOO_LARGE : mesh_bricks(s, spaced, out);
    free_planes(planes);
    free_planes(spaced);
    return status;
}

static bool fail_as_empty(const solid_request *how)
{
    return FAIL(how->state, how->span,
                how->domain ? "this domain is empty"
                            : "this file holds no solid, but at most surfaces or curves");
}

static bool check_size(const solid_request *how, solver_status status)
{
    if (status == SOLVER_TOO_LARGE)
        return FAIL(how->state, how->span,
                    "the grid is too large: this mesh would have millions of elements");
    return check_solver(how->state, status, how->span);
}

static bool mesh_by_bricks(const solid_request *how, mesh *out)
{
    const solver_context solver = state_solver(how->state);
    rough_mesh rough = {.degree = 0};
    const bool meshed =
        check_size(how, lay_bricks(how, &rough)) &&
        (rough.tetrahedra.count > 0 || fail_as_empty(how)) &&
        check_solver(how->state, curve_mesh(&rough, &solver, out, &(xyz){{0}}), how->span);
    rough_mesh_free(&rough);
    return meshed;
}

/* A solution varies over about the solid's mean thickness, which is twice its volume over its area.
 */
double wall_error(const mesh *m)
{
    double volume = 0, area = 0;
    for (size_t i = 0; m->deviation > 0 && i < m->roots.count; i++) {
        const mesh_root *root = &m->roots.items[i];
        const xyz *x = root->solid.corners,
                  edges[] = {xyz_minus(x[1], x[0]), xyz_minus(x[2], x[0]), xyz_minus(x[3], x[0])};
        const double own = fabs(xyz_determinant(edges)) / 6;
        volume += own;
        for (size_t side = 0; side < MAX_CORNERS; side++)
            area += root->sides[side].twin == NO_INDEX
                        ? 3 * own * xyz_length(coordinate_gradient(edges, side))
                        : 0;
    }
    return m->deviation > 0 ? m->deviation * area / (2 * volume) : 0;
}

/* OpenCASCADE's tolerances are absolute, and suit sizes of tens. A power of two keeps every digit.
 */
static similarity frame_for(const solid_request *how)
{
    if (!how->domain)
        return similarity_shifting((xyz){{0}});
    const xyz_box box = shape_bounds(&how->domain->shape);
    const double size = xyz_box_size(box), usual_size = 32, far = 100;
    similarity frame = similarity_scaling(exp2(round(log2(usual_size / size))), (xyz){{0}});
    if (xyz_box_reach(box) > far * size)
        frame.shift = xyz_times(-frame.scale, xyz_box_centre(box));
    return frame;
}

typedef struct {
    const solid_request *how;
    similarity frame;
    size_t degree;
    int turn_steps;
    bool is_final; /* no finer mesh would do better */
    message complaint;
} attempt;

/* A file's own size is not known until Gmsh has read it. */
static void write_settings(const attempt *a, FILE *out)
{
    const solid_request *how = a->how;
    (void)fputs("Mesh.MeshSizeFromPoints = 0;\nMesh.MeshSizeFromCurvature = "
                "1;\nMesh.MeshSizeExtendFromBoundary = 0;\nMesh.MshFileVersion = "
                "2.2;\nMesh.MinimumCirclePoints = 3;\nMesh.MinimumCurvePoints = 2;\n",
                out);
    (void)fprintf(out, "Mesh.MinimumElementsPerTwoPi = %d;\n", a->turn_steps);
    if (how->domain) {
        const xyz_box box = shape_bounds(&how->domain->shape);
        (void)fprintf(out, "Mesh.MeshSizeMax = %.17g;\nMesh.MeshSizeMin = %.17g;\n",
                      a->frame.scale * longest_edge(how, box),
                      a->frame.scale * SHORTEST_EDGE * xyz_box_size(box));
    }
    (void)fprintf(out,
                  "Mesh 3;\nSave \"" GMSH_SOLID_FILE
                  "\";\nDelete{Volume{:};}\nSetOrder %zu;\nSave \"" GMSH_SURFACE_FILE "\";\n",
                  a->degree);
}

static solver_status write_script(const attempt *a, gmsh_job *job)
{
    const solid_request *how = a->how;
    size_t length = 0, name = 0;
    script s = {.state = how->state,
                .span = how->span,
                .job = job,
                .out = open_memstream(&job->script, &length)};
    if (!s.out)
        return SOLVER_NO_MEMORY;
    (void)fputs("SetFactory(\"OpenCASCADE\");\nGeometry.OCCUnionUnify = 0;\n", s.out);
    const solver_status status = how->domain ? script_solid(&s, how->domain, &a->frame, &name)
                                             : script_part(&s, how->part, 1, &name);
    if (status == SOLVER_OK) {
        script_divide(&s, name, how->domain ? shape_bounds(&how->domain->shape) : (xyz_box){{{0}}},
                      how->surfaces, &a->frame);
        write_settings(a, s.out);
    }
    const bool is_whole = !ferror(s.out);
    return fclose(s.out) == 0 && is_whole && job->script ? status : SOLVER_NO_MEMORY;
}

/* Leaves the mesh empty, and a complaint, if it is no use. */
static bool curve_result(attempt *a, const char *text, mesh *out)
{
    const solid_request *how = a->how;
    const solver_context solver = state_solver(how->state);
    rough_mesh rough;
    xyz trouble = {{0}};
    solver_status status = msh_read(text, a->degree, &a->frame, &rough);
    const bool is_empty = status == SOLVER_OK && rough.tetrahedra.count == 0;
    a->is_final = status == SOLVER_MALFORMED;
    if (status == SOLVER_OK && !is_empty)
        status = curve_mesh(&rough, &solver, out, &trouble);
    rough_mesh_free(&rough);
    if (status != SOLVER_NO_MESH && status != SOLVER_MALFORMED)
        return check_solver(how->state, status, how->span) && (!is_empty || fail_as_empty(how));
    mesh_free(out);
    if (status == SOLVER_MALFORMED)
        message_add(&a->complaint, "Gmsh gave no sound mesh");
    else
        message_add(&a->complaint, "its elements fold near %s", point_text(3, trouble.of).text);
    return true;
}

static bool try_gmsh(attempt *a, mesh *out)
{
    const solid_request *how = a->how;
    gmsh_job job = {.script = NULL};
    gmsh_result result = {.meshes = NULL};
    const solver_status status = write_script(a, &job);
    message_clear(&a->complaint);
    bool tried =
        (status != SOLVER_NO_MESH ||
         FAIL(how->state, how->span,
              "this solid cannot be meshed: the outline that was swept is rough, or empty")) &&
        check_solver(how->state, status, how->span) &&
        gmsh_run(how->state, &job, how->span, &result);
    if (tried && result.meshes) {
        tried = curve_result(a, result.meshes, out);
    } else if (tried) {
        a->is_final = result.gave_up;
        message_add(&a->complaint, "Gmsh failed: %s", result.complaint);
    }
    free(job.script);
    free(job.parts.items);
    free(result.meshes);
    return tried;
}

/* Finer meshes are tried until one is sound and its walls are near enough. */
static bool mesh_by_gmsh(const solid_request *how, mesh *out)
{
    attempt a = {.how = how,
                 .frame = frame_for(how),
                 .degree = how->tolerance < FINE_TOLERANCE ? MAX_BEND_DEGREE : USUAL_DEGREE};
    for (size_t i = 0; i < sizeof turn_steps / sizeof *turn_steps && !a.is_final; i++) {
        mesh finer = {0};
        a.turn_steps = turn_steps[i];
        const bool tried = try_gmsh(&a, &finer), had_one = out->roots.count > 0;
        const bool is_better = tried && finer.roots.count > 0 &&
                               (!had_one || LEAST_WALL_GAIN * wall_error(&finer) < wall_error(out));
        mesh_free(is_better ? out : &finer);
        if (is_better)
            *out = finer;
        REQUIRE(tried);
        a.is_final |= is_better
                          ? wall_error(out) < WALL_SHARE * fmax(how->tolerance, LEAST_WALL_ERROR)
                          : had_one;
    }
    return out->roots.count > 0 ||
           FAIL(how->state, how->span, "this solid cannot be meshed: %s", a.complaint.text) ||
           NOTE(how->state, how->domain ? "two of its surfaces may just touch, or nearly coincide"
                                        : "the file may be damaged, or its surfaces may not close");
}

bool mesh_solid(const solid_request *how, mesh *out)
{
    bool is_bricks = false;
    *out = (mesh){0};
    REQUIRE(!how->domain ||
            check_solver(how->state,
                         is_made_of_bricks(&how->domain->shape, how->surfaces, &is_bricks),
                         how->span));
    if (is_bricks)
        return mesh_by_bricks(how, out);
    const char *obstacle = gmsh_obstacle(how->state);
    if (obstacle)
        return FAIL(how->state, how->span, "this solid cannot be meshed: %s", obstacle);
    if (how->domain) {
        const xyz sides = xyz_minus(shape_bounds(&how->domain->shape).high,
                                    shape_bounds(&how->domain->shape).low);
        double cells = 1;
        for (size_t k = 0; k < MAX_DIMENSION; k++)
            cells *= ceil(sides.of[k] / how->longest);
        REQUIRE(cells <= MOST_BRICKS || check_size(how, SOLVER_TOO_LARGE));
    }
    return mesh_by_gmsh(how, out);
}
