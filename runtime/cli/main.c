/* The fcs command. It reaches the library through fcs.h alone. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <fcs.h>

#include "interrupt.h"
#include "launch.h"
#include "messages.h"
#include "progress.h"
#include "repl.h"

enum { GO_ON = -1, EXIT_USAGE = 2 };

static const char usage[] = "usage: fcs [options] [FILE | -e CODE | -]\n"
                            "\n"
                            "Runs a script from a file, from CODE, or from standard input.\n"
                            "With none of those, on a terminal, it starts a prompt.\n"
                            "\n"
                            "  -D name=value  override a param of the script\n"
                            "  -i             start the prompt after the script\n"
                            "  --threads N    solve on N threads (default: one per processor)\n"
                            "  --quiet        hide the progress bar\n"
                            "  --check        look for errors without solving\n"
                            "  --explain      say how each problem is read and solved\n"
                            "  --version      show the version\n"
                            "  -h, --help     show this help\n";

typedef struct {
    const char *code, *path;
    bool quiet, interactive;
} command;

static int wrong_usage(const char *reason)
{
    if (reason)
        fprintf(stderr, "fcs: error: %s\n", reason);
    fputs("Try 'fcs --help'.\n", stderr);
    return EXIT_USAGE;
}

static int exit_status(fcs_status status)
{
    switch (status) {
    case FCS_OK:
        return EXIT_SUCCESS;
    case FCS_BAD_REQUEST:
        return EXIT_USAGE;
    case FCS_INTERRUPTED:
        return EXIT_INTERRUPTED;
    default:
        return EXIT_FAILURE;
    }
}

static int go_on_if(fcs_status status)
{
    return status == FCS_OK ? GO_ON : exit_status(status);
}

static int define(fcs_state *state, char *definition)
{
    char *equals = strchr(definition, '=');
    if (!equals || equals == definition)
        return wrong_usage("-D takes name=value");
    *equals = '\0';
    return go_on_if(fcs_define(state, definition, equals + 1));
}

static int set_threads(fcs_state *state, const char *text)
{
    char *end = NULL;
    const long threads = strtol(text, &end, 10);
    if (*end || threads < 1 || threads != (int)threads)
        return wrong_usage("--threads takes a positive whole number");
    return go_on_if(fcs_set_option(state, FCS_THREADS, (int)threads));
}

static int take_option(fcs_state *state, int option, command *c)
{
    switch (option) {
    case 'D':
        return define(state, optarg);
    case 't':
        return set_threads(state, optarg);
    case 'c':
    case 'x':
        return go_on_if(fcs_set_option(state, option == 'c' ? FCS_CHECK : FCS_EXPLAIN, 1));
    case 'q':
        c->quiet = true;
        return GO_ON;
    case 'i':
        c->interactive = true;
        return GO_ON;
    case 'e':
        if (c->code)
            return wrong_usage("give one script");
        c->code = optarg;
        return GO_ON;
    case 'h':
        fputs(usage, stdout);
        return EXIT_SUCCESS;
    case 'v':
        printf("fcs %s\n", fcs_version());
        return EXIT_SUCCESS;
    default:
        return wrong_usage(NULL); /* getopt has said why */
    }
}

static int read_command(fcs_state *state, int count, char **words, command *c)
{
    static const struct option options[] = {{"threads", required_argument, NULL, 't'},
                                            {"quiet", no_argument, NULL, 'q'},
                                            {"check", no_argument, NULL, 'c'},
                                            {"explain", no_argument, NULL, 'x'},
                                            {"help", no_argument, NULL, 'h'},
                                            {"version", no_argument, NULL, 'v'},
                                            {NULL}};
    for (int option = 0; (option = getopt_long(count, words, "D:e:hi", options, NULL)) != -1;) {
        const int status = take_option(state, option, c);
        if (status != GO_ON)
            return status;
    }
    if (count - optind + (c->code != NULL) > 1)
        return wrong_usage("give one script");
    c->path = optind < count ? words[optind] : NULL;
    c->interactive |= !c->code && !c->path && isatty(STDIN_FILENO);
    return go_on_if(fcs_set_option(state, FCS_CLOSED, !c->interactive));
}

static int run_input(fcs_state *state)
{
    char *text = NULL;
    size_t capacity = 0;
    const ssize_t length = getdelim(&text, &capacity, '\0', stdin);
    int status = EXIT_FAILURE;
    if (ferror(stdin) || !feof(stdin))
        fputs("fcs: error: cannot read standard input as UTF-8 text\n", stderr);
    else
        status = exit_status(fcs_run_string(state, length > 0 ? text : "", "<stdin>"));
    free(text);
    return status;
}

static int run(fcs_state *state, const command *c)
{
    if (c->code)
        return exit_status(fcs_run_string(state, c->code, "<code>"));
    if (c->path && strcmp(c->path, "-") != 0)
        return exit_status(fcs_run_file(state, c->path));
    return c->interactive && !c->path ? EXIT_SUCCESS : run_input(state);
}

static int obey(fcs_state *state, bool alone, int count, char **words)
{
    fcs_on_diagnostic(state, show_diagnostic, NULL);
    command c = {0};
    progress_bar bar = {0};
    int status = read_command(state, count, words, &c);
    if (status == GO_ON && !alone &&
        (c.interactive || !(c.code || (c.path && strcmp(c.path, "-") != 0))))
        status = wrong_usage("several ranks need a script's file, or -e; they have no prompt");
    if (status == GO_ON) {
        if (!c.quiet && isatty(STDERR_FILENO))
            fcs_on_progress(state, progress_draw, &bar);
        interrupt_watcher watcher;
        watcher_start(&watcher, state, c.interactive);
        status = run(state, &c);
        if (c.interactive && status != EXIT_USAGE) {
            repl_run(state, watcher.alarm);
            status = EXIT_SUCCESS;
        }
        watcher_stop(&watcher);
    }
    return status;
}

int main(int count, char **words)
{
    fcs_state *state = fcs_open();
    if (!state) {
        fputs("fcs: error: out of memory\n", stderr);
        return EXIT_FAILURE;
    }
    const int status = launch(state, count, words, obey);
    fcs_close(state);
    return status;
}
