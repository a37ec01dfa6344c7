/*
 * The files on a minidisk in the format of VM/370's CMS, with 800-byte blocks, as LAB keeps them.
 *
 * No block that the directory leads to is ever overwritten: a change goes to free blocks, and one
 * write of the master directory makes it current. So any thread may read at any time, even while
 * another writes. The caller sees to it that a disk has only one writer. All these calls block, as
 * a device's work does.
 */
#pragma once

#include <time.h>

#include "emu/base/codepage.h"
#include "emu/media/volume.h"

enum {
    CMS_BLOCK = 800,
    CMS_WORD = 8,        /* characters in a name or a type */
    CMS_ENTRY_SIZE = 40, /* of a file's entry in the directory, its FST */
    CMS_MOST_RECORDS = 65533,
    CMS_LONGEST_LINE = 255, /* that LAB's commands take */
};

struct cms_disk {
    struct volume *volume;
    unsigned first_cylinder;
    unsigned cylinders;
    const struct codepage *codepage;
};

enum cms_result {
    CMS_DONE,
    CMS_ABSENT, /* no such file */
    CMS_FULL,
    CMS_FAILED,
};

/* In capitals. */
struct cms_name {
    char name[CMS_WORD + 1];
    char type[CMS_WORD + 1];
};

struct cms_entry {
    struct cms_name id;
    unsigned slot; /* its place in the directory, which it keeps until it is erased */
    bool variable;
    unsigned width; /* the length of its records, or the greatest */
    unsigned records;
    unsigned blocks;
    char written[15]; /* "MM/DD/YY HH.MM" */
    uint8_t fst[CMS_ENTRY_SIZE];
};

struct cms_listing {
    struct cms_entry *entries; /* by slot; the caller frees them */
    size_t count;
    bool formatted;
    unsigned blocks;
    unsigned used;
};

/* A file's content. All zero is an empty one of variable records, which no disk can hold. */
struct cms_file {
    unsigned fixed; /* the length of every record; or 0 if each follows its length */
    unsigned width; /* of the longest */
    unsigned records;
    struct buffer data; /* as its blocks hold it */
};

/* directory.c */

/* Takes words in either case. False, with the rule in the message, if CMS would not take them. */
bool cms_name_make(const char *name, const char *type, struct cms_name *id, struct error *error);

/* A disk that was never formatted has no files. One that holds anything else fails. */
bool cms_list(const struct cms_disk *disk, struct cms_listing *listing, struct error *error);

/* reading.c */

/* Gives one whole version of the file, however it is changed meanwhile. */
enum cms_result cms_read(const struct cms_disk *disk, const struct cms_name *id,
                         struct cms_file *file, struct error *error);

/* writing.c. After a failure the disk's files are as they were. */

/* Makes or replaces the file. It formats a disk that never was. `now` is local, for gmtime_r. */
enum cms_result cms_write(const struct cms_disk *disk, const struct cms_name *id,
                          const struct cms_file *file, time_t now, struct error *error);
enum cms_result cms_erase(const struct cms_disk *disk, const struct cms_name *id,
                          struct error *error);

/* file.c */

void cms_file_free(struct cms_file *file);

/* A fixed record is cut, or padded with blanks. CMS has no empty record, so that gets a blank. */
void cms_file_add(struct cms_file *file, const uint8_t *record, size_t length);

/* `*place` starts at 0. False after the last record. */
bool cms_file_next(const struct cms_file *file, size_t *place, const uint8_t **record,
                   size_t *length);

/* Follows from the records alone, and is never 0. It tells whether a file has changed. */
uint64_t cms_file_fingerprint(const struct cms_file *file);

/* Appends a line of UTF-8 for each record, without trailing blanks. A control code is a blank. */
void cms_file_to_text(const struct cms_file *file, const struct codepage *codepage,
                      struct buffer *text);

/*
 * From text as people save it (emu/media/text.h), with tabs expanded: cards if every line fits
 * one, and otherwise variable records. A refusal names the line. No text at all is one blank card.
 */
bool cms_file_from_text(const void *bytes, size_t length, const struct codepage *codepage,
                        struct cms_file *file, struct error *error);
