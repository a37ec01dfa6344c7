/*
 * The shapes of the disks, and the layout of a track's image.
 *
 * A fixed-block (FBA) disk has no cylinders. As in VM's directory, whatever counts cylinders on
 * other disks counts blocks on it. Its "tracks" are groups of blocks: see group_blocks.
 *
 * A sectored disk has cylinders and heads, and on every track the same sectors: see track_sectors.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* One model of disk. */
struct disk_geometry {
    const char *name;    /* "2314", "3330-11" */
    const char *aliases; /* its other names, with blanks between */
    uint8_t model;       /* as Sense ID reports it */
    uint32_t cylinders;
    uint16_t spare_cylinders;
    const char *type; /* the device type: "3330" for both of its models */
    uint8_t code;     /* how an image's header names the type */
    uint16_t heads;
    uint16_t track_size; /* of a track's image */
    uint16_t sectors;    /* on a track; 0 unless it is sectored */
    uint16_t sector_size;
};

enum {
    FIXED_BLOCK_CODE = 0xFB, /* no image tells one type of FBA disk from another */
    FIXED_BLOCK_SIZE = 512,
    GROUP_BLOCKS = 120,
    GROUP_SIZE = GROUP_BLOCKS * FIXED_BLOCK_SIZE,
};

static inline bool geometry_is_fixed_block(const struct disk_geometry *geometry)
{
    return geometry->code == FIXED_BLOCK_CODE;
}

/* Whether its plain image is its blocks or sectors and nothing else. Null is not. */
static inline bool geometry_is_bare(const struct disk_geometry *geometry)
{
    return geometry && (geometry_is_fixed_block(geometry) || geometry->sectors);
}

/* Whether a volume can be put in a drive of the type whose usual model is `drive`. */
bool geometry_fits_drive(const struct disk_geometry *volume, const struct disk_geometry *drive);

/* For messages: "cylinders" or "blocks". */
const char *geometry_unit(const struct disk_geometry *geometry);

/* A bare type names its usual model. Null if there is none such. */
const struct disk_geometry *geometry_named(const char *name);
const struct disk_geometry *geometry_at(size_t index); /* null past the last */

/* The smallest model of the type that has so many cylinders, or else its largest. */
const struct disk_geometry *geometry_of_type(const struct disk_geometry *type, unsigned cylinders);

/* Likewise, among the models whose tracks are like this one's. */
const struct disk_geometry *geometry_resized(const struct disk_geometry *like, unsigned cylinders);

/* A model that has these tracks, or null. With `heads` 0, any model that has the code. */
const struct disk_geometry *geometry_of_tracks(uint8_t code, unsigned heads, unsigned track_size);

/* The FBA model that has exactly so many blocks, or else a 3370. */
const struct disk_geometry *geometry_of_blocks(unsigned blocks);

/*
 * The sectored model, among those that fit the drive, whose image can have so many bytes; or null.
 * With no drive, any model whose whole pack has just that size.
 */
const struct disk_geometry *geometry_of_size(const struct disk_geometry *drive, uint64_t size);

/* A diskette cannot have more or fewer cylinders than its model. */
bool geometry_has_one_size(const struct disk_geometry *geometry);

/* How many cylinders a volume of this type may have, which can be more than any model had. */
unsigned geometry_most_cylinders(const struct disk_geometry *type);

/* How many tracks so many cylinders have. */
unsigned geometry_tracks(const struct disk_geometry *geometry, unsigned cylinders);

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
    TRACK_MOST_SIZE = 61504,    /* the largest track_size */
};

/* Fills `size` bytes with the track as it leaves the factory: a home address and record 0. */
void track_format_empty(uint8_t *image, size_t size, unsigned cylinder, unsigned head);

/* The length up to and with the end marker, or 0 if the records run off the image. */
size_t track_length(const uint8_t *image, size_t size);

/* Lengthens the four-byte end marker that SIMH writes. False if the track has no end marker. */
bool track_complete(uint8_t *image, size_t size);

/*
 * The GROUP_SIZE bytes of an FBA disk's group, within its image. That is an empty track while they
 * are all zeros, and otherwise one whose record 0 holds them; this call gives it the second form.
 */
uint8_t *group_blocks(uint8_t *image);

/* Likewise the sectors of a track, in order, or else a group's blocks. They take track_bytes. */
uint8_t *track_sectors(const struct disk_geometry *geometry, uint8_t *image);
size_t track_bytes(const struct disk_geometry *geometry);
