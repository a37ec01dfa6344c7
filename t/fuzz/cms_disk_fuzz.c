/*
 * Any bytes as the first blocks of a minidisk, from block 4, its master directory, on. The first
 * byte chooses a 2314 or a 3330.
 */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/media/volume.h"
#include "server/spy/symbols/cms_disk.h"
#include "t/fuzz/fuzz.h"

enum {
    BLOCK = 800,
    RECORDS = 8,
    LABEL_RECORD = 3,
};

static void fill_track(const struct disk_geometry *geometry, struct reader *input, uint8_t *image)
{
    static const uint8_t label[] = {0xC3, 0xD4, 0xE2, 0x7E};

    track_format_empty(image, geometry->track_size, 0, 0);
    uint8_t *at = image + track_length(image, geometry->track_size) - TRACK_END_SIZE;
    for (unsigned record = 1; record <= RECORDS; record++) {
        uint16_t length = record < RECORDS ? BLOCK : BLOCK / 2;
        memset(at, 0, TRACK_COUNT_SIZE);
        at[TRACK_KEY_LENGTH - 1] = (uint8_t)record;
        store_be16(at + TRACK_DATA_LENGTH, length);
        at += TRACK_COUNT_SIZE;
        if (record == LABEL_RECORD)
            memcpy(at, label, sizeof label);
        else if (record > LABEL_RECORD)
            reader_copy(input, at, input->left < length ? input->left : length);
        at += length;
    }
    memset(at, UINT8_MAX, TRACK_END_SIZE);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    struct reader input = reader_over(data, size);
    const struct disk_geometry *geometry =
        geometry_named(reader_byte(&input) % 2 ? "2314" : "3330");
    uint8_t *image = memory_new(geometry->track_size, 1);
    struct buffer content = {0};
    struct codepage codepage;
    struct error error;
    struct device_config disk = {
        .host.volume = volume_temporary(&(struct volume_plan){geometry, .cylinders = 2}, &error)};

    FUZZ_REQUIRE(disk.host.volume && codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    fill_track(geometry, &input, image);
    FUZZ_REQUIRE(volume_write_track(disk.host.volume, 0, image, &error));
    FUZZ_REQUIRE(cms_disk_read(&disk, &codepage, "A", "MAP", &content) == CMS_FOUND ||
                 !content.length);
    buffer_free(&content);
    volume_release(disk.host.volume);
    memory_free(image);
    return 0;
}
