#include <math.h>
#include <sys/resource.h>
#include <unistd.h>

#include "plan/plan.h"

/* A container's limit, under either version of control groups. */
static double limit_in_file(const char *path)
{
    char text[32] = "";
    FILE *file = fopen(path, "r");
    const double limit = file && fgets(text, sizeof text, file) ? strtod(text, NULL) : 0;
    if (file)
        (void)fclose(file);
    return limit > 0 ? limit : INFINITY;
}

double memory_available(void)
{
    const long pages = sysconf(_SC_PHYS_PAGES), page = sysconf(_SC_PAGESIZE);
    double bytes = pages > 0 && page > 0 ? (double)pages * (double)page : INFINITY;
    struct rlimit limit;
    if (getrlimit(RLIMIT_AS, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
        bytes = fmin(bytes, (double)limit.rlim_cur);
    bytes = fmin(bytes, limit_in_file("/sys/fs/cgroup/memory.max"));
    return fmin(bytes, limit_in_file("/sys/fs/cgroup/memory/memory.limit_in_bytes"));
}
