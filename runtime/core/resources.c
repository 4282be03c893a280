#include "core/resources.h"

#include <limits.h>
#include <math.h>
#include <string.h>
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

/* The least limit of a group and those above it. A container may show only the top of the path.
 * Destroys `group`. */
static double inherited_limit(const char *root, const char *hierarchy, char *group,
                              const char *file)
{
    double least = INFINITY;
    for (char *end = group + strlen(group); end; end = strrchr(group, '/')) {
        char path[PATH_MAX];
        *end = '\0';
        const int length = snprintf(path, sizeof path, "%s%s%s/%s", root, hierarchy, group, file);
        if (length > 0 && (size_t)length < sizeof path)
            least = fmin(least, number_in_file(path, INFINITY));
    }
    return least;
}

static bool lists_memory(char *controllers)
{
    while (controllers)
        if (strcmp(strsep(&controllers, ","), "memory") == 0)
            return true;
    return false;
}

/* Each line is "number:controllers:group". Version 2 of control groups names no controllers. */
double control_group_memory(const char *membership, const char *root)
{
    double least = INFINITY;
    char line[PATH_MAX];
    FILE *file = fopen(membership, "r");
    while (file && fgets(line, sizeof line, file)) {
        char *group = line;
        line[strcspn(line, "\n")] = '\0';
        (void)strsep(&group, ":");
        char *controllers = strsep(&group, ":");
        if (group && controllers[0] == '\0')
            least = fmin(least, inherited_limit(root, "", group, "memory.max"));
        else if (group && lists_memory(controllers))
            least = fmin(least, inherited_limit(root, "/memory", group, "memory.limit_in_bytes"));
    }
    if (file)
        (void)fclose(file);
    return least;
}

double machine_memory(void)
{
    const double pages = (double)sysconf(_SC_PHYS_PAGES), page = (double)sysconf(_SC_PAGESIZE);
    return fmin(pages > 0 && page > 0 ? pages * page : INFINITY,
                control_group_memory("/proc/self/cgroup", "/sys/fs/cgroup"));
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
