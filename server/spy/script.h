/* Requests that follow one another: the macro of an AT, and the body of a defined request. */
#pragma once

#include "server/spy/coupling.h"

enum {
    MOST_MACRO_LINES = 1000,
    LONGEST_EXPANSION = 4096, /* of a line, with its arguments put in */
};

/* Each starts an activity. Lines end in "\n". The arguments are words, for &1 to &9 and &*. */
void script_start(struct coupling *coupling, const char *lines);
void script_start_typed(struct coupling *coupling, const char *line); /* with semicolons */
void script_start_defined(struct coupling *coupling, struct blob *lines, const char *arguments);
void script_start_macro(struct coupling *coupling, const struct stop *stop);

/* In a macro, shows the hit and then the line: for IF, which is silent until it holds. */
void script_echo(struct coupling *coupling);

/* True if a READ has the terminal, and nothing that was typed there is under way. */
bool script_reading(const struct coupling *coupling);

/* For a GO amid a line that was typed at a READ: the rest of the line waits until that run ends. */
void script_wait_beneath(struct coupling *coupling, struct activity *run);

/* The READ that is under way, or null. */
struct activity *script_first_read(const struct coupling *coupling);

/* A draft takes the lines that are typed, up to an empty one. */
void draft_macro(struct coupling *coupling, const struct stop *stop);
void draft_definition(struct coupling *coupling, const char *name);
void draft_take(struct coupling *coupling, const char *line);
void draft_discard(struct coupling *coupling);
void draft_state(struct coupling *coupling, struct state *state);

/* Takes the first line off `rest`, without its "\n". False if there is none. */
bool script_next_line(struct reader *rest, struct buffer *line);

/* Says each of the lines, indented. */
void script_list(struct coupling *coupling, const struct blob *lines);
