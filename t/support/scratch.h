/* A folder of a test's own, and the way to the source tree's fixtures. */
#pragma once

#include <stddef.h>

struct scratch {
    char folder[256];
    char path[512];
};

struct scratch scratch_create(void);
void scratch_remove(struct scratch *scratch);

/* Each returns a path that is valid until the next call on this scratch. */
const char *scratch_path(struct scratch *scratch, const char *name);
const char *scratch_write(struct scratch *scratch, const char *name, const void *bytes,
                          size_t length);

/* The path of a file in the source tree, such as "t/fixtures/x". The caller frees it. */
char *source_path(const char *name);
