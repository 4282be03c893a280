/* Schemes, and the places of their arguments. */
#ifndef RUNTIME_SCHEME_H
#define RUNTIME_SCHEME_H

#include "interp/builtin.h"
#include "time/rexi/rexi.h"
#include "time/sdc/rule.h"

/* The variant of a scheme's built-in. */
typedef enum { SCHEME_SPACE, SCHEME_TIME } scheme_role;

enum { FC_SPACING };
enum { CHEBYSHEV_POINTS, CHEBYSHEV_BREAKS };
enum { ADI_STEP, ADI_RICHARDSON };
enum { LEGENDRE_ELEMENTS, LEGENDRE_POINTS }; /* and of patches */
enum { FOURIER_POINTS };
enum { SDC_ORDER, SDC_STEP, SDC_NODES, SDC_SWEEP };

enum { WAVE_STEP, REXI_BAND, REXI_POLES }; /* polyexp and rk4 have only the step */

pole_kind rexi_scheme_poles(const scheme *s);

enum { USUAL_SDC_ORDER = 8 };

/* The rule of an sdc scheme, which may be NULL, with `order` where it gives none. */
void sdc_scheme_rule(const scheme *s, size_t order, sdc_rule *rule);

/* The value of a call of a scheme's built-in, whose arguments have been checked. */
bool make_scheme(const invocation *call, value *out);

/* A numeric argument of a scheme, or NaN if it, or the scheme, was left out. */
double scheme_number(const scheme *s, size_t parameter);

extern const builtin adi_scheme, sdc_scheme, rexi_scheme, polyexp_scheme, rk4_scheme;

bool scheme_is(const scheme *s, const char *name);

/* Reads an argument, if it is given. */
bool need_scheme(const invocation *call, size_t i, scheme_role role, const scheme **out);

#endif
