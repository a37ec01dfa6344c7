/*
 * Hercules's compressed CKD image. After two headers comes a primary table, whose entries each
 * lead to a secondary table of 256 tracks. Nothing in the file is trusted, and none of it is kept.
 */
#include "emu/base/bytes.h"
#include "emu/media/layer.h"

enum {
    HEADER_SIZE = 512,
    HEADER_OPTIONS = 3,
    HEADER_PRIMARY_COUNT = 4,
    HEADER_SECONDARY_COUNT = 8,
    HEADER_FILE_SIZE = 12,
    HEADER_CYLINDERS = 40, /* little-endian whatever the options say */
    HEADER_NULL_FORMAT = 44,
    OPTION_BIG_ENDIAN = 0x02,

    PRIMARY_TABLE = CKD_HEADER_SIZE + HEADER_SIZE,
    PRIMARY_ENTRY_SIZE = 4,
    SECONDARY_COUNT = 256,
    SECONDARY_ENTRY_SIZE = 8,
    SECONDARY_LENGTH = 4,

    NULL_WITH_END_OF_FILE = 0,
    COMPRESSION_MASK = 0x03,
};

static uint32_t word_at(const struct volume *volume, const uint8_t *at)
{
    return volume->big_endian ? load_be32(at) : load_le32(at);
}

bool cckd_read_header(struct volume *volume, struct error *error)
{
    const char *path = volume->image.path;
    uint8_t header[HEADER_SIZE];
    if (image_read(&volume->image, CKD_HEADER_SIZE, header, sizeof header, error) < 0)
        return false;
    volume->big_endian = header[HEADER_OPTIONS] & OPTION_BIG_ENDIAN;
    volume->null_format = header[HEADER_NULL_FORMAT];
    volume->cylinders = load_le32(header + HEADER_CYLINDERS);

    uint64_t size = image_size(&volume->image);
    if (size < PRIMARY_TABLE || size < word_at(volume, header + HEADER_FILE_SIZE))
        return error_set(error, "%s is truncated: it ends at byte %llu; copy it again", path,
                         (unsigned long long)size);
    uint64_t listed = (uint64_t)word_at(volume, header + HEADER_PRIMARY_COUNT) * SECONDARY_COUNT;
    if (volume->cylinders == 0 || volume->cylinders > VOLUME_MOST_CYLINDERS ||
        word_at(volume, header + HEADER_SECONDARY_COUNT) != SECONDARY_COUNT ||
        listed < volume_tracks(volume))
        return error_set(error, "%s: the header at byte %d is damaged; copy the file again", path,
                         CKD_HEADER_SIZE);
    return true;
}

static bool read_part(const struct volume *volume, unsigned track, uint64_t offset, uint8_t *bytes,
                      size_t length, struct error *error)
{
    long got = image_read(&volume->image, offset, bytes, length, error);
    if (got >= 0 && (size_t)got < length)
        return volume_damaged(volume, track, "its place is past the end of the file", error);
    return got >= 0;
}

static void format_null(const struct volume *volume, unsigned track, unsigned format,
                        uint8_t *image)
{
    const struct disk_geometry *geometry = volume->geometry;
    track_format_empty(image, geometry->track_size, track / geometry->heads,
                       track % geometry->heads);
    if (format != NULL_WITH_END_OF_FILE)
        return;
    uint8_t *count = image + track_length(image, geometry->track_size) - TRACK_END_SIZE;
    store_be64(count, (uint64_t)load_be32(image + 1) << 32 | 1U << 24);
    memset(count + TRACK_COUNT_SIZE, 0xFF, TRACK_END_SIZE);
}

static bool read_stored(const struct volume *volume, unsigned track, uint32_t offset, size_t length,
                        uint8_t *image, struct error *error)
{
    const struct disk_geometry *geometry = volume->geometry;
    uint8_t stored[UINT16_MAX];
    if (!read_part(volume, track, offset, stored, length, error))
        return false;
    uint32_t address = track / geometry->heads << 16 | track % geometry->heads;
    if (length < TRACK_HOME_SIZE || load_be32(stored + 1) != address)
        return volume_damaged(volume, track, "the tables lead to something else", error);

    memset(image, 0, geometry->track_size);
    store_be32(image + 1, address);
    size_t room = geometry->track_size - TRACK_HOME_SIZE;
    if (!image_expand(stored[0] & COMPRESSION_MASK, stored + TRACK_HOME_SIZE,
                      length - TRACK_HOME_SIZE, image + TRACK_HOME_SIZE, &room))
        return volume_damaged(volume, track, "it does not decompress", error);
    return true;
}

bool cckd_read_track(const struct volume *volume, unsigned track, uint8_t *image,
                     struct error *error)
{
    uint8_t entry[SECONDARY_ENTRY_SIZE];
    uint64_t primary = PRIMARY_TABLE + track / SECONDARY_COUNT * PRIMARY_ENTRY_SIZE;
    if (!read_part(volume, track, primary, entry, PRIMARY_ENTRY_SIZE, error))
        return false;
    uint64_t table = word_at(volume, entry);
    if (table == 0) {
        format_null(volume, track, volume->null_format, image);
        return true;
    }

    uint64_t secondary = table + track % SECONDARY_COUNT * SECONDARY_ENTRY_SIZE;
    if (!read_part(volume, track, secondary, entry, sizeof entry, error))
        return false;
    uint32_t offset = word_at(volume, entry);
    const uint8_t *field = entry + SECONDARY_LENGTH;
    uint16_t length = volume->big_endian ? load_be16(field) : load_le16(field);
    if (offset != 0)
        return read_stored(volume, track, offset, length, image, error);
    format_null(volume, track, length, image);
    return true;
}
