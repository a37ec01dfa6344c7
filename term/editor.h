/* Inside term/: the prompt and the line being typed at a typewriter, and their echo. */
#pragma once

#include "term/face.h"

struct editor {
    struct face *face;
    char *prompt; /* null for none */
    size_t prompt_width;
    bool hidden;

    uint32_t *typed;
    size_t length;
    size_t capacity;
    size_t cursor;
    size_t width; /* in columns */

    bool shown;    /* the prompt and the typed text are on the paper */
    size_t margin; /* where the prompt starts: the width of an unfinished line of output */
};

/* Takes the prompt and the typed text off the paper, or else moves past them. */
void editor_withdraw(struct editor *editor);
void editor_show(struct editor *editor);

/* These need the editor withdrawn. */
void editor_print(struct editor *editor, const char *text, size_t length);
void editor_set_prompt(struct editor *editor, const char *prompt);

/* False if the line has become too long. */
bool editor_key(struct editor *editor, const struct key *key);
bool editor_replace(struct editor *editor, const char *text);

/* Ends the line on the paper, and returns what was typed, which the caller frees. */
char *editor_take(struct editor *editor);

void editor_free(struct editor *editor);
