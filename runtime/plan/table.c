#include "plan/table.h"

#include <string.h>

extern const method chebyshev_method, fc_method, gram_method, legendre_method, fourier_method,
    elements_method, patches_method, fourier_wave_method, legendre_wave_method, history_method,
    piece_method, mode_method;

const method *const methods[] = {&chebyshev_method,
                                 &fourier_wave_method,
                                 &patches_method,
                                 &legendre_wave_method,
                                 &legendre_method,
                                 &elements_method,
                                 &gram_method,

                                 &fourier_method,
                                 &piece_method,
                                 &mode_method,

                                 &fc_method,
                                 &history_method,
                                 NULL};

extern const mode_finder piece_finder, element_finder, legendre_finder, fourier_finder, gram_finder;

const mode_finder *const finders[] = {&piece_finder,   &element_finder, &legendre_finder,
                                      &fourier_finder, &gram_finder,    NULL};

const field_kind *field_kind_named(const char *name)
{
    for (const method *const *m = methods; *m; m++)
        if (strcmp((*m)->fields->name, name) == 0)
            return (*m)->fields;
    return NULL;
}
