/* Memory limits, read from imitations of the kernel's files. */
#include "core/resources.h"

#include <ftw.h>
#include <sys/stat.h>
#include <unistd.h>

#include "testing.h"

static void write_file(const char *path, const char *text)
{
    FILE *file = fopen(path, "w");
    assert_holds(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static double limit_for(const char *membership)
{
    write_file("membership", membership);
    return control_group_memory("membership", ".");
}

static void a_group_inherits_the_least_limit(void **unused)
{
    (void)unused;
    assert_ok(mkdir("job", S_IRWXU) || mkdir("job/step", S_IRWXU));
    write_file("job/step/memory.max", "max\n");
    assert_holds(isinf(limit_for("0::/job/step\n")));
    write_file("memory.max", "3000\n");
    write_file("job/memory.max", "2000\n");
    assert_near(limit_for("0::/job/step\n"), 2000, 0);
    write_file("job/step/memory.max", "1000\n");
    assert_near(limit_for("0::/job/step\n"), 1000, 0);
    assert_near(limit_for("0::/\n"), 3000, 0);
    assert_near(limit_for("0::/hidden/by/a/container\n"), 3000, 0);
}

static void version_1_has_a_hierarchy_for_memory(void **unused)
{
    (void)unused;
    assert_ok(mkdir("memory", S_IRWXU) || mkdir("memory/slurm", S_IRWXU));
    write_file("memory/memory.limit_in_bytes", "9223372036854771712\n");
    write_file("memory/slurm/memory.limit_in_bytes", "500\n");
    assert_near(limit_for("5:cpu:/other\n4:blkio,memory:/slurm/job\n"), 500, 0);
    assert_holds(isinf(limit_for("5:cpu:/slurm\nnonsense\n")));
    assert_holds(isinf(control_group_memory("missing", ".")));
}

static int remove_entry(const char *path, const struct stat *status, int kind, struct FTW *place)
{
    (void)status, (void)kind, (void)place;
    return remove(path);
}

int main(void)
{
    enum { OPEN_FOLDERS = 4 };
    char scratch[] = "/tmp/fcs-groups-XXXXXX";
    if (!mkdtemp(scratch) || chdir(scratch) != 0)
        return 1;
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_group_inherits_the_least_limit),
                                       cmocka_unit_test(version_1_has_a_hierarchy_for_memory)};
    const int failures = cmocka_run_group_tests(tests, NULL, NULL);
    return nftw(scratch, remove_entry, OPEN_FOLDERS, FTW_DEPTH | FTW_PHYS) != 0 || failures;
}
