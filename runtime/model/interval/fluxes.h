/* Fluxes as components of their own. That is needed where a coefficient is not smooth, as only the
 * flux then has a derivative. */
#ifndef RUNTIME_INTERVAL_FLUXES_H
#define RUNTIME_INTERVAL_FLUXES_H

#include "model/interval/form.h"

/* It leaves the form as it is if no flux needs it. */
bool introduce_fluxes(interval_form *form);

/* These rewrite the derivatives that a flux has replaced. It is an error if one is left that is
 * above its component's order. */
bool lower_condition(const interval_form *form, placed_equation *condition);
bool lower_derivatives(const interval_form *form, source_span span, const formula **f);

#endif
