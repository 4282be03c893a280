#include "core/resources.h"

#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

/* The number that a file starts with, or `otherwise` if there is no positive one. */
static double number_in_file(const char *path, double otherwise)
{
    char text[32] = "";
    FILE *file = fopen(path, "r");
    const double number = file && fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
    if (file)
        (void)fclose(file);
    return number > 0 ? number : otherwise;
}

double machine_memory(void)
{
    const double pages = (double)sysconf(_SC_PHYS_PAGES), page = (double)sysconf(_SC_PAGESIZE);
    /* A container's limit, under either version of control groups. */
    return fmin(pages > 0 && page > 0 ? pages * page : INFINITY,
                fmin(number_in_file("/sys/fs/cgroup/memory.max", INFINITY),
                     number_in_file("/sys/fs/cgroup/memory/memory.limit_in_bytes", INFINITY)));
}

double memory_available(const fcs_state *state)
{
    const double thread_reserve = 2e8; /* addresses for a thread's stack, arena and BLAS buffer */
    double bytes = fmin(machine_memory() / (state->world ? (double)state->world->neighbours : 1),
                        state->megabytes ? 1e6 * state->megabytes : INFINITY);
    bytes = fmax(bytes - (double)state->heap.bytes, 0);
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY) {
        const double unmapped = (double)limit.rlim_cur - (double)sysconf(_SC_PAGESIZE) *
                                                             number_in_file("/proc/self/statm", 0);
        bytes = fmin(bytes, fmax(unmapped - thread_reserve * state_threads(state), unmapped / 4));
    }
    return -team_max(state->team, -bytes);
}
