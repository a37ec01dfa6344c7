/*
 * Files that the build puts into the program, so that it needs no data folder. Any thread may read
 * them. emu/asm/Makefile.inc tells how to add one.
 *
 * A file has the name that it has under conf/: "directory", "macros/XPRNT". A system assembled by
 * the build is two files: "systems/SPY" for system_decode, and "symbols/SPY".
 */
#pragma once

#include "emu/asm/symbols.h"

struct builtin {
    const char *name;
    const uint8_t *data; /* followed by a NUL */
    size_t length;
};

/* All of them, in the order of their names, ended by one whose name is null. */
extern const struct builtin builtin_files[];

/* A file of the browser's page, named as under term/web/ or as "vendor/3270.ttf". */
struct web_file {
    struct builtin plain;
    struct builtin gzip; /* the same, compressed; it has no name */
};

extern const struct web_file web_files[]; /* ended by one whose name is null */

/* Null if there is none. */
const struct builtin *builtin_find(const char *name);

/* The symbols of a built-in system such as "SPY", which the caller releases; or null. */
struct symbols *builtin_symbols(const char *system);

/* An asm_library of the built-in macros. It has no use for the context. */
bool builtin_macro(void *context, const char *name, struct buffer *text);
