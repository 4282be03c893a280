#include "values/complex.h"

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

const char *complex_description(value v)
{
    if (is_scalar_number(v))
        return "a complex number";
    return leading_part(v).formula->uses & USES_FIELD ? "a complex field" : "a complex formula";
}
