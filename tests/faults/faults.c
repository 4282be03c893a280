/* Usage: faults memory|interrupt STRIDE
 *
 * The linker sends the library's allocations here. At each one the process forks, and in the child
 * that allocation fails, or an interrupt arrives. The child's run must end in the right error, with
 * a state that still works and leaks nothing. A stride above 1 picks allocations at random. */
#include <errno.h>
#include <fcntl.h>
#include <stdbool.h>
#include <stdio.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "fcs.h"
#include "scripts.h"
#include "testing.h"

enum { SLOTS = 1 << 15 };

typedef struct {
    fcs_state *state;
    bool armed, is_child, interrupts;
    double stride;
    uint64_t seed;
    size_t trials, failures, live_count;
    uintptr_t live[SLOTS];
} harness;

static harness test; /* NOLINT(*-non-const-global-variables): an allocator has no context */

/* A child must leave its parent's files alone, so it writes to nothing and reads by its own
 * offsets. */
static void part_from_files(void)
{
    for (int file = STDERR_FILENO + 1; file < 8; file++) {
        const int flags = fcntl(file, F_GETFL);
        const off_t offset = lseek(file, 0, SEEK_CUR);
        char path[32] = "/dev/null";
        if (flags < 0 || offset < 0)
            continue;
        if ((flags & O_ACCMODE) == O_RDONLY)
            (void)snprintf(path, sizeof path, "/proc/self/fd/%d", file);
        const int own = open(path, flags & O_ACCMODE);
        if (own < 0 || lseek(own, offset, SEEK_SET) < 0 || dup2(own, file) < 0 || close(own) != 0)
            abort();
    }
}

/* Whether this allocation is to fail. */
static bool strikes(void)
{
    if (!test.armed || uniform(&test.seed, 0, test.stride) > 1)
        return false;
    test.trials++;
    int status = 0;
    const pid_t child = fork();
    if (child != 0) {
        test.failures += child < 0 || wait(&status) < 0 || status != 0;
        if (WIFSIGNALED(status))
            (void)fprintf(stderr, "trial %zu: signal %d\n", test.trials, WTERMSIG(status));
        return false;
    }
    part_from_files();
    test.armed = false;
    test.is_child = true;
    if (test.interrupts && test.state)
        fcs_interrupt(test.state);
    errno = ENOMEM;
    return !test.interrupts;
}

/* The few that are live at once are kept in a list, the newest last. */
static void *note(void *block)
{
    if (block && test.live_count == SLOTS)
        abort();
    if (block)
        test.live[test.live_count++] = (uintptr_t)block;
    return block;
}

static void forget(const void *block)
{
    for (size_t i = test.live_count; block && i-- > 0;) {
        if (test.live[i] == (uintptr_t)block) {
            test.live[i] = test.live[--test.live_count];
            return;
        }
    }
}

#define WRAP(type, name, parameters, arguments)                                                    \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return strikes() ? NULL : note(__real_##name arguments);                                   \
    }

WRAP(void *, malloc, (size_t size), (size))
WRAP(void *, calloc, (size_t count, size_t size), (count, size))
WRAP(void *, aligned_alloc, (size_t alignment, size_t size), (alignment, size))
WRAP(char *, strdup, (const char *text), (text))

void *__real_realloc(void *block, size_t size);
void *__wrap_realloc(void *block, size_t size);
void *__wrap_realloc(void *block, size_t size)
{
    if (strikes())
        return NULL;
    forget(block);
    return note(__real_realloc(block, size));
}

void __real_free(void *block);
void __wrap_free(void *block);
void __wrap_free(void *block)
{
    forget(block);
    __real_free(block);
}

FILE *__real_open_memstream(char **text, size_t *length);
FILE *__wrap_open_memstream(char **text, size_t *length);
FILE *__wrap_open_memstream(char **text, size_t *length)
{
    return strikes() ? NULL : __real_open_memstream(text, length);
}

int __real_unlink(const char *path);
int __wrap_unlink(const char *path);
int __wrap_unlink(const char *path)
{
    return test.is_child ? 0 : __real_unlink(path);
}

int __real_rename(const char *from, const char *to);
int __wrap_rename(const char *from, const char *to);
int __wrap_rename(const char *from, const char *to)
{
    return test.is_child ? 0 : __real_rename(from, to);
}

static void ignore(void *context, const char *text)
{
    (void)context, (void)text;
}

static bool run(const char *script, bool armed)
{
    test.live_count = 0;
    test.state = NULL;
    test.armed = armed;
    test.state = fcs_open();
    fcs_status status = FCS_NO_MEMORY;
    char said[300] = "";
    bool usable = true;
    if (test.state) {
        fcs_on_output(test.state, ignore, NULL);
        (void)fcs_set_option(test.state, FCS_THREADS, 1);
        status = fcs_run_string(test.state, script, "script");
        test.armed = false;
        (void)snprintf(said, sizeof said, "%s", fcs_error_message(test.state));
        usable = fcs_run_string(test.state, "assert(dx(x^2)(1) == 2)", "after") == FCS_OK;
    }
    fcs_close(test.state);
    const fcs_status expected = !test.is_child    ? FCS_OK
                                : test.interrupts ? FCS_INTERRUPTED
                                                  : FCS_NO_MEMORY;
    const bool sound =
        usable && (status == expected || status == FCS_OK) && (!armed || test.live_count == 0);
    if (!sound)
        (void)fprintf(stderr, "trial %zu: status %d, %zu leaks\n%s", test.trials, (int)status,
                      test.live_count, said);
    if (test.is_child)
        _exit(!sound);
    return sound;
}

int main(int count, char **arguments)
{
    if (count != 3)
        return 2;
    test.interrupts = strcmp(arguments[1], "interrupt") == 0;
    test.stride = strtod(arguments[2], NULL);
    for (size_t i = 0; i < COUNT(scripts); i++) { /* a first run fills the cache of FFT plans */
        test.failures += !run(scripts[i], false) || !run(scripts[i], true);
        (void)fprintf(stderr, "script %zu: %zu trials so far, of which %zu failed\n", i,
                      test.trials, test.failures);
    }
    return test.failures > 0;
}
