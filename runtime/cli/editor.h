/* Line editing, by Readline: history, completion and Ctrl-C. A process has one editor. */
#ifndef CLI_EDITOR_H
#define CLI_EDITOR_H

#include <stdbool.h>

#include <fcs.h>

typedef struct {
    char name[4]; /* Readline's callbacks have no context, so they find the editor by its name */
    fcs_state *state;
    int alarm;           /* readable after Ctrl-C */
    bool cancelled;      /* the latest line was, by Ctrl-C */
    const char *earlier; /* the lines of the statement that is being continued, or NULL */
    char *history_path;
    char **words; /* that would complete the one being typed */
    size_t word_count, words_taken;
} editor;

void editor_open(editor *e, fcs_state *state, int alarm);
void editor_close(editor *e);

/* A line for the caller to free, or NULL after Ctrl-D. */
char *editor_read(editor *e, const char *earlier);

/* Adds a statement to the history, and to its file at once. */
void editor_remember(const editor *e, const char *statement);

#endif
