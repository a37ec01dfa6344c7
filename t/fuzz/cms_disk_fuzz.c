/*
 * Any bytes as the first blocks of a minidisk, from block 4, its master directory, on. The first
 * byte chooses a 2314 or a 3330.
 */
#include <string.h>

#include "emu/base/bytes.h"
#include "emu/base/memory.h"
#include "emu/base/reader.h"
#include "emu/media/cms/cms.h"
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
    struct codepage codepage;
    struct error error;
    struct volume *volume =
        volume_temporary(&(struct volume_plan){geometry, .cylinders = 2}, &error);
    struct cms_disk disk = {volume, 0, 2, &codepage};
    struct cms_name id = {"A", "MAP"};
    struct cms_file file;

    FUZZ_REQUIRE(volume && codepage_load(&codepage, CODEPAGE_DEFAULT, &error));
    fill_track(geometry, &input, image);
    FUZZ_REQUIRE(volume_write_track(volume, 0, image, &error));
    FUZZ_REQUIRE(cms_read(&disk, &id, &file, &error) == CMS_DONE || !file.data.length);
    cms_write(&disk, &(struct cms_name){"B", "MAP"}, &file, 0, &error);
    cms_erase(&disk, &id, &error);
    cms_file_free(&file);
    volume_release(volume);
    memory_free(image);
    return 0;
}
