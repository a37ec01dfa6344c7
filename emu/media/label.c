/* The label that gives a volume its serial number. */
#include "emu/base/bytes.h"
#include "emu/base/codepage.h"
#include "emu/media/layer.h"

enum {
    LABEL_KEY_SIZE = 4,
    IPL1_SIZE = 24,
    IPL2_SIZE = 144,
    VOL1_SIZE = 80,
    VOL1_RECORD = 3,
    VOL1_VTOC = 11,
    VOL1_BLOCK = 1, /* on an FBA disk */
};

static const uint8_t vol1[LABEL_KEY_SIZE] = {0xE5, 0xD6, 0xD3, 0xF1};
static const uint8_t cms1[LABEL_KEY_SIZE] = {0xC3, 0xD4, 0xE2, 0xF1};

/* Labels are in the letters and digits that all code pages share. */
static struct codepage label_codepage(void)
{
    struct codepage codepage = {0};
    struct error ignored;
    codepage_load(&codepage, CODEPAGE_DEFAULT, &ignored);
    return codepage;
}

/* Starts a keyed record of track 0 at `*at`, moves past it, and returns its data. */
static uint8_t *add_label_record(uint8_t **at, uint8_t number, const char *key, uint16_t length,
                                 const struct codepage *codepage)
{
    uint8_t *count = *at;
    store_be64(count, (uint64_t)number << 24 | LABEL_KEY_SIZE << 16 | length);
    codepage_encode_field(codepage, key, count + TRACK_COUNT_SIZE, LABEL_KEY_SIZE);
    uint8_t *data = count + TRACK_COUNT_SIZE + LABEL_KEY_SIZE;
    *at = data + length;
    return data;
}

static void format_label_track(const struct disk_geometry *geometry, const char *volser,
                               uint8_t *image)
{
    static const uint64_t wait_psw = 0x000200000000000F;
    static const uint64_t no_operation_ccw = 0x0300000020000001;
    static const uint8_t vtoc_address[] = {0, 0, 0, 1, 1};
    struct codepage codepage = label_codepage();
    uint8_t *at = image + track_length(image, geometry->track_size) - TRACK_END_SIZE;

    uint8_t *ipl = add_label_record(&at, 1, "IPL1", IPL1_SIZE, &codepage);
    store_be64(ipl, wait_psw);
    store_be64(ipl + sizeof wait_psw, no_operation_ccw);
    add_label_record(&at, 2, "IPL2", IPL2_SIZE, &codepage);
    uint8_t *label = add_label_record(&at, VOL1_RECORD, "VOL1", VOL1_SIZE, &codepage);
    codepage_encode_field(&codepage, "VOL1", label, VOL1_SIZE);
    codepage_encode_field(&codepage, volser, label + LABEL_KEY_SIZE, VOLSER_LENGTH);
    memcpy(label + VOL1_VTOC, vtoc_address, sizeof vtoc_address);
    memset(at, 0xFF, TRACK_END_SIZE);
}

void label_format(const struct disk_geometry *geometry, const char *volser, uint8_t *image)
{
    track_format_empty(image, geometry->track_size, 0, 0);
    if (!geometry_is_fixed_block(geometry)) {
        format_label_track(geometry, volser, image);
        return;
    }
    struct codepage codepage = label_codepage();
    uint8_t *label = group_blocks(image) + (size_t)VOL1_BLOCK * FIXED_BLOCK_SIZE;
    memcpy(label, vol1, sizeof vol1);
    codepage_encode_field(&codepage, volser, label + LABEL_KEY_SIZE, VOLSER_LENGTH);
}

static bool is_label_block(const uint8_t *block)
{
    return memcmp(block, vol1, sizeof vol1) == 0 || memcmp(block, cms1, sizeof cms1) == 0;
}

bool label_is_in_blocks(const struct image *image)
{
    uint8_t start[LABEL_KEY_SIZE];
    struct error ignored;
    uint64_t offset = (uint64_t)VOL1_BLOCK * FIXED_BLOCK_SIZE;
    return image_read(image, offset, start, sizeof start, &ignored) > 0 && is_label_block(start);
}

static const uint8_t *find_label_block(struct volume *volume, unsigned first_block, uint8_t *image)
{
    struct error ignored;
    unsigned number = first_block + VOL1_BLOCK;
    if (!volume_read_track(volume, number / GROUP_BLOCKS, image, &ignored))
        return NULL;
    const uint8_t *block = group_blocks(image) + (size_t)(number % GROUP_BLOCKS) * FIXED_BLOCK_SIZE;
    return is_label_block(block) ? block : NULL;
}

static const uint8_t *find_label_record(struct volume *volume, unsigned cylinder, uint8_t *image)
{
    struct error ignored;
    if (!volume_read_track(volume, cylinder * volume->geometry->heads, image, &ignored))
        return NULL;
    for (const uint8_t *count = image + TRACK_HOME_SIZE; load_be64(count) != UINT64_MAX;) {
        const uint8_t *data = count + TRACK_COUNT_SIZE + count[TRACK_KEY_LENGTH];
        size_t length = load_be16(count + TRACK_DATA_LENGTH);
        if (length >= LABEL_KEY_SIZE + VOLSER_LENGTH && memcmp(data, vol1, sizeof vol1) == 0)
            return data;
        count = data + length;
    }
    return NULL;
}

bool volume_label(struct volume *volume, unsigned cylinder, char volser[VOLSER_LENGTH + 1])
{
    if (volume->geometry->sectors)
        return false;
    uint8_t image[TRACK_MOST_SIZE];
    const uint8_t *label = geometry_is_fixed_block(volume->geometry)
                               ? find_label_block(volume, cylinder, image)
                               : find_label_record(volume, cylinder, image);
    if (!label)
        return false;
    struct codepage codepage = label_codepage();
    size_t end = 0;
    for (size_t i = 0; i < VOLSER_LENGTH; i++) {
        uint8_t letter = codepage.to_latin1[label[LABEL_KEY_SIZE + i]];
        volser[i] = (char)(letter >= ' ' && letter <= '~' ? letter : '?');
        end = letter == ' ' ? end : i + 1;
    }
    volser[end] = '\0';
    return true;
}
