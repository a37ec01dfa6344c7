#include "emu/media/geometry.h"

#include <strings.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/base/reader.h"

enum {
    RECORD_ZERO_DATA = 8,
    MOST_CYLINDERS_OF_ANY_TYPE = 2000,
    MOST_BLOCKS = 7800000, /* the number of a group must fit where a cylinder's does */
};

/* Each is a type, its code, its heads and the size of its tracks. */
#define CKD(type, code, heads, track_size) type, code, heads, track_size, 0, 0
#define A_3330 CKD("3330", 0x30, 19, 13312)
#define A_3340 CKD("3340", 0x40, 12, 8704)
#define A_3380 CKD("3380", 0x80, 15, 47616)
#define A_3390 CKD("3390", 0x90, 15, 56832)
#define A_9345 CKD("9345", 0x45, 15, 46592)
#define FIXED(type) type, FIXED_BLOCK_CODE, 1, TRACK_MOST_SIZE, 0, 0
#define SECTORED(type, code, heads, sectors, size)                                                 \
    type, code, heads, (sectors) * (size) + TRACK_HOME_SIZE + TRACK_COUNT_SIZE + TRACK_END_SIZE,   \
        sectors, size

/* The models of one type are in order of size. The columns are the structure's fields. */
static const struct disk_geometry geometries[] = {
    {"2305-1", "2305", 0x00, 48, 0, CKD("2305", 0x05, 8, 14336)},
    {"2305-2", "", 0x02, 96, 0, CKD("2305", 0x05, 8, 14848)},
    {"2311", "2311-1", 0x00, 200, 3, CKD("2311", 0x11, 10, 4096)},
    {"2314", "2314-1", 0x00, 200, 3, CKD("2314", 0x14, 20, 7680)},
    {"3330-1", "3330", 0x01, 404, 7, A_3330},
    {"3330-11", "3330-2", 0x11, 808, 7, A_3330},
    {"3340-35", "3340 3340-1", 0x01, 348, 1, A_3340},
    {"3340-70", "3340-2", 0x02, 696, 2, A_3340},
    {"3350", "3350-1", 0x00, 555, 5, CKD("3350", 0x50, 30, 19456)},
    {"3375", "3375-1", 0x02, 959, 3, CKD("3375", 0x75, 12, 35840)},
    {"3380", "3380-1 3380-A 3380-B 3380-D 3380-J", 0x02, 885, 1, A_3380},
    {"3380-E", "3380-2", 0x0A, 1770, 2, A_3380},
    {"3380-K", "3380-3", 0x1E, 2655, 3, A_3380},
    {"EMC3380K+", "", 0x1E, 3339, 3, A_3380},
    {"EMC3380K++", "", 0x1E, 3993, 3, A_3380},
    {"3390-1", "3390", 0x02, 1113, 1, A_3390},
    {"3390-2", "", 0x06, 2226, 1, A_3390},
    {"3390-3", "", 0x0A, 3339, 1, A_3390},
    {"3390-9", "", 0x0C, 10017, 3, A_3390},
    {"3390-27", "3390-J", 0x0C, 32760, 3, A_3390},
    {"3390-54", "3390-JJ", 0x0C, 65520, 3, A_3390},
    {"9345-1", "9345", 0x04, 1440, 0, A_9345},
    {"9345-2", "", 0x04, 2156, 0, A_9345},

    {"0671-08", "", 0x08, 513072, 0, FIXED("0671")},
    {"0671", "", 0x00, 574560, 0, FIXED("0671")},
    {"0671-04", "", 0x04, 624456, 0, FIXED("0671")},
    {"3310", "3310-1", 0x01, 125664, 0, FIXED("3310")},
    {"3370-1", "3370 3370-A1 3370-B1", 0x00, 558000, 0, FIXED("3370")},
    {"3370-2", "3370-A2 3370-B2", 0x04, 712752, 0, FIXED("3370")},
    {"9313", "", 0x00, 246240, 0, FIXED("9313")},
    {"9332-400", "9332", 0x00, 360036, 0, FIXED("9332")},
    {"9332-600", "", 0x01, 554800, 0, FIXED("9332")},
    {"9335", "", 0x01, 804714, 0, FIXED("9335")},
    {"9336-10", "9336", 0x00, 920115, 0, FIXED("9336")},
    {"9336-20", "9336-25", 0x10, 1672881, 0, FIXED("9336")},

    {"DISKETTE", "", 0, 80, 0, SECTORED("DISKETTE", 0xD0, 2, 16, 256)},
    {"DISKETTE-8", "", 0, 77, 0, SECTORED("DISKETTE", 0xD1, 1, 26, 128)},
    {"DISKETTE-8D", "", 0, 77, 0, SECTORED("DISKETTE", 0xD2, 2, 26, 128)},
    {"DISK", "", 0, 823, 0, SECTORED("DISK", 0xD8, 5, 64, 256)},
};

bool geometry_fits_drive(const struct disk_geometry *volume, const struct disk_geometry *drive)
{
    return volume->code == drive->code || strcmp(volume->type, drive->type) == 0;
}

bool geometry_has_one_size(const struct disk_geometry *geometry)
{
    return strcmp(geometry->type, "DISKETTE") == 0;
}

const char *geometry_unit(const struct disk_geometry *geometry)
{
    return geometry_is_fixed_block(geometry) ? "blocks" : "cylinders";
}

static bool is_among(const char *name, const char *names)
{
    while (*names) {
        size_t length = strcspn(names, " ");
        if (length == strlen(name) && strncasecmp(name, names, length) == 0)
            return true;
        names += length + (names[length] == ' ');
    }
    return false;
}

const struct disk_geometry *geometry_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(geometries); i++)
        if (is_among(name, geometries[i].name) || is_among(name, geometries[i].aliases))
            return &geometries[i];
    return NULL;
}

const struct disk_geometry *geometry_at(size_t index)
{
    return index < COUNT_OF(geometries) ? &geometries[index] : NULL;
}

static const struct disk_geometry *smallest_model(const struct disk_geometry *like,
                                                  unsigned cylinders, bool any_tracks)
{
    const struct disk_geometry *found = like;
    for (size_t i = 0; i < COUNT_OF(geometries); i++) {
        if (strcmp(geometries[i].type, like->type) != 0 || geometries[i].code != like->code ||
            (!any_tracks && geometries[i].track_size != like->track_size))
            continue;
        found = &geometries[i];
        if (cylinders <= found->cylinders + found->spare_cylinders)
            break;
    }
    return found;
}

const struct disk_geometry *geometry_of_type(const struct disk_geometry *type, unsigned cylinders)
{
    return smallest_model(type, cylinders, true);
}

const struct disk_geometry *geometry_resized(const struct disk_geometry *like, unsigned cylinders)
{
    return smallest_model(like, cylinders, false);
}

const struct disk_geometry *geometry_of_tracks(uint8_t code, unsigned heads, unsigned track_size)
{
    for (size_t i = 0; i < COUNT_OF(geometries); i++) {
        const struct disk_geometry *geometry = &geometries[i];
        if (geometry->code == code && !geometry_is_fixed_block(geometry) &&
            (heads == 0 || (geometry->heads == heads && geometry->track_size == track_size)))
            return geometry;
    }
    return NULL;
}

const struct disk_geometry *geometry_of_blocks(unsigned blocks)
{
    for (size_t i = 0; i < COUNT_OF(geometries); i++)
        if (geometry_is_fixed_block(&geometries[i]) && geometries[i].cylinders == blocks)
            return &geometries[i];
    return geometry_of_type(geometry_named("3370"), blocks);
}

const struct disk_geometry *geometry_of_size(const struct disk_geometry *drive, uint64_t size)
{
    for (size_t i = 0; i < COUNT_OF(geometries); i++) {
        const struct disk_geometry *model = &geometries[i];
        if (!model->sectors || (drive && !geometry_fits_drive(model, drive)))
            continue;
        uint64_t cylinder = model->heads * track_bytes(model);
        if (size == cylinder * model->cylinders ||
            (drive && !geometry_has_one_size(model) && size > 0 && size % cylinder == 0))
            return model;
    }
    return NULL;
}

unsigned geometry_most_cylinders(const struct disk_geometry *type)
{
    if (geometry_has_one_size(type))
        return type->cylinders;
    if (geometry_is_fixed_block(type))
        return MOST_BLOCKS;
    const struct disk_geometry *largest = geometry_of_type(type, UINT32_MAX);
    unsigned cylinders = largest->cylinders + largest->spare_cylinders;
    return cylinders > MOST_CYLINDERS_OF_ANY_TYPE ? cylinders : MOST_CYLINDERS_OF_ANY_TYPE;
}

unsigned geometry_tracks(const struct disk_geometry *geometry, unsigned cylinders)
{
    if (geometry_is_fixed_block(geometry))
        return (cylinders + GROUP_BLOCKS - 1) / GROUP_BLOCKS;
    return cylinders * geometry->heads;
}

void track_format_empty(uint8_t *image, size_t size, unsigned cylinder, unsigned head)
{
    uint32_t address = cylinder << 16 | head;
    uint8_t *count = image + TRACK_HOME_SIZE;
    memset(image, 0, size);
    store_be32(image + 1, address);
    store_be32(count, address);
    store_be16(count + TRACK_DATA_LENGTH, RECORD_ZERO_DATA);
    memset(count + TRACK_COUNT_SIZE + RECORD_ZERO_DATA, 0xFF, TRACK_END_SIZE);
}

/* Up to the end of the first count that begins with a word of ones, or 0. */
static size_t length_to_marker(const uint8_t *image, size_t size)
{
    struct reader track = reader_over(image, size);
    reader_take(&track, TRACK_HOME_SIZE);
    while (!track.overrun) {
        const uint8_t *count = reader_take(&track, TRACK_COUNT_SIZE);
        if (!count)
            break;
        if (load_be32(count) == UINT32_MAX)
            return size - track.left;
        reader_take(&track, (size_t)count[TRACK_KEY_LENGTH] + load_be16(count + TRACK_DATA_LENGTH));
    }
    return 0;
}

size_t track_length(const uint8_t *image, size_t size)
{
    size_t length = length_to_marker(image, size);
    return length && load_be64(image + length - TRACK_END_SIZE) == UINT64_MAX ? length : 0;
}

bool track_complete(uint8_t *image, size_t size)
{
    size_t length = length_to_marker(image, size);
    if (length)
        store_be64(image + length - TRACK_END_SIZE, UINT64_MAX);
    return length > 0;
}

static uint8_t *record_zero_of_size(uint8_t *image, size_t size)
{
    uint8_t *count = image + TRACK_HOME_SIZE;
    uint8_t *data = count + TRACK_COUNT_SIZE;
    uint64_t whole = (uint64_t)load_be32(image + 1) << 32 | size;
    if (load_be64(count) != whole) {
        store_be64(count, whole);
        memset(data, 0, size);
    }
    store_be64(data + size, UINT64_MAX);
    return data;
}

uint8_t *group_blocks(uint8_t *image)
{
    return record_zero_of_size(image, GROUP_SIZE);
}

uint8_t *track_sectors(const struct disk_geometry *geometry, uint8_t *image)
{
    return record_zero_of_size(image, track_bytes(geometry));
}

size_t track_bytes(const struct disk_geometry *geometry)
{
    return geometry->sectors ? (size_t)geometry->sectors * geometry->sector_size : GROUP_SIZE;
}
