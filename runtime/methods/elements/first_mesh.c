#include "methods/elements/first_mesh.h"

#include "geometry/plane/grading.h"
#include "geometry/solid/grading.h"
#include "meshing/solid_mesher.h"
#include "methods/elements/closure.h"
#include "methods/elements/solid_survey.h"
#include "methods/elements/spots.h"
#include "methods/elements/wavelength.h"
#include "methods/scheme.h"

/* The first run's degree: enough for the decay of the modes to show, unless the outline alone makes
 * for many elements. */
enum { FIRST_DEGREE = 6, LOW_FIRST_DEGREE = 4, MANY_ELEMENTS = 1000 };

/* The same in a solid, and the entries of its matrices above which the degree is lowered. */
enum { SOLID_FIRST_DEGREE = 4, LEAST_SOLID_DEGREE = 2 };
#define MANY_ENTRIES 2e7
#define SOLID_GROWTH 10.0 /* of those entries, in one refinement */

bool domain_suits_elements(const request *r, refusal *why)
{
    const model *m = r->model;
    if (m->dimension < 2)
        return REFUSE(why, m->problem->span, "its domain is not in 2D or 3D");
    if (m->dimension == 3 && scheme_number(r->space, ELEMENTS_DEGREE) > MAX_SOLID_DEGREE)
        return REFUSE(why, m->problem->span, "in 3D the degree is at most %d", MAX_SOLID_DEGREE);
    return m->dimension == 2 || solid_fits(r, why);
}

bool mesh_is_fixed(const request *r)
{
    return !isnan(scheme_number(r->space, ELEMENTS_SIZE)) &&
           !isnan(scheme_number(r->space, ELEMENTS_DEGREE));
}

/* Each digit takes a little more than one degree, and beyond that smaller elements are cheaper. */
marking marking_limits(const mesh_problem *p)
{
    const request *r = p->request;
    const double digits = -log10(r->tolerance);
    const double most_degree = r->model->dimension == 2
                                   ? fmin(fmax(8 + 1.2 * digits, 10), 20)
                                   : fmin(fmax(4 + digits, 7), MAX_SOLID_DEGREE);
    return (marking){.most_degree = (size_t)most_degree,
                     .most_growth = SOLID_GROWTH,
                     .length = p->layout.length,
                     .wants_derivative = pde_components_in_role(&p->layout.system, ROLE_PRESSURE) ||
                                         pde_components_in_role(&p->layout.system, ROLE_DEFINED),
                     .fixed_degree = !isnan(scheme_number(r->space, ELEMENTS_DEGREE)),
                     .fixed_layers = !isnan(scheme_number(r->space, ELEMENTS_LAYERS))};
}

/* That which suits a wave at the tolerance. */
static double wave_degree(const request *r)
{
    const double given = scheme_number(r->space, ELEMENTS_DEGREE),
                 digits = -log10(fmin(r->tolerance, 0.1));
    if (!isnan(given))
        return given;
    return r->model->dimension == 2 ? fmin(round(5 + 1.2 * digits), 16)
                                    : fmin(round(4 + digits), MAX_SOLID_DEGREE - 1);
}

static size_t first_degree(const mesh_problem *p)
{
    const mesh *m = &p->layout.mesh;
    const double given = scheme_number(p->request->space, ELEMENTS_DEGREE);
    if (!isnan(given))
        return (size_t)given;
    size_t degree = m->roots.count > MANY_ELEMENTS ? LOW_FIRST_DEGREE : FIRST_DEGREE;
    if (m->dimension == 3) {
        const double most_shapes =
            sqrt(MANY_ENTRIES / (double)m->roots.count) / (double)p->layout.first_multiplier;
        const size_t least =
            LEAST_SOLID_DEGREE + (pde_components_in_role(&p->layout.system, ROLE_PRESSURE) != 0);
        for (degree = SOLID_FIRST_DEGREE;
             degree > least && (double)polynomial_count(3, degree) > most_shapes;)
            degree--;
    }
    return p->travels ? larger(degree, (size_t)wave_degree(p->request) - 1) : degree;
}

static bool make_roots(mesh_problem *p, double longest)
{
    const request *r = p->request;
    double size = INFINITY;
    p->given_size = scheme_number(r->space, ELEMENTS_SIZE);
    p->references.dimension = r->model->dimension;
    REQUIRE(!r->model->evolves || mesh_is_fixed(r) ||
            size_for_wave(r, &p->layout.system, wave_degree(r), &size));
    p->travels = isfinite(size);
    REQUIRE(r->model->dimension == 2 || mesh_is_fixed(r) || size_for_moving_spots(r, &size));
    REQUIRE(element_layout_mesh(&p->layout, r, fmin(p->given_size, fmin(size, longest))));
    p->wall_error = r->model->dimension == 3 ? wall_error(&p->layout.mesh) : 0;
    return true;
}

/* A fixed mesh has as many layers as its degree, unless they are given; or none in a solid. */
bool lay_out_mesh(mesh_problem *p, double longest)
{
    const request *r = p->request;
    mesh *m = &p->layout.mesh;
    compiled_form *form = NULL;
    REQUIRE(make_roots(p, longest) && close_system(r, &p->layout) &&
            problem_form(p, FORM_EQUATION, &form));
    if (marches_coupled(p))
        element_layout_forget_guides(&p->layout);
    if (pde_components_in_role(&p->layout.system, ROLE_PRESSURE))
        REQUIRE(check_solver(r->state, m->dimension == 2 ? mesh_split_ears(m) : solid_split_ears(m),
                             r->span));
    const size_t degree = first_degree(p);
    for (size_t i = 0; i < m->elements.count; i++)
        m->elements.items[i].degree = degree;
    explain(r, "outline: %zu coarse elements, in %zu material%s", m->roots.count,
            p->layout.materials.count, p->layout.materials.count == 1 ? "" : "s");
    REQUIRE(check_solver(r->state, find_corners(m, &form->form, &p->corners), r->span) &&
            check_plate_corners(&p->layout, p->corners));
    double layers = scheme_number(r->space, ELEMENTS_LAYERS);
    if (isnan(layers) && mesh_is_fixed(r) && m->dimension == 2)
        layers = (double)degree;
    return isnan(layers) ||
           check_solver(r->state, layer_corners(m, p->corners, (size_t)layers), r->span);
}
