/* A spool file on the host; see docs/formats/spool.md. These calls block. */
#pragma once

#include "server/site/spool.h"

enum {
    SPOOL_HEADING_SIZE = 96, /* sealed by itself, so that a start need not read whole files */
};

bool spool_file_write(const char *path, const struct spool_file *file, const void *bytes,
                      struct error *error);

/* Reads its first bytes only. The id is not among them. */
bool spool_file_describe(const char *path, struct spool_file *file, struct error *error);

struct blob *spool_file_read(const char *path, struct error *error);

/* The same for a whole file's bytes. */
struct blob *spool_file_decode(const void *bytes, size_t length, struct error *error);
