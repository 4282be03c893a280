#ifndef RUNTIME_RESOURCES_H
#define RUNTIME_RESOURCES_H

#include "core/state.h"

/* The least memory limit, in bytes, on the control groups that the file `membership` lists and on
 * their ancestors; or infinity. The groups are mounted at `root`. */
double control_group_memory(const char *membership, const char *root);

/* The bytes in the machine, or those that a container, Slurm or systemd allows this process. */
double machine_memory(void);

/* Those that a solve could hope to allocate, on every rank. All of a team must ask together. */
double memory_available(const fcs_state *state);

#endif
