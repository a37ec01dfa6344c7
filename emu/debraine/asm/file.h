/*
 * A file as the assembler makes it and as ASA keeps it: its text, and its tables of entries and
 * external symbols. docs/formats/asa.md has the layout. Any thread may use its own files.
 */
#pragma once

#include "emu/asm/loader.h"
#include "emu/base/codepage.h"
#include "emu/base/phrase.h"

enum {
    FILE_NAME_SIZE = 8, /* EBCDIC, padded with blanks */

    /* The header of the tables. */
    TABLES_NAME = 0,
    TABLES_NUMBER = 8,
    TABLES_TEXT_LENGTH = 12,
    TABLES_LENGTH = 16,
    TABLES_ENTRY_COUNT = 20,
    TABLES_EXTERNAL_COUNT = 24,
    TABLES_START = 28,
    TABLES_HEADER = 32,
    START_IMPLIED = 1 << 24, /* in that word: END names no start, so it is the first instruction */

    ENTRY_ADDRESS = 8,
    ENTRY_SIZE = 12,

    EXTERNAL_ALIAS = 0,
    EXTERNAL_FILE = 8,
    EXTERNAL_ENTRY = 16,
    EXTERNAL_MARK = 24, /* a byte, and then the local address */
    EXTERNAL_SIZE = 28,

    FILE_MOST_BYTES = 1 << 20, /* of the text, and of the tables */
};

struct debraine_file {
    struct buffer text;
    struct buffer tables;
};

struct debraine_files {
    struct debraine_file *items;
    size_t count;
};

/* Rows of the tables, which must be whole: null past the last. */
const uint8_t *debraine_entry(const struct buffer *tables, size_t index);
const uint8_t *debraine_external(const struct buffer *tables, size_t index);

/* True if the header agrees with the length of the tables. */
bool debraine_tables_are_whole(const struct buffer *tables);

/* From the appendix, with local addresses. Null if it has none. The caller releases them. */
struct symbols *debraine_symbols(const struct buffer *tables);

/* How many bytes of records they would unpack to. */
size_t debraine_symbols_size(const struct buffer *tables);

struct phrase debraine_name_text(const struct codepage *codepage, const uint8_t *name);

/* A deck is any number of files, in the envelope of our formats. */
bool debraine_is_deck(const void *bytes, size_t length);
void debraine_write_deck(const struct debraine_files *files, struct buffer *out);

/* Appends the files of all the decks. Free them in any case. */
bool debraine_read_decks(const struct object_deck *decks, size_t count,
                         struct debraine_files *files, struct error *error);
void debraine_file_free(struct debraine_file *file);
void debraine_files_free(struct debraine_files *files);

/*
 * Appends records (emu/asm/records.h) for the symbols of a file that has been given that number.
 * A name that `others` has too gets the prefix, so that it is not in the way; both may be null.
 */
void debraine_place_symbols(const struct symbols *symbols, uint32_t number,
                            const struct symbols *others, const char *prefix,
                            struct buffer *records);
