/*
 * Where SYMBOLS LOAD finds its files: among the user's spool files and on their disk 191, and under
 * `espion run` alone also on the host. These calls block, so they are for a chore that has the
 * crew.
 */
#pragma once

#include "emu/asm/asm.h"
#include "server/spy/coupling.h"

struct shelf {
    const struct coupling *coupling;
    const char *macros;        /* the folder of the built-in ones, or null */
    char title[WORD_CAPACITY]; /* what the file that was fetched is called */
    char path[WORD_CAPACITY];  /* if it is the host's */
};

/* The name is as it was typed. The type is a LAB file's, or empty. */
bool shelf_fetch(struct shelf *shelf, const char *name, const char *type, struct buffer *content,
                 struct error *error);

/* A macro or COPY member for the file that was fetched. The user's own goes first. */
bool shelf_member(const struct shelf *shelf, const char *name, struct buffer *text);

/* True if LAB would run a file of that name as a command. It reads a few tracks. */
bool shelf_has_command(const struct coupling *coupling, const char *name);
