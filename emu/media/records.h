/* The records of a track's image, whatever the kind of disk. A sector or a block counts as one. */
#pragma once

#include "emu/media/geometry.h"

enum {
    RECORD_IDENTIFIER_SIZE = 5, /* CC, HH, R */
};

/* It points into the image. */
struct track_record {
    unsigned number;           /* R of its count; or else its place on the track, from 0 */
    const uint8_t *identifier; /* null unless the disk is a count-key-data one */
    const uint8_t *key;
    size_t key_length;
    const uint8_t *data;
    size_t data_length;
};

/* `place` starts at 0, and is the caller's between calls. False after the last record. */
bool track_next_record(const struct disk_geometry *geometry, uint8_t *image, size_t *place,
                       struct track_record *record);
