/* Schemes, and the places of their arguments. */
#ifndef RUNTIME_SCHEMES_H
#define RUNTIME_SCHEMES_H

/* The variant of a scheme's built-in. */
typedef enum { SCHEME_SPACE, SCHEME_TIME } scheme_role;

enum { FC_SPACING };
enum { CHEBYSHEV_POINTS, CHEBYSHEV_BREAKS };
enum { ADI_STEP, ADI_RICHARDSON };

#endif
