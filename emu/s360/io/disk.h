/*
 * A count-key-data disk: disk.c is the device, disk_commands.c what it does, and disk_track.c the
 * track under its head.
 *
 * The track's image is held only within a step, so the volume always has all that was written,
 * and another machine's writes are seen. A call that returns false has set the sense.
 */
#pragma once

#include "emu/base/bytes.h"
#include "emu/media/geometry.h"
#include "emu/s360/io/device.h"

/* Sense byte 1. */
enum {
    SENSE_PERMANENT_ERROR = 0x80, /* 3330 and later */
    SENSE_TRACK_OVERRUN = 0x40,
    SENSE_END_OF_CYLINDER = 0x20,
    SENSE_INVALID_SEQUENCE = 0x10, /* 2311 and 2314 */
    SENSE_NO_RECORD_FOUND = 0x08,
    SENSE_FILE_PROTECTED = 0x04,
    SENSE_WRITE_INHIBITED = 0x02, /* 3330 and later */
    SENSE_OVERFLOW_INCOMPLETE = 0x01,
};

/* The file mask. */
enum {
    MASK_WRITES = 0xC0,
    MASK_NO_HOME_WRITES = 0x00,
    MASK_NO_WRITES = 0x40,
    MASK_NO_FORMATTING = 0x80,
    MASK_ALL_WRITES = 0xC0,
    MASK_RESERVED = 0x20,
    MASK_SEEKS = 0x18,
    MASK_ALL_SEEKS = 0x00,
    MASK_CYLINDER_SEEKS = 0x08,
    MASK_HEAD_SEEKS = 0x10,
    MASK_NO_SEEKS = 0x18,
};

/* What has last passed under the head. */
enum orientation {
    AFTER_INDEX,
    AFTER_HOME,
    AFTER_COUNT,
    AFTER_KEY,
    AFTER_DATA,
};

struct disk {
    struct device device;
    uint16_t cylinder; /* as the guest numbers them */
    uint16_t head;
    enum orientation orientation;
    uint16_t record; /* from AFTER_COUNT on: how many records precede it on the track */

    /* These last for a channel program. */
    uint8_t file_mask;
    bool file_mask_set;
    bool index_passed;
    uint8_t prelude; /* which writes the commands so far have prepared for */
    uint8_t message; /* why the latest command was rejected, for sense byte 7 */

    /* These last for a step. */
    uint8_t *image;
    size_t offset; /* of the record's count */
    bool loaded;
    bool changed;
};

static inline size_t count_key_length(const uint8_t *count)
{
    return count[5];
}

static inline size_t count_data_length(const uint8_t *count)
{
    return load_be16(count + 6);
}

static inline size_t count_record_size(const uint8_t *count)
{
    return TRACK_COUNT_SIZE + count_key_length(count) + count_data_length(count);
}

const struct disk_geometry *disk_geometry(const struct disk *disk);
unsigned disk_cylinders(const struct disk *disk);

/* Whether it is a 3330 or later, whose control unit reports errors in its own way. */
static inline bool disk_is_later(const struct disk *disk)
{
    return disk_geometry(disk)->sense_bytes == SENSE_MOST_BYTES;
}

unsigned disk_execute(struct device *device, uint8_t code);

/* Sets the sense, and returns false. */
bool disk_fail(struct disk *disk, uint8_t sense0, uint8_t sense1);

/* Has the image in hand. The calls after disk_seek need it, and leave it so. */
bool disk_load(struct disk *disk);

/* Writes the track if it was changed, and lets go of its image. */
bool disk_flush(struct device *device);

bool disk_seek(struct disk *disk, unsigned cylinder, unsigned head);
bool disk_next_head(struct disk *disk);

/* Goes on to the next count field, past the index or on to the next head if need be. */
bool disk_next_record(struct disk *disk, bool multitrack, bool record_zero_too);
bool disk_at_last_record(const struct disk *disk);

/* The record under the head, in the image; and its count field, as the guest is to see it. */
uint8_t *disk_record(const struct disk *disk);
void disk_count(const struct disk *disk, uint8_t count[TRACK_COUNT_SIZE]);

/* Erases all after the record under the head, or after the home address. */
void disk_erase(struct disk *disk);

/* Erases, and adds a record of zeros with this count, if the track has the capacity. */
bool disk_append(struct disk *disk, const uint8_t count[TRACK_COUNT_SIZE]);

/* The sector in which the record under the head starts; and turning the disk to one. */
unsigned disk_sector(const struct disk *disk);
void disk_turn_to(struct disk *disk, unsigned sector);
