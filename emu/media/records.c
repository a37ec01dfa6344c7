#include "emu/media/records.h"

#include "emu/base/bytes.h"

static bool next_sector(const struct disk_geometry *geometry, uint8_t *image, size_t *place,
                        struct track_record *record)
{
    size_t size = geometry->sectors ? geometry->sector_size : FIXED_BLOCK_SIZE;
    if (*place * size >= track_bytes(geometry))
        return false;
    *record = (struct track_record){
        .number = (unsigned)*place,
        .data = track_sectors(geometry, image) + *place * size,
        .data_length = size,
    };
    ++*place;
    return true;
}

bool track_next_record(const struct disk_geometry *geometry, uint8_t *image, size_t *place,
                       struct track_record *record)
{
    if (geometry_is_bare(geometry))
        return next_sector(geometry, image, place, record);
    size_t offset = *place ? *place : TRACK_HOME_SIZE;
    const uint8_t *count = image + offset;
    if (offset + TRACK_COUNT_SIZE > geometry->track_size || load_be64(count) == UINT64_MAX)
        return false;
    *record = (struct track_record){
        .number = count[RECORD_IDENTIFIER_SIZE - 1],
        .identifier = count,
        .key = count + TRACK_COUNT_SIZE,
        .key_length = count[TRACK_KEY_LENGTH],
        .data = count + TRACK_COUNT_SIZE + count[TRACK_KEY_LENGTH],
        .data_length = load_be16(count + TRACK_DATA_LENGTH),
    };
    *place = offset + TRACK_COUNT_SIZE + record->key_length + record->data_length;
    return *place <= geometry->track_size;
}
