/* Some named files, in memory: a student's work, or the cases on which it is tried. */
#pragma once

#include "emu/base/state.h"

enum {
    BUNDLE_NAME_CAPACITY = 256,
    BUNDLE_MOST_FILES = 4096,
};

struct bundled_file {
    char *name;
    struct buffer content;
};

/* All zero is an empty one. */
struct bundle {
    struct bundled_file *files;
    size_t count;
    size_t capacity;
};

/* Adds an empty file, and returns its content. That is valid until the next is added. */
struct buffer *bundle_add(struct bundle *bundle, const char *name);

/* Letter case does not count. Null if there is none. */
const struct bundled_file *bundle_find(const struct bundle *bundle, const char *name);

size_t bundle_bytes(const struct bundle *bundle);
void bundle_state(struct state *state, struct bundle *bundle);
void bundle_free(struct bundle *bundle);

/* What follows the last period; empty if there is none. */
const char *file_ending(const char *name);

/* `endings` is like " asm mlc ". Letter case does not count. */
bool file_ends_in(const char *name, const char *endings);
