#include "values/field_mesh.h"

static bool has_pieces(const field *f)
{
    return f->break_count[0] + f->break_count[1] + f->break_count[2] > 0;
}

bool mesh_divisions(fcs_state *state, const solution *of, size_t axis, size_t *count,
                    double **places)
{
    const field *f = of->field;
    *count = has_pieces(f) ? f->break_count[axis] + 2 : f->planes(f, axis, NULL);
    REQUIRE(ALLOCATE(*places, *count) || NO_MEMORY(state));
    if (!has_pieces(f)) {
        (void)f->planes(f, axis, *places);
        return true;
    }
    (*places)[0] = of->shape->low[axis];
    for (size_t i = 0; i < f->break_count[axis]; i++)
        (*places)[i + 1] = f->breaks[axis][i];
    (*places)[*count - 1] = of->shape->high[axis];
    return true;
}

void mesh_print(FILE *out, const solution *of)
{
    const field *f = of->field;
    fputs("<mesh of ", out);
    if (f->elements > 0) {
        fprintf(out, "%zu element%s", f->elements, f->elements == 1 ? "" : "s");
    } else {
        for (size_t k = 0; k < f->dimension; k++)
            fprintf(out, "%s%zu", k ? " by " : "",
                    has_pieces(f) ? f->break_count[k] + 1 : f->planes(f, k, NULL) - 1);
        fputs(has_pieces(f) ? " elements" : " grid cells", out);
    }
    fprintf(out, ", with %zu points>", f->unknowns);
}
