/*
 * A symbol table as a run of records, which is how it is built, punched and saved: private to
 * emu/asm and the build. docs/formats/symbols.md has the layout.
 */
#pragma once

#include "emu/asm/symbols.h"

/* What symbols call the sections that have no name. */
#define PRIVATE_CODE "$PRIVATE"
#define BLANK_COMMON "$COMMON"

enum {
    MOST_RECORD_BYTES = 64 << 20,
};

/*
 * A set's programs follow its name, a program's records its name, a section's members the section,
 * and lines their file.
 */
void records_add_set(struct buffer *records, const char *name);
void records_add_program(struct buffer *records, const char *name);
void records_add_symbol(struct buffer *records, const struct symbol *symbol);
void records_add_file(struct buffer *records, const char *name);
void records_add_line(struct buffer *records, const struct source_line *line);

/* Null if the records are damaged. */
struct symbols *symbols_from_records(const void *records, size_t length);

/* Compressed, and in the envelope of our formats. */
void symbols_pack(const struct symbols *symbols, struct buffer *out);
struct symbols *symbols_unpack(const void *bytes, size_t length, struct error *error);

/* Refuses one whose records take more than `most` bytes. */
struct symbols *symbols_unpack_within(const void *bytes, size_t length, size_t most,
                                      struct error *error);
