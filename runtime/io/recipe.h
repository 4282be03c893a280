/* A domain as text. Each line names a step and gives its numbers. It makes one formula or domain,
 * which later steps refer to by its line, counted from 0. The last line is the whole. */
#ifndef RUNTIME_RECIPE_H
#define RUNTIME_RECIPE_H

#include "values/domain.h"

bool recipe_write(fcs_state *state, const domain *d, source_span span, FILE *out);
bool recipe_read(fcs_state *state, const char *text, source_span span, const domain **out);

#endif
