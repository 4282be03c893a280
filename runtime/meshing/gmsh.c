#include "meshing/gmsh.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <ftw.h>
#include <limits.h>
#include <signal.h>
#include <spawn.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

#include "core/files.h"
#include "core/ranks.h"

#define SCRIPT_FILE "solid.geo"
#define LOG_FILE "gmsh.log"

/* A coarse mesh takes it well under a second, unless it has a large file to read. */
#define PATIENCE 60.0
#define SECONDS_PER_BYTE 1e-5
enum { POLL_NANOSECONDS = 1000000 };

/* A relative folder on the path would name another place from the private one. */
static bool find_program(char path[PATH_MAX])
{
    const char *folders = getenv("PATH");
    for (const char *at = folders ? folders : "/usr/local/bin:/usr/bin"; *at; at += *at == ':') {
        const int length = (int)strcspn(at, ":");
        if (*at == '/' && snprintf(path, PATH_MAX, "%.*s/gmsh", length, at) < PATH_MAX &&
            access(path, X_OK) == 0)
            return true;
        at += length;
    }
    return false;
}

const char *gmsh_obstacle(const fcs_state *state)
{
    char path[PATH_MAX];
    if (state->no_files)
        return "it needs Gmsh, and the host has switched off access to files";
    return find_program(path) ? NULL
                              : "it needs Gmsh, which is not installed (the package is gmsh)";
}

typedef struct {
    fcs_state *state;
    source_span span;
    char folder[PATH_MAX / 2], path[PATH_MAX];
    double patience;
} workshop;

static const char *path_of(workshop *w, const char *name)
{
    (void)snprintf(w->path, sizeof w->path, "%s/%s", w->folder, name);
    return w->path;
}

static bool write_file(workshop *w, const char *name, const char *bytes, size_t count)
{
    FILE *file = fopen(path_of(w, name), "wbe");
    const bool written = file && fwrite(bytes, 1, count, file) == count;
    const int error = errno;
    const bool closed = file && fclose(file) == 0;
    return (written && closed) ||
           fail_on_file(w->state, "write", w->path, written ? errno : error, w->span);
}

static bool write_inputs(workshop *w, const gmsh_job *job)
{
    for (size_t i = 0; i < job->parts.count; i++) {
        const step_file *part = &job->parts.items[i];
        char name[64];
        (void)snprintf(name, sizeof name, GMSH_PART_FILE, i);
        REQUIRE(write_file(w, name, part->bytes, part->count));
        w->patience += SECONDS_PER_BYTE * (double)part->count;
    }
    return write_file(w, SCRIPT_FILE, job->script, strlen(job->script));
}

/* Of the host's environment it gets only what finds programs and libraries. Its home is the private
 * folder, so that no settings of the user's change the mesh. */
typedef struct {
    char home[PATH_MAX], threads[32], *entries[8];
} environment;

static void choose_environment(const workshop *w, environment *out)
{
    static const char *const kept[] = {"PATH=", "LD_LIBRARY_PATH=", "PYTHONPATH="};

    size_t count = 0;
    (void)snprintf(out->threads, sizeof out->threads, "OMP_NUM_THREADS=1");
    (void)snprintf(out->home, sizeof out->home, "HOME=%s", w->folder);
    out->entries[count++] = out->home;
    out->entries[count++] = out->threads;
    for (size_t i = 0; i < sizeof kept / sizeof *kept; i++) {
        char **entry = environ;
        while (entry && *entry && strncmp(*entry, kept[i], strlen(kept[i])) != 0)
            entry++;
        if (entry && *entry)
            out->entries[count++] = *entry;
    }
    out->entries[count] = NULL;
}

static int prepare_child(const workshop *w, posix_spawn_file_actions_t *actions,
                         posix_spawnattr_t *attributes)
{
    sigset_t none;
    int error = sigemptyset(&none) == 0 ? posix_spawnattr_setsigmask(attributes, &none) : errno;
    error = error ? error
                  : posix_spawnattr_setflags(attributes,
                                             POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK);
    error = error ? error : posix_spawn_file_actions_addchdir_np(actions, w->folder);
    error = error
                ? error
                : posix_spawn_file_actions_addopen(actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    error = error ? error
                  : posix_spawn_file_actions_addopen(actions, STDOUT_FILENO, LOG_FILE,
                                                     O_WRONLY | O_CREAT, 0600);
    return error ? error : posix_spawn_file_actions_adddup2(actions, STDOUT_FILENO, STDERR_FILENO);
}

/* It leads a process group of its own, which can be ended as a whole. The limit on its processor
 * time ends it even if the host is killed first. Returns an errno value. */
static int start(const workshop *w, pid_t *child)
{
    char program[PATH_MAX], words[][16] = {SCRIPT_FILE, "-", "-v", "2", "-nopopup"};
    char *const arguments[] = {program, words[0], words[1], words[2], words[3], words[4], NULL};
    posix_spawn_file_actions_t actions;
    posix_spawnattr_t attributes;
    environment variables;
    choose_environment(w, &variables);
    int error = find_program(program) ? posix_spawn_file_actions_init(&actions) : ENOENT;
    if (error)
        return error;
    error = posix_spawnattr_init(&attributes);
    if (!error) {
        error = prepare_child(w, &actions, &attributes);
        error = error ? error
                      : posix_spawn(child, program, &actions, &attributes, arguments,
                                    variables.entries);
        (void)posix_spawnattr_destroy(&attributes);
    }
    (void)posix_spawn_file_actions_destroy(&actions);
    const rlim_t seconds = (rlim_t)(2 * w->patience);
    if (!error) {
        (void)prlimit(*child, RLIMIT_CPU, &(struct rlimit){seconds, seconds}, NULL);
        (void)prlimit(*child, RLIMIT_CORE, &(struct rlimit){0, 0}, NULL);
    }
    return error;
}

/* A host that ignores its children leaves no status, and then the log must tell. */
static bool wait_for(const workshop *w, pid_t child, bool *succeeded, gmsh_result *out)
{
    const double deadline = wall_seconds() + w->patience;
    int status = 0;
    for (pid_t ended = 0;
         (ended = waitpid(child, &status, WNOHANG)) == 0 || (ended < 0 && errno == EINTR);) {
        const bool may_go_on = check_interrupt(w->state);
        if (may_go_on && wall_seconds() < deadline) {
            (void)nanosleep(&(struct timespec){.tv_nsec = POLL_NANOSECONDS}, NULL);
            continue;
        }
        (void)kill(-child, SIGKILL);
        while (waitpid(child, &status, 0) < 0 && errno == EINTR)
            continue;
        out->gave_up = true;
        (void)snprintf(out->complaint, sizeof out->complaint, "it had not finished after %.0f s",
                       w->patience);
        return may_go_on;
    }
    out->gave_up = WIFSIGNALED(status);
    *succeeded = status == 0;
    if (out->gave_up)
        (void)snprintf(out->complaint, sizeof out->complaint, "it crashed, with signal %d",
                       WTERMSIG(status));
    else if (status != 0)
        (void)snprintf(out->complaint, sizeof out->complaint, "it ended with status %d",
                       WEXITSTATUS(status));
    return true;
}

/* Appends a file to a text, if it is there. */
static bool append_file(workshop *w, const char *name, char **text)
{
    char *bytes = NULL;
    size_t count = 0;
    const bool is_there = access(path_of(w, name), R_OK) == 0;
    const size_t before = *text ? strlen(*text) : 0;
    bool read = !is_there || file_read(w->state, w->path, w->span, &bytes, &count);
    char *grown = read ? realloc(*text, before + count + 1) : NULL;
    read = read && (grown || NO_MEMORY(w->state));
    if (grown) {
        memcpy(grown + before, count ? bytes : "", count);
        grown[before + count] = '\0';
        *text = grown;
    }
    free(bytes);
    return read;
}

/* The first error in the log, in printable letters. Returns whether there is one. */
static bool quote_error(const char *log, gmsh_result *out)
{
    const char *line = strstr(log, "Error   : ");
    if (!line)
        return false;
    line += strlen("Error   : ");
    size_t length = 0;
    while (isprint((unsigned char)line[length]) && length + 1 < sizeof out->complaint)
        length++;
    (void)snprintf(out->complaint, sizeof out->complaint, "%.*s", (int)length, line);
    return true;
}

static bool run_in_folder(workshop *w, const gmsh_job *job, gmsh_result *out)
{
    pid_t child = 0;
    bool succeeded = false;
    REQUIRE(write_inputs(w, job));
    const int error = start(w, &child);
    REQUIRE((!error || fail_on_file(w->state, "run", "gmsh", error, w->span)) &&
            wait_for(w, child, &succeeded, out));
    if (out->gave_up)
        return true;
    char *log = NULL;
    const bool has_log = append_file(w, LOG_FILE, &log);
    succeeded &= has_log && !quote_error(log, out);
    free(log);
    if (!succeeded)
        return has_log;
    REQUIRE(append_file(w, GMSH_SOLID_FILE, &out->meshes));
    return append_file(w, GMSH_SURFACE_FILE, &out->meshes);
}

static int remove_entry(const char *path, const struct stat *facts, int kind, struct FTW *place)
{
    (void)facts;
    (void)kind;
    (void)place;
    (void)remove(path);
    return 0;
}

static bool run_here(fcs_state *state, const gmsh_job *job, source_span span, gmsh_result *out)
{
    const int open_folders = 8;
    const char *temporary = getenv("TMPDIR");
    workshop w = {.state = state, .span = span, .patience = PATIENCE};
    (void)snprintf(w.folder, sizeof w.folder, "%s/fcs-XXXXXX",
                   temporary && *temporary == '/' ? temporary : "/tmp");
    if (!mkdtemp(w.folder))
        return fail_on_file(state, "make the folder", w.folder, errno, span);
    const bool ran = run_in_folder(&w, job, out);
    (void)nftw(w.folder, remove_entry, open_folders, FTW_DEPTH | FTW_PHYS);
    return ran;
}

static bool share(fcs_state *state, gmsh_result *out)
{
    team *t = state->team;
    size_t length = out->meshes ? strlen(out->meshes) + 1 : 0;
    char *meshes = out->meshes;
    bool shared = t->broadcast(t, 0, sizeof length, (unsigned char *)&length) &&
                  t->broadcast(t, 0, sizeof *out, (unsigned char *)out);
    out->meshes = meshes;
    if (shared && length > 0 && !meshes)
        REQUIRE(ALLOCATE(out->meshes, length) || NO_MEMORY(state));
    shared = shared && (length == 0 || t->broadcast(t, 0, length, (unsigned char *)out->meshes));
    state->status = shared ? state->status : FCS_INTERRUPTED;
    return shared;
}

bool gmsh_run(fcs_state *state, const gmsh_job *job, source_span span, gmsh_result *out)
{
    *out = (gmsh_result){.meshes = NULL};
    REQUIRE(check_file_access(state, span) && ranks_meet(state));
    REQUIRE(ranks_settle(state, !is_first_rank(state) || run_here(state, job, span, out)));
    return !state->team || ranks_settle(state, share(state, out));
}
