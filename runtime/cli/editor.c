#include "editor.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/eventfd.h>
#include <sys/stat.h>
#include <unistd.h>

#include <readline/history.h>
#include <readline/readline.h>

enum { HISTORY_LINES = 5000 };

static editor *the_editor(void)
{
    return (editor *)rl_readline_name;
}

/* After Ctrl-C it presses Enter until Readline gives up the line, whatever mode it is in. */
static int read_key(FILE *input)
{
    editor *e = the_editor();
    while (!e->cancelled) {
        struct pollfd sources[] = {{fileno(input), POLLIN}, {e->alarm, POLLIN}};
        eventfd_t presses = 0;
        if (poll(sources, 2, -1) < 0 && errno != EINTR)
            return EOF;
        rl_check_signals();
        e->cancelled = sources[1].revents && eventfd_read(e->alarm, &presses) == 0;
        if (sources[0].revents && !e->cancelled)
            return rl_getc(input);
    }
    return '\r';
}

static void add_word(void *context, const char *word)
{
    editor *e = context;
    char **words = realloc(e->words, (e->word_count + 1) * sizeof *words);
    if (!words)
        return;
    e->words = words;
    words[e->word_count] = strdup(word);
    e->word_count += words[e->word_count] != NULL;
}

static char *take_word(const char *typed, int again)
{
    (void)typed;
    (void)again;
    editor *e = the_editor();
    return e->words_taken < e->word_count ? e->words[e->words_taken++] : NULL;
}

/* Inside a string, nothing but its quote starts a word. */
static char *word_breaks(void)
{
    bool quoted = false;
    for (int i = 0; i < rl_point; i++)
        quoted ^= rl_line_buffer[i] == '"';
    return quoted ? (char *)rl_completer_quote_characters : NULL;
}

static char **complete(const char *typed, int start, int end)
{
    (void)start;
    editor *e = the_editor();
    if (rl_completion_quote_character)
        return NULL; /* Readline goes on to file names */
    rl_attempted_completion_over = 1;
    rl_completion_append_character = '\0';
    char *source = NULL;
    if (asprintf(&source, "%s\n%.*s", e->earlier ? e->earlier : "", end, rl_line_buffer) < 0)
        return NULL;
    e->word_count = e->words_taken = 0;
    (void)fcs_complete(e->state, source, add_word, e);
    free(source);
    return rl_completion_matches(typed, take_word);
}

static int indent_or_complete(int count, int key)
{
    if ((int)strspn(rl_line_buffer, " \t") >= rl_point)
        return rl_insert_text("    ") < 0;
    (void)count;
    (void)key;
    return rl_complete_internal('!');
}

/* Makes the file and its folders. NULL if it cannot, and then history lasts for this run only. */
static char *make_history_file(void)
{
    const char *folder = getenv("XDG_STATE_HOME"), *home = getenv("HOME");
    const bool given = folder && folder[0] == '/';
    char *path = NULL;
    if (!(given || home) || asprintf(&path, "%s%s/fcs/history", given ? folder : home,
                                     given ? "" : "/.local/state") < 0)
        return NULL;
    for (char *slash = path; (slash = strchr(slash + 1, '/'));) {
        *slash = '\0';
        (void)mkdir(path, 0700);
        *slash = '/';
    }
    const int file = open(path, O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
    if (file >= 0 && close(file) == 0)
        return path;
    free(path);
    return NULL;
}

void editor_open(editor *e, fcs_state *state, int alarm)
{
    *e = (editor){"fcs", state, alarm};
    rl_readline_name = e->name;
    rl_getc_function = read_key;
    rl_attempted_completion_function = complete;
    rl_basic_word_break_characters = " \t\n\"'+-*/%^<>=!,;.()[]{}#";
    rl_completer_quote_characters = "\"";
    rl_completion_word_break_hook = word_breaks;
    (void)rl_bind_key('\t', indent_or_complete);
    /* Time stamps part the file's entries, so that one may have several lines. */
    history_comment_char = '#';
    history_write_timestamps = 1;
    using_history();
    e->history_path = isatty(STDIN_FILENO) ? make_history_file() : NULL;
    if (e->history_path && read_history(e->history_path) == 0 && history_length > HISTORY_LINES) {
        stifle_history(HISTORY_LINES / 2);
        (void)write_history(e->history_path);
    }
}

void editor_close(editor *e)
{
    free(e->history_path);
    free(e->words);
    rl_clear_history();
    rl_readline_name = "";
}

char *editor_read(editor *e, const char *earlier)
{
    eventfd_t spent = 0;
    (void)eventfd_read(e->alarm, &spent);
    e->cancelled = false;
    e->earlier = earlier;
    return readline(earlier ? "...> " : "fcs> ");
}

void editor_remember(const editor *e, const char *statement)
{
    const HIST_ENTRY *last = history_get(history_base + history_length - 1);
    if (!statement[strspn(statement, " \t\n")] || (last && strcmp(last->line, statement) == 0))
        return;
    add_history(statement);
    if (e->history_path)
        (void)append_history(1, e->history_path);
}
