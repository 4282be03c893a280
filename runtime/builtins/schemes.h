/* Schemes, and the places of their arguments. */
#ifndef RUNTIME_SCHEMES_H
#define RUNTIME_SCHEMES_H

#include "time/rexi/rexi.h"
#include "time/sdc/rule.h"
#include "values/value.h"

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

bool scheme_is(const scheme *s, const char *name);

#endif
