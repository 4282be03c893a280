#include "core/files.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <unistd.h>

#include "core/ranks.h"

enum { MAX_FILE_BYTES = 1 << 28 };

bool fail_on_file(fcs_state *state, const char *verb, const char *path, int error, source_span span)
{
    if (error == ENOMEM)
        return NO_MEMORY(state);
    report_error(state, span, "cannot %s '%s': %s", verb, path,
                 strerror_l(error ? error : EIO, state->locale));
    state->status = span.file ? FCS_ERROR : FCS_BAD_REQUEST;
    return false;
}

bool file_read(fcs_state *state, const char *path, source_span span, char **bytes, size_t *count)
{
    *bytes = NULL;
    *count = 0;
    FILE *file = fopen(path, "rbe");
    if (!file)
        return fail_on_file(state, "read", path, errno, span);
    const size_t most = state->heap.limit ? smaller(larger(state->heap.limit, 4096), MAX_FILE_BYTES)
                                          : MAX_FILE_BYTES;
    int error = 0;
    for (size_t capacity = 4096; !error && !feof(file); capacity *= 2) {
        char *grown = capacity <= most ? realloc(*bytes, capacity) : NULL;
        if (!grown) {
            error = capacity <= MAX_FILE_BYTES ? ENOMEM : EFBIG;
            break;
        }
        *bytes = grown;
        *count += fread(grown + *count, 1, capacity - *count, file);
        error = ferror(file) ? errno : 0;
    }
    (void)fclose(file);
    if (error == EFBIG)
        return FAIL(state, span, "'%s' is too large: the limit is %d MiB", path,
                    MAX_FILE_BYTES >> 20);
    return !error || fail_on_file(state, "read", path, error, span);
}

void path_beside_script(const char *path, source_span span, message *out)
{
    const char *slash = span.file ? strrchr(span.file->name, '/') : NULL;
    message_clear(out);
    if (slash && path[0] != '/')
        message_add(out, "%.*s", (int)(slash + 1 - span.file->name), span.file->name);
    message_add(out, "%s", path);
}

bool path_has_extension(const char *path, const char *extension)
{
    const char *dot = strrchr(path, '.');
    return dot && strcasecmp(dot + 1, extension) == 0;
}

/* Returns a descriptor, or -1 with errno set. */
static int create_temporary(output_file *o)
{
    const char *slash = strrchr(o->path, '/');
    const int folder = slash ? (int)(slash + 1 - o->path) : 0;
    const size_t room = (size_t)folder + 64;
    o->temporary = malloc(room);
    int descriptor = -1, error = o->temporary ? EEXIST : ENOMEM;
    for (unsigned tries = 0; descriptor < 0 && error == EEXIST && tries < 1000; tries++) {
        (void)snprintf(o->temporary, room, "%.*s.fcs-%ld-%zx-%u.tmp", folder, o->path,
                       (long)getpid(), (size_t)((uintptr_t)o >> 4 & 0xFFFFFFF), tries);
        descriptor = open(o->temporary, O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC, 0666);
        error = errno;
    }
    if (descriptor < 0) {
        free(o->temporary);
        o->temporary = NULL;
        errno = error;
    }
    return descriptor;
}

/* A file that exists keeps its permissions, and a link to it stays a link. */
bool output_open(fcs_state *state, const char *path, source_span span, output_file *out)
{
    *out = (output_file){state, span};
    REQUIRE(check_file_access(state, span) && check_not_alone(state));
    struct stat old;
    const bool exists = stat(path, &old) == 0;
    if (exists && !S_ISREG(old.st_mode))
        return FAIL(state, span, "cannot write '%s': it is not an ordinary file", path);
    if (exists && access(path, W_OK) != 0)
        return fail_on_file(state, "write", path, errno, span);
    out->path = exists ? realpath(path, NULL) : strdup(path);
    const int descriptor = out->path ? create_temporary(out) : -1;
    if (descriptor < 0)
        return fail_on_file(state, "write", path, errno, span);
    if (exists)
        (void)fchmod(descriptor, old.st_mode & 0777); /* not every file system has them */
    out->file = fdopen(descriptor, "wb");
    if (!out->file)
        (void)close(descriptor);
    return out->file || NO_MEMORY(state);
}

bool output_close(output_file *o)
{
    if (!o->file)
        return true;
    const bool flushed = fflush(o->file) == 0 && !ferror(o->file) &&
                         (fsync(fileno(o->file)) == 0 || errno == EINVAL);
    const int error = errno;
    const bool closed = fclose(o->file) == 0;
    o->file = NULL;
    return (flushed && closed) ||
           fail_on_file(o->state, "write", o->path, flushed ? errno : error, o->span);
}

bool output_end(output_file *o, bool written)
{
    written = written && o->temporary && output_close(o) &&
              (rename(o->temporary, o->path) == 0 ||
               fail_on_file(o->state, "write", o->path, errno, o->span));
    if (o->file)
        (void)fclose(o->file);
    if (!written && o->temporary)
        (void)unlink(o->temporary);
    free(o->path);
    free(o->temporary);
    *o = (output_file){0};
    return written;
}
