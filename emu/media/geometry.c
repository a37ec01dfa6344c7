#include "emu/media/geometry.h"

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/base/reader.h"

enum {
    TOLERANCE_UNIT = 2048,
    RECORD_ZERO_DATA = 8,
};

/* The models of one type are in order of size. The columns are the structure's fields. */
static const struct disk_geometry geometries[] = {
    {"2311", "2311", 0x11, 200, 3, 10, 3625, 3625, 61, 20, 100, 6, 0, 4096},
    {"2314", "2314", 0x14, 200, 3, 20, 7294, 7294, 101, 45, 89, 6, 0, 7680},
    {"3330-1", "3330", 0x30, 404, 7, 19, 13030, 13165, 135, 56, 0, 24, 128, 13312},
    {"3330-11", "3330", 0x30, 808, 7, 19, 13030, 13165, 135, 56, 0, 24, 128, 13312},
    {"3340-35", "3340", 0x40, 348, 1, 12, 8368, 8535, 167, 75, 0, 24, 64, 8704},
    {"3340-70", "3340", 0x40, 696, 2, 12, 8368, 8535, 167, 75, 0, 24, 64, 8704},
    {"3350", "3350", 0x50, 555, 5, 30, 19069, 19254, 185, 82, 0, 24, 128, 19456},
};

const struct disk_geometry *geometry_named(const char *name)
{
    for (size_t i = 0; i < COUNT_OF(geometries); i++) {
        if (strcmp(name, geometries[i].name) == 0 || strcmp(name, geometries[i].type) == 0)
            return &geometries[i];
    }
    return NULL;
}

const struct disk_geometry *geometry_of_image(uint8_t code, unsigned cylinders)
{
    const struct disk_geometry *found = NULL;
    for (size_t i = 0; i < COUNT_OF(geometries); i++) {
        if (geometries[i].code != code)
            continue;
        found = &geometries[i];
        if (cylinders <= (unsigned)found->cylinders + found->spare_cylinders)
            break;
    }
    return found;
}

unsigned geometry_record_cost(const struct disk_geometry *geometry, unsigned key_length,
                              unsigned data_length, bool last)
{
    unsigned length = key_length + data_length;
    unsigned cost = length + (key_length > 0 ? geometry->key_overhead : 0U);
    if (geometry->tolerance != 0 && last)
        return cost;
    return cost + geometry->overhead + length * geometry->tolerance / TOLERANCE_UNIT;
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
