#ifndef RUNTIME_RESOURCES_H
#define RUNTIME_RESOURCES_H

#include "core/state.h"

/* The bytes in the machine, or in its container. */
double machine_memory(void);

/* Those that a solve could hope to allocate, on every rank. All of a team must ask together. */
double memory_available(const fcs_state *state);

#endif
