/* A DD that is open, for QSAM and for the escapes alike. */
#pragma once

#include "server/runner/os/sets.h"

/* As OPEN's list has them. */
enum file_mode {
    FILE_INPUT = 0x0,
    FILE_UPDATE = 0x4,
    FILE_EXTEND = 0xE,
    FILE_OUTPUT = 0xF,
};

/* A file's owner is the address of its DCB, or one of these. */
enum {
    OWNER_NONE, /* the block is free */
    OWNER_XREAD,
    OWNER_XGET,
    OWNER_XPUT,
};

struct open_file {
    struct area_link link; /* it has a name only if XGET or XPUT owns it */
    struct shelf_name name;
    uint32_t mode;
    struct record_layout layout;
    struct record_layout asked; /* by the DCB itself */
    uint32_t dd;                /* the place of the one being read or written, or zero */
    uint32_t dd_flags;
    uint32_t set; /* its address */
    struct set_cursor cursor;
    uint32_t next_control; /* what a machine code has left for the next line */

    /* For locate mode. */
    uint32_t buffer;
    uint32_t buffer_size;
    uint32_t record; /* the address of the one that the program has, or zero */

    /* When an EODAD or SYNAD routine was last entered. */
    uint32_t after_get;
    uint32_t register_14;

    uint32_t address; /* of this */
};

static inline bool file_writes(const struct open_file *file)
{
    return file->mode == FILE_OUTPUT || file->mode == FILE_EXTEND;
}

/* False if that owner has none open. */
bool file_find(struct service *service, uint32_t owner, struct shelf_name name,
               struct open_file *file);

/* opening.c. The caller has set the link, `name`, `mode` and `asked`. False if there is no DD. */
bool file_open(struct service *service, struct open_file *file);

void file_save(struct service *service, const struct open_file *file);
void file_close(struct service *service, struct open_file *file);

/* Replaces the buffer's content. False at the end, or if the service has been stopped. */
bool file_read_record(struct service *service, struct open_file *file, struct buffer *record);

/* Takes blanks off, to fit `most`. False if more than that would be lost. */
bool file_fit_record(struct service *service, const struct open_file *file, struct buffer *record,
                     size_t most);
void file_refuse_record(struct service *service, const struct open_file *file,
                        const struct buffer *record, size_t most);

void file_write_record(struct service *service, struct open_file *file, const uint8_t *record,
                       size_t length);

/* Writes over the record that was read last. */
void file_rewrite_record(struct service *service, const struct open_file *file,
                         const uint8_t *record);

/* The place of the DD that is concatenated to this one, or zero. */
uint32_t dd_after(const struct service *service, uint32_t place, struct shelf_dd *next);

/* Makes the file stand at the start of that DD's data set. */
void file_turn_to(struct service *service, struct open_file *file, const struct shelf_dd *dd);
