#include "meshing/step.h"

#include <ctype.h>
#include <string.h>

#include "core/files.h"
#include "meshing/solid_mesher.h"
#include "values/derived.h"

#define SHAPE_TOLERANCE 1e-4 /* of the mesh that only says which points are inside */

/* A unit that is defined by another comes first, as the file then has both. Gmsh converts to the
 * one that is found, so its name is right for the numbers even where a file mixes several. */
static const struct {
    const char *mark;
    length_unit unit;
} units[] = {{"CONVERSION_BASED_UNIT('INCH'", {"INCH", "inches"}},
             {"CONVERSION_BASED_UNIT('FOOT'", {"FT", "feet"}},
             {"SI_UNIT(.MILLI.,.METRE.)", {"MM", "millimetres"}},
             {"SI_UNIT(.CENTI.,.METRE.)", {"CM", "centimetres"}},
             {"SI_UNIT(.MICRO.,.METRE.)", {"UM", "micrometres"}},
             {"SI_UNIT(.KILO.,.METRE.)", {"KM", "kilometres"}},
             {"SI_UNIT($,.METRE.)", {"M", "metres"}}};

enum { USUAL_UNIT = 2 };

/* In either case, and with any white space. */
static bool has_mark(const step_file *file, const char *mark)
{
    for (const char *start = file->bytes, *end = start + file->count; start < end; start++) {
        const char *wanted = mark;
        for (const char *at = start; *wanted && at < end; at++) {
            if (toupper((unsigned char)*at) == *wanted)
                wanted++;
            else if (wanted == mark || !isspace((unsigned char)*at))
                break;
        }
        if (!*wanted)
            return true;
    }
    return false;
}

static const length_unit *unit_of(const step_file *file)
{
    for (size_t i = 0; i < sizeof units / sizeof *units; i++)
        if (has_mark(file, units[i].mark))
            return &units[i].unit;
    return &units[USUAL_UNIT].unit;
}

bool domain_load_step(fcs_state *state, domain *d, const char *path, source_span span)
{
    REQUIRE(ALLOCATE(d->step, 1) || NO_MEMORY(state));
    REQUIRE(file_read(state, path, span, &d->step->bytes, &d->step->count));
    if (!has_mark(d->step, "ISO-10303-21;"))
        return FAIL(state, span, "'%s' is not a STEP file", path) ||
               NOTE(state, "export the part as STEP (AP203, AP214 or AP242)");
    if (!has_mark(d->step, "END-ISO-10303-21"))
        return FAIL(state, span, "'%s' is damaged: its end is missing", path);
    d->step->unit = unit_of(d->step);
    const solid_request how = {.state = state,
                               .span = span,
                               .part = d->step,
                               .surfaces = &(surface_list){0},
                               .longest = INFINITY,
                               .tolerance = SHAPE_TOLERANCE};
    mesh m;
    const bool loaded = mesh_solid(&how, &m) && domain_set_part(state, d, &m, span);
    mesh_free(&m);
    heap_charge(&state->heap, &d->header, d->step->count);
    return loaded;
}
