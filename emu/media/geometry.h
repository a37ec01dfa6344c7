/* The shapes of the disks, and the layout of a track's image. */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct disk_geometry {
    const char *name; /* "2314", "3330-11" */
    const char *type; /* the device type: "3330" for both of its models */
    uint8_t code;     /* how an image's header names the type */
    uint16_t cylinders;
    uint16_t spare_cylinders;
    uint16_t heads;
    uint16_t largest_record;
    uint16_t capacity;     /* what the records after record 0 may cost in all */
    uint16_t overhead;     /* of a record */
    uint16_t key_overhead; /* more, if it has a key */
    uint16_t tolerance;    /* if not 0, a record before the last is longer by this many 2048ths */
    uint8_t sense_bytes;
    uint8_t sectors;     /* 0 without rotational position sensing */
    uint16_t track_size; /* of a track's image */
};

/* A bare type names its smallest model. Null if there is none such. */
const struct disk_geometry *geometry_named(const char *name);

/* The smallest model of the type that has so many cylinders, or else its largest. */
const struct disk_geometry *geometry_of_image(uint8_t code, unsigned cylinders);

/* The share of `capacity` that a record takes, gaps included. */
unsigned geometry_record_cost(const struct disk_geometry *geometry, unsigned key_length,
                              unsigned data_length, bool last);

/*
 * A track's image is the home address (flag, CC, HH); then for each record, from record 0 on, its
 * count (CC, HH, R, key length, data length), key and data; then 8 bytes of FF; then zeros.
 */
enum {
    TRACK_HOME_SIZE = 5,
    TRACK_COUNT_SIZE = 8,
    TRACK_KEY_LENGTH = 5, /* places within a count */
    TRACK_DATA_LENGTH = 6,
    TRACK_END_SIZE = 8,
    TRACK_OVERFLOW_FLAG = 0x80, /* in a count's first byte: the record goes on in the next track */
    TRACK_MOST_SIZE = 19456,    /* the largest track_size */
};

/* Fills `size` bytes with the track as it leaves the factory: a home address and record 0. */
void track_format_empty(uint8_t *image, size_t size, unsigned cylinder, unsigned head);

/* The length up to and with the end marker, or 0 if the records run off the image. */
size_t track_length(const uint8_t *image, size_t size);

/* Lengthens the four-byte end marker that SIMH writes. False if the track has no end marker. */
bool track_complete(uint8_t *image, size_t size);
