#include "methods/elements/first_mesh.h"

#include "geometry/plane/grading.h"
#include "methods/elements/closure.h"
#include "methods/elements/wavelength.h"
#include "methods/scheme.h"

/* The first run's degree: enough for the decay of the modes to show, unless the outline alone makes
 * for many elements. */
enum { FIRST_DEGREE = 6, LOW_FIRST_DEGREE = 4, MANY_ELEMENTS = 1000 };

bool mesh_is_fixed(const request *r)
{
    return !isnan(scheme_number(r->space, ELEMENTS_SIZE)) &&
           !isnan(scheme_number(r->space, ELEMENTS_DEGREE));
}

/* Each digit takes a little more than one degree, and beyond that smaller elements are cheaper. */
marking marking_limits(const mesh_problem *p)
{
    const request *r = p->request;
    const double most_degree = fmin(fmax(8 - 1.2 * log10(r->tolerance), 10), 20);
    return (marking){.most_degree = (size_t)most_degree,
                     .length = p->layout.length,
                     .wants_derivative =
                         plane_components_in_role(&p->layout.system, ROLE_PRESSURE) ||
                         plane_components_in_role(&p->layout.system, ROLE_DEFINED),
                     .fixed_degree = !isnan(scheme_number(r->space, ELEMENTS_DEGREE)),
                     .fixed_layers = !isnan(scheme_number(r->space, ELEMENTS_LAYERS))};
}

/* A fixed mesh has as many layers as its degree, unless they are given. */
bool lay_out_mesh(mesh_problem *p, double longest)
{
    const request *r = p->request;
    const double degree = scheme_number(r->space, ELEMENTS_DEGREE),
                 layers = scheme_number(r->space, ELEMENTS_LAYERS);
    const double wave_degree =
        isnan(degree) ? fmin(round(5 - 1.2 * log10(fmin(r->tolerance, 0.1))), 16) : degree;
    p->given_size = scheme_number(r->space, ELEMENTS_SIZE);
    double size = INFINITY;
    compiled_form *form = NULL;
    REQUIRE(!r->model->evolves || mesh_is_fixed(r) ||
            size_for_wave(r, &p->layout.system, wave_degree, &size));
    p->travels = isfinite(size);
    REQUIRE(element_layout_mesh(&p->layout, r, fmin(p->given_size, fmin(size, longest))) &&
            close_system(r, &p->layout) && problem_form(p, FORM_EQUATION, &form));
    if (marches_coupled(p))
        element_layout_forget_guides(&p->layout);
    mesh *m = &p->layout.mesh;
    REQUIRE(!plane_components_in_role(&p->layout.system, ROLE_PRESSURE) ||
            check_solver(r->state, mesh_split_ears(m), r->span));
    size_t first_degree = m->roots.count > MANY_ELEMENTS ? LOW_FIRST_DEGREE : FIRST_DEGREE;
    first_degree = isfinite(size) ? larger(first_degree, (size_t)wave_degree - 1) : first_degree;
    for (size_t i = 0; i < m->elements.count; i++)
        m->elements.items[i].degree = isnan(degree) ? first_degree : (size_t)degree;
    explain(r, "outline: %zu coarse elements, in %zu material%s", m->roots.count,
            p->layout.materials.count, p->layout.materials.count == 1 ? "" : "s");
    REQUIRE(check_solver(r->state, find_corners(m, &form->form, &p->corners), r->span) &&
            check_plate_corners(&p->layout, p->corners));
    if (isnan(layers) && !mesh_is_fixed(r))
        return true;
    return check_solver(
        r->state, layer_corners(m, p->corners, (size_t)(isnan(layers) ? degree : layers)), r->span);
}
