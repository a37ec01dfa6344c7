/*
 * Symbols from the maps that loaders and linkage editors print. docs/spy.md lists the kinds. A map
 * may stand amid other text, such as the rest of a job's output, and a text may hold several.
 * Any thread may read one, in time proportional to the text.
 */
#pragma once

#include "emu/asm/symbols.h"

enum {
    LOAD_MAP_MOST_NAMES = 200000, /* in one map */
};

struct load_map_summary {
    size_t line; /* of its first name */
    size_t names;
    char first[16]; /* that name */
};

/* Returns how many maps the text holds, and describes the first `room` of them. */
size_t load_map_survey(const char *text, struct load_map_summary *summaries, size_t room);

/*
 * The map with that index, which exists. Each control section becomes a program. An address in the
 * map counts `unit` bytes.
 */
struct symbols *load_map_read(const char *text, size_t index, unsigned unit, struct error *error);
