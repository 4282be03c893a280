/* Choosing and setting up rexi, polyexp or rk4. */
#ifndef RUNTIME_WAVE_SCHEMES_H
#define RUNTIME_WAVE_SCHEMES_H

#include "methods/waves/wave_march.h"

/* Sets the stepper, the steps, the work and the description. When the state is only checking, there
 * may be no stepper. */
bool wave_choose_scheme(wave_march *w);

#endif
