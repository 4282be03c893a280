#include "values/complex.h"

#include <math.h>

#include "formula/algebra.h"
#include "formula/pair.h"
#include "values/solution.h"

bool complex_new(fcs_state *state, value real, value imaginary, value *out)
{
    *out = (value){VALUE_PENDING};
    if (real.kind == VALUE_PENDING || imaginary.kind == VALUE_PENDING)
        return true;
    list *parts = NULL;
    REQUIRE(list_new(state, COMPLEX_PARTS, &parts));
    parts->items[REAL_PART] = real;
    parts->items[IMAGINARY_PART] = imaginary;
    *out = (value){VALUE_COMPLEX, .list = parts};
    return true;
}

static int weight(value part)
{
    enum { PLAIN = 1, WITH_FIELD, WITH_UNKNOWN };
    if (part.kind != VALUE_FORMULA)
        return 0;
    if (part.formula->uses & USES_UNKNOWN)
        return WITH_UNKNOWN;
    return part.formula->uses & USES_FIELD ? WITH_FIELD : PLAIN;
}

value leading_part(value v)
{
    const value real = scalar_part(v, REAL_PART), imaginary = scalar_part(v, IMAGINARY_PART);
    return weight(imaginary) > weight(real) ? imaginary : real;
}

const formula *scalar_outline(fcs_state *state, value v)
{
    const formula *real = as_formula(state, scalar_part(v, REAL_PART));
    if (v.kind != VALUE_COMPLEX)
        return real;
    return formula_binary(&state->formulas, F_HYPOT, real,
                          as_formula(state, scalar_part(v, IMAGINARY_PART)));
}

bool spread_part(fcs_state *state, value v, size_t part, value *out)
{
    *out = scalar_part(v, part);
    if (v.kind != VALUE_COMPLEX || is_scalar_number(v))
        return true;
    formula_pool *pool = &state->formulas;
    const formula *modulus = scalar_outline(state, v), *f = as_formula(state, *out);
    field_survey all, own;
    REQUIRE((modulus && f) || NO_MEMORY(state));
    REQUIRE(survey_fields(state, modulus, &all) && survey_fields(state, f, &own));
    const bool same_domain =
        !all.widest || (own.widest && own.widest->solution->shape == all.widest->solution->shape);
    if (same_domain && own.evolves == all.evolves && !((modulus->uses ^ f->uses) & USES_VARIABLE))
        return true;
    /* The test holds wherever the whole is defined, and no simplification removes it. */
    f = formula_select(pool, formula_binary(pool, F_LESS_EQUAL, NUMBER(0), modulus), f,
                       NUMBER(NAN));
    *out = (value){VALUE_FORMULA, .formula = f};
    return f || NO_MEMORY(state);
}

const char *part_word(size_t part)
{
    return part == REAL_PART ? "real" : "imag";
}

bool complex_unknown_name(value v, char *name, size_t size)
{
    const value real = scalar_part(v, REAL_PART), imaginary = scalar_part(v, IMAGINARY_PART);
    return real.kind == VALUE_FORMULA && imaginary.kind == VALUE_FORMULA &&
           pair_unknown_name((formula_pair){real.formula, imaginary.formula}, name, size);
}

const char *complex_description(value v)
{
    if (is_scalar_number(v))
        return "a complex number";
    return is_complex_field(v) ? "a complex field" : "a complex formula";
}
